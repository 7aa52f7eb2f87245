"""A router's faults: Regulation NMS Rules 611(c) and 610(d), against the other venues' quotes.

The simulated markets' quotes are left out, since no session can send them an order.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from exchange import events as e
from openbell.analysis.findings import Case, Findings, Thresholds
from openbell.analysis.follower import Follower
from openbell.analysis.market import Market
from openbell.analysis.observer import Observer, Order
from openbell.journal.schema import Batch
from openbell.journal.words import describe_order
from openbell.model.durations import MILLISECOND
from openbell.model.prices import format_price
from openbell.model.terms import BUY, ISO
from openbell.venue.inputs import INTERNAL


class _Quote(NamedTuple):
    mic: str
    price: int
    size: int


class _Suspect(NamedTuple):
    """It is a fault unless the firm's other ISOs sweep the quote."""

    kind: str
    order: Order
    quote: _Quote
    what: str


@dataclass
class _Sweep:
    """The ISOs that one firm sends together: at most one to each venue."""

    ends_ns: int
    limits: dict[str, int] = field(default_factory=dict)  # by venue; 0 if it left shares there
    suspects: list[_Suspect] = field(default_factory=list)


class Routing(Observer):
    def __init__(self, follower: Follower, findings: Findings, thresholds: Thresholds) -> None:
        self._follower, self._findings = follower, findings
        self._within_ns = round(thresholds.sweep_within_ms * MILLISECOND)
        self._sweeps: dict[tuple[str, str, int], _Sweep] = {}  # by MPID, symbol and side
        self._locking: set[int] = set()  # open orders that have been counted
        self._displays: list[_Suspect] = []  # of this batch, but for those that routed there
        if len(follower.mics) > 1:
            follower.observers.insert(0, self)  # Its day ends before the findings' does.

    def stepped(self, order: Order, event: e.OrderEvent) -> None:
        if order.session.startswith(INTERNAL):
            return
        if isinstance(event, e.Routed):  # The acknowledgement comes before the order's routes.
            self._displays = [
                each
                for each in self._displays
                if each.order is not order or each.quote.mic != event.market
            ]
        sweep, price = None, 0
        if isinstance(event, e.Accepted | e.Noted | e.Replenished):
            price = event.display_price
        elif isinstance(event, e.Replaced):
            price = self._book(order.market, order.venue).shown_at(event.feed_id or order.id)
        arrives = isinstance(event, e.Accepted) or (
            type(event) is e.Replaced and not event.kept_time
        )
        if arrives and order.terms.instructions & ISO:
            sweep = self._add_iso(order)
        if price and order.leaves >= order.market.round_lot and order.id not in self._locking:
            self._check_display(order, price, sweep)

    def ended(self, order: Order, event: e.OrderEvent | None) -> None:
        self._locking.discard(order.id)

    def batch_ends(self, batch: Batch) -> None:
        displays, self._displays = self._displays, []
        self._judge(_Sweep(0, suspects=displays))

    def time_passes(self, to_ns: int) -> None:
        for key in [key for key, sweep in self._sweeps.items() if sweep.ends_ns < to_ns]:
            self._judge(self._sweeps.pop(key))

    def day_ends(self) -> None:
        while self._sweeps:
            self._judge(self._sweeps.pop(next(iter(self._sweeps))))

    def _add_iso(self, order: Order) -> _Sweep:
        follower, terms, side = self._follower, order.terms, order.terms.side
        key = (order.owner.mpid, order.market.symbol, side)
        if key in self._sweeps and order.venue in self._sweeps[key].limits:
            self._judge(self._sweeps.pop(key))
        sweep = self._sweeps.setdefault(key, _Sweep(follower.now_ns + self._within_ns))
        sweep.limits[order.venue] = terms.limit
        for quote in self._reached(order, terms.limit):
            if quote.mic == order.venue:
                lot = order.market.round_lot  # CQS shows whole round lots, and those are protected.
                is_whole = order.leaves >= quote.size // lot * lot
                sweep.limits[order.venue] = terms.limit if is_whole else 0
                continue
            age_ns = follower.now_ns - self._book(order.market, quote.mic).side(-side).since_ns
            if quote.price != terms.limit and age_ns >= follower.quote_delays_ns[quote.mic]:
                sweep.suspects.append(_Suspect("unswept_iso", order, quote, "did not sweep"))
        return sweep

    def _check_display(self, order: Order, price: int, sweep: _Sweep | None) -> None:
        for quote in self._reached(order, price):
            routed = any(route.event.market == quote.mic for route in order.routes or ())
            if quote.mic != order.venue and not routed:
                self._locking.add(order.id)
                verb = "locked" if quote.price == price else "crossed"
                what = f"was displayed at {format_price(price)}, which {verb}"
                suspect = _Suspect("locking_display", order, quote, what)
                (self._displays if sweep is None else sweep.suspects).append(suspect)

    def _reached(self, order: Order, price: int) -> list[_Quote]:
        """The venues' contra quotes at this price or better."""
        side, found = order.terms.side, []
        for mic in self._follower.mics:
            contra = self._book(order.market, mic).side(-side)
            if contra.price and side * (price - contra.price) >= 0:
                found.append(_Quote(mic, contra.price, contra.size))
        return found

    def _book(self, market: Market, mic: str) -> Market:
        return market if mic == self._follower.venue else market.book_at(mic)

    def _judge(self, sweep: _Sweep) -> None:
        faults: dict[tuple[str, int], list[_Suspect]] = {}
        for each in sweep.suspects:
            limit = sweep.limits.get(each.quote.mic, 0)
            if not limit or each.order.terms.side * (limit - each.quote.price) < 0:
                faults.setdefault((each.kind, each.order.id), []).append(each)
        for suspects in faults.values():
            self._report(suspects)

    def _report(self, suspects: list[_Suspect]) -> None:
        kind, order, _, what = suspects[0]
        symbol, contra = order.market.symbol, "offer" if order.terms.side == BUY else "bid"
        quotes = " and ".join(
            f"{mic}'s {contra} of {size:,} at {format_price(price)}"
            for mic, price, size in (each.quote for each in suspects)
        )
        named = f"The order {order.cl_ord_id} ({describe_order(symbol, order.terms)})"
        case = Case(
            f"{named} on {order.venue} {what} {quotes}.", symbol, [order.id], [order.cl_ord_id]
        )
        case.awaits_reports = not order.terms.instructions & ISO  # An ISO is judged after them.
        self._findings.add(kind, order.session, case)
