"""Users arrive as a Poisson process, and each stays for an exponentially distributed time."""

from netsim import Scenario, Script, User, World

MEAN_GAP = 6_000
MEAN_STAY = 24_000


def arrivals(world: World) -> Script:
    for user in world.users:
        world.process(stay(world, user))
    while True:
        yield world.wait(world.random.exponential(MEAN_GAP))
        world.process(stay(world, world.add_user()))


def stay(world: World, user: User) -> Script:
    yield world.wait(world.random.exponential(MEAN_STAY))
    world.remove_user(user)


scenario = Scenario(
    name="poisson-arrivals",
    description="Poisson arrivals with random stays: four users on average, on ten channels.",
    slots=100_000,
    runs=50,
    seed=1,
    channels=10,
    users=4,
    scripts=[arrivals],
)
