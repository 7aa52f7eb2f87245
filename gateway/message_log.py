"""A session's raw message log: a file, and its latest lines in memory. Passwords reach neither."""

from collections import deque
from pathlib import Path
from typing import Final

from gateway.codec import masked
from gateway.store import file_stem
from gateway.timestamps import in_millis
from gateway.views import LoggedMessage

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"
RECENT: Final = 200
MOST_UNWRITTEN: Final = 1000
_LONGEST_RECENT: Final = 4096

Entry = tuple[int, str, bytes]


class MessageLog:
    __slots__ = ("_most_bytes", "_recent", "path", "unwritten")

    def __init__(self, folder: Path, comp_id: str, most_bytes: int) -> None:
        self.path = folder / f"{file_stem(comp_id)}.log"
        self._most_bytes = most_bytes
        self._recent: deque[Entry] = deque(maxlen=RECENT)
        self.unwritten: list[Entry] = []

    def write(self) -> None:
        """After an OSError, the file lacks these lines."""
        entries, self.unwritten = self.unwritten, []
        self._recent.extend(
            [(ns, way, raw[:_LONGEST_RECENT]) for ns, way, raw in entries[-RECENT:]]
        )
        if not entries or not self._most_bytes:
            return
        lines: list[bytes] = []
        last_ns, last_way, prefix = 0, "", b""
        for time_ns, way, raw in entries:
            if time_ns != last_ns or way != last_way:
                last_ns, last_way, prefix = time_ns, way, f"{in_millis(time_ns)} {way} ".encode()
            lines.append(prefix + raw)
        data = b"\n".join(lines)
        if data.count(b"\n") >= len(lines) or b"\r" in data:
            data = b"\n".join([x.replace(b"\n", b"\\n").replace(b"\r", b"\\r") for x in lines])
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("ab") as file:
            file.write(masked(data) + b"\n")
            full = file.tell() >= self._most_bytes
        if full:
            self.path.replace(self.path.with_suffix(".log.1"))

    def recent(self) -> list[LoggedMessage]:
        return [
            LoggedMessage(time_ns, way, masked(raw[:_LONGEST_RECENT]).decode("latin-1"))
            for time_ns, way, raw in [*self._recent, *self.unwritten][-RECENT:]
        ]

    def shrink(self, most: int) -> None:
        while len(self._recent) > most:
            self._recent.popleft()
