"""Regulation NMS, Rule 600(b): the round lot is smaller at a higher price."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    SECOND_HAND,
    Amendment,
    amended,
)
from openbell.model.prices import DOLLAR

ROUND_LOTS: Final[tuple[tuple[int, int], ...]] = (
    (40, 250 * DOLLAR),
    (10, 1_000 * DOLLAR),
    (1, 10_000 * DOLLAR),
)


def _amend(rulebook: Rulebook) -> Rulebook:
    return amended(rulebook, round_lots=ROUND_LOTS)


AMENDMENT: Final = Amendment(
    name="round-lots-by-price",
    date="2025-11-03",
    paragraph="7.5",
    change="Stocks priced over $250.00 have smaller round lots",
    source="The CQS specification 2.10a has the sizes, and notes on SEC release 34-101070 the "
    "prices",
    weight=SECOND_HAND,
    amend=_amend,
)
