"""A session: one firm's sequence numbers and sent messages, which outlast its connections."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Final

from gateway.dialects.catalog import dialect_for
from gateway.dialects.common.echo import reversed_route
from gateway.session.holding import Holding
from gateway.session.message_log import NOTE, OUT, MessageLog
from gateway.session.saving import Outbound, SessionState
from gateway.session.settings import SessionSettings, Settings
from gateway.session.store import MessageStore
from gateway.session.views import RejectView, SessionView
from gateway.wire import dictionary as d
from gateway.wire.message import Message
from gateway.wire.timestamps import WallClock
from gateway.wire.validation import Problem
from openbell.model.framing import frame, masked, printable
from openbell.model.terms import Owner

if TYPE_CHECKING:
    from gateway.session.connection import Connection

RECENT_REJECTS: Final = 50
_LONGEST_REJECT_TEXT: Final = 100

Handler = Callable[["Session", Message], None]
Tap = Callable[["Session", str, bytes], None]


class Context:
    """What all sessions and connections of one gateway share."""

    def __init__(self, settings: Settings, folder: Path, wall: WallClock) -> None:
        self.settings = settings
        self.mic = settings.mic
        self.folder = folder
        self.wall = wall
        self.handlers: dict[str, Handler] = {}
        self.taps: list[Tap] = []
        self.dynamic_session_hooks: list[Callable[[Session], None]] = []
        self.changed: list[Session] = []  # in this batch
        self.busy: list[Connection] = []  # with something to flush
        self.departed: list[Session] = []  # disconnected, and not yet seen to
        self.garbled = 0
        self.slow_readers = 0


class Session:
    """All that a session sends passes through `send`, and then `emit`.

    A `filter` stands between the two: it gets each Outbound, and emits it now, later or never.
    While `silenced`, messages are numbered and stored, and none reaches the socket.
    """

    def __init__(self, settings: SessionSettings, context: Context, configured: bool) -> None:
        self.settings = settings
        self.comp_id = settings.comp_id
        self.context = context
        self.configured = configured
        self.dialect = dialect_for(settings.dialect, settings.fix_version)
        self.version = settings.fix_version
        self.owner = Owner(settings.mpid, settings.role, settings.retail_attested)
        self.ignored_tags = frozenset(settings.ignore_tags)
        self.venue_id = context.settings.comp_id
        self.next_in = 1
        self.next_out = 1
        self.rewinds = 0  # how often the outbound numbers have gone back
        self.store = MessageStore(context.folder, self.comp_id)
        self.log = MessageLog(context.folder, self.comp_id, context.settings.max_log_bytes)
        self.connection: Connection | None = None
        self.filter: Callable[[Outbound], None] | None = None
        self.holding = Holding()
        self.silenced = False
        self.throttle_messages = self.dialect.rules.throttle_messages  # 0: no throttle
        self.throttle_ns = self.dialect.rules.throttle_ns
        self.changed = False
        self.introduced = configured  # the journal knows who this is
        # What the latest Logon chose.
        self.cancel_level = 0
        self.reports_refills = False
        self.self_trade = 0
        self.throttled = False  # the message in hand had to wait
        self.logon_attempts = 0
        self.rejects_today = 0
        self.locked_until_ns = 0
        self.messages_in = 0
        self.messages_out = 0
        self.reject_count = 0
        self.rejects: deque[RejectView] = deque(maxlen=RECENT_REJECTS)
        self.last_disconnect: str | None = None
        self._stamp = self._envelope = ""

    def send(self, msg_type: str, body: str, header: str = "", keep: bool = True) -> None:
        """`body` and `header` are fields that each end in a separator. Call it inside a batch."""
        if self.filter is None:
            self.emit(msg_type, body, header, keep)
        else:
            self.filter(Outbound(msg_type, body, header, keep))

    def emit(self, msg_type: str, body: str, header: str, keep: bool) -> None:
        seq = self.next_out
        self.next_out = seq + 1
        if not self.changed:
            self.touch()
        raw = self.encode(msg_type, seq, header + body if header else body)
        if keep:
            self.store.add(seq, raw)
        if self.connection is not None:
            self.connection.write(raw, msg_type == "8")

    def encode(self, msg_type: str, seq: int, rest: str) -> bytes:
        wall = self.context.wall
        if not wall.fresh:
            wall.sample()
        if self._stamp is not wall.stamp:
            self._stamp = wall.stamp
            self._envelope = f"\x0149={self.venue_id}\x0152={wall.stamp}\x0156={self.comp_id}\x01"
        return frame(self.version, f"35={msg_type}\x0134={seq}", self._envelope, rest)

    def record(self, direction: str, raw: bytes, is_public: bool = False) -> None:
        """Log what has crossed the wire, and show it to the taps. Neither sees a password."""
        context = self.context
        if not is_public:
            raw = masked(raw)
        self.log.add(context.wall.now_ns, direction, raw)
        if direction == OUT:
            self.messages_out += 1
        elif direction != NOTE:
            self.messages_in += 1
        for tap in context.taps:
            tap(self, direction, raw)

    def note(self, text: str) -> None:
        self.context.wall.sample()
        self.record(NOTE, text.encode("latin-1", "replace"))

    def reject(self, message: Message, problem: Problem) -> None:
        dialect = self.dialect
        reason = dialect.dictionary.reject_reasons.get(problem.reason, problem.reason)
        body = f"45={max(message.seq, 0)}\x01"
        if problem.tag is not None:
            body += f"371={problem.tag}\x01"
        if message.type:
            body += f"372={printable(message.type, 20)}\x01"
        if reason is not None:
            body += f"373={reason}\x01"
        if dialect.rules.states_next_expected:
            body += f"789={self.next_in}\x0158={printable(problem.text, _LONGEST_REJECT_TEXT)}\x01"
        else:
            body += f"58={printable(problem.text)}\x01"
        self.rejects_today += 1
        self._answer("3", message, body, problem.tag, problem.text, dialect.rules.resends_rejects)

    def reject_business(self, message: Message, reason: int, text: str) -> None:
        """A Business Message Reject or, in a dialect that has none, a Reject."""
        if "j" not in self.dialect.dictionary.msg_types:
            self.reject(message, Problem(d.OTHER, None, text))
            return
        body = f"45={message.seq}\x01372={message.type}\x01380={reason}\x0158={printable(text)}\x01"
        self._answer("j", message, body, None, text, True)

    def _answer(
        self, msg_type: str, message: Message, body: str, tag: int | None, text: str, keep: bool
    ) -> None:
        self.send(msg_type, body, reversed_route(message.fields, self.dialect.reverse_route), keep)
        self.reject_count += 1
        self.rejects.append(
            RejectView(
                self.context.wall.now_ns, message.seq, printable(message.type, 20), tag, text
            )
        )

    def logout_body(self, text: str, status: int) -> str:
        """`status` is Pillar's SessionStatus."""
        if self.dialect.rules.states_next_expected:
            body, text = f"789={self.next_in}\x011409={status}\x01", text[:_LONGEST_REJECT_TEXT]
        else:
            body = ""
        return body + (f"58={printable(text)}\x01" if text else "")

    def lock_out(self) -> None:
        self.locked_until_ns = self.context.wall.steady_ns + self.dialect.rules.lockout_ns
        self.logon_attempts = self.rejects_today = 0

    def pardon(self) -> None:
        self.logon_attempts = self.rejects_today = self.locked_until_ns = 0

    def touch(self) -> None:
        if not self.changed:
            self.changed = True
            self.context.changed.append(self)

    def set_numbers(self, inbound: int | None, outbound: int | None) -> None:
        """Set the next numbers. Stored messages that would share a number are forgotten."""
        self.touch()
        if inbound is not None:
            self.next_in = inbound
            if self.connection is not None:
                self.connection.forget_gap()
        if outbound is not None:
            if outbound < self.next_out:
                self.store.forget_from(outbound)
                self.rewinds += 1
            self.next_out = outbound

    def changes(self) -> SessionState:
        forget_from, sent = self.store.changes()
        state = SessionState(self.comp_id, self.next_in, self.next_out, sent, forget_from)
        state.held, state.released = self.holding.changes()
        if not self.introduced:
            self.introduced = True
            state.stranger = (self.owner.mpid, self.version)
        return state

    def snapshot(self) -> SessionState:
        store = self.store
        stranger = None if self.configured else (self.owner.mpid, self.version)
        return SessionState(
            self.comp_id,
            self.next_in,
            self.next_out,
            sent=store.tail(),
            stranger=stranger,
            generation=store.generation,
            chunks=list(store.chunks),
            held=list(self.holding.reports) or None,
        )

    def speak(self, version: str) -> None:
        """A stranger's session takes its version from its Logon."""
        if version != self.version:
            self.version, self.dialect = version, dialect_for(self.dialect.name, version)
            self.introduced = False

    def restore(self, state: SessionState) -> None:
        self.next_in, self.next_out = state.next_in, state.next_out
        if state.stranger is not None and not self.configured:
            self.speak(state.stranger[1])
        self.introduced = True
        if state.chunks is not None:
            self.store.adopt(state.generation, state.chunks)
        self.store.replay(state.forget_from, state.sent)
        self.holding.replay(state.held, state.released)

    def view(self, detailed: bool) -> SessionView:
        connection = self.connection
        return SessionView(
            comp_id=self.comp_id,
            mpid=self.owner.mpid,
            role=self.owner.role,
            dialect=self.dialect.name,
            fix_version=self.version,
            configured=self.configured,
            drop_copy_of=self.settings.drop_copy_of,
            logged_on=connection is not None,
            peer=None if connection is None else connection.peer,
            heartbeat_s=None if connection is None else connection.heartbeat_s,
            next_inbound=self.next_in,
            next_outbound=self.next_out,
            messages_in=self.messages_in,
            messages_out=self.messages_out,
            reject_count=self.reject_count,
            last_disconnect=self.last_disconnect,
            messages=self.log.recent() if detailed else [],
            rejects=list(self.rejects) if detailed else [],
        )
