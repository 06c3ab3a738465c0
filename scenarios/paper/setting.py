"""What the paper leaves free: E3DR's parameters, the index, and how noisy the rewards are."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

from protocols.e3dr import formulas
from protocols.learning import Index

CHANNELS = 10
_LOW_NOISE = {"channels.reward": "uniform", "channels.spread": 0.01}


@dataclass(frozen=True)
class Setting:
    """The defaults are `e3dr`'s own. `index` and `low_noise` apply to its rivals too, to compare like with like."""

    psi: float = 0.1
    detect_slots: int | None = None
    exploit_slots: int = 2_000
    epoch_slots: int = 10_000
    delta: float = 0.05
    index: Index = "ucb"
    low_noise: bool = False

    @property
    def start_up_slots(self) -> int:
        """T_O + T_Est."""
        return formulas.orthogonalize_slots(CHANNELS, self.delta) + formulas.estimate_slots(CHANNELS)

    @property
    def sampling_slots(self) -> int:
        """T_D."""
        return self.detect_slots or formulas.detect_slots(self.psi, self.delta)

    def fitted(self) -> Self:
        """With T_M cut to the longest that the epoch allows. At that length, Detect seldom fits or never does."""
        shortest_detect = formulas.detect_length(CHANNELS, CHANNELS, self.sampling_slots)
        longest = self.epoch_slots - self.start_up_slots - shortest_detect
        return replace(self, exploit_slots=min(self.exploit_slots, longest))

    @property
    def e3dr(self) -> str:
        """The protocol's spec, as `--protocol` takes it."""
        return f"e3dr:{','.join(self._changed())}".rstrip(":")

    @property
    def rewards(self) -> dict[str, Any]:
        """The scenario's settings, as `--set` takes them."""
        return _LOW_NOISE if self.low_noise else {}

    def _changed(self) -> list[str]:
        fitted = self.fitted()
        return [
            f"{field.name}={value}"
            for field in fields(self)
            if (value := getattr(fitted, field.name)) != field.default and field.name != "low_noise"
        ]

    def __str__(self) -> str:
        return ", ".join(self._changed() + ["low noise"] * self.low_noise) or "the defaults"


DEFAULTS = Setting()
