import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import netsim
from netsim.results import batches
from netsim.studies import folder as folders
from netsim.studies import open_study, parquet, sweep
from netsim.studies.code_digest import code_digest
from netsim.studies.design import design_of
from netsim.studies.plan import Plan

CODE = '''
import netsim

STEP = 1
TABLE = {"first": 0}

def start():
    return TABLE["first"]

class Memory(netsim.State):
    seen: int = 0

class Mine(netsim.Protocol):
    """Hops."""
    dwell: int = 2

    def run(self, radio):
        channel = start() + Memory().seen
        while True:
            yield radio.transmit(channel % radio.channels, self.dwell)
            channel += STEP

def more(world):
    yield world.wait(5)
    world.add_user()

scenario = netsim.Scenario(slots=20, runs=2, channels=3, users=1, protocol=Mine, scripts=[more])
'''


@pytest.fixture(autouse=True)
def measured(monkeypatch, tmp_path):
    """The users and run number of each run that is simulated."""
    monkeypatch.chdir(tmp_path)
    log, measure = [], batches.measure

    def logged(scenario, run):
        log.append((scenario.users.count, run))
        return measure(scenario, run)

    monkeypatch.setattr(batches, "measure", logged)
    return log


def small(out, users=(2, 3), protocols="random", **changes):
    return sweep("static", {"users.count": users}, protocols, out=out, **{"runs": 3, "slots": 50, **changes})


def rows(folder):
    return pd.read_parquet(Path(folder) / "runs.parquet")


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def stop_after(count):
    def progress(finished, total):
        if finished == count:
            raise KeyboardInterrupt

    return progress


def test_only_what_is_missing_is_computed(measured):
    small("s")
    measured.clear()
    small("s")
    assert measured == []
    small("s", users=(1, 2, 3), runs=4)
    assert measured == [(1, 0), (1, 1), (1, 2), (1, 3), (2, 3), (3, 3)]
    small("unbroken", users=(1, 2, 3), runs=4)
    pd.testing.assert_frame_equal(rows("s"), rows("unbroken"))


def test_asking_for_less_gives_less_and_drops_nothing():
    small("s", protocols=["random", "fixed"])
    assert len(small("s", users=(3, 4), runs=2).to_frame()) == 4
    assert [(case.point["users.count"], len(case.runs)) for case in open_study("s")] == [(2, 3)] * 2 + [(3, 3)] * 2 + [
        (4, 2)
    ]
    assert len(rows("s")) == 14


def test_a_protocol_without_the_varied_parameter_runs_once(measured):
    study = sweep("static", {"protocol.channel": "0..2"}, ["fixed", "random"], out="s", runs=2, slots=10)
    assert (len(measured), len(study.to_frame())) == (3 * 2 + 2, 12)


def test_a_journal_that_is_cut_or_damaged_loses_only_those_lines(measured):
    with pytest.raises(KeyboardInterrupt):
        small("s", progress=stop_after(5))
    assert len(open_study("s").to_frame()) == 5
    journal = Path("s/journal.log")
    journal.write_bytes(journal.read_bytes().replace(b'"run": 1', b'"run": 2', 1)[:-20])
    measured.clear()
    with pytest.raises(KeyboardInterrupt):
        small("s", progress=stop_after(5))
    small("s")
    assert measured == [(2, 1), (3, 1), (3, 2)]
    small("unbroken")
    pd.testing.assert_frame_equal(rows("s"), rows("unbroken"))


def test_a_failed_write_of_the_table_keeps_the_old_one_and_the_new_runs(measured, monkeypatch):
    def full(path, *_):
        path.write_bytes(b"PAR1")
        raise OSError(errno.ENOSPC, "full")

    small("s")
    with monkeypatch.context() as patch:
        patch.setattr(parquet, "write_rows", full)
        with pytest.raises(netsim.InputError, match="No space left on device"):
            small("s", runs=5)
    assert len(rows("s")) == 6
    measured.clear()
    small("s", runs=5)
    assert (measured, len(rows("s"))) == ([], 10)
    assert sorted({file.name for file in Path("s").iterdir()} - {".lock"}) == ["runs.parquet", "study.json"]


def test_a_journal_that_cannot_grow(measured):
    resource = pytest.importorskip("resource")
    small("unbroken", runs=20)
    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def limit(finished, total):
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))

    measured.clear()
    try:
        with pytest.raises(netsim.InputError, match=r"journal\.log: cannot be written"):
            small("s", runs=20, progress=limit)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert 5 < len(measured) < 40
    small("s", runs=20)
    assert len(measured) == 41
    pd.testing.assert_frame_equal(rows("s"), rows("unbroken"))


def test_a_second_writer_is_refused_and_a_reader_is_not():
    seen = []

    def intrude(finished, total):
        with pytest.raises(netsim.InputError, match="being written by another"):
            small("s")
        seen.append(sum(len(case.runs) for case in open_study("s")))

    small("s", progress=intrude)
    assert seen == [1, 2, 3, 4, 5, 6]
    assert len(rows("s")) == 6


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seed": 2}, "it has seed = 1, not 2"),
        ({"slots": 60}, "it has slots = 50, not 60"),
        ({"settings": {"channels.count": 5}}, "channels.count = 10, not 5"),
        ({"users": [7]}, "none of these protocols at these points"),
        ({"protocols": "fixed"}, "none of these protocols at these points"),
    ],
)
def test_another_study_is_refused_and_nothing_is_touched(changes, words):
    small("s")
    before = contents("s")
    with pytest.raises(netsim.InputError, match=words):
        small("s", **changes)
    with pytest.raises(netsim.InputError, match=r"it varies users\.count, not nothing"):
        sweep("static", out="s")
    assert contents("s") == before


