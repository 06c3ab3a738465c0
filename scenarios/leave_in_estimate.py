"""The one departure that the paper forbids: in the middle of the roll call."""

from netsim import Scenario, Script, World


def leave_halfway(world: World) -> Script:
    yield world.wait_until(10_000)
    leaver = yield world.wait_for_phase("estimate", "node1")
    yield world.wait(world.channels // 2)
    world.remove_user(leaver)


scenario = Scenario(
    name="leave-in-estimate",
    description="One of four users leaves halfway through the second Estimate phase.",
    slots=30_000,
    runs=50,
    seed=1,
    channels=[0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9],
    users=4,
    scripts=[leave_halfway],
)
