"""Rule 7.35B(d): an imbalance is significant by the symbol's usual close, and by its value."""

from typing import Final

from exchange.book.book import Book
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import SECOND_HAND, Amendment, with_closing
from openbell.model.prices import DOLLAR

PERCENT_BY_INDEX: Final[dict[str, int]] = {"sp500": 30, "sp400": 50, "sp600": 50, "": 70}
LEAST_VALUE: Final = 200_000 * DOLLAR


def _is_significant(book: Book, shares: int, price: int) -> bool:
    security = book.security
    large = shares * 100 >= security.closing_volume * PERCENT_BY_INDEX[security.index]
    return large and shares * price >= LEAST_VALUE


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_closing(rulebook, is_significant=_is_significant)


AMENDMENT: Final = Amendment(
    name="significant-closing-imbalance",
    date="2024-10-28",
    paragraph="7.35B(d)",
    change="Value and share of closing volume decide whether an imbalance is significant",
    source="Notes that cite SEC release 34-100327. The Order Imbalances feed specification 2.2n "
    "has the new name",
    weight=SECOND_HAND,
    amend=_amend,
)
