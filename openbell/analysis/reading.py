"""A data folder's batches, with only the parts that a reader asks for. Nothing is written."""

import mmap
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from pathlib import Path
from typing import Final, NamedTuple

from msgspec import Raw, msgpack

from openbell.journal.format import HEADER, SNAPSHOT, Header
from openbell.journal.frames import HEAD_BYTES, Frame, Torn, read_frames
from openbell.journal.reader import decoding
from openbell.journal.rows import BY_CLASS, Row, loaded
from openbell.journal.schema import Batch, decode_row
from openbell.journal.segments import Segment, check_reaches, require_segments
from openbell.journal.version_1 import Version1
from openbell.venue.inputs import Begin, Reset
from openbell.venue.saving import VenueChanges

Mapped = bytes | mmap.mmap
Progress = Callable[[int, int], None]  # the bytes read, and the bytes in all

_TELL_EVERY_BYTES: Final = 1 << 18
_split: Final = msgpack.Decoder(list[Raw]).decode


def _at(kind: type, *names: str) -> list[int]:
    return [BY_CLASS[kind].names.index(name) + 1 for name in names]


_UNUSED_OF_VENUE: Final = _at(VenueChanges, "engines", "background")
_UNUSED: Final = _at(Batch, "feed", "faults", "other_feeds")
_SESSIONS: Final = _at(Batch, "gateway")


class Place(NamedTuple):
    """Where a batch is: its segment's index among those that the folder has, and its offset."""

    segment: int
    offset: int


class Read(NamedTuple):
    place: Place
    end: int  # the offset of the next batch
    header: Header
    batch: Batch


class Ending(NamedTuple):
    """Where a batch left the clock and the OrderIDs."""

    time_ns: int
    last_order_id: int


FIRST: Final = Place(0, 0)


class Folder:
    """The journal as far as it reached when this was made. Its venue may still be running."""

    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        self.path = path
        self.segments = require_segments(path)
        self.sizes = [each.length or each.path.stat().st_size for each in self.segments]
        self.progress = progress

    def up_to(self, segment: int, end: int) -> "Folder":
        """The same journal, as if it stopped at this offset of the segment with this index."""
        part = copy(self)
        part.segments, part.sizes = self.segments[: segment + 1], [*self.sizes[:segment], end]
        part.progress = None
        return part

    def batches(
        self, start: Place = FIRST, *, sessions: bool = False, stop: int | None = None,
        only: Callable[[Frame], bool] | None = None,
    ) -> Iterator[Read]:  # fmt: skip
        """From the snapshot at `start`, up to the segment `stop`.

        The changes to the engines, the feed and the faults are left out, and so are those to the
        FIX sessions, unless they are asked for. `only` saves decoding the batches that it
        refuses, except in version 1, whose batches depend on those before them.
        """
        unused = _UNUSED if sessions else _UNUSED + _SESSIONS
        for index in range(start.segment, len(self.segments) if stop is None else stop):
            segment = self.segments[index]
            old = _translator(segment)
            for frame in self.frames(index, start.offset if index == start.segment else 0):
                if only is not None and old is None and not only(frame):
                    continue
                end = frame.offset + HEAD_BYTES + len(frame.payload)
                batch = _decoded(segment, frame, old, unused)
                yield Read(Place(index, frame.offset), end, segment.header, batch)

    def frames(self, index: int, start: int = 0) -> Iterator[Frame]:
        """A segment's batches, undecoded. A torn last record is left out, as a restart drops it."""
        segment, before, told = self.segments[index], sum(self.sizes[:index]), -_TELL_EVERY_BYTES
        try:
            for frame in read_frames(segment.path, start, self.sizes[index]):
                if self.progress is not None and frame.offset - told >= _TELL_EVERY_BYTES:
                    told = frame.offset
                    self.progress(before + told, sum(self.sizes))
                if frame.kind != HEADER:
                    yield frame
        except Torn as torn:
            if segment.length is not None:
                raise
            check_reaches(segment, torn.offset)

    def ending(self, index: int, frame: Frame) -> Ending:
        """Without decoding the rest of the batch."""
        fields = _split(frame.payload)
        if self.segments[index].header.version > 1:
            fields = _split(fields[1])[1:]
        return Ending(msgpack.decode(fields[0]), msgpack.decode(fields[1]))

    def last_run(self) -> Place:
        """The snapshot with which the last run began, or else the oldest that is kept."""
        for index in reversed(range(len(self.segments))):
            offsets = [frame.offset for frame in self.frames(index) if frame.kind == SNAPSHOT]
            for offset in reversed(offsets):
                with suppress(StopIteration):
                    if begins_run(next(self.batches(Place(index, offset))).batch):
                        return Place(index, offset)
        return FIRST


@contextmanager
def mapped(path: Path) -> Iterator[Mapped]:
    """A file that is missing has no bytes."""
    data = None
    with suppress(OSError, ValueError), path.open("rb") as file:  # ValueError: it is empty
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        yield b"" if data is None else data
    finally:
        if data is not None:
            data.close()


def begins_run(batch: Batch) -> bool:
    if batch.snapshot is None:
        return False
    return any(isinstance(entry, (Begin, Reset)) for entry in batch.venue.entries)


def _translator(segment: Segment) -> Version1 | None:
    header = segment.header
    return Version1(header.config["venue"]["rulebook"]) if header.version == 1 else None


def _decoded(segment: Segment, frame: Frame, old: Version1 | None, unused: list[int]) -> Batch:
    with decoding(segment.path, frame):
        row: Row = decode_row(frame.payload)
        if old is not None:
            row = old.batch(row)
        _leave_out(row, unused)
        _leave_out(row[1], _UNUSED_OF_VENUE)
        batch: Batch = loaded(row)
        return batch


def _leave_out(row: Row, places: list[int]) -> None:
    for at in places:
        if at < len(row):
            row[at] = None
