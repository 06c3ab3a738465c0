"""The networks on which E3DR-plus is judged.

Its constants were chosen with seeds below 1,000, on the paper's scenarios and on random networks of 5, 7, 12, 20 and
28 channels. Neither `SEED` nor `varied()` took any part in that. Keep it so: tune elsewhere.
"""

from functools import partial

import numpy as np

from netsim import Scenario, load_scenario

SEED = 4242
PAPER = ("static", "few-arrivals", "frequent-arrivals", "changing-channels", "changing-both")
SIZES = ((4, 1), (4, 3), (8, 4), (16, 2), (16, 15), (32, 1), (32, 8), (32, 31))
LONG_SIZES = ((4, 3), (8, 4), (16, 2))
QUIET_SLOTS = 60_000
GRENOBLE_LINKS = ((48, 28), (46, 30), (34, 41))


def come_and_go(world, usual_users, mean_gap):
    """Poisson arrivals with exponential stays. Arrivals that would fill the last channel are turned away."""

    def stay(user, slots):
        yield world.wait(slots)
        world.remove_user(user)

    mean_stay = usual_users * mean_gap
    for user in world.users:
        world.process(stay(user, world.random.exponential(mean_stay)))
    while True:
        yield world.wait(world.random.exponential(mean_gap))
        if len(world.users) < world.channels - 1:
            world.process(stay(world.add_user(), world.random.exponential(mean_stay)))


def _network(kind, channels, users, slots):
    keys = {
        "uniform means": {},
        "close means": {"channels": np.linspace(0.5, 0.6, channels).tolist()},
        "poor channels": {"channels": np.linspace(0.01, 0.15, channels).tolist()},
        "Poisson arrivals": {"scripts": [partial(come_and_go, usual_users=users, mean_gap=10_000)]},
        "redrawn means": {"events": [{"at": slots * third // 3, "means": "redraw"} for third in (1, 2)]},
    }[kind]
    name = f"{kind}, K = {channels}, N = {users}, {slots:,} slots"
    return Scenario(**{"name": name, "slots": slots, "channels": channels, "users": users, **keys})


def varied():
    for kind in ("uniform means", "close means", "poor channels", "Poisson arrivals", "redrawn means"):
        for size in SIZES:
            yield _network(kind, *size, 100_000)
    for kind in ("uniform means", "close means", "Poisson arrivals"):
        for size in LONG_SIZES:
            yield _network(kind, *size, 1_000_000)


def hidden_improvement(quiet_slots, users=4, best=0.9, improved=0.95):
    """Channel 0, the poorest of ten, becomes the best after `quiet_slots`, and nothing else changes."""
    means = np.linspace(best / 9, best, 10).tolist()
    events = [{"at": quiet_slots, "channel": 0, "mean": improved}]
    return Scenario(slots=quiet_slots + 300_000, seed=SEED, channels=means, users=users, events=events)


def grenoble(file, link):
    """The link's 48 hours, fitted into 100,000 slots. The trace leaves total losses out, so its gaps count as 0."""
    data = {"file": str(file), "link": link, "missing": "zero", "slots_per_sample": "fit"}
    return Scenario(name="link {} to {}".format(*link), slots=100_000, channels={"data": data}, users=6)


def unusual():
    """Conditions that the design does not aim at."""
    changes = {
        "as many users as channels": {"users.count": 10},
        "more users than channels": {"users.count": 14},
        "bursts of 20 slots": {"channels.burst": 20},
        "drifting means": {"channels.drift": 0.01},
        "means that differ per user": {"channels.per_user": True},
        "one clock 3 slots ahead": {"users.count": 3, "groups": [{"count": 1, "clock_offset": 3}]},
        "a jammer on one channel": {"jammers": [{"channel": 2}]},
    }
    for name, settings in changes.items():
        yield load_scenario("static", {"name": name, **settings})
    yield load_scenario("grenoble-link")
    yield load_scenario("poisson-arrivals")
