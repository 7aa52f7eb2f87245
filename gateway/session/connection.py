"""One client's connection, as bytes in and bytes out: framing, throttle, timers and closing."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Final, Protocol

import structlog

from gateway.session.message_log import IN, OUT
from gateway.session.outbox import Outbox
from gateway.session.session import Context, Session
from gateway.session.store import StoreDamaged
from gateway.wire.message import Message
from openbell.model.durations import SECOND
from openbell.model.framing import Framer, Garbled, Oversized, printable

if TYPE_CHECKING:
    from gateway.session.logon import Doorman
    from gateway.session.sequence import Sequencer

LINGER_NS: Final = 2 * SECOND  # how long a closed connection may take over its last bytes
ENDED_BY_VENUE: Final = 4  # Pillar's SessionStatus
_ROOM_BYTES: Final = 131_072  # a resend goes on while the socket holds less than this
_CONGESTED_S: Final = 0.005
_MOST_NOTES: Final = 100  # of garbled input, on one connection


class Link(Protocol):
    """The socket, as a connection sees it."""

    def write(self, data: bytes) -> None: ...

    def unsent_bytes(self) -> int: ...

    def finish(self) -> None:
        """Send what was written, and then the end of the stream."""

    def abort(self) -> None: ...

    def set_reading(self, reading: bool) -> None: ...

    def wake_in(self, seconds: float) -> None:
        """Call Gateway.receive with no data, then or sooner."""


class Connection:
    def __init__(self, context: Context, doorman: Doorman, link: Link, peer: str) -> None:
        self.context = context
        self.link = link
        self.peer = peer
        self.outbox = Outbox()
        self.session: Session | None = None
        self.sequencer: Sequencer | None = None
        self.heartbeat_s = 0
        self.closed = False  # to input; what is owed still goes out, unless it is `dropped`
        self.dropped = False
        self.unwelcome = ""  # why its Logon will be refused, whatever it says
        self.leaving = False  # the venue has sent a Logout, and waits for the answer
        self._doorman = doorman
        self._framer = Framer(context.settings.max_message_bytes)
        self._busy = False
        self._finished = False
        self._tested_ns = 0  # when an unanswered TestRequest was sent
        self._garbled = 0
        self._admitted: deque[int] = deque()  # when the throttle let the latest messages through
        self._throttled_ns = 0  # how long input has still to wait
        self._reading = True
        self._opened_ns = self._heard_ns = self._spoke_ns = context.wall.steady_ns

    def attach(self, session: Session, sequencer: Sequencer, heartbeat_s: int) -> None:
        self.session, self.sequencer, self.heartbeat_s = session, sequencer, heartbeat_s
        session.connection = self

    def receive(self, data: bytes) -> None:
        self.wants_flush()
        if self.closed:
            return
        framer = self._framer
        if data:
            framer.feed(data)
        waited, self._throttled_ns = self._throttled_ns > 0, 0
        while not self.closed:
            session = self.session
            limit = 0 if session is None else session.throttle_messages
            if limit and self._must_wait(limit):
                break
            try:
                raw = framer.take()
            except Garbled as error:
                self._skip(error)
                continue
            except Oversized as oversized:
                self.log_out(str(oversized))
                break
            if not raw:
                break
            self._heard_ns, self._tested_ns = self.context.wall.steady_ns, 0
            if session is None or self.sequencer is None:
                self._doorman.admit(self, Message(raw))
                continue
            if limit:
                self._admitted.append(self._heard_ns)
            message = Message(raw)
            session.record(IN, raw, message.is_public())
            session.throttled = waited
            self.sequencer.receive(message)
            session.throttled = False

    def _must_wait(self, limit: int) -> bool:
        assert self.session is not None
        admitted, now = self._admitted, self.context.wall.steady_ns
        since = now - self.session.throttle_ns
        while admitted and admitted[0] <= since:
            admitted.popleft()
        if len(admitted) < limit:
            return False
        if self._framer.waiting_bytes():
            self._throttled_ns = admitted[0] - since
        return True

    def _skip(self, error: Garbled) -> None:
        self.context.garbled += 1
        self._garbled += 1
        if self.session is None:
            self.log_out(f"garbled input: {error}")
        elif self._garbled <= _MOST_NOTES:
            self.session.note(
                f"ignored garbled input: {error}: {error.data[:512].decode('latin-1')}"
            )

    def forget_gap(self) -> None:
        if self.sequencer is not None:
            self.sequencer.forget_gap()

    def write(self, raw: bytes, is_public: bool = False) -> None:
        session = self.session
        self._spoke_ns = self.context.wall.steady_ns
        if session is not None:
            if session.silenced:
                return
            session.record(OUT, raw, is_public)
        self.outbox.fresh.append(raw)
        if not self._busy:
            self.wants_flush()

    def wants_flush(self) -> None:
        if not self._busy:
            self._busy = True
            self.context.busy.append(self)

    def log_out(self, reason: str) -> None:
        """End the connection, with a Logout that says why if a session is logged on."""
        session = self.session
        if self.closed:
            return
        if session is None:
            self._doorman.turn_away(self, "", reason)
            return
        if not self.leaving:
            session.send("5", session.logout_body(reason, ENDED_BY_VENUE), keep=False)
        self.close(reason)

    def start_leaving(self, reason: str) -> None:
        """Send a Logout, and stay to hear its answer."""
        if self.session is None:
            self.close(reason)
        elif not self.leaving:
            self.session.send("5", self.session.logout_body(reason, ENDED_BY_VENUE), keep=False)
            self.leaving = True

    def close(self, reason: str) -> None:
        self.wants_flush()
        if self.closed:
            return
        self.closed = True
        session = self.session
        self.context.wall.sample()
        self._spoke_ns = self.context.wall.steady_ns
        if session is not None:
            session.note(f"disconnected: {reason}")
            session.connection, session.last_disconnect = None, reason
            self.session = self.sequencer = None
            self.context.departed.append(session)
            structlog.get_logger().info(
                "FIX session ended", session=session.comp_id, reason=printable(reason)
            )

    def drop(self, reason: str) -> None:
        """Cut the connection without a Logout, and without what it is still owed."""
        self.close(reason)
        self.dropped = True
        self.outbox.clear()

    def due_ns(self) -> int | None:
        """When `tick` next has something to do."""
        if self.closed:
            return None if self.dropped else self._spoke_ns + LINGER_NS
        if self.session is None:
            return self._opened_ns + int(self.context.settings.logon_timeout_s * SECOND)
        if not self.heartbeat_s or self.leaving:
            return None
        rules, interval = self.session.dialect.rules, self.heartbeat_s * SECOND
        if self._tested_ns:
            return self._tested_ns + int(interval * (rules.quit_after - rules.test_after))
        return min(self._heard_ns + int(interval * rules.test_after), self._spoke_ns + interval)

    def tick(self) -> None:
        now, due, session = self.context.wall.steady_ns, self.due_ns(), self.session
        if due is None or now < due:
            return
        if self.closed:
            self.drop("")
        elif session is None:
            self.log_out(f"no Logon within {self.context.settings.logon_timeout_s:g} s")
        elif self._tested_ns:
            self.log_out("no answer to a TestRequest")
        else:
            self._spoke_ns = now
            silence = int(self.heartbeat_s * SECOND * session.dialect.rules.test_after)
            if now - self._heard_ns >= silence:
                self._tested_ns = now
                session.send("1", f"112=TEST-{session.next_out}\x01", keep=False)
            else:
                session.send("0", "", keep=False)

    def flush(self) -> None:
        """Hand the socket what is owed. The journal has it by now."""
        link, outbox = self.link, self.outbox
        unsent, most = link.unsent_bytes(), self.context.settings.max_unsent_bytes
        if unsent + outbox.held_bytes > most and not self.dropped:
            self.context.slow_readers += 1
            self.drop(f"slow reader: over {most} bytes were waiting for it")
        try:
            data = outbox.take(unsent < _ROOM_BYTES)
        except StoreDamaged as error:
            structlog.get_logger().error("cannot resend", reason=str(error))
            self.drop(f"cannot resend: {error}")
            data = b""
        self._busy = False
        if self.dropped:
            link.abort()
            return
        if data:
            link.write(data)
            if self.closed:
                self._spoke_ns = self.context.wall.steady_ns
        if outbox.resends:
            link.wake_in(0 if unsent < _ROOM_BYTES else _CONGESTED_S)
        elif self.closed and not self._finished:
            self._finished = True
            link.finish()
            if self.context.departed:  # closed in a batch that was not the gateway's own
                link.wake_in(0)
        # While the throttle holds input back, TCP holds the rest, so its queue is one read long.
        reading = self.closed or not self._throttled_ns
        if reading != self._reading:
            self._reading = reading
            link.set_reading(reading)
        if not reading:
            link.wake_in(self._throttled_ns / SECOND)
