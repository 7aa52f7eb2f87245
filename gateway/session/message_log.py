"""A session's message log: a file, and its latest lines in memory.

Passwords reach neither, and both show control characters escaped.
"""

from pathlib import Path
from typing import Final

from gateway.session.store import file_stem, open_to_write
from gateway.session.views import LoggedMessage
from gateway.wire.masking import escaped, has_controls
from gateway.wire.timestamps import in_millis
from openbell.model.durations import MILLISECOND

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"
RECENT: Final = 200
# Lines are written while they are still in the processor's cache. But a client that sends one
# request at a time waits for each write, so its lines are written less often.
_MOST_UNWRITTEN: Final = 1000
_MOST_UNWRITTEN_SINGLY: Final = 4000
_FEW_LINES: Final = 4  # under one heading
_LONGEST_RECENT: Final = 4096


class Heading:
    """When a line was logged, and its direction. The lines of one batch share theirs."""

    def __init__(self, time_ns: int, direction: str, text: bytes) -> None:
        self.time_ns = time_ns
        self.direction = direction
        self.text = text  # It starts with the end of the line before.

    def next(self, time_ns: int, direction: str) -> "Heading":
        if time_ns // MILLISECOND == self.time_ns // MILLISECOND and direction == self.direction:
            return Heading(time_ns, direction, self.text)
        return Heading(time_ns, direction, f"\n{in_millis(time_ns)} {direction} ".encode())


class MessageLog:
    def __init__(self, folder: Path, comp_id: str, most_bytes: int) -> None:
        self.path = folder / f"{file_stem(comp_id)}.log"
        self._most_bytes = most_bytes
        self._recent_lines: list[bytes] = []  # the latest that have been written
        self._recent_headings: list[Heading] = []
        self._lines: list[bytes] = []  # not yet written
        self._headings: list[Heading] = []  # one for each of those
        self._in = self._other = Heading(0, "", b"")  # the latest of each
        self._new_headings = 0  # since the last write

    def add(self, time_ns: int, direction: str, masked_line: bytes) -> None:
        heading = self._in if direction == IN else self._other
        if heading.time_ns != time_ns or heading.direction != direction:
            heading = heading.next(time_ns, direction)
            self._new_headings += 1
            if direction == IN:
                self._in = heading
            else:
                self._other = heading
        self._headings.append(heading)
        self._lines.append(masked_line)

    def unwritten(self) -> int:
        return len(self._lines)

    def is_full(self) -> bool:
        singly = len(self._lines) < _FEW_LINES * self._new_headings
        return len(self._lines) > (_MOST_UNWRITTEN_SINGLY if singly else _MOST_UNWRITTEN)

    def write(self, to_file: bool = True) -> None:
        """After an OSError, or without `to_file`, the file lacks these lines."""
        self._recent_headings, self._recent_lines = self._latest()
        headings, lines = self._headings, self._lines
        self._headings, self._lines, self._new_headings = [], [], 0
        if not (lines and to_file and self._most_bytes):
            return
        if has_controls(lines):
            lines = [escaped(line) for line in lines]
        pieces = [b"\n"] * (2 * len(lines) + 1)
        for at, line in enumerate(lines):
            pieces[2 * at], pieces[2 * at + 1] = headings[at].text, line
        pieces[0] = pieces[0].removeprefix(b"\n")
        with open_to_write(self.path, "ab") as file:
            file.write(b"".join(pieces))
            full = file.tell() >= self._most_bytes
        if full:
            self.path.replace(self.path.with_suffix(".log.1"))

    def recent(self) -> list[LoggedMessage]:
        headings, lines = self._latest()
        return [
            LoggedMessage(heading.time_ns, heading.direction, escaped(line).decode("latin-1"))
            for heading, line in zip(headings, lines, strict=True)
        ]

    def _latest(self) -> tuple[list[Heading], list[bytes]]:
        headings = (self._recent_headings + self._headings[-RECENT:])[-RECENT:]
        lines = (self._recent_lines + self._lines[-RECENT:])[-RECENT:]
        return headings, [x[:_LONGEST_RECENT] if len(x) > _LONGEST_RECENT else x for x in lines]

    def shrink(self, most: int) -> None:
        del self._recent_headings[:-most], self._recent_lines[:-most]
