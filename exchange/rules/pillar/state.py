"""What Rule 7's procedures keep for one book."""

from typing import cast

from exchange.book.book import Book


class PillarState:
    def __init__(self) -> None:
        self.had_midpoint = False  # when the D Orders last looked
        self.withholds_setter = False  # orders return to the book together, so none is first
        self.before_quote = False  # hidden orders trade in a transition: Rule 7.35(f)(3)(A)(iii)


def state_of(book: Book) -> PillarState:
    return cast(PillarState, book.rule_state)
