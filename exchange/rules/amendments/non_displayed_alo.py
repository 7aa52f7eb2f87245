"""Rule 7.31(e)(2): on NYSE an ALO Order may be non-displayed."""

from dataclasses import replace
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    JULY_2022,
    NYSES_OWN,
    Amendment,
    alo_text_of,
    with_order_types,
)
from exchange.rules.pillar.alo import Alo
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
ACCEPTED: Final = reason("pillar.hidden-alo", "7.31(e)(2)",
    "a non-displayed Add Liquidity Only Order")
AT_AWAY: Final = reason("pillar.hidden-alo.at-away", "7.31(e)(2)",
    "a non-displayed ALO works no further than the away quote")
# fmt: on


def _amend(rulebook: Rulebook) -> Rulebook:
    text = replace(
        alo_text_of(rulebook), accepted=ACCEPTED, at_away=AT_AWAY, at_away_locking_hidden=AT_AWAY,
        follows_away=AT_AWAY, stays=AT_AWAY,
    )  # fmt: skip
    alo = Alo("non-displayed-alo-order", "Non-Displayed ALO Order", text, t.HIDDEN, 0)
    return with_order_types(rulebook, alo)


AMENDMENT: Final = Amendment(
    name="non-displayed-alo",
    date=JULY_2022,
    paragraph="7.31(e)(2)",
    change="An ALO Order may be non-displayed",
    source="The opening summary of SR-NYSE-2022-25. Its pricing is our reading, from NYSE "
    "National's text",
    weight=NYSES_OWN,
    amend=_amend,
)
