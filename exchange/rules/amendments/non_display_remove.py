"""Rule 7.31(d)(2)(B): NYSE gains the Non-Display Remove Modifier."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    NYSES_OWN,
    Amendment,
    allowing,
)
from openbell.model import terms as t


def _amend(rulebook: Rulebook) -> Rulebook:
    types = ("non-displayed-limit-order", "mpl-order", "non-routable-limit-order")
    return allowing(rulebook, t.NON_DISPLAY_REMOVE, *types)


AMENDMENT: Final = Amendment(
    name="non-display-remove",
    date=JULY_2022,
    paragraph="7.31(d)(2)(B)",
    change="A hidden or non-routable order may ask to take an ALO that locks it",
    source="The opening summary of SR-NYSE-2022-25, and the Pillar FIX specification 5.15. The "
    "order types and the steps are our reading, from NYSE National's",
    weight=NYSES_OWN,
    amend=_amend,
)
