"""What the debugger costs, against a plain run of the same scenario."""

import tracemalloc

from netsim import load_scenario
from netsim.debug import Breakpoint, Debugger
from netsim.engine.simulation import Simulation
from netsim.results.diagnosis import Diagnosis
from tests.benchmarks.harness import Figure, seconds

SLOT = 90_000


def hopping(radio):
    """Plain Python that wakes in every slot."""
    while True:
        yield radio.transmit(radio.slot % radio.channels)


def at_breakpoint(scenario, *others):
    debugger = Debugger(scenario)
    debugger.breakpoints += [Breakpoint("slot", SLOT), *others]
    assert debugger.run().slot == SLOT
    return debugger


def diagnosed(scenario):
    simulation = Simulation(scenario)
    Diagnosis(simulation)
    simulation.run()


def costs(name, scenario, repeats):
    plain = seconds(lambda: Simulation(scenario).run(), repeats)
    debugger = at_breakpoint(scenario)
    armed = (Breakpoint("disagreement"), Breakpoint("note", "never"), Breakpoint("phase", "never"))
    for case, action, limit in (
        (f"run to a breakpoint at slot {SLOT:,}", lambda: at_breakpoint(scenario), 3),
        ("the same with three more breakpoints set", lambda: at_breakpoint(scenario, *armed), 3),
        ("go back one slot from there", debugger.back, 3),
        ("a run with its diagnosis", lambda: diagnosed(scenario), 1.5),
    ):
        taken = seconds(action, repeats)
        detail = f"{taken * 1e3:,.0f} ms against {plain * 1e3:,.0f} ms"
        yield Figure(f"{name}: {case}", taken / plain, "plain runs", at_most=limit, detail=detail)


def peak_memory(slots):
    scenario = load_scenario("static", {"slots": slots})
    tracemalloc.start()
    debugger = Debugger(scenario)
    debugger.run()
    debugger.recent(50)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def figures():
    yield from costs("changing-both, e3dr", load_scenario("changing-both"), 9)
    yield from costs("static, mctopm", load_scenario("static", {"protocol": "mctopm"}), 9)
    yield from costs("static, plain Python", load_scenario("static", {"protocol": hopping}), 2)
    short, long = peak_memory(10**6), peak_memory(10**7)
    detail = f"{long / 1e6:.1f} MB against {short / 1e6:.1f} MB"
    yield Figure("memory for the last 50 of 10^7 slots", long / short, "x that of 10^6", at_most=1.2, detail=detail)
