"""Resting orders that act when a condition comes true, without any change in their own price."""

from typing import Final

from exchange.allocation import available, take
from exchange.book import Book, in_time_order
from exchange.discretion import Loan, d_quote_reach, meets_contra_size
from exchange.execution import execute, may_trade
from exchange.ledger import cancel
from exchange.order import P_DISPLAYED, THE_DMM, Order, Slice
from exchange.references import hard_bound
from exchange.resting import make_setter
from exchange.selftrade import is_own
from exchange.side import Side
from exchange.signed import NONE
from exchange.sweep import sweep
from exchange.working import arrive, work
from openbell.model import codes
from openbell.model.terms import (
    ALO,
    ANY_D_ORDER,
    BUY,
    DISCRETION,
    DNI,
    DNR,
    GTC,
    ISO,
    MARKET,
    SELL,
    STOP,
)

BY_TRADE: Final = {
    BUY: "Rule 13(f)(7)(A): a trade at or above its stop price elected it",
    SELL: "Rule 13(f)(7)(B): a trade at or below its stop price elected it",
}
BY_QUOTE: Final = {
    BUY: "Rule 13.30(i): a bid at or above its stop price elected it",
    SELL: "Rule 13.30(ii): an offer at or below its stop price elected it",
}
IN_RANGE: Final = "Rule 70.25(c)(v): enough contra interest rests within its range"
RANGES_MEET: Final = "Rule 70.25(a)(i): its range meets that of a contra d-Quote"


def use_trigger(book: Book, order: Order) -> None:
    """Rules 13(d)(1)(C), (E) and 70.25(c)(v): once set off, it meets the resting interest too."""
    if not order.is_working():
        return
    if order.instructions & DISCRETION:
        _take_within_range(book, order, d_quote_reach(book, order), [])
        return
    contra = order.side.contra
    order.hand = order.leaves
    if not order.instructions & ALO:
        take(book, order, order.price, contra.bbo)
    price = contra.best
    while order.instructions & ALO and order.hand and price + order.price >= 0:
        for part in contra.levels[price].slices():
            both_dmm = order.participant == part.order.participant == THE_DMM  # Rule 104(b)(ii)
            barred = part.order.instructions & ALO or both_dmm or is_own(order, part.order)
            if order.hand and not barred and may_trade(book, order, part):
                why = "Rule 13(d)(1)(E): an MPL-ALO, once set off, provides to resting interest"
                execute(book, order, part, min(order.hand, part.quantity), why, True)
        price = contra.below(price)
    order.hand = 0


def retry_conditional(book: Book) -> bool:
    """Try again the orders with a minimum size that rest against contra interest."""
    if book.bids.best + book.asks.best < 0:
        return False
    revision = book.revision
    orders = book.bids.conditional.at_least(-book.asks.best)
    for order in in_time_order(orders + book.asks.conditional.at_least(-book.bids.best)):
        if order.is_working() and order.price + order.side.contra.best >= 0:
            work(book, order, order.leaves, False, False)
            if book.revision != revision:
                return True
    return False


def use_d_order_range(book: Book) -> bool:
    """Rule 7.31(d)(4)(E): when a midpoint returns, D Orders take what rests within their range."""
    midpoint = book.midpoint()
    returned = midpoint != 0 and not book.had_midpoint
    book.had_midpoint = midpoint != 0
    if not returned:
        return False
    revision = book.revision
    for side in (book.bids, book.asks):
        reaches = [
            (-min(side.sign * midpoint, hard_bound(book, order)), order.working_time(), order.id)
            for order in side.discretionary.at_least(-side.contra.best)
        ]
        for reach, _, order_id in sorted(reaches):
            order = book.orders.get(order_id)
            if order is not None and order.is_working() and side.contra.best >= reach:
                why = "Rule 7.31(d)(4)(E): marketable within its range, now that a midpoint is back"
                book.note(order, "discretion", why, 0, -reach)
                order.hand = order.leaves - order.routed
                take(book, order, -reach, side.contra.bbo)
                order.hand = 0
    return book.revision != revision


def use_d_quote_ranges(book: Book) -> bool:
    """Rule 70.25(c)(v): a d-Quote takes resting interest in its range once there is enough."""
    for side in (book.bids, book.asks):
        contra = side.contra
        reaches = [
            (-d_quote_reach(book, order), order.working_time(), order.id)
            for order in side.discretionary.at_least(-contra.best)
        ]
        for reach, _, order_id in sorted(reaches):
            order = book.orders[order_id]
            ready = contra.best >= reach and meets_contra_size(book, order, -reach, 0)
            if ready and _take_within_range(book, order, -reach, []):
                return True
    return _meet_d_quotes(book) or _trigger_by_d_quotes(book)


def _trigger_by_d_quotes(book: Book) -> bool:
    """Rule 13(d)(1)(C): d-Quotes that reach the midpoint add up toward a triggering volume."""
    for side in (book.bids, book.asks):
        furthest = side.contra.discretionary.keys
        if furthest and side.conditional.keys:
            for order in in_time_order(side.conditional.at_least(-furthest[-1])):
                if order.is_working() and order.price != NONE:
                    leaves = order.leaves
                    sweep(book, order, leaves, False, True)
                    if order.leaves < leaves:
                        return True
    return False


