"""The Last Sale Peg Order: Rule 7.31(i)(4)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement
from exchange.book.references import AWAY_QUOTE, LAST_SALE
from exchange.book.signed import behind, floor
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
ACCEPTED: Final = reason("pillar.last-sale-peg", "7.31(i)(4)", "a Last Sale Peg Order")
ONLY_BUYS: Final = reason("pillar.last-sale-peg.side", "7.31(i)(4)",
    "a Last Sale Peg Order only buys", codes.BAD_SIDE)
NO_LAST_SALE: Final = reason("pillar.last-sale-peg.no-sale", "7.31(i)(4)",
    "there is no last sale to peg to", codes.NO_LAST_SALE)
PEGGED: Final = reason("pillar.last-sale-peg.pegged", "7.31(i)(4)",
    "works at the lowest of its limit, the last sale and the PBO")
# fmt: on


class LastSalePeg(OrderType):
    def __init__(self) -> None:
        super().__init__(
            "last-sale-peg-order", "Last Sale Peg Order", ACCEPTED, t.LAST_SALE_PEG,
            t.PRINCIPAL | t.ANY_STP | t.NO_ROUTE,
        )  # fmt: skip
        self.sessions = t.CORE
        self.auctions = 0
        self.pegged = self.limit_moves = True
        self.keeps_display_price = False
        self.follows = (LAST_SALE, AWAY_QUOTE)
        self.why_priced = PEGGED

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if order.side.sign != t.BUY:
            raise Reject(ONLY_BUYS)
        if not book.sales.last:
            raise Reject(NO_LAST_SALE)

    def marketable_limit(self, book: Book, order: Order) -> int:
        return min(bound(book, order), floor(book.sales.last, book.mpv))

    def placement(self, book: Book, order: Order) -> Placement:
        price, contra = self.marketable_limit(book, order), order.side.contra
        # Its own trades can raise the last sale to an offer here that it has yet to meet.
        offer = min(-contra.away, -contra.best_shown())
        if price < offer:
            return self.displayed_at(book, order, price)
        return Placement(offer, behind(offer, book.mpv), PEGGED)
