"""Rule 7.35B(g)(2): the DMM closes between the last published reference and clearing prices."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.book.signed import UNLIMITED
from exchange.events import Imbalance
from exchange.rules.amendments.amendment import SECOND_HAND, Amendment, with_closing


def _price_range(last: Imbalance) -> tuple[int, int]:
    """With no clearing price, the range has no end on the imbalance's side."""
    if not last.side:
        return 0, UNLIMITED
    far = last.book_clearing_price or last.side * UNLIMITED
    return min(last.reference_price, far), max(last.reference_price, far)


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_closing(rulebook, price_range=_price_range)


AMENDMENT: Final = Amendment(
    name="dmm-price-range",
    date="2022-09",
    paragraph="7.35B(g)(2)",
    change="The published imbalance bounds the DMM's closing price",
    source="Notes that quote SEC exhibit 34-93037, and the SEC's approval order",
    weight=SECOND_HAND,
    amend=_amend,
)