def _meet_d_quotes(book: Book) -> bool:
    """Where the ranges of two d-Quotes overlap, the later one spends its discretion first."""
    bids = book.bids.discretionary
    asks = book.asks.discretionary
    if not (bids.keys and asks.keys):
        return False
    orders = bids.at_least(-asks.keys[-1]) + asks.at_least(-bids.keys[-1])
    furthest = {BUY: NONE, SELL: NONE}
    for order in orders:
        furthest[order.side.sign] = max(furthest[order.side.sign], d_quote_reach(book, order))
    for _, order_id in sorted([(-order.time, order.id) for order in orders]):
        order = book.orders[order_id]
        reach = d_quote_reach(book, order)
        if reach + furthest[-order.side.sign] >= 0:
            order.hand = min(order.discretion_left, order.leaves - order.routed)
            loans = book.rules.lend(book, order, reach)
            order.hand = 0
            lent = sum([loan.shares() for loan in loans])
            ready = lent > 0 and meets_contra_size(book, order, reach, lent)
            if ready and _take_within_range(book, order, reach, loans):
                return True
    return False


def _take_within_range(book: Book, order: Order, reach: int, loans: list[Loan]) -> bool:
    """A resting d-Quote is the aggressor. Returns whether it traded."""
    filled = order.filled
    bbo = order.side.contra.bbo
    order.hand = min(order.discretion_left, order.leaves - order.routed)
    if loans or available(book, order, reach):
        book.note(order, "discretion", RANGES_MEET if loans else IN_RANGE, 0, reach)
    for loan in loans:
        loan.put_on(book)
        take(book, order, -loan.price, bbo)
        loan.take_off(book)
    take(book, order, reach, bbo)
    order.hand = 0
    order.discretion_left -= order.filled - filled
    return order.filled > filled


def elect_stops(book: Book) -> bool:
    """Rule 13(f)(7): a round lot traded here elects stops. By 13.30, so does an ETP's quote."""
    if not (book.bids.stops.keys or book.asks.stops.keys or book.elected):
        return False
    waiting = len(book.elected)
    for side, printed in ((book.bids, book.highest_print), (book.asks, book.lowest_print)):
        for order in side.stops.at_least(-printed):
            elect(book, order, BY_TRADE[side.sign])
        if book.security.etp and not book.restarting:
            for order in side.stops.at_least(-side.bbo):
                elect(book, order, BY_QUOTE[side.sign])
    book.highest_print = NONE
    book.lowest_print = NONE
    if len(book.elected) > waiting:
        in_time_order(book.elected).reverse()
    # The oldest first and one at a time, each on a book that is whole and has settled.
    while book.elected and not book.restarting:
        order = book.elected.pop()
        if not order.done:
            start(book, order)
            return True
    return False


def elect(book: Book, order: Order, why: str) -> None:
    side = order.side
    side.stops.discard(-side.sign * order.terms.stop, order)
    order.instructions = order.instructions & ~(STOP | GTC | DNI | DNR) | MARKET
    order.kind = book.rules.kind_for(MARKET, order.owner.role)
    book.note(order, "elected", why)
    book.touch(order)
    book.elected.append(order)


def in_rank_order(book: Book, oldest_first: list[Order]) -> list[Order]:
    """For a return to the book: the side with the oldest order first, and each best price first."""
    sides: dict[int, dict[int, list[Order]]] = {}
    for order in oldest_first:
        levels = sides.setdefault(order.side.sign, {})
        levels.setdefault(order.kind.pricing.reach(book, order), []).append(order)
    ranked: list[Order] = []
    for levels in sides.values():
        for price in sorted(levels, reverse=True):
            ranked += levels[price]
    return ranked


def start(book: Book, order: Order) -> None:
    """An order that has been waiting arrives now, and is checked as an arrival is."""
    try:
        book.rules.admit_to_trading(book, order)
    except codes.Barred as barred:
        cancel(book, order, barred.why, barred.code)
    else:
        restart(book, order)


def restart(book: Book, order: Order) -> None:
    """An ISO swept only the quotes of its own moment, and a D Order reaches out only on entry."""
    order.price = NONE
    if order.instructions & (ISO | ANY_D_ORDER):
        order.parked = False
        work(book, order, order.free, True, True)
    else:
        arrive(book, order)


def find_lone_setter(book: Book, side: Side) -> None:
    """Rule 72(a): the setter is the one round lot at the BBO, beside less than a lot of others."""
    level = side.levels.get(side.bbo)
    if level is None or side.bbo in side.setters or level.queues[0].category != P_DISPLAYED:
        return
    largest: Slice | None = None
    others = 0
    for seat in level.queues[0].seats:
        part = seat.first
        while part is not None and others < book.lot:
            if largest is None and part.quantity >= book.lot:
                largest = part
            elif largest is None or part.order is not largest.order:
                others += part.quantity
            part = part.after
    if largest is not None and others < book.lot:
        make_setter(book, largest)
