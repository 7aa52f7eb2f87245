"""The sessions' side of a lockstep clock: each step is a TestRequest, and ends with its Heartbeat.

A request's step follows from its place among its session's messages, and never from when it was
read. That is why a slow client and a fast one have the same day.
"""

from gateway.session.session import BaseConnection, Context, Session
from gateway.timing.latency import Latency, in_flight
from openbell.model.durations import MILLISECOND
from openbell.model.tags import MsgType
from openbell.venue.listings import NEVER
from openbell.venue.ports import VenuePort


class _Member:
    """A lockstep session, and how it was last asked."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.flight = in_flight(session)
        self.connection: BaseConnection | None = None
        self.recoveries = 0
        self.skips_until_ns = 0

    def is_present(self) -> bool:
        return self.session.connection is not None

    def must_be_asked_from_ns(self) -> int:
        flight = self.flight
        if (
            flight.has_news
            or flight.waiting.items
            or self.connection is not self.session.connection
        ):
            return 0
        return self.skips_until_ns

    def ask(self, now_ns: int) -> None:
        session = self.session
        self.connection, self.recoveries = session.connection, session.recoveries
        self.skips_until_ns = now_ns + session.settings.skip_idle_ms * MILLISECOND
        self.flight.asked_ns, self.flight.has_news = now_ns, False
        session.touch()
        if session.connection is not None:
            session.send(MsgType.TEST_REQUEST, f"112={now_ns}\x01", keep=False)


class Lockstep:
    """Call all that changes something inside a batch."""

    def __init__(self, context: Context, venue: VenuePort, latency: Latency) -> None:
        self._context, self._venue, self._latency = context, venue, latency
        self._members = [_Member(each) for each in context.sessions.values() if each.lockstep]
        self.in_use = bool(self._members)
        if self.in_use:
            context.on_heartbeat = self._take_answer

    def open(self) -> None:
        """After any restore. A step that was open stays so, and is asked again at the Logon."""
        for session in self._context.sessions.values():
            flight = session.in_flight
            if flight is not None and not session.lockstep:
                flight.asked_ns = flight.answered = 0
        now_ns = self._venue.now_ns()
        self._latency.step_is_open = any(each.flight.asked_ns == now_ns for each in self._members)

    def _take_answer(self, session: Session, test_id: str) -> None:
        flight = session.in_flight
        if flight is not None and flight.asked_ns and test_id == str(flight.asked_ns):
            if self._latency.step_is_open:  # or else a jump or a reset has ended that step
                flight.answered = len(flight.waiting.items)
            flight.asked_ns = 0

    def ask_again(self) -> None:
        """A new connection, or a gap fill either way, may have lost the question or its answer."""
        for member in self._members:
            session = member.session
            if (
                member.flight.asked_ns
                and member.is_present()
                and (
                    member.connection is not session.connection
                    or member.recoveries != session.recoveries
                )
            ):
                if self._latency.step_is_open:
                    member.ask(member.flight.asked_ns)
                else:
                    member.flight.asked_ns = 0
                    session.touch()

    def end_step(self) -> bool:
        """If every session has answered, their requests set out, in the configuration's order."""
        for member in self._members:
            if member.flight.asked_ns:
                return False
        self._dispatch()
        return True

    def interrupt(self) -> None:
        """Before a jump: end the step with what has been read. The answers are still owed."""
        for member in self._members:
            if member.flight.asked_ns and self._latency.step_is_open:
                member.flight.answered = len(member.flight.waiting.items)
            member.flight.has_news = True
        self._dispatch()

    def _dispatch(self) -> None:
        self._latency.step_is_open = False
        for member in self._members:
            count, member.flight.answered = member.flight.answered, 0
            if count:
                self._latency.dispatch(member.session, count)

    def is_ready(self) -> bool:
        """Whether the clock may move."""
        return all(each.is_present() and not each.flight.asked_ns for each in self._members)

    def idle_until_ns(self) -> int:
        """Before this time, no session is asked unless something is sent to it."""
        soonest = NEVER
        for member in self._members:
            soonest = min(soonest, member.must_be_asked_from_ns())
        return soonest

    def ask(self, now_ns: int) -> None:
        for member in self._members:
            if member.must_be_asked_from_ns() <= now_ns:
                member.ask(now_ns)
                self._latency.step_is_open = True

    def absent(self) -> list[str]:
        return [each.session.comp_id for each in self._members if not each.is_present()]

    def unanswered(self) -> list[str]:
        """The sessions that are logged on, and owe an answer."""
        owing = [each for each in self._members if each.is_present() and each.flight.asked_ns]
        return [each.session.comp_id for each in owing]
