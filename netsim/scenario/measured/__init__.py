"""Measured data as channels: a source names a file, which is read as a measurement and replayed in a run."""

from netsim.scenario.measured.measurement import Measurement
from netsim.scenario.measured.reading import format_of, read_measurement
from netsim.scenario.measured.replay import Replay, replay_of
from netsim.scenario.measured.snippet import scenario_table
from netsim.scenario.measured.source import DataSource
from netsim.scenario.measured.summary import Summary, summary_of

__all__ = [
    "DataSource",
    "Measurement",
    "Replay",
    "Summary",
    "format_of",
    "read_measurement",
    "replay_of",
    "scenario_table",
    "summary_of",
]
