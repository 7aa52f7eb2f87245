"""The Market Pegged Order, Rule 7.31(h)(1), and the Non-Displayed Primary Pegged Order, (h)(4)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement, cancelled, waiting
from exchange.book.references import CONTRA_QUOTE, SAME_QUOTE
from exchange.book.signed import NONE, floor
from exchange.rules.common.terms import check_amount
from exchange.rules.pillar import LOCAL
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, Reject, reason

# fmt: off
MARKET_ACCEPTED: Final = reason("pillar.market-peg", "7.31(h)(1)", "a Market Pegged Order")
MARKET_PEGGED: Final = reason("pillar.market-peg.pegged", "7.31(h)(1)",
    "works at the contra PBBO, within its limit")
MARKET_NO_QUOTE: Final = reason("pillar.market-peg.no-quote", "7.31(h)(1)",
    "there is no contra PBBO to peg to", codes.NO_PEG_QUOTE)
MARKET_WAITS: Final = reason("pillar.market-peg.waits", "7.31(h)(1)",
    "waits while the PBBO is locked or crossed", predicate=True)
PRIMARY_ACCEPTED: Final = reason("pillar.hidden-peg", "7.31(h)(4)",
    "a Non-Displayed Primary Pegged Order")
PRIMARY_PEGGED: Final = reason("pillar.hidden-peg.pegged", "7.31(h)(4)",
    "works at the same-side PBBO, within its limit")
PRIMARY_NO_QUOTE: Final = reason("pillar.hidden-peg.no-quote", "7.31(h)(4)",
    "there is no same-side PBBO to peg to", codes.NO_PEG_QUOTE)
PRIMARY_WAITS: Final = reason("pillar.hidden-peg.waits", "7.31(h)(4)",
    "waits while the PBBO is locked or crossed", predicate=True)
# fmt: on


class _HiddenPeg(OrderType):
    """It needs its quote, and waits off the book while the PBBO is locked or crossed."""

    def __init__(
        self, type_id: str, name: str, accepted: Reason, needs: int, allows: int, no_quote: Reason
    ) -> None:
        super().__init__(type_id, name, accepted, needs, LOCAL | allows)
        self.sessions = t.CORE
        self.pegged = True
        self.displayed = self.keeps_display_price = False
        self.no_quote = no_quote

    def peg_price(self, order: Order) -> int:
        """NONE without the quote."""
        raise NotImplementedError

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if self.peg_price(order) == NONE:
            raise Reject(self.no_quote)

    def marketable_limit(self, book: Book, order: Order) -> int:
        return NONE if book.is_locked() else min(self.peg_price(order), bound(book, order))

    def placement(self, book: Book, order: Order) -> Placement:
        if self.peg_price(order) == NONE:
            return cancelled(self.no_quote)
        price = self.marketable_limit(book, order)
        return waiting(self.why_waiting) if price == NONE else self.hidden_at(book, order, price)


class MarketPeg(_HiddenPeg):
    def __init__(self) -> None:
        super().__init__(
            "market-pegged-order", "Market Pegged Order", MARKET_ACCEPTED, t.MARKET_PEG,
            t.HIDDEN | t.PEG_OFFSET, MARKET_NO_QUOTE,
        )  # fmt: skip
        self.limit_moves = True
        self.follows = (CONTRA_QUOTE,)
        self.why_priced = MARKET_PEGGED
        self.why_waiting = MARKET_WAITS

    def check_terms(self, book: Book, order: Order) -> None:
        check_amount(book, order, order.terms.peg_offset)

    def peg_price(self, order: Order) -> int:
        quote = order.side.contra.protected
        return NONE if quote == NONE else floor(-quote - order.terms.peg_offset, order.side.mpv)


class NonDisplayedPrimaryPeg(_HiddenPeg):
    def __init__(self) -> None:
        super().__init__(
            "non-displayed-primary-pegged-order", "Non-Displayed Primary Pegged Order",
            PRIMARY_ACCEPTED, t.PRIMARY_PEG | t.HIDDEN, 0, PRIMARY_NO_QUOTE,
        )  # fmt: skip
        self.auctions = 0
        self.follows = (SAME_QUOTE,)
        self.why_priced = PRIMARY_PEGGED
        self.why_waiting = PRIMARY_WAITS

    def peg_price(self, order: Order) -> int:
        return order.side.unpegged
