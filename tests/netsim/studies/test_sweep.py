import csv
import json
import math
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import netsim
from netsim.results.measure import measure
from netsim.studies import RunsFailed, open_study, sweep
from netsim.studies.design import bundled_studies, design_of
from netsim.studies.metrics import MEANINGS
from netsim.studies.plan import Plan
from netsim.studies.values import values_of

GRID = {"users.count": [2, 3], "channels.count": [4, 5, 6]}
LONE = netsim.Scenario(slots=100, channels=[0.2, 0.5, 0.9], users=1, protocol="fixed")
SMALL = ("--slots", 200, "--runs", 3, "--no-report")
FLAKY = """
def flaky(radio):
    if radio.random.integer(3) == 0:
        raise ValueError("my own bug")
    yield radio.transmit(0, 1000)
"""


def replayed(cli, command):
    """The fingerprint of the run that a `netsim debug` command names, which must open in the debugger."""
    program, verb, *arguments, option, run = shlex.split(command)
    assert (program, verb, option) == ("netsim", "debug", "--run")
    Path("commands").write_text("quit")
    assert cli(verb, *arguments, option, run, "--commands", "commands").status == 0
    outcome = cli("run", *arguments, "--runs", int(run) + 1, "--json")
    return json.loads(outcome.out)["results"][0]["fingerprints"][-1]


def test_a_grid_has_a_row_for_each_point_and_run_in_order(tmp_path):
    frame = sweep("static", GRID, "random", out=tmp_path, runs=4, slots=100).to_frame()
    expected = [[users, channels, run] for users in (2, 3) for channels in (4, 5, 6) for run in range(4)]
    assert len(frame) == 24
    assert frame[["users.count", "channels.count", "run"]].to_numpy().tolist() == expected
    stored = pd.read_parquet(tmp_path / "runs.parquet")
    pd.testing.assert_frame_equal(stored[frame.columns.drop("replay")], frame.drop(columns="replay"))
    pd.testing.assert_frame_equal(open_study(tmp_path).to_frame(), frame)
    assert [curve[-1] for curve in stored["curve"]] == frame["regret"].tolist()


def test_regret_and_differences_by_hand(tmp_path):
    study = sweep(LONE, {"protocol.channel": "0..2"}, ["fixed", "oracle"], out=tmp_path, runs=2)
    assert [case.regret.mean for case in study.cases(protocol="fixed")] == pytest.approx([70, 40, 0])
    differences = study.to_dict()["results"][2]["differences"]
    assert differences["protocol.channel"]["regret"]["mean"] == pytest.approx(-30)
    assert study.to_dict()["results"][3]["differences"]["protocol"]["regret"]["mean"] == pytest.approx(-40)
    assert study.case({"protocol.channel": 1}, "fixed").curves[1] == pytest.approx(0.4 * np.arange(101))
    with pytest.raises(KeyError, match="3 cases match"):
        study.case(protocol="oracle")


def test_a_case_is_compared_with_those_that_differ_in_one_key(cli):
    study = sweep(LONE, {"slots": [100, 200], "protocol.channel": [0, 1]}, out="s", runs=2)
    differences = study.to_dict()["results"][3]["differences"]
    assert {key: found["regret"]["mean"] for key, found in differences.items()} == pytest.approx(
        {"slots": 80 - 40, "protocol.channel": 80 - 140}
    )
    table = [line.split() for line in cli("report", "s", "--format", "svg").out.splitlines()]
    assert table[2][-4:] == ["vs", "slots=100", "vs", "channel=0"]
    assert table[7][-6:] == ["+40.0", "±", "0.0", "-60.0", "±", "0.0"]
    assert "<td>slots=200</td><td>channel=1 is best, ahead of channel=0 by 60.0" in Path("s/report.html").read_text()


def test_each_case_is_what_a_plain_run_gives(tmp_path):
    study = sweep("changing-both", {"users.count": [3, 4]}, ["e3dr", "random"], out=tmp_path, runs=2)
    plain = netsim.run("changing-both", ["e3dr", "random"], runs=2, settings={"users.count": 4})
    for result in plain:
        case = study.case({"users.count": 4}, result.protocol)
        assert result.to_dict() == case.to_dict()
        assert case.markers == result.markers != []
        assert np.array_equal(case.curves, result.curves)


