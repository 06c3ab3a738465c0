"""More users than channels: a crowd gathers, and then thins out again."""

from netsim import Scenario, Script, World


def crowd(world: World) -> Script:
    visitors = []
    while len(world.users) < 2 * world.channels:
        yield world.wait(4_000)
        visitors.append(world.add_user())
    yield world.wait_until(60_000)
    for visitor in visitors:
        world.remove_user(visitor)
        yield world.wait(3_000)


scenario = Scenario(
    name="overload",
    description="More users than channels: three users on six channels grow to twelve, and then thin out.",
    slots=100_000,
    runs=50,
    seed=1,
    channels=6,
    users=3,
    scripts=[crowd],
)
