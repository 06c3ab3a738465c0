import codecs
import re

import numpy as np
import pytest

import netsim
from netsim.scenario.loading import load_variants

TEXT = """name = "Café"
slots = 1e3
[channels]
means = [0.2, 0.9]
[users]
count = 1
[protocol]
name = "E3DR"
psi = 0.2
[[events]]
at = 5
means = "Redraw"
"""


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_a_file_as_editors_save_it(tmp_path, content):
    (tmp_path / "A.TOML").write_bytes(content)
    scenario = netsim.load_scenario(tmp_path / "A.TOML")
    assert (scenario.name, scenario.slots, scenario.runs, scenario.seed) == ("Café", 1000, 1, 0)
    assert (scenario.channels.means, scenario.protocol.psi, scenario.events[0].means) == ((0.2, 0.9), 0.2, "redraw")


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(netsim.InputError, match=r"a\.toml, line 1: byte 0xe9 is not UTF-8\. Save"):
        netsim.load_scenario(tmp_path / "a.toml")


def test_files_are_found_beside_the_scenario(tmp_path):
    (tmp_path / "links.txt").write_text("0 1\n1 2\n")
    (tmp_path / "a.toml").write_text('slots = 5\nchannels.count = 2\ntopology.file = "links.txt"')
    scenario = netsim.load_scenario(tmp_path / "a.toml")
    assert (scenario.name, scenario.layout.interference) == ("a", ((0, 1), (1, 2)))


def test_a_python_file(tmp_path):
    (tmp_path / "a.py").write_text("import netsim\nmine = netsim.Scenario(slots=7, channels=2)")
    assert netsim.load_scenario(tmp_path / "a.py").slots == 7
    (tmp_path / "a.py").write_text("slots = 7")
    with pytest.raises(netsim.InputError, match=re.escape("Add `scenario = netsim.Scenario(...)`")):
        netsim.load_scenario(tmp_path / "a.py")


def test_shorthands_and_arrays():
    short = netsim.Scenario(slots=np.int64(5), channels=np.array([0.5, 1.0]), users=np.int64(2))
    assert short == netsim.Scenario(slots=5, channels={"means": [0.5, 1.0]}, users={"count": 2})


def test_settings_reach_any_key():
    settings = {"users.count": 2, "events.1.at": 7, "events[0].at": 9, "channels.means": [0.5], "protocol.psi": 0.3}
    scenario = netsim.load_scenario("changing-both", settings)
    assert (scenario.users.count, scenario.events[0].at, scenario.events[1].at) == (2, 9, 7)
    assert (scenario.channel_count, scenario.protocol.psi) == (1, 0.3)
    grouped = netsim.Scenario(slots=5, channels=2, groups=[{"name": "late", "protocol": "fixed"}])
    assert netsim.load_scenario(grouped, {"groups.late.protocol.channel": 1}).groups[0].protocol.channel == 1


def test_a_protocol_replaces_the_whole_table(tmp_path):
    (tmp_path / "a.toml").write_text(TEXT, encoding="utf-8")
    assert load_variants(tmp_path / "a.toml", ["e3dr:index=klucb"], {})[0].protocol.psi == 0.1


def test_a_parameter_is_set_on_the_protocols_that_have_it():
    first, second = load_variants("static", ["e3dr", "mctopm"], {"protocol.psi": 0.3, "protocol.index": "klucb"})
    assert (first.protocol.psi, first.protocol.index, second.protocol.index) == (0.3, "klucb", "klucb")
    with pytest.raises(netsim.InputError, match="Did you mean 'psi'"):
        load_variants("static", ["e3dr", "mctopm"], {"protocol.pis": 0.3})


def test_a_warning_about_measured_data_is_given_once(tmp_path, caplog):
    row = "2024-01-01, 10:00:0{}, 100000000, 102000000, 1000000, 4, -20, -10, -10\n"
    (tmp_path / "sweep.csv").write_text(row.format(0) + row.format(1) + row.format(2)[:45])
    data = {"channel_width": 1e6, "threshold": 3, "values": "means", "slots_per_sample": "fit"}
    scenario = netsim.Scenario(slots=4, channels={"data": {"file": str(tmp_path / "sweep.csv"), **data}})
    netsim.run(scenario, ["fixed", "oracle"])
    assert caplog.text.count("sweep.csv") == 1


def test_a_shorter_horizon_is_the_start_of_the_same_run():
    short, whole = (netsim.run("changing-both", runs=1, slots=slots)[0] for slots in (33_400, 100_000))
    assert [event.at for event in short.scenario.events] == [12_300, 21_700]
    assert short.regret.mean == whole.curves[0, 167]  # the curve has a point every 200 slots
