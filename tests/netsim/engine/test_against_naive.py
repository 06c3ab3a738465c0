"""Random small worlds, in which every node plays a given list of actions, against the naive resolver."""

from itertools import combinations, groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netsim
from netsim.engine.records import Note
from netsim.engine.simulation import Simulation
from netsim.results.measure import measure
from tests.support import naive

SLOTS = 12


class Recital(netsim.SlotRule):
    kinds: netsim.Ints
    channels: netsim.Ints
    observed: netsim.Flags

    def choose(self, radio):
        kind, channel = self.kinds[radio.slot], self.channels[radio.slot]
        return radio.transmit(channel) if kind == 0 else radio.sense(channel) if kind == 1 else radio.silent()

    def learn(self, radio):
        self.observed[radio.slot] = radio.collided or radio.busy


class Recite(netsim.Protocol):
    """Plays `plan` by single slots, by runs of equal actions or as a rule, and notes what it has observed."""

    plan: list[tuple[str, int]]
    style: str

    def run(self, radio):
        if self.style == "rule":
            kinds = [("transmit", "sense", "silent").index(kind) for kind, _ in self.plan]
            rule = Recital(kinds=kinds, channels=[k for _, k in self.plan], observed=np.zeros(SLOTS))
            radio.note("rule", rule)
            yield radio.follow(rule)
        for (kind, channel), same in groupby(self.plan[radio.slot :]):
            count = len(list(same))
            for slots in [count] if self.style == "runs" else [1] * count:
                radio.phase, start = kind, radio.slot
                action = radio.silent(slots) if kind == "silent" else getattr(radio, kind)(channel, slots)
                feedback = yield action
                radio.note("observed", (start, slots, feedback.collisions + feedback.busy_slots))


@st.composite
def worlds(draw):
    channels, users = draw(st.integers(1, 3)), draw(st.integers(0, 4))
    channel, row = (
        st.integers(0, channels - 1),
        st.lists(st.sampled_from([0, 0.1, 0.5, 0.5, 0.9, 1]), min_size=channels, max_size=channels),
    )
    action = st.tuples(st.sampled_from(["transmit", "transmit", "sense", "silent"]), channel)
    pairs = st.lists(st.sampled_from(list(combinations(range(users), 2))), unique=True) if users > 1 else st.just([])
    on_graph, per_user = users > 0 and draw(st.booleans()), users > 0 and draw(st.booleans())
    joins = sorted(draw(st.integers(0, 5)) for _ in range(users))
    return {
        "channels": channels,
        "plans": [draw(st.lists(action, min_size=SLOTS, max_size=SLOTS)) for _ in range(users)],
        "styles": [draw(st.sampled_from(["single", "runs", "rule"])) for _ in range(users)],
        "stays": [range(join, draw(st.integers(join, SLOTS))) for join in joins],
        "means": [draw(row) for _ in range(users)] if per_user else draw(row),
        "change": (draw(st.integers(0, SLOTS - 1)), draw(row)),
        "graphs": (draw(pairs), draw(pairs)) if on_graph else None,
        "jammer": draw(st.none() | st.tuples(channel, st.integers(1, 4))),
    }


def scenario_of(world):
    events = [{"at": stay.start, "join": 1, "group": f"g{node}"} for node, stay in enumerate(world["stays"])]
    events += [{"at": stay.stop, "leave": f"node{n}"} for n, stay in enumerate(world["stays"]) if stay.stop < SLOTS]
    graphs, jammer = world["graphs"], world["jammer"]
    return netsim.Scenario(
        slots=SLOTS,
        channels=world["means"],
        groups=[
            {"name": f"g{node}", "protocol": Recite(plan=plan, style=style)}
            for node, (plan, style) in enumerate(zip(world["plans"], world["styles"], strict=True))
        ],
        events=[*events, {"at": world["change"][0], "means": world["change"][1]}],
        topology=graphs and {"nodes": len(world["plans"]), "edges": graphs[0], "sensing_edges": graphs[1]},
        jammers=[{"kind": "sweep", "channel": jammer[0], "dwell": jammer[1]}] if jammer else [],
    )


def play_naively(world):
    """The regret so far after each slot, the collisions, and {(slot, node): collided or busy}."""
    interfere, hear = (set(map(frozenset, pairs)) for pairs in world["graphs"]) if world["graphs"] else (None, None)
    curve, collisions, observed = [0.0], 0, {}
    for slot in range(SLOTS):
        present = [node for node, stay in enumerate(world["stays"]) if slot in stay]
        means = world["change"][1] if slot >= world["change"][0] else world["means"]
        means_of = {node: means[node] if isinstance(means[0], list) else means for node in present}
        jammed = {(world["jammer"][0] + slot // world["jammer"][1]) % world["channels"]} if world["jammer"] else set()
        actions = {node: world["plans"][node][slot] for node in present}
        company = naive.resolve(actions, jammed, interfere, hear)
        senders = [node for node in present if actions[node][0] == "transmit"]
        earned = sum(means_of[node][actions[node][1]] for node in senders if not company[node])
        curve.append(curve[-1] + naive.best_total(means_of, jammed, interfere) - earned)
        collisions += sum(company[node] for node in senders)
        observed |= {(slot, node): company.get(node, False) for node in present}
    return curve, collisions, observed


@settings(max_examples=150)
@given(worlds())
def test_regret_and_collisions(world):
    curve, collisions, _ = play_naively(world)
    result = measure(scenario_of(world), 0)
    assert result.curve == pytest.approx(curve, abs=1e-9)
    assert result.metrics["collisions"] == collisions
    assert sum(result.regret_parts.values()) == pytest.approx(curve[-1], abs=1e-9)
    assert all(part >= 0 for part in result.regret_parts.values())
    assert np.all(np.diff(result.curve) >= 0)


@settings(max_examples=100)
@given(worlds())
def test_what_each_radio_observes(world):
    _, _, observed = play_naively(world)
    simulation, notes = Simulation(scenario_of(world)), []
    simulation.subscribe(notes.append, Note)
    simulation.run()
    for note in notes:
        if note.name == "rule":
            assert note.value.observed.tolist() == [observed.get((slot, note.node), False) for slot in range(SLOTS)]
        else:
            start, slots, count = note.value
            assert count == sum(observed[slot, note.node] for slot in range(start, start + slots))


@given(worlds())
def test_the_way_in_which_actions_are_given_changes_nothing(world):
    mixed = measure(scenario_of(world), 0)
    for style in ("single", "runs", "rule"):
        same = measure(scenario_of({**world, "styles": [style] * len(world["styles"])}), 0)
        assert same.fingerprint == mixed.fingerprint
        assert same.metrics["throughput"] == mixed.metrics["throughput"]
