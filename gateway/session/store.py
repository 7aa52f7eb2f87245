"""A session's sent messages, kept for resending.

A journal that keeps all its segments has each message already, so this store only notes which
batches they are in. Otherwise the latest are in memory and the rest in a file. That file can be
written late: a snapshot lists its chunks, and a restore writes again whatever came after them.
"""

import os
import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import IO, Final
from zlib import crc32

from gateway.session.saving import Chunk
from openbell.model.framing import split_sent

CHUNK_BYTES: Final = 32_768
SPILL_BYTES: Final = 4 * CHUNK_BYTES  # in memory at most, so that few batches wait for the file
SPAN_BYTES: Final = 1 << 20  # of the journal, that is read for one chunk
SUFFIX: Final = ".sent"

# Gives a session's messages in the journal's batches from one position to another.
ReadSent = Callable[[str, int, int], bytes]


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


def _read_chunk(chunk: Chunk, path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            file.seek(chunk.offset)
            data = file.read(chunk.length)
    except OSError as error:
        raise StoreDamaged(f"{path} cannot be read: {error.strerror}") from None
    if len(data) < chunk.length:
        wanted = chunk.offset + chunk.length
        raise StoreDamaged(f"{path} is cut short: it should have at least {wanted} bytes")
    if crc32(data) != chunk.crc:
        raise StoreDamaged(f"{path} is damaged at byte {chunk.offset}")
    return data


class MessageStore:
    def __init__(self, folder: Path, comp_id: str, read_sent: ReadSent | None = None) -> None:
        self._comp_id, self._read_sent = comp_id, read_sent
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
        self._may_extend = False  # the last chunk, with the next batch's messages
        self._unserved: list[tuple[int, bytes]] = []  # the rest of a large chunk, in a resend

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
        self.chunks = [chunk for chunk in self.chunks if chunk.first_seq < seq]
        if self.chunks:
            self.chunks[-1].last_seq = min(self.chunks[-1].last_seq, seq - 1)
        self._may_extend, self._unserved = False, []
        if self._end and not self._file_chunks():
            self._obsolete.append(self.path())
            self.generation += 1
            self._end = 0

    def read_from(self, seq: int) -> list[tuple[int, bytes]]:
        """Up to a chunk of the messages from this number on. None are left if it is empty."""
        if not (self._unserved and self._unserved[-1][0] == seq):
            self._unserved = self._first_from(seq)[::-1]
        found: list[tuple[int, bytes]] = []
        size = 0
        while self._unserved and size < CHUNK_BYTES:
            found.append(self._unserved.pop())
            size += len(found[-1][1])
        return found

    def _first_from(self, seq: int) -> list[tuple[int, bytes]]:
        first = bisect_left(self.chunks, seq, key=attrgetter("last_seq"))
        for at in range(first, len(self.chunks)):
            found = [pair for pair in self._read(self.chunks[at], self.path()) if pair[0] >= seq]
            if found:
                return found
        start = bisect_left(self._seqs, seq)
        return list(zip(self._seqs[start:], self._tail[start:], strict=True))

    def _read(self, chunk: Chunk, path: Path) -> list[tuple[int, bytes]]:
        if chunk.first_batch:
            assert self._read_sent is not None
            data = self._read_sent(self._comp_id, chunk.first_batch, chunk.last_batch)
        else:
            data = _read_chunk(chunk, path)
        return [pair for pair in split_sent(data) if pair[0] <= chunk.last_seq]

    def _file_chunks(self) -> list[Chunk]:
        return [chunk for chunk in self.chunks if not chunk.first_batch]

    def _chunk_end(self, start: int) -> int:
        size, stop = 0, start
        while stop < len(self._tail) and size < CHUNK_BYTES:
            size += len(self._tail[stop])
            stop += 1
        return stop

    def changes(self, batch: int) -> tuple[int, bytes]:
        """The number from which messages were forgotten in this batch, and the new ones.

        `batch` is the position at which the journal will keep them, or 0 if it will not.
        """
        forgot, sent = self._forgot_from, b"".join(self._tail[self._handed_over :])
        self._hand_over(batch)
        return forgot, sent

    def _hand_over(self, batch: int) -> None:
        # Chunks are in order, so earlier messages that are still in memory go to the file first.
        if batch and self._tail and not self._handed_over:
            last = self.chunks[-1] if self._may_extend else None
            if last is None or last.length >= CHUNK_BYTES or batch - last.first_batch > SPAN_BYTES:
                last = Chunk(self._seqs[0], 0, 0, 0, 0, batch)
                self.chunks.append(last)
            last.last_seq, last.last_batch = self._seqs[-1], batch
            last.length += self._bytes
            self._tail, self._seqs, self._bytes, self._may_extend = [], [], 0, True
        self._forgot_from, self._handed_over = 0, len(self._tail)

    def end_batch(self) -> None:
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
        self._may_extend = False
        self._tail, self._seqs = [], []
        self._end, self._bytes, self._handed_over, self._unsynced = end, 0, 0, True

    def sync(self) -> None:
        if self._unsynced and self._end:
            with self.path().open("r+b") as file:
                os.fsync(file.fileno())
        self._unsynced = False

    def tail(self) -> bytes:
        return b"".join(self._tail)

    def adopt(self, generation: int, chunks: list[Chunk]) -> None:
        self.generation, self.chunks = generation, list(chunks)
        self._end = max([0] + [chunk.offset + chunk.length for chunk in self._file_chunks()])

    def replay(self, forget_from: int, sent: bytes, batch: int) -> None:
        if forget_from:
            self.forget_from(forget_from)
        for seq, raw in split_sent(sent):
            self.add(seq, raw)
        self._hand_over(batch)

    def verify(self) -> None:
        """Raises StoreDamaged unless the file is whole, and the oldest segment there."""
        for chunk in [chunk for chunk in self.chunks if chunk.first_batch][:1]:
            self._read(chunk, self.path())
        for chunk in self._file_chunks():
            _read_chunk(chunk, self.path())

    def copy_from_journal(self) -> None:
        """Write every message to a new file, since the journal is to lose its old segments."""
        if len(self._file_chunks()) == len(self.chunks):
            return
        chunks, path = self.chunks, self.path()
        latest = list(zip(self._seqs, self._tail, strict=True))
        self.adopt(self.generation + 1, [])
        self._tail, self._seqs, self._bytes = [], [], 0
        for chunk in chunks:
            for seq, raw in self._read(chunk, path):
                self.add(seq, raw)
            self._spill()
        for seq, raw in latest:
            self.add(seq, raw)
        self._hand_over(0)
        self._obsolete.append(path)
