"""Rules 7.31(e)(2) and (e)(3)(D): an ALO Order may be of any size."""

from dataclasses import replace
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    JULY_2022_FILINGS,
    NYSES_OWN,
    Amendment,
    alo_text_of,
    with_order_types,
)
from exchange.rules.pillar.alo import Alo
from exchange.rules.pillar.iso import DayIsoAlo


def _amend(rulebook: Rulebook) -> Rulebook:
    text = replace(alo_text_of(rulebook), needs_round_lot=False)
    alo, iso = rulebook.order_type("alo-order"), rulebook.order_type("day-iso-alo")
    return with_order_types(
        rulebook,
        Alo(alo.id, alo.name, text, 0, alo.allows),
        DayIsoAlo(text, iso.allows, odd_lots=True),
    )


AMENDMENT: Final = Amendment(
    name="odd-lot-alo",
    date=JULY_2022,
    paragraph="7.31(e)(2)",
    change="An ALO Order or a Day ISO ALO may be an odd lot",
    source=f"{JULY_2022_FILINGS}. That a Day ISO ALO counts is our reading",
    weight=NYSES_OWN,
    amend=_amend,
)
