import io
from pathlib import Path

import numpy as np

from netsim.scenario.measured import Measurement
from netsim.views.measurement import draw_measurement


def test_a_long_table_is_averaged_and_its_names_stay_text():
    values = np.tile([[[1, np.nan]], [[0, np.nan]]], (400, 1, 1))
    figure = draw_measurement(Measurement(Path(r"$\a$.csv"), "table", values, (r"$\b$", "c")))
    figure.savefig(io.BytesIO())
    axes = figure.axes[0]
    assert axes.images[0].get_array().tolist() == [[0.5] * 400, [None] * 400]
    assert [label.get_text() for label in axes.get_yticklabels()] == [r"\$\b\$", "c"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["no data"]
