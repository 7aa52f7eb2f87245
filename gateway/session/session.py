"""A session: one firm's sequence numbers and sent messages, which outlast its connections."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Final

from gateway.dialects.catalog import dialect_for
from gateway.dialects.common.dialect import Counterparty
from gateway.dialects.common.echo import reversed_route
from gateway.session import incidents
from gateway.session.gap import Gap
from gateway.session.holding import Holding
from gateway.session.in_flight import InFlight
from gateway.session.incidents import Incident
from gateway.session.link import Link
from gateway.session.message_log import NOTE, OUT, MessageLog
from gateway.session.rejects import KINDS, MESSAGE, RefusedLogons, Rejects
from gateway.session.saving import Held, Outbound, Reject, SessionState
from gateway.session.settings import SessionSettings, Settings
from gateway.session.store import MessageStore, ReadSent
from gateway.session.views import SessionView
from gateway.wire import dictionary as d
from gateway.wire.masking import masked
from gateway.wire.message import Message
from gateway.wire.text import printable
from gateway.wire.timestamps import WallClock
from gateway.wire.validation import SessionReject, shown_type
from openbell.model.framing import frame_numbered
from openbell.model.tags import REQUEST_ID_TAGS, MsgType, Tag
from openbell.model.terms import Owner

_LONGEST_REJECT_TEXT: Final = 100

Handler = Callable[["Session", Message], None]
Tap = Callable[["Session", str, bytes], None]


class Context:
    """What all sessions and connections of one gateway share."""

    def __init__(
        self, settings: Settings, folder: Path, wall: WallClock, read_sent: ReadSent | None
    ) -> None:
        self.settings = settings
        self.folder = folder
        self.read_sent = read_sent
        self.wall = wall
        self.sessions: dict[str, Session] = {}  # by CompID
        self.handlers: dict[str, Handler] = {}  # by MsgType
        self.taps: list[Tap] = []
        self.defer: Callable[[Session, Message], bool] | None = None  # True: handle it later
        self.on_heartbeat: Callable[[Session, str], None] | None = None  # given its TestReqID
        self.dynamic_session_hooks: list[Callable[[Session], None]] = []
        self.changed: list[Session] = []  # in this batch
        self.unflushed: list[BaseConnection] = []
        self.disconnected: list[Session] = []  # whose logout hooks have yet to run
        self.refused_logons = RefusedLogons()
        self.garbled = 0
        self.slow_readers = 0


class BaseConnection(ABC):
    """A connection, as far as its session needs to know it."""

    def __init__(self, link: Link, peer: str) -> None:
        self.link = link
        self.peer = peer
        self.session: Session | None = None  # from its Logon until it is closed
        self.heartbeat_s = 0
        self.gap = Gap()

    @abstractmethod
    def write(self, raw: bytes, may_hold_password: bool = True) -> None:
        """Logs a message, and queues it until `flush`."""

    @abstractmethod
    def flush(self) -> None:
        """Hands the socket what is queued. The journal has it by now."""

    @abstractmethod
    def log_out(self, reason: str) -> None:
        """Ends the connection, with a Logout that says why if a session is logged on."""

    @abstractmethod
    def start_logout(self, reason: str) -> None:
        """Sends a Logout, and stays open for its answer."""

    @abstractmethod
    def close(self, reason: str) -> None:
        """Ends the connection without a Logout. What is queued still goes out."""


class Session(Counterparty):
    """All that a session sends passes through `send`, and then `emit`.

    A `filter` stands between the two: it gets each Outbound, and emits it now, later or never.
    Before that, `delay` may keep it for a time on the venue clock, and then `forward` it.
    While `silenced`, messages are numbered and stored, and none reaches the socket.
    """

    def __init__(self, settings: SessionSettings, context: Context, configured: bool) -> None:
        owner = Owner(
            settings.mpid, settings.role, settings.retail_attested, "", "", settings.client_id or ""
        )
        venues = context.settings.venues
        home = next((each for each in venues if each.mic == settings.venue), venues[0])
        super().__init__(settings.comp_id, owner, venues, home, context.wall)
        self.allowed = [each for each in venues if each is home or each.mic in settings.venues]
        for mpid in settings.other_mpids:
            self.owners[mpid] = Owner(
                mpid, owner.role, owner.retail_attested, "", "", owner.client_id
            )
        self.settings = settings
        self.context = context
        self.is_drop_copy = bool(settings.drop_copy_of)
        self.configured = configured
        self.states_liquidity = settings.liquidity_indicator or context.settings.liquidity_indicator
        self.dialect = dialect_for(settings.dialect, settings.fix_version)
        self.version = settings.fix_version
        self.ignored_tags = frozenset(settings.ignore_tags)
        self.venue_id = home.comp_id
        self.next_in = 1
        self.next_out = 1
        self.rewinds = 0  # how often the outbound numbers have gone back
        self.store = MessageStore(context.folder, self.comp_id, context.read_sent)
        self.log = MessageLog(context.folder, self.comp_id, context.settings.max_log_bytes)
        self.connection: BaseConnection | None = None
        self.filter: Callable[[Outbound], None] | None = None
        self.holding: Holding[Outbound] = Holding()  # the reports that a fault keeps back
        self.delay: Callable[[Outbound], None] | None = None
        self.in_flight: InFlight | None = None
        self.lockstep = settings.lockstep
        self.recoveries = 0  # resends and gap fills, in either direction
        self.silenced = False
        self.mass_cancels = 0  # that are under way; its input waits for them
        self.throttle_messages = self.dialect.rules.throttle_messages  # 0: no throttle
        self.throttle_ns = self.dialect.rules.throttle_ns
        self.changed = False
        self.journalled = configured  # the journal has its MPID and FIX version
        # What the latest Logon chose.
        self.cancel_level = 0  # on disconnect, 0: cancel nothing; 1: Day orders; 2: all but GTC
        self.self_trade = 0  # the self-trade prevention of an order that names none
        self.logon_attempts = 0
        self.rejects_today = 0
        self.locked_until_ns = 0
        self.messages_in = 0
        self.messages_out = 0
        self.reject_count = 0  # of messages, since this process started
        self.rejects: Rejects | None = None  # until its first
        self.last_disconnect: str | None = None
        self.incidents: list[Incident] | None = None  # in this batch
        self._stamp = self._envelope = ""

    def send(self, msg_type: str, body: str, header: str = "", keep: bool = True) -> None:
        """Call it inside a batch."""
        if self.delay is not None:
            self.delay(Outbound(msg_type, body, header, keep))
        elif self.filter is None:
            self.emit(msg_type, body, header, keep)
        else:
            self.filter(Outbound(msg_type, body, header, keep))

    def forward(self, message: Outbound) -> None:
        if self.filter is None:
            self.emit(message.msg_type, message.body, message.header, message.keep)
        else:
            self.filter(message)

    def emit(self, msg_type: str, body: str, header: str, keep: bool) -> None:
        seq = self.next_out
        self.next_out = seq + 1
        self.touch()
        raw = self.encode(msg_type, seq, header + body if header else body)
        if keep:
            self.store.add(seq, raw)
        if self.connection is not None:
            self.connection.write(raw, msg_type != MsgType.EXECUTION_REPORT)

    def encode(self, msg_type: str, seq: int, rest: str) -> bytes:
        """The header's last three fields change only with the millisecond, so they are kept."""
        wall = self.wall
        if not wall.fresh:
            wall.sample()
        if self._stamp is not wall.stamp:
            self._stamp = wall.stamp
            self._envelope = f"\x0149={self.venue_id}\x0152={wall.stamp}\x0156={self.comp_id}\x01"
        return frame_numbered(self.version, msg_type, seq, self._envelope, rest)

    def record(self, direction: str, raw: bytes, may_hold_password: bool = True) -> None:
        """Log what has crossed the wire, and show it to the taps. Neither sees a password."""
        context = self.context
        if may_hold_password:
            raw = masked(raw)
        self.log.add(context.wall.now_ns, direction, raw)
        if direction == OUT:
            self.messages_out += 1
        elif direction != NOTE:
            self.messages_in += 1
        for tap in context.taps:
            tap(self, direction, raw)

    def note(self, text: str) -> None:
        """Adds a remark of the gateway's own to the log."""
        self.wall.sample()
        self.record(NOTE, text.encode("latin-1", "replace"), may_hold_password=False)

    def add_incident(
        self, kind: str, text: str, raw: bytes = b"", cl_ord_id: str = "", spared: int = 0
    ) -> None:
        kept = self.incidents or []
        if len(kept) < incidents.MOST_IN_A_BATCH or kind == incidents.LOGOUT:
            raw = masked(raw)[: incidents.LONGEST_MESSAGE] if raw else b""
            most = incidents.LONGEST_TEXT
            kept.append(Incident(kind, text[:most], raw, cl_ord_id[:most], spared))
            self.incidents = kept
            self.touch()

    def reject(self, message: Message, reject: SessionReject) -> None:
        dialect = self.dialect
        reason = dialect.dictionary.reject_reasons.get(reject.reason, reject.reason)
        body = f"45={max(message.seq, 0)}\x01"
        if reject.tag is not None:
            body += f"371={reject.tag}\x01"
        if message.type:
            body += f"372={shown_type(message)}\x01"
        if reason is not None:
            body += f"373={reason}\x01"
        if dialect.rules.states_next_expected:
            body += f"789={self.next_in}\x0158={printable(reject.text, _LONGEST_REJECT_TEXT)}\x01"
        else:
            body += f"58={printable(reject.text)}\x01"
        self.rejects_today += 1
        self.answer(message, MsgType.REJECT, body, dialect.rules.resends_rejects)
        self._count_reject(message, reject.tag, reject.text)

    def reject_business(self, message: Message, reason: int, text: str) -> None:
        """A Business Message Reject or, in a dialect that has none, a Reject."""
        if MsgType.BUSINESS_REJECT not in self.dialect.dictionary.msg_types:
            self.reject(message, SessionReject(d.OTHER, None, text))
            return
        body = f"45={message.seq}\x01372={message.type}\x01"
        if name := message.fields.get(REQUEST_ID_TAGS.get(message.type, Tag.CL_ORD_ID)):
            body += f"379={name}\x01"
        body += f"380={reason}\x0158={printable(text)}\x01"
        self.answer(message, MsgType.BUSINESS_REJECT, body)
        self._count_reject(message, None, text)

    def _count_reject(self, message: Message, tag: int | None, text: str) -> None:
        self.reject_count += 1
        self.add_incident(incidents.REJECT, text, b"", message.fields.get(Tag.CL_ORD_ID, ""))
        kind = shown_type(message)
        self.add_reject(Reject(MESSAGE, self.wall.now_ns, text, message.seq, kind, tag))

    def add_reject(self, reject: Reject) -> None:
        if self.rejects is None:
            self.rejects = Rejects()
        self.rejects.add(reject)
        self.touch()

    def answer(self, message: Message, msg_type: str, body: str, keep: bool = True) -> None:
        """Sends a message back the way that this one came."""
        self.send(msg_type, body, reversed_route(message.fields, self.dialect.reverse_route), keep)

    def send_logout(self, text: str, status: int) -> None:
        self.send(MsgType.LOGOUT, self.logout_body(text, status), keep=False)

    def logout_body(self, text: str, status: int) -> str:
        """`status` is Pillar's SessionStatus."""
        if self.dialect.rules.states_next_expected:
            body, text = f"789={self.next_in}\x011409={status}\x01", text[:_LONGEST_REJECT_TEXT]
        else:
            body = ""
        return body + (f"58={printable(text)}\x01" if text else "")

    def lock_out(self) -> None:
        self.locked_until_ns = self.wall.steady_ns + self.dialect.rules.lockout_ns
        self.logon_attempts = self.rejects_today = 0

    def clear_lockout(self) -> None:
        self.logon_attempts = self.rejects_today = self.locked_until_ns = 0

    def touch(self) -> None:
        """Marks the session as changed, so that this batch's journal entry has its state."""
        if not self.changed:
            self.changed = True
            self.context.changed.append(self)

    def set_numbers(self, inbound: int | None, outbound: int | None) -> None:
        """Set the next numbers. Stored messages that would share a number are forgotten."""
        self.touch()
        if inbound is not None:
            self.next_in = inbound
            if self.connection is not None:
                self.connection.gap.clear()
        if outbound is not None:
            if outbound < self.next_out:
                self.store.forget_from(outbound)
                self.rewinds += 1
            self.next_out = outbound

    def changes(self, batch: int) -> SessionState:
        forget_from, sent = self.store.changes(batch)
        state = SessionState(self.comp_id, self.next_in, self.next_out, sent, forget_from)
        state.incidents = self.incidents
        if self.rejects is not None:
            state.rejects = self.rejects.changes()
        held = self.holding.changes()
        if held is not None:
            state.held, state.released = held.added or None, held.removed
        if self.in_flight is not None:
            state.in_flight = self.in_flight.changes()
        if not self.journalled:
            self.journalled = True
            state.dynamic = self._dynamic()
        return state

    def snapshot(self) -> SessionState:
        store = self.store
        dynamic = None if self.configured else self._dynamic()
        return SessionState(
            self.comp_id,
            self.next_in,
            self.next_out,
            sent=store.tail(),
            dynamic=dynamic,
            generation=store.generation,
            chunks=list(store.chunks),
            held=list(self.holding.items) or None,
            in_flight=None if self.in_flight is None else self.in_flight.snapshot(),
            rejects=None if self.rejects is None else self.rejects.snapshot(),
        )

    def _dynamic(self) -> tuple[str, ...]:
        known: tuple[str, ...] = (self.owner.mpid, self.version)
        return (*known, self.home.key) if self.home.key else known

    def set_version(self, version: str) -> None:
        """A dynamic session takes its version from its Logon."""
        if version != self.version:
            self.version, self.dialect = version, dialect_for(self.dialect.name, version)
            self.journalled = False

    def restore(self, state: SessionState, batch: int) -> None:
        self.next_in, self.next_out = state.next_in, state.next_out
        if state.dynamic is not None and not self.configured:
            self.set_version(state.dynamic[1])
        self.journalled = True
        if state.chunks is not None:
            self.store.adopt(state.generation, state.chunks)
        self.store.replay(state.forget_from, state.sent, batch)
        self.holding.replay(Held(state.held or [], state.released))
        if state.in_flight is not None:
            self.in_flight = self.in_flight or InFlight()
            self.in_flight.restore(state.in_flight)
        if state.rejects is not None:
            self.rejects = self.rejects or Rejects()
            self.rejects.restore(state.rejects)

    def view(self, detailed: bool) -> SessionView:
        connection, rejects = self.connection, self.rejects
        return SessionView(
            comp_id=self.comp_id,
            mpid=self.owner.mpid,
            role=self.owner.role,
            dialect=self.dialect.name,
            fix_version=self.version,
            configured=self.configured,
            venues=[self.mic, *[each.mic for each in self.allowed if each is not self.home]],
            target=self.home.comp_id,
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
            reject_counts=dict(rejects.counts) if rejects else dict.fromkeys(KINDS, 0),
            rejects=list(rejects.of_messages) if detailed and rejects else [],
            request_rejects=list(rejects.of_requests) if detailed and rejects else [],
        )
