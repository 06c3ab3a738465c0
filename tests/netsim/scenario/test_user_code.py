"""A user's own files: the ones beside them, edits between runs, and a newcomer's slips."""

import subprocess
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


def test_a_file_named_like_the_package_of_protocols_can_import_from_it(tmp_path):
    (tmp_path / "protocols.py").write_text("from protocols.mctopm import MCTopM\n")
    program = "import netsim; netsim.Scenario(slots=1, channels=3, protocol='protocols.py:MCTopM')"
    subprocess.run([sys.executable, "-P", "-c", program], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    ("method", "error", "words"),
    [
        ("def asks_for(self): return {'user'}", netsim.InputError, "lists 'user'.*Did you mean 'users'"),
        ("def check(self, channels): 1 / 0", netsim.SimulationError, "Mine': ZeroDivisionError"),
        ("def __init__(self, eps): pass", netsim.SimulationError, "Mine': TypeError.*'eps'"),
    ],
)
def test_a_slip_in_another_method_names_the_protocol(tmp_path, method, error, words):
    source = f"import netsim\nclass Mine(netsim.Protocol):\n    {method}\n    def run(self, radio): yield\n"
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(error, match=words):
        netsim.Scenario(slots=1, channels=3, protocol=f"{tmp_path}/mine.py:Mine")