@pytest.mark.parametrize("name", ["study.json", "runs.parquet", "report.html"])
def test_other_peoples_files_are_not_overwritten(name):
    Path("s").mkdir()
    Path("s", name).write_text("{}")
    with pytest.raises(netsim.InputError, match=name):
        small("s")
    assert Path("s", name).read_text() == "{}"


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("channel += STEP", "channel -= STEP", "code of protocol 'Mine'"),
        ("STEP = 1", "STEP = 2", "code of protocol"),
        ('"first": 0', '"first": 1', "code of protocol"),
        ('return TABLE["first"]', "return 0", "code of protocol"),
        ("seen: int = 0", "seen: int = 1", "code of protocol"),
        ("dwell: int = 2", "dwell: int = 3", "code of protocol"),
        ("world.wait(5)", "world.wait(6)", "scripts"),
        ("runs=2", "runs=3", None),
        ('"""Hops."""', '"""Hops about."""\n\n', None),
        ("channel += STEP", "channel += (STEP)  # on\n\nchannels = 'unrelated'", None),
    ],
)
def test_changed_code_is_refused_but_not_a_change_beside_it(old, new, refusal, measured):
    Path("own.py").write_text(CODE)
    sweep("own.py", out="s")
    Path("own.py").write_text(CODE.replace(old, new))
    if refusal:
        with pytest.raises(netsim.InputError, match=refusal):
            sweep("own.py", out="s")
    else:
        sweep("own.py", out="s")
    assert len(measured) == 2 + (new == "runs=3")


def test_a_log_that_a_protocol_fills_is_not_a_change_of_code():
    def logging(radio):
        log.append(radio.slot)
        yield radio.silent()

    log = []
    for runs in (1, 2):
        small("s", users=[1], protocols=logging, runs=runs)
    assert log == [0, 0]


def test_code_without_source_is_told_apart_too():
    def digest_of(text):
        exec(f"def f(x):\n    return x in {text}", names := {"__name__": "__main__"})
        return code_digest(names["f"])

    assert digest_of("{'a', 'b'}") == digest_of("{'b', 'a'}") != digest_of("{'a', 'c'}")


def test_digests_are_the_same_in_another_process_and_after_running():
    specs = ["e3dr", "mctopm", "e3dr-plus"]
    netsim.run("poisson-arrivals", specs, runs=1, slots=3000)
    code = (
        "from netsim.studies.plan import Plan; from netsim.studies.design import design_of\n"
        f"print([case.entry.digests for case in Plan(design_of('poisson-arrivals', dict(protocols={specs}))).cases])"
    )
    fresh = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    here = [case.entry.digests for case in Plan(design_of("poisson-arrivals", {"protocols": specs})).cases]
    assert fresh == f"{here}\n"


def test_data_may_move_but_not_change():
    Path("a").mkdir()
    Path("a/data.csv").write_text("0,1\n1,1\n0,1\n")
    source = 'file = "data.csv", polarity = "one-is-good", values = "outcomes", slots_per_sample = 1, header = false'
    Path("a/lab.toml").write_text(f"slots = 3\nusers.count = 1\nchannels.data = {{{source}}}")
    sweep("a/lab.toml", None, "fixed", out="s")
    shutil.move("a", "b")
    assert open_study("s").case().throughput.mean == 1
    sweep("b/lab.toml", None, "fixed", out="s", runs=2)
    Path("b/data.csv").write_text("1,1\n1,1\n0,1\n\n")
    with pytest.raises(netsim.InputError, match="measured data"):
        sweep("b/lab.toml", None, "fixed", out="s")


def test_after_an_upgrade_a_stored_run_must_come_out_the_same(measured, monkeypatch):
    small("s")
    newer = {**folders.versions(), "netsim": "99"}
    monkeypatch.setattr(folders, "versions", lambda: newer)
    with monkeypatch.context() as patch:
        measure = batches.measure
        patch.setattr(batches, "measure", lambda scenario, run: measure(scenario, run + 1))
        with pytest.raises(netsim.InputError, match=r"other versions \(netsim .*run 0 of random now differs"):
            small("s", runs=4)
    measured.clear()
    assert [used["netsim"] for used in small("s", runs=4).versions][1:] == ["99"]
    assert measured == [(2, 0), (2, 3), (3, 3)]


def test_a_folder_of_format_version_1_opens():
    """A lone user on channel 0 or 1 of means 0.2 and 0.9, for 10 slots. The last two runs are in the journal."""
    study = open_study(Path(__file__).with_name("format-1"))
    assert study.to_frame()["regret"].tolist() == pytest.approx([7, 7, 0, 0])
    assert study.case({"protocol.channel": 0}).curves[1] == pytest.approx([0.7 * slot for slot in range(11)])


def test_damaged_and_newer_folders_are_explained(cli):
    assert "not a study folder" in cli("report", "nowhere").err
    small("s")
    table, manifest = Path("s/runs.parquet"), Path("s/study.json")
    table.write_bytes(table.read_bytes()[:-100])
    assert "runs.parquet is damaged" in cli("report", "s").err
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "format_version": 2}))
    assert "Upgrade netsim" in cli("report", "s").err
    manifest.write_text(manifest.read_text()[:-9])
    status, _, err = cli("report", "s")
    assert (status, "study.json is damaged" in err) == (2, True)
