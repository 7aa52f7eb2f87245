"""Rule 7.31(d)(3): on NYSE National an MPL-ALO Order loses the Non-Display Remove Modifier."""

from typing import Final

from exchange.book.rulebook import Restriction, Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    NYSES_OWN,
    Amendment,
    amended,
)
from openbell.model import terms as t

# fmt: off
NOT_REMOVE: Final = Restriction(t.MPL | t.ALO, t.NON_DISPLAY_REMOVE, "pillar.mpl-alo.not-remove",
    "7.31(d)(3)(E)", "an MPL-ALO Order cannot be marked Non-Display Remove")
# fmt: on


def _amend(rulebook: Rulebook) -> Rulebook:
    return amended(rulebook, restrictions=(*rulebook.restrictions, NOT_REMOVE))


AMENDMENT: Final = Amendment(
    name="no-remove-on-mpl-alo",
    date=JULY_2022,
    paragraph="7.31(d)(3)(E)",
    change="An MPL-ALO Order may not be marked Non-Display Remove",
    source="The opening summary of SR-NYSENAT-2022-09",
    weight=NYSES_OWN,
    amend=_amend,
)
