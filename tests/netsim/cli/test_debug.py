import io
import os
import re
import sys
from pathlib import Path

import pexpect
import pytest

from netsim import load_scenario
from netsim.cli.prompt.command import COMMANDS
from netsim.results.measure import measure

PLAIN = {"slots": 3000}


@pytest.fixture
def debug(cli, monkeypatch):
    def call(*lines, scenario="static", options=("--slots", 3000)):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(lines)))
        return cli("debug", scenario, *options)

    return call


def test_every_command_works_and_the_run_ends_as_a_plain_one(debug):
    Path("more.txt").write_text("# a comment\nstatus\n")
    lines = [
        *("help", "help break", "air", "nodes", "grid", "log", "step", "next", "next 2", "back 3", "goto 1e3"),
        *("break 2,500", "break phase detect node 1", "break collision", "break event leave", "break note alarm"),
        *("break mistake", "break disagreement", "break restart", "break", "continue", "reverse", "delete 3", "delete"),
        *("air", "nodes", "node 2", "node node2 estimates", "grid 100", "log 5 node 1", "why 2", "why 1 count"),
        *("join ann near 0 1", "leave 0", "mean 3 0.1", "cut 1 2", "link 1 2", "step", "grid", *["undo"] * 5),
        *("save kept", "pdb 1", "p radio.channels", "c", "goto end", "source more.txt", "status", "quit", "goto start"),
    ]
    assert {line.split()[0] for line in lines} >= COMMANDS.keys()
    outcome = debug(*lines)
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.split()[-3] == measure(load_scenario("static", PLAIN), 0).fingerprint


def test_the_grid_and_the_air_show_a_case_worked_by_hand(debug):
    Path("mine.py").write_text(
        "def probe(radio):\n    while True:\n        for action in (radio.sense(0), radio.sense(1), radio.silent(), "
        "radio.transmit(0)):\n            yield action\n"
    )
    Path("two.toml").write_text(
        'slots = 9\nchannels = [1.0, 0.5]\ngroups = [{count = 1, protocol = "fixed"}]\nevents = [{at = 1, join = 1}]'
    )
    out = debug("goto 4", "grid", "air", scenario="two.toml", options=("--protocol", "mine.py:probe")).out
    assert "slot 0  00  01  02  03  04\nnode 0   0   0   0   0  0x\nnode 1     [0] (1)   .  0x\n" in out
    assert "0        1     1     run    transmit  a collision  with node 0" in out


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("stpe", "Did you mean 'step'?"),
        ("no", "Did you mean 'nodes' or 'node'?"),
        ("step x", "'x', which is not a whole number of 1 or more. Usage: step [SLOTS]"),
        ("step 1 2", "'2' is one word too many"),
        ("goto", "the slot is missing"),
        ("goto 3000", "slots are 0 to 2,999"),
        ("break 3000", "slots are 0 to 2,999"),
        ("break colision", "Did you mean 'collision'?"),
        ("break event jion", "Did you mean 'join'?"),
        ("break phase node", "the node is missing"),
        ("break node 1", "the kind is missing"),
        ("delete 9", "no breakpoint 9"),
        ("break hop", "`break note hop`"),
        ("node 9", "no user 9 has joined"),
        ("node 1 ranc", "Did you mean 'rank'?"),
        ("next 9", "no user 9 has joined"),
        ("why 1 restart", "Ask about: lock, users, rank"),
        ("mean 1 0,5", "not a number such as 0.25"),
        ("mean 1 nan", "mean = nan"),
        ("mean 1 0.5 node 1", "all users share the means"),
        ("join group x", "no group 'x'"),
        ("join 'ann", "quotation mark"),
        ("save x.txt", "ends in .toml or .py"),
        ("save ''", "not a file"),
        ("source missing", "cannot be read"),
        ("grid 1e9", "at most 10,000"),
    ],
)
def test_a_mistyped_command_gets_a_hint_and_loses_nothing(debug, line, hint):
    outcome = debug("goto 300", "break 400", line, "continue")
    assert hint in outcome.err
    assert outcome.status == 2
    assert outcome.out.endswith("slot 400: nodes 0, 1, 2, 3 in explore_exploit\n")


def test_a_name_that_never_came_up_gets_a_hint_at_the_end(debug):
    assert "no phase is named 'detcet'. Did you mean 'detect'?" in debug("break phase detcet", "continue").out


