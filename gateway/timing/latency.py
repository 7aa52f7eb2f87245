"""Delays requests, reports and market data on the venue clock.

Three things put a message in flight: its session's `latency_us`, a lockstep step, and a move of the
clock that takes several batches. Session messages are never delayed, since they keep wall time.
"""

from functools import partial
from typing import Final

from gateway.orders.mass_cancel import MassCancels
from gateway.session.in_flight import InFlight
from gateway.session.saving import Inbound, Outbound
from gateway.session.session import Context, Session
from gateway.wire.message import Message
from openbell.model.durations import MICROSECOND
from openbell.model.tags import ADMIN_TYPES, MsgType, Tag
from openbell.venue.listings import NEVER
from openbell.venue.ports import VenuePort

# For each session. A request past these is rejected, and the oldest report goes out early.
MOST_IN_FLIGHT: Final = 100_000
MOST_REQUEST_BYTES: Final = 32 << 20

_TOO_MANY: Final = "too much is in flight: the limits are 100000 requests and 32 MiB"
_OTHER: Final = 0  # a BusinessRejectReason
_DISCONNECT: Final = b""  # in place of a request: cancel on disconnect
# Subscriptions end with their connection, and so must those that are still in flight.
_FOR_ONE_CONNECTION: Final[tuple[str, ...]] = (
    MsgType.TEST_REQUEST,
    MsgType.MARKET_DATA_REQUEST,
    MsgType.SECURITY_STATUS_REQUEST,
    MsgType.SESSION_STATUS_REQUEST,
    MsgType.SECURITY_DEFINITION_REQUEST,
    MsgType.SECURITY_LIST_REQUEST,
)


def in_flight(session: Session) -> InFlight:
    if session.in_flight is None:
        session.in_flight = InFlight()
    return session.in_flight


