"""One symbol's state, and the primitives that keep its book and the feed's view of it in step."""

from __future__ import annotations

from exchange.commands import AwayQuote, Security
from exchange.events import (
    CLOSED,
    CORE_SESSION,
    EARLY_SESSION,
    LATE_SESSION,
    PRE_OPEN,
    Displayed,
    Event,
    Modified,
    Noted,
    StatusChanged,
    Withdrawn,
)
from exchange.ids import Ids
from exchange.order import Order, Slice
from exchange.rulebook import Rulebook
from exchange.saving import Day, Route
from exchange.side import Side
from exchange.signed import NONE, unsigned
from openbell.model.prices import DOLLAR, MAX_PRICE
from openbell.model.terms import BUY, CORE, EARLY, LATE, SELL


class Book:
    def __init__(self, security: Security, rules: Rulebook, ids: Ids) -> None:
        self.security = security
        self.rules = rules
        self.says = rules.says
        self.ids = ids
        self.lot: int = security.round_lot
        self.listed: bool = security.listed and rules.lists_securities
        self.sessions = rules.hours.listed_sessions if self.listed else rules.hours.utp_sessions
        self.bids = Side(BUY, self.lot, rules.has_floor)
        self.asks = Side(SELL, self.lot, rules.has_floor)
        self.bids.contra = self.asks
        self.asks.contra = self.bids
        self.orders: dict[int, Order] = {}
        self.quotes: dict[str, AwayQuote] = {}
        self.routes: dict[int, Route] = {}
        self.day = Day(security.previous_close)
        self.last_stamp = 0
        self.last_sale = 0  # consolidated, today
        self.own_last_sale = 0
        self.tick = 0  # the direction of the last change in own_last_sale
        self.volume = 0

        # Derived from `day` by `derive`.
        self.trading = False
        self.session = 0  # the trading session under way, as a bit
        self.short_sale_test = False
        self.banded = False
        self.max_price = 0
        self.sessions_left = 0  # today's sessions that have not ended
        self.gathering = False  # an auction is near enough for its imbalance to be published
        self.timetable: list[tuple[int, int]] = []

        # These last only while one command is applied.
        self.now = 0
        self.events: list[Event] = []
        self.unpublished: list[Slice] = []
        self.depleted: list[Order] = []  # Reserve Orders to replenish
        self.triggered: list[Order] = []  # MPL Orders that an arrival has set off
        self.elected: list[Order] = []  # stops that have yet to arrive as Market Orders
        self.highest_print = NONE  # of round lots, signed as a buy
        self.lowest_print = NONE  # and as a sell
        self.rescan = False  # every order needs a new look
        self.restarting = False  # orders return to the book together, so none of them is first
        self.had_midpoint = False
        self.revision = 0  # counts changes to what the book holds or the away markets quote

        # What a journal has not seen yet.
        self.touched: dict[int, Order] | None = None
        self.quotes_touched = False
        self.saved_day: Day | None = None
        self.derive()

    def derive(self) -> None:
        day = self.day
        self.session = {EARLY_SESSION: EARLY, CORE_SESSION: CORE, LATE_SESSION: LATE}.get(
            day.phase, 0
        )
        self.trading = self.session != 0 and not (day.halt or day.suspended or day.high_priced)
        self.sessions_left = self.sessions & -max(self.session, EARLY)
        if day.phase == CLOSED:
            self.sessions_left = 0
        elif not day.close_ns:
            self.sessions_left = CORE
        reopens = day.halt != "" and self.session == CORE
        self.gathering = self.listed and (day.phase == PRE_OPEN or day.frozen or reopens)
        self.short_sale_test = day.short_sale_days > 0
        self.banded = day.upper_band != 0
        # The feed's prices are 32 bits wide, at a scale that follows the previous close.
        if day.previous_close < 500 * DOLLAR:
            self.max_price = 2_147_480_000
        elif day.previous_close < 100_000 * DOLLAR:
            self.max_price = 214_748_360_000
        else:
            self.max_price = MAX_PRICE

    def side(self, sign: int) -> Side:
        return self.bids if sign == BUY else self.asks

    def stamp(self) -> int:
        """A working time later than every other."""
        self.last_stamp += 1
        return self.last_stamp

    def touch(self, order: Order) -> None:
        if self.touched is not None:
            self.touched[order.id] = order

    def by_time(self) -> list[Order]:
        """The orders that are not on their way out, oldest first."""
        orders: list[Order] = []
        latest = 0
        in_order = True  # They mostly are, and a large book is slow to walk twice.
        for order in self.orders.values():
            if order.ending is None:
                time = order.working_time()
                in_order = in_order and time >= latest
                latest = time
                orders.append(order)
        return orders if in_order else in_time_order(orders)

    def is_locked(self) -> bool:
        """Whether the PBBO is locked or crossed."""
        return self.bids.protected + self.asks.protected >= 0

    def midpoint(self) -> int:
        """The midpoint of the PBBO, or 0 while it is one-sided, locked or crossed."""
        bid = self.bids.quoted
        ask = self.asks.quoted
        return (bid + ask) // 2 if 0 < bid < ask else 0

    def note(
        self,
        order: Order,
        step: str,
        why: str,
        quantity: int = 0,
        working: int = NONE,
        display: int = NONE,
    ) -> None:
        self.events.append(
            Noted(
                order.id,
                self.now,
                why,
                self.bids.quoted,
                self.asks.quoted,
                step,
                quantity,
                unsigned(working),
                unsigned(display),
            )
        )

    def announce(self, change: str, why: str, price: int = 0, quantity: int = 0) -> None:
        """Take up a change to `day`, and tell the feed."""
        self.derive()
        self.publish()
        day = self.day
        self.events.append(
            StatusChanged(
                change,
                day.phase,
                day.halt,
                self.short_sale_test,
                why,
                day.previous_close,
                price,
                quantity,
            )
        )

    def link(self, part: Slice) -> None:
        part.order.side.link(part)
        self._changed(part)

    def unlink(self, part: Slice) -> None:
        part.order.side.unlink(part)
        self._changed(part)

    def resize(self, part: Slice, change: int) -> None:
        """Add shares to a resting slice or take them away. At none, the slice is gone."""
        order = part.order
        side = order.side
        if part.quantity + change:
            side.resize(part, change)
        else:
            side.unlink(part)
            part.quantity = 0
            if part is order.reserve:
                order.reserve = None
            elif part is order.loan:
                order.loan = None
            else:
                order.drop_child(part)
                if side.is_setter(part):
                    del side.setters[part.display]
        self._changed(part)

    def _changed(self, part: Slice) -> None:
        self.touch(part.order)
        self.revision += 1
        if part.display != NONE:
            self.unpublished.append(part)

    def publish(self) -> None:
        """Tell the feed how each displayed slice differs from what it last heard."""
        for part in self.unpublished:
            shares = part.quantity
            moved = part.display != part.published_price
            if shares == part.published and not (moved and shares):
                continue
            sign = part.order.side.sign
            if not shares:
                self.events.append(Withdrawn(part.feed_id))
            elif not part.published:
                self.events.append(Displayed(part.feed_id, sign, abs(part.display), shares))
            else:
                self.events.append(Modified(part.feed_id, sign, abs(part.display), shares, moved))
            part.published = shares
            part.published_price = part.display
        self.unpublished.clear()


def in_time_order(orders: list[Order]) -> list[Order]:
    if len(orders) > 1:
        orders.sort(key=Order.working_time)
    return orders
