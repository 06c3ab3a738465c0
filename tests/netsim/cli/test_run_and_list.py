import json
from pathlib import Path

import pytest

import netsim
from netsim.scenario.loading import bundled_files

OWN_PROTOCOL = """
import netsim
from beside import SHIFT

class Stay(netsim.SlotRule):
    wins: netsim.Floats

    def choose(self, radio):
        return radio.transmit(0)

    def learn(self, radio):
        self.wins[radio.slot] += radio.reward

class Mine(netsim.Protocol):
    fail_at: int = -1

    def run(self, radio):
        radio.phase = "hop"
        print("chatter")
        while True:
            if radio.slot == self.fail_at:
                raise ValueError("my own bug")
            yield radio.transmit((radio.random.integer(3) + SHIFT) % radio.channels)

def compiled(radio):
    yield radio.follow(Stay(wins=[0.0] * 50))
"""
SMALL = ("static", "--slots", 50, "--runs", 4)


@pytest.fixture
def own(cli):
    Path("mine.py").write_text(OWN_PROTOCOL)
    Path("beside.py").write_text("SHIFT = 1")
    return cli


def test_json_is_one_object_and_writes_nothing(cli):
    status, out, _ = cli("run", *SMALL, "--seed", 9, "--protocol", "mctopm:told=all", "--protocol", "e3dr", "--json")
    printed = json.loads(out)
    assert status == 0
    assert [printed[key] for key in ("scenario", "slots", "runs", "seed")] == ["static", 50, 4, 9]
    assert [result["protocol"] for result in printed["results"]] == ["mctopm:told=all", "e3dr"]
    assert [result["told"] for result in printed["results"]] == [["users", "change times"], []]
    for result in printed["results"]:
        for metric in (result["regret"], result["collisions"], result["throughput"]):
            assert metric["ci95"][0] <= metric["mean"] == pytest.approx(sum(metric["values"]) / 4)
        assert sum(result["regret_by_phase"].values()) == pytest.approx(result["regret"]["mean"])
        assert len(set(result["fingerprints"])) == 4
    assert list(Path().iterdir()) == []


def test_a_table_and_a_figure_with_the_users_text_as_text(cli):
    Path("odd.toml").write_text(
        "name = '[/b] $\\x$ :smile:'\nslots = 1000\nchannels.means = [0.2, 0.9]\nusers.count = 1"
    )
    status, out, _ = cli("run", "odd.toml", "--protocol", "fixed")
    assert status == 0
    assert "[/b] $\\x$ :smile:" in out
    assert "700" in out
    assert Path("regret.png").read_bytes().startswith(b"\x89PNG")


def test_the_figure_has_a_band_for_each_protocol_and_a_line_at_each_event():
    results = netsim.run("changing-both", ["random", "oracle"], runs=2)
    axes = netsim.plot_regret(results).axes[0]
    bands, lines = axes.collections[:2], axes.collections[2:]
    assert [band.get_paths()[0].vertices[:, 1].max() > 0 for band in bands] == [True, False]
    slots = [[segment[0, 0] for segment in kind.get_segments()] for kind in lines]
    assert slots == [[33_400, 56_200], [12_300, 84_600], [21_700, 45_900, 71_100]]
    frame = results.to_frame()
    assert frame[["protocol", "run"]].to_numpy().tolist() == [
        ["random", 0],
        ["random", 1],
        ["oracle", 0],
        ["oracle", 1],
    ]
    assert frame["regret"].tolist() == [*results["random"].regret.values, 0, 0]


@pytest.mark.parametrize("name", bundled_files())
def test_every_bundled_scenario_runs(cli, name):
    (result,) = json.loads(cli("run", name, "--runs", 1, "--json").out)["results"]
    assert result["regret"]["mean"] > 0
    assert result["throughput"]["mean"] > 0


@pytest.mark.parametrize("name", ["Mine", "compiled"])
def test_a_users_own_protocol_on_any_number_of_workers(own, name):
    one, two = (own("run", *SMALL, "-p", f"mine.py:{name}", "--workers", workers, "--json") for workers in (1, 2))
    assert json.loads(one.out) == json.loads(two.out)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_in_it_says_where_and_keeps_the_traceback(own, workers):
    status, _, err = own("run", "static", "--runs", workers, "-p", "mine.py:Mine:fail_at=17", "--workers", workers)
    assert status == 1
    assert "node 0, slot 17, phase hop: ValueError: my own bug" in err
    assert 'mine.py", line 22, in run\n    raise ValueError("my own bug")' in err
    assert "simpy" not in err


def test_an_index_out_of_range_in_a_users_rule_is_an_error_not_a_crash(own):
    status, _, err = own("run", "static", "--runs", 1, "-p", "mine.py:compiled")
    assert status == 1
    assert "slot 50, phase run: IndexError" in err


def test_a_wrong_name_or_syntax_in_the_file(own):
    assert "Did you mean 'Mine'?" in own("run", "static", "-p", "mine.py:mine").err
    Path("broken.py").write_text("\ndef f(:")
    status, _, err = own("run", "static", "-p", "broken.py:f")
    assert (status, "broken.py, line 2" in err) == (2, True)


def test_list(cli):
    status, out, _ = cli("list")
    assert status == 0
    for words in ("psi=0.1", "told=start", "One of ucb, klucb, thompson", "assumes", "grenoble-link", "overload"):
        assert words in out
    assert "cannot be loaded" not in out
