import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

FAILING = """
from netsim import Protocol

class Noisy(Protocol):
    fails_at: int = -1

    def run(self, radio):
        while radio.slot != self.fails_at:
            print("thinking")
            radio.note("thought", "x" * 500)
            yield radio.transmit(0)
        raise RuntimeError("gave up")
"""


@pytest.fixture
def noisy(cli):
    Path("noisy.py").write_text(FAILING)
    return ("trace", "static", "--slots", 10, "--protocol", "noisy.py:Noisy")


def test_json_lines_go_to_standard_output_and_nothing_else_does(cli, noisy):
    status, out, err = cli(*noisy, "--format", "jsonl", "--from", 3, "--to", 99, "--seed", 7, "--run", 2)
    lines = [json.loads(line) for line in out.splitlines()]
    assert status == 0 and "thinking" in err
    assert {line["slot"] for line in lines} == set(range(3, 10))
    assert [lines[0]["trace"][key] for key in ("seed", "run", "to")] == [7, 2, 10]


@pytest.mark.parametrize(
    ("file", "opening"),
    [
        ("a.jsonl", b'{"slot": 0'),
        ("a.json", b'{"otherData"'),
        ("new/a.HTML", b"<!doctype"),
        ("a.png", b"\x89PNG"),
        ("a.json.gz", b'{"otherData"'),
    ],
)
def test_the_ending_chooses_the_format(cli, file, opening):
    assert cli("trace", "static", "--to", 5, "--set", "users.count=2", "--out", file)[:2] == (0, "")
    content = Path(file).read_bytes()
    assert (gzip.decompress(content) if file.endswith(".gz") else content).startswith(opening)


def test_a_page_goes_to_a_pipe_but_never_to_a_terminal(cli, monkeypatch):
    assert cli("trace", "static", "--to", 5, "--format", "html").out.startswith("<!doctype")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli("trace", "static", "--to", 5, "--format", "html")[1:] == ("", "Trace: trace.html\n")
    assert Path("trace.html").is_file()


def test_the_format_overrules_the_ending(cli):
    cli("trace", "static", "--to", 5, "--format", "jsonl", "--out", "a.json")
    assert Path("a.json").read_text().startswith('{"slot": 0')


@pytest.mark.parametrize("format_name", ["jsonl", "html", "perfetto"])
def test_a_failed_run_leaves_the_old_file_and_nothing_else(cli, noisy, format_name):
    Path("kept").mkdir()
    Path("kept/trace").write_text("precious")
    status, _, err = cli(*noisy, "--set", "protocol.fails_at=8", "--format", format_name, "--out", "kept/trace")
    assert status == 1 and "slot 8" in err
    assert {file.name: file.read_text() for file in Path("kept").iterdir()} == {"trace": "precious"}


def test_a_link_is_followed_and_the_files_permissions_stay(cli):
    Path("real").touch(0o600)
    Path("link").symlink_to("real")
    cli("trace", "static", "--to", 1, "--out", "link")
    assert Path("link").is_symlink() and Path("real").stat().st_mode & 0o777 == 0o600
    assert "transmit" in Path("real").read_text()


def test_a_reader_that_stops_early_ends_the_run_quietly(noisy):
    Path("noisy.py").write_text(FAILING.replace('print("thinking")', ""))
    command = [sys.executable, "-m", "netsim", *map(str, noisy), "--slots", str(10**9)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert json.loads(process.stdout.readline())["slot"] == 0
        process.stdout.close()
        said = [line for line in process.stderr if not line.startswith(b"Compiling")]
        assert (said, process.wait()) == ([], 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("trace", "mine.toml", "--from", 9), "mine has no slot 9"),
        (("trace", "mine.toml", "--format", "perfeto"), "Did you mean 'perfetto'?"),
        (("trace", "mine.toml", "--out", "."), "cannot be written"),
        (("trace", "mine.toml", "--out", "mine.toml/a"), "cannot be written"),
        (("trace", "mine.toml", "--out", "./mine.toml"), "is the scenario itself"),
        (("graph", "mine.toml", "--slot", 9), "mine has no slot 9"),
        (("graph", "mine.toml", "--out", "a.doc"), "names no picture format"),
    ],
)
def test_bad_input_gets_a_message(cli, arguments, message):
    Path("mine.toml").write_text(scenario := "slots = 9\nchannels.count = 2\nusers.count = 1\n")
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "") and message in err
    assert Path("mine.toml").read_text() == scenario


def test_graph_draws_one_slot(cli):
    assert cli("graph", "static", "--slot", 215, "--out", "a.svg")[:2] == (0, "Figure: a.svg\n")
    assert "static: e3dr, run 0, slot 215" in Path("a.svg").read_text()
