"""Rule 7.31(d)(1)(C): on NYSE a Reserve Order may be an ALO Order."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    NYSES_OWN,
    Amendment,
    allowing,
    amended,
)
from exchange.rules.pillar.reserve import NOT_ALO
from openbell.model import terms as t


def _amend(rulebook: Rulebook) -> Rulebook:
    restrictions = tuple([each for each in rulebook.restrictions if each is not NOT_ALO])
    return allowing(amended(rulebook, restrictions=restrictions), t.RESERVE, "alo-order")


AMENDMENT: Final = Amendment(
    name="reserve-alo",
    date="2023-11-16",
    paragraph="7.31(d)(1)(C)",
    change="A Reserve Order may be a displayed ALO Order",
    source="The Pillar binary specification 5.17, whose history lists the order type from this "
    "date. The steps are our reading, from NYSE National's text",
    weight=NYSES_OWN,
    amend=_amend,
)
