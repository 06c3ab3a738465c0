"""The scenario table `[channels.data]`: which file to read, and the choices that the file leaves open."""

import re
from typing import Annotated, Literal, Self

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from netsim.scenario.lines import FileName
from netsim.validation import MOST_SLOTS, lower_case

Format = Literal["table", "k7", "power"]

_FREQUENCY = re.compile(r"(\d+\.?\d*(?:e[+-]?\d+)?)\s*([kmg]?)(?:hz)?", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,14}")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}

# The keys that only some formats take.
FORMATS_OF_KEY: dict[str, tuple[Format, ...]] = {
    "header": ("table",),
    "polarity": ("table",),
    "channels": ("table", "k7"),
    "link": ("k7",),
    "links": ("k7",),
    "sample_seconds": ("k7",),
    "band": ("power",),
    "channel_width": ("power",),
    "threshold": ("power",),
    "noise_floor": ("power",),
}


def toml_of(value: object) -> str:
    """A value of a source on one line of TOML, with whole numbers among labels written as numbers."""
    if isinstance(value, tuple):
        parts = (part if _PLAIN_NUMBER.fullmatch(str(part)) else toml_of(part) for part in value)
        return f"[{', '.join(parts)}]"
    plain = int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
    return tomli_w.dumps({"key": plain}).removeprefix("key = ").strip()


def _hertz(value: object) -> object:
    if not isinstance(value, str):
        return value
    if not (parts := _FREQUENCY.fullmatch(value.strip())):
        raise ValueError('this is not a frequency. Write it like 868.3e6 or "868.3 MHz".')
    return round(float(parts[1]) * _PREFIXES[parts[2].lower()], 3)


def _label(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _two(example: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"give a list of two, like {example}.")
        return value

    return BeforeValidator(check)


def _slots_or_fit(value: object) -> object:
    if (value := lower_case(value)) != "fit" and (type(value) is not int or not 1 <= value <= MOST_SLOTS):
        raise ValueError('use a whole number of slots from 1 to 10^10, or "fit".')
    return value


_Hertz = Annotated[float, BeforeValidator(_hertz), Field(ge=0)]
_Label = Annotated[str, BeforeValidator(_label)]
_Band = Annotated[tuple[_Hertz, _Hertz], _two('["863 MHz", "870 MHz"]')]
Link = Annotated[tuple[_Label, _Label], _two("[48, 28]")]


class DataSource(BaseModel):
    """A file of measurements to use as the channels.

    `file` is relative to the scenario's folder, and `format` is recognised from the content unless given.
    A choice that is left out is asked for when the data makes it matter.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    file: FileName
    format: Format | None = None

    header: bool | None = Field(None, description="whether the table has a row of column names")
    channels: tuple[_Label, ...] | None = Field(None, min_length=1, description="the channels to use")

    link: Link | None = Field(None, description="the source and destination that all users share")
    links: tuple[Link, ...] | None = Field(None, min_length=1, description="a link for each user")
    sample_seconds: float | None = Field(None, gt=0, description="the time that one sample covers")

    band: _Band | None = Field(None, description="the lowest and highest frequency")
    channel_width: _Hertz | None = Field(None, gt=0, description="the width of one channel")
    threshold: float | None = Field(None, description="decibels over the noise floor that count as busy")
    noise_floor: float | None = Field(None, description="in decibels; by default the capture's median")

    polarity: Literal["one-is-good", "one-is-busy"] | None = None
    values: Literal["outcomes", "means"] | None = None
    missing: Literal["zero", "hold", "mean", "skip"] | None = None
    slots_per_sample: Annotated[int | Literal["fit"], BeforeValidator(_slots_or_fit)] | None = None
    when_short: Literal["repeat", "hold"] | None = None

    _in_any_case = field_validator("format", "polarity", "values", "missing", "when_short", mode="before")(lower_case)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.link and self.links:
            raise ValueError("give either link, which all users share, or links, one for each user.")
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError(f"band {list(self.band)} must run from the lower frequency to the higher.")
        if self.channels and len(set(self.channels)) < len(self.channels):
            raise ValueError(f"channels {list(self.channels)} names a channel twice.")
        return self
