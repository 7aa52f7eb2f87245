"""Execution quality: each parent's orders and fills, against the market of their time."""

import re
from collections import deque
from dataclasses import dataclass, replace
from typing import Any, Final, NamedTuple

from exchange import events as e
from gateway.dialects.common.echo import read_echo
from openbell.analysis.figures import HORIZONS_S, Benchmarks, Tally, dollars, figures_of, total
from openbell.analysis.follower import Follower
from openbell.analysis.impact import OwnImpact
from openbell.analysis.market import Market
from openbell.analysis.observer import Fill, Observer, Order
from openbell.analysis.selection import Selection
from openbell.analysis.series import Mark, Point, Series
from openbell.explain import side_name
from openbell.model.durations import SECOND
from openbell.model.tags import Tag
from openbell.model.times import to_datetime
from openbell.venue.entries import OrderEntered

MOST_CHARTED: Final = 24  # in a report: those with the most shares filled
_MOST_DRAWN: Final = 200  # of one day's parents, the first

Execution = dict[str, Any]


@dataclass(frozen=True)
class Grouping:
    """Orders that differ in `tag` have different parents. `pattern` picks a part of its value."""

    tag: int = 0
    pattern: re.Pattern[str] | None = None

    @classmethod
    def of(cls, tag: int, pattern: str) -> "Grouping":
        """Raises ValueError."""
        if pattern and not tag:
            raise ValueError("it needs the tag to look in")
        try:
            return cls(tag, re.compile(pattern) if pattern else None)
        except re.error as error:
            raise ValueError(f"{pattern!r} is no regular expression: {error}") from None

    def name_of(self, order: Order) -> str | None:
        if not self.tag:
            return None
        if self.tag == Tag.CL_ORD_ID:
            value: str | None = order.first_cl_ord_id
        else:
            value = read_echo(order.echo).get(self.tag)
        if value is None or self.pattern is None:
            return value
        found = self.pattern.search(value)
        return None if found is None else found[1 if found.re.groups else 0]


class Parent:
    def __init__(self, order: Order, name: str | None, start_ns: int, carried: bool) -> None:
        """An order that is `carried` from an earlier day counts from the start of this one."""
        market, bid, ask = order.market, order.arrival_bid, order.arrival_ask
        self.session, self.market, self.name = order.session, market, name
        self.side = order.terms.side
        self.start_ns = self.end_ns = start_ns
        self.arrival = (bid + ask) / 2 if bid and ask else 0.0
        self.tape_at_start = (0, 0) if carried else (market.volume, market.notional)
        self.tape_at_last_fill = self.tape_at_start
        self.tallies: dict[tuple[str, str], Tally] = {}  # by order type and market
        self.routes: dict[tuple[str, str], Tally] = {}  # the routes among those tallies' orders
        self.venue = order.venue
        self.rejected = self.filled = 0
        self.peak_impact: float | None = None
        self.series: Series | None = None

    def tally(self, order_type: str, market: str) -> Tally:
        tally = self.tallies.get((order_type, market))
        if tally is None:
            tally = self.tallies[order_type, market] = Tally()
        return tally


class _Child:
    """What has been counted of an open order."""

    def __init__(self, parent: Parent) -> None:
        self.parent = parent
        self.tally: Tally | None = None  # None until it is accepted
        self.quantity = 0


class _Moment(NamedTuple):
    """The fills of one venue time, summed, so that a clock that stands piles nothing up."""

    time_ns: int
    fills: dict[int, tuple[Market, Tally, int, int]]  # by the tally's identity: shares, notional


