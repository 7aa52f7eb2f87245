"""Rule 7.31(d)(1)(A): a Reserve Order may display a mixed lot."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    NYSES_OWN,
    Amendment,
    with_modifier,
)
from exchange.rules.pillar.reserve import REASONS, PillarReserve
from openbell.model import codes
from openbell.model.reasons import Reject, reason

# fmt: off
ODD_LOT: Final = reason("pillar.reserve.odd-lot", "7.31(d)(1)(A)",
    "the display quantity must be at least a round lot", codes.BAD_DISPLAY)
# fmt: on


class _MixedLotReserve(PillarReserve):
    def check_terms(self, book: Book, order: Order) -> None:
        if order.terms.display < book.lot:
            raise Reject(ODD_LOT)


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_modifier(rulebook, _MixedLotReserve(REASONS))


AMENDMENT: Final = Amendment(
    name="mixed-lot-display",
    date="2025-09-12",
    paragraph="7.31(d)(1)(A)",
    change="A Reserve Order may display any size from a round lot up",
    source="The histories of the Pillar FIX specification 5.15 and the binary specification 5.17",
    weight=NYSES_OWN,
    amend=_amend,
)
