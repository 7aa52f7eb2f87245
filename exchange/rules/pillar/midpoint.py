"""The Mid-Point Liquidity Order: Rule 7.31(d)(3). It is priced as in `common/hidden.py`."""

from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.bounds import display_bound
from exchange.book.order import Order, Slice
from exchange.book.order_type import Placement
from exchange.book.signed import NONE, short_of
from exchange.rules.common.hidden import Midpoint
from exchange.rules.common.terms import require_round_lot
from exchange.rules.pillar import LOCAL, SIZED
from exchange.rules.pillar.non_displayed import offer_to_removers
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, Reject, reason

# fmt: off
ACCEPTED: Final = reason("pillar.mpl", "7.31(d)(3)", "a Mid-Point Liquidity Order")
AT_MIDPOINT: Final = reason("pillar.mpl.at-midpoint", "7.31(d)(3)",
    "works at the midpoint of the PBBO")
WAITS: Final = reason("pillar.mpl.waits", "7.31(d)(3)",
    "waits for a two-sided, unlocked PBBO with a midpoint within its limit", predicate=True)
AT_LIMIT: Final = reason("pillar.mpl.at-limit", "7.31(d)(3)",
    "works at its limit, since the midpoint of the PBBO is beyond it")
WAITS_FOR_PBBO: Final = reason("pillar.mpl.waits-for-pbbo", "7.31(d)(3)",
    "waits for a two-sided, unlocked PBBO that prices it within the bands", predicate=True)
IOC_ACCEPTED: Final = reason("pillar.mpl-ioc", "7.31(d)(3)(D)", "an MPL-IOC Order")
IOC_ODD_LOT: Final = reason("pillar.mpl-ioc.odd-lot", "7.31(d)(3)(D)",
    "an MPL-IOC Order needs a round lot", codes.BAD_QUANTITY)
IOC_NO_MIDPOINT: Final = reason("pillar.mpl-ioc.no-midpoint", "7.31(d)(3)(D)",
    "the PBBO is one-sided, locked or crossed", codes.NO_PEG_QUOTE)
IOC_UNFILLED: Final = reason("pillar.mpl-ioc.unfilled", "7.31(d)(3)(D)",
    "the rest of an MPL-IOC Order cannot trade at the midpoint now", codes.IOC_REMAINDER)
ALO_ACCEPTED: Final = reason("pillar.mpl-alo", "7.31(d)(3)(E)", "an MPL-ALO Order")
ALO_TOOK: Final = reason("pillar.mpl-alo.took", "7.31(d)(3)(E)",
    "an MPL-ALO Order takes only at a price better than the midpoint")
# fmt: on


class _PillarMidpoint(Midpoint):
    def __init__(
        self, type_id: str, name: str, accepted: Reason, needs: int, allows: int, at_limit: bool
    ) -> None:
        super().__init__(type_id, name, accepted, t.MPL | needs, LOCAL | SIZED | t.HIDDEN | allows)
        self.why_priced = AT_MIDPOINT
        self.why_waiting = WAITS_FOR_PBBO if at_limit else WAITS
        self.works_at_limit = at_limit  # while the midpoint is beyond it

    def marketable_limit(self, book: Book, order: Order) -> int:
        midpoint = order.side.sign * book.midpoint()
        price = min(midpoint, order.limit) if self.works_at_limit else midpoint
        return price if midpoint and price <= display_bound(book, order) else NONE

    def placement(self, book: Book, order: Order) -> Placement:
        at = super().placement(book, order)
        if at.working == order.limit and at.working != order.side.sign * book.midpoint():
            at.reason = AT_LIMIT
        return at


class Mpl(_PillarMidpoint):
    def __init__(self, also_allows: int = 0, at_limit: bool = False) -> None:
        super().__init__("mpl-order", "MPL Order", ACCEPTED, 0, also_allows, at_limit)


class MplIoc(_PillarMidpoint):
    def __init__(self, at_limit: bool = False) -> None:
        super().__init__("mpl-ioc-order", "MPL-IOC Order", IOC_ACCEPTED, t.IOC, 0, at_limit)
        self.immediate = True
        self.why_unfilled = IOC_UNFILLED

    def check_size(self, book: Book, order: Order) -> None:
        require_round_lot(book, order, IOC_ODD_LOT)

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if not book.midpoint():
            raise Reject(IOC_NO_MIDPOINT)


class MplAlo(_PillarMidpoint):
    def __init__(self, also_allows: int = 0, at_limit: bool = False) -> None:
        super().__init__(
            "mpl-alo-order", "MPL-ALO Order", ALO_ACCEPTED, t.ALO, also_allows, at_limit
        )

    def takes_up_to(self, limit: int) -> int:
        """(E): it takes only what is priced better than the midpoint."""
        return short_of(limit)

    def why_took(self, book: Book) -> Reason:
        return ALO_TOOK

    def swept(self, book: Book, aggressor: Aggressor, limit: int) -> None:
        offer_to_removers(book, aggressor, limit)

    def may_trade(self, book: Book, allocation: Allocation, part: Slice) -> bool:
        """(E): while it locks a displayed order, it does not trade."""
        return not locks_displayed(part, allocation.order)


def locks_displayed(part: Slice, aggressor: Order) -> bool:
    """Whether a contra order other than the aggressor is displayed at or through the slice."""
    shares = aggressor.side.shown_from(-part.price)
    for child in aggressor.children:
        if child.display + part.price >= 0:
            shares -= child.quantity
    return shares > 0
