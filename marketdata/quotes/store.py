"""A quote file's rows, checked and in time order, in a temporary file.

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
from itertools import islice
from typing import IO, Final

# Time, the row's place in the file, symbol and market numbers, bid, bid size, ask, ask size.
Row = tuple[int, int, int, int, int, int, int, int]
ROW: Final = struct.Struct(">QQIHQIQI")  # big-endian, so that packed rows sort by time and place

LOT: Final = 100  # the shares that are stored for each round lot in a file
RUN_ROWS: Final = 32_768  # sorted in memory at once
MERGE_WIDTH: Final = 64  # runs merged at once
_BLOCK_ROWS: Final = 512

_Run = tuple[int, int]  # first row, and the row after the last


class QuoteStore:
    def __init__(
        self, path: str, rows: Iterable[bytes], symbols: list[str], markets: list[str]
    ) -> None:
        """`symbols` and `markets` name the rows' numbers, and may grow while `rows` is read."""
        self.path, self.symbols, self.markets = path, symbols, markets
        self.checksum = 0
        self.in_order = True
        self.lots_until_ns = 0  # rows before this time were in round lots
        file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            runs = self._write_runs(iter(rows), file)
            while len(runs) > 1:
                file, runs = _merge(file, runs)
        except BaseException:
            file.close()
            raise
        self._file = file
        weakref.finalize(self, file.close)
        self.rows = runs[0][1] if runs else 0
        self.first_ns = self._time_at(0) if runs else 0
        self.last_ns = self._time_at(self.rows - 1) if runs else 0

    def read(self, first: int = 0) -> Iterator[Row]:
        for block in _blocks(self._file, (first, self.rows)):
            yield from ROW.iter_unpack(block)

    def rows_through(self, time_ns: int) -> int:
        """How many rows have this time or an earlier one."""
        return bisect_right(range(self.rows), time_ns, key=self._time_at)

    def _time_at(self, row: int) -> int:
        self._file.seek(row * ROW.size)
        return int.from_bytes(self._file.read(8), "big")

    def _write_runs(self, rows: Iterator[bytes], file: IO[bytes]) -> list[_Run]:
        runs: list[_Run] = []
        count, last = 0, b""
        while found := list(islice(rows, RUN_ROWS)):
            chunk = sorted(found)
            self.in_order = self.in_order and chunk[0] > last and chunk == found
            first = runs.pop()[0] if runs and chunk[0] > last else count
            count, last = count + len(chunk), chunk[-1]
            runs.append((first, count))
            data = b"".join(chunk)
            self.checksum = zlib.crc32(data, self.checksum)
            file.write(data)
        return runs


def _blocks(file: IO[bytes], run: _Run) -> Iterator[bytes]:
    for first in range(*run, _BLOCK_ROWS):
        file.seek(first * ROW.size)
        yield file.read(min(_BLOCK_ROWS, run[1] - first) * ROW.size)


def _packed(file: IO[bytes], run: _Run) -> Iterator[bytes]:
    size = ROW.size
    for block in _blocks(file, run):
        yield from [block[at : at + size] for at in range(0, len(block), size)]


def _merge(source: IO[bytes], runs: list[_Run]) -> tuple[IO[bytes], list[_Run]]:
    """One pass of the merge, into a new file. Closes the old one."""
    target = tempfile.TemporaryFile()  # noqa: SIM115
    groups = [runs[at : at + MERGE_WIDTH] for at in range(0, len(runs), MERGE_WIDTH)]
    with source:
        for group in groups:
            target.writelines(heapq.merge(*(_packed(source, run) for run in group)))
    return target, [(group[0][0], group[-1][1]) for group in groups]
