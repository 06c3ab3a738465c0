"""Each refusal names the file, the key, the value and the remedy, with status 2 and no traceback."""

from pathlib import Path

import pytest

import netsim
from netsim.scenario.settings import parse_setting

SOUND = {"slots": "100", "channels.means": "[0.2, 0.9]", "users.count": "2"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"slot": "5"}, ["unknown key 'slot'", "Did you mean 'slots'?"]),
        ({"Runs": "5"}, ["Did you mean 'runs'?"]),
        ({"medium.sample_on_colision": "true"}, ["medium.sample_on_colision", "'sample_on_collision'?"]),
        ({"slots": None}, ["slots is missing"]),
        ({"slots": "true"}, ["slots = True", "use a number"]),
        ({"slots": "0"}, ["slots = 0", "greater than or equal to 1"]),
        ({"slots": "1,000"}, ["line 1", "slots = 1,000"]),
        ({"protocol.name": '"e3rd"'}, ["unknown protocol 'e3rd'", "Did you mean 'e3dr'?"]),
        ({"protocol.pis": "0.2"}, ["unknown key 'pis'", "Did you mean 'psi'?"]),
        ({"protocol.index": '"ucb1"'}, ["index = 'ucb1'", "'klucb'"]),
        ({"protocol.epoch_slots": "100"}, ["epoch_slots = 100 is too short", "Use 2217 or more"]),
        ({"protocol": '"fixed:channel=2"'}, ["channel = 2 does not exist", "0 to 1"]),
        ({"protocol.name": '"mine.py:Mine"'}, ["a TOML file may not run", "--protocol"]),
        ({"groups": '[{protocol = "mine.PY:Mine"}]'}, ["a TOML file may not run"]),
        ({"channels.means": "[0.2, 1.5]"}, ["channels.means[1] = 1.5", "from 0 to 1"]),
        ({"channels.means": "[-0.1]"}, ["channels.means[0] = -0.1", "from 0 to 1"]),
        ({"channels.means": "[nan]"}, ["channels.means[0] = nan", "from 0 to 1"]),
        ({"channels.means": "[]"}, ["channels.means", "a mean for each channel"]),
        ({"channels.means": "[[0.5], [0.5, 0.5]]"}, ["rows have [1, 2] means"]),
        ({"channels.means": "[[0.5, 0.5]]"}, ["node 1 has no means"]),
        ({"channels.count": "3"}, ["means and count", "exactly one"]),
        ({"channels.burst": "5", "channels.reward": '"beta"'}, ["burst = 5 needs Bernoulli"]),
        ({"events": "[{at = 100, join = 1}]"}, ["events[0]: at = 100 is past the horizon", "0 to 99"]),
        ({"events": "[{at = 9, leave = 2}, {at = 5, leave = 1}]"}, ["events[0]: leave = 2, but only 1 users"]),
        ({"events": '[{at = 5, leave = "node2"}]'}, ["no user 'node2'"]),
        ({"events": "[{at = 5, join = 1, leave = 1}]"}, ["events[0]", "join and leave", "exactly one"]),
        ({"events": "[{at = 5, jion = 1}]"}, ["events[0].jion", "Did you mean 'join'?"]),
        ({"events": "[{at = 5, means = [0.5]}]"}, ["means has 1 numbers", "2 channels"]),
        ({"events": "[{at = 5, means = [0.5, 2]}]"}, ["events[0].means[1] = 2"]),
        ({"events": '[{at = 5, means = "new"}]'}, ["'new'", '"redraw"']),
        ({"events": "[{at = 5, channel = 2, mean = 0.5}]"}, ["channel = 2 does not exist"]),
        ({"events.at": "5"}, ["write [[events]]"]),
        ({"jammers": "[{channel = 2}]"}, ["jammers[0]: channel = 2 does not exist"]),
        ({"topology.edges": "[[0, 1]]", "users.count": "3"}, ["node 2 has no place"]),
        ({"channels.means": None, "channels.count": "4097"}, ["channels.count = 4097", "limit of 4,096 channels"]),
        ({"channels.means": str([0.5] * 4097)}, ["limit of 4,096 channels"]),
        ({"users.count": "10001"}, ["users.count = 10001", "limit of 10,000 users"]),
        ({"events": "[{at = 5, join = 9999}]"}, ["events[0]", "limit of 10,000 users"]),
        ({"slots": "10_000_000_001"}, ["limit of 10,000,000,000 slots"]),
        ({"runs": "1_000_001"}, ["limit of 1,000,000 runs"]),
        ({"description": f'"{"x" * 2**24}"'}, ["16 MB"]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_file(cli, keys, words):
    Path("bad.toml").write_text("".join(f"{key} = {value}\n" for key, value in (SOUND | keys).items() if value))
    status, out, err = cli("run", "bad.toml")
    assert (status, out) == (2, "")
    assert "Traceback" not in err
    for expected in ["bad.toml", *words]:
        assert expected in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["statik"], "Did you mean 'static'?"),
        (["static", "--protocol", "mctop"], "Did you mean 'mctopm'?"),
        (["static", "--protocol", "e3dr:psi"], "Write name:key=value"),
        (["static", "--protocol", "absent.py:Mine"], "absent.py: cannot be read"),
        (["static", "--set", "users.count"], "Write KEY=VALUE"),
        (["static", "--set", "users.cuont=3"], "Did you mean 'count'?"),
        (["static", "--set", "events.0.at=3"], "no entry '0'"),
        (["static", "--workers", "0"], "1 or more"),
        (["static", "--runs", "600000", "-p", "e3dr", "-p", "mctopm"], "limit of 1,000,000 runs"),
        (["changing-both", "--set", "events.0.at=100000"], "past the horizon"),
    ],
)
def test_a_bad_command(cli, arguments, words):
    status, out, err = cli("run", *arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_too_many_events():
    with pytest.raises(netsim.InputError, match="limit of 1,000,000 events"):
        netsim.Scenario(slots=5, channels=1, events=[{"at": 1, "join": 0}] * 1_000_001)


def test_sizes_at_the_limits_are_taken():
    scenario = netsim.Scenario(slots=10**10, runs=10**6, channels=4096, users=10_000)
    assert (scenario.channel_count, scenario.users_at_start) == (4096, 10_000)


@pytest.mark.parametrize(
    "setting",
    ["self=1", "protocol.self=1", "slots=" + "9" * 5000, "slots=" + "[" * 2000, "channels.data.file=" + "x" * 300],
    ids=lambda setting: setting[:20],
)
def test_odd_settings_are_refused_like_any_other(setting):
    with pytest.raises(netsim.InputError, match="static: "):
        netsim.run("static", settings=dict([parse_setting(setting)]))


@pytest.mark.parametrize("arguments", [{"workers": "2"}, {"workers": 1.5}, {"settings": ["users.count=2"]}])
def test_arguments_of_the_wrong_type_are_named(arguments):
    with pytest.raises(netsim.InputError, match=f"{next(iter(arguments))} = "):
        netsim.run("static", **arguments)


def test_a_parameter_set_without_its_table_gets_its_full_key():
    with pytest.raises(netsim.InputError, match=r"Did you mean 'protocol\.psi'"):
        netsim.run("static", settings={"psi": 0.2})


def test_a_study_given_as_a_scenario_points_at_sweep():
    with pytest.raises(netsim.InputError, match=r"is a study, not a scenario\. Run it with: netsim sweep hidden-nodes"):
        netsim.run("hidden-nodes")
