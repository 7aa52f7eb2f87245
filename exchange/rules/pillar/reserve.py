"""The Reserve Order: Rule 7.31(d)(1). What it shares with 2015 is in `common/reserve.py`."""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.order_type import Placement
from exchange.book.references import AWAY_QUOTE, is_due_to_rise
from exchange.book.rulebook import Restriction
from exchange.matching.post import post
from exchange.rules.common.reserve import Reserve, ReserveReasons, waits_for_route
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
REASONS: Final = ReserveReasons(
    reserve_price=reason("pillar.reserve.price", "7.31(d)(1)",
        "the reserve works no further than the contra PBBO"),
    round_lots=reason("pillar.reserve.round-lots", "7.31(d)(1)(A)",
        "the display quantity must be in round lots", codes.BAD_DISPLAY),
    replenished=reason("pillar.reserve.replenished", "7.31(d)(1)(B)",
        "a new child order from the reserve, with a new working time"),
    routed=reason("pillar.reserve.routed", "7.31(d)(1)(D)(i)",
        "routed from the reserve, before more is displayed"),
    waits=reason("pillar.reserve.waits", "7.31(d)(1)(D)(i)",
        "under a round lot is left, so it waits for its route"),
    returned=reason("pillar.reserve.returned", "7.31(d)(1)(D)(ii)",
        "returned shares join the reserve"),
    reduced=reason("pillar.reserve.reduced", "7.31(d)(1)(E)",
        "a reduction takes the reserve, then the latest child"),
)
REJOINED: Final = reason("pillar.reserve.rejoined", "7.31(d)(1)(B)(i)",
    "the later of two odd-lot children rejoined the reserve")
OFF_LIMIT: Final = reason("pillar.reserve.off-limit", "7.31(d)(1)(B)(ii)",
    "the new child works at the away quote, and displays one MPV behind it")
CROSSED: Final = reason("pillar.reserve.crossed", "7.31(d)(1)(F)",
    "the PBBO was crossed, so the odd lot stays and the new child works at the away quote, "
    "displayed one MPV behind it")
NOT_ALO: Final = Restriction(t.RESERVE, t.ALO, "pillar.reserve.not-alo", "7.31(d)(1)(C)",
    "a Reserve Order cannot be an ALO Order")
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.RESERVE, t.IOC | t.AT_OPEN | t.AT_CLOSE, "pillar.reserve.day-only",
        "7.31(d)(1)(C)", "a Reserve Order must be a Day order"),
    Restriction(t.RESERVE | t.ALO, t.HIDDEN, "pillar.reserve.not-hidden-alo", "7.31(e)(2)",
        "a non-displayed ALO cannot be a Reserve Order"),
    Restriction(t.RESERVE, t.MARKET | t.ISO | t.MPL | t.HIDDEN | t.MARKET_PEG | t.LAST_SALE_PEG,
        "pillar.reserve.order-type", "7.31(d)(1)(C)",
        "a Reserve Order cannot be combined with this order type"),
)
# fmt: on


class PillarReserve(Reserve):
    def shortfall(self, book: Book, order: Order) -> int:
        """(B): once less than a round lot is displayed, a child of the display quantity is due."""
        return order.terms.display if order.displayed() < book.lot else 0

    def replenish(self, book: Book, order: Order, most: int, at: Placement) -> None:
        """(B)(i): it never has more than two children."""
        if len(order.children) > 1:
            later = order.children[-1]
            book.note(order, "rejoined", REJOINED, later.quantity)
            book.resize(later, -later.quantity)
        self.display(book, order, most, at)

    def reserve_price(self, book: Book, order: Order, at: Placement) -> int:
        """A route may free the reserve as it replenishes. It moves up in turn with the others."""
        price = super().reserve_price(book, order, at)
        if order.hidden is None or price <= order.hidden.price or book.unevaluated.is_moving(order):
            return price
        return order.hidden.price if is_due_to_rise(book, order, AWAY_QUOTE) else price

    def why_child_priced(self, order: Order, at: Placement) -> Reason:
        if at.working == at.display:
            return at.reason
        return CROSSED if order.children and order.children[0].display > at.working else OFF_LIMIT


RESERVE: Final = PillarReserve(REASONS)


def show_again(book: Book, order: Order, shares: int, feed_id: int) -> None:
    """Display what a halt or an auction left of a child. This is no replenishment."""
    if order.is_working() and order.undisplayed() and not waits_for_route(book, order):
        at = order.type.placement(book, order)
        order.displayed_before = False
        RESERVE.display(book, order, shares, at)
        order.children[-1].feed_id = feed_id
        post(book, order, at)
