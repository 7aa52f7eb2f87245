"""A file's rows, checked and in time order, in temporary files.

Files come sorted by symbol, or nearly by time, and may be larger than memory. One pass writes
sorted runs, and an external merge joins them. Replay then reads the result from any row on.
"""

import heapq
import struct
import tempfile
import weakref
import zlib
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, Final, Generic, TypeVar

from marketdata.quotes.events import EVENT, Event

# Time, the row's place in the file, symbol and market numbers, bid, bid size, ask, ask size.
Row = tuple[int, int, int, int, int, int, int, int]
ROW: Final = struct.Struct(">QQIHQIQI")  # big-endian, so that packed rows sort by time and place

LOT: Final = 100  # the shares that are stored for each round lot in a file
RUN_ROWS: Final = 32_768  # sorted in memory at once
MERGE_WIDTH: Final = 64  # runs merged at once
_BLOCK_ROWS: Final = 512

_Run = tuple[int, int]  # first row, and the row after the last
R = TypeVar("R")


class SortedRows(Generic[R]):
    """Rows of one layout, which begins with the time. `add` them all, `finish`, and then read."""

    def __init__(self, layout: struct.Struct) -> None:
        self.checksum = 0
        self.in_order = True
        self.rows = self.first_ns = self.last_ns = 0
        self._layout = layout
        self._waiting: list[bytes] = []
        self._runs: list[_Run] = []
        self._last = b""
        self._file = self._new_file()

    def add(self, rows: list[bytes]) -> None:
        self._waiting += rows
        while len(self._waiting) >= RUN_ROWS:
            self._write_run()

    def finish(self) -> None:
        if self._waiting:
            self._write_run()
        while len(self._runs) > 1:
            self._merge()
        if self.rows:
            self.first_ns, self.last_ns = self._time_at(0), self._time_at(self.rows - 1)

    def read(self, first: int = 0) -> Iterator[R]:
        blocks = self._blocks(self._file, (first, self.rows))
        return chain.from_iterable(map(self._layout.iter_unpack, blocks))  # type: ignore[arg-type]

    def rows_through(self, time_ns: int) -> int:
        """How many rows have this time or an earlier one."""
        return bisect_right(range(self.rows), time_ns, key=self._time_at)

    def _new_file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def _time_at(self, row: int) -> int:
        self._file.seek(row * self._layout.size)
        return int.from_bytes(self._file.read(8), "big")

    def _write_run(self) -> None:
        found, self._waiting = self._waiting[:RUN_ROWS], self._waiting[RUN_ROWS:]
        chunk, runs = sorted(found), self._runs
        follows = chunk[0] > self._last
        self.in_order = self.in_order and follows and chunk == found
        first = runs.pop()[0] if runs and follows else self.rows
        self.rows, self._last = self.rows + len(chunk), chunk[-1]
        runs.append((first, self.rows))
        data = b"".join(chunk)
        self.checksum = zlib.crc32(data, self.checksum)
        self._file.write(data)

    def _blocks(self, file: IO[bytes], run: _Run) -> Iterator[bytes]:
        size = self._layout.size
        for first in range(*run, _BLOCK_ROWS):
            file.seek(first * size)
            yield file.read(min(_BLOCK_ROWS, run[1] - first) * size)

    def _packed(self, file: IO[bytes], run: _Run) -> Iterator[bytes]:
        size = self._layout.size
        for block in self._blocks(file, run):
            yield from [block[at : at + size] for at in range(0, len(block), size)]

    def _merge(self) -> None:
        """One pass of the merge, into a new file."""
        source, self._file, runs = self._file, self._new_file(), self._runs
        groups = [runs[at : at + MERGE_WIDTH] for at in range(0, len(runs), MERGE_WIDTH)]
        with source:
            for group in groups:
                self._file.writelines(heapq.merge(*(self._packed(source, run) for run in group)))
        self._runs = [(group[0][0], group[-1][1]) for group in groups]


class QuoteStore(SortedRows[Row]):
    """A file's quotes, with its trades and book changes beside them in `events`."""

    def __init__(
        self, path: str, rows: Iterable[bytes], symbols: list[str], markets: list[str]
    ) -> None:
        """Each row is packed by ROW or by EVENT, which differ in length.

        `symbols` and `markets` name the rows' numbers, and may grow while `rows` is read.
        """
        super().__init__(ROW)
        self.path, self.symbols, self.markets = path, symbols, markets
        self.lots_until_ns = 0  # quotes before this time were in round lots
        self.events: SortedRows[Event] = SortedRows(EVENT)
        source, size = iter(rows), ROW.size
        while found := list(islice(source, RUN_ROWS)):
            if sum(map(len, found)) != len(found) * size:
                self.events.add([row for row in found if len(row) != size])
                found = [row for row in found if len(row) == size]
            self.add(found)
        self.finish()
        self.events.finish()