def test_all_points_see_the_same_worlds_so_a_paired_interval_is_narrow(tmp_path):
    # A lone user on a fixed channel loses the same in every slot, so twice the slots is exactly twice the regret.
    study = sweep("static", {"slots": [100, 101, 200]}, "fixed", out=tmp_path, runs=30, settings={"users.count": 1})
    short, longer, double = study
    assert double.regret.values == pytest.approx(2 * short.regret.values)
    difference = longer.difference(short)
    assert difference.margin == pytest.approx(2.045230 * np.std(short.regret.values / 100, ddof=1) / math.sqrt(30))
    assert difference.differs_from_zero
    assert longer.regret.ci95[0] < short.regret.mean


def test_a_ranking_says_which_cannot_be_told_apart(tmp_path):
    study = sweep(LONE, None, ["fixed:channel=0", "oracle", "fixed:channel=2", "random"], out=tmp_path, runs=5)
    ranked = [(one.case.protocol, one.rank, [other.protocol for other in one.tied_with]) for one in study.ranking()]
    assert ranked == [
        ("oracle", 1, ["fixed:channel=2"]),
        ("fixed:channel=2", 1, ["oracle"]),
        ("random", 3, []),
        ("fixed:channel=0", 4, []),
    ]
    assert study.ranking(metric="throughput")[-1].case.protocol == "fixed:channel=0"
    once = sweep(LONE, None, ["fixed:channel=0", "oracle"], out=tmp_path, runs=1)
    assert [standing.rank for standing in once.ranking()] == [1, 1]


def test_runs_are_added_only_where_the_interval_is_too_wide(tmp_path, caplog):
    vary = {"channels.means": [[0.5, 0.5], [0.0, 1.0]]}
    flat, steep = sweep(LONE, vary, "random", out=tmp_path / "a", precision=1)
    # Regret is binomial with a deviation of 5, which calls for about (1.96 * 5 / 1)^2 = 96 runs.
    assert len(flat.runs) == 10
    assert 60 < len(steep.runs) < 160
    assert steep.regret.margin <= 1
    capped = sweep(LONE, vary, "random", out=tmp_path / "b", precision="2%", max_runs=20)
    assert [len(case.runs) for case in capped.imprecise] == [20]
    assert "still wider than ± 2%" in caplog.text
    resumed = sweep(LONE, vary, "random", out=tmp_path / "b", precision=1)
    assert list(resumed)[1].fingerprints == steep.fingerprints


def test_the_known_metrics_are_those_that_a_run_measures():
    assert list(MEANINGS) == list(measure(LONE, 0).metrics)


def test_a_script_reads_a_varied_parameter(tmp_path):
    def arrive(world):
        yield world.wait(world.parameters["at"])
        world.add_user()

    scenario = netsim.Scenario(slots=100, channels=[1.0], users=1, scripts=[arrive], parameters={"at": 0})
    study = sweep(scenario, {"parameters.at": [10, 60]}, "fixed", out=tmp_path)
    assert [case.collisions.mean for case in study] == [180, 80]


def test_json_has_a_result_for_each_point_and_protocol(cli):
    vary = ("--vary", "users.count=2..3", "--vary", "channels.count=4,6", "--lockstep", "users.count,channels.count")
    printed = json.loads(
        cli("sweep", "static", *vary, "-p", "e3dr", "-p", "random", *SMALL, "--out", "s", "--json").out
    )
    assert [printed[key] for key in ("scenario", "slots", "runs", "seed")] == ["static", 200, 3, 1]
    assert [(*result["point"].values(), result["protocol"]) for result in printed["results"]] == [
        (2, 4, "e3dr"),
        (2, 4, "random"),
        (3, 6, "e3dr"),
        (3, 6, "random"),
    ]
    assert json.loads(cli("report", "s", "--json").out) == printed


