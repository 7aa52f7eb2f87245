"""Orders that become the BBO across an away quote: Rules 13(e)(2) and 13(e)(3)(C)(i).

Only the BBO is quoted, so an order behind it locks nothing until the better ones have gone.
"""

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel
from exchange.book.side import Side
from exchange.matching.post import retreat
from exchange.matching.work import work
from exchange.rules.rule13.limit import WOULD_SHIP, DoNotShip
from exchange.rules.rule13.state import state_of


def see_bbo(book: Book) -> None:
    seen = state_of(book).bbo
    for side in (book.bids, book.asks):
        seen[side.sign] = side.bbo


def clear_new_bbo(book: Book, side: Side) -> bool:
    """Returns whether the book changed."""
    if side.bbo + side.contra.away < 0:
        return False
    seen, revision = state_of(book).bbo, book.revision
    before, seen[side.sign] = seen[side.sign], side.bbo
    for order in _displayed_between(side, side.bbo, before):
        if order.is_working() and _locks_away(order):
            _clear(book, order)
    return book.revision != revision


def _displayed_between(side: Side, worst: int, short_of: int) -> list[Order]:
    """In their order of rank."""
    orders: list[Order] = []
    price = side.below(short_of)
    while price >= worst:
        parts = [part for part in side.levels[price].slices() if part.display == price]
        parts.sort(key=lambda part: (part.category, part.time))
        orders += dict.fromkeys([part.order for part in parts])
        price = side.below(price)
    return orders


def _locks_away(order: Order) -> bool:
    return any(child.display + order.side.contra.away >= 0 for child in order.children)


def _clear(book: Book, order: Order) -> None:
    """An ALO, by Rule 13(e)(1)(B), and pegging interest, by Rule 13(f)(3)(B), stay."""
    if order.type.routes:
        work(book, order, order.unrouted(), may_route=True, triggers_discretion=False)
    elif isinstance(order.type, DoNotShip):
        cancel(book, order, WOULD_SHIP)
    elif order.intermarket_sweep and order.side.contra.away > order.swept:
        retreat(book, order, order.type.placement(book, order))
