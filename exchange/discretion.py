"""Interest that trades at a price where it does not rest: D Orders, d-Quotes and the DMM's CCS.

For one aggressor, such interest is lent to the book as a hidden slice, so that it goes through
the same allocation as everything else. Prices here are signed for the lender's side.
"""

from exchange.allocation import available
from exchange.book import Book, in_time_order
from exchange.execution import may_trade
from exchange.order import P_DISCRETION, P_HIDDEN, P_LAST, P_YIELDING_HIDDEN, THE_DMM, Order, Slice
from exchange.references import bound, hard_bound, restriction
from exchange.selftrade import is_own, own_at
from exchange.side import Side
from exchange.signed import NONE, ahead
from openbell.model.terms import (
    ANY_STP,
    CCS_PARTIAL_FILL,
    COUNT_AWAY_VOLUME,
    DISCRETION_AT_CLOSE,
    DISCRETION_AT_OPEN,
    ISO,
    PRIMARY_PEG,
    STPN,
    YIELDING,
)


class Loan:
    """Orders on offer together at one price, each with its shares."""

    __slots__ = ("category", "lenders", "price")

    def __init__(self, price: int, category: int) -> None:
        self.price = price
        self.category = category
        self.lenders: list[tuple[Order, int]] = []

    def shares(self) -> int:
        return sum([min(most, order.leaves - order.routed) for order, most in self.lenders])

    def put_on(self, book: Book) -> None:
        for order, most in self.lenders:
            shares = min(most, order.leaves - order.routed)
            if shares and order.is_live():
                order.loan = Slice(order, shares, self.price, NONE, self.category, book.stamp())
                book.link(order.loan)

    def take_off(self, book: Book) -> None:
        for order, most in self.lenders:
            if order.loan is not None:
                book.resize(order.loan, -order.loan.quantity)
            if order.terms.min_contra_size and order.discretion_left < most:
                book.triggered.append(order)  # It goes on to what helped to meet its minimum.


def lend_d_orders(book: Book, taker: Order, reach: int) -> list[Loan]:
    """Rule 7.31(d)(4)(C) and (D), against the PBBO that the aggressor found."""
    side = taker.side.contra
    midpoint = side.sign * book.midpoint()
    asked = -reach
    if not midpoint or not side.protected < asked <= midpoint:
        return []
    price = asked if side.best < asked else min(ahead(side.best), midpoint)
    orders = in_time_order(side.discretionary.at_least(asked))
    orders.sort(key=_by_limit)
    loans: list[Loan] = []
    for order in orders:
        at = min(price, hard_bound(book, order))
        if not order.is_working() or at < asked:
            continue
        if is_own(taker, order):
            book.note(order, "withheld", book.says.withheld)
            continue
        if not loans or loans[-1].price != at:
            loans.append(Loan(at, P_DISCRETION))
        loans[-1].lenders.append((order, order.leaves))
    return loans


def _by_limit(order: Order) -> int:
    return -order.limit


def d_quote_range(book: Book, order: Order, price: int) -> int:
    """How far a d-Quote at `price` may go. Rule 13(f)(3)(A)(i)(c) holds a peg to its limit."""
    furthest: int = min(
        price + order.terms.discretion, min(order.side.band, restriction(book, order))
    )
    return min(furthest, order.limit) if order.instructions & PRIMARY_PEG else furthest


def d_quote_reach(book: Book, order: Order) -> int:
    """How far a resting d-Quote's discretion goes in continuous trading, or NONE."""
    auction_only = order.instructions & (DISCRETION_AT_OPEN | DISCRETION_AT_CLOSE)
    if auction_only or not order.discretion_left or not order.is_working() or not order.slices():
        return NONE
    return min(d_quote_range(book, order, order.price), -order.side.contra.away)


def meets_contra_size(book: Book, order: Order, price: int, arriving: int) -> bool:
    """Rule 70.25(c)(ii) to (iv): all that is available at the price counts, away if asked."""
    contra = order.side.contra
    lacking: int = order.terms.min_contra_size - arriving
    if order.instructions & COUNT_AWAY_VOLUME:
        lacking -= contra.away_from(-price)
    at = contra.best
    while lacking > 0 and at + price >= 0:
        for part in contra.levels[at].slices():
            if may_trade(book, order, part):
                lacking -= part.quantity
        at = contra.below(at)
    return lacking <= 0


def lend_floor_interest(book: Book, taker: Order, reach: int) -> list[Loan]:
    loans = _lend_d_quotes(book, taker, reach)
    side = taker.side.contra
    if side.schedule and taker.arriving and taker.participant != THE_DMM:
        loans += _lend_schedule(book, taker, reach)
        loans.sort(key=_by_price)
    return loans


def _by_price(loan: Loan) -> int:
    return -loan.price


