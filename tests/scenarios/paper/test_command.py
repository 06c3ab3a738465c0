import subprocess
import sys

import pandas as pd
import pytest

import netsim
from scenarios.paper import figures, output
from scenarios.paper.reproduction import CLAIMS, reproduce

FIGURES = ("figure1-signalling", "figure2-static", "figure3-dynamic", "regret-by-phase")


@pytest.fixture(scope="module")
def small():
    return reproduce(runs=2, search=False, workers=1)


@pytest.fixture(scope="module")
def folder(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    output.write_all(small, folder)
    return folder


def test_the_command_prints_every_claim_and_says_what_it_left_out(cli, small, monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr("scenarios.paper.reproduction.reproduce", lambda *size, **how: asked.append(size) or small)
    monkeypatch.setattr(output, "write_all", lambda done, folder: asked.append(str(folder)))
    outcome = cli("paper")
    cli("paper", "--runs", 2, "--seed", 7, "--out", "a b/c")
    assert asked == [(50, 1), "paper", (2, 7), "a b/c"]
    assert outcome.status == 0
    assert all(f"\n{claim.key} " in outcome.out for claim in CLAIMS)
    assert "NOT FULL SIZE" in outcome.out
    assert "The search was skipped" in outcome.out


def test_each_figure_comes_as_png_pdf_and_versioned_data(folder):
    for name in FIGURES:
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    tables = {file.stem: set(pd.read_csv(file).format_version) for file in folder.glob("*.csv")}
    assert tables == {name: {1} for name in (*FIGURES, "claims", "settings-tried")}


def test_the_data_are_those_of_a_plain_run(folder):
    plain = netsim.run("changing-both", "e3dr", runs=2)[0]
    curves, phases = (
        pd.read_csv(folder / f"{name}.csv").query("experiment == 'changing-both'") for name in FIGURES[2:]
    )
    last = curves.query("curve == 'E3DR' and slot == 100_000").iloc[0]
    assert [last.regret, last.low, last.high] == pytest.approx([plain.regret.mean, *plain.regret.ci95])
    assert phases.regret.sum() == pytest.approx(plain.regret.mean)


def test_each_verdict_follows_from_its_rows(folder):
    rows = pd.read_csv(folder / "claims.csv")
    assert list(rows.claim.unique()) == [claim.key for claim in CLAIMS]
    for claim in CLAIMS:
        parts, above, below = rows[rows.claim == claim.key], claim.rule.above, claim.rule.below
        inside, outside = (parts.low > above) & (parts.high < below), (parts.high < above) | (parts.low > below)
        assert set(parts.verdict) == {"holds" if inside.all() else "does not hold" if outside.any() else "undecided"}


def test_the_roll_call_has_each_user_speak_once_and_hear_the_others(folder):
    acts = pd.read_csv(folder / "figure1-signalling.csv")
    assert len(acts) == 8 * 4
    assert sorted(acts[acts.action == "transmit"].node) == [0, 1, 2, 3]
    assert acts.groupby("node").busy.sum().tolist() == [3] * 4


def test_a_protocol_looks_the_same_in_every_panel_and_like_no_other(small):
    drawn = (figures.static_figure(small), figures.dynamic_figure(small))
    lines = [line for figure in drawn for axes in figure.axes for line in axes.lines if line.get_marker() == "None"]
    looks = {(line.get_label(), line.get_color(), line.get_linestyle()) for line in lines}
    assert len(looks) == len({look[0] for look in looks}) == len({look[1] for look in looks}) == 8
    assert any("not in the paper" in label for label, _, _ in looks)
    assert all("NOT FULL SIZE" in figure.get_suptitle() for figure in drawn)


def test_our_own_design_has_no_part_in_the_verdicts(folder):
    assert "E3DR+" not in (folder / "claims.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [(("--runs", 0), "runs"), (("--workers", 0), "workers"), (("--out", "taken/paper"), "cannot be written")],
)
def test_bad_input_is_refused(cli, tmp_path, arguments, named):
    (tmp_path / "taken").write_text("a file")
    outcome = cli("paper", *arguments)
    assert outcome.status == 2
    assert named in outcome.err


def test_loading_the_command_is_light():
    code = "import sys, scenarios.paper.command; print({'numba', 'pandas', 'matplotlib', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
