"""The Non-Displayed Limit Order, and its Non-Display Remove modifier: Rule 7.31(d)(2)."""

from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Allocation, may_trade
from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.dependents import Reference
from exchange.book.order import P_DISPLAYED, Order
from exchange.book.order_type import Placement
from exchange.book.references import AWAY_QUOTE, CONTRA_PROTECTED
from exchange.matching.execute import commit
from exchange.matching.sweep import away_limit
from exchange.rules.common.hidden import NonDisplayed
from exchange.rules.pillar import LOCAL, SIZED
from exchange.rules.pillar.state import state_of
from openbell.model import terms as t
from openbell.model.reasons import reason

# fmt: off
ACCEPTED: Final = reason("pillar.non-displayed", "7.31(d)(2)", "a Non-Displayed Limit Order")
PRICED: Final = reason("pillar.non-displayed.priced", "7.31(d)(2)(A)",
    "works at its limit, but not through the contra PBBO")
REMOVED: Final = reason("pillar.non-display-remove", "7.31(d)(2)(B)",
    "a Non-Display Remove order took the ALO that locked it")
# fmt: on


class NonDisplayedLimit(NonDisplayed):
    """(A): the PBO that caps it may be this market's own offer, until it has taken that."""

    def __init__(self, also_allows: int = 0) -> None:
        super().__init__(
            "non-displayed-limit-order", "Non-Displayed Limit Order", ACCEPTED, t.HIDDEN,
            LOCAL | SIZED | also_allows,
        )  # fmt: skip
        self.auctions = 0
        self.why_priced = PRICED

    def placement(self, book: Book, order: Order) -> Placement:
        """An offer here that is yet to be published is no PBO.

        A minimum trade size may keep the order from taking that offer, so it stops there anyway.
        """
        contra = order.side.contra
        away_only = state_of(book).before_quote and not order.terms.min_size
        quote = contra.away if away_only else contra.protected
        return self.hidden_at(book, order, min(bound(book, order), -quote))

    def follows_now(self, book: Book, order: Order) -> tuple[Reference, ...]:
        """The offer here comes down through it only if a minimum trade size keeps them apart."""
        at_offer_here = order.price + order.side.contra.bbo >= 0
        if at_offer_here or order.terms.min_size:
            return (AWAY_QUOTE, CONTRA_PROTECTED)
        return self.follows


def offer_to_removers(book: Book, alo: Aggressor, limit: int) -> None:
    """(B): orders marked Non-Display Remove take an ALO that locks them, if nothing is shown."""
    order, self_trade = alo.order, book.rules.self_trade
    allocation = Allocation(book, alo)
    if away_limit(order) < limit or P_DISPLAYED in allocation.categories(-limit):
        return
    for part in allocation.level(-limit):
        shares = min(allocation.remaining, allocation.left(part))
        removes = part.order.instructions & t.NON_DISPLAY_REMOVE
        if shares and removes and may_trade(book, allocation, part):
            if shares < alo.least_fill:
                break
            if self_trade.is_own(order, part.order):
                self_trade.prevent(allocation, part)
            else:
                allocation.trade(part, shares, REMOVED, resting_takes=True)
    commit(book, allocation)
