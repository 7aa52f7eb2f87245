"""What holds an order short of its limit, whatever its type: bands, short sales and modifiers."""

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, behind
from openbell.model.reasons import Reason
from openbell.model.terms import SHORT


def permitted_price(side: Side) -> int:
    """Rule 7.16(f)(5): one MPV above the national best bid."""
    bid = side.contra.protected
    return UNLIMITED if bid == NONE else behind(-bid, side.mpv)


def is_short(order: Order) -> bool:
    return order.instructions & SHORT != 0


def is_restricted(book: Book, order: Order) -> bool:
    """Whether the short sale price test applies to the order."""
    return book.status.short_sale_test and is_short(order)


def modifier_bound(book: Book, order: Order) -> int:
    price = UNLIMITED
    for modifier in order.modifiers:
        price = min(price, modifier.bound(book, order))
    return price


def price_test_bound(book: Book, order: Order) -> int:
    """How far the short sale test and its modifiers let the order go, whatever its limit."""
    price = modifier_bound(book, order)
    return min(price, permitted_price(order.side)) if is_restricted(book, order) else price


def display_bound(book: Book, order: Order) -> int:
    """The order's limit, held to what even a displayed price must give way to."""
    return min(min(order.limit, order.side.band), modifier_bound(book, order))


def bound(book: Book, order: Order) -> int:
    """The order's limit, held to the price band and the price tests."""
    return min(min(order.limit, order.side.band), price_test_bound(book, order))


def why_bound(book: Book, order: Order, price: int, otherwise: Reason) -> Reason:
    """What holds the order to `price`, if it is one of the causes in `bound`."""
    if price == order.limit:
        return otherwise
    if price == order.side.band:
        return book.rules.market_reasons.held_to_band
    if is_restricted(book, order) and price == permitted_price(order.side):
        return book.rules.market_reasons.held_to_permitted_price
    for modifier in order.modifiers:
        if price == modifier.bound(book, order):
            return modifier.why_bound(order)
    return otherwise
