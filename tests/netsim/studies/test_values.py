import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsim import InputError
from netsim.results.replay import written
from netsim.scenario.registry import parse_value
from netsim.studies.values import axes_of, points_of, values_of


@pytest.mark.parametrize(
    ("given_values", "expected"),
    [
        ("2,4, 8", [2, 4, 8]),
        ("2..5", [2, 3, 4, 5]),
        ("1,4..10:3,20", [1, 4, 7, 10, 20]),
        ("0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("-1..1", [-1, 0, 1]),
        ("100..1_000:x2", [100, 200, 400, 800]),
        ("1e-3..1:x10", [0.001, 0.01, 0.1, 1.0]),
        ('ucb,"a,b",TRUE', ["ucb", "a,b", True]),
        ("[0.1,0.9],[0.5,0.5]", [[0.1, 0.9], [0.5, 0.5]]),
        ("../a.csv", ["../a.csv"]),
        (range(2, 4), [2, 3]),
        (np.array([0.5, 1.5]), [0.5, 1.5]),
        ([(np.int64(1), 2)], [[1, 2]]),
    ],
)
def test_lists_and_ranges(given_values, expected):
    values = values_of("key", given_values)
    assert values == expected
    assert list(map(type, values)) == list(map(type, expected))


@pytest.mark.parametrize(
    ("given_values", "words"),
    [
        ("", "empty"),
        ("1,,2", "empty"),
        ([], "no values"),
        (4, "not a list"),
        ("5..2", "never rises"),
        ("1..5:0", "never rises"),
        ("0..8:x2", "never rises"),
        ("0.1..0.5", "needs a step"),
        ("1...5", "not a range"),
        ("1..1e12", "limit"),
        ("nan", "finite"),
        ([object()], "finite"),
    ],
)
def test_bad_values_name_the_key(given_values, words):
    with pytest.raises(InputError, match=f"cannot vary key: .*{words}"):
        values_of("key", given_values)


def test_keys_in_lockstep_make_one_axis_of_the_grid():
    values = {"a": [1, 2], "b": ["x", "y"], "c": [10, 20]}
    axes = axes_of(values, [["a", "c"]])
    assert axes == [["a", "c"], ["b"]]
    assert [(point["a"], point["b"], point["c"]) for point in points_of(values, axes)] == [
        (1, "x", 10),
        (1, "y", 10),
        (2, "x", 20),
        (2, "y", 20),
    ]


PLAIN = st.recursive(
    st.booleans() | st.integers(-99, 99) | st.floats(-1e20, 1e20) | st.text("a1 ,.=\"'\\$<é\n#", max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("a. é", max_size=3), inner, max_size=2),
)


@given(PLAIN)
def test_a_value_in_a_replay_command_reads_back_as_itself(value):
    assert parse_value(written(value)) == value
