"""The start of continuous trading: with a session, after an auction, or after a UTP halt.

Rule 7.35(f)(3)(A) gives the steps after an auction, and Rule 7.36(b)(4) asks for the same after a
UTP halt.
"""

from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.book import Book
from exchange.book.bounds import bound, is_restricted
from exchange.book.order import Order, by_limit
from exchange.book.policies import HALT, SESSION_START
from exchange.book.quantities import cancel
from exchange.book.signed import NONE
from exchange.day import HaltedChild, HaltedReserveOrder
from exchange.matching import reevaluate
from exchange.matching.post import category_at, displayed_category, post, rank
from exchange.matching.routing import route
from exchange.matching.work import as_arrival, in_rank_order, release, restart, start, work
from exchange.rules.pillar.limit import TOO_FAR_THROUGH, is_too_far_through
from exchange.rules.pillar.primary_peg import Pegged
from exchange.rules.pillar.reserve import show_again
from exchange.rules.pillar.state import state_of
from openbell.model import codes
from openbell.model.reasons import Reject, reason

# fmt: off
ROUTES_AT_OPEN: Final = reason("pillar.transition.routes", "7.35(f)(3)(A)(i)",
    "marketable against an away quote after the auction")
CANCELS_AT_OPEN: Final = reason("pillar.transition.cancels", "7.35(f)(3)(A)(ii)",
    "marketable against an away quote after the auction, and cannot route", codes.LOCKS_AWAY)
NO_PEG_AT_OPEN: Final = reason("pillar.transition.no-peg", "7.35(f)(3)(A)(v)",
    "the PBBO is locked, crossed or absent after the auction", codes.NO_PEG_QUOTE)
ROUTES_AFTER_HALT: Final = reason("pillar.transition.routes-after-halt", "7.36(b)(4)",
    "marketable against an away quote after the halt")
CANCELS_AFTER_HALT: Final = reason("pillar.transition.cancels-after-halt", "7.36(b)(4)",
    "marketable against an away quote after the halt, and cannot route", codes.LOCKS_AWAY)
# fmt: on


def start_trading(book: Book, orders: list[Order], after: int, fills: dict[Order, int]) -> None:
    state = state_of(book)
    state.withholds_setter = after == HALT  # Setter Priority is lost in a halt.
    if after == SESSION_START:
        # Pegs and Market Orders go last, so that they find the quote that the others make.
        for order in sorted(orders, key=lambda each: each.type.pegged or not each.has_limit()):
            if not order.ended:
                start(book, order)
                reevaluate.reevaluate(book)
    else:
        _clear_away_quotes(book, orders, fills)
        _return_to_book(book, [order for order in orders if order.is_live()], fills)
    state.had_midpoint = False  # Rule 7.31(d)(4)(E): to the D Orders that waited, it is new.
    reevaluate.reevaluate_quotes(book)
    state.withholds_setter = False


def _clear_away_quotes(book: Book, orders: list[Order], fills: dict[Order, int]) -> None:
    """Steps (i) and (ii): what is marketable against an away quote routes, or is cancelled."""
    for order in orders:
        if order.price == NONE and is_too_far_through(order):
            cancel(book, order, TOO_FAR_THROUGH)
    listed = book.status.listed
    ranked = sorted([order for order in orders if _is_tested(book, order)], key=by_limit)
    for order, shares in _by_rank(book, [each for each in ranked if each.type.routes], fills):
        aggressor = Aggressor(order, shares, arriving=False)
        while aggressor.remaining and _is_marketable_away(book, order):
            price = -order.side.contra.away
            if price > order.cap:
                break
            route(book, aggressor, ROUTES_AT_OPEN if listed else ROUTES_AFTER_HALT)
            order.type.routed(order, price)
    for order in ranked:
        if not order.type.routes and _is_marketable_away(book, order):
            cancel(book, order, CANCELS_AT_OPEN if listed else CANCELS_AFTER_HALT)


def _by_rank(book: Book, orders: list[Order], fills: dict[Order, int]) -> list[tuple[Order, int]]:
    """Rule 7.36(c): the orders' shares by price, category and time. A reserve ranks by itself."""
    halted = _halted_reserve_orders(book)
    reserves = [order for order in orders if order.replenishment is not None]
    children = _children_left(reserves, halted, fills)
    ranks: list[tuple[int, int, int, int, int]] = []
    for number, order in enumerate(orders):
        price, left = -bound(book, order), order.unplaced()
        first = HaltedChild(order.terms.display or left, order.time, order.feed_id)
        for child in children.get(order, [first]):
            shares = min(child.quantity, left)
            ranks.append((price, displayed_category(order), child.time, number, shares))
            left -= shares
        time = halted[order.time].reserve_time if order.time in halted else order.time
        ranks.append((price, category_at(order, order.limit, NONE), time, number, left))
    return [(orders[number], shares) for _, _, _, number, shares in sorted(ranks) if shares]


def _halted_reserve_orders(book: Book) -> dict[int, HaltedReserveOrder]:
    """By the working time with which each waits."""
    return {each.children[0].time: each for each in book.day.halted_reserve_orders}


def _is_tested(book: Book, order: Order) -> bool:
    if not order.is_live() or order.type.pegged or order.limit + order.side.contra.away < 0:
        return False
    return not is_restricted(book, order) and (book.status.listed or order.displayed_before)


def _is_marketable_away(book: Book, order: Order) -> bool:
    return order.type.marketable_limit(book, order) + order.side.contra.away >= 0


