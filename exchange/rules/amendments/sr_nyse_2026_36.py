"""SR-NYSE-2026-36: Closing IO Orders in the Closing Imbalance, and an earlier cut-off for D Orders.

It also adds D Orders to a Closing Imbalance published near the close. Ours is published only at the
freeze, so that part changes nothing here.
"""

from dataclasses import replace
from typing import Final

from exchange.auction.closing import Figures, Published
from exchange.book.rulebook import Rulebook
from exchange.rules.amendments.amendment import SECOND_HAND, Amendment, closing_of, with_closing
from exchange.rules.amendments.closing_figures import with_offsets
from openbell.model import codes
from openbell.model.durations import MINUTE
from openbell.model.reasons import reason

# fmt: off
LAST_MINUTE: Final = reason("pillar.auction.last-minute", "7.35B(f)",
    "a Closing D Order is fixed one minute before the close", codes.PAST_CUTOFF)
# fmt: on


def _closing_imbalance(published: Published) -> Figures:
    figures = with_offsets(published.closing_buys, published.closing_sells, published.reference)
    return Figures(figures.paired, figures.imbalance)


def _amend(rulebook: Rulebook) -> Rulebook:
    cutoffs = replace(closing_of(rulebook).cutoffs, d_cancel_ns=MINUTE, d_too_late=LAST_MINUTE)
    return with_closing(rulebook, cutoffs=cutoffs, closing_imbalance=_closing_imbalance)


AMENDMENT: Final = Amendment(
    name="sr-nyse-2026-36",
    date="2026-07-31",
    paragraph="7.35B",
    change="Closing IO Orders count at the freeze, and Closing D Orders are fixed from 15:59",
    source="Notes that cite the filing, which expects to start by the first quarter of 2027",
    weight=SECOND_HAND,
    amend=_amend,
    pending=True,
)
