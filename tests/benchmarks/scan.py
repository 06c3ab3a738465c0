"""`python -m tests.benchmarks.scan [NAME...]` repeats the scans behind the baselines' default lengths.

Each setting runs on the bundled scenarios that its protocol is meant for, but on other random worlds than theirs.
The setting with the lowest regret, averaged over those scenarios, wins.
"""

import sys
from itertools import product
from statistics import fmean

import netsim

SEED = 977
RUNS = 400
"""For each setting, shared out among its scenarios."""
ARRIVALS = ("few-arrivals", "frequent-arrivals")
DYNAMIC = (*ARRIVALS, "changing-channels", "changing-both")
LEARN = (1000, 2000, 3000, 5000, 7000, 10_000, 15_000, 20_000)

# For each scan: the protocol, the scenarios, and the values of each parameter.
SCANS = {
    "scf": ("scf", ("static",), {"learn_slots": LEARN}),
    "tsn": ("tsn", ("static",), {"learn_slots": LEARN}),
    "tdn": ("tdn", ARRIVALS, {"learn_slots": (500, *LEARN[:5]), "lock_slots": (200, 500, 1000)}),
    "scf-epochs": (
        "scf",
        DYNAMIC,
        {"learn_slots": (500, 1000, 2000, 3000), "epoch_slots": (4000, 6000, 8000, 10_000, 15_000, 25_000)},
    ),
    "dmc": ("dmc", DYNAMIC, {"epoch_slots": (6000, 10_000, 15_000, 20_000, 25_000, 35_000, 50_000)}),
    "got": (
        "got",
        ("static",),
        {"explore_slots": (100, 300, 1000), "game_slots": (200, 1000, 3000), "exploit_slots": (100, 1000, 3000)},
    ),
    "got-epsilon": ("got", ("static",), {"epsilon": (1e-2, 1e-4, 1e-6, 1e-8, 1e-12)}),
}
SETTINGS = {"got": {"channels.per_user": True}}


def scan(protocol, scenarios, grid):
    print(f"{'':60}{''.join(f'{name:>19}' for name in scenarios)}{'mean':>9}")
    means = {}
    for values in product(*grid.values()):
        spec = f"{protocol}:" + ",".join(f"{key}={value}" for key, value in zip(grid, values, strict=True))
        options = {"runs": RUNS // len(scenarios), "seed": SEED, "settings": SETTINGS.get(protocol), "workers": 1}
        regrets = [netsim.run(name, spec, **options)[0].regret for name in scenarios]
        means[spec] = fmean(regret.mean for regret in regrets)
        cells = "".join(f"{regret.mean:11,.0f} ±{regret.ci95[1] - regret.mean:6,.0f}" for regret in regrets)
        print(f"{spec:60}{cells}{means[spec]:9,.0f}", flush=True)
    print(f"lowest: {min(means, key=means.get)}\n")


if __name__ == "__main__":
    for wanted in sys.argv[1:] or SCANS:
        if wanted not in SCANS:
            sys.exit(f"There is no scan {wanted!r}. Use one of {', '.join(SCANS)}.")
        scan(*SCANS[wanted])
