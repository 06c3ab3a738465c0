import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from netsim.errors import InputError

NAN = np.nan
MEANS = [[0.5, 0.073], [1, 0], [0.25, 0.75]]
PLAIN = "a,b\n0.5,0.073\n1,0\n0.25,0.75\n"
FORMS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": ("Messung im Büro\n" + PLAIN).encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "gzip": gzip.compress(PLAIN.encode()),
    "no last line end": PLAIN.strip(),
    "decimal commas": "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": '"a","b"\n"0,5","0,073"\n1,0\n"0,25","0,75"\n',
    "spaces": PLAIN.replace(",", "   "),
    "padding": PLAIN.replace(",", " , "),
    "trailing delimiters": PLAIN.replace("\n", ",,\n"),
    "titles": "Lab, room 3, west\nTaken 2024-05-01,\n\n" + PLAIN,
    "settings above": "Runs,1,\n,,\nslot,a,b\n0,0.5,0.073\n1,1,0\n2,0.25,0.75\n",
    "blank rows": "\n" + PLAIN.replace("\n", "\n\n,\n"),
    "comments": "# by the logger\n# a,b\n0.5,0.073\n# restart\n1,0\n0.25,0.75\n",
    "index": "Index,a,b\n0,0.5,0.073\n1,1,0\n2,0.25,0.75\n",
    "index named #": "#,a,b\n1,0.5,0.073\n2,1,0\n3,0.25,0.75\n",
    "index of any name": "Messung,a,b\n10,0.5,0.073\n20,1,0\n30,0.25,0.75\n",
    "pandas index": ",a,b\n0,0.5,0.073\n1,1,0\n2,0.25,0.75\n",
    "R index": '"a","b"\n"1",0.5,0.073\n"2",1,0\n"3",0.25,0.75\n',
    "seconds": "time (s),a,b\n0.0,0.5,0.073\n0.01,1,0\n0.02,0.25,0.75\n",
    "dates": "Tag,Zeit,a,b\n1.5.24,9:00,0.5,0.073\n1.5.24,9:01,1,0\n1.5.24,9:02,0.25,0.75\n",
    "month names": "Day,a,b\n1 Mar 2024,0.5,0.073\n2 Mar 2024,1,0\n3 Mar 2024,0.25,0.75\n",
    "remarks": "a,b,Notes\n0.5,0.073,rain\n1,0,\n0.25,0.75,\n",
    "truth values": "a,b\n0.5,0.073\nTRUE,False\n0.25,0.75\n",
    "percentages": "a;b\n50%;7,3 %\n100%;0%\n25%;75%\n",
    "exponents": "a,b\n5e-1,7.3E-02\n+1.0,0e0\n.25,.75\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_tables_as_people_save_them_read_the_same(read, form):
    found = read(FORMS[form])
    assert (found.format, found.labels, found.values[:, 0].tolist()) == ("table", ("a", "b"), MEANS)


@pytest.mark.parametrize(
    ("content", "labels", "values"),
    [
        ("0,1,1\n1,0,1\n", ("0", "1", "2"), [[0, 1, 1], [1, 0, 1]]),
        ("My trace\n0,1,0\n1,0,0\n2,1,1\n", ("0", "1"), [[1, 0], [0, 0], [1, 1]]),
        ("5,0,1\n6,1,1\n", ("0", "1"), [[0, 1], [1, 1]]),
        ("0,1,2\n1,0,1\n", ("0", "1", "2"), [[1, 0, 1]]),
        ("11,15,26\n1,0,1\n", ("11", "15", "26"), [[1, 0, 1]]),
        ("Lab, west\n11,15,26\n1,0,1\n", ("11", "15", "26"), [[1, 0, 1]]),
        ("slot,0,1\n0,1,1\n1,0,1\n", ("0", "1"), [[1, 1], [0, 1]]),
        (",0,1\n0,1,1\n1,0,1\n", ("0", "1"), [[1, 1], [0, 1]]),
        ("only\n1\n0\n", ("only",), [[1], [0]]),
        ("n,t\n1,0\n0,0\n", ("n", "t"), [[1, 0], [0, 0]]),
        ("a (%),b (%)\n50,1\n20,30\n", ("a (%)", "b (%)"), [[0.5, 0.01], [0.2, 0.3]]),
        ("a (%),b (%)\n50,20\n1,30\n", ("a (%)", "b (%)"), [[0.5, 0.2], [0.01, 0.3]]),
        ('"low\nband",b\nno,yes\n', ("low band", "b"), [[0, 1]]),
        ("No,Yes\nYes,No\n", ("0", "1"), [[0, 1], [1, 0]]),
        ("a,b\nNA,#N/A\n1,\n,0\n", ("a", "b"), [[NAN, NAN], [1, NAN], [NAN, 0]]),
    ],
)
def test_headers_and_index_columns(read, content, labels, values):
    found = read(content)
    assert found.labels == labels
    assert_array_equal(found.values[:, 0], values)