class Quality(Observer):
    def __init__(
        self, follower: Follower, selection: Selection, grouping: Grouping, charts: bool = False
    ) -> None:
        self._follower, self._selection, self._grouping = follower, selection, grouping
        self._impact = OwnImpact(follower)
        self._charts = charts
        self._finished: list[Execution] = []
        self.charted: list[tuple[Execution, Series]] = []  # of the days that have ended
        self._parents: dict[tuple[str, str, int, str | None], Parent] = {}  # today's
        self._children: dict[int, _Child] = {}  # by OrderID
        self._drawn: dict[str, list[Parent]] = {}  # by symbol
        self._waiting: list[deque[_Moment]] = [deque() for _ in HORIZONS_S]  # for their markouts
        follower.observers += [self._impact, self]

    def executions(self) -> list[Execution]:
        """Those of the days that have ended, and today's so far."""
        return self._finished + [self._execution(parent) for parent in self._parents.values()]

    def entered(self, order: Order, entry: OrderEntered) -> None:
        child = self._child(order, carried=False)
        series = child and child.parent.series
        if series and order.terms.limit:
            series.orders.add(Mark(order.entered_ns, order.terms.limit, order.terms.quantity))

    def stepped(self, order: Order, event: e.OrderEvent) -> None:
        child = self._child(order, carried=True)
        if child is None:
            return
        parent, here = child.parent, order.venue
        if isinstance(event, e.Rejected):
            parent.rejected += 1
        elif isinstance(event, e.Accepted) and child.tally is None:
            self._count(child, order, order.terms.quantity)
        elif isinstance(event, e.Replaced) and child.tally is not None:
            # Shares that a replace takes off were no longer wanted, so they were not missed.
            before = child.quantity
            child.quantity = order.filled + order.undone + order.leaves
            child.tally.ordered += child.quantity - before
            if parent.series is not None and order.terms.limit:
                parent.series.orders.add(Mark(event.time_ns, order.terms.limit, order.leaves))
        elif isinstance(event, e.Routed) and event.market != here:
            key = order.order_type, event.market
            for tally in (parent.tally(*key), parent.routes.setdefault(key, Tally())):
                tally.orders += 1
                tally.ordered += event.quantity
        parent.end_ns = event.time_ns
        if parent.series is not None:
            parent.series.note_activity(event.time_ns)

    def filled(self, order: Order, fill: Fill) -> None:
        displacement = self._impact.add_fill(order, fill.event)
        child, shares = self._child(order, carried=True, filling=fill.event.quantity), fill.quantity
        if child is None or not shares:
            return
        parent, market, now_ns = child.parent, order.market, self._follower.now_ns
        tally, notional = parent.tally(order.order_type, fill.market), shares * fill.price
        tally.fills += 1
        tally.filled += shares
        tally.notional += notional
        tally.waited_ns += shares * (now_ns - order.entered_ns)
        tally.marks[0].add(shares, notional, fill.bid + fill.ask if fill.bid and fill.ask else 0)
        if fill.fee is not None:
            tally.fees += fill.fee
            tally.charged += 1
        if displacement is not None:
            tally.displaced += shares * displacement
            tally.displaced_shares += shares
            after = self._impact.displacement(order.session, market.symbol) or 0.0
            if parent.peak_impact is None or parent.side * (after - parent.peak_impact) > 0:
                parent.peak_impact = after
        parent.filled += shares
        parent.tape_at_last_fill = (market.volume, market.notional)
        self._await_markouts(market, tally, shares, notional)
        if parent.series is not None:
            passive = bool(fill.event.liquidity & e.ADDED)
            parent.series.note_activity(now_ns)
            parent.series.fills.add(Mark(now_ns, fill.price, shares, passive))
            self._draw(parent)

    def ended(self, order: Order, event: e.OrderEvent | None) -> None:
        self._children.pop(order.id, None)

    def quoted(self, market: Market, here: bool) -> None:
        for parent in self._drawn.get(market.symbol, ()):
            self._draw(parent)

    def printed(self, market: Market, printed: e.Printed, busted: bool) -> None:
        self.quoted(market, False)

    def time_passes(self, to_ns: int) -> None:
        for at, waiting in enumerate(self._waiting):
            while waiting and waiting[0].time_ns + HORIZONS_S[at] * SECOND < to_ns:
                for market, tally, shares, notional in waiting.popleft().fills.values():
                    tally.marks[at + 1].add(shares, notional, market.twice_midpoint())

    def day_ends(self) -> None:
        self.time_passes(self._follower.now_ns + 1)
        for parent in self._parents.values():
            execution = self._execution(parent)
            self._finished.append(execution)
            if parent.series is not None:
                self._draw(parent)
                self.charted.append((execution, parent.series))
        self.charted.sort(key=lambda pair: -pair[0]["filled"])
        del self.charted[MOST_CHARTED:]
        self._parents, self._children, self._drawn = {}, {}, {}
        self._waiting = [deque() for _ in HORIZONS_S]

    def _child(self, order: Order, carried: bool, filling: int = 0) -> _Child | None:
        """An order from an earlier day joins today's parent at its first step."""
        child = self._children.get(order.id)
        follower, market = self._follower, order.market
        if child is not None or not self._selection.has(follower, order.session, market.symbol):
            return child
        name = self._grouping.name_of(order)
        key = (order.session, market.symbol, order.terms.side, name)
        parent = self._parents.get(key)
        if parent is None:
            parent = self._parents[key] = Parent(order, name, follower.now_ns, carried)
            if self._charts and len(self._parents) <= _MOST_DRAWN:
                parent.series = Series()
                parent.series.note_activity(follower.now_ns)
                self._drawn.setdefault(market.symbol, []).append(parent)
                self._draw(parent)
        child = self._children[order.id] = _Child(parent)
        if carried:
            self._count(child, order, order.leaves + filling)
            child.quantity = order.filled + order.undone + order.leaves
        return child

    def _count(self, child: _Child, order: Order, shares: int) -> None:
        held_at = self._follower.held_at(order.terms, order.venue)
        child.tally = child.parent.tally(order.order_type, held_at)
        child.tally.orders += 1
        child.tally.ordered += shares
        child.quantity = shares

    def _await_markouts(self, market: Market, tally: Tally, shares: int, notional: int) -> None:
        longest, now_ns = self._waiting[-1], self._follower.now_ns
        if not longest or longest[-1].time_ns != now_ns:
            moment = _Moment(now_ns, {})
            for waiting in self._waiting:
                waiting.append(moment)
        fills = longest[-1].fills
        _, _, more, worth = fills.get(id(tally), (market, tally, 0, 0))
        fills[id(tally)] = (market, tally, shares + more, notional + worth)

    def _draw(self, parent: Parent) -> None:
        assert parent.series is not None
        market = parent.market
        parent.series.add(
            Point(
                self._follower.now_ns, market.bids.best, market.asks.best,
                self._impact.displacement(parent.session, market.symbol),
                market.volume - parent.tape_at_start[0], parent.filled,
            )
        )  # fmt: skip

    def _execution(self, parent: Parent) -> Execution:
        follower, market, tallies = self._follower, parent.market, parent.tallies
        volume = parent.tape_at_last_fill[0] - parent.tape_at_start[0]
        notional = parent.tape_at_last_fill[1] - parent.tape_at_start[1]
        close = market.closing_price or market.last_sale
        vwap = notional / volume if volume else 0.0
        against = Benchmarks(parent.side, parent.arrival, vwap, close, volume)

        def of_orders(keys: list[tuple[str, str]]) -> Tally:
            """A route is no order of the user's."""
            routes = total(parent.routes[key] for key in keys if key in parent.routes)
            summed = total(tallies[key] for key in keys)
            orders, ordered = summed.orders - routes.orders, summed.ordered - routes.ordered
            return replace(summed, orders=orders, ordered=ordered)

        whole = of_orders(list(tallies))
        base = parent.arrival or (whole.notional / whole.filled if whole.filled else 0.0)
        left = self._impact.displacement(parent.session, market.symbol) if whole.filled else None
        return {
            "run": follower.run,
            "day": follower.day,
            "venue": parent.venue,
            "session": parent.session,
            "symbol": market.symbol,
            "side": side_name(parent.side),
            "parent": parent.name,
            "start": to_datetime(parent.start_ns).isoformat(),
            "end": to_datetime(parent.end_ns).isoformat(),
            "rejected": parent.rejected,
            "arrival_price": dollars(parent.arrival),
            "vwap": dollars(vwap),
            "volume": volume,
            "close": dollars(close),
            "close_from": "auction" if market.closing_price else "last_sale" if close else None,
            **figures_of(whole, against),
            "peak_impact_bps": against.move_bps(parent.peak_impact, base),
            "final_impact_bps": against.move_bps(left, base),
            "by_order_type": {
                name: figures_of(of_orders([key for key in tallies if key[0] == name]), against)
                for name in sorted({name for name, _ in tallies})
            },
            "by_market": {
                mic: figures_of(total(tallies[key] for key in tallies if key[1] == mic), against)
                for mic in sorted({mic for _, mic in tallies})
            },
        }
