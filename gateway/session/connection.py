"""One client's connection, as bytes in and bytes out: framing, throttle, timers and closing."""

from collections import deque
from collections.abc import Callable
from typing import Final

import structlog

from gateway.session.backlog import LOOK_EVERY_NS, Backlog
from gateway.session.first_message import why_garbled, why_incomplete
from gateway.session.link import Link
from gateway.session.message_log import IN, OUT
from gateway.session.outbox import Outbox
from gateway.session.session import BaseConnection, Context, Session
from gateway.session.store import StoreDamaged
from gateway.session.views import RefusedLogon
from gateway.wire.masking import masked_garbled, masked_value
from gateway.wire.message import Message, MessageReader
from gateway.wire.text import printable
from openbell.model.durations import SECOND
from openbell.model.framing import Framer, Garbled, Oversized
from openbell.model.protocols import FIRST_BYTES
from openbell.model.tags import MsgType

LINGER_NS: Final = 2 * SECOND  # how long a closed connection may take over its last bytes
ENDED_BY_VENUE: Final = 4  # Pillar's SessionStatus
_ROOM_BYTES: Final = 131_072  # a resend goes on while the socket holds less than this
_CONGESTED_S: Final = 0.005  # how long it waits otherwise
_MOST_NOTES: Final = 100  # of garbled input, on one connection


Receiver = Callable[["Connection", Message], None]


