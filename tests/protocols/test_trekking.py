"""TSN and TDN."""

from itertools import combinations

import numpy as np
import pytest

import netsim
from netsim.engine.records import Transmit
from protocols.common.trekking import Trek, trek_slots
from tests.support.watching import actions_of, notes_of, records_of

MEANS = [0.3, 0.9, 0.1, 0.7, 0.5, 0.2]
EXACT = {"means": MEANS, "reward": "constant"}
RANKING = [1, 3, 4, 0, 5, 2]


class Trekker(netsim.Protocol):
    start: int
    ranking: list[int]
    options: dict

    def run(self, radio):
        trek = Trek(np.array(self.ranking), self.start, **self.options)
        while True:
            yield radio.follow(trek)


def trekkers(starts, ranking, slots, **options):
    """Users who already share a ranking, and start to trek together from these channels."""
    groups = [{"count": 1, "protocol": Trekker(start=start, ranking=ranking, options=options)} for start in starts]
    return netsim.Scenario(slots=slots, channels=len(ranking), groups=groups)


def last_channels(scenario, run=0):
    sent = records_of(scenario, Transmit, run=run)
    return sorted(transmit.channel for transmit in sent if transmit.slot == scenario.slots - 1)


def test_a_trek_by_hand():
    """The user on rank 3 probes rank 2 for three slots, then meets the one who found rank 0 taken, and goes back."""
    assert actions_of(trekkers([0, 1, 3], range(4), 6)) == [
        "X0 T0 T0 T0 T0 T0",
        "X0 T1 T1 X1 T1 T1",
        "T2 T2 T2 X1 T2 T2",
    ]


@pytest.mark.parametrize(("channels", "listens"), [(10, False), (6, True)])
def test_trekking_ends_on_the_best_n_from_every_start(channels, listens):
    ranking = np.random.default_rng(0).permutation(channels).tolist()
    for users in range(1, channels + 1):
        for starts in combinations(range(channels), users):
            scenario = trekkers(starts, ranking, trek_slots(channels) + 1, listens=listens)
            assert last_channels(scenario) == sorted(ranking[:users]), starts


@pytest.mark.parametrize("users", [1, 3, 6])
@pytest.mark.parametrize("name", ["tsn", "tdn"])
def test_users_lock_on_the_best_channels(name, users):
    scenario = netsim.Scenario(slots=450, channels=EXACT, users=users, protocol=f"{name}:learn_slots=300")
    for run in range(5):
        locks = {node: channel for _, node, channel in notes_of(scenario, "lock", run)}
        assert sorted(locks.values()) == sorted(RANKING[:users]) == last_channels(scenario, run)


def held_channels(scenario, run):
    """Each user's commonest channel in the last 100 slots, none of which may have collided."""
    sent = [transmit for transmit in records_of(scenario, Transmit, run=run) if transmit.slot >= scenario.slots - 100]
    assert not any(transmit.collided for transmit in sent)
    nodes = {transmit.node for transmit in sent}
    return sorted(np.bincount([one.channel for one in sent if one.node == node]).argmax() for node in nodes)


@pytest.mark.parametrize(
    ("spec", "fills"), [("tsn:learn_slots=100", False), ("tdn:learn_slots=100,lock_slots=20", True)]
)
def test_only_tdn_fills_a_vacated_channel(spec, fills):
    scenario = netsim.Scenario(slots=600, channels=EXACT, users=3, events=[{"at": 300, "leave": 1}], protocol=spec)
    assert all(held_channels(scenario, run) == sorted(RANKING[:2]) for run in range(10)) == fills


@pytest.mark.parametrize("newcomers", [1, 2])
def test_tdn_newcomers_yield_and_then_take_the_next_best_channels(newcomers):
    events = [{"at": 300, "join": newcomers}]
    scenario = netsim.Scenario(slots=1200, channels=EXACT, users=2, events=events, protocol="tdn:learn_slots=200")
    for run in range(10):
        assert held_channels(scenario, run) == sorted(RANKING[: 2 + newcomers])
        # Hopping without yielding would hit the two incumbents in 200 x 2 / 6 = 67 slots for each newcomer.
        hits = [
            one for one in records_of(scenario, Transmit, run=run) if one.collided and one.node < 2 and one.slot >= 300
        ]
        assert len(hits) < 10 * newcomers


def test_tdn_users_beyond_the_channels_stay_off_the_air():
    channels = {"means": [0.9, 0.5, 0.1], "reward": "constant"}
    scenario = netsim.Scenario(slots=1000, channels=channels, users=5, protocol="tdn:learn_slots=100")
    assert all(held_channels(scenario, run) == [0, 1, 2] for run in range(10))


def test_a_trekker_whose_home_is_taken_moves_down():
    """A jammer takes the second-best channel, which its owner finds out on coming back from a probe."""
    scenario = netsim.Scenario(
        slots=600,
        channels=EXACT,
        users=2,
        jammers=[{"channel": RANKING[1], "start": 300}],
        protocol="tdn:learn_slots=100,lock_slots=20",
    )
    assert held_channels(scenario, 0) == [RANKING[0], RANKING[2]]
