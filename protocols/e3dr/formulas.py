"""The paper's formulas. K is `channels` and N is `users`."""

import math

__all__ = [
    "collision_bound",
    "detect_length",
    "detect_rounds",
    "detect_slots",
    "estimate_slots",
    "orthogonalize_slots",
    "regret_bound",
]


def orthogonalize_slots(channels: int, delta: float = 0.05) -> int:
    """T_O of Lemma 1: ceil(ln(delta / K) / ln(1 - 1 / 4K))."""
    return math.ceil(math.log(delta / channels) / math.log(1 - 1 / (4 * channels)))


def estimate_slots(channels: int, sensing: bool = True) -> int:
    """T_Est of Lemma 2: K, or K^2 for radios that cannot sense."""
    return channels if sensing else channels**2


def detect_slots(psi: float = 0.1, delta: float = 0.05) -> int:
    """T_D of Lemma 3: ceil(2 / epsilon^2 ln(2 / delta)), with epsilon = 2 psi."""
    return math.ceil(2 / (2 * psi) ** 2 * math.log(2 / delta))


def detect_rounds(channels: int, users: int) -> int:
    """ceil(K / N): how many channels each user watches."""
    return -(-channels // users)


def detect_length(channels: int, users: int, sampling_slots: int = 185) -> int:
    """The whole Detect phase: ceil(K / N) rounds, each of T_D sampling slots and N signalling slots."""
    return detect_rounds(channels, users) * (sampling_slots + users)


def regret_bound(
    channels: int,
    users: int,
    slots: int,
    *,
    epoch_slots: int = 10_000,
    exploit_slots: int = 2_000,
    sampling_slots: int = 185,
    delta: float = 0.05,
    entries: int = 0,
    exits: int = 0,
    log_constant: float = 1.0,
) -> float:
    """Theorem 1, as printed: R_SE (2T / T_EP - e) + l (T_EP - T_Est).

    R_SE = N (T_O + K - 1) + x (c ln T + ceil(K / N) (T_D - 1)), where x = ceil((T_EP - T_O - T_Est) /
    (T_EE + T_DD + K)) and T_DD = T_D ceil(K / N). The paper writes O(log T) for MCTopM's regret in one round, and
    gives no constant; `log_constant` is that c.
    """
    orthogonalize, rounds = orthogonalize_slots(channels, delta), detect_rounds(channels, users)
    pairs = math.ceil((epoch_slots - orthogonalize - channels) / (exploit_slots + sampling_slots * rounds + channels))
    per_pair = log_constant * math.log(slots) + rounds * (sampling_slots - 1)
    per_epoch = users * (orthogonalize + channels - 1) + pairs * per_pair
    return per_epoch * (2 * slots / epoch_slots - entries) + exits * (epoch_slots - channels)


def collision_bound(
    channels: int, users: int, slots: int, *, epoch_slots: int = 10_000, delta: float = 0.05, log_constant: float = 1.0
) -> float:
    """The bound that the proof of Theorem 2 arrives at: T / T_EP (N T_O + c ln T).

    The theorem itself says O(log T), which this is only if the number of epochs is fixed.
    """
    return slots / epoch_slots * (users * orthogonalize_slots(channels, delta) + log_constant * math.log(slots))
