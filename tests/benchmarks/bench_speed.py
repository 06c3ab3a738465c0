"""The cost per node and slot on one core, warm, against SMPyBandits, bare SimPy, and at a larger size."""

import json
import subprocess
import sys
from pathlib import Path

import simpy

from tests.benchmarks.harness import Figure, nanoseconds_per_node_slot, seconds

# SMPyBandits needs older libraries than netsim does, so it gets an environment of its own.
ENVIRONMENT = Path(sys.prefix) / "smpybandits"
PACKAGES = ["SMPyBandits==0.9.7", "numba", "numpy<2", "scipy<1.14", "pandas<2.3", "matplotlib<3.10", "scikit-learn<1.6"]
MEANS = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95]


def smpybandits(index, slots):
    python = ENVIRONMENT / "bin" / "python"
    if not (ENVIRONMENT / "installed").exists():
        print("  Installing SMPyBandits, once.", flush=True)
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
        (ENVIRONMENT / "installed").touch()
    command = [python, Path(__file__).with_name("smpybandits_driver.py"), json.dumps([index, slots, 4, MEANS])]
    tries = [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3)]
    return {way: min(timings[way] for timings in tries) for way in tries[0]}


def trivial(radio):
    channel = radio.random.integer(radio.channels)
    while True:
        yield radio.transmit(channel)


def bare_simpy(nodes=4, slots=100_000):
    def node(env):
        while True:
            yield env.timeout(1)

    def run():
        env = simpy.Environment()
        for _ in range(nodes):
            env.process(node(env))
        env.run(slots)

    return seconds(run, 5) * 1e9 / (nodes * slots)


def figures():
    for index, slots, target in (("ucb", 10_000, 600), ("klucb", 2_000, 3_000)):
        theirs = smpybandits(index, slots)
        for protocol in (f"mctopm:index={index}", f"e3dr:index={index}"):
            ours = nanoseconds_per_node_slot("static", {"protocol": protocol}, runs=50)
            for way, cost in theirs.items():
                case, detail = f"{protocol} against SMPyBandits' {way}", f"{ours:.0f} ns, {cost:,.0f} ns"
                yield Figure(case, cost / ours, "times faster", None, target if way == "simulator" else None, detail)

    plain, bare = nanoseconds_per_node_slot("static", {"protocol": trivial}, runs=1, repeats=5), bare_simpy()
    yield Figure("plain Python against bare SimPy", plain / bare, "times", 5, None, f"{plain:.0f} ns, {bare:.0f} ns")

    usual = nanoseconds_per_node_slot("static", {"slots": 10**6}, runs=10, repeats=2)
    wide = nanoseconds_per_node_slot("static", {"slots": 10**6, "channels.count": 256, "users.count": 128}, 1, 1)
    yield Figure("e3dr at K = 256, N = 128", wide / usual, "times", 25, None, f"{wide:.0f} ns, {usual:.0f} ns")
