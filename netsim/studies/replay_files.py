"""Saves a case's scenario in the study folder, where no command line alone could make it again."""

import os
from pathlib import Path

from pydantic_core import PydanticSerializationError, to_json

from netsim.errors import InputError
from netsim.results.packing import pack
from netsim.scenario.loading import Source
from netsim.scenario.model import Scenario
from netsim.scenario.saving import needs_python, save_scenario
from netsim.studies.files import replacing, writing

_SUBFOLDER = "cases"
_LOADER = '''"""A scenario whose code was in no file of its own. Loading it runs that code."""

from pathlib import Path

from netsim.results.packing import unpack

scenario = unpack(Path(__file__).with_suffix(".pickle").read_bytes())
'''


def save_for_replay(scenario: Scenario, case: str, folder: Path, source: Source) -> str | None:
    """Returns the file's name within `folder`, or None if the scenario's code cannot be saved in any way."""
    name = f"{_SUBFOLDER}/{case}.{'py' if needs_python(scenario) else 'toml'}"
    with writing(folder / _SUBFOLDER):
        (folder / _SUBFOLDER).mkdir(exist_ok=True)
    try:
        to_json([dict(scenario.protocol), scenario.parameters])
        save_scenario(scenario, folder / name, source if isinstance(source, str | os.PathLike) else None)
    except (InputError, PydanticSerializationError, TypeError):
        return _save_packed(scenario, case, folder)
    return name


def _save_packed(scenario: Scenario, case: str, folder: Path) -> str | None:
    try:
        packed = pack(scenario)
    except InputError:
        return None
    for ending, content in (("pickle", packed), ("py", _LOADER.encode())):
        with replacing(folder / _SUBFOLDER / f"{case}.{ending}") as partial:
            partial.write_bytes(content)
    return f"{_SUBFOLDER}/{case}.py"
