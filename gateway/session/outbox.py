"""What a connection owes its client, in order: new messages, and resends a piece at a time."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Final

from gateway.session.message_log import OUT
from openbell.model.framing import TRAILER_BYTES

if TYPE_CHECKING:
    from gateway.session.session import Session

MOST_RESENDS: Final = 100  # requests that are waiting to be served


class Resend:
    __slots__ = ("_last", "_next", "_rewinds", "_session")

    def __init__(self, session: Session, first: int, last: int) -> None:
        self._session = session
        self._next = first
        self._last = last
        self._rewinds = session.rewinds

    def finished(self) -> bool:
        return self._next > self._last or self._rewinds != self._session.rewinds

    def take(self) -> bytes:
        """Up to a chunk of stored messages, with a gap fill for each run that is not stored."""
        if self.finished():
            return b""
        session, piece = self._session, []
        session.context.wall.sample()
        stored = [pair for pair in session.store.read_from(self._next) if pair[0] <= self._last]
        for seq, raw in stored:
            if seq > self._next:
                piece.append(self._gap_fill(seq))
            _, _, kind, _, _, sent, _, rest = (
                raw[:-TRAILER_BYTES].decode("latin-1").split("\x01", 7)
            )
            piece.append(session.encode(kind[3:], seq, f"43=Y\x01122={sent[3:]}\x01{rest}"))
            self._next = seq + 1
        if not stored:
            piece.append(self._gap_fill(self._last + 1))
        if session.silenced:
            return b""
        for raw in piece:
            session.record(OUT, raw)
        return b"".join(piece)

    def _gap_fill(self, up_to: int) -> bytes:
        session, seq = self._session, self._next
        self._next = up_to
        rest = f"43=Y\x01122={session.context.wall.stamp}\x0136={up_to}\x01123=Y\x01"
        return session.encode("4", seq, rest)


class Outbox:
    """New messages wait behind a resend, so a Heartbeat follows all that was asked for."""

    __slots__ = ("_backlog", "fresh", "held_bytes", "resends")

    def __init__(self) -> None:
        self.fresh: list[bytes] = []
        self._backlog: deque[bytes | Resend] = deque()
        self.held_bytes = 0
        self.resends = 0

    def add_resend(self, resend: Resend) -> None:
        self._hold()
        self._backlog.append(resend)
        self.resends += 1

    def _hold(self) -> None:
        if self.fresh:
            data = b"".join(self.fresh)
            self.fresh.clear()
            self._backlog.append(data)
            self.held_bytes += len(data)

    def take(self, has_room: bool) -> bytes:
        """All that can go now. That includes one piece of a resend if the socket has room."""
        if not self._backlog:
            data = b"".join(self.fresh)
            self.fresh.clear()
            return data
        self._hold()
        pieces = []
        while self._backlog:
            head = self._backlog[0]
            if isinstance(head, bytes):
                pieces.append(head)
                self.held_bytes -= len(head)
            else:
                if has_room:
                    pieces.append(head.take())
                    has_room = False
                if not head.finished():
                    break
                self.resends -= 1
            self._backlog.popleft()
        return b"".join(pieces)

    def clear(self) -> None:
        self.fresh.clear()
        self._backlog.clear()
        self.held_bytes = self.resends = 0
