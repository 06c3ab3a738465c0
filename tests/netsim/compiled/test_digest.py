import math
from collections import namedtuple

import numpy as np
import pytest

from netsim.compiled.digest import digest


def using(value):
    return lambda: value


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (math.sin, math.cos),
        (np.argmax, np.argmin),
        (np.sqrt, np.log),
        (namedtuple("Limits", "low high")(0, 1), namedtuple("Limits", "high low")(0, 1)),
    ],
)
def test_what_a_name_stands_for_is_part_of_the_digest(one, other):
    assert digest(using(one)) == digest(using(one)) != digest(using(other))
