"""The paper's five experiments, and the curves that each shows."""

from collections.abc import Callable
from typing import NamedTuple

from scenarios.paper.setting import Setting

FULL_RUNS = 50
SLOTS = 100_000


class Curve(NamedTuple):
    """A protocol as the paper uses it: its name in figures and tables, and its spec under a setting."""

    label: str
    spec: Callable[[Setting], str]


def _indexed(label: str, spec: str) -> Curve:
    return Curve(label, lambda setting: f"{spec},index={setting.index}")


def _index_free(label: str, spec: str, with_low_noise: str | None = None) -> Curve:
    return Curve(label, lambda setting: with_low_noise if setting.low_noise and with_low_noise else spec)


E3DR = Curve("E3DR", lambda setting: setting.e3dr)
TOLD = _indexed("MCTopM told", "mctopm:told=all")
TOLD_USERS = _indexed("MCTopM told of users only", "mctopm:told=users")
NOT_TOLD = _indexed("MCTopM not told", "mctopm:told=start")
RHORAND = _indexed("rhoRand", "rhorand:told=all")
# Each length is the best of a scan on other seeds. Low noise shortens these rivals' learning, as it does E3DR's Detect.
SCF = _index_free("SCF", "scf", "scf:learn_slots=30")
SCF_BY_EPOCHS = _index_free("SCF", "scf:learn_slots=1000,epoch_slots=8000", "scf:learn_slots=10,epoch_slots=4000")
TSN = _index_free("TSN", "tsn", "tsn:learn_slots=1000")
TDN = _index_free("TDN", "tdn", "tdn:learn_slots=100")
DMC = _index_free("DMC", "dmc")
MEGA = _index_free("MEGA", "mega")
PLUS = _index_free("E3DR+", "e3dr-plus")


class Experiment(NamedTuple):
    """A bundled scenario, what the paper calls it, and the curves of its figure."""

    scenario: str
    title: str
    curves: tuple[Curve, ...]


_DYNAMIC_CURVES = (E3DR, TOLD, NOT_TOLD, SCF_BY_EPOCHS, TSN, TDN, PLUS)
STATIC = Experiment("static", "Static network", (E3DR, TOLD, SCF, TSN, PLUS))
FEW = Experiment("few-arrivals", "Case 1: few entries and exits", _DYNAMIC_CURVES)
FREQUENT = Experiment("frequent-arrivals", "Case 1: frequent entries and exits", _DYNAMIC_CURVES)
CHANGING = Experiment("changing-channels", "Case 2: changing channels", _DYNAMIC_CURVES)
BOTH = Experiment("changing-both", "Case 3: changing channels and users", (*_DYNAMIC_CURVES, TOLD_USERS))
DYNAMIC = (FEW, FREQUENT, CHANGING, BOTH)
EXPERIMENTS = (STATIC, *DYNAMIC)
