"""The prices that orders follow, and the lists of the orders that follow each.

An order is looked at again when one of its reference prices moves within reach of its limit.
"""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import permitted_price
from exchange.book.dependents import Followers, Reference
from exchange.book.order import Order
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, floor


def for_every_limit(version: int) -> int:
    """A price that every limit reaches, and that moves whenever `version` changes."""
    return NONE + version


def _same_quote(book: Book, side: Side) -> int:
    return for_every_limit(1) if book.is_locked() and side.unpegged != NONE else side.unpegged


def _contra_quote(book: Book, side: Side) -> int:
    contra = side.contra
    if contra.protected == NONE:
        return NONE
    return for_every_limit(contra.quoted) if book.is_locked() else -contra.protected


# For a buy: the PBB, the PBO, the away markets' PBO, and the best displayed sell of any size.
SAME_QUOTE: Final = Reference("same_quote", _same_quote)
CONTRA_QUOTE: Final = Reference("contra_quote", _contra_quote)
AWAY_QUOTE: Final = Reference("away_quote", lambda _, side: min(-side.contra.away, UNLIMITED))
CONTRA_PROTECTED: Final = Reference(  # the PBO again, but a lock does not move it
    "contra_protected", lambda _, side: min(-side.contra.protected, UNLIMITED)
)
CONTRA_DISPLAY: Final = Reference(
    "contra_display", lambda _, side: min(-side.contra.best_shown(), UNLIMITED)
)
MIDPOINT: Final = Reference("midpoint", lambda book, side: side.sign * book.midpoint() or NONE)
LAST_SALE: Final = Reference(
    "last_sale", lambda book, side: floor(side.sign * book.sales.last, book.mpv) or NONE
)
PERMITTED_PRICE: Final = Reference("permitted_price", lambda _, side: permitted_price(side))
# Orders in older journals follow this one until they are next looked at.
WHOLE_BOOK: Final = Reference("whole_book", lambda book, _: for_every_limit(book.revision), True)
# The prices at which this side is displayed, here or away. The side itself reports each change.
SAME_DEPTH: Final = Reference("same_depth", lambda _, __: 0)


def look_at(book: Book, side: Side, group: Followers) -> None:
    """However far off it is, an away offer that rises frees the orders that reach a sell here."""
    group.see(group.reference.price(book, side))
    if group.reference is AWAY_QUOTE and group.has_risen():
        group.changed_at(-side.contra.best)


def is_due_to_rise(book: Book, order: Order, reference: Reference) -> bool:
    """Whether the order follows a price that has risen since its followers were looked at."""
    return reference in order.follows and _followers(book, order.side, reference).has_risen()


def follow(book: Book, order: Order, references: tuple[Reference, ...]) -> None:
    """Record what the price that the order has just been given depends on."""
    if not references and not order.follows:
        return
    side = order.side
    key = order.limit + order.terms.peg_offset
    for reference in references:
        _followers(book, side, reference).index.add(key, order)
    for reference in order.follows:
        if reference not in references:
            group = _followers(book, side, reference)
            group.index.discard(key, order)
            if not group.index.keys:
                side.followers.remove(group)
                if reference is SAME_DEPTH:
                    side.depth_followers = None
    order.follows = references
    book.touch(order)


def _followers(book: Book, side: Side, reference: Reference) -> Followers:
    price = reference.price(book, side)
    for group in side.followers:
        if group.reference is reference:
            group.see(price)
            return group
    group = Followers(reference, price)
    side.followers.append(group)
    if reference is SAME_DEPTH:
        side.depth_followers = group
    return group
