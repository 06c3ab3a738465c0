"""Runs SMPyBandits' MCTopM, in that package's own environment, and prints its cost and regret as JSON.

The loop round the players is the least that can drive them, which favours SMPyBandits over its own evaluator.
"""

import contextlib
import importlib.util
import json
import sys
import time

import numpy as np


def main(index, slots, users, means):
    sys.path.insert(0, importlib.util.find_spec("SMPyBandits").submodule_search_locations[0])
    with contextlib.redirect_stdout(sys.stderr):
        from Policies import UCB, klUCB
        from PoliciesMultiPlayers import MCTopM

        players = MCTopM(users, len(means), {"ucb": UCB, "klucb": klUCB}[index]).children
        np.random.seed(1)
        play(players, means, 50)  # to warm up
        start = time.perf_counter()
        earned = play(players, means, slots)
        taken = time.perf_counter() - start
    regret = slots * sum(sorted(means)[-users:]) - earned
    print(json.dumps({"nanoseconds": taken * 1e9 / (slots * users), "regret": regret}))


def play(players, means, slots):
    earned = 0.0
    for player in players:
        player.startGame()
    for samples in (np.random.random((slots, len(means))) < means).astype(float).tolist():
        choices = [int(player.choice()) for player in players]
        for player, channel in zip(players, choices, strict=True):
            if choices.count(channel) == 1:
                player.getReward(channel, samples[channel])
                earned += means[channel]
            else:
                player.handleCollision(channel, samples[channel])
    return earned


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
