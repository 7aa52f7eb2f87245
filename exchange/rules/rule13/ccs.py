"""The DMM's Capital Commitment Schedule: Rule 1000(d) and (e).

The schedule trades once with an arriving order, at the price that completes it or a tick better.
"""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.discretion import oldest_first
from exchange.book.order import P_HIDDEN, P_LAST, Order
from exchange.book.order_type import OrderType
from exchange.book.signed import NONE, ahead, short_of
from exchange.rules.rule13.contra_interest import eligible_at, eligible_within
from exchange.rules.rule13.state import state_of
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
ACCEPTED: Final = reason("rule13.ccs", "1000(d)", "a line of the DMM's Capital Commitment Schedule")
WAITS: Final = reason("rule13.ccs.waits", "1000(d)",
    "waits for an order that it can help to complete", predicate=True)
COMMITTED: Final = reason("rule13.ccs.committed", "1000(d)",
    "the Capital Commitment Schedule helped to complete an order")
# fmt: on


class ScheduleLine(OrderType):
    def __init__(self) -> None:
        super().__init__(
            "capital-commitment-schedule-line", "Capital Commitment Schedule line", ACCEPTED, t.CCS,
            t.ANY_SHORT | t.PRINCIPAL | t.HIDDEN | t.NO_ROUTE | t.CCS_PARTIAL_FILL,
        )  # fmt: skip
        self.continuous = self.displayed = False
        self.auctions = 0
        self.why_waiting = WAITS

    def register(self, book: Book, order: Order) -> None:
        state_of(book).schedule[order.side.sign].add(order, order.limit, order.time)

    def deregister(self, book: Book, order: Order) -> None:
        state_of(book).schedule[order.side.sign].discard(order)


def commit_capital(book: Book, aggressor: Aggressor, limit: int) -> list[DiscretionaryInterest]:
    own, side, shares = aggressor.order.side, aggressor.order.side.contra, aggressor.remaining
    # Rule 72(c)(x): an order that the BBO could fill meets only a line that completes it inside.
    small = side.bbo != NONE and shares <= side.bbo_size
    small = small and shares <= eligible_within(book, aggressor, -side.bbo, shares)
    least = max(-limit, side.bbo + 1) if small else -limit
    lines: dict[int, list[Order]] = {}
    timed: list[tuple[int, Order]] = []
    for group in state_of(book).schedule[side.sign].reaching(least):
        timed += group.enough_for(shares, book.lot)
    for order in oldest_first(timed):
        if order.limit <= min(bound(book, order), -own.protected):
            lines.setdefault(order.limit, []).append(order)
    prices = {*lines, *side.prices, *[price for price, _ in side.away_sizes.values()]}
    candidates: list[int] = []
    for price in sorted([price for price in prices if price >= least], reverse=True):
        on_parity = eligible_at(book, aggressor, price)[0] if price > side.bbo else 0
        if _shares(lines.get(price, [])) + on_parity >= _still_needed(book, aggressor, price):
            candidates = [ahead(price), price]
            break
    if not candidates and not small:  # (e): lines so marked take part in a partial fill.
        for price in lines:
            lines[price] = [line for line in lines[price] if line.instructions & t.CCS_PARTIAL_FILL]
        candidates = sorted(lines, reverse=True)
    best, most = NONE, 0
    for price in candidates:
        usable = min(_shares(lines.get(price, [])), _still_needed(book, aggressor, price))
        if usable > most:
            best, most = price, usable
    if not most:
        return []
    # Rule 72(c)(x): inside the BBO the schedule is on parity with other hidden interest.
    interest = DiscretionaryInterest(best, P_HIDDEN if best > side.bbo else P_LAST, COMMITTED)
    interest.orders = [(order, order.leaves) for order in lines[best]]
    return [interest]


def _still_needed(book: Book, aggressor: Aggressor, price: int) -> int:
    """After the interest that trades before the schedule. At or outside the BBO, all of it does."""
    side, shares = aggressor.order.side.contra, aggressor.remaining
    away = side.away_from(price + 1) if aggressor.order.type.routes else 0
    limit = short_of(-price) if price > side.bbo else -price
    return shares - eligible_within(book, aggressor, limit, shares) - away


def _shares(orders: list[Order]) -> int:
    return sum([order.leaves for order in orders])
