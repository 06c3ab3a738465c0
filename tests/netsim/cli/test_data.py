import json
import re
import tomllib
from pathlib import Path

import pytest

from netsim.scenario.measured import DataSource, read_measurement, replay_of

FILES = {
    'my "table".csv': "slot,[red]a,b\n0,1,0\n1,0,\n2,1,1\n3,1,0\n",
    "trace.k7": "datetime,src,dst,channel,pdr\n"
    + "".join(f"2020-01-01,{row}\n" for row in ("1,2,11,1", "1,2,12,1", "2,a,11,0.2", "2,a,12,1")),
    "sweep.csv": "".join(f"2020-01-01, 10:00:0{at}, 1000000, 4000000, 1000000, 1, -30, -30, -9\n" for at in "12"),
}
TABLE = next(iter(FILES))


@pytest.fixture
def show(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda *arguments: cli("data", *arguments).out


def test_a_table_is_summed_up(show):
    output = show(TABLE)
    assert "1 of 8 values (12.5%)" in output
    assert re.search(r"\[red\]a +0\.750 +0 +1\.000 +0\.000 +1\.000 +1\.000", output)


def test_json_is_one_object_with_null_for_gaps(show):
    found = json.loads(show(TABLE, "--json", "--channel", "b"))
    assert found["channels"] == [{"label": "b", "mean": 1 / 3, "gaps": 1, "means_over_time": [0, None, 1, 0]}]


def test_a_trace_shows_the_links_that_differ_most(show):
    output = show("trace.k7")
    assert re.search(r"2 to a +0\.400 +0\.200 +1\.000 +0\n +1 to 2 +0\.000", output)
    assert '# link = [2, "a"]' in output


@pytest.mark.parametrize(
    ("arguments", "first_sample"),
    [
        ([TABLE], [[1, 0]]),
        (["trace.k7"], [[0.2, 1]]),
        (["trace.k7", "--link", "2,a", "--link", "1, 2"], [[0.2, 1], [1, 1]]),
        (["sweep.csv", "--band", "2M:4 MHz"], [[1, 0]]),
    ],
)
def test_the_printed_table_works_once_its_choices_are_made(show, arguments, first_sample):
    table = json.loads(show(*arguments, "--json"))["scenario_table"]
    source = DataSource(**tomllib.loads(table.replace("Choose one:\n# ", "\n"))["channels"]["data"])
    assert replay_of(read_measurement(source, Path()), source, 10**6).values[0].tolist() == first_sample


def test_a_plot_is_written(show):
    show("sweep.csv", "--plot", "sweep.png")
    assert Path("sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["trace.k7", "--link", "1"], "as in --link 48,28"),
        (["sweep.csv", "--channel-width", "wide"], "channel_width = 'wide': .* not a frequency"),
        (["sweep.csv", "--band", "4M:2M"], "lower frequency"),
        (["sweep.csv", "--format", "xls"], "format = 'xls': .*'table', 'k7' or 'power'"),
        (["sweep.csv", "--plot", "sweep.doc"], "names no picture format"),
        (["swep.csv"], "Did you mean 'sweep.csv'"),
    ],
)
def test_bad_options_are_named(cli, show, arguments, message):
    status, out, err = cli("data", *arguments)
    assert (status, out) == (2, "")
    assert re.search(message, err)
