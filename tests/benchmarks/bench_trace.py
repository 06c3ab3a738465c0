"""What a trace costs: the slots outside its window, the lines inside it, and the page's size and speed."""

import io
import json
import os
import tempfile
import tracemalloc
from pathlib import Path

from netsim import load_scenario
from netsim.results.measure import measure
from netsim.trace import write_trace
from tests.benchmarks.harness import Figure, seconds
from tests.support.browser import opened

# A key is pressed, and the clock stops when the frame that follows has been drawn.
REDRAW = """async (keys) => {
  const times = [];
  for (const key of keys) {
    await new Promise(requestAnimationFrame);
    await new Promise((done) => setTimeout(done, 30));
    let start;
    requestAnimationFrame(() => (start = performance.now()));
    document.dispatchEvent(new KeyboardEvent("keydown", { key }));
    times.push(await new Promise((done) => requestAnimationFrame(() => done(performance.now() - start))));
  }
  return times.sort((one, other) => one - other)[times.length >> 1];
}"""


def last_slots(scenario):
    write_trace(scenario, os.devnull, start=scenario.slots - 100)


def peak_bytes(slots):
    scenario = load_scenario("static", {"slots": slots})
    tracemalloc.start()
    last_slots(scenario)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def figures():
    long = load_scenario("static", {"slots": 10**6})
    plain, windowed = seconds(lambda: measure(long, 0)), seconds(lambda: last_slots(long))
    detail = f"{windowed:.3f} s and {plain:.3f} s"
    yield Figure("the last 100 of 10^6 slots", windowed / plain, "times a plain run", at_most=1.25, detail=detail)

    near, far = peak_bytes(10**4), peak_bytes(10**7)
    detail = f"{far / 1e6:.2f} MB and {near / 1e6:.2f} MB"
    yield Figure("memory for the last 100 of 10^7 slots", far / near, "times that of 10^4", at_most=1.1, detail=detail)

    scenario, stream = load_scenario("changing-both"), io.StringIO()
    write_trace(scenario, stream)
    lines = [json.loads(line) for line in stream.getvalue().splitlines()]
    tracing = seconds(lambda: write_trace(scenario, os.devnull))
    dumping = seconds(lambda: [json.dumps(line) for line in lines], repeats=1)
    detail = f"{len(lines) / tracing:,.0f} lines a second, the run included"
    yield Figure("JSON Lines of changing-both", tracing / dumping, "times json.dumps alone", at_most=1, detail=detail)

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "trace.html")
        detail = f"written in {seconds(lambda: write_trace(scenario, file), repeats=1):.1f} s"
        yield Figure("the page for changing-both", file.stat().st_size / 1e6, "MB", at_most=5, detail=detail)
        with opened(file) as page:
            page.wait_for_selector("#air tr")
            zooming, stepping = (page.evaluate(REDRAW, keys * 10) for keys in (["+", "0"], ["ArrowRight"]))
        yield Figure("drawing 10^5 slots", zooming, "ms", detail=f"and {stepping:.1f} ms to move the cursor")