def test_run_with_out_writes_a_study_folder(cli):
    arguments = ("run", "static", "--slots", 200, "--runs", 3, "-p", "e3dr", "-p", "random", "--json")
    assert json.loads(cli(*arguments, "--out", "s").out) == json.loads(cli(*arguments).out)
    assert Path("s/regret.png").exists()
    assert len(open_study("s").to_frame()) == 6
    manifest = json.loads(Path("s/study.json").read_text())
    assert (manifest["format_version"], manifest["scenario"]["seed"]) == (1, 1)
    assert manifest["scenario"]["protocol"]["psi"] == 0.1
    assert manifest["versions"][0]["numpy"] == np.__version__


def test_a_study_file_and_changes_to_it(cli):
    Path("far").mkdir()
    Path("far/world.toml").write_text("slots = 100\nchannels.means = [0.2, 0.9]\nusers.count = 1")
    text = (
        'scenario = "world.toml"\nprotocols = "fixed"\nruns = 2\n[set]\nslots = 10\n[vary]\nprotocol.channel = [0, 1]'
    )
    Path("far/study.toml").write_text(text.replace("\n", "\r\n"), encoding="utf-16")
    assert [case.regret.mean for case in sweep("far/study.toml", out="a")] == pytest.approx([7, 0])
    changed = sweep("far/study.toml", {"slots": [20, 30]}, out="b", settings={"protocol.channel": 0})
    assert [case.regret.mean for case in changed] == pytest.approx([14, 21])
    assert sweep("far/study.toml", out="c", scenario=LONE).case({"protocol.channel": 1}).regret.mean == pytest.approx(4)


@pytest.mark.parametrize("name", bundled_studies())
def test_every_bundled_study_is_sound_and_listed(cli, name):
    assert name in cli("list").out
    first = {key: values_of(key, values)[:1] for key, values in design_of(name, {}).vary.items()}
    assert len(Plan(design_of(name, {})).points) > 1
    assert all(case.throughput.mean > 0 for case in sweep(name, first, out="s", runs=1, workers=1))


@pytest.mark.parametrize("source", ["static", "poisson-arrivals", "own.toml", "own.py", "object", "closure"])
def test_any_row_replays_its_run(cli, source):
    def closure(radio):
        while True:
            yield radio.transmit(radio.random.integer(2))

    Path("own.toml").write_text("slots = 9\nchannels.count = 5\nusers.count = 1")
    Path("own.py").write_text(
        "import netsim\ndef more(world):\n    yield world.wait(5)\n    world.add_user()\n"
        "scenario = netsim.Scenario(slots=9, channels=5, users=1, scripts=[more])"
    )
    protocols = ["e3dr:delta=0.1", closure if source == "closure" else "random"]
    scenario = LONE if source in ("object", "closure") else source
    vary = {"users.count": [2, 3], "protocol.index": ["ucb"], "name": ["it's $5"]}
    frame = sweep(scenario, vary, protocols, out="my study", runs=2, slots=50, seed=7).to_frame()
    Path("own.toml").unlink()
    for row in frame.iloc[[1, 6]].itertuples():
        assert replayed(cli, row.replay) == row.fingerprint


def test_a_run_that_raises_is_reported_and_the_others_finish(cli):
    Path("mine.py").write_text(FLAKY)
    command = ("sweep", "static", "--vary", "users.count=1,2", "-p", "mine.py:flaky", "-p", "fixed", "--out", "s")
    status, out, err = cli(*command, "--slots", 20, "--runs", 6, "--json", "--no-report")
    printed = json.loads(out)
    failures, finished = printed["failures"], [result["run_numbers"] for result in printed["results"]]
    assert status == 1
    assert 0 < len(failures) == 24 - sum(map(len, finished)) < 12
    assert finished[1] == finished[3] == list(range(6))
    assert f"{len(failures)} of 24 runs failed" in err
    assert 'raise ValueError("my own bug")' in err
    assert failures[0]["replay"] in err
    _, _, file, _, run = shlex.split(failures[0]["replay"])
    with pytest.raises(netsim.SimulationError, match="my own bug"):
        measure(netsim.load_scenario(file), int(run))
    with pytest.raises(RunsFailed) as again:
        sweep("static", {"users.count": [1, 2]}, ["mine.py:flaky", "fixed"], out="s", runs=6, slots=20)
    assert [failure.run for failure in again.value.study.failures] == [failure["run"] for failure in failures]


