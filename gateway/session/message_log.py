"""A session's raw message log: a file, and its latest lines in memory. Passwords reach neither."""

from collections import deque
from pathlib import Path
from typing import Final

from gateway.session.store import file_stem, open_to_write
from gateway.session.views import LoggedMessage
from gateway.wire.timestamps import in_millis

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"
RECENT: Final = 200
MOST_UNWRITTEN: Final = 1000
_LONGEST_RECENT: Final = 4096


class MessageLog:
    def __init__(self, folder: Path, comp_id: str, most_bytes: int) -> None:
        self.path = folder / f"{file_stem(comp_id)}.log"
        self._most_bytes = most_bytes
        self._recent: deque[tuple[int, str, bytes]] = deque(maxlen=RECENT)
        # Three columns of the lines that have yet to be written.
        self._times: list[int] = []
        self._directions: list[str] = []
        self._lines: list[bytes] = []

    def add(self, time_ns: int, direction: str, masked_line: bytes) -> None:
        self._times.append(time_ns)
        self._directions.append(direction)
        self._lines.append(masked_line)

    def unwritten(self) -> int:
        return len(self._lines)

    def write(self) -> None:
        """After an OSError, the file lacks these lines."""
        self._recent.extend(self._latest())
        times, directions, lines = self._times, self._directions, self._lines
        self._times, self._directions, self._lines = [], [], []
        if not lines or not self._most_bytes:
            return
        text = b"".join(lines)
        if b"\n" in text or b"\r" in text:
            lines = [line.replace(b"\n", b"\\n").replace(b"\r", b"\\r") for line in lines]
        with open_to_write(self.path, "ab") as file:
            file.write(_as_text(times, directions, lines))
            full = file.tell() >= self._most_bytes
        if full:
            self.path.replace(self.path.with_suffix(".log.1"))

    def recent(self) -> list[LoggedMessage]:
        return [
            LoggedMessage(time_ns, direction, line.decode("latin-1"))
            for time_ns, direction, line in [*self._recent, *self._latest()][-RECENT:]
        ]

    def _latest(self) -> list[tuple[int, str, bytes]]:
        return [
            (self._times[at], self._directions[at], self._lines[at][:_LONGEST_RECENT])
            for at in range(max(0, len(self._lines) - RECENT), len(self._lines))
        ]

    def shrink(self, most: int) -> None:
        while len(self._recent) > most:
            self._recent.popleft()


def _as_text(times: list[int], directions: list[str], lines: list[bytes]) -> bytes:
    pieces: list[bytes] = []
    heads: dict[str, bytes] = {}
    last_ns = 0
    for at, line in enumerate(lines):
        time_ns, direction = times[at], directions[at]
        if time_ns != last_ns:
            last_ns, heads = time_ns, {}
        head = heads.get(direction)
        if head is None:
            head = heads[direction] = f"\n{in_millis(time_ns)} {direction} ".encode()
        pieces.append(head)
        pieces.append(line)
    pieces[0] = pieces[0][1:]
    pieces.append(b"\n")
    return b"".join(pieces)
