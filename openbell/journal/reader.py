"""Reads batches from a journal: in order for a restart or a replay, or by position."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

import msgspec
from msgspec import Raw

from exchange.events import OrderEvent
from gateway.session.store import StoreDamaged
from openbell.journal.format import HEADER, OFFSET_BITS
from openbell.journal.frames import Damaged, Frame, Torn, read_frames
from openbell.journal.rows import BY_CLASS, Row, loaded
from openbell.journal.schema import OUTCOME, Batch, decode, decode_row
from openbell.journal.segments import Segment, check_reaches, segment_path
from openbell.journal.version_1 import Version1
from openbell.venue.saving import VenueChanges

_MOST_CACHED: Final = 16  # batches whose events stay decoded
_split: Final = msgspec.msgpack.Decoder(list[Raw]).decode


def read_batches(segment: Segment, start: int = 0) -> Iterator[tuple[int, Batch]]:
    """From the snapshot at `start`, each after its position; 0 for a batch of version 1.

    A venue may be writing the last segment, so a record in the making is left out.
    """
    header = segment.header
    old = Version1(header.config["venue"]["rulebook"]) if header.version == 1 else None
    try:
        for frame in read_frames(segment.path, start, segment.length):
            if frame.kind != HEADER:
                with decoding(segment.path, frame):
                    row = decode_row(frame.payload)
                    batch = loaded(old.batch(row) if old else row)
                yield 0 if old else header.segment << OFFSET_BITS | frame.offset, batch
    except Torn as torn:
        if segment.length is not None:
            raise
        check_reaches(segment, torn.offset)


@contextmanager
def decoding(path: Path, frame: Frame) -> Iterator[None]:
    try:
        yield
    except (msgspec.DecodeError, LookupError, TypeError, ValueError) as error:
        problem = f"this release cannot read a record ({error!r})"
        raise Damaged(path, frame.offset, problem) from None


class Reader:
    """Finds the events of finished orders, and sent messages, in the batches that hold them."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._events: dict[int, list[Row]] = {}  # by position, the least recently read first

    def event(self, position: int, number: int) -> OrderEvent:
        rows = self._events.pop(position, None)
        if rows is None:
            venue = _field(next(self._frames(position)).payload, Batch, "venue")
            entries = decode_row(_field(venue, VenueChanges, "entries"))[1:]
            rows = [event for entry in entries if entry[0] == OUTCOME for event in entry[2][1:]]
            if len(self._events) >= _MOST_CACHED:
                del self._events[next(iter(self._events))]
        self._events[position] = rows
        event: OrderEvent = loaded(rows[number])
        return event

    def sent(self, comp_id: str, first: int, last: int) -> bytes:
        """A session's messages in the batches from one position to another, in one segment."""
        parts, start = [], first >> OFFSET_BITS << OFFSET_BITS
        try:
            for frame in self._frames(first):
                changes = decode(_field(frame.payload, Batch, "gateway"))
                if changes is not None:
                    parts += [each.sent for each in changes.sessions if each.comp_id == comp_id]
                if start + frame.offset >= last:
                    break
        except Damaged as error:
            raise StoreDamaged(str(error)) from None
        return b"".join(parts)

    def check(self, position: int) -> None:
        """Raises Damaged if the batch's segment is gone."""
        next(self._frames(position))

    def _frames(self, position: int) -> Iterator[Frame]:
        number, offset = divmod(position, 1 << OFFSET_BITS)
        path = segment_path(self._folder, number)
        try:
            yield from (frame for frame in read_frames(path, offset) if frame.kind != HEADER)
        except OSError as error:
            problem = "the file is missing" if not path.exists() else str(error.strerror)
            raise Damaged(path, 0, problem) from None
        raise Damaged(path, offset, "the file ends too soon")


def _field(row: bytes | Raw, kind: type, name: str) -> Raw:
    """One field of a stored value, with the others left undecoded."""
    fields, at = _split(row), BY_CLASS[kind].names.index(name) + 1
    return fields[at] if at < len(fields) else Raw(msgspec.msgpack.encode(None))
