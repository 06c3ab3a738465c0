"""The scenario table `[channels]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from netsim.errors import InputError
from netsim.scenario import limits
from netsim.scenario.measured import DataSource
from netsim.scenario.tables import Table
from netsim.validation import Positive, Probability, SlotCount, as_list, lower_case

_ROW = TypeAdapter(tuple[Probability, ...])
_ROWS = TypeAdapter(tuple[tuple[Probability, ...], ...])
_Reward = Literal["bernoulli", "beta", "uniform", "gaussian", "constant"]


class Channels(Table):
    """Where the means come from (`means`, `count` or `data`), and how rewards scatter around them."""

    means: tuple[float, ...] | tuple[tuple[float, ...], ...] | None = None
    count: Positive | None = None
    data: DataSource | None = None
    per_user: bool = False
    reward: Annotated[_Reward, BeforeValidator(lower_case)] = "bernoulli"
    spread: float = Field(0.1, ge=1e-6, le=10)
    burst: float | None = Field(None, ge=1)
    primary_audible: bool = False
    drift: Probability = 0.0
    drift_slots: SlotCount = 100

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        given = as_list(given)
        if isinstance(given, list | tuple):
            return {"means": given}
        return {"count": given} if isinstance(given, int) else given

    @field_validator("count")
    @classmethod
    def _check_count(cls, count: int | None) -> int | None:
        return count and limits.check("channels", count)

    @field_validator("means", mode="plain")
    @classmethod
    def _row_or_rows(cls, given: Any) -> Any:
        given = as_list(given)
        if not isinstance(given, list | tuple) or not given:
            raise ValueError("use a list with a mean for each channel, such as [0.2, 0.9].")
        per_user = isinstance(as_list(given[0]), list | tuple)
        limits.check("channels", len(given[0] if per_user else given))
        if not per_user:
            return _ROW.validate_python(given)
        rows = _ROWS.validate_python([as_list(row) for row in given])
        if len(lengths := {len(row) for row in rows}) > 1 or lengths == {0}:
            raise ValueError(f"the rows have {sorted(lengths)} means. Give each user one for every channel.")
        return rows

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        sources = [key for key in ("means", "count", "data") if getattr(self, key) is not None]
        if len(sources) != 1:
            raise ValueError(f"it has {' and '.join(sources) or 'no means'}. Give exactly one of means, count or data.")
        if self.per_user and not self.count and not self._given_per_user:
            raise ValueError("per_user = true needs count, or means with a row for each user. Give one.")
        if self.burst and (self.reward != "bernoulli" or self.differ_per_user or self.data):
            raise ValueError(
                f"burst = {self.burst:g} needs Bernoulli rewards, and shared means that are not measured. Remove it."
            )
        if self.primary_audible and not self.burst:
            raise ValueError("primary_audible = true needs Markov channels. Add burst = 20, for example.")
        if self.data and self.drift:
            raise ValueError(f"drift = {self.drift:g} would alter measured data. Remove it.")
        if self.data and self.data.values == "outcomes" and self.reward != "bernoulli":
            raise ValueError(f"reward = {self.reward!r} has no effect on replayed outcomes. Remove it.")
        return self

    @property
    def _given_per_user(self) -> bool:
        return isinstance(self.means[0], tuple) if self.means else bool(self.data and self.data.links)

    @property
    def differ_per_user(self) -> bool:
        return self.per_user or self._given_per_user

    def require_settable(self, per_user: bool) -> None:
        """Refuse a change of the means that these channels cannot take."""
        if self.data:
            raise InputError("the means are measured, so they cannot be set. Use channels.means instead.")
        if per_user and not self.differ_per_user:
            raise InputError("all users share the means. Give a row for each, or set channels.per_user = true.")
