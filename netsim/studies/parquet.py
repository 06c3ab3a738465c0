"""`runs.parquet`: a row for each run, read and written a few hundred rows at a time."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from netsim.errors import InputError
from netsim.results.measure import RunResult
from netsim.studies.manifest import FORMAT_VERSION, Manifest
from netsim.studies.values import as_column

FILE_NAME = "runs.parquet"
_GROUP_ROWS = 500
_DETAILS = ("run", "regret_is_bound", "fingerprint", "regret_parts", "throughput_by_group", "markers")


def case_columns(manifest: Manifest) -> dict[str, list[Any]]:
    """The columns that are the same for all runs of a case, with a value for each case."""
    cases = manifest.cases
    return {
        **{key: as_column([case.point[key] for case in cases]) for key in manifest.keys},
        "protocol": [case.protocol for case in cases],
        **{key: as_column([case.scenario[key] for case in cases]) for key in ("seed", "slots")},
    }


def write_rows(
    path: Path, manifest: Manifest, whole: Mapping[str, bool], rows: Iterable[tuple[int, RunResult]]
) -> None:
    """`rows` are runs with the position of their case. `whole` says of each metric whether it is a count."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    ids = [case.id for case in manifest.cases]
    labels = pa.table({"case": ids, **case_columns(manifest)})
    text, count, number = pa.string(), pa.int64(), pa.float64()
    measured = {
        "run": count,
        **{name: count if is_whole else number for name, is_whole in whole.items()},
        "regret_is_bound": pa.bool_(),
        "fingerprint": text,
        "regret_parts": pa.list_(pa.struct({"phase": text, "cause": text, "regret": number})),
        "throughput_by_group": pa.list_(pa.struct({"group": text, "throughput": number})),
        "markers": pa.list_(pa.struct({"slot": count, "kind": text})),
        "curve": pa.list_(number),
    }
    about = json.dumps({"format_version": FORMAT_VERSION, "metrics": list(whole)})
    schema = pa.schema([*labels.schema, *measured.items()], {"netsim": about})
    remaining = iter(rows)
    options = {"compression": "zstd", "use_dictionary": labels.column_names, "write_page_checksum": True}
    with path.open("wb") as file, pq.ParquetWriter(file, schema, **options) as writer:
        while group := list(islice(remaining, _GROUP_ROWS)):
            places, runs = zip(*group, strict=True)
            cells = [_cells(run, whole) for run in runs]
            columns = [pa.array([row[name] for row in cells], kind) for name, kind in measured.items()]
            writer.write_table(pa.table([*labels.take(list(places)).columns, *columns], schema=schema))


def _cells(run: RunResult, metrics: Iterable[str]) -> dict[str, Any]:
    return {
        "run": run.run,
        **{name: run.metrics.get(name, math.nan) for name in metrics},
        "regret_is_bound": not run.optimum_is_exact,
        "fingerprint": run.fingerprint,
        "regret_parts": [(*key, part) for key, part in run.regret_parts.items()],
        "throughput_by_group": list(run.throughput_by_group.items()),
        "markers": run.markers,
        "curve": run.curve,
    }


class Rows:
    """Reads runs by row number, quickly if they come in order. It keeps the file open, so a rewrite does no harm."""

    def __init__(self, path: Path) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self._path = path
        with self._reading():
            self._file = pq.ParquetFile(path, page_checksum_verification=True)
            schema, layout = self._file.schema_arrow, self._file.metadata
            names = json.loads((schema.metadata or {})[b"netsim"])["metrics"]
            self.whole = {name: pa.types.is_integer(schema.field(name).type) for name in names}
        self._starts = np.cumsum([0, *(layout.row_group(group).num_rows for group in range(layout.num_row_groups))])
        self._held: list[RunResult] = []
        self._first_held = 0

    def index(self) -> Iterator[tuple[str, int]]:
        """Each row's case and run number."""
        with self._reading():
            for group in range(len(self._starts) - 1):
                table = self._file.read_row_group(group, ["case", "run"], use_threads=False)
                yield from zip(table["case"].to_pylist(), table["run"].to_pylist(), strict=True)

    def __getitem__(self, row: int) -> RunResult:
        if not 0 <= row - self._first_held < len(self._held):
            group = int(np.searchsorted(self._starts, row, side="right")) - 1
            with self._reading():
                self._held, self._first_held = self._read(group), int(self._starts[group])
        return self._held[row - self._first_held]

    def _read(self, group: int) -> list[RunResult]:
        table = self._file.read_row_group(group, [*_DETAILS, *self.whole, "curve"], use_threads=False)
        curves = table["curve"].combine_chunks()
        rows = table.drop_columns("curve").to_pylist()
        return [
            RunResult(
                row["run"],
                {name: row[name] for name in self.whole},
                {(part["phase"], part["cause"]): part["regret"] for part in row["regret_parts"]},
                {part["group"]: part["throughput"] for part in row["throughput_by_group"]},
                curve,
                tuple((marker["slot"], marker["kind"]) for marker in row["markers"]),
                row["fingerprint"],
                not row["regret_is_bound"],
            )
            for row, curve in zip(
                rows, np.split(curves.values.to_numpy(), curves.offsets.to_numpy()[1:-1]), strict=True
            )
        ]

    def close(self) -> None:
        self._file.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, KeyError) as error:
            raise InputError(
                f"{self._path} is damaged, or not netsim's ({error}). Restore it, or delete it to run the study again."
            ) from None
