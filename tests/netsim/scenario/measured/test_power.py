import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from netsim.errors import InputError

# Both captures have these levels at 100.5 to 103.5 MHz. Their median is -30 dB.
#   -30 -20 -30 -30
#   -30 -30 -24 -10
FREE = [[1, 0, 1, 1], [1, 1, 1, 0]]
RTL = """\
2020-01-01, 10:00:00, 100000000, 102000000, 1000000.00, 8, -30.00, -20.00, -20.00
2020-01-01, 10:00:00, 102000000, 104000000, 1000000.00, 8, -30.00, -30.00, -30.00
2020-01-01, 10:00:05, 100000000, 102000000, 1000000.00, 8, -30.00, -30.00, -30.00
2020-01-01, 10:00:05, 102000000, 104000000, 1000000.00, 8, -24.00, -10.00, -10.00
"""
HACKRF = """\
2020-01-01, 10:00:00.250000, 102000000, 104000000, 1000000.02, 20, -30.00, -30.00
2020-01-01, 10:00:00.260000, 100000000, 102000000, 1000000.02, 20, -30.00, -20.00
2020-01-01, 10:00:05.250000, 102000000, 104000000, 1000000.02, 20, -24.00, -10.00
2020-01-01, 10:00:05.260000, 100000000, 102000000, 1000000.02, 20, -30.00, -30.00
"""


@pytest.mark.parametrize(
    "content",
    [
        RTL,
        HACKRF,
        HACKRF.strip(),
        gzip.compress(RTL.encode()),
        RTL.replace(", ", ";").replace(".", ",").replace("\n", ";\r\n").encode("utf-16"),
        "Roof antenna\ndate, time, low, high, step, samples, dB\n\n" + RTL,
    ],
)
def test_a_channel_is_busy_over_the_threshold(read, content):
    found = read(content, threshold=6)
    assert (found.format, found.values[:, 0].tolist(), found.warnings) == ("power", FREE, ())
    assert found.labels == ("100.5 MHz", "101.5 MHz", "102.5 MHz", "103.5 MHz")
    assert (found.facts["noise_floor_db"], np.diff(found.times).tolist()) == (-30, [5])


def test_a_wide_channel_averages_power_and_not_decibels(read):
    # -20 and -30 dB average to 10 log10(0.0055) = -22.6 dB, which is 7.4 dB over the floor.
    keys = {"band": ["101 MHz", 103e6], "channel_width": "2M"}
    assert read(RTL, threshold=7.3, **keys).values.ravel().tolist() == [0, 1]
    assert read(RTL, threshold=7.5, **keys).values.ravel().tolist() == [1, 1]


def test_the_noise_floor_can_be_given(read):
    assert read(RTL, threshold=6, noise_floor=-20).values[:, 0].tolist() == [[1, 1, 1, 1], [1, 1, 1, 0]]


def test_a_rest_of_the_band_is_reported(read):
    found = read(RTL, threshold=6, channel_width=3e6)
    assert (found.labels, "top 1 MHz" in found.warnings[0]) == (("101.5 MHz",), True)


@pytest.mark.parametrize("word", ["nan", "-inf", "-1.#J"])
def test_levels_that_are_no_number_are_gaps(read, word):
    assert_array_equal(read(RTL.replace("-24.00", word), threshold=6).values[1, 0], [1, 1, np.nan, 0])


@pytest.mark.parametrize("capture", [RTL, HACKRF])
def test_a_capture_cut_anywhere_in_its_last_row_loads_with_a_warning(read, capture):
    last_row = capture.splitlines()[-1]
    for kept in range(1, len(last_row) - (5 if capture is RTL else 0)):
        found = read(capture[: -len(last_row) - 1] + last_row[:kept], threshold=6, noise_floor=-30)
        assert "cut off in line 4" in found.warnings[0]
        assert "last sweep stops" in found.warnings[1]
        assert found.values[:, 0].tolist() == FREE[:1]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (RTL, {"threshold": None}, r"set threshold.*\(-30 dB here\)"),
        (RTL, {"band": [100, 104]}, "not within the capture, 100 MHz to 104 MHz"),
        (RTL, {"channel_width": "200 kHz"}, "bins are 1e.06 Hz wide"),
        (RTL, {"channel_width": 5e6}, "no channel 5 MHz wide fits"),
        (RTL.replace("-20.00,", "loud,"), {}, "line 1: the level 'loud'"),
        (RTL.replace("-24.00,", "loud,"), {}, "line 4: the level 'loud'"),
        (RTL.replace(", -20.00, -20.00", ""), {}, "line 1: .* needs 2 levels, not 1"),
        (RTL.replace("102000000, 1000000", "100000000, 1000000"), {}, "line 1: .* not a lower and a higher"),
        (RTL.replace("1000000.00", "1e-320"), {}, "line 1: .* a step between them"),
        (RTL + "Total, 4\n", {}, "line 5: a row needs date"),
        ("a,b\n1,0\n", {"format": "power"}, "no row has the form"),
    ],
)
def test_bad_captures_name_the_line_and_cause(read, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **{"threshold": 6} | keys)
