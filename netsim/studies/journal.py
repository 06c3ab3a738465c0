"""The journal: runs are appended to it as they finish, and stay until they are in the Parquet file.

A line is a checksum and a JSON object. One that was cut short or damaged is passed over, and its run is done again.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from netsim.results.measure import RunResult

FILE_NAME = "journal.log"


def line_of(case: str, run: RunResult) -> bytes:
    record = {
        "case": case,
        "run": run.run,
        "metrics": run.metrics,
        "regret_parts": [[*key, part] for key, part in run.regret_parts.items()],
        "throughput_by_group": run.throughput_by_group,
        "markers": run.markers,
        "fingerprint": run.fingerprint,
        "optimum_is_exact": run.optimum_is_exact,
        "curve": base64.b64encode(run.curve.astype("<f8").tobytes()).decode(),
    }
    content = json.dumps(record, default=lambda number: number.item()).encode()
    return b"%08x %s\n" % (zlib.crc32(content), content)


def sound_lines(file: BinaryIO) -> Iterator[tuple[int, str, RunResult]]:
    """The offset, case and run of each line that is whole."""
    offset = 0
    for line in file:
        if line.endswith(b"\n") and line[:8] == b"%08x" % zlib.crc32(line[9:-1]):
            record = json.loads(line[9:])
            yield offset, record["case"], _run_of(record)
        offset += len(line)


def run_at(file: BinaryIO, offset: int) -> RunResult:
    file.seek(offset)
    return _run_of(json.loads(file.readline()[9:]))


def _run_of(record: dict[str, Any]) -> RunResult:
    return RunResult(
        record["run"],
        record["metrics"],
        {(phase, cause): part for phase, cause, part in record["regret_parts"]},
        record["throughput_by_group"],
        np.frombuffer(base64.b64decode(record["curve"]), "<f8"),
        tuple((slot, kind) for slot, kind in record["markers"]),
        record["fingerprint"],
        record["optimum_is_exact"],
    )
