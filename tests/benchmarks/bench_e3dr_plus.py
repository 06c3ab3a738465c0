"""What E3DR-plus costs per node and slot, against the kl-UCB MCTopM that it is judged by."""

from tests.benchmarks.harness import Figure, nanoseconds_per_node_slot


def figures():
    for channels, users in ((10, 4), (32, 16)):
        network = {"channels.count": channels, "users.count": users}
        cost, yardstick = (
            nanoseconds_per_node_slot("static", {**network, "protocol": spec}, runs=40 // users)
            for spec in ("e3dr-plus", "mctopm:index=klucb")
        )
        detail = f"{cost:.0f} and {yardstick:.0f} ns"
        yield Figure(f"K = {channels}, N = {users}", cost / yardstick, "x kl-UCB mctopm", at_most=3, detail=detail)