def test_the_user_can_settle_whether_there_is_a_header(read):
    assert read("0,1\n1,1\n", header=True).values.tolist() == [[[1, 1]]]
    assert read("Lab, room 3\n0,1,1\n", header=False).values.tolist() == [[[0, 1, 1]]]


def test_channels_are_picked_by_name_and_other_columns_ignored(read):
    found = read("a,note,b\n1,fine,0\n0,rain,0\n", channels=["B", "a"])
    assert (found.labels, found.values[:, 0].tolist()) == (("b", "a"), [[0, 1], [0, 0]])


def test_rows_that_the_count_skips_are_gaps(read):
    found = read("slot,a\n0,1\n1,0\n2,1\n5,1\n")
    assert_array_equal(found.values.ravel(), [1, 0, 1, NAN, NAN, 1])
    assert "skips 2 rows" in found.warnings[0]


def test_times_are_kept(read):
    assert read("when,a\n1970-01-01 00:01,1\n1970-01-01T01:02:00+01:00,0\n").times.tolist() == [60, 120]


@pytest.mark.parametrize(
    ("content", "rows", "warning"),
    [
        ("a,b,c\n1,0,1\n0,0,1\n1,", 2, "cut off in line 4"),
        ("slot,a\n2,1\n1,0\n0,1\n", 3, "goes backwards at row 2"),
        ("a,b\n1,0\n,\n1,1\n", 2, "Rows of empty cells were skipped"),
        (gzip.compress(b"a,b\n1,0\n1,1\n")[:-4], 2, "gzip stream is cut off"),
    ],
)
def test_doubtful_tables_load_with_a_warning(read, content, rows, warning):
    found = read(content)
    assert len(found.values) == rows
    assert warning in found.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "line 1: no row of data"),
        ("a,b\n1,0\n1,x\n", "line 3: 'x' in column 'b' is not a number"),
        ("a,b\n1,0\n#DIV/0!,1\n", "line 3: '#DIV/0!' in column 'a' is not a number"),
        ("1,x,0\n1,0,1\n", "line 1: 'x' in column '1' is not a number"),
        ("x,1,0\n1,0,1\n", "line 1: 'x' in column '0' is not a number"),
        ("a,b\n1,0\n0,50\n", "line 3: '50' in column 'b' is outside .* % sign"),
        ("a,b\n70,50\n1,0\n", "line 2: '70' in column 'a' is outside"),
        ("a,b\n1,0\n0,-1\n", "line 3: '-1' .* is outside"),
        ("a,b\n1,0\n1\n0,1\n", "line 3: this row has 1 cells"),
        ("a,b\n1,0\n1,0,1\n0,1\n", "line 3: this row has 3 cells"),
        ("a,b\n0,1,0,0\n1,0,0,1\n", "line 1: the header has 2 names but the rows have 4"),
        ("a,b\n1,0\na,b\n1,1\n", "line 3: 'a' in column 'a'"),
        ("slot,a\n0,1\n1,0\nMean,0.5\n", "line 4: 'Mean' does not belong in column 1"),
        ("slot,channel,ok\n0,0,1\n0,1,1\n2,0,1\n", "Give each channel its own column"),
        ("slot,a\n0,1\n1,1\n2,1\n1e999,1\n", "line 5: '1e999' does not belong"),
        ("a,a\n1,0\n", "2 columns are named 'a'"),
        ('a,b\n1,"0\n' + "1,0\n" * 20, "line 2: a quotation mark is never closed"),
        ("slot,a\n0,1\n1,1\n2,1\n99999999999,1\n", "over the limit"),
    ],
)
def test_bad_tables_name_the_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_key_of_another_format_is_refused(read):
    with pytest.raises(InputError, match="threshold applies to power data, but this is table data"):
        read(PLAIN, threshold=6)


def test_random_tables_come_back_as_written(read):
    random = np.random.default_rng(0)
    for case in range(200):
        values = random.random((random.integers(3, 9), random.integers(2, 6))).round(random.choice([0, 2]))
        rows = [[f"{value:g}" for value in row] for row in values]
        if case % 2:
            rows = [[str(slot), *row] for slot, row in enumerate(rows)]
        if case % 3:
            rows.insert(0, ["slot"] * (case % 2) + [f"c{channel}" for channel in range(values.shape[1])])
        text = "\n".join(map(random.choice(list(",;\t ")).join, rows))
        assert_array_equal(read(text).values[:, 0], values, text)
