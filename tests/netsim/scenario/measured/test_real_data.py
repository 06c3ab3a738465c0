"""Real files, against counts and averages that were taken from them by other means."""

import json
from pathlib import Path

import pytest

from netsim.scenario.measured import DataSource, read_measurement, replay_of, summary_of

LINK_48_TO_28 = [0.075, 0.265, 0.311, 0.295, 0.994, 1, 0.999, 0.997, 1, 1, 1, 0.263, 1, 1, 1, 0.906]


def test_the_grenoble_trace(real_data):
    found = read_measurement(DataSource(file="grenoble.k7.gz"), real_data)
    assert [found.facts[name] for name in ("rows", "nodes", "links")] == [108_659, 50, 477]
    assert (round(found.facts["hours"]), found.values.shape) == (48, (19, 477, 16))
    assert found.labels == tuple(map(str, range(11, 27)))
    summary = summary_of(found)
    assert summary.values - summary.gaps == 108_659
    assert [one.link for one in summary.varied_links[:2]] == [("48", "28"), ("46", "30")]
    assert "total losses" in summary.warnings[0]


def test_one_link_of_the_grenoble_trace(real_data):
    source = DataSource(file="grenoble.k7.gz", link=[48, 28], missing="mean", slots_per_sample="fit")
    replay = replay_of(read_measurement(source, real_data), source, 19_000)
    assert replay.slots_per_sample == 1000
    assert replay.values.mean(axis=(0, 1)) == pytest.approx(LINK_48_TO_28, abs=5e-4)


def test_the_rtl_power_capture(real_data):
    found = read_measurement(DataSource(file="rtl_power_80-1000MHz.csv", threshold=6), real_data)
    assert (found.values.shape, found.warnings) == ((7, 1, 920), ())
    assert found.facts["noise_floor_db"] == pytest.approx(-23.8, abs=0.05)
    assert [found.facts[f"{when}_busy"] for when in ("never", "always", "sometimes")] == [744, 133, 43]


def oracle_run(cli, path, slots, users, keys):
    data = f"[channels.data]\nfile = {json.dumps(str(path))}\nslots_per_sample = 'fit'\n{keys}"
    Path("real.toml").write_text(f"slots = {slots}\n[users]\ncount = {users}\n{data}")
    status, out, err = cli("run", "real.toml", "--protocol", "oracle", "--workers", 1, "--json")
    assert status == 0, err
    (result,) = json.loads(out)["results"]
    return result["regret"]["mean"], result["throughput"]["mean"]


def test_a_run_on_all_channels_of_the_link_earns_their_averages(cli, real_data):
    keys = "link = [48, 28]\nmissing = 'mean'\nvalues = 'outcomes'"
    regret, throughput = oracle_run(cli, real_data / "grenoble.k7.gz", 1900, 16, keys)
    assert regret == pytest.approx(0, abs=1e-6)
    assert throughput / 1900 == pytest.approx(sum(LINK_48_TO_28), abs=0.005)


def test_a_run_on_the_capture_finds_the_bins_that_are_never_busy(cli, real_data):
    path, keys = real_data / "rtl_power_80-1000MHz.csv", "threshold = 6\nvalues = 'outcomes'"
    assert oracle_run(cli, path, 7, 744, keys) == (0, 744 * 7)
    assert oracle_run(cli, path, 7, 745, keys)[1] < 745 * 7
