"""Regulation NMS, Rule 612: a stock with a narrow spread is quoted in half pennies."""

from dataclasses import replace
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    SECOND_HAND,
    Amendment,
    amended,
)
from openbell.model import codes
from openbell.model.prices import HALF_PENNY
from openbell.model.reasons import reason

WIDEST_SPREAD: Final[int] = 3 * HALF_PENNY

# fmt: off
OFF_TICK: Final = reason("pillar.off-own-tick", "7.6",
    "a price is in the symbol's tick from $1.00, and in hundredths of a penny below",
    codes.BAD_PRICE)
# fmt: on


def _amend(rulebook: Rulebook) -> Rulebook:
    reasons = replace(rulebook.reasons, off_tick=OFF_TICK)
    return amended(rulebook, half_penny_spread=WIDEST_SPREAD, reasons=reasons)


AMENDMENT: Final = Amendment(
    name="half-penny-tick",
    date="2026-06-11",
    paragraph="7.6",
    change="Stocks with narrow spreads get a tick of $0.005, scheduled for November 2027",
    source="17 CFR 242.612 has the rule. The schedule and this date are from notes on SEC order "
    "34-105656",
    weight=SECOND_HAND,
    amend=_amend,
    pending=True,
)
