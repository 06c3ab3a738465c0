"""Pinned fingerprints: taken from the code's own output, so they show only that behaviour has not changed.

A seed must give the same run in every release. Change one only to correct a wrong result.
"""

import pytest

import netsim

PINNED = {
    ("static", "e3dr"): "7b77d2d4043e619b",
    ("changing-both", "e3dr"): "707b0ac14be0de63",
    ("changing-both", "e3dr:index=klucb,sensing=false"): "675799190c23d3ba",
    ("changing-both", "mctopm:told=all"): "787643892b96d050",
    ("grenoble-link", "mctopm:index=klucb"): "0166bb25d80dce49",
    ("overload", "e3dr"): "2dc84ed1bba09c09",
    ("few-arrivals", "random"): "2bd26cb0ac412082",
}


@pytest.mark.parametrize(("scenario", "protocol"), PINNED)
def test_pinned(scenario, protocol):
    assert netsim.run(scenario, protocol, runs=1)[0].fingerprints == [PINNED[scenario, protocol]]
