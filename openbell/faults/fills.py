"""A forced fill is one contra order, sized from the engine's own allocation before it is sent."""

from bisect import bisect_left
from collections import Counter
from typing import Final, NamedTuple

from exchange.book.order import Order
from exchange.book.signed import unsigned
from exchange.commands import Refused
from exchange.engine import Engine
from exchange.events import Traded
from exchange.matching.preview import preview
from openbell.model.prices import tick
from openbell.model.reasons import Reject
from openbell.model.terms import BUY, IOC, ISO, Owner, Terms
from openbell.venue.blotter import too_late
from openbell.venue.entries import Entry, Outcome
from openbell.venue.order_record import OrderRecord

CONTRA_SESSION: Final = "@fault"
CONTRA: Final = Owner("FALT")


class Reach(NamedTuple):
    """What the contra order trades: with the order that it is for, and with those ahead of it."""

    shares: int
    other_orders: int
    other_shares: int


def can_be_hit(engine: Engine, order: OrderRecord) -> bool:
    parts = order.slices() if order.status == "open" else ()
    return bool(parts and unsigned(parts[0].price)) and engine.market().state == "open"


def plan_fill(engine: Engine, order: OrderRecord, quantity: int) -> tuple[Terms, Reach]:
    """The smallest IOC ISO that fills `quantity` or, with 0, all. Failing that, the most it can.

    Changes nothing. Raises Refused if no share would fill.
    """
    if order.status != "open":
        raise Refused(too_late(order).text)
    if not can_be_hit(engine, order):
        raise Refused("the order is not on the book, so nothing can trade with it")
    trials = _Trials(engine, order)
    try:
        size = trials.size_for(min(quantity or order.leaves_qty, order.leaves_qty))
    except Reject as reject:
        raise Refused(f"a contra order would be rejected: {reject.reason.text}") from None
    return trials.terms(size), trials.reach(size)


def reach_in(entries: list[Entry], contra_id: int, order_id: int) -> Reach:
    """What the contra order did trade."""
    trades = [
        (event.buy_order_id + event.sell_order_id - contra_id, event.quantity)
        for entry in entries
        if isinstance(entry, Outcome)
        for event in entry.events
        if isinstance(event, Traded) and contra_id in (event.buy_order_id, event.sell_order_id)
    ]
    return _reach(trades, order_id)


def _reach(trades: list[tuple[int, int]], order_id: int) -> Reach:
    by_order: Counter[int] = Counter()
    for each, shares in trades:
        by_order[each] += shares
    own = by_order.pop(order_id, 0)
    return Reach(own, len(by_order), by_order.total())


class _Trials:
    """Contra orders of different sizes, none of which is entered."""

    def __init__(self, engine: Engine, order: OrderRecord) -> None:
        self._book, self._order = engine.book, order
        self._reaches = {0: Reach(0, 0, 0)}
        price = unsigned(min(part.price for part in order.slices()))
        mpv, self._side = tick(price, engine.book.mpv), -order.reported_terms.side
        self._limit = price + -price % mpv if self._side == BUY else price - price % mpv

    def terms(self, size: int) -> Terms:
        return Terms(self._side, size, self._limit, IOC | ISO)

    def trades(self, size: int) -> list[tuple[int, int]]:
        """Each resting order's ID and shares, in the order in which they would trade."""
        steps = preview(self._book, Order(0, CONTRA, self.terms(size)))
        return [(step.part.order.id, step.shares) for step in steps]

    def reach(self, size: int) -> Reach:
        if size not in self._reaches:
            self._reaches[size] = _reach(self.trades(size), self._order.id)
        return self._reaches[size]

    def filled(self, size: int) -> int:
        return self.reach(size).shares

    def size_for(self, wanted: int) -> int:
        if self.filled(wanted) == wanted:
            return wanted
        largest = self._book.rules.max_quantity
        trades, ahead, got = self.trades(largest), 0, 0
        for each, shares in trades:
            if each == self._order.id:
                got += shares
            elif got < wanted:
                ahead += shares
        if not got:
            raise Refused(
                "a contra order would not reach it: its own terms, a price band or the shares"
                " ahead of it keep it from trading"
            )
        wanted = min(wanted, got)
        size = min(ahead + wanted, largest)
        if not self.filled(size - 1) < wanted <= self.filled(size):  # parity, or a minimum size
            most = size if self.filled(size) >= wanted else largest
            size = bisect_left(range(most), wanted, lo=wanted, key=self.filled)
        if (least := self.filled(size)) > wanted:
            size -= 1
            if not 0 < self.filled(size) < wanted:
                raise Refused(f"no contra order fills fewer than {least:,} of its shares")
        return size