def _lend_d_quotes(book: Book, taker: Order, reach: int) -> list[Loan]:
    """Rule 70.25: the least discretion that wins any shares, and the furthest range first."""
    side = taker.side.contra
    price = -reach if taker.instructions & ISO else max(-reach, side.away)
    if not taker.kind.pricing.trades_at_own_price:
        price = max(price, _first_price_with_shares(book, taker))
    by_range: dict[tuple[int, int], Loan] = {}
    for order in in_time_order(side.discretionary.at_least(price)):
        furthest = d_quote_reach(book, order)
        if order.price < price <= furthest and _meets_arrival(book, order, price, furthest, taker):
            # Rule 70.25(a)(ii): within its range, a d-Quote is non-displayable interest.
            category = P_YIELDING_HIDDEN if order.instructions & YIELDING else P_HIDDEN
            loan = by_range.setdefault((category, -furthest), Loan(price, category))
            loan.lenders.append((order, order.discretion_left))
    return [by_range[rank] for rank in sorted(by_range)]


def _meets_arrival(book: Book, order: Order, price: int, furthest: int, taker: Order) -> bool:
    """Where resting interest helps to meet its minimum, the d-Quote takes that in its turn."""
    if not order.terms.min_contra_size:
        return True
    passed = taker.side.best + price
    if passed > 0 or (passed == 0 and not taker.kind.immediate):
        return False
    counted = taker.price + furthest >= 0  # It rests within the range already.
    return meets_contra_size(book, order, furthest, taker.free if counted else taker.hand)


def _first_price_with_shares(book: Book, taker: Order) -> int:
    """The least aggressive price at which hidden interest would get some of the aggressor."""
    side = taker.side.contra
    shares = taker.hand
    price = side.best
    while price != NONE:
        resting, shown = _open_to(book, taker, price)
        if resting >= shares:
            return ahead(price) if shown >= shares and not _is_d_quote_alone(side, price) else price
        if taker.instructions & STPN and own_at(taker, side.levels[price]):
            return price  # Rule 13(f)(5)(C)(i): the aggressor goes no further.
        shares -= resting
        price = side.below(price)
    return NONE


def _open_to(book: Book, taker: Order, price: int) -> tuple[int, int]:
    """The shares at a price that could trade with the aggressor, and those of them on display."""
    side = taker.side.contra
    level = side.levels.get(price)
    if level is None:
        return 0, 0
    resting = level.shares()
    shown = side.shown.get(price, 0)
    if taker.instructions & ANY_STP or side.conditional.keys or not taker.arriving:
        for part in level.slices():
            if is_own(taker, part.order) or not may_trade(book, taker, part):
                resting -= part.quantity
                shown -= 0 if part.display == NONE else part.quantity
    return resting, shown


def _is_d_quote_alone(side: Side, price: int) -> bool:
    """A d-Quote that is first in line at its own price has no need of discretion."""
    first = side.setters.get(price) or side.levels[price].queues[0].seats[0].first
    return first is not None and first.order.discretion_left > 0


def _lend_schedule(book: Book, taker: Order, reach: int) -> list[Loan]:
    """Rule 1000(d) and (e): the schedule trades once, at the completion price or a tick better."""
    side = taker.side.contra
    # Rule 72(c)(x): an order that the BBO could fill meets only a line that completes it inside.
    small = side.bbo != NONE and taker.hand <= side.shown_from(side.bbo)
    small = small and taker.hand <= available(book, taker, -side.bbo)
    least = max(-reach, side.bbo + 1) if small else -reach
    lines: dict[int, list[Order]] = {}
    for order in in_time_order(list(side.schedule.values())):
        if least <= order.limit <= min(bound(book, order), -taker.side.protected):
            lines.setdefault(order.limit, []).append(order)
    prices = {*lines, *side.prices, *[price for price, _ in side.away_sizes.values()]}
    candidates: list[int] = []
    for price in sorted([price for price in prices if price >= least], reverse=True):
        on_parity = _open_to(book, taker, price)[0] if price > side.bbo else 0
        if _shares(lines.get(price, [])) + on_parity >= _still_needed(book, taker, price):
            candidates = [ahead(price), price]
            break
    if not candidates and not small:
        for price in lines:
            lines[price] = [line for line in lines[price] if line.instructions & CCS_PARTIAL_FILL]
        candidates = sorted(lines, reverse=True)
    best = NONE
    most = 0
    for price in candidates:
        usable = min(_shares(lines.get(price, [])), _still_needed(book, taker, price))
        if usable > most:
            best = price
            most = usable
    if not most:
        return []
    # Rule 72(c)(x): inside the BBO the schedule is on parity with other hidden interest.
    loan = Loan(best, P_HIDDEN if best > side.bbo else P_LAST)
    loan.lenders = [(order, order.leaves) for order in lines[best]]
    return [loan]


def _still_needed(book: Book, taker: Order, price: int) -> int:
    side = taker.side.contra
    away = side.away_from(price + 1) if taker.kind.routes else 0
    # Inside the BBO it is on parity with the interest at its price. Elsewhere it comes last.
    return taker.hand - available(book, taker, -price - 1 if price > side.bbo else -price) - away


def _shares(orders: list[Order]) -> int:
    return sum([order.leaves for order in orders])
