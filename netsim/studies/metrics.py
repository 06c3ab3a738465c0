"""The metrics that a study can ask for before anything has run, and what each means."""

from collections.abc import Iterable

from netsim.errors import InputError, suggest

MEANINGS = {
    "regret": "the best possible total of the true means, less what the users' transmissions earned",
    "throughput": "the sum of the realised rewards",
    "collisions": "node-slots lost to collisions",
    "switches": "changes of channel",
    "fairness": "Jain's index of the users' throughput per slot",
    "true_alarms": "alarms about a mean that had changed",
    "false_alarms": "alarms about a mean that had not changed",
    "detection_delay": "slots from a change of the means to its first alarm",
    "missed_changes": "changes of the means that raised no alarm",
    "wrong_counts": "wrong estimates of the number of users",
    "newcomer_wait": "slots from a user's arrival to its first transmission",
}
HIGHER_IS_BETTER = frozenset({"throughput", "fairness", "true_alarms"})


def check_metrics(names: Iterable[str], known: Iterable[str] = MEANINGS) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"there is no metric {name!r}. {suggest(name, known)}")
