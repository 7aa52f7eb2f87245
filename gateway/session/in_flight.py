"""What is on its way between one session and the venue, and its place in a lockstep step.

A request is counted and checked as it is read. It is `waiting` until the venue time at which it
sets out is known, and then `inbound` until it arrives. A report has no sequence number until it
has left `outbound`. The journal follows all three, so a crash loses and repeats none of them.
"""

from collections import deque

from gateway.session.holding import Holding
from gateway.session.saving import Inbound, InFlightState, Outbound


class InFlight:
    def __init__(self) -> None:
        self.waiting: Holding[Inbound] = Holding()
        self.inbound: Holding[Inbound] = Holding()
        self.request_bytes = 0  # in those two
        self.orphans = 0  # so many of the oldest requests came on a connection that has ended
        self.admitted: Holding[int] = Holding()  # when the venue-time throttle let requests through
        self.outbound: deque[Outbound] = deque()
        self._reports: Holding[Outbound] = Holding()  # `outbound` less market data
        self.asked_ns = 0  # the time of a step that the session has not answered
        self.answered = 0  # so many waiting requests came before its answer to the present step
        self.has_news = True  # it has been sent something since it was last asked

    def requests(self) -> int:
        return len(self.waiting.items) + len(self.inbound.items)

    def add_request(self, request: Inbound) -> None:
        self.waiting.add(request)
        self.request_bytes += len(request.raw)

    def take_request(self) -> Inbound:
        request = self.inbound.take()
        self.request_bytes -= len(request.raw)
        self.orphans = max(0, self.orphans - 1)
        return request

    def add_outbound(self, message: Outbound) -> None:
        self.outbound.append(message)
        if message.keep:
            self._reports.add(message)

    def take_outbound(self) -> Outbound:
        message = self.outbound.popleft()
        if message.keep:
            self._reports.take()
        return message

    def end_connection(self) -> None:
        """Requests and reports travel on. Market data was for that connection alone."""
        self.orphans = self.requests()
        self.outbound = deque(self._reports.items)

    def reset(self) -> list[Outbound]:
        """Drops requests and reports. Returns the market data, which the client's book needs."""
        market_data = [message for message in self.outbound if not message.keep]
        self.waiting.clear()
        self.inbound.clear()
        self.admitted.clear()
        self._reports.clear()
        self.outbound.clear()
        self.request_bytes = self.orphans = self.answered = 0
        self.has_news = True
        return market_data

    def changes(self) -> InFlightState:
        return InFlightState(
            self.asked_ns, self.answered, self._reports.changes(), self.inbound.changes(),
            self.waiting.changes(), self.admitted.changes(),
        )  # fmt: skip

    def snapshot(self) -> InFlightState:
        return InFlightState(
            self.asked_ns, self.answered, self._reports.snapshot(), self.inbound.snapshot(),
            self.waiting.snapshot(), self.admitted.snapshot(),
        )  # fmt: skip

    def end_batch(self) -> None:
        self.waiting.end_batch()
        self.inbound.end_batch()
        self.admitted.end_batch()
        self._reports.end_batch()

    def restore(self, state: InFlightState) -> None:
        """Call `finish_restore` after the last."""
        self.asked_ns, self.answered = state.asked_ns, state.answered
        self._reports.replay(state.reports)
        self.inbound.replay(state.inbound)
        self.waiting.replay(state.waiting)
        self.admitted.replay(state.admitted)

    def finish_restore(self) -> None:
        self.request_bytes = sum(len(r.raw) for r in [*self.waiting.items, *self.inbound.items])
        self.end_connection()
