"""A user's own files: the ones beside them, edits between runs, and a newcomer's slips."""

import sys

import pytest

import netsim
from netsim.results.packing import pack, unpack
from tests.support.watching import actions_of

MINE = "import my_settings\n\ndef mine(radio):\n    yield radio.transmit(my_settings.CHANNEL)\n"


@pytest.fixture(autouse=True)
def without_bytecode(monkeypatch):
    """Python's own cache misses an edit that keeps the size and comes within a second."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)


def scenario_in(folder, channel):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(MINE)
    (folder / "my_settings.py").write_text(f"CHANNEL = {channel}\n")
    return netsim.Scenario(slots=1, channels=3, users=1, protocol=f"{folder}/mine.py:mine")


def test_each_folder_has_its_own_neighbouring_modules(tmp_path):
    first, second = scenario_in(tmp_path / "old one", 1), scenario_in(tmp_path / "new [2].py.d", 2)
    assert (actions_of(first), actions_of(second)) == (["T1"], ["T2"])
    assert (actions_of(unpack(pack(first))), actions_of(unpack(pack(second)))) == (["T1"], ["T2"])


def test_an_edit_to_a_neighbouring_module_counts_at_the_next_load(tmp_path):
    before = scenario_in(tmp_path, 1)
    assert type(scenario_in(tmp_path, 1).protocol) is type(before.protocol)
    assert actions_of(scenario_in(tmp_path, 2)) == ["T2"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("class Mine(netsim.Protocol):\n    eps = 0.2", "`eps = 0.2` needs its type, as in `eps: float"),
        ("def Mine(radio):\n    radio.transmit(0)", "has no yield"),
        ("class Mine(netsim.SlotRule):\n    pass", r"is a slot rule.*radio.follow\(Mine\(\)\)"),
    ],
)
def test_slips_get_their_own_remedy(tmp_path, source, words):
    (tmp_path / "mine.py").write_text(f"import netsim\n{source}\n")
    with pytest.raises(netsim.InputError, match=words):
        netsim.Scenario(slots=1, channels=3, protocol=f"{tmp_path}/mine.py:Mine")


def test_a_file_that_exits_fails_every_time(tmp_path):
    (tmp_path / "mine.py").write_text("def mine(radio):\n    yield radio.silent()\nraise SystemExit(3)\n")
    for _ in range(2):
        with pytest.raises(netsim.SimulationError, match=r"loading mine\.py: SystemExit: 3"):
            netsim.Scenario(slots=1, channels=3, protocol=f"{tmp_path}/mine.py:mine")
