"""Rule 7.35B(f): from the freeze, not even an error in a closing order can be corrected."""

from dataclasses import replace
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import SECOND_HAND, Amendment, closing_of, with_closing
from exchange.rules.pillar.auctions import FREEZE
from openbell.model import codes
from openbell.model.reasons import reason

# fmt: off
FIXED: Final = reason("pillar.auction.fixed-at-freeze", "7.35B(f)",
    "after the freeze, a closing order cannot be changed, even for an error", codes.FROZEN)
# fmt: on


def _amend(rulebook: Rulebook) -> Rulebook:
    cutoffs = replace(closing_of(rulebook).cutoffs, cancel_ns=FREEZE, too_late_to_cancel=FIXED)
    return with_closing(rulebook, cutoffs=cutoffs)


AMENDMENT: Final = Amendment(
    name="no-cancel-after-freeze",
    date="2022-06-17",
    paragraph="7.35B(f)",
    change="MOC, LOC and Closing IO Orders cannot be cancelled or changed from 15:50",
    source="Notes that quote NYSE's memo RM-22-08. The date is the memo's",
    weight=SECOND_HAND,
    amend=_amend,
)
