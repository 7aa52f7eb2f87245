"""The Add Liquidity Only modifier: Rule 13(e)(1)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.dependents import Reference
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement
from exchange.book.rulebook import Restriction
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, behind
from exchange.rules.common.terms import require_round_lot
from exchange.rules.rule13 import COMMON, E_QUOTE
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
ACCEPTED: Final = reason("rule13.alo", "13(e)(1)", "an Add Liquidity Only Order, which never takes")
ODD_LOT: Final = reason("rule13.alo.odd-lot", "13(e)(1)(A)",
    "an ALO needs a displayable round lot", codes.BAD_QUANTITY)
BEHIND_CONTRA: Final = reason("rule13.alo.behind-contra", "13(e)(1)(B)",
    "priced one MPV behind the best-priced contra interest")
AT_LIMIT: Final = reason("rule13.alo.at-limit", "13(e)(1)(B)", "has climbed to its limit")
STAYS: Final = reason("rule13.alo.stays", "13(e)(1)(B)", "keeps the price that it displays")
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.ALO, t.GTC | t.IOC | t.MARKET | t.STOP | t.AT_OPEN | t.AT_CLOSE,
        "rule13.alo.day-only", "13(e)(1)(A)", "ALO is for day Limit Orders and MPL Orders"),
    Restriction(t.ALO, t.CCS, "rule13.alo.not-ccs", "13(e)(1)(C)(i)", "CCS interest cannot be ALO"),
    Restriction(t.ALO, t.DISCRETION, "rule13.alo.not-d-quote", "13(e)(1)(C)(ii)",
        "a d-Quote cannot be ALO"),
    Restriction(t.ALO, t.TICK_SENSITIVE, "rule13.alo.not-tick-sensitive", "13(e)(1)(C)(iii)",
        "Sell Plus and Buy Minus cannot be ALO"),
    Restriction(t.ALO, t.HIDDEN, "rule13.alo.not-hidden", "13(e)(1)(C)(iv)",
        "a Non-Displayed Reserve Order cannot be ALO", unless=t.MPL),
)
# fmt: on


def best_priced(side: Side, with_hidden_pegs: bool = False) -> int:
    """Rule 13.10: the best interest here, less what is not displayed and priced from the PBBO."""
    price = side.best
    while price != NONE:
        shares = side.levels[price].shares() - side.at_midpoint.get(price, 0)
        if shares > (0 if with_hidden_pegs else side.hidden_pegged.get(price, 0)):
            return price
        price = side.below(price)
    return NONE


def _best_contra(book: Book, side: Side) -> int:
    return min(-max(best_priced(side.contra), side.contra.away), UNLIMITED)


BEST_CONTRA: Final = Reference("best_contra", _best_contra, hidden=True)


class AddLiquidity(OrderType):
    """(B): it rests one MPV behind the best-priced contra interest, climbs, and never retreats."""

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        allows |= COMMON | t.NO_ROUTE | t.RESERVE | t.CANCEL_AT_BAND
        super().__init__(type_id, name, accepted, t.ALO | needs, allows)
        self.removes_liquidity = False
        self.follows = (BEST_CONTRA,)
        self.why_priced = AT_LIMIT
        self.why_stays = STAYS
        self.odd_lot = ODD_LOT
        self.behind_contra = BEHIND_CONTRA

    def check_size(self, book: Book, order: Order) -> None:
        require_round_lot(book, order, self.odd_lot)

    def best_contra(self, order: Order) -> int:
        contra = order.side.contra
        return max(best_priced(contra), contra.away)

    def placement(self, book: Book, order: Order) -> Placement:
        price, best = bound(book, order), self.best_contra(order)
        if price + best < 0:
            return self.displayed_at(book, order, price)
        return Placement(behind(-best), behind(-best), self.behind_contra)


ALO: Final = AddLiquidity("alo-order", "ALO Order", ACCEPTED, 0, E_QUOTE)
