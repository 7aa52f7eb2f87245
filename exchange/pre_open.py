"""The orders that the Integrated Feed shows before trading starts. Nothing here changes a book.

NYSE publishes orders from 06:30 (Integrated Feed 1.3.1). They wait off the book, so they are in no
quote and may cross. It is our reading that these are the displayed orders of the first session.
"""

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import PRE_OPEN, Displayed
from openbell.model.terms import CORE, EARLY


def shown_orders(book: Book, order_ids: list[int] | None) -> dict[int, Displayed]:
    """By order ID: of these orders or, without any, of all, oldest first."""
    if book.day.phase != PRE_OPEN:
        return {}
    if order_ids is None:
        orders = book.by_time()
    else:
        orders = [book.orders[each] for each in order_ids if each in book.orders]
    session = EARLY if book.status.sessions & EARLY else CORE
    return {order.id: _shown(order) for order in orders if _is_shown(order, session)}


def _is_shown(order: Order, session: int) -> bool:
    kind = order.type
    rests = kind.continuous and kind.displayed and not kind.immediate and not kind.pegged
    return rests and order.waiting and order.has_limit() and order.sessions & session != 0


def _shown(order: Order) -> Displayed:
    shares = min(order.leaves, order.terms.display or order.leaves)
    return Displayed(order.feed_id, order.side.sign, order.terms.limit, shares)
