"""A session's sent messages, kept for resending: the latest in memory, the rest in a file.

The journal holds each message before it is sent, so the file can be written behind. A snapshot
lists the file's chunks, and a restore writes again whatever came after them.
"""

import os
import re
from bisect import bisect_left
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import IO, Final
from zlib import crc32

from msgspec.structs import replace

from gateway.session.saving import Chunk
from openbell.model.framing import split_sent

CHUNK_BYTES: Final = 32_768
SPILL_BYTES: Final = 4 * CHUNK_BYTES  # in memory at most, so that few batches wait for the file
SUFFIX: Final = ".sent"


class StoreDamaged(ValueError):
    pass


def file_stem(comp_id: str) -> str:
    """A file name that is safe, and unique even where the file system ignores case."""
    if re.fullmatch(r"[A-Z0-9_]+", comp_id):
        return f"session-{comp_id}"
    return f"session-x-{comp_id.encode('latin-1').hex()}"


def open_to_write(path: Path, mode: str) -> IO[bytes]:
    """Makes the folder too, if it is missing."""
    try:
        return path.open(mode)
    except FileNotFoundError:
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open(mode)


class MessageStore:
    __slots__ = (
        "_bytes",
        "_end",
        "_folder",
        "_forgot_from",
        "_handed_over",
        "_obsolete",
        "_path",
        "_seqs",
        "_stem",
        "_tail",
        "_unsynced",
        "chunks",
        "generation",
    )

    def __init__(self, folder: Path, comp_id: str) -> None:
        self._folder = self._path = folder
        self._stem = file_stem(comp_id)
        self.generation = 0  # each fresh start has a file of its own
        self.chunks: list[Chunk] = []
        self._end = 0
        self._tail: list[bytes] = []
        self._seqs: list[int] = []
        self._bytes = 0
        self._handed_over = 0  # how much of the tail the journal has
        self._forgot_from = 0
        self._obsolete: list[Path] = []
        self._unsynced = False

    def path(self) -> Path:
        name = f"{self._stem}.{self.generation}{SUFFIX}"
        if self._path.name != name:
            self._path = self._folder / name
        return self._path

    def add(self, seq: int, raw: bytes) -> None:
        self._tail.append(raw)
        self._seqs.append(seq)
        self._bytes += len(raw)

    def forget_from(self, seq: int) -> None:
        keep = bisect_left(self._seqs, seq)
        del self._tail[keep:], self._seqs[keep:]
        self._bytes = sum(map(len, self._tail))
        self._handed_over = min(self._handed_over, keep)
        self._forgot_from = min(self._forgot_from or seq, seq)
        self.chunks = [
            replace(chunk, last_seq=min(chunk.last_seq, seq - 1))
            for chunk in self.chunks
            if chunk.first_seq < seq
        ]
        if self._end and not self.chunks:
            self._obsolete.append(self.path())
            self.generation += 1
            self._end = 0

    def read_from(self, seq: int) -> list[tuple[int, bytes]]:
        """Up to a chunk of the messages from this number on. None are left if it is empty."""
        first = bisect_left(self.chunks, seq, key=attrgetter("last_seq"))
        for at in range(first, len(self.chunks)):
            chunk = self.chunks[at]
            found = [pair for pair in self._read(chunk) if seq <= pair[0] <= chunk.last_seq]
            if found:
                return found
        start = bisect_left(self._seqs, seq)
        stop = self._chunk_end(start)
        return list(zip(self._seqs[start:stop], self._tail[start:stop], strict=True))

    def _read(self, chunk: Chunk) -> list[tuple[int, bytes]]:
        try:
            with self.path().open("rb") as file:
                file.seek(chunk.offset)
                data = file.read(chunk.length)
        except OSError as error:
            raise StoreDamaged(f"{self.path()} cannot be read: {error.strerror}") from None
        if crc32(data) != chunk.crc:
            raise StoreDamaged(f"{self.path()} is damaged at byte {chunk.offset}")
        return split_sent(data)

    def _chunk_end(self, start: int) -> int:
        size, stop = 0, start
        while stop < len(self._tail) and size < CHUNK_BYTES:
            size += len(self._tail[stop])
            stop += 1
        return stop

    def changes(self) -> tuple[int, bytes]:
        """The number from which messages were forgotten in this batch, and the new ones."""
        forgot, sent = self._forgot_from, b"".join(self._tail[self._handed_over :])
        self._forgot_from, self._handed_over = 0, len(self._tail)
        return forgot, sent

    def settle(self) -> None:
        """Called once the journal has the batch. After an OSError nothing is lost."""
        self._forgot_from, self._handed_over = 0, len(self._tail)
        while self._obsolete:
            with suppress(OSError):
                self._obsolete.pop().unlink()
        if self._bytes >= SPILL_BYTES:
            self._spill()

    def _spill(self) -> None:
        chunks, start, end = [], 0, self._end
        with open_to_write(self.path(), "r+b" if end else "wb") as file:
            file.seek(end)
            while start < len(self._tail):
                stop = self._chunk_end(start)
                data = b"".join(self._tail[start:stop])
                file.write(data)
                seqs = self._seqs
                chunks.append(Chunk(seqs[start], seqs[stop - 1], end, len(data), crc32(data)))
                start, end = stop, end + len(data)
        self.chunks += chunks
        self._tail, self._seqs = [], []
        self._end, self._bytes, self._handed_over, self._unsynced = end, 0, 0, True

    def sync(self) -> None:
        if self._unsynced and self.chunks:
            with self.path().open("r+b") as file:
                os.fsync(file.fileno())
        self._unsynced = False

    def tail(self) -> bytes:
        return b"".join(self._tail)

    def adopt(self, generation: int, chunks: list[Chunk]) -> None:
        self.generation, self.chunks = generation, list(chunks)
        self._end = chunks[-1].offset + chunks[-1].length if chunks else 0

    def replay(self, forget_from: int, sent: bytes) -> None:
        if forget_from:
            self.forget_from(forget_from)
        for seq, raw in split_sent(sent):
            self.add(seq, raw)
        self._forgot_from, self._handed_over = 0, len(self._tail)

    def verify(self) -> None:
        """The last chunk shows that the file is there and whole. Each read checks its own."""
        if self.chunks:
            self._read(self.chunks[-1])
