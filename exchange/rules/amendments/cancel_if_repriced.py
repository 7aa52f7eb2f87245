"""Rule 7.31(e): a non-routable order may be cancelled in place of being repriced."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    JULY_2022_FILINGS,
    NYSES_OWN,
    Amendment,
    allowing,
)
from openbell.model import terms as t


def _amend(rulebook: Rulebook) -> Rulebook:
    types = ("non-routable-limit-order", "alo-order", "non-displayed-alo-order", "day-iso-alo")
    return allowing(rulebook, t.CANCEL_IF_REPRICED, *types)


AMENDMENT: Final = Amendment(
    name="cancel-if-repriced",
    date=JULY_2022,
    paragraph="7.31(e)",
    change="A non-routable order may ask to be cancelled rather than repriced",
    source=f"{JULY_2022_FILINGS}. The order types are our reading",
    weight=NYSES_OWN,
    amend=_amend,
)
