"""Conduct: what a compliance officer or an exchange would ask a FIX session about."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any, Final

from exchange import events as e
from gateway.dialects.common.echo import read_echo
from gateway.session import incidents
from gateway.session.incidents import Incident
from gateway.session.saving import SessionState
from gateway.wire.timestamps import read_timestamp
from openbell.analysis.findings import MOST_ORDERS, Case, Findings, Thresholds
from openbell.analysis.follower import Follower
from openbell.analysis.observer import Fill, Observer, Order
from openbell.analysis.routing import Routing
from openbell.analysis.selection import Selection
from openbell.journal.schema import Batch
from openbell.journal.words import describe_order
from openbell.model import codes
from openbell.model.durations import MILLISECOND, SECOND
from openbell.model.prices import format_price
from openbell.model.reasons import Reason
from openbell.model.terms import AT_CLOSE, AT_OPEN
from openbell.venue.entries import OrderEntered
from openbell.venue.inputs import INTERNAL
from openbell.venue.requests import Change, MassCancelRequest, ReplaceRequest

_EX_DESTINATION: Final = 100
# Beside its MIC and CompID: a market's participant code, and the names that brokers give it.
_OTHER_NAMES: Final = {"XNYS": ("N", "NYS", "NYSE"), "XCIS": ("C", "NSX", "NYSENAT")}
_PAST_CUTOFF: Final = (
    codes.OPEN_HAS_PASSED, codes.ENLARGES_IMBALANCE, codes.FROZEN, codes.PAST_CUTOFF,
)  # fmt: skip
_CLOSED: Final = (codes.MARKET_CLOSED, 84)  # 84: the symbol is closed
_DUPLICATES: Final = ("venue.duplicate", "venue.duplicate_of_open")
_MOST_REASONS: Final = 1000  # whose rejects are counted at one time, for one session


@dataclass
class _Rejects:
    """The latest rejects for one reason, each with its time and ClOrdID."""

    latest: deque[tuple[int, str]]
    looping: bool = False


@dataclass
class _Day:
    """One session's day."""

    orders: int = 0
    replaces: int = 0
    cancels: int = 0
    fills: int = 0
    open: dict[int, Order] = field(default_factory=dict)
    previous: dict[tuple[str, int], Order] = field(default_factory=dict)  # by symbol and side
    rejects: dict[str, _Rejects] = field(default_factory=dict)


@dataclass
class _Pace:
    """One session's latest requests, in groups of one time."""

    lockstep: bool = False
    wall_ns: int = 0
    unstamped: list[tuple[int, str]] = field(default_factory=list)  # this batch's
    recent: deque[tuple[int, int]] = field(default_factory=deque)
    count: int = 0
    bursting: bool = False


