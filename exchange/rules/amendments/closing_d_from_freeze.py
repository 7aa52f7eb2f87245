"""Rule 7.35(b)(1)(C): Closing D Orders are in every imbalance message from the freeze on."""

from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import NYSES_OWN, Amendment, with_closing
from exchange.rules.pillar.auctions import FREEZE


def _amend(rulebook: Rulebook) -> Rulebook:
    return with_closing(rulebook, d_orders_count_ns=FREEZE)


AMENDMENT: Final = Amendment(
    name="closing-d-from-freeze",
    date="2024-08-12",
    paragraph="7.35(b)(1)(C)",
    change="Closing D Orders count in the published figures from 15:50, not 15:55",
    source="The Order Imbalances feed specification 2.2n. The date and the prices are second-hand",
    weight=NYSES_OWN,
    amend=_amend,
)
