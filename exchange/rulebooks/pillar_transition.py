"""The start of trading under Rule 7: with a session, after an auction, or after a UTP halt."""

from typing import Final

from exchange.book import Book
from exchange.conditions import in_rank_order, restart, start
from exchange.events import OPENING, Filled
from exchange.ledger import cancel
from exchange.order import Order
from exchange.references import is_restricted
from exchange.resting import place, rank_undisplayed, show_again
from exchange.routing import route
from exchange.rulebooks.pillar_policies import by_limit, check_price_protection
from exchange.rulebooks.pillar_pricing import PrimaryPeg
from exchange.saving import Child, Standing
from exchange.settling import settle, trade_by_rank
from exchange.signed import NONE, UNLIMITED
from exchange.working import work
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.terms import ANY_D_ORDER, INSIDE_LIMIT, MARKET, RESERVE

ROUTES_AT_OPEN: Final = "Rule 7.35(f)(3)(A)(i): marketable against an away quote after the auction"
CANCELS_AT_OPEN: Final = (
    "Rule 7.35(f)(3)(A)(ii): marketable against an away quote after the auction, and cannot route"
)
NO_PEG_AT_OPEN: Final = (
    "Rule 7.35(f)(3)(A)(v): the PBBO is locked, crossed or absent after the auction"
)
ROUTES_AFTER_HALT: Final = "Rule 7.36(b)(4): marketable against an away quote after the halt"
CANCELS_AFTER_HALT: Final = (
    "Rule 7.36(b)(4): marketable against an away quote after the halt, and cannot route"
)


def start_trading(book: Book, orders: list[Order], resumes: bool) -> None:
    if resumes:
        _clear_away_quotes(book, orders)
        _return_to_book(book, [order for order in orders if order.is_live()])
    else:
        # Pegs go last, so that they find the quote that the others make.
        for order in sorted(orders, key=_follows_the_quote):
            if not order.done:
                start(book, order)
                settle(book)
    # Rule 7.31(d)(4)(E): for the D Orders that waited, the midpoint is new.
    book.had_midpoint = False
    book.bids.moved = True
    settle(book)


def _clear_away_quotes(book: Book, orders: list[Order]) -> None:
    """Rule 7.35(f)(3)(A)(i) and (ii). Rule 7.36(b)(4) asks for the same after a UTP halt."""
    for order in orders:
        if order.price == NONE:
            _cancel_if_too_far(book, order)
    ranked = sorted([order for order in orders if _is_tested(book, order)], key=by_limit)
    for order in ranked:
        if order.kind.routes:
            _route(book, order, ROUTES_AT_OPEN if book.listed else ROUTES_AFTER_HALT)
    for order in ranked:
        if not order.kind.routes and _is_marketable_away(book, order):
            why = CANCELS_AT_OPEN if book.listed else CANCELS_AFTER_HALT
            cancel(book, order, why, codes.LOCKS_AWAY)


def _return_to_book(book: Book, orders: list[Order]) -> None:
    """Steps (iii) to (vi). Displayed orders make the quote, so they go before hidden ones."""
    bid = _best_bid(book, orders) if book.short_sale_test else NONE
    pegs: list[Order] = []
    shorts: list[Order] = []
    displayed: list[Order] = []
    undisplayed: list[Order] = []  # wholly or in part
    for order in orders:
        if order.kind.pricing.pegged:
            pegs.append(order)
        elif _is_held_above(book, order, bid):
            shorts.append(order)
        else:
            if not order.kind.hidden:
                displayed.append(order)
            if order.kind.hidden or order.instructions & RESERVE:
                undisplayed.append(order)
    reserves = [order for order in undisplayed if order.instructions & RESERVE]
    standings = {each.children[0].time: each for each in book.day.standings}
    book.day.standings = ()
    book.depleted.clear()  # The auction's fills and the routes replenish nothing before (iv).
    _display(book, displayed, _children_left(book, reserves, standings))
    reserve_times = {time: each.reserve_time for time, each in standings.items()}
    undisplayed.sort(key=lambda each: reserve_times.get(each.time, each.time))
    _trade_hidden(book, undisplayed)
    book.depleted = sorted(reserves, key=by_limit)
    settle(book)
    for step in (pegs, shorts):
        for order in in_rank_order(book, step):
            if order.is_live():
                _resume(book, order)
                settle(book)


def _children_left(
    book: Book, reserves: list[Order], standings: dict[int, Standing]
) -> dict[int, list[Child]]:
    """For each Reserve Order that has shown or traded. The auction took its display first."""
    fills: dict[int, int] = _auction_fills(book) if reserves else {}
    left: dict[int, list[Child]] = {}
    for order in reserves:
        standing = standings.get(order.time)
        filled = fills.get(order.id, 0)
        if standing is None and not filled:
            continue
        first = Child(order.terms.display, order.time, order.feed_id)
        left[order.id] = []
        for child in [first] if standing is None else list(standing.children):
            left[order.id].append(Child(max(0, child.quantity - filled), child.time, child.feed_id))
            filled = max(0, filled - child.quantity)
    return left


