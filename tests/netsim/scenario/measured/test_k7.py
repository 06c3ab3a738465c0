import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from netsim.errors import InputError

NAN = np.nan
HEAD = '{"location": "attic", "channels": [11, 12]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'
ROWS = [
    "2020-01-01T00:00:00.0,1,2,11,-70.5,0.5,100\n",
    "2020-01-01T00:00:10.0,2,1,11,-70.5,0.1,100\n",
    "2020-01-01T00:00:20.0,1,2,12,-70.5,1.0,100\n",
    "2020-01-01T00:01:00.0,1,2,11,-70.5,0.25,100\n",
    "2020-01-01T00:01:30.0,2,1,12,-70.5,0.0,100\n",
]
TRACE = HEAD + "".join(ROWS)
THERE, BACK = [[0.5, 1], [0.25, NAN]], [[0.1, NAN], [NAN, 0]]


@pytest.mark.parametrize(
    "content",
    [
        TRACE,
        gzip.compress(TRACE.encode()),
        TRACE.replace("\n", "\r\n").encode("utf-16"),
        TRACE.replace("T00", " 00"),
        TRACE.replace(",11,", ",11.0,").replace(",1,2,", ",1.0,2.0,"),
        TRACE.replace("-70.5", "").replace(",100", ","),
        HEAD + "".join(reversed(ROWS)),
        TRACE.partition("\n")[2].replace(",", ";").replace(".", ",").upper(),
    ],
)
def test_a_sample_is_one_round_of_the_survey(read, content):
    found = read(content, link=[1, 2])
    assert (found.format, found.labels, found.links) == ("k7", ("11", "12"), (("1", "2"),))
    assert_array_equal(found.values[:, 0], THERE)
    assert (np.diff(found.times).tolist(), found.warnings) == ([60], ())


def test_all_links_are_read_unless_some_are_named(read):
    assert_array_equal(read(TRACE).values.swapaxes(0, 1), [THERE, BACK])
    assert_array_equal(read(TRACE, links=[[2, 1], [1, 2], [2, 1]]).values.swapaxes(0, 1), [BACK, THERE, BACK])
    assert read(TRACE).facts == {"rows": 5, "nodes": 2, "links": 2, "hours": 0.03, "location": "attic"}


def test_samples_of_a_given_length_average_their_rows(read):
    assert read(TRACE, link=[1, 2], sample_seconds=100).values.tolist() == [[[0.375, 1]]]
    found = read(TRACE, link=[1, 2], sample_seconds=30, channels=[11])
    assert_array_equal(found.values.ravel(), [0.5, NAN, 0.25, NAN])


def test_a_row_without_a_channel_stands_for_the_others(read):
    found = read(HEAD + "2020-01-01 00:00:00,,,,,0.5,\n2020-01-01 00:00:00,,,12,,1,\n")
    assert (found.links, found.values.tolist()) == ((("*", "*"),), [[[0.5, 1]]])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (TRACE.replace("[11, 12]", "[11, 12, 26]"), "channels 26 never occur"),
        (TRACE.replace("0.0,100", "0.3,100"), "gaps may be total losses"),
        (TRACE + "2020-01-01T00:02:00.0,1,2,11,-70.5,0.", "cut off in line 8"),
    ],
)
def test_warnings(read, content, warning):
    found = read(content, link=[1, 2])
    assert_array_equal(found.values[:, 0], THERE)
    assert warning in found.warnings[0]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (TRACE, {"link": [1, 3]}, "no link from 1 to 3. Its links include 1 to 2"),
        (TRACE, {"channels": [13]}, "no channel '13'"),
        (TRACE, {"sample_seconds": 1e-12}, "over the limit"),
        (TRACE.replace("0.25", "25"), {}, "line 6: the pdr '25'"),
        (TRACE.replace(",12,", ",12.5,"), {}, "line 5: the channel '12.5'"),
        (TRACE.replace("2020-01-01", "01/02/2020"), {}, "line 3: .* year first"),
        (TRACE.replace("-70.5,0.1,", ""), {}, "line 4: this row has 5 cells"),
        (TRACE.replace("datetime", "when"), {}, "line 2: .* there is no datetime"),
        (HEAD, {}, "no rows follow"),
        ("a,b\n1,0\n", {"format": "k7"}, "needs a header"),
    ],
)
def test_bad_traces_name_the_line_and_cause(read, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **keys)
