"""Shared field types, and pydantic's complaints put into words that name the key, the value and the remedy."""

import reprlib
from collections.abc import Iterator
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidationError
from pydantic_core import ErrorDetails

from netsim.errors import suggest

MOST_SLOTS = 10**10
_MOST_SHOWN = 5


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("use a number, not true or false.")
    return value


def _from_zero_to_one(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError("use a number from 0 to 1.")
    return value


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_list(value: Any) -> Any:
    """Lets a NumPy array stand for a list."""
    return value.tolist() if hasattr(value, "tolist") else value


Whole = Annotated[int, BeforeValidator(_not_boolean)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_not_boolean)]
Positive = Annotated[int, Field(ge=1), BeforeValidator(_not_boolean)]
SlotNumber = Annotated[int, Field(ge=0, le=MOST_SLOTS), BeforeValidator(_not_boolean)]
SlotCount = Annotated[int, Field(ge=1, le=MOST_SLOTS), BeforeValidator(_not_boolean)]
Probability = Annotated[float, BeforeValidator(_not_boolean), AfterValidator(_from_zero_to_one)]


def given_keys(model: BaseModel) -> dict[str, Any]:
    """The keys that a model was made from, without the defaults."""
    return {key: value for key, value in model if key in model.model_fields_set}


def explain(error: ValidationError, model: type[BaseModel]) -> str:
    """One line for each of the first few problems. Unknown keys come first: they often cause the rest."""
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    lines = [_explain_one(problem, model) for problem in problems[:_MOST_SHOWN]]
    if len(problems) > _MOST_SHOWN:
        lines.append(f"... and {len(problems) - _MOST_SHOWN} more.")
    return "\n".join(lines)


def _explain_one(problem: ErrorDetails, model: type[BaseModel]) -> str:
    path = problem["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    value = reprlib.repr(problem["input"])
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key!r} (= {value}). {suggest(str(path[-1]), _keys_at(model, path[:-1]))}"
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "value_error":
        remedy = str(problem["ctx"]["error"])
        if isinstance(problem["input"], dict | list | tuple | BaseModel) or not key:
            return f"{key}: {remedy}" if key else remedy
    elif problem["type"] in ("model_type", "dict_type"):
        remedy = f"it should be a table with the keys {', '.join(_keys_at(model, path))}."
    elif problem["type"] == "tuple_type":
        remedy = f"it should be a list. For a list of tables, write [[{key}]] above each."
    else:
        remedy = problem["msg"].replace("Input should", "it should").rstrip(".") + "."
    return f"{key} = {value}: {remedy}"


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
