"""Rule 7.31(i)(3): a minimum trade size need not be a round lot."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    NYSES_OWN,
    Amendment,
    with_modifier,
)
from exchange.rules.pillar.minimum_size import PillarMinimumSize
from openbell.model import codes
from openbell.model.reasons import Reject, reason

# fmt: off
OVER_SIZE: Final = reason("pillar.mts.over-size", "7.31(i)(3)",
    "a minimum trade size is from one share to the order's size", codes.BAD_MIN_SIZE)
# fmt: on


class _AnyMinimumSize(PillarMinimumSize):
    def admit(self, book: Book, order: Order) -> None:
        if not 0 < order.terms.min_size <= order.leaves:
            raise Reject(OVER_SIZE)


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_modifier(rulebook, _AnyMinimumSize())


AMENDMENT: Final = Amendment(
    name="odd-lot-minimum-size",
    date="2024-09",
    paragraph="7.31(i)(3)",
    change="A minimum trade size may be less than a round lot",
    source="The histories of the Pillar FIX specification 5.15 and the binary specification 5.17",
    weight=NYSES_OWN,
    amend=_amend,
)