class Latency:
    """Call all of it inside a batch."""

    def __init__(self, context: Context, venue: VenuePort, mass_cancels: MassCancels) -> None:
        self._context, self._venue, self._mass_cancels = context, venue, mass_cancels
        self.in_use = False  # a session may have something in flight between two moves
        self.step_is_open = False  # lockstep sessions hear nothing until each has answered
        self._moving = False
        self._arriving = False  # a request is being handled
        self._serial = 0
        self._held: dict[Session, None] = {}  # by a move. These three are sets that keep order
        self._inbound: dict[Session, None] = {}
        self._outbound: dict[Session, None] = {}

    def open(self) -> None:
        """After any restore. What was in flight arrives, whatever the configuration says now."""
        for session in self._context.sessions.values():
            flight = session.in_flight
            if flight is not None:
                flight.finish_restore()
                self._serial = max([self._serial] + [r.serial for r in flight.inbound.items])
                if flight.inbound.items:
                    self._inbound[session] = None
                if flight.outbound:
                    self._outbound[session] = None
                if flight.waiting.items and not session.lockstep:
                    self._held[session] = None
            if _is_delayed(session) or (
                flight is not None and (flight.requests() or flight.outbound)
            ):
                in_flight(session)
                session.delay = partial(self._send, session)
                self.in_use = True
        self.hold_requests(False)

    def hold_requests(self, moving: bool) -> None:
        """Requests that are read while the clock moves set out when it has stopped."""
        self._moving = moving
        self._context.defer = self._defer if moving or self.in_use else None
        if not moving:
            held, self._held = self._held, {}
            for session in held:
                self.dispatch(session, len(in_flight(session).waiting.items))

    # Requests.

    def _defer(self, session: Session, message: Message) -> bool:
        """Takes each valid message, in sequence. True: it will be handled when it arrives."""
        kind, flight = message.type, session.in_flight
        delayed, behind = _is_delayed(session), flight is not None and flight.requests() > 0
        if kind == MsgType.TEST_REQUEST:
            # Its Heartbeat follows the reports of earlier requests, if only a move holds those.
            if delayed or not (behind and self._moving):
                return False
        elif (
            not (delayed or behind or self._moving)
            or kind not in self._context.handlers
            or kind not in session.dialect.validator.inbound_types
        ):
            return False
        flight = in_flight(session)
        if flight.requests() >= MOST_IN_FLIGHT or flight.request_bytes >= MOST_REQUEST_BYTES:
            if kind == MsgType.TEST_REQUEST:
                return False
            session.reject_business(message, _OTHER, _TOO_MANY)
        else:
            self._add(session, Inbound(message.raw, 0, 0, session.self_trade, session.throttled))
        return True

    def _add(self, session: Session, request: Inbound) -> None:
        in_flight(session).add_request(request)
        session.touch()
        if session.lockstep:
            return
        if self._moving:
            self._held[session] = None
        else:
            self.dispatch(session, 1)

    def dispatch(self, session: Session, count: int) -> None:
        """So many of its waiting requests set out now."""
        flight, due_ns = in_flight(session), self._venue.now_ns() + _latency_ns(session)
        for _ in range(count):
            request = flight.waiting.take()
            self._serial += 1
            request.due_ns, request.serial = due_ns, self._serial
            flight.inbound.add(request)
        if count:
            session.touch()
            self._inbound[session] = None

    def disconnected(self, session: Session) -> None:
        """Cancel on disconnect also follows the requests in flight, so that it misses none."""
        flight, level = session.in_flight, session.cancel_level
        if not self._moving:
            self._mass_cancels.cancel_on_disconnect(session, level)
        if level and (self._moving or (flight is not None and flight.requests())):
            self._add(session, Inbound(_DISCONNECT, 0, 0, level))

    def is_delivering(self) -> bool:
        return self._arriving

    def arrival_ns(self) -> int:
        """When the next request arrives."""
        soonest = NEVER
        for session in self._inbound:
            soonest = min(soonest, _arrival_ns(session))
        return soonest

    def deliver(self, now_ns: int) -> None:
        """Handle the requests that have arrived, in the order in which they set out."""
        while self._inbound:
            due = [session for session in self._inbound if _arrival_ns(session) <= now_ns]
            if not due:
                return
            self._context.wall.sample()
            self._arrive(min(due, key=_next_serial), now_ns)

    def _arrive(self, session: Session, now_ns: int) -> None:
        flight = in_flight(session)
        orphan, request = flight.orphans > 0, flight.take_request()
        session.touch()
        if not flight.inbound.items:
            del self._inbound[session]
        if request.raw == _DISCONNECT:
            self._arriving = True
            self._mass_cancels.cancel_on_disconnect(session, request.option)
            self._arriving = False
            return
        if session.lockstep and session.throttle_messages:
            admitted = flight.admitted
            while admitted.items and admitted.items[0] <= now_ns - session.throttle_ns:
                admitted.take()
            admitted.add(now_ns)
        message = Message(request.raw)
        message.drop(session.ignored_tags)
        if orphan and message.type in _FOR_ONE_CONNECTION:
            return
        if message.type == MsgType.TEST_REQUEST:
            test_id = message.fields[Tag.TEST_REQ_ID]
            session.send(MsgType.HEARTBEAT, f"112={test_id}\x01", keep=False)
            return
        present, session.self_trade = session.self_trade, request.option
        session.throttled = request.throttled or (session.lockstep and now_ns > request.due_ns)
        self._arriving = True
        self._context.handlers[message.type](session, message)
        session.self_trade, session.throttled, self._arriving = present, False, False

    # Reports and market data.

    def _send(self, session: Session, message: Outbound) -> None:
        kind, flight = message.msg_type, in_flight(session)
        if kind == MsgType.REJECT and not self._arriving:
            flight.has_news = True
            session.forward(message)
        elif kind in ADMIN_TYPES and kind != MsgType.REJECT:
            session.forward(message)
        elif flight.outbound or session.settings.latency_us or self._is_held(session):
            message.due_ns = self._venue.now_ns() + _latency_ns(session)
            flight.add_outbound(message)
            session.touch()
            self._outbound[session] = None
            if len(flight.outbound) > MOST_IN_FLIGHT:
                _forward(session, flight.take_outbound())
        else:
            _forward(session, message)

    def _is_held(self, session: Session) -> bool:
        return self.step_is_open and session.lockstep

    def release(self, now_ns: int) -> None:
        """Send what has reached its session."""
        for session in list(self._outbound):
            flight = in_flight(session)
            if not self._is_held(session):
                while flight.outbound and flight.outbound[0].due_ns <= now_ns:
                    _forward(session, flight.take_outbound())
            if not flight.outbound:
                del self._outbound[session]

    def due_ns(self) -> int:
        """When something next arrives, at either end."""
        soonest = self.arrival_ns()
        for session in self._outbound:
            outbound = in_flight(session).outbound
            if outbound:
                soonest = min(soonest, outbound[0].due_ns)
        return soonest

    def reset(self) -> None:
        self._held, self._inbound, self._outbound = {}, {}, {}
        self.step_is_open = False
        for session in self._context.sessions.values():
            if session.in_flight is not None:
                for message in session.in_flight.reset():
                    session.forward(message)


def _forward(session: Session, message: Outbound) -> None:
    in_flight(session).has_news = True
    session.touch()
    session.forward(message)


def _is_delayed(session: Session) -> bool:
    return session.lockstep or session.settings.latency_us > 0


def _latency_ns(session: Session) -> int:
    return session.settings.latency_us * MICROSECOND


def _next_serial(session: Session) -> int:
    return in_flight(session).inbound.items[0].serial


def _arrival_ns(session: Session) -> int:
    """Of its oldest request. A lockstep session's throttle counts venue time, and so acts here."""
    flight, limit = in_flight(session), session.throttle_messages
    due_ns, admitted = flight.inbound.items[0].due_ns, flight.admitted.items
    if session.lockstep and 0 < limit <= len(admitted):
        return max(due_ns, admitted[-limit] + session.throttle_ns)
    return due_ns
