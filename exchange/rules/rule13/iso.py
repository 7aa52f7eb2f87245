"""Intermarket Sweep Orders: Rule 13(e)(3). On arrival an ISO ignores the away quotes."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import Placement
from exchange.book.references import AWAY_QUOTE
from exchange.book.rulebook import Restriction
from exchange.book.signed import behind
from exchange.matching.sweep import away_limit
from exchange.rules.common.terms import require_round_lot
from exchange.rules.rule13 import COMMON
from exchange.rules.rule13.alo import AddLiquidity, best_priced
from exchange.rules.rule13.ioc import Immediate
from exchange.rules.rule13.limit import Limit
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
IOC_ACCEPTED: Final = reason("rule13.ioc-iso", "13(e)(3)(B)", "IOC ISO")
IOC_UNFILLED: Final = reason("rule13.ioc-iso.unfilled", "13(e)(3)(B)",
    "the rest of an IOC order is cancelled", codes.IOC_REMAINDER)
DAY_ACCEPTED: Final = reason("rule13.day-iso", "13(e)(3)(C)",
    "a Day ISO, which may lock or cross the away quotes that it finds")
ODD_LOT: Final = reason("rule13.day-iso.odd-lot", "13(e)(3)(C)",
    "a Day ISO needs a displayable round lot", codes.BAD_QUANTITY)
BEHIND_AWAY: Final = reason("rule13.day-iso.behind-away", "13(e)(3)(C)(i)",
    "once posted, it stays one MPV behind the away quote")
ALO_ACCEPTED: Final = reason("rule13.iso-alo", "13(e)(3)(C)(ii)", "a Day ISO ALO")
ALO_BEHIND_CONTRA: Final = reason("rule13.iso-alo.behind-contra", "13(e)(3)(C)(ii)",
    "priced one MPV behind the best-priced contra interest")
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.ISO, t.MARKET | t.STOP, "rule13.iso.limit-only", "13(e)(3)(A)",
        "an ISO is a Limit Order"),
    Restriction(t.ISO, t.TICK_SENSITIVE, "rule13.iso.not-tick-sensitive", "13(e)(3)(E)",
        "an ISO cannot be tick-sensitive"),
    Restriction(t.ISO, t.HIDDEN, "rule13.iso.not-hidden", "13(e)(3)(E)",
        "an ISO cannot be non-displayed", unless=t.MPL),
)
# fmt: on

IOC_ISO: Final = Immediate(
    "ioc-iso", "IOC ISO", IOC_ACCEPTED, t.ISO, COMMON | t.MIN_SIZE | t.NO_ROUTE, IOC_UNFILLED
)


class DayIso(Limit):
    def __init__(self) -> None:
        allows = COMMON | t.NO_ROUTE | t.RESERVE | t.CANCEL_AT_BAND
        super().__init__("day-iso", "Day ISO", DAY_ACCEPTED, t.ISO, allows)
        self.follows = (AWAY_QUOTE,)

    def check_size(self, book: Book, order: Order) -> None:
        require_round_lot(book, order, ODD_LOT)

    def placement(self, book: Book, order: Order) -> Placement:
        price, away = bound(book, order), away_limit(order)
        if price < away:
            return self.displayed_at(book, order, price)
        return Placement(behind(away), behind(away), BEHIND_AWAY)


class DayIsoAlo(AddLiquidity):
    def __init__(self) -> None:
        super().__init__("day-iso-alo", "Day ISO ALO", ALO_ACCEPTED, t.ISO, 0)
        self.odd_lot = ODD_LOT
        self.behind_contra = ALO_BEHIND_CONTRA

    def best_contra(self, order: Order) -> int:
        """(C)(ii): on arrival only this market's interest counts, all of it but MPL Orders."""
        if order.arriving:
            return best_priced(order.side.contra, with_hidden_pegs=True)
        return super().best_contra(order)