def test_csv_cells_stay_text(tmp_path):
    labels = ["=1+1", '"a", b', "@x", "-2+3", "<b>/$x$\nnext"]
    sweep(LONE, {"name": labels, "seed": [-1]}, out=tmp_path).to_csv(tmp_path / "runs.csv")
    with (tmp_path / "runs.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'=1+1", '"a", b', "'@x", "'-2+3", "<b>/$x$\nnext"]
    assert (rows[0]["seed"], float(rows[0]["regret"])) == ("-1", pytest.approx(70))
    assert pd.read_parquet(tmp_path / "runs.parquet")["name"].tolist() == labels


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary protocol.psi=0.1,0.2,7", "at protocol.psi=7: static: protocol.psi = 7"),
        ("--vary users.cont=1,2", "Did you mean 'count'?"),
        ("--vary users.count", "Write KEY=V1,V2"),
        ("--vary users.count=2,2.0", "given twice"),
        ("--vary users.count=2 --vary users.count=3", "users.count=2,3"),
        ("--vary users.count=1,2 --set users.count=3", "both varied and set"),
        ("--vary runs=1,2", "cannot be varied"),
        ("--vary parameters.gap=1,2", "has none such"),
        ("--vary users.count=1,2 --vary slots=5 --lockstep users.count,slots", "users.count has 2 and slots has 1"),
        ("--vary users.count=1,2 --lockstep users.count,seed", "not varied"),
        ("--vary users.count=1..2000 --vary seed=1..2000", "limit of 1,000,000 runs"),
        ("--vary users.count=1..3 --runs 400000", "limit of 1,000,000 runs"),
        ("-p e3dr -p e3dr", "given twice"),
        ("--metric regert", "Did you mean 'regret'?"),
        ("--precision tight", "half-width"),
        ("--max-runs 5", "precision"),
        ("--workers 0", "1 or more"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, arguments, words):
    status, out, err = cli("sweep", "static", *arguments.split(), "--out", "s")
    assert (status, out) == (2, "")
    assert words in err
    assert not Path("s").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('scenario = "code.py"', "is code"),
        ('scenario = "static"\nprotocols = ["code.py:f"]', "is code"),
        ('scenario = "static"\nset.protocol.name = "code.py:f"', "is code"),
        ('scenario = "static"\nvary.protocol = "e3dr,code.py:f"', "is code"),
        ('scenario = "static"\nvary.protocol = "\'code.py:f\'"', "is code"),
        ('scenario = "static"\nvary.groups = \'[{count = 1, protocol = "code.py:f"}]\'', "is code"),
        ('scenario = "static"\nvary.groups = [[{count = 1, protocol = "code.py:f"}]]', "is code"),
        ('scenario = "static"\nprotocol = "e3dr"', "Did you mean 'protocols'?"),
        ('scenario = "static"\nvary.users.count = 4', "not a list"),
        ("vary.users.count = [4]", "scenario is missing"),
        ('scenario = "statik"', "Did you mean 'static'?"),
    ],
)
def test_a_bad_study_file_is_named_and_runs_no_code(cli, text, words):
    Path("code.py").write_text("open('ran', 'w').close()")
    Path("study.toml").write_text(text)
    status, _, err = cli("sweep", "study.toml", "--out", "s")
    assert status == 2
    assert words in err
    assert "study.toml" in err
    assert not Path("ran").exists()


def test_a_refusal_imports_nothing_heavy(tmp_path):
    code = (
        "import sys, netsim.cli\n"
        "try: netsim.cli.main(['sweep', 'static', '--vary', 'protocol.psi=0.1,7', '--out', 's'])\n"
        "except SystemExit as end: print(end.code, {'numba', 'pandas', 'matplotlib', 'pyarrow'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "2 set()\n"