def test_variables_and_the_grid_fit_the_terminal(debug, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = debug("goto 300", "node 1", "grid 30").out.splitlines()
    assert any("timing.channels=10" in line for line in lines)
    assert max(map(len, lines)) <= 80


def test_why_takes_a_question_in_plain_words(debug):
    out = debug("why did node 2 enter detect at slot 2,220?").out
    assert "At slot 2,220, node 2 enters detect" in out


def test_the_saved_file_replays_and_is_not_overwritten_unasked(debug):
    first = debug("goto 99", "leave 1", "join", "mean 0 1", "save what-if", "goto end", "status").out
    assert "netsim debug what-if.toml --run 0" in first
    assert measure(load_scenario("what-if.toml"), 0).fingerprint == first.split()[-1]
    assert "what-if.toml exists" in debug("save what-if").err
    assert len(load_scenario("what-if.toml").events) == 3
    assert debug("save what-if overwrite").status == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_commands_as_editors_save_it(cli, encoding):
    Path("steps.txt").write_bytes("GOTO\xa05  # there\r\n\r\n  step\t2\r\nsource steps.txt".encode(encoding))
    outcome = cli("debug", "static", "--commands", "steps.txt")
    assert "slot 7: " in outcome.out
    assert "runs itself" in outcome.err


def test_users_text_stays_text(debug):
    out = debug(
        "step", "nodes", options=("--set", "name=</script><b>x", "--set", 'users.names=["[red]\\u001b[2J"]')
    ).out
    assert "</script><b>x: e3dr" in out and "[red]\\x1b[2J" in out and "\x1b" not in out


@pytest.fixture
def terminal(tmp_path):
    children = []

    def start(*options, scenario="static"):
        environment = {**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "XDG_STATE_HOME": str(tmp_path)}
        arguments = ["-m", "netsim", "debug", scenario, *options]
        children.append(pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=120))
        return children[-1]

    yield start
    for child in children:
        child.close(force=True)


def answer(child, keys, expected):
    """Type once the prompt has the terminal, which it shows by turning bracketed paste on."""
    child.expect_exact("\x1b[?2004h")
    child.send(keys)
    child.expect(expected)


def test_in_a_real_terminal(terminal):
    child = terminal("--slots", "10000000000")
    answer(child, "step 5\r", "slot 4: ")
    answer(child, "\r", "slot 9: ")
    answer(child, "stpe\r", "Did you mean 'step'")
    answer(child, "half a line\x03", "line")
    answer(child, "brea\t", "k")
    child.send(" phase est\t")
    child.expect("imate")
    child.send("\r")
    child.expect("breakpoint 1, phase estimate")
    answer(child, "continue\r", "slot 210: ")
    answer(child, "\x1b[A", "continue")
    child.send("\r")
    child.expect("slot 10,210: ")
    answer(child, "pdb 0\r", r"\(Pdb\) ")
    child.sendline("p 1000 + radio.channels")
    child.expect("1010")
    child.sendline("quit")
    child.expect("slot 10,211: ")
    answer(child, "join\r", "a user joins")
    answer(child, "\x04", "not saved")
    answer(child, "\x04", pexpect.EOF)
    assert child.wait() == 0

    later = terminal()
    answer(later, "\x1b[A", "join")


def test_ctrl_c_pauses_a_long_run_which_then_carries_on_unchanged(terminal, tmp_path):
    script = tmp_path / "announce.py"
    script.write_text(
        "import netsim\ndef announce(world):\n    yield world.wait(5000)\n    print('under way', flush=True)\n"
        "scenario = netsim.Scenario(slots=10**10, channels=10, users=4, scripts=[announce])\n"
    )
    child = terminal(scenario=str(script))
    answer(child, "continue\r", "under way")
    child.sendintr()
    child.expect(r"paused at slot ([\d,]+): ")
    slots = int(child.match[1].replace(",", "")) + 101
    answer(child, "step 100\r", f"slot {slots - 1:,}: ")
    answer(child, "status\r", r"fingerprint +(\w{16})")
    assert child.match[1] == measure(load_scenario(script, {"slots": slots}), 0).fingerprint


@pytest.mark.parametrize("page", ["debugging.md", "diagnosis.md"])
def test_the_manual_shows_what_the_debugger_really_prints(debug, page):
    text = (Path(__file__).parents[3] / "docs" / page).read_text(encoding="utf-8")
    sittings = text.split("```console\nnetsim debug ")[1:]
    assert sittings
    for sitting in sittings:
        scenario, *options = sitting.partition("\n")[0].split()
        shown = "".join(re.findall(r"^```text\n(\(netsim\) .*?)^```$", sitting, re.MULTILINE | re.DOTALL))
        outcome = debug(*re.findall(r"^\(netsim\) (.*)", shown, re.MULTILINE), scenario=scenario, options=options)
        assert outcome.out.partition("\n")[2] == shown
