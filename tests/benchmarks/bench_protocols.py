"""What each baseline costs per node and slot, against `mctopm` on the same worlds."""

from tests.benchmarks.harness import Figure, nanoseconds_per_node_slot

UCB_OR_INDEX_FREE = (
    "randtopm",
    "rhorand",
    "selfish",
    "selfish:randomised=true",
    "centralised:index=ucb",
    "scf",
    "scf:learn_slots=1000,epoch_slots=10000",
    "tsn",
    "tdn",
    "mc",
    "dmc",
    "mega",
    "sic-mmab",
    "dpe1",
    "got",
    "random",
)
WITHOUT_A_TARGET = ("centralised", "rhorand:index=klucb", "selfish:index=klucb", "mctopm:index=thompson")


def figures():
    for spec in (*UCB_OR_INDEX_FREE, *WITHOUT_A_TARGET):
        cost, yardstick = (nanoseconds_per_node_slot("static", {"protocol": name}) for name in (spec, "mctopm"))
        limit = 3 if spec in UCB_OR_INDEX_FREE else None
        yield Figure(spec, cost / yardstick, "x mctopm", at_most=limit, detail=f"{cost:.0f} and {yardstick:.0f} ns")
