"""The setter: Rule 72(a). Its share of an allocation is the rulebook's `setter_percent`."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import P_DISPLAYED, Slice
from exchange.book.side import Side
from exchange.rules.rule13.state import state_of
from openbell.model.reasons import reason

EARNED: Final = reason(
    "rule13.setter", "72(a)", "earned priority as the only displayable round lot at the BBO"
)


def find_setter(book: Book, side: Side) -> None:
    """It is the one round lot at the BBO, beside less than a lot of others' shares."""
    level = side.levels.get(side.bbo)
    if level is None or side.bbo in side.setters or level.queues[0].category != P_DISPLAYED:
        return
    lone: Slice | None = None
    others = 0
    for seat in level.queues[0].seats:
        part = seat.first
        while part is not None and others < book.lot:
            if lone is None:
                lone = _round_lot_with(part, book.lot)
            if lone is None or part.order is not lone.order:
                others += part.quantity
            part = part.after
    if lone is not None and others < book.lot and not state_of(book).restarting:
        side.make_setter(lone)
        book.touch(lone.order)
        book.note(lone.order, "setter", EARNED, lone.quantity, lone.price, lone.display)


def _round_lot_with(part: Slice, lot: int) -> Slice | None:
    """Its order's first round lot at this price. An earlier odd lot of that order is no other's."""
    for child in part.order.children:
        if child.quantity >= lot and child.seat is part.seat:
            return child
    return None
