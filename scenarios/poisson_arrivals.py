"""Users arrive as a Poisson process, and each stays for an exponentially distributed time."""

from netsim import Scenario, Script, User, World


def arrivals(world: World) -> Script:
    for user in world.users:
        world.process(stay(world, user))
    while True:
        yield world.wait(world.random.exponential(world.parameters["mean_gap"]))
        world.process(stay(world, world.add_user()))


def stay(world: World, user: User) -> Script:
    yield world.wait(world.random.exponential(world.parameters["mean_stay"]))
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
    parameters={"mean_gap": 6_000, "mean_stay": 24_000},
)
