"""Released names stay, and the manual names every one."""

import importlib
import re
from pathlib import Path

import pytest

MANUAL = "".join(page.read_text(encoding="utf-8") for page in (Path(__file__).parents[1] / "docs").glob("*.md"))
PROMISED = {
    "netsim": """FOREVER Action Fact Feedback Flags FloatGrid Floats InputError IntGrid Ints Metric PlannedPhase
        Protocol Radio Result Results Scenario Script SimulationError SlotRule State Steps Stream Transceiver User World
        load_scenario plot_regret run write_report""",
    "netsim.debug": """Breakpoint Debugger Join Leave Link Means Note Phase Record Rewind Sense Stop Transmit Verdict
        phase_schedule""",
    "netsim.trace": "plot_graph plot_signalling plot_slots write_trace",
    "netsim.studies": "Case RunsFailed Standing Study open_study sweep",
}


@pytest.mark.parametrize("package", PROMISED)
def test_exactly_these_names_are_exported_and_documented(package):
    module = importlib.import_module(package)
    assert sorted(module.__all__) == sorted(PROMISED[package].split())
    for name in module.__all__:
        assert hasattr(module, name)
        assert re.search(rf"`(\w+\.)*{name}\b", MANUAL), name
