"""Setter Priority: Rule 7.36(h). Its share of an allocation is the rulebook's `setter_percent`."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import P_DISPLAYED, Slice
from exchange.rules.pillar.state import state_of
from openbell.model.reasons import reason

EARNED: Final = reason(
    "pillar.setter", "7.36(h)", "earned Setter Priority by setting the best price"
)


def test_setter(book: Book, child: Slice, bbo_before: int, may_join_nbbo: bool) -> None:
    """A displayed round lot earns it by setting a new BBO that is also a new NBBO."""
    side, price = child.order.side, child.display
    if price <= bbo_before or price in side.setters or state_of(book).withholds_setter:
        return
    leads = price >= side.away if may_join_nbbo else price > side.away
    if leads and child.category == P_DISPLAYED and child.quantity >= book.lot:
        side.make_setter(child)
        book.note(child.order, "setter", EARNED, child.quantity, child.price, price)