def _in_turn(book: Book, orders: list[Order], children: dict[int, list[Child]]) -> list[Order]:
    """Each order once for each of its children."""
    turns = orders
    later = {child.time: book.orders[key] for key, left in children.items() for child in left[1:]}
    if later:
        by_time = {order.time: order for order in orders}
        by_time.update(later)
        turns = [by_time[time] for time in sorted(by_time)]
    if book.listed:
        return in_rank_order(book, turns)
    # No auction has cleared the book, so an order that is new at its price has to come second.
    return sorted(turns, key=lambda order: order.price == NONE)


def _display(book: Book, orders: list[Order], children: dict[int, list[Child]]) -> None:
    restarting = book.restarting
    owed: dict[int, int] = {}  # by side, the best price that step (iv) will display
    for order in _in_turn(book, orders, children):
        if not order.is_live():
            continue
        # An order behind that price is not at the first quote, so it has not set it.
        book.restarting = restarting or order.limit < owed.get(order.side.sign, NONE)
        if order.id in children:
            _resume_child(book, order, children[order.id].pop(0))
            if order.displayed() + order.undisplayed() >= book.lot:
                owed.setdefault(order.side.sign, order.limit)
        else:
            _resume(book, order)
        book.depleted.clear()
        settle(book)
    book.restarting = restarting


def _trade_hidden(book: Book, oldest_first: list[Order]) -> None:
    """Step (iii). All rest before any trades, so that each meets the best-ranked contra order."""
    hidden = [order for order in oldest_first if order.kind.hidden and order.is_live()]
    for order in hidden:
        order.parked = False
        order.price = NONE
        if not order.instructions & MARKET:
            order.arriving = True
            place(book, order, order.kind.pricing.place(book, order), False)
            order.arriving = False
    rank_undisplayed(book, oldest_first)
    if hidden:
        trade_by_rank(book, [order for order in hidden if order.instructions & MARKET])
        trade_by_rank(book, [order for order in oldest_first if order.reserve is not None])


def _best_bid(book: Book, orders: list[Order]) -> int:
    """The highest that the national best bid can be once these orders are back."""
    bid = book.bids.away
    for order in orders:
        if order.side is book.bids and not (order.kind.hidden or order.kind.pricing.pegged):
            bid = max(bid, order.limit)
    return bid


def _is_held_above(book: Book, order: Order, bid: int) -> bool:
    """A short sale whose limit is above the bid needs no new price, and keeps its rank."""
    return is_restricted(book, order) and order.limit + bid >= 0


def _auction_fills(book: Book) -> dict[int, int]:
    """The shares that each order traded in the auction that this command has just run."""
    filled: dict[int, int] = {}
    for event in book.events:
        if isinstance(event, Filled) and event.liquidity == OPENING:
            filled[event.order_id] = event.quantity
    return filled


def _follows_the_quote(order: Order) -> bool:
    return order.kind.pricing.pegged or order.instructions & MARKET != 0


def _cancel_if_too_far(book: Book, order: Order) -> None:
    try:
        check_price_protection(order)
    except Barred as barred:
        cancel(book, order, barred.why, barred.code)


def _is_tested(book: Book, order: Order) -> bool:
    if not order.is_live() or order.kind.pricing.pegged or order.limit + order.side.contra.away < 0:
        return False
    return not is_restricted(book, order) and (book.listed or order.displayed_before)


def _is_marketable_away(book: Book, order: Order) -> bool:
    return order.kind.pricing.reach(book, order) + order.side.contra.away >= 0


def _route(book: Book, order: Order, why: str) -> None:
    order.hand = order.free
    while order.hand and order.cap == UNLIMITED and _is_marketable_away(book, order):
        if order.instructions & INSIDE_LIMIT:
            order.cap = -order.side.contra.away
        route(book, order, why)
    order.hand = 0


def _resume_child(book: Book, order: Order, child: Child) -> None:
    order.arriving = True
    if order.parked:
        order.parked = False
        work(book, order, order.free, False, True)
    if child.quantity:
        show_again(book, order, child.quantity, child.feed_id)
    order.arriving = False
    order.displayed_before = True


def _resume(book: Book, order: Order) -> None:
    pricing = order.kind.pricing
    needs_quote = isinstance(pricing, PrimaryPeg)
    if needs_quote and book.listed and (order.side.reference == NONE or book.is_locked()):
        cancel(book, order, NO_PEG_AT_OPEN, codes.NO_PEG_QUOTE)
        return
    try:
        if pricing.pegged and not order.instructions & ANY_D_ORDER:
            pricing.admit(book, order)
    except Barred as barred:
        cancel(book, order, barred.why, barred.code)
    else:
        if order.instructions & RESERVE:
            order.displayed_before = False  # Its return to the book is no replenishment.
        restart(book, order)
