"""The bundled protocols, one module or sub-package each. The simulator finds them through entry points.

Each class is imported when it is first named, so that using one protocol does not load them all.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from protocols.centralised import Centralised
    from protocols.dmc import DynamicMusicalChairs
    from protocols.dpe1 import DPE1
    from protocols.e3dr import E3DR
    from protocols.e3dr_plus import E3DRPlus
    from protocols.fixed import Fixed
    from protocols.got import GameOfThrones
    from protocols.mc import MusicalChairs
    from protocols.mctopm import MCTopM
    from protocols.mega import MEGA
    from protocols.oracle import Oracle
    from protocols.random import Random
    from protocols.randtopm import RandTopM
    from protocols.rhorand import RhoRand
    from protocols.scf import SCF
    from protocols.selfish import Selfish
    from protocols.sic_mmab import SICMMAB
    from protocols.tdn import TDN
    from protocols.tsn import TSN

__all__ = [
    "DPE1",
    "E3DR",
    "MEGA",
    "SCF",
    "SICMMAB",
    "TDN",
    "TSN",
    "Centralised",
    "DynamicMusicalChairs",
    "E3DRPlus",
    "Fixed",
    "GameOfThrones",
    "MCTopM",
    "MusicalChairs",
    "Oracle",
    "RandTopM",
    "Random",
    "RhoRand",
    "Selfish",
]

# The other modules are named as their class is, in lower case.
_MODULES = {
    "DynamicMusicalChairs": "dmc",
    "E3DRPlus": "e3dr_plus",
    "GameOfThrones": "got",
    "MusicalChairs": "mc",
    "SICMMAB": "sic_mmab",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, name.lower())}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
