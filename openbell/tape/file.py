"""One day's file of records, which all symbols share.

A symbol's records fill a series of extents, each twice the size of the one before. So a few offsets
find any of its prints, however long the day is. A record is written once and never moves.
"""

import io
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final

from openbell.tape.prints import RECORD_BYTES

TAPE_FILES: Final = "tape-*.bin"
FIRST_EXTENT: Final = 64  # records

Retry = Callable[[Callable[[], None]], None]  # repeats a write until the disk has room for it


class TapeDamaged(Exception):
    def __init__(self, path: Path | None, offset: int, problem: str) -> None:
        super().__init__(f"{path} is damaged at byte {offset}: {problem}")
        self.path = path
        self.offset = offset
        self.problem = problem


def _place(index: int) -> tuple[int, int, int]:
    """The extent that holds a symbol's record, the record's place there, and the extent's size."""
    extent = (index // FIRST_EXTENT + 1).bit_length() - 1
    size = FIRST_EXTENT << extent
    return extent, index + FIRST_EXTENT - size, size


class TapeFile:
    """Without a `folder`, the file is a temporary one that the system removes with the process."""

    def __init__(
        self, folder: Path | None, number: int, length: int = 0, retry: Retry | None = None
    ) -> None:
        self.number = number
        self.retry = retry
        self.path = None if folder is None else folder / f"tape-{number:06d}.bin"
        self.length = length  # to the end of the last extent
        self._file: io.FileIO | None = None

    def write(self, extents: list[int], first: int, records: bytes) -> None:
        """Write a symbol's records from the index `first` on, and add to its extents as needed."""
        if self.retry is None:
            self._write(extents, first, records)
        else:
            self.retry(partial(self._write, extents, first, records))

    def _write(self, extents: list[int], first: int, records: bytes) -> None:
        file, done = self._open(), 0
        while done < len(records):
            extent, at, size = _place(first + done // RECORD_BYTES)
            if extent == len(extents):
                extents.append(self.length)
                self.length += size * RECORD_BYTES
            end = min(len(records), done + (size - at) * RECORD_BYTES)
            file.seek(extents[extent] + at * RECORD_BYTES)
            while done < end:  # An unbuffered file may take only part of a write.
                done += file.write(records[done:end]) or 0

    def read(self, extents: list[int], first: int, end: int) -> bytes:
        parts: list[bytes] = []
        while first < end:
            extent, at, size = _place(first)
            count, offset = min(end - first, size - at), extents[extent] + at * RECORD_BYTES
            file = self._open()
            file.seek(offset)
            parts.append(file.read(count * RECORD_BYTES))
            if len(parts[-1]) < count * RECORD_BYTES:
                raise TapeDamaged(self.path, offset, "the file ends too soon")
            first += count
        return b"".join(parts)

    def sync(self) -> None:
        if self._file is not None:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _open(self) -> io.FileIO:
        if self._file is None:
            if self.path is None:
                with tempfile.TemporaryFile(prefix="openbell-") as temporary:
                    self._file = io.FileIO(os.dup(temporary.fileno()), "r+")
            elif self.length and not self.path.exists():
                raise TapeDamaged(self.path, 0, "the file is missing")
            else:
                self._file = io.FileIO(self.path, "r+" if self.length else "w+")
        return self._file
