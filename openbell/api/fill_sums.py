"""One session's fills of today in one symbol, summed by interval and side.

The sums of its finished orders are kept between readings, so each reading takes in only what the
order store has added since, and the orders that are still open. The order path does nothing for it.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator
from typing import NamedTuple

from exchange.events import ROUTED, Filled
from openbell.api.pacing import take_turns
from openbell.facade import Venue
from openbell.journal.day_index import label_bits
from openbell.model.terms import BUY, SELL
from openbell.model.times import at_time, to_date
from openbell.tape.prints import Totals
from openbell.venue.blotter import HISTORY_HEAD
from openbell.venue.listings import NEVER
from openbell.venue.order_record import OrderRecord

MOST_KEPT = 16  # choices of symbol, session and interval; the one read longest ago makes room
STEPS_AT_ONCE = 500  # of orders' histories, which may have to be read from the journal
TRADES_AT_ONCE = 2000

Sums = defaultdict[tuple[int, int], Totals]  # by the interval's start, and the side


class Choice(NamedTuple):
    symbol: str
    session: str
    interval_ns: int


class _Outdated(Exception):
    """A reset, a new day or a bust came during a reading."""


class _Long:
    """An order whose history has lost its middle. Its fills here are read from the trades."""

    def __init__(self, after: int) -> None:
        self.after = after  # the trade ID up to which they have been
        self.shares = 0


class FillSums:
    def __init__(self, venue: Venue, choice: Choice) -> None:
        self._choice = choice
        self._turn = asyncio.Lock()
        self._is_whole = True
        self._start(venue)

    async def read(self, venue: Venue) -> tuple[Sums, int]:
        """Also returns the shares that are left out: routed fills that a long history has lost."""
        async with self._turn:
            while True:
                if self._era != self._era_of(venue) or not self._is_whole:
                    self._start(venue)
                self._is_whole = False  # in case the caller goes away meanwhile
                try:
                    found = await self._read(venue)
                except _Outdated:
                    continue
                self._is_whole = True
                return found

    def _start(self, venue: Venue) -> None:
        self._era = self._era_of(venue)
        self._midnight_ns = at_time(to_date(venue.now_ns), 0)
        self._sums: Sums = defaultdict(Totals)
        self._pages = self._omitted = self._steps = 0
        self._long: dict[int, _Long] = {}

    def _era_of(self, venue: Venue) -> tuple[object, ...]:
        busts = len(venue.tape(self._choice.symbol).busted)
        return venue.processor.resets, venue.today.number, to_date(venue.now_ns), busts

    async def _read(self, venue: Venue) -> tuple[Sums, int]:
        finished = [order async for order in self._add_stored(venue)]
        symbol, session, _ = self._choice
        latest = [*venue.today.orders.values(), *venue.orders(symbol, session, "open", 0, NEVER)]
        passing: Sums = defaultdict(Totals)
        long = []
        for order in filter(self._is_chosen, latest):
            if order.omitted:
                long.append(order)
            else:
                await self._add_history(venue, passing, order)
        await self._add_trades(venue, finished + long)
        for order in finished:
            self._omitted += self._add_routed(venue, self._sums, order)
            del self._long[order.id]
        omitted = self._omitted + sum(self._add_routed(venue, passing, order) for order in long)
        whole: Sums = defaultdict(Totals, self._sums)
        for key, part in passing.items():
            kept = whole[key]
            whole[key] = Totals(0, 0, kept.volume + part.volume, kept.notional + part.notional)
        return whole, omitted

    async def _add_stored(self, venue: Venue) -> AsyncIterator[OrderRecord]:
        """Takes in the store's new pages, and yields the long orders on them."""
        day = venue.today
        wanted = label_bits(self._choice[:2])
        while self._pages < len(day.places):
            place = day.places[self._pages]
            self._pages += 1
            if place.labels & wanted == wanted and place.highest_id:
                for order in filter(self._is_chosen, day.latest_orders_at(place)):
                    if order.omitted:
                        yield order
                    else:
                        await self._add_history(venue, self._sums, order)
                await self._pause(venue)

    async def _add_history(self, venue: Venue, sums: Sums, order: OrderRecord) -> None:
        for fill in _fills(venue, order):
            self._add(sums, order.reported_terms.side, fill.time_ns, fill.price, fill.quantity)
        self._steps += len(order.kept_steps)
        if self._steps >= STEPS_AT_ONCE:
            await self._pause(venue)

    async def _add_trades(self, venue: Venue, orders: list[OrderRecord]) -> None:
        for order in orders:
            if order.id not in self._long:
                self._long[order.id] = _Long(_before_first_fill(order))
        wanted = {order.id: self._long[order.id] for order in orders}
        after = min((each.after for each in wanted.values()), default=0)
        while wanted and (trades := venue.trades(self._choice.symbol, after, TRADES_AT_ONCE)):
            for trade in trades:
                for side, order_id in ((BUY, trade.buy_order_id), (SELL, trade.sell_order_id)):
                    long = wanted.get(order_id)
                    is_new = long is not None and trade.trade_id > long.after
                    if long and is_new and venue.trade_status(trade.trade_id) == "good":
                        long.shares += trade.quantity
                        self._add(self._sums, side, trade.time_ns, trade.price, trade.quantity)
            after = trades[-1].trade_id
            if len(trades) >= TRADES_AT_ONCE:
                await self._pause(venue)
        for long in wanted.values():
            long.after = max(long.after, after)

    def _add_routed(self, venue: Venue, sums: Sums, order: OrderRecord) -> int:
        """Of a long order. Returns its shares that are in neither the trades nor its history."""
        routed = [fill for fill in _fills(venue, order) if fill.liquidity == ROUTED]
        for fill in routed:
            self._add(sums, order.reported_terms.side, fill.time_ns, fill.price, fill.quantity)
        found = self._long[order.id].shares + sum(fill.quantity for fill in routed)
        return order.cum_qty - found if order.entered_ns >= self._midnight_ns else 0

    def _add(self, sums: Sums, side: int, time_ns: int, price: int, shares: int) -> None:
        since_ns = time_ns - self._midnight_ns
        if since_ns >= 0:
            sums[time_ns - since_ns % self._choice.interval_ns, side].add(price, shares)

    def _is_chosen(self, order: OrderRecord) -> bool:
        return order.cum_qty > 0 and (order.symbol, order.session) == self._choice[:2]

    async def _pause(self, venue: Venue) -> None:
        self._steps = 0
        await take_turns()
        if self._era != self._era_of(venue):
            raise _Outdated


def kept_sums(kept: dict[Choice, FillSums], venue: Venue, choice: Choice) -> FillSums:
    kept[choice] = kept.pop(choice) if choice in kept else FillSums(venue, choice)
    if len(kept) > MOST_KEPT:
        del kept[next(iter(kept))]
    return kept[choice]


def _fills(venue: Venue, order: OrderRecord) -> list[Filled]:
    """Those that stand. A correction is a fill of its own."""
    fills = [event for event in order.history if isinstance(event, Filled)]
    return [fill for fill in fills if venue.trade_status(fill.trade_id) == "good"]


def _before_first_fill(order: OrderRecord) -> int:
    """A trade ID that none of the order's trades precede."""
    head = order.history[:HISTORY_HEAD]
    return next((event.trade_id - 1 for event in head if isinstance(event, Filled)), 0)
