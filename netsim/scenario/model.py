"""The scenario: everything that decides a run, checked before anything is simulated."""

import logging
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError, model_validator

from netsim.errors import InputError
from netsim.scenario.consistency import check_consistency
from netsim.scenario.keys import ScenarioKeys
from netsim.scenario.lines import located
from netsim.scenario.measured import DataSource, Measurement, read_measurement, replay_of
from netsim.scenario.topology import layout_of
from netsim.validation import explain


class Scenario(ScenarioKeys):
    """The keys of a scenario file as keywords, with a dict for each table. Raises InputError if they are wrong.

    `channels` may be just the means or their count, `users` just the count, and `protocol` a spec such as
    "e3dr:psi=0.2", a Protocol or its class. `scripts` are functions of a `World`, each run as a SimPy process.
    """

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise InputError(explain(error, Scenario)) from None

    @model_validator(mode="after")
    def _read_files_and_check(self) -> Self:
        if source := self.channels.data:
            self._replay = replay_of(_measurement(source, _version_of(source.file)), source, self.slots)
        if self.topology:
            self._layout = layout_of(self.topology, Path.cwd())
        check_consistency(self)
        return self


def _version_of(file: str) -> tuple[object, ...]:
    path = located(file, Path.cwd())
    try:
        status = path.stat()
    except OSError:  # reading it will say what is wrong
        return ()
    return path, status.st_mtime_ns, status.st_size


@lru_cache(maxsize=2)
def _measurement(source: DataSource, version: tuple[object, ...]) -> Measurement:
    """Every protocol and every point of a sweep has a scenario of its own, and all name the same file."""
    measurement = read_measurement(source, Path.cwd())
    for warning in measurement.warnings:
        logging.getLogger("netsim").warning("%s: %s", measurement.path, warning)
    return measurement