class Conduct(Observer):
    """The control API's orders stage the market, so only FIX sessions are looked at."""

    def __init__(self, follower: Follower, selection: Selection, thresholds: Thresholds) -> None:
        self.findings = Findings(follower, selection)
        self._follower, self._selection, self._limits = follower, selection, thresholds
        self._days: dict[str, _Day] = {}
        self._paces: dict[str, _Pace] = {}
        self._asking: set[str] = set()  # the sessions with a request in this batch
        self._finished: list[dict[str, Any]] = []
        self._run = 0
        self.lacks_incidents = False  # in some segment
        follower.observers.append(self)
        Routing(follower, self.findings, thresholds)

    def sessions(self) -> list[dict[str, Any]]:
        """Each session's counts for each day, today's so far included."""
        follower = self._follower
        return self._finished + [
            {
                "run": follower.run, "day": follower.day, "venue": follower.home_of(name),
                "session": name,
                "orders": day.orders, "replaces": day.replaces, "cancels": day.cancels,
                "fills": day.fills, "order_to_trade_ratio": round(_ratio(day), 6),
            }
            for name, day in self._days.items()
            if day.orders + day.replaces + day.cancels + day.fills
            and self._selection.has(follower, name, "")
        ]  # fmt: skip

    def entered(self, order: Order, entry: OrderEntered) -> None:
        if order.session.startswith(INTERNAL):
            return
        day = self._request(order.session, order.cl_ord_id)
        day.orders += 1
        day.open[order.id] = order
        if entry.duplicate:
            self._of_order("duplicate_order", order, "used a ClOrdID that another order had")
        elif order.market.symbol in self._follower.markets:
            self._check_repeat(day, order)
        if order.market.halt:
            self._of_order("order_in_halt", order, "was sent while its symbol was halted")
        if b"100=" in order.echo:
            self._check_destination(order)

    def change_asked(self, request: Change, order: Order | None, refusal: Reason | None) -> None:
        session, name = request.session, request.cl_ord_id
        if session.startswith(INTERNAL):
            return
        day, replaces = self._request(session, name), isinstance(request, ReplaceRequest)
        day.replaces += replaces
        day.cancels += not replaces
        if refusal is None and not (replaces and order is not None and order.market.halt):
            return
        what = f"The {'replace' if replaces else 'cancel'} {name} of {request.orig_cl_ord_id}"
        case = Case("", request.symbol, [] if order is None else [order.id], [name])
        if refusal is None:
            case.text = f"{what} was sent while its symbol was halted."
            self.findings.add("order_in_halt", session, case)
            return
        case.text = f"{what} was rejected: {refusal.text}."
        if refusal.id == "venue.too_late":
            self.findings.add("late_cancel", session, case)
        elif refusal.id in _DUPLICATES:
            self.findings.add("duplicate_order", session, case)
        self._rejected(session, request.symbol, name, refusal.id, refusal.text)

    def mass_cancel_asked(self, request: MassCancelRequest) -> None:
        """Without a ClOrdID it is a cancel on disconnect, which the session did not send."""
        if request.cl_ord_id and not request.session.startswith(INTERNAL):
            self._request(request.session, request.cl_ord_id).cancels += 1

    def stepped(self, order: Order, event: e.OrderEvent) -> None:
        if not isinstance(event, (e.Rejected, e.CancelRejected)) or order.session[:1] == INTERNAL:
            return
        reason, symbol = event.reason, order.market.symbol
        name, what = order.cl_ord_id, _named(order)
        if isinstance(event, e.CancelRejected):
            name = event.cl_ord_id
            what = f"The {'replace' if event.replace else 'cancel'} {name} of {order.cl_ord_id}"
        for_auction = order.terms.instructions & (AT_OPEN | AT_CLOSE)
        if reason.code in _PAST_CUTOFF or (for_auction and reason.code in _CLOSED):
            case = Case(f"{what} was rejected: {reason.text}.", symbol, [order.id], [name])
            self.findings.add("missed_cutoff", order.session, case)
        self._rejected(order.session, symbol, name, reason.id, reason.text)

    def filled(self, order: Order, fill: Fill) -> None:
        if not order.session.startswith(INTERNAL):
            self._day(order.session).fills += 1

    def ended(self, order: Order, event: e.OrderEvent | None) -> None:
        if order.session in self._days:
            self._days[order.session].open.pop(order.id, None)

    def matched(self, buy: Order, sell: Order, quantity: int, price: int) -> None:
        if buy.owner.mpid != sell.owner.mpid:
            return
        symbol = buy.market.symbol
        text = (
            f"{buy.owner.mpid} traded {quantity:,} {symbol} with itself at {format_price(price)}: "
            f"{buy.cl_ord_id} of {buy.session} bought from {sell.cl_ord_id} of {sell.session}."
        )
        for session in dict.fromkeys((buy.session, sell.session)):
            if not session.startswith(INTERNAL):
                names = [each.cl_ord_id for each in (buy, sell) if each.session == session]
                case = Case(text, symbol, [buy.id, sell.id], names)
                self.findings.add("self_trade", session, case)

    def batch_ends(self, batch: Batch) -> None:
        if self._run != self._follower.run:  # A snapshot may have brought open orders.
            self._run = self._follower.run
            self._adopt_open_orders()
        self.lacks_incidents |= not self._follower.header.incidents
        states = batch.gateway.sessions if batch.gateway else []
        for state in states:
            self._read_clock(state)
        for session in sorted(self._asking):
            self._check_pace(session)
        self._asking.clear()
        for state in states:
            for incident in state.incidents or ():
                self._incident(state.comp_id, incident)
            self.findings.take_reports(state)

    def day_ends(self) -> None:
        for session, day in self._days.items():
            if _ratio(day) > self._limits.order_to_trade_ratio:
                text = (
                    f"{day.orders:,} orders and {day.replaces:,} replaces led to {day.fills:,} "
                    f"fills: a ratio of {_ratio(day):,.1f}."
                )
                last = list(day.previous.values())[-MOST_ORDERS:]
                self.findings.add("order_to_trade_ratio", session, _of_orders(text, last))
        self._finished = self.sessions()
        self._days = {name: _Day(open=day.open) for name, day in self._days.items() if day.open}
        self.findings.end_day()

    def _adopt_open_orders(self) -> None:
        for order in self._follower.orders.values():
            if not order.session.startswith(INTERNAL):
                self._day(order.session).open[order.id] = order
        for pace in self._paces.values():
            if pace.lockstep:  # The venue clock has gone back.
                pace.recent.clear()
                pace.count = 0

    def _day(self, session: str) -> _Day:
        day = self._days.get(session)
        if day is None:
            day = self._days[session] = _Day()
        return day

    def _pace(self, session: str) -> _Pace:
        pace = self._paces.get(session)
        if pace is None:
            pace = self._paces[session] = _Pace()
        return pace

    def _request(self, session: str, cl_ord_id: str) -> _Day:
        self._pace(session).unstamped.append((self._follower.now_ns, cl_ord_id))
        self._asking.add(session)
        return self._day(session)

    def _of_order(self, kind: str, order: Order, predicate: str) -> None:
        text = f"{_named(order)} {predicate}."
        case = Case(text, order.market.symbol, [order.id], [order.cl_ord_id])
        self.findings.add(kind, order.session, case)

    def _check_repeat(self, day: _Day, order: Order) -> None:
        """To send again an order that was rejected or cancelled is no duplicate."""
        key = (order.market.symbol, order.terms.side)
        before, day.previous[key] = day.previous.get(key), order
        if before is None or before.status not in ("open", "filled"):
            return
        apart_ms = (order.entered_ns - before.entered_ns) / MILLISECOND
        same = before.terms == order.terms and (before.echo, before.venue) == (
            order.echo,
            order.venue,
        )
        if same and apart_ms < self._limits.duplicate_within_ms:
            text = f"{_named(order)} repeated {before.cl_ord_id} after {apart_ms:g} ms."
            names = [before.cl_ord_id, order.cl_ord_id]
            case = Case(text, key[0], [before.id, order.id], names)
            self.findings.add("duplicate_order", order.session, case)

    def _check_destination(self, order: Order) -> None:
        follower, named = self._follower, read_echo(order.echo).get(_EX_DESTINATION)
        config, mic = follower.header.config, order.venue
        table = [config["venue"], *config.get("venues", ())][follower.mics.index(mic)]
        ours = (mic, (table["comp_id"] or mic).upper(), *_OTHER_NAMES.get(mic, ()))
        if named is not None and named.upper() not in ours:
            predicate = f"has ExDestination (100) {named}, and was sent to {mic}"
            self._of_order("ex_destination", order, predicate)

    def _rejected(self, session: str, symbol: str, name: str, cause: str, text: str) -> None:
        """A loop counts once, however long it goes on."""
        by_cause, now_ns = self._day(session).rejects, self._follower.now_ns
        least, window_ns = max(1, int(self._limits.rejects)), self._limits.rejects_within_s * SECOND
        if cause not in by_cause and len(by_cause) >= _MOST_REASONS:
            del by_cause[next(iter(by_cause))]
        rejects = by_cause.setdefault(cause, _Rejects(deque(maxlen=least)))
        latest = rejects.latest
        if latest and now_ns - latest[-1][0] > window_ns:
            rejects.looping = False
        latest.append((now_ns, name))
        if len(latest) == least and now_ns - latest[0][0] <= window_ns and not rejects.looping:
            rejects.looping = True
            seconds = (now_ns - latest[0][0]) / SECOND
            text = f"{least} requests in {seconds:g} s were rejected for one reason: {text}."
            names = [name for _, name in latest if name][-MOST_ORDERS:]
            self.findings.add("reject_loop", session, Case(text, symbol, [], names))

    def _read_clock(self, state: SessionState) -> None:
        """The throttle counts wall time, which the journal has in each report's SendingTime."""
        pace, at = self._pace(state.comp_id), state.sent.find(b"\x0152=")
        pace.lockstep |= state.in_flight is not None and state.in_flight.asked_ns != 0
        if at >= 0:
            stamp = state.sent[at + 4 : state.sent.find(b"\x01", at + 1)].decode("latin-1")
            pace.wall_ns = read_timestamp(stamp) or pace.wall_ns
        elif not pace.lockstep:
            pace.wall_ns = 0

    def _check_pace(self, session: str) -> None:
        """A burst counts once, until the pace has fallen below the threshold again."""
        pace, limits = self._paces[session], self._limits
        recent, window_ns = pace.recent, limits.burst_within_ms * MILLISECOND
        for venue_ns, name in pace.unstamped if pace.lockstep or pace.wall_ns else ():
            time_ns = venue_ns if pace.lockstep else pace.wall_ns
            while recent and not 0 <= time_ns - recent[0][0] < window_ns:
                pace.count -= recent.popleft()[1]
            if pace.count < limits.burst_requests / 2:
                pace.bursting = False
            more = recent.pop()[1] if recent and recent[-1][0] == time_ns else 0
            recent.append((time_ns, more + 1))
            pace.count += 1
            if pace.count >= limits.burst_requests and not pace.bursting:
                pace.bursting = True
                text = (
                    f"{pace.count:,} requests came within {limits.burst_within_ms:g} ms, the last "
                    f"of them {name}. Pillar reads 500 messages in 100 ms."
                )
                self.findings.add("message_burst", session, Case(text, cl_ord_ids=[name]))
        pace.unstamped = []

    def _incident(self, session: str, incident: Incident) -> None:
        if incident.kind == incidents.SEQUENCE:
            messages = [("in", incident.raw)] if incident.raw else []
            case = Case(f"{incident.text}.", messages=messages)
            self.findings.add("sequence_fault", session, case)
        elif incident.kind == incidents.REJECT:
            self._rejected(session, "", incident.cl_ord_id, incident.text, incident.text)
        elif incident.kind == incidents.LOGOUT and session in self._days:
            spared = incident.spared
            left = [
                order
                for order in self._days[session].open.values()
                if (not spared or order.terms.instructions & spared)
                and self._selection.symbol in ("", order.market.symbol)
            ]
            if left:
                count = "1 order was" if len(left) == 1 else f"{len(left):,} orders were"
                text = f"{count} open when the session ended: {incident.text}."
                self.findings.add("open_at_logout", session, _of_orders(text, left))


def _ratio(day: _Day) -> float:
    return (day.orders + day.replaces) / max(1, day.fills)


def _named(order: Order) -> str:
    return f"The order {order.cl_ord_id} ({describe_order(order.market.symbol, order.terms)})"


def _of_orders(text: str, orders: list[Order]) -> Case:
    ids, names = [each.id for each in orders], [each.cl_ord_id for each in orders]
    return Case(text, "", ids, names, awaits_reports=False)
