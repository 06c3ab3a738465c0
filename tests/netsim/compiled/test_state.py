import copy

import numpy as np
import pytest

from netsim import Flags, FloatGrid, Ints, State
from netsim.compiled.native import compile_function


class Tally(State):
    total: float = 0.5

    def add(self, amount, times=1):
        self.total += amount * times

    @property
    def doubled(self):
        return 2 * self.total


class Base(State):
    count: int = -1
    label: str = "only in Python"


class Everything(Base):
    flag: bool
    numbers: Ints
    marks: Flags
    grid: FloatGrid
    own: Tally
    others: tuple[Tally, ...]


def triple(number):
    return 3 * number


def use_everything(state):
    state.count += len(state.numbers)
    state.flag = not state.flag
    state.numbers[:] = state.numbers[::-1].copy()
    state.marks[1] = True
    state.grid[1, 2] = state.own.doubled
    for place, other in enumerate(state.others):
        other.add(place, times=2)
        state.own.add(1)
    return triple(state.count)


@pytest.mark.parametrize("compiled", [False, True])
def test_every_kind_of_field_and_member(compiled):
    state = Everything(numbers=[1, 2, 3], marks=[0, 0], grid=np.zeros((2, 3)), own=Tally(), others=[Tally(), Tally()])
    result = (
        compile_function(use_everything, int, Everything).call(state._address) if compiled else use_everything(state)
    )
    assert (result, state.count, state.flag, state.label) == (6, 2, True, "only in Python")
    assert (state.numbers.tolist(), state.marks.tolist()) == ([3, 2, 1], [False, True])
    assert state.grid.tolist() == [[0, 0, 0], [0, 0, 1]]
    assert [tally.total for tally in (state.own, *state.others)] == [2.5, 0.5, 2.5]


def test_wrong_values_are_refused():
    class Longer(Tally):
        extra: int

    for values in ({"count": 1.5}, {"numbers": [[1]]}, {"own": Longer()}, {"cuont": 1}):
        with pytest.raises(TypeError, match=next(iter(values))):
            Everything(**values)


def test_compiled_code_cannot_rebind_an_array():
    def rebind(state):
        state.numbers = state.numbers[1:]

    with pytest.raises(Exception, match="cannot replace numbers; change it in place"):
        compile_function(rebind, None, Everything)


def test_fields_are_shown_by_name():
    assert Tally().describe() == {"total": 0.5}
    assert repr(Base(count=4)) == "Base(count=4)"


class Leaf(State):
    count: int


class Tree(State):
    height: float
    leaves: tuple[Leaf, ...]


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_has_numbers_of_its_own(duplicate):
    tree = Tree(height=1.5, leaves=[Leaf(count=3)])
    twin = duplicate(tree)
    twin.height += 1
    assert (tree.height, twin.height, twin.leaves[0].count) == (1.5, 2.5, 3)
    assert list(twin._leaves_table) == [twin.leaves[0]._address]
