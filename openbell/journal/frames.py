"""Files of checked records. docs/journal.md has the layout."""

import io
import mmap
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from openbell.errors import UserError
from openbell.journal.disk import Disk

MARK: Final = b"\xb0\xe1"
_HEAD: Final = struct.Struct("<2sBII")  # mark, kind, length, CRC-32 of the payload seeded by kind
HEAD_BYTES: Final = _HEAD.size


class Damaged(UserError):
    def __init__(self, path: Path, offset: int, problem: str) -> None:
        super().__init__(
            f"{path} is damaged at byte {offset}: {problem}. Nothing was changed. "
            "Put back a good copy of the folder, or use another data_dir to start afresh"
        )
        self.offset = offset


class Torn(Damaged):
    """A broken record with no whole one after it, as a crash in the middle of a write leaves."""


class Frame(NamedTuple):
    offset: int
    kind: int
    payload: bytes


def pack(kind: int, payload: bytes) -> bytes:
    return _HEAD.pack(MARK, kind, len(payload), crc32(payload, kind)) + payload


def write_all(file: io.RawIOBase, data: bytes, disk: Disk | None = None) -> None:
    """An unbuffered file may take only part of a write, as it does just before a disk is full.

    With a `disk`, it then waits for room.
    """
    done = 0
    while done < len(data):
        try:
            done += file.write(data[done:]) or 0
        except OSError:
            if disk is None:
                raise
            done += disk.when_there_is_room(partial(file.write, data[done:])) or 0


def read_frames(path: Path, start: int = 0, end: int | None = None) -> Iterator[Frame]:
    """Each record from `start` on. At the first broken one, raises Torn or Damaged."""
    with path.open("rb", buffering=1 << 16) as file:
        size = path.stat().st_size
        if end is not None and size < end:
            raise Damaged(path, size, f"the file should have {end} bytes")
        end = size if end is None else end
        offset = file.seek(start)
        while offset < end:
            head = file.read(HEAD_BYTES)
            if len(head) < HEAD_BYTES:
                break
            mark, kind, length, checksum = _HEAD.unpack(head)
            if mark != MARK or offset + HEAD_BYTES + length > end:
                break
            payload = file.read(length)
            if crc32(payload, kind) != checksum:
                break
            yield Frame(offset, kind, payload)
            offset += HEAD_BYTES + length
        if offset < end:
            with mmap.mmap(file.fileno(), end, access=mmap.ACCESS_READ) as data:
                whole = _whole_record_after(data, offset)
            if whole:
                raise Damaged(path, offset, "a record fails its checksum")
            raise Torn(path, offset, "its last record is incomplete")


def _whole_record_after(data: mmap.mmap, offset: int) -> bool:
    while 0 <= (offset := data.find(MARK, offset + 1)) <= len(data) - HEAD_BYTES:
        _, kind, length, checksum = _HEAD.unpack_from(data, offset)
        start = offset + HEAD_BYTES
        if length <= len(data) - start and crc32(data[start : start + length], kind) == checksum:
            return True
    return False
