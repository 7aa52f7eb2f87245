"""The prices that orders depend on, and the lists of the orders that follow each."""

from typing import Final

from exchange.book import Book
from exchange.index import (
    AWAY_QUOTE,
    CONTRA_DISPLAY,
    CONTRA_QUOTE,
    DEPENDENCIES,
    LAST_SALE,
    MIDPOINT,
    PERMITTED_PRICE,
    SAME_DEPTH,
    SAME_QUOTE,
    TICK,
    Followers,
)
from exchange.order import Order
from exchange.side import Side
from exchange.signed import NONE, UNLIMITED, behind, floor
from openbell.model.terms import BUY, SHORT, TICK_SENSITIVE

SELLS_PLUS: Final = "Rule 13(f)(6)(A): held to the lowest price that is a plus or zero plus tick"
BUYS_MINUS: Final = "Rule 13(f)(6)(C): held to the highest price that is a minus or zero minus tick"


def permitted_price(side: Side) -> int:
    """Rule 7.16(f)(5): one MPV above the national best bid."""
    bid = side.contra.protected
    return UNLIMITED if bid == NONE else behind(-bid)


def tick_price(book: Book, side: Side) -> int:
    """Rule 13(f)(6): the most aggressive price that is a minus tick to buy, a plus tick to sell."""
    last = floor(side.sign * (book.own_last_sale or book.day.previous_close))
    return last if book.tick == -side.sign else behind(last)


def hard_bound(book: Book, order: Order) -> int:
    """The order's limit, held to what even a displayed order must give way to."""
    price = min(order.limit, order.side.band)
    if order.instructions & TICK_SENSITIVE:
        price = min(price, tick_price(book, order.side))
    return price


def is_restricted(book: Book, order: Order) -> bool:
    return book.short_sale_test and order.instructions & SHORT != 0


def restriction(book: Book, order: Order) -> int:
    """How far the short sale test and a tick instruction let the order go, whatever its limit."""
    price = permitted_price(order.side) if is_restricted(book, order) else UNLIMITED
    if order.instructions & TICK_SENSITIVE:
        price = min(price, tick_price(book, order.side))
    return price


def bound(book: Book, order: Order) -> int:
    """The order's limit, held to the price band, its tick instruction and the short sale test."""
    price = hard_bound(book, order)
    return min(price, permitted_price(order.side)) if is_restricted(book, order) else price


def why_bound(book: Book, order: Order, price: int, otherwise: str) -> str:
    """What holds the order to `price`, if it is one of the causes in `bound`."""
    if price == order.limit:
        return otherwise
    if price == order.side.band:
        return f"{book.says.bands}: held to the price band"
    if is_restricted(book, order) and price == permitted_price(order.side):
        return f"{book.says.permitted_price}: a short sale is held to the Permitted Price"
    if order.instructions & TICK_SENSITIVE and price == tick_price(book, order.side):
        return BUYS_MINUS if order.side.sign == BUY else SELLS_PLUS
    return otherwise


def reference(book: Book, side: Side, dependency: int) -> int:
    """The reference price as this side sees it. Values near NONE affect every follower."""
    contra = side.contra
    if dependency == SAME_QUOTE:
        return NONE + 1 if book.is_locked() and side.reference != NONE else side.reference
    if dependency == AWAY_QUOTE:
        return min(-contra.away, UNLIMITED)
    if dependency == CONTRA_QUOTE:
        if contra.protected == NONE:
            return NONE
        # A lock affects every follower, and so does a move of the quote while it lasts.
        return NONE + contra.quoted if book.is_locked() else -contra.protected
    if dependency == CONTRA_DISPLAY:
        return min(-contra.best_shown(), UNLIMITED)
    if dependency == MIDPOINT:
        return side.sign * book.midpoint() or NONE
    if dependency == LAST_SALE:
        return floor(side.sign * book.last_sale) or NONE
    if dependency == TICK:
        return tick_price(book, side)
    if dependency == PERMITTED_PRICE:
        return permitted_price(side)
    return 0 if dependency == SAME_DEPTH else NONE + book.revision


def follow(book: Book, order: Order, follows: int) -> None:
    """Record what the price that the order has just been given depends on."""
    if not follows and not order.follows:
        return
    side = order.side
    key: int = order.limit + order.terms.peg_offset
    for dependency in DEPENDENCIES:
        if follows & dependency:
            group = _followers(book, side, dependency)
            if not order.follows & dependency:
                group.index.add(key, order)
        elif order.follows & dependency:
            group = _followers(book, side, dependency)
            group.index.discard(key, order)
            if not group.index.keys:
                side.followers.remove(group)
                if dependency == SAME_DEPTH:
                    side.depth_followers = None
    if follows != order.follows:
        order.follows = follows
        book.touch(order)


def _followers(book: Book, side: Side, dependency: int) -> Followers:
    now = reference(book, side, dependency)
    for group in side.followers:
        if group.dependency == dependency:
            group.see(now)
            return group
    group = Followers(dependency, now)
    side.followers.append(group)
    if dependency == SAME_DEPTH:
        side.depth_followers = group
    return group
