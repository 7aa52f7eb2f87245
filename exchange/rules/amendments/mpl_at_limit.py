"""Rule 7.31(d)(3): an MPL Order works at its limit while the midpoint is beyond it."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    JULY_2022_FILINGS,
    NYSES_OWN,
    Amendment,
    with_order_types,
)
from exchange.rules.pillar.midpoint import Mpl, MplAlo, MplIoc


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_order_types(
        rulebook,
        Mpl(rulebook.order_type("mpl-order").allows, at_limit=True),
        MplIoc(at_limit=True),
        MplAlo(rulebook.order_type("mpl-alo-order").allows, at_limit=True),
    )


AMENDMENT: Final = Amendment(
    name="mpl-at-limit",
    date=JULY_2022,
    paragraph="7.31(d)(3)",
    change="An MPL Order works at its limit while the midpoint is beyond it",
    source=JULY_2022_FILINGS,
    weight=NYSES_OWN,
    amend=_amend,
)
