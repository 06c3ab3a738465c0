"""Time and memory at ten or a hundred times the usual size."""

import subprocess
import sys

import networkx as nx

import netsim
from tests.benchmarks.harness import NETSIM_WITH_PEAK, Figure, nanoseconds_per_node_slot, seconds


def tenfold(case, run_at, usual):
    small, large = seconds(lambda: run_at(usual)), seconds(lambda: run_at(10 * usual), 2)
    return Figure(f"ten times {usual:,} {case}", large / small, "times the time", 12.5, None, f"{small:.2f} s")


def with_events(count):
    changes = [{"join": 1}, {"means": "redraw"}, {"leave": 1}]
    events = [{"at": 1 + number * 99_999 // count, **changes[number % 3]} for number in range(count)]
    netsim.run("static", "mctopm", runs=1, settings={"events": events})


def peak_megabytes(slots):
    arguments = ["run", "static", "--runs", "1", "--workers", "1", "--slots", str(slots), "--json"]
    done = subprocess.run([sys.executable, "-c", NETSIM_WITH_PEAK, *arguments], capture_output=True, check=True)
    return int(done.stderr.split()[-1]) / 1024


def on_a_sparse_graph(nodes, runs):
    """Each node has four neighbours. Finding the optimum counts towards the cost."""
    graph = nx.random_regular_graph(4, nodes, seed=1)
    return nanoseconds_per_node_slot("static", {"users.count": nodes, "topology.graph": graph}, runs, repeats=1)


def figures():
    yield tenfold("slots", lambda slots: netsim.run("static", runs=10, slots=slots, workers=1), 100_000)
    yield tenfold("runs", lambda runs: netsim.run("static", runs=runs, workers=1), 50)
    yield tenfold("events", with_events, 3_000)

    short, long = peak_megabytes(10**5), peak_megabytes(10**7)
    yield Figure("peak memory at 10^7 slots against 10^5", long / short, "times", 1.1, None, f"{short:.0f} MB")

    on_a_sparse_graph(10, 1)
    few, many = on_a_sparse_graph(10, 20), on_a_sparse_graph(1_000, 1)
    yield Figure("1,000 nodes on a graph against 10", many / few, "times", 3, None, f"{many:.0f} ns, {few:.0f} ns")
