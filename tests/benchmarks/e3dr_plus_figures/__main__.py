"""`python -m tests.benchmarks.e3dr_plus_figures [TABLE...]` prints the tables of docs/e3dr-plus.md."""

import argparse
from pathlib import Path

import numpy as np

import netsim
from netsim.engine.records import Note
from netsim.engine.simulation import Simulation
from protocols.e3dr_plus import E3DRPlus
from tests.benchmarks.e3dr_plus_figures import cases

PLUS = "e3dr-plus"
TOLD = "mctopm:told=all,index=klucb"
REPAIRS = ("hoeffding", "keep_seat", "end_early", "detect_backoff")


def regrets(options, scenario, protocol, settings=None, times=1):
    runs = options.runs * times
    results = netsim.run(scenario, protocol, runs=runs, seed=cases.SEED, settings=settings, workers=options.workers)
    return results[0].regret.values


def ratio(ours, theirs):
    """The ratio of two paired means, and the half-width of its 95% interval by the delta method."""
    value = ours.mean() / theirs.mean()
    return value, 1.96 * np.std(ours - value * theirs, ddof=1) / np.sqrt(len(ours)) / theirs.mean()


def compare(options, scenarios):
    """Prints a row for each scenario, and returns their ratios."""
    row("scenario", "e3dr-plus", "told MCTopM", "ratio")
    ratios = []
    for scenario in scenarios:
        ours, theirs = (regrets(options, scenario, protocol) for protocol in (PLUS, TOLD))
        value, error = ratio(ours, theirs)
        row(scenario.name, ours.mean(), theirs.mean(), f"{value:.2f} ± {error:.2f}")
        ratios.append(value)
    return np.array(ratios)


def across_paper(options, variants):
    """The mean regret on the paper's scenarios, for each (label, protocol, settings)."""
    row("", *cases.PAPER)
    for label, protocol, settings in variants:
        row(label, *(regrets(options, name, protocol, settings).mean() for name in cases.PAPER))


def row(*cells):
    print("|", " | ".join(cell if isinstance(cell, str) else f"{cell:,.0f}" for cell in cells), "|", flush=True)


def paper(options):
    compare(options, map(netsim.load_scenario, cases.PAPER))


def worst(options):
    row("scenario", f"mean of {5 * options.runs:,}", "worst", "told MCTopM's worst")
    for name in cases.PAPER:
        ours, theirs = (regrets(options, name, protocol, times=5) for protocol in (PLUS, TOLD))
        row(name, ours.mean(), ours.max(), theirs.max())


def varied(options):
    ratios = compare(options, cases.varied())
    print(f"Geometric mean {np.exp(np.log(ratios).mean()):.2f}; {(ratios < 1).sum()} of {len(ratios)} are below 1.")


def delay(scenario, run):
    """The slots from the scenario's event until a node takes its channel as a seat, or else to the end of the run."""
    event, simulation, locks = scenario.events[0], Simulation(scenario, run), []
    simulation.run(until=event.at)
    simulation.subscribe(lambda note: (note.name, note.value) == ("lock", event.channel) and locks.append(note), Note)
    while not locks and simulation.slot < scenario.slots:
        simulation.run(until=min(simulation.slot + 5000, scenario.slots))
    return (locks[0].slot if locks else scenario.slots) - event.at


def watch(options):
    row("change", "mean delay", "longest")
    for label, quiet, keys in (
        ("after 6,000 quiet slots", 6000, {}),
        ("after 60,000", cases.QUIET_SLOTS, {}),
        ("after 600,000", 600_000, {}),
        ("after 60,000, 1 user", cases.QUIET_SLOTS, {"users": 1}),
        ("after 60,000, 9 users", cases.QUIET_SLOTS, {"users": 9}),
        ("after 60,000, all poor: 0.02 to 0.25", cases.QUIET_SLOTS, {"best": 0.18, "improved": 0.25}),
    ):
        # Visits are nearly periodic, so the change is moved through a tenth of the wait either way.
        slots = np.linspace(0.9 * quiet, 1.1 * quiet, options.runs).astype(int).tolist()
        scenarios = (netsim.load_scenario(cases.hidden_improvement(at, **keys), {"protocol": PLUS}) for at in slots)
        delays = [delay(scenario, run) for run, scenario in enumerate(scenarios)]
        row(label, np.mean(delays), max(delays))
    for slots in (100_000, 1_000_000):
        on, off = (regrets(options, "static", spec, {"slots": slots}) for spec in (PLUS, f"{PLUS}:watch=false"))
        print(f"Static, {slots:,} slots: regret {on.mean():,.0f} with the watch and {off.mean():,.0f} without.")


def errors(options):
    variants = [
        (f"{kind} {rate:.0%}", PLUS, {"medium": {f"{kind}_miss": rate, f"{kind}_false_alarm": rate}})
        for kind in ("sensing", "collision")
        for rate in (0.01, 0.05)
    ]
    label, _, settings = variants[-1]
    across_paper(options, [("none", PLUS, None), *variants, (f"told MCTopM, {label}", TOLD, settings)])


def grenoble(options):
    if options.grenoble:
        compare(options, (cases.grenoble(options.grenoble, link) for link in cases.GRENOBLE_LINKS))
    else:
        print("Left out. Give the trace with --grenoble FILE.")


def ingredients(options):
    switches = [(f"`{name}`", f"{PLUS}:{name}=false", None) for name in E3DRPlus.model_fields]
    across_paper(options, [("nothing", PLUS, None), *switches])


def unusual(options):
    compare(options, cases.unusual())


def repairs(options):
    together = "e3dr:" + ",".join(f"{name}=true" for name in REPAIRS)
    singly = [(f"`{name}`", f"e3dr:{name}=true", None) for name in REPAIRS]
    both = [("all four", together, None), ("all four, `index=klucb`", f"{together},index=klucb", None)]
    across_paper(options, [("none", "e3dr", None), *singly, *both])


TABLES = {
    table.__name__: table for table in (paper, worst, varied, watch, errors, grenoble, ingredients, unusual, repairs)
}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--grenoble", type=Path, metavar="FILE", help="Inria's trace grenoble.k7.gz")
    options = parser.parse_args(arguments)
    for name in set(options.tables) - set(TABLES):
        parser.error(f"there is no table {name!r}. Choose from {', '.join(TABLES)}.")
    for name in options.tables or TABLES:
        print(f"\n{name}")
        TABLES[name](options)


if __name__ == "__main__":
    main()