class Connection(BaseConnection):
    """`receiver` gets each message: first the logon handler, and then the session's."""

    def __init__(self, context: Context, receiver: Receiver, link: Link, peer: str) -> None:
        super().__init__(link, peer)
        self.context = context
        self.outbox = Outbox()
        self.closed = False  # to input; what is queued still goes out, unless it is `dropped`
        self.dropped = False
        self.logon_refusal = ""  # why its Logon will be refused, whatever it says
        self.logging_out = False  # the venue has sent a Logout, and waits for the answer
        self._receiver = receiver
        self._framer = Framer(context.settings.max_message_bytes)
        self._reader = MessageReader()
        self._awaits_flush = False
        self._finished = False  # the end of the stream has been sent
        self._tested_ns = 0  # when an unanswered TestRequest was sent
        self._garbled = 0
        self._first_bytes = b""
        self._admitted: deque[int] = deque()  # when the throttle let the latest messages through
        self._throttled_ns = 0  # how long input has still to wait
        self._reading = True
        self._backlog = Backlog(context.settings.max_unsent_bytes)
        self._opened_ns = self._received_ns = self._sent_ns = context.wall.steady_ns

    def attach(self, session: Session, receiver: Receiver, heartbeat_s: int) -> None:
        self.session, self._receiver, self.heartbeat_s = session, receiver, heartbeat_s
        session.connection = self

    def receive(self, data: bytes) -> None:
        self._ask_for_flush()
        if self.closed:
            return
        framer = self._framer
        if data:
            framer.feed(data)
            if self.session is None:
                self._first_bytes = (self._first_bytes + data[:FIRST_BYTES])[:FIRST_BYTES]
        waited, self._throttled_ns = self._throttled_ns > 0, 0
        while not self.closed:
            session = self.session
            if session is not None and session.mass_cancels:
                break
            limit = 0 if session is None or session.lockstep else session.throttle_messages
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
            self._received_ns, self._tested_ns = self.context.wall.steady_ns, 0
            message = self._reader.read(raw)
            if session is None:
                self._receiver(self, message)
                continue
            if limit:
                self._admitted.append(self._received_ns)
            session.record(IN, raw, message.may_hold_password())
            session.throttled = waited
            self._receiver(self, message)
            session.throttled = False

    def _must_wait(self, limit: int) -> bool:
        """Whether the throttle has let `limit` messages through in its latest period."""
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
            self.log_out(why_garbled(self._first_bytes, str(error)))
        elif self._garbled <= _MOST_NOTES:
            shown = masked_garbled(error.data[:512]).decode("latin-1")
            self.session.note(f"ignored garbled input: {error}: {shown}")

    def hang_up(self) -> None:
        """The client has closed the connection. One that sent nothing only probed the port."""
        if self.session is None and self._first_bytes and not self.closed:
            self.refuse_logon("", f"the client hung up before a whole Logon: {self._lacking()}")
        self.drop("the client closed the connection")

    def _lacking(self) -> str:
        return why_incomplete(self._first_bytes, self._framer.waiting_bytes())

    def write(self, raw: bytes, may_hold_password: bool = True) -> None:
        session = self.session
        self._sent_ns = self.context.wall.steady_ns
        if session is not None:
            if session.silenced:
                return
            session.record(OUT, raw, may_hold_password)
        self.outbox.fresh.append(raw)
        self._ask_for_flush()

    def _ask_for_flush(self) -> None:
        if not self._awaits_flush:
            self._awaits_flush = True
            self.context.unflushed.append(self)

    def log_out(self, reason: str) -> None:
        session = self.session
        if self.closed:
            return
        if session is None:
            self.refuse_logon("", reason)
            return
        if not self.logging_out:
            session.send_logout(reason, ENDED_BY_VENUE)
        self.close(reason)

    def refuse_logon(self, comp_id: str, reason: str) -> None:
        """Records why the client could not log on, and closes the connection."""
        context, name = self.context, printable(masked_value(comp_id), 64)
        reason = printable(masked_value(reason))
        context.refused_logons.add(RefusedLogon(context.wall.now_ns, self.peer, name, reason))
        structlog.get_logger().warning(
            "FIX logon refused", session=name, peer=self.peer, reason=reason
        )
        if comp_id in context.sessions:
            context.sessions[comp_id].note(f"refused a logon from {self.peer}: {reason}")
        self.close(reason)

    def start_logout(self, reason: str) -> None:
        if self.session is None:
            self.close(reason)
        elif not self.logging_out:
            self.session.send_logout(reason, ENDED_BY_VENUE)
            self.logging_out = True

    def close(self, reason: str) -> None:
        self._ask_for_flush()
        if self.closed:
            return
        self.closed = True
        session = self.session
        self.context.wall.sample()
        self._sent_ns = self.context.wall.steady_ns
        if session is not None:
            session.note(f"disconnected: {reason}")
            session.connection, session.last_disconnect = None, reason
            self.session = None
            self.gap.clear()
            self.context.disconnected.append(session)
            structlog.get_logger().info(
                "FIX session ended", session=session.comp_id, reason=printable(reason)
            )

    def drop(self, reason: str) -> None:
        """Cut the connection without a Logout, and without what is still queued."""
        self.close(reason)
        self.dropped = True
        self.outbox.clear()

    def due_ns(self) -> int | None:
        """When `tick` next has something to do."""
        if self.closed:
            return None if self.dropped else self._sent_ns + LINGER_NS
        if self.session is None:
            return self._opened_ns + int(self.context.settings.logon_timeout_s * SECOND)
        if not self.heartbeat_s or self.logging_out:
            return None
        rules, interval = self.session.dialect.rules, self.heartbeat_s * SECOND
        if self._tested_ns:
            return self._tested_ns + int(interval * (rules.quit_after - rules.test_after))
        return min(self._received_ns + int(interval * rules.test_after), self._sent_ns + interval)

    def tick(self) -> None:
        now, due, session = self.context.wall.steady_ns, self.due_ns(), self.session
        if due is None or now < due:
            return
        if self.closed:
            unsent = self.link.unsent_bytes()
            if unsent and self._backlog.has_moved(unsent):
                self._sent_ns = now
            else:
                self.drop("")
        elif session is None:
            limit_s = self.context.settings.logon_timeout_s
            self.log_out(f"no Logon within {limit_s:g} s: {self._lacking()}")
        elif self._tested_ns:
            self.log_out("no answer to a TestRequest")
        else:
            self._sent_ns = now
            silence = int(self.heartbeat_s * SECOND * session.dialect.rules.test_after)
            if now - self._received_ns >= silence:
                self._tested_ns = now
                session.send(MsgType.TEST_REQUEST, f"112=TEST-{session.next_out}\x01", keep=False)
            else:
                session.send(MsgType.HEARTBEAT, "", keep=False)

    def flush(self) -> None:
        link, outbox, backlog = self.link, self.outbox, self._backlog
        unsent, now_ns = link.unsent_bytes(), self.context.wall.steady_ns
        if backlog.is_too_slow(unsent, outbox.held_bytes, now_ns) and not self.dropped:
            most = self.context.settings.max_unsent_bytes
            self.context.slow_readers += 1
            self.drop(f"slow reader: over {most} bytes were waiting for it")
        try:
            data = outbox.take(unsent < _ROOM_BYTES)
        except StoreDamaged as error:
            structlog.get_logger().error("cannot resend", reason=str(error))
            self.drop(f"cannot resend: {error}")
            data = b""
        self._awaits_flush = False
        if self.dropped:
            link.abort()
            return
        if data:
            link.write(data)
            backlog.add(len(data), unsent)
            if self.closed:
                self._sent_ns = self.context.wall.steady_ns
        if outbox.resends:
            link.wake_in(0 if unsent < _ROOM_BYTES else _CONGESTED_S)
        elif self.closed and not self._finished:
            self._finished = True
            link.finish()
            if self.context.disconnected:  # in another's batch, so start one for the logout hooks
                link.wake_in(0)
        self._pace_input(now_ns)

    def _pace_input(self, now_ns: int) -> None:
        """Stop reading while input must wait, so that at most one read is buffered."""
        link, session, is_behind = self.link, self.session, self._backlog.is_over
        waits = is_behind or (session is not None and session.mass_cancels > 0)
        if waits:  # Its Heartbeats are not being read, so its silence is no fault.
            self._received_ns, self._tested_ns = now_ns, 0
        reading = self.closed or not (waits or self._throttled_ns > 0)
        if reading != self._reading:
            self._reading = reading
            link.set_reading(reading)
        if waits:
            link.wake_in(LOOK_EVERY_NS / SECOND)
        if not reading and self._throttled_ns:
            link.wake_in(self._throttled_ns / SECOND)
