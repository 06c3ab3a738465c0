"""The runs in a study folder, wherever they are: in the Parquet file, or still in the journal."""

import os
import time
from array import array
from collections import defaultdict
from collections.abc import Iterator
from io import FileIO
from pathlib import Path
from typing import BinaryIO

from netsim.errors import InputError
from netsim.results.measure import RunResult
from netsim.studies import journal, parquet
from netsim.studies.files import replacing, writing
from netsim.studies.manifest import Manifest

_ABSENT = -1
_SYNC_SECONDS = 5


class _Places:
    """A row number or an offset for each run of each case, in eight bytes."""

    def __init__(self) -> None:
        self._places: defaultdict[str, array[int]] = defaultdict(lambda: array("q"))

    def get(self, case: str, run: int) -> int:
        places = self._places[case]
        return places[run] if run < len(places) else _ABSENT

    def put(self, case: str, run: int, place: int) -> None:
        places = self._places[case]
        places.extend([_ABSENT] * (run + 1 - len(places)))
        places[run] = place


class Store:
    """Anyone may read at any time. Only the holder of the folder's lock may `add` or `consolidate`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._journal_path = folder / journal.FILE_NAME
        self._appender: FileIO | None = None
        self._synced_at = time.monotonic()
        self._load()

    def _load(self) -> None:
        self._in_journal, self._in_table = _Places(), _Places()
        self._whole: dict[str, bool] = {}
        # The journal first: if a writer consolidates just now, its runs are then seen twice and not missed.
        self._journal = _opened(self._journal_path)
        path = self._folder / parquet.FILE_NAME
        self._table = parquet.Rows(path) if path.exists() else None
        if self._table:
            self._whole = dict(self._table.whole)
            for row, (case, number) in enumerate(self._table.index()):
                self._in_table.put(case, number, row)
        for offset, case, run in journal.sound_lines(self._journal) if self._journal else ():
            self._note(case, run, offset)

    def _note(self, case: str, run: RunResult, offset: int) -> None:
        known = bool(self._whole)
        for name in (*run.metrics, *(self._whole.keys() - run.metrics.keys())):
            self._whole[name] = self._whole.get(name, not known) and isinstance(run.metrics.get(name), int)
        self._in_journal.put(case, run.run, offset)

    def has(self, case: str, run: int) -> bool:
        return self._in_table.get(case, run) != _ABSENT or self._in_journal.get(case, run) != _ABSENT

    def runs_of(self, case: str, count: int) -> Iterator[RunResult]:
        """Those of the first `count` runs that have finished, in order."""
        for run in range(count):
            if self._table and (row := self._in_table.get(case, run)) != _ABSENT:
                yield self._table[row]
            elif self._journal and (offset := self._in_journal.get(case, run)) != _ABSENT:
                yield journal.run_at(self._journal, offset)

    def add(self, case: str, run: RunResult) -> None:
        """Once this returns, the run outlives the process. It outlives a power cut some seconds later."""
        with writing(self._journal_path):
            if self._appender is None:
                self._appender = self._journal_path.open("ab", buffering=0)
                self._journal = self._journal or _opened(self._journal_path)
                if self._appender.tell():
                    self._appender.write(b"\n")  # ends a line that was cut short
            offset, line = self._appender.tell(), journal.line_of(case, run)
            while line:
                line = line[self._appender.write(line) :]
            if time.monotonic() > self._synced_at + _SYNC_SECONDS:
                os.fsync(self._appender.fileno())
                self._synced_at = time.monotonic()
        self._note(case, run, offset)

    def consolidate(self, manifest: Manifest) -> None:
        """Move the journal's runs into the Parquet file, which has them in the order of the manifest's cases."""
        if self._journal is None:
            return
        cases = enumerate(manifest.cases)
        rows = ((place, run) for place, case in cases for run in self.runs_of(case.id, case.runs))
        with replacing(self._folder / parquet.FILE_NAME) as partial:
            parquet.write_rows(partial, manifest, self._whole, rows)
            self.close()  # Windows replaces no file that is open
        with writing(self._journal_path):
            self._journal_path.unlink()
        self._load()

    def close(self) -> None:
        for file in (self._appender, self._journal, self._table):
            if file:
                file.close()
        self._appender = self._journal = self._table = None


def _opened(path: Path) -> BinaryIO | None:
    try:
        return path.open("rb")
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
