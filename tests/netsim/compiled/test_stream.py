import numpy as np
import pytest
from scipy import stats

from netsim import Floats, State, Stream
from netsim.compiled.native import compile_function
from netsim.compiled.stream import scramble, stream_key


def test_it_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]  # the reference code, seed 1234567
    assert [scramble(1234567, counter) for counter in (1, 2, 3)] == [value >> 1 for value in published]


class Draws(State):
    random: Stream
    values: Floats


def fill(draws):
    for place in range(0, len(draws.values), 4):
        draws.values[place] = draws.random.uniform()
        draws.values[place + 1] = draws.random.integer(7)
        draws.values[place + 2] = draws.random.normal()
        draws.values[place + 3] = draws.random.beta(0.4, 3.0)


@pytest.fixture(scope="module")
def drawn():
    draws = Draws(random=Stream(stream_key(1, "test")), values=np.zeros(80_000))
    compile_function(fill, None, Draws).call(draws._address)
    return draws.values


def test_python_draws_the_same_numbers(drawn):
    draws = Draws(random=Stream(stream_key(1, "test")), values=np.zeros(2_000))
    fill(draws)
    assert draws.values.tolist() == drawn[:2_000].tolist()


def test_distributions(drawn):
    uniform, integer, normal, beta = drawn.reshape(-1, 4).T
    assert stats.kstest(uniform, "uniform").pvalue > 0.001
    assert stats.chisquare(np.bincount(integer.astype(int), minlength=7)).pvalue > 0.001
    assert stats.kstest(normal, "norm").pvalue > 0.001
    assert stats.kstest(beta, stats.beta(0.4, 3.0).cdf).pvalue > 0.001
