"""The order in which a price's slices would fill, read from the plan for an imagined aggressor.

It is a plain Limit Order of a firm that has nothing on the book, and it comes to take the whole
price. A slice ranks by its first shares, since parity goes on to serve it in turns.
"""

from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Trade
from exchange.book.book import Book
from exchange.book.level import Level
from exchange.book.order import Order, Slice
from exchange.book.side import Side
from exchange.book.signed import unsigned
from exchange.matching.allocate import plan_price
from openbell.model.terms import MEMBER, Owner, Terms

_NOBODY: Final[Owner] = Owner("")
_FEW: Final = 1000  # slices: a longer queue is planned only as far as it is wanted


class FillOrder:
    """`reached` has the level's first `most` slices, or the first that show at `display`.

    If `is_whole`, the aggressor would pass over any that are not among them.
    """

    def __init__(self, book: Book, side: Side, level: Level, most: int, display: int = 0) -> None:
        total = level.shares()
        count = sum([queue.length for queue in level.queues])
        shares = total if count <= _FEW else min(total, most * book.lot)
        while True:
            served = _served(book, side, level.price, shares)
            wanted = [part for part in served if not display or part.display == display]
            if shares == total or len(wanted) >= most:
                break
            shares = min(total, 4 * shares)
        self.reached = wanted[:most]
        self.is_whole = shares == total and len(wanted) <= most


def _served(book: Book, side: Side, price: int, shares: int) -> list[Slice]:
    rules = book.rules
    # Its own size meets any trigger volume, though it has only `shares` left for this price.
    terms = Terms(-side.sign, max(shares, rules.max_quantity), unsigned(price))
    order = Order(0, _NOBODY, terms)
    order.set_terms(terms)
    order.side = side.contra
    order.type = rules.order_type_for(0, MEMBER)
    order.arriving = True
    steps = plan_price(book, Aggressor(order, shares, True), price).steps
    return list(dict.fromkeys([step.part for step in steps if isinstance(step, Trade)]))
