"""Studies on real worker processes and a real cluster, and what happens when these are killed."""

import json
import linecache
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import netsim
from netsim.studies import RunsFailed, open_study, sweep
from netsim.studies.design import design_of
from netsim.studies.plan import Plan
from netsim.studies.sweeping import carry_out

GRID = {"users.count": [2, 3], "channels.count": [4, 5, 6]}
OWN = """
import os, time
import netsim
from helper import hop

def slow(radio):
    time.sleep(0.005)
    yield from hop(radio)

def fatal(radio):
    if radio.random.integer(4) == 3:
        os._exit(1)
    yield from hop(radio)

def broken(radio):
    yield radio.silent()
    raise ValueError("my own bug")

def more(world):
    yield world.wait(5)
    world.add_user()

data = dict(file="data.csv", polarity="one-is-good", values="outcomes", slots_per_sample=5, header=False)
scenario = netsim.Scenario(slots=15, runs=3, channels={"data": data}, users=1, protocol=hop, scripts=[more])
"""
HELPER = """
def hop(radio):
    while True:
        yield radio.transmit(radio.random.integer(radio.channels))
"""
MAIN = """
import sys
import netsim, netsim.studies

class Mine(netsim.Protocol):
    channel: int = 0

    def run(self, radio):
        print("chatter")
        yield radio.transmit(self.channel, netsim.FOREVER)

scenario = netsim.Scenario(slots=100, runs=2, channels=[0.2, 0.5, 0.9], users=1)
study = netsim.studies.sweep(scenario, {"protocol.channel": [0, 1]}, Mine, out="s", workers=2)
print([round(case.regret.mean) for case in study])
"""
SLOW = ["static", "--vary", "users.count=1,2", "-p", "own.py:slow", "--slots", "20", "--runs", "100", "--no-report"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    for name, text in {"own.py": OWN, "helper.py": HELPER, "data.csv": "0,1\n1,1\n0,1\n"}.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(autouse=True)
def at_home(home, monkeypatch):
    monkeypatch.chdir(home)


def slow_study(out, **options):
    return sweep("static", {"users.count": [1, 2]}, "own.py:slow", out=out, slots=20, runs=100, **options)


@pytest.fixture(scope="module")
def unbroken(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        slow_study("unbroken", workers=1)
    return rows(home / "unbroken")


def rows(folder):
    return pd.read_parquet(Path(folder) / "runs.parquet")


def stored(folder):
    journal = folder / "journal.log"
    return journal.read_bytes().count(b"}\n") if journal.exists() else 0


def started(folder, workers):
    """A sweep in a process group of its own, once it has stored a new run."""
    before = stored(folder)
    command = [sys.executable, "-m", "netsim", "sweep", *SLOW, "--out", folder, "--workers", str(workers)]
    process = psutil.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a test run in the background ignores it
    )
    while stored(folder) == before:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    return process


def survivors(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 20
    while any(map(running, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return list(filter(running, processes))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two worker processes, started in an empty folder, on loopback."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("elsewhere")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        started = distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=folder, **options)
    with started, distributed.Client(started, set_as_default=False) as client:
        family = (psutil.Process(), *psutil.Process().children())
        listening = [one for process in family for one in process.net_connections() if one.status == "LISTEN"]
        assert {one.laddr.ip for one in listening} == {"127.0.0.1"}
        yield client


def test_one_worker_two_and_a_cluster_give_the_same_rows(cluster, tmp_path):
    ways = {"one": {"workers": 1}, "two": {"workers": 2}, "client": {"scheduler": cluster}}
    for name, way in ways.items():
        sweep("static", GRID, "e3dr", out=tmp_path / name, runs=4, slots=3000, **way)
    assert len(rows(tmp_path / "one")) == 24
    for name in ("two", "client"):
        pd.testing.assert_frame_equal(rows(tmp_path / name), rows(tmp_path / "one"), check_exact=True)
    assert all(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_the_command_line_takes_a_schedulers_address(cluster, cli):
    arguments = ("sweep", "static", "--vary", "users.count=2,3", "--slots", 99, "--runs", 4, "--json", "--no-report")
    remote = cli(*arguments, "--out", "a", "--scheduler", cluster.scheduler.address)
    assert json.loads(remote.out) == json.loads(cli(*arguments, "--out", "b").out)
    status, _, err = cli(*arguments, "--out", "c", "--scheduler", "nonsense://127.0.0.1:1")
    assert (status, "no Dask scheduler answers" in err) == (2, True)


def test_code_and_data_reach_a_cluster_that_has_no_such_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"own.py": OWN.replace("helper", "aide"), "aide.py": HELPER, "data.csv": "0,1\n1,1\n0,1\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    here = sweep("own.py", {"users.count": [1, 2]}, out="here", workers=1)
    plan = Plan(design_of("own.py", {"vary": {"users.count": [1, 2]}}))
    broken = netsim.load_scenario("static", {"protocol": "own.py:broken", "runs": 1})
    linecache.getlines(str(tmp_path / "own.py"))
    with monkeypatch.context() as patch:
        patch.setattr(linecache, "checkcache", lambda file=None: None)  # this process still knows the text
        for name in files:
            Path(name).unlink()
        there = carry_out(plan, "there", None, cluster, None)
        with pytest.raises(netsim.SimulationError, match=r'own\.py", line 17, in broken\n +raise ValueError'):
            netsim.run(broken, scheduler=cluster)
    assert there.to_dict() == here.to_dict()


def test_a_protocol_defined_in_main_runs_on_spawned_workers(tmp_path):
    (tmp_path / "program.py").write_text(MAIN)
    done = subprocess.run([sys.executable, "program.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "[70, 40]\n", done.stderr
    assert done.stderr.count("chatter") == 4


def test_ctrl_c_leaves_no_worker_and_the_study_resumes(unbroken, tmp_path):
    process = started(tmp_path, workers=2)
    workers = process.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate()
    assert process.returncode == 130
    assert "the same command resumes" in err
    assert "Traceback" not in err
    assert survivors(workers) == []
    assert 0 < len(open_study(tmp_path).to_frame()) == stored(tmp_path) < 200
    slow_study(tmp_path, workers=1)
    pd.testing.assert_frame_equal(rows(tmp_path), unbroken)


def test_sigkill_at_random_moments_loses_nothing_that_was_stored(unbroken, tmp_path):
    moments = random.Random(5)
    for workers in (1, 1, 2):
        process = started(tmp_path, workers)
        time.sleep(moments.uniform(0, 0.1))
        orphans, seen = process.children(recursive=True), stored(tmp_path)
        process.kill()
        process.wait()
        process.stderr.close()
        assert survivors(orphans) == []
        assert seen <= len(open_study(tmp_path).to_frame()) == stored(tmp_path)
    kept, counts = stored(tmp_path), []
    slow_study(tmp_path, workers=1, progress=lambda finished, total: counts.append(finished))
    assert counts == list(range(kept + 1, 201))
    pd.testing.assert_frame_equal(rows(tmp_path), unbroken)


def test_a_killed_worker_is_replaced(unbroken, tmp_path):
    process = started(tmp_path, workers=2)
    next(child for child in process.children() if "popen_loky" in " ".join(child.cmdline())).kill()
    _, err = process.communicate()
    assert process.returncode == 0, err
    pd.testing.assert_frame_equal(rows(tmp_path), unbroken)


def test_a_run_that_kills_its_worker_fails_alone(tmp_path):
    def draw(radio):
        draws.append(radio.random.integer(4))
        yield radio.silent()

    draws, options = [], {"runs": 3, "slots": 5, "seed": 1, "settings": {"users.count": 1}}
    netsim.run("static", draw, workers=1, **options)
    assert draws.count(3) == 1
    with pytest.raises(RunsFailed, match=r"worker process died.*\n.*netsim debug") as failed:
        sweep("static", None, "own.py:fatal", out=tmp_path, workers=2, **options)
    assert [failure.run for failure in failed.value.study.failures] == [draws.index(3)]
    assert len(rows(tmp_path)) == 2
