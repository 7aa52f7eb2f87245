"""An aggressor's way through the book and the away markets."""

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.book import Book
from exchange.book.bounds import is_short, modifier_bound
from exchange.book.order import Order
from exchange.book.signed import NONE, UNLIMITED
from exchange.matching.allocate import plan
from exchange.matching.execute import commit
from exchange.matching.routing import route, why_routed


def sweep(book: Book, order: Order, shares: int, routes: bool, triggers_discretion: bool) -> None:
    """Trade up to `shares` of the order: the book first at each price, then that price's routes."""
    order_type, contra, procedures = order.type, order.side.contra, book.rules.procedures
    limit = min(order_type.marketable_limit(book, order), order.cap)
    if limit == NONE or not order_type.removes_liquidity:
        return
    marketable = limit + max(contra.best, contra.away) >= 0
    triggers_discretion = triggers_discretion and procedures.has_discretion(book, contra)
    if marketable or triggers_discretion:
        aggressor = Aggressor(order, shares, order.arriving)
        offers = procedures.offer_discretion(book, aggressor, limit) if triggers_discretion else []
        if marketable or offers:
            _take_and_route(book, aggressor, limit, routes, offers)


def limit_here(order: Order, limit: int) -> int:
    """Rule 7.37(a): no trade here passes an away quote, unless an arriving ISO has swept it."""
    return min(order.type.takes_up_to(limit), away_limit(order))


def away_limit(order: Order) -> int:
    """The contra away quote, signed for the order's side."""
    return -NONE if order.arriving and order.intermarket_sweep else -order.side.contra.away


def _take_and_route(
    book: Book, aggressor: Aggressor, limit: int, routes: bool, offers: list[DiscretionaryInterest]
) -> None:
    order = aggressor.order
    order_type, contra = order.type, order.side.contra
    if order_type.trades_at_own_price:
        order.price = limit
    allocation = plan(book, aggressor, limit_here(order, limit), offers)
    for modifier in order.modifiers:
        if not modifier.accepts(book, allocation, limit, offers):
            return
    while aggressor.remaining:
        commit(book, allocation)
        del offers[: allocation.offers_made]
        if modifier_bound(book, order) != UNLIMITED:  # Its own trades may have moved that bound.
            limit = min(limit, order_type.marketable_limit(book, order))
        if aggressor.remaining and routes and limit + contra.away >= 0:
            price = -contra.away
            route(book, aggressor, why_routed(book, order))
            if order_type.routed(order, price):
                return
        elif _limit_has_grown(book, order, limit):
            limit = min(order_type.marketable_limit(book, order), order.cap)
            if order_type.trades_at_own_price:
                order.price = limit
        else:
            break
        allocation = plan(book, aggressor, limit_here(order, limit), offers)
    if aggressor.remaining:
        order_type.swept(book, aggressor, limit)


def _limit_has_grown(book: Book, order: Order, limit: int) -> bool:
    """Taking the quote moves a limit that is priced from it, such as the Permitted Price."""
    may_move = order.type.limit_moves or is_short(order)
    return may_move and min(order.type.marketable_limit(book, order), order.cap) > limit
