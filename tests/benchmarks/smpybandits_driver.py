"""Times SMPyBandits' MCTopM, in that package's own environment, and prints nanoseconds per node and slot as JSON.

`simulator` is one repetition in its own slot loop, as its users run it. `policy` drives the same players from the
least loop that can, with samples drawn beforehand and nothing recorded.
"""

import contextlib
import importlib.util
import json
import sys
import time

import numpy as np


def timings(index, slots, users, means):
    sys.path.insert(0, importlib.util.find_spec("SMPyBandits").submodule_search_locations[0])
    from Arms import Bernoulli
    from Environment import MAB
    from Environment.CollisionModels import onlyUniqUserGetsReward
    from Environment.EvaluatorMultiPlayers import delayed_play
    from Policies import UCB, klUCB
    from PoliciesMultiPlayers import MCTopM

    players = MCTopM(users, len(means), {"ucb": UCB, "klucb": klUCB}[index]).children
    channels = MAB({"arm_type": Bernoulli, "params": means})
    ways = {
        "simulator": lambda: delayed_play(channels, players, slots, onlyUniqUserGetsReward, seed=1, repeatId=1),
        "policy": lambda: play(players, means, slots),
    }
    for name, way in ways.items():
        start = time.perf_counter()
        way()
        yield name, (time.perf_counter() - start) * 1e9 / (slots * users)


def play(players, means, slots):
    for player in players:
        player.startGame()
    for samples in (np.random.random((slots, len(means))) < means).astype(float).tolist():
        choices = [int(player.choice()) for player in players]
        for player, channel in zip(players, choices, strict=True):
            if choices.count(channel) == 1:
                player.getReward(channel, samples[channel])
            else:
                player.handleCollision(channel, samples[channel])


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        measured = dict(timings(*json.loads(sys.argv[1])))
    print(json.dumps(measured))
