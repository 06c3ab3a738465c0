"""Reading ten times the measured data takes about ten times as long."""

import gzip
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from netsim.scenario.measured import DataSource, read_measurement
from tests.benchmarks.harness import Figure, seconds

ROWS = 20_000
START = datetime(2024, 1, 1)


def table(rows, random):
    yield "slot," + ",".join(f"channel{channel}" for channel in range(16))
    for slot, outcomes in enumerate(random.integers(2, size=(rows, 16)).tolist()):
        yield f"{slot},{','.join(map(str, outcomes))}"


def k7(rows, random):
    yield "datetime,src,dst,channel,mean_rssi,pdr,tx_count"
    for row, ratio in enumerate(random.random(rows).tolist()):
        time = START + timedelta(seconds=row // 10)
        yield f"{time.isoformat()},{row // 10 % 10},{10 + row % 10},{11 + row // 100 % 16},-70.5,{ratio:.2f},100"


def power(rows, random):
    for row, levels in enumerate(random.normal(-30, 4, (rows, 10)).tolist()):
        time, low = START + timedelta(seconds=row // 20), (800 + row % 20) * 10**6
        fields = f"{time:%Y-%m-%d, %H:%M:%S}, {low}, {low + 10**6}, 100000.00, 8"
        yield fields + "".join(f", {level:.2f}" for level in levels)


def reading(write, rows, pack, keys):
    """The seconds that it takes to read so many rows, and their megabytes unpacked."""
    content = "\n".join([*write(rows, np.random.default_rng(0)), ""]).encode()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data").write_bytes(gzip.compress(content, 1) if pack else content)
        return seconds(lambda: read_measurement(DataSource(file="data", **keys), Path(folder))), len(content) / 1e6


def figures():
    for name, write, pack, keys in (
        ("a table", table, False, {}),
        ("a gzipped K7 trace", k7, True, {}),
        ("a power sweep", power, False, {"threshold": 6}),
    ):
        (small, _), (large, megabytes) = (reading(write, rows, pack, keys) for rows in (ROWS, 10 * ROWS))
        detail = f"{small:.2f} s and {large:.2f} s, {megabytes / large:.0f} MB/s"
        yield Figure(f"ten times the rows of {name}", large / small, "times as long", at_most=13, detail=detail)
