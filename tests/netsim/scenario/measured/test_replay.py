import pickle

import pytest
from pydantic import ValidationError

from netsim.errors import InputError
from netsim.scenario.measured import DataSource, replay_of, summary_of

WHOLE = "a,b\n1,0\n0.5,0.25\n0,1\n"
GAPS = "a,b\nNA,0\n0.5,0.25\n1,NA\n0,0.5\n"
K7 = "datetime,src,dst,channel,pdr\n2020-01-01,1,2,11,0.5\n2020-01-01,2,1,11,1\n2020-01-02,1,2,11,0.25\n"


@pytest.fixture
def replay(read):
    def replay(content, slots, **keys):
        if content is not K7:
            keys = {"polarity": "one-is-good", "values": "means"} | keys
        return replay_of(read(content, **keys), DataSource(file="data.csv", **keys), slots)

    return replay


def test_a_replay_is_what_the_engine_needs(replay):
    found = replay(WHOLE, 2, values="outcomes", polarity="one-is-busy")
    assert found.values.tolist() == [[[0, 1]], [[0.5, 0.75]]]
    assert found.values.flags.c_contiguous
    assert (found.slots_per_sample, found.outcomes, found.repeat, found.labels) == (
        1,
        True,
        False,
        ("a", "b"),
    )
    assert pickle.loads(pickle.dumps(found)) == found


def test_all_open_choices_are_listed_at_once(replay):
    with pytest.raises(InputError) as caught:
        replay(GAPS, 5, polarity=None, values=None)
    for text in (
        '"one-is-busy"',
        '"outcomes"',
        "2 of 8 values",
        '"skip"',
        "4 of the run's 5 slots",
        '"repeat"',
    ):
        assert text in str(caught.value)


def test_a_gap_after_the_end_of_the_run_needs_no_choice(replay):
    assert replay(WHOLE + "NA,1\n", 3).values.shape == (3, 1, 2)


@pytest.mark.parametrize(
    ("missing", "values"),
    [
        ("zero", [[0, 0], [0.5, 0.25], [1, 0], [0, 0.5]]),
        ("hold", [[0.5, 0], [0.5, 0.25], [1, 0.25], [0, 0.5]]),
        ("mean", [[0.5, 0], [0.5, 0.25], [1, 0.25], [0, 0.5]]),
        ("skip", [[0.5, 0.25], [0, 0.5]]),
    ],
)
def test_missing_samples(replay, missing, values):
    assert replay(GAPS, 4, missing=missing, when_short="hold").values[:, 0].tolist() == values


def test_holding_differs_from_averaging(replay):
    assert replay("a\n0\n1\nNA\n", 3, missing="hold").values.ravel().tolist() == [0, 1, 1]
    assert replay("a\n0\n1\nNA\n", 3, missing="Mean").values.ravel().tolist() == [0, 1, 0.5]


def test_a_gap_read_as_zero_is_a_loss_in_either_polarity(replay):
    assert replay("a\n0\nNA\n", 2, missing="zero", polarity="one-is-busy").values.ravel().tolist() == [1, 0]


def test_gaps_that_cannot_be_filled(replay):
    with pytest.raises(InputError, match="channel b has no value at all"):
        replay("a,b\n1,NA\n", 1, missing="hold")
    with pytest.raises(InputError, match="every sample has a gap"):
        replay("a,b\n1,NA\nNA,1\n", 1, missing="skip")


@pytest.mark.parametrize(
    ("slots", "keys", "expected"),
    [
        (30, {"slots_per_sample": 10}, (3, 10, False)),
        (11, {"slots_per_sample": 10}, (2, 10, False)),
        (31, {"slots_per_sample": 10, "when_short": "repeat"}, (3, 10, True)),
        (31, {"slots_per_sample": 10, "when_short": "hold"}, (3, 10, False)),
        (100, {"slots_per_sample": "fit"}, (3, 34, False)),
    ],
)
def test_samples_cover_the_run(replay, slots, keys, expected):
    found = replay(WHOLE, slots, **keys)
    assert (len(found.values), found.slots_per_sample, found.repeat) == expected


def test_a_trace_needs_a_link_and_a_pace(replay):
    with pytest.raises(InputError, match=r"(?s)link = \[1, 2\].*slots_per_sample"):
        replay(K7, 10)
    found = replay(K7, 10, links=[[2, 1], [1, 2]], slots_per_sample=5, missing="zero")
    assert (found.values.tolist(), found.outcomes) == ([[[1], [0.5]], [[0], [0.25]]], False)


def test_the_digest_follows_the_content_and_not_its_spelling(replay):
    digest = replay(WHOLE, 3).digest
    assert replay("x;y\nTRUE;0\n50%;0,25\n0;1\n", 3).digest == digest
    assert replay(WHOLE.replace("0.25", "0.26"), 3).digest != digest
    assert replay(WHOLE, 3, values="outcomes").digest != digest


def test_too_many_channels_are_refused(replay):
    with pytest.raises(InputError, match="4,097 channels are over the limit of 4,096"):
        replay(",".join("1" * 4097), 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"link": [1, 2], "links": [[1, 2]]}, "either link"),
        ({"link": "48-28"}, "a list of two"),
        ({"band": [2e6, 1e6]}, "lower frequency"),
        ({"channel_width": "wide"}, "not a frequency"),
        ({"slots_per_sample": 0}, "whole number of slots"),
        ({"channels": [11, "11"]}, "twice"),
        ({"treshold": 6}, "Extra inputs"),
    ],
)
def test_bad_sources(keys, message):
    with pytest.raises(ValidationError, match=message):
        DataSource(file="a", **keys)


def test_a_summary_has_means_over_time_and_gaps(read):
    summary = summary_of(read("a\x1b,b\n" + "1,NA\n0,NA\n" * 3 + "1,1\n" * 6))
    first, second = summary.channels
    assert (summary.samples, summary.gaps, summary.periods[:2]) == (12, 6, ((0, 1), (2, 3)))
    assert (first.mean, first.means_over_time) == (0.75, (0.5, 0.5, 0.5, 1, 1, 1))
    assert (second.gaps, second.means_over_time) == (6, (None, None, None, 1, 1, 1))
    assert "6 of 24 values (25.0%)" in str(summary)
    assert "\x1b" not in str(summary)
