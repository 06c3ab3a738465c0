import json

import networkx as nx
import pytest

from netsim import InputError, Scenario, load_scenario
from netsim.results.measure import measure
from netsim.scenario.saving import needs_python, save_scenario, scenario_keys

MINE = """
import netsim
class Mine(netsim.Protocol):
    channel: int | None = 0
    def run(self, radio):
        yield radio.transmit(2 if self.channel is None else self.channel, netsim.FOREVER)
def script(world):
    yield world.wait(7)
    world.add_user()
scenario = netsim.Scenario(slots=30, channels=3, users=1, protocol=Mine(channel=None), scripts=[script])
"""


def same_runs(one, other):
    first, second = measure(one, 1), measure(other, 1)
    return (first.fingerprint, first.metrics["throughput"]) == (second.fingerprint, second.metrics["throughput"])


@pytest.mark.parametrize("suffix", [".toml", ".py"])
def test_every_kind_of_key_comes_back(tmp_path, suffix):
    scenario = Scenario(
        name='</script> "é" \\ \n',
        slots=300,
        seed=5,
        channels={"count": 4, "per_user": True, "drift": 0.01, "reward": "beta"},
        users={"names": ["ann"], "count": 2},
        groups=[{"count": 1, "protocol": "fixed:channel=2", "clock_offset": -3}],
        protocol="e3dr:psi=0.2,sensing=false",
        medium={"sensing_miss": 0.1},
        topology=nx.path_graph(3),
        jammers=[{"channel": 1, "stop": 50}],
        events=[
            {"at": 5, "join": 1, "neighbours": ["ann", 1]},
            {"at": 6, "join": 1, "neighbours": []},
            {"at": 7, "means": "redraw"},
            {"at": 8, "channel": 0, "mean": 0.0, "user": 0},
            {"at": 9, "leave": "ann"},
        ],
    )
    save_scenario(scenario, tmp_path / f"saved{suffix}")
    loaded = load_scenario(tmp_path / f"saved{suffix}")
    keys = json.loads(json.dumps(scenario_keys(scenario)))
    assert scenario_keys(loaded) == keys
    assert same_runs(scenario, loaded) and same_runs(scenario, Scenario(**keys))
    assert (keys["protocol"]["delta"], keys["protocol"]["psi"]) == (0.05, 0.2)


def test_a_data_file_is_found_from_another_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("a,b\n" + "1,0\n0,1\n" * 10)
    (tmp_path / "elsewhere").mkdir()
    data = {"file": "log.csv", "polarity": "one-is-good", "values": "outcomes"}
    scenario = Scenario(slots=20, users=1, channels={"data": data})
    save_scenario(scenario, "elsewhere/saved.toml")
    assert same_runs(scenario, load_scenario("elsewhere/saved.toml"))


def test_code_is_saved_by_reference_and_never_overwritten(tmp_path):
    original = tmp_path / "mine.py"
    original.write_text(MINE)
    scenario = load_scenario(original)
    assert needs_python(scenario)
    with pytest.raises(InputError, match=r"Save it as .*saved\.py"):
        save_scenario(scenario, tmp_path / "saved.toml", original)
    with pytest.raises(InputError, match="holds code that the saved scenario needs"):
        save_scenario(scenario, original, original)
    with pytest.raises(InputError, match="scripts are in no scenario file"):
        save_scenario(scenario, tmp_path / "saved.py")
    save_scenario(scenario, tmp_path / "saved.py", original)
    assert same_runs(scenario, load_scenario(tmp_path / "saved.py"))
    assert original.read_text() == MINE


def test_what_cannot_be_saved_is_refused_and_leaves_nothing(tmp_path):
    def local(radio):
        yield radio.silent()

    plain = Scenario(slots=5, channels=2)
    (tmp_path / "folder.toml").mkdir()
    for scenario, name, message in (
        (plain, "saved.txt", "ends in .toml or .py"),
        (plain, "missing/saved.toml", "cannot be written"),
        (plain, "folder.toml", "cannot be written"),
        (Scenario(slots=5, channels=2, protocol=local), "saved.py", "cannot be found again"),
    ):
        with pytest.raises(InputError, match=message):
            save_scenario(scenario, tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == ["folder.toml"]
