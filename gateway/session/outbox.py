"""What a connection has yet to send, in order: new messages, and resends a piece at a time."""

from collections import deque
from typing import Final

from gateway.session.message_log import OUT
from gateway.session.session import Session
from openbell.model.framing import TRAILER_BYTES
from openbell.model.tags import MsgType

MOST_RESENDS: Final = 100  # requests that are waiting to be served


class Resend:
    def __init__(self, session: Session, first: int, last: int) -> None:
        self._session = session
        self._next = first
        self._last = last
        self._rewinds = session.rewinds

    def finished(self) -> bool:
        """True as well if the session's numbers have gone back, and so mean other messages."""
        return self._next > self._last or self._rewinds != self._session.rewinds

    def take(self) -> bytes:
        """Up to a chunk of stored messages, with a gap fill for each run that is not stored."""
        if self.finished():
            return b""
        session, piece = self._session, []
        session.wall.sample()
        stored = [pair for pair in session.store.read_from(self._next) if pair[0] <= self._last]
        for seq, raw in stored:
            if seq > self._next:
                piece.append(self._gap_fill(seq))
            # The venue's own header is always tags 8, 9, 35, 34, 49, 52 and 56.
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
        rest = f"43=Y\x01122={session.wall.stamp}\x0136={up_to}\x01123=Y\x01"
        return session.encode(MsgType.SEQUENCE_RESET, seq, rest)


class Outbox:
    """New messages wait behind a resend, so a Heartbeat follows all that was asked for."""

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
