"""Rule 7.31(i)(2): self-trade prevention by a registered ClientID."""

from typing import Final

from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import (
    NYSES_OWN,
    Amendment,
    amended,
)
from exchange.rules.common.self_trade import is_own
from exchange.rules.pillar.self_trade import PillarSelfTrade


class _ByClientId(PillarSelfTrade):
    def is_own(self, aggressor: Order, resting: Order) -> bool:
        """The two identifiers exclude each other: a ClientID on either order sets MPIDs aside."""
        one, other = aggressor.owner.client_id, resting.owner.client_id
        if not one and not other:
            return is_own(aggressor, resting)
        return one == other and self.concerns(aggressor) and self.concerns(resting)


def _amend(rulebook: Rulebook) -> Rulebook:
    return amended(rulebook, self_trade=_ByClientId())


AMENDMENT: Final = Amendment(
    name="client-id-stp",
    date="2023-01-09",
    paragraph="7.31(i)(2)",
    change="Self-trade prevention can span MPIDs that share a ClientID",
    source="The Pillar FIX specification 5.15, section 5.1. The date is from its history",
    weight=NYSES_OWN,
    amend=_amend,
)