def _return_to_book(book: Book, orders: list[Order], fills: dict[Order, int]) -> None:
    """Steps (iii) to (vi). Displayed orders make the quote, so they go before the others."""
    bid = _highest_bid(book, orders) if book.status.short_sale_test else NONE
    pegs: list[Order] = []
    shorts: list[Order] = []
    displayed: list[Order] = []
    undisplayed: list[Order] = []  # wholly or in part
    for order in orders:
        if order.type.pegged:
            pegs.append(order)
        elif is_restricted(book, order) and order.limit + bid >= 0:
            shorts.append(order)  # One above the bid needs no new price, and keeps its rank.
        else:
            if order.type.displayed:
                displayed.append(order)
            if not order.type.displayed or order.replenishment is not None:
                undisplayed.append(order)
    reserves = [order for order in undisplayed if order.replenishment is not None]
    halted = _halted_reserve_orders(book)
    book.day.halted_reserve_orders = ()
    reevaluate.forgo_replenishment(book)  # Nothing replenishes before step (iv).
    _display(book, displayed, _children_left(reserves, halted, fills))
    reserve_times = {time: each.reserve_time for time, each in halted.items()}
    undisplayed.sort(key=lambda each: reserve_times.get(each.time, each.time))
    _trade_hidden(book, undisplayed)
    reevaluate.replenish(book, sorted(reserves, key=by_limit))
    for step in (pegs, shorts):
        for order in in_rank_order(book, step):
            if order.is_live():
                _resume(book, order)
                reevaluate.reevaluate(book)


def _highest_bid(book: Book, orders: list[Order]) -> int:
    """The highest that the national best bid can be once these orders are back."""
    bids = [each for each in orders if each.side is book.bids and each.type.displayed]
    return max([book.bids.away] + [order.limit for order in bids if not order.type.pegged])


def _children_left(
    reserves: list[Order], halted: dict[int, HaltedReserveOrder], fills: dict[Order, int]
) -> dict[Order, list[HaltedChild]]:
    """For each Reserve Order that has displayed or traded. The auction took its children first."""
    left: dict[Order, list[HaltedChild]] = {}
    for order in reserves:
        before, filled = halted.get(order.time), fills.get(order, 0)
        if before is None and not filled:
            continue
        first = HaltedChild(order.terms.display, order.time, order.feed_id)
        left[order] = []
        for child in [first] if before is None else list(before.children):
            shares = max(0, child.quantity - filled)
            left[order].append(HaltedChild(shares, child.time, child.feed_id))
            filled = max(0, filled - child.quantity)
    return left


def _in_turn(
    book: Book, orders: list[Order], children: dict[Order, list[HaltedChild]]
) -> list[Order]:
    """Each order once for each of its children."""
    later = {child.time: order for order, left in children.items() for child in left[1:]}
    if later:
        by_time = {order.time: order for order in orders} | later
        orders = [by_time[time] for time in sorted(by_time)]
    if book.status.listed:
        return in_rank_order(book, orders)
    # No auction has cleared the book, so an order that is new at its price has to come second.
    return sorted(orders, key=lambda order: order.price == NONE)


def _display(book: Book, orders: list[Order], children: dict[Order, list[HaltedChild]]) -> None:
    state = state_of(book)
    withheld = state.withholds_setter
    owed: dict[int, int] = {}  # by side, the best price at which step (iv) will display
    for order in _in_turn(book, orders, children):
        if not order.is_live():
            continue
        # An order behind that price is not at the first quote, so it has not set it.
        state.withholds_setter = withheld or order.limit < owed.get(order.side.sign, NONE)
        if order in children:
            _resume_child(book, order, children[order].pop(0))
            if order.unrouted() >= book.lot:
                owed.setdefault(order.side.sign, order.limit)
        else:
            _resume(book, order)
        reevaluate.forgo_replenishment(book)
        reevaluate.reevaluate(book)
    state.withholds_setter = withheld


def _trade_hidden(book: Book, oldest_first: list[Order]) -> None:
    """Step (iii). All rest before any trades, so that each meets the best-ranked contra order."""
    state = state_of(book)
    state.before_quote = True
    hidden = [order for order in oldest_first if not order.type.displayed and order.is_live()]
    for order in hidden:
        release(order)
        if order.has_limit():
            with as_arrival(order):
                post(book, order, order.type.placement(book, order))
    parts = [order.hidden for order in oldest_first if order.hidden is not None]
    for part in parts:
        book.unlink(part)
    for part in parts:
        rank(book, part, part.price, NONE, book.next_time())
    if hidden:
        reevaluate.trade_by_rank(book, [order for order in hidden if not order.has_limit()])
        reevaluate.trade_by_rank(book, [each for each in oldest_first if each.hidden is not None])
    state.before_quote = False


def _resume_child(book: Book, order: Order, child: HaltedChild) -> None:
    with as_arrival(order):
        if order.waiting:
            order.waiting = False
            work(book, order, order.unplaced(), may_route=False)
        if child.quantity:
            show_again(book, order, child.quantity, child.feed_id)
    order.displayed_before = True


def _resume(book: Book, order: Order) -> None:
    order_type = order.type
    no_quote = order.side.unpegged == NONE or book.is_locked()
    if isinstance(order_type, Pegged) and book.status.listed and no_quote:
        cancel(book, order, NO_PEG_AT_OPEN)
        return
    try:
        if order_type.pegged and order_type.arrives_again:
            order_type.admit_to_trading(book, order)
    except Reject as reject:
        cancel(book, order, reject.reason)
    else:
        if order.replenishment is not None:
            order.displayed_before = False  # Its return to the book is no replenishment.
        restart(book, order, order_type.arrives_again)
