import dataclasses
import math

import numpy as np
import pytest

import netsim
from netsim.results import summary
from netsim.results.measure import measure
from netsim.results.statistics import interval
from netsim.results.tally import Tally


def test_the_band_covers_all_runs_though_only_the_first_curves_are_kept(monkeypatch):
    (whole,) = netsim.run("static", "random", runs=8, slots=50)
    monkeypatch.setattr(summary, "MOST_CURVES", 3)
    (capped,) = netsim.run("static", "random", runs=8, slots=50)
    assert np.array_equal(capped.curves, whole.curves[:3])
    assert np.array(capped.curve_ci95) == pytest.approx(np.array(interval(whole.curves)))


def test_runs_from_before_a_metric_existed_have_no_value_for_it():
    old = measure(netsim.load_scenario("static", {"slots": 10}), 0)
    new = dataclasses.replace(old, run=1, metrics={**old.metrics, "novel": 3})
    metrics = Tally([old, new, old]).metrics()
    assert metrics["novel"].tolist() == pytest.approx([math.nan, 3, math.nan], nan_ok=True)
    assert metrics["collisions"].dtype == np.int64
