"""The cost per node and slot on one core, warm, against SMPyBandits, bare SimPy, and at a larger size."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median

import simpy

from tests.benchmarks.harness import Figure, nanoseconds_per_node_slot, seconds

# SMPyBandits needs older libraries than netsim does, so it gets an environment of its own.
ENVIRONMENT = Path(sys.prefix) / "smpybandits"
PACKAGES = ["SMPyBandits==0.9.7", "numba", "numpy<2", "scipy<1.14", "pandas<2.3", "matplotlib<3.10", "scikit-learn<1.6"]
ROUNDS = 5
MEANS = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95]


def smpybandits(index, slots):
    python = ENVIRONMENT / "bin" / "python"
    if not (ENVIRONMENT / "installed").exists():
        print("  Installing SMPyBandits, once.", flush=True)
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
        (ENVIRONMENT / "installed").touch()
    command = [python, Path(__file__).with_name("smpybandits_driver.py"), json.dumps([index, slots, 4, MEANS])]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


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

    return seconds(run, 1) * 1e9 / (nodes * slots)


def cost(runs, **settings):
    return nanoseconds_per_node_slot(
        "static", {key.replace("_", "."): value for key, value in settings.items()}, runs, 1
    )


def compared(case, rounds, slower, faster, unit, **target):
    """The median of the rounds' own ratios, which holds still on a machine whose speed does not."""
    ratio = median(costs[slower] / costs[faster] for costs in rounds)
    detail = " and ".join(f"{median(costs[name] for costs in rounds):,.0f} ns" for name in (slower, faster))
    return Figure(case, ratio, unit, detail=detail, **target)


def figures():
    for index, slots, target in (("ucb", 10_000, 600), ("klucb", 1_000, 3_000)):
        specs = [f"mctopm:index={index}", f"e3dr:index={index}"]
        for spec in specs:
            cost(1, protocol=spec)
        rounds = [smpybandits(index, slots) | {spec: cost(50, protocol=spec) for spec in specs} for _ in range(ROUNDS)]
        for spec in specs:
            for way in ("simulator", "policy"):
                at_least = target if way == "simulator" else None
                yield compared(
                    f"{spec} against SMPyBandits' {way}", rounds, way, spec, "times faster", at_least=at_least
                )

    rounds = [{"plain": cost(1, protocol=trivial), "bare": bare_simpy()} for _ in range(ROUNDS)]
    yield compared("plain Python against bare SimPy", rounds, "plain", "bare", "times", at_most=5)

    rounds = [{"usual": cost(20, slots=10**6), "wide": cost(1, slots=10**6, channels_count=256, users_count=128)}]
    yield compared("e3dr at K = 256, N = 128 against K = 10, N = 4", rounds, "wide", "usual", "times", at_most=25)
