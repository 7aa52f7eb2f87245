"""One symbol's book: its orders and two sides, and the parts that hold the rest of its state."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exchange.book.changes import Unevaluated, Unpublished, Unsaved
from exchange.book.dmm import Dmm
from exchange.book.order import Order, Slice, in_time_order
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, unsigned
from exchange.book.status import Status
from exchange.commands import AwayQuote, Security
from exchange.day import Day
from exchange.events import Event, Noted, StatusChanged
from exchange.ids import Ids
from exchange.state import Route
from openbell.model.reasons import Reason
from openbell.model.terms import BUY, SELL

if TYPE_CHECKING:
    from exchange.book.rulebook import Rulebook


class Away:
    def __init__(self) -> None:
        self.quotes: dict[str, AwayQuote] = {}
        self.routes: dict[int, Route] = {}
        self.routed: dict[str, dict[int, int]] = {}  # their shares, by market and signed price


class Sales:
    """Today's trades. Only a round lot sets a last sale."""

    def __init__(self) -> None:
        self.last = 0  # consolidated
        self.own_last = 0
        self.tick = 0  # the direction of the last change in `own_last`
        self.volume = 0


class Book:
    def __init__(self, security: Security, rules: Rulebook, ids: Ids) -> None:
        self.security = security
        self.lot = security.round_lot
        self.mpv = security.mpv()
        self.rules = rules
        self.rule_state = rules.procedures.new_state()  # only the rulebook looks inside
        self.ids = ids
        self.dmm = Dmm()
        self.day = Day(security.previous_close)
        listed = security.listed and rules.lists_securities
        hours = rules.hours
        self.status = Status(listed, hours.listed_sessions if listed else hours.utp_sessions)
        self.away = Away()
        self.sales = Sales()
        self.unpublished = Unpublished()
        self.unsaved = Unsaved()
        self.unevaluated = Unevaluated()
        self.bids = Side(BUY, self.lot, rules.has_floor, self.unsaved, self.unevaluated)
        self.asks = Side(SELL, self.lot, rules.has_floor, self.unsaved, self.unevaluated)
        self.bids.marks = self.asks.marks = rules.self_trade.looks_up
        self.bids.mpv = self.asks.mpv = self.mpv
        self.bids.contra = self.asks
        self.asks.contra = self.bids
        self.orders: dict[int, Order] = {}
        self.last_time = 0  # the latest working time given out
        self.revision: int = 0  # counts changes to what rests here or is quoted away
        self.now = 0  # the venue time of the command in hand
        self.events: list[Event] = []  # and what it has caused so far
        self.day_changed()

    def day_changed(self) -> None:
        self.status.update(self.day)
        self.bids.band = self.day.upper_band or UNLIMITED
        self.asks.band = -self.day.lower_band or UNLIMITED

    def discard(self) -> None:
        """It will never be used again. Without this cycle, an empty book is freed at once."""
        del self.bids.contra

    def side(self, sign: int) -> Side:
        return self.bids if sign == BUY else self.asks

    def next_time(self) -> int:
        """A working time later than every other."""
        self.last_time += 1
        return self.last_time

    def touch(self, order: Order) -> None:
        """The order has changed, so it must be saved again."""
        if not order.unsaved and self.unsaved.tracking:
            order.unsaved = True
            self.unsaved.orders.append(order)

    def by_time(self) -> list[Order]:
        """The live orders, oldest first."""
        orders: list[Order] = []
        latest = 0
        in_order = True  # They mostly are, and a large book is slow to walk twice.
        for order in self.orders.values():
            if order.pending_cancel is None:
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

    def last_sale_or_close(self) -> int:
        previous_close: int = self.day.previous_close
        return self.sales.last or previous_close

    def note(
        self, order: Order, step: str, reason: Reason, quantity: int = 0, working: int = NONE,
        display: int = NONE,
    ) -> None:  # fmt: skip
        """Record a step in the order's life that FIX does not report."""
        pbb, pbo = self.bids.quoted, self.asks.quoted
        working, display = unsigned(working), unsigned(display)
        self.events.append(
            Noted(order.id, self.now, reason, pbb, pbo, step, quantity, working, display)
        )

    def announce(
        self, change: str, reason: Reason, price: int = 0, quantity: int = 0, market: str = ""
    ) -> None:
        """Take up a change to `day`, and tell the feed."""
        self.day_changed()
        self.publish()
        day, test = self.day, self.status.short_sale_test
        self.events.append(
            StatusChanged(
                change,
                day.phase,
                day.halt,
                test,
                reason,
                day.previous_close,
                price,
                quantity,
                market,
            )
        )

    def publish(self) -> None:
        self.unpublished.publish(self.events)

    def link(self, part: Slice) -> None:
        part.order.side.link(part)
        self._changed(part)

    def unlink(self, part: Slice) -> None:
        part.order.side.unlink(part)
        self._changed(part)

    def resize(self, part: Slice, change: int) -> None:
        """Move unplaced shares into a resting slice, or out of it. At none, the slice is gone."""
        order = part.order
        side = order.side
        if part.quantity + change:
            side.resize(part, change)
        else:
            side.unlink(part)
            part.quantity = 0
            if part is order.hidden:
                order.hidden = None
            elif part is order.discretionary:
                order.discretionary = None
            else:
                order.drop_child(part)
                if side.is_setter(part):
                    del side.setters[part.display]
        self._changed(part)

    def _changed(self, part: Slice) -> None:
        self.touch(part.order)
        self.revision += 1
        if part.display != NONE:
            self.unpublished.slices.append(part)
