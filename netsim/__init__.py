"""A discrete-event simulator of radios that share slotted channels with no controller.

The names in `__all__`, here and in the sub-packages that the manual lists, are the public API. The rest is private.
"""

from netsim.compiled.state import Flags, FloatGrid, Floats, IntGrid, Ints, State
from netsim.compiled.stream import Stream
from netsim.engine.roster import User
from netsim.engine.world import Script, World
from netsim.errors import InputError, SimulationError
from netsim.radio.actions import FOREVER, Feedback
from netsim.radio.protocol import PlannedPhase, Protocol, Steps
from netsim.radio.radio import Action, Radio
from netsim.radio.rule import SlotRule, Transceiver
from netsim.radio.told import Fact
from netsim.results.running import run
from netsim.results.statistics import Metric
from netsim.results.summary import Result, Results
from netsim.scenario.loading import load_scenario
from netsim.scenario.model import Scenario
from netsim.views.regret import plot_regret
from netsim.views.report import write_report

__all__ = [
    "FOREVER",
    "Action",
    "Fact",
    "Feedback",
    "Flags",
    "FloatGrid",
    "Floats",
    "InputError",
    "IntGrid",
    "Ints",
    "Metric",
    "PlannedPhase",
    "Protocol",
    "Radio",
    "Result",
    "Results",
    "Scenario",
    "Script",
    "SimulationError",
    "SlotRule",
    "State",
    "Steps",
    "Stream",
    "Transceiver",
    "User",
    "World",
    "load_scenario",
    "plot_regret",
    "run",
    "write_report",
]
