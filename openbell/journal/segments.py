"""A data folder's journal files: finding, checking and reading them. Nothing here writes."""

from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

import msgspec

from openbell.errors import UserError
from openbell.journal.format import FORMAT, SNAPSHOT, VERSION, Header
from openbell.journal.frames import Damaged, Torn, read_frames

# A start checks every record of the newest segments, up to this many bytes, and the rest by length.
CHECKED_BYTES: Final = 2 << 30

# Each segment vouches for the one before it, so only this file can tell that the newest has gone
# or is cut short. It is brought up to date after so many bytes, and as many again may be torn off.
NEWEST: Final = "newest"
UNCOUNTED_BYTES: Final = 4096


class Segment(NamedTuple):
    path: Path
    header: Header
    length: int | None  # None for the last, whose end may be torn
    reached: int = 0  # the last was once at least so long


class Tail(NamedTuple):
    """The part of the last segment that a restart reads."""

    start: int  # its last snapshot
    end: int
    torn_bytes: int


def segment_path(folder: Path, number: int) -> Path:
    return folder / f"journal-{number:06d}.bin"


def segment_paths(folder: Path) -> list[Path]:
    found = [path for path in folder.glob("journal-*.bin") if path.stem[8:].isdigit()]
    return sorted(found, key=lambda path: int(path.stem[8:]))


def find_segments(folder: Path) -> list[Segment]:
    """In order. The oldest may have been removed, but no other."""
    newest, reached = _newest(folder)  # first, since a running venue writes it after the segment
    paths = segment_paths(folder)
    headers = [_header(path) for path in paths]
    segments = []
    for index, (path, header) in enumerate(zip(paths, headers, strict=True)):
        if path != segment_path(folder, header.segment):
            raise Damaged(path, 0, f"its header calls it segment {header.segment}")
        length = None
        if index + 1 < len(paths):
            if headers[index + 1].segment != header.segment + 1:
                raise Damaged(segment_path(folder, header.segment + 1), 0, "the file is missing")
            length = headers[index + 1].previous_bytes
            if (size := path.stat().st_size) < length:
                raise Damaged(path, size, f"the file should have {length} bytes")
        segments.append(Segment(path, header, length))
    if headers and headers[-1].segment < newest:
        raise Damaged(segment_path(folder, headers[-1].segment + 1), 0, "the file is missing")
    if headers and headers[-1].segment == newest:
        segments[-1] = segments[-1]._replace(reached=reached)
        check_reaches(segments[-1], paths[-1].stat().st_size)
    return segments


def check_reaches(segment: Segment, end: int) -> None:
    """Raises Damaged if the last segment has lost more than a torn record explains."""
    if end < segment.reached - UNCOUNTED_BYTES:
        raise Damaged(
            segment.path,
            end,
            f"it once had at least {segment.reached} bytes, so more than a torn record is lost "
            f"(to go on without them, delete the file `{NEWEST}`)",
        )


def require_segments(folder: Path) -> list[Segment]:
    """For a tool that reads a folder which the user has named."""
    if not folder.is_dir():
        raise UserError(f"{folder} is not a folder: give the venue's data_dir")
    segments = find_segments(folder)
    if not segments:
        raise UserError(f"{folder} holds no journal: give the venue's data_dir")
    return segments


def last_snapshot(path: Path) -> Tail:
    size = end = path.stat().st_size
    start = 0
    try:
        for frame in read_frames(path):
            if frame.kind == SNAPSHOT:
                start = frame.offset
    except Torn as torn:
        end = torn.offset
    if not start:  # a segment gets its name only once its first snapshot is whole
        raise Damaged(path, end, "its snapshot is broken")
    return Tail(start, end, size - end)


def check(segments: list[Segment]) -> Tail:
    """Raises Damaged for anything worse than a torn last record."""
    tail = last_snapshot(segments[-1].path)
    check_reaches(segments[-1], tail.end)
    checked = tail.end
    for segment in reversed(segments[:-1]):
        checked += segment.length or 0
        if checked > CHECKED_BYTES:
            break
        for _ in read_frames(segment.path, 0, segment.length):
            pass
    return tail


def newest_line(segment: int, length: int) -> bytes:
    """Of one width for a segment, since it is written in place."""
    text = b"%d %015d" % (segment, length)
    return b"%b %08x\n" % (text, crc32(text))


def _newest(folder: Path) -> tuple[int, int]:
    """Zeros if nothing says, as after a crash or a full disk at the moment of writing it."""
    try:
        line = (folder / NEWEST).read_bytes()
        if line.strip().isdigit():  # Earlier releases gave no length.
            return int(line), 0
        segment, length = map(int, line.split()[:2])
    except (OSError, ValueError):
        return 0, 0
    return (segment, length) if line == newest_line(segment, length) else (0, 0)


def _header(path: Path) -> Header:
    try:
        frame = next(read_frames(path))
        header = msgspec.json.decode(frame.payload, type=Header)
    except (StopIteration, Torn, msgspec.DecodeError):
        raise Damaged(path, 0, "it does not start with a journal's header") from None
    if header.format != FORMAT:
        raise Damaged(path, 0, "it does not start with a journal's header")
    if header.version > VERSION:
        raise UserError(
            f"{path} is in version {header.version} of the journal format, from openbell "
            f"{header.release}. This release reads up to version {VERSION}: upgrade openbell"
        )
    return header
