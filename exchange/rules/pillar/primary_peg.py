"""The Primary Pegged Order: Rule 7.31(h)(2)."""

from dataclasses import dataclass
from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound, why_bound
from exchange.book.order import Order
from exchange.book.order_type import HOLD, OPENINGS, OrderType, Placement, cancelled
from exchange.book.references import SAME_QUOTE
from exchange.book.rulebook import Restriction
from exchange.book.signed import NONE
from exchange.rules.common.terms import require_round_lot
from exchange.rules.pillar import LOCAL, OFF_FLOOR
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, Reject, reason


@dataclass(frozen=True)
class PegReasons:
    odd_lot: Reason
    pegged: Reason
    no_quote: Reason
    locked: Reason
    waits: Reason


# fmt: off
FLOOR_ONLY: Final = Restriction(0, t.PRIMARY_PEG, "pillar.peg.role", "7.31(h)",
    "only a Floor broker may enter a Pegged Order", OFF_FLOOR)
ACCEPTED: Final = reason("pillar.primary-peg", "7.31(h)(2)", "a Primary Pegged Order")
REASONS: Final = PegReasons(
    pegged=reason("pillar.primary-peg.pegged", "7.31(h)(2)",
        "pegged to the same-side PBBO, within its limit"),
    no_quote=reason("pillar.primary-peg.no-quote", "7.31(h)(2)",
        "there is no same-side PBBO to peg to", codes.NO_PEG_QUOTE),
    odd_lot=reason("pillar.primary-peg.odd-lot", "7.31(h)(2)(A)",
        "a Primary Pegged Order needs a displayed round lot", codes.BAD_QUANTITY),
    locked=reason("pillar.primary-peg.locked", "7.31(h)(2)(B)",
        "the PBBO is locked or crossed, so a peg cannot display new shares", codes.NO_PEG_QUOTE),
    waits=reason("pillar.primary-peg.waits", "7.31(h)(2)(B)",
        "waits at its price while the PBBO is locked or crossed", predicate=True),
)
# fmt: on


class Pegged(OrderType):
    """Displayed at the PBB without pegged interest, and left in place while the PBBO is locked.

    Its own display is part of the PBBO, so an away offer that reaches it holds it there.
    """

    def __init__(
        self, type_id: str, name: str, accepted: Reason, needs: int, allows: int,
        reasons: PegReasons, odd_lots: bool,
    ) -> None:  # fmt: skip
        super().__init__(type_id, name, accepted, needs, allows)
        self.sessions = t.CORE
        self.pegged = True
        self.keeps_display_price = False
        self.follows = (SAME_QUOTE,)
        self.why_priced = reasons.pegged
        self.why_stays = reasons.waits
        self.reasons = reasons
        self.odd_lots = odd_lots

    def check_size(self, book: Book, order: Order) -> None:
        if not self.odd_lots:
            require_round_lot(book, order, self.reasons.odd_lot)

    def marketable_limit(self, book: Book, order: Order) -> int:
        return min(bound(book, order), order.price if book.is_locked() else order.side.unpegged)

    def placement(self, book: Book, order: Order) -> Placement:
        side, why = order.side, self.reasons.locked
        if side.unpegged == NONE:
            return cancelled(self.reasons.no_quote)
        if not book.is_locked():
            return self.displayed_at(book, order, min(bound(book, order), side.unpegged))
        if order.price == NONE:
            return cancelled(why)
        price = min(order.price, side.band)
        if price < order.price:
            why = why_bound(book, order, price, why).given(code=why.code)
        return Placement(price, price, why, HOLD)

    def takes_before_replenishing(self, book: Book, order: Order) -> bool:
        """(B): in a locked or crossed PBBO the whole order is cancelled instead."""
        return not book.is_locked()


class PrimaryPeg(Pegged):
    def __init__(self, odd_lots: bool) -> None:
        super().__init__(
            "primary-pegged-order", "Primary Pegged Order", ACCEPTED, t.PRIMARY_PEG,
            LOCAL | t.RESERVE, REASONS, odd_lots,
        )  # fmt: skip
        self.auctions = OPENINGS

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if order.side.unpegged == NONE:
            raise Reject(REASONS.no_quote)
        if book.is_locked():
            raise Reject(REASONS.locked)
