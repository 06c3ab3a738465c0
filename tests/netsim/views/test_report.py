import dataclasses
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from rich.console import Console

import netsim
from netsim.results import batches
from netsim.studies import RunsFailed, open_study, sweep
from netsim.views.report import bars, heat, lines, write_report
from netsim.views.study_table import study_view
from tests.support.browser import opened

LONE = netsim.Scenario(slots=100, runs=2, channels=[0.2, 0.5, 0.9], users=1, protocol="fixed")
KEY = 'parameters./$x^$ <i>="'
ODD = ["<script>alert(1)</script>", '_a/../"b" $\\x$ = & --> \x07']


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """Regret is (0.9 - the channel's mean) x slots."""
    vary = {"protocol.channel": [2, 0, 1], "slots": [100, 200]}
    return list(sweep(LONE, vary, out=tmp_path_factory.mktemp("grid")))


def test_a_metric_against_a_parameter_has_a_line_for_each_other_setting(grid):
    (axes,) = lines.metric_against(grid, "regret", ["protocol.channel"]).figure.axes
    drawn = {series.get_label(): series.lines[0].get_xydata() for series in axes.containers}
    assert list(drawn) == ["slots=100", "slots=200"]
    assert drawn["slots=200"] == pytest.approx(np.array([[0, 140], [1, 80], [2, 0]]))


def test_a_heat_map_has_each_mean_in_its_cell_and_a_gap_where_there_is_none(grid):
    cells = heat.heat_map(grid[1:], "regret", ["protocol.channel"], ["slots"]).figure.axes[0].images[0].get_array()
    assert cells.filled(-1) == pytest.approx(np.array([[70, 40, -1], [140, 80, 0]]))


def test_the_bars_add_up_to_the_regret(grid):
    for axes in bars.regret_parts(grid).figure.axes:
        widths = np.sum([[bar.get_width() for bar in part] for part in axes.containers], axis=0)
        assert widths == pytest.approx([0, 0, 70, 140, 40, 80])


def test_the_page_in_a_browser_with_the_users_text_as_text(cli):
    def stay(radio):
        radio.phase = ODD[1]
        yield radio.transmit(2 if radio.channels == 3 else 0, 1000)

    keys = {"name": ODD[0], "description": ODD[1], "parameters": {KEY.partition(".")[2]: ""}}
    vary = {KEY: ODD, "channels.means": [[0.2, 0.5, 0.9], [0.1, 0.6]]}
    sweep(LONE, vary, [stay, "oracle"], out="s", settings=keys)
    status, out, _ = cli("report", "s")
    assert status == 0
    assert ODD[0] in out
    figures = sorted(Path("s/figures").iterdir())
    assert len(figures) == 6 * 3
    assert all(re.fullmatch(r"[a-z0-9_-]+\.(png|pdf|svg)", file.name) for file in figures)
    for file in figures:
        assert file.read_bytes().startswith({".png": b"\x89PNG", ".pdf": b"%PDF", ".svg": b"<?xml"}[file.suffix])
        if file.suffix == ".svg":
            assert not list(ElementTree.parse(file).iterfind(".//{*}script"))
    assert len(Path("s/runs.csv").read_text().splitlines()) == 1 + 16

    Path("s/report.html").rename("mailed.html")
    with opened("mailed.html", width=400) as page:
        assert page.title() == page.inner_text("h1") == ODD[0]
        assert page.locator("script, i").count() == 0
        assert page.eval_on_selector_all("img", "all => all.map(one => one.naturalWidth > 0)") == [True] * 6
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        assert page.text_content("#results th") == KEY
        assert page.text_content("#results td") == ODD[0]
        ranking = page.inner_text("#ranking")
        assert "stay has the best mean, but cannot be told apart from oracle." in ranking
        assert "oracle is best, ahead of stay by 50.0 ± 0.0." in ranking
        assert "The worst regret was 50.0, in run 0 of stay" in page.inner_text("#worst-runs")
        worst = open_study("s").case({KEY: ODD[0], "channels.means": [0.1, 0.6]}, "stay")
        assert page.inner_text("#worst-runs .command") == worst.replay_command(0)
        page.click("text=Every metric")
        assert page.is_visible("th:text('fairness')")


def test_a_sweep_writes_the_page_and_marks_regret_that_is_a_bound(cli, monkeypatch):
    measure = batches.measure
    monkeypatch.setattr(batches, "measure", lambda *run: dataclasses.replace(measure(*run), optimum_is_exact=False))
    _, out, _ = cli("sweep", "static", "--vary", "users.count=2,3", "--slots", 50, "--runs", 2, "--out", "s")
    assert len(re.findall(r"e3dr +≤ \d", out)) == 2
    assert "upper bound on the optimum" in Path("s/report.html").read_text()
    assert lines.regret_over_time(list(open_study("s"))).figure.axes[0].get_ylabel() == "regret (upper bound)"


def test_a_narrow_terminal_gets_several_tables_and_no_folded_cell(tmp_path):
    study = sweep(LONE, {"protocol.channel": [0, 1]}, out=tmp_path, metrics=["regret", "collisions", "wrong_counts"])
    console = Console(width=60, record=True)
    console.print(study_view(study))
    text = console.export_text()
    assert text.count("protocol.channel") > 1
    assert all(whole in text for whole in ("vs channel=0", "-30.0 ± 0.0", "collisions", "wrong_counts"))


def test_a_study_in_which_every_run_failed_still_has_a_page(tmp_path):
    def broken(radio):
        raise ValueError("<my own bug>")
        yield

    with pytest.raises(RunsFailed):
        sweep(LONE, {"slots": [1, 2]}, broken, out=tmp_path)
    page = write_report(open_study(tmp_path)).read_text()
    assert "Only 0 of 4 runs have finished" in page
    assert "ValueError: &lt;my own bug&gt;" in page
    assert page.count("netsim debug") == 4
