"""Which of Rule 7's procedures acts at each moment."""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.book import Book
from exchange.book.order import Order, Slice
from exchange.book.policies import AuctionResult, Procedures
from exchange.book.quantities import cancel
from exchange.commands import CorporateAction
from exchange.matching.entry import may_work
from exchange.matching.post import rank
from exchange.rules.common import modifiers
from exchange.rules.common.conditional import has_conditional_orders, retry_conditional_orders
from exchange.rules.common.terms import check_instructions, check_limit
from exchange.rules.pillar import d_order, halts, ioc, limit, reserve, transition
from exchange.rules.pillar.minimum_size import PillarMinimumSize
from exchange.rules.pillar.setter import test_setter
from exchange.rules.pillar.state import PillarState
from openbell.model import codes
from openbell.model.reasons import Reason, Reject, reason
from openbell.model.terms import RETAIL

# fmt: off
NOT_ATTESTED: Final = reason("pillar.retail.not-attested", "",
    "the retail modifier needs a session that has attested", codes.NOT_OFFERED)
RETIMED: Final = reason("pillar.odd-lot.retimed", "7.38(c)",
    "returned shares made a new BBO with an odd lot, so both are retimed")
CORPORATE_ACTION: Final = reason("pillar.corporate-action", "",
    "cancelled for a corporate action", codes.BY_EXCHANGE)
# fmt: on

MODIFIERS: Final = (
    reserve.RESERVE,
    PillarMinimumSize(),
    d_order.Discretion(),
    modifiers.IntermarketSweep(),
    modifiers.Yielding(),
    modifiers.CancelRatherThanReprice(),
)


class PillarProcedures(Procedures):
    def __init__(self, setter_may_join_nbbo: bool = False, withheld: Reason = d_order.WITHHELD):
        self.setter_may_join_nbbo = setter_may_join_nbbo
        self.withheld = withheld

    def new_state(self) -> object:
        return PillarState()

    def restored(self, book: Book) -> None:
        d_order.see_midpoint(book)

    def check_terms(self, book: Book, order: Order) -> None:
        check_limit(book, order)
        if order.instructions or order.terms.stop:
            check_instructions(book, order)

    def admit(self, book: Book, order: Order) -> None:
        if order.instructions & RETAIL and not order.owner.retail_attested:
            raise Reject(NOT_ATTESTED)
        if not book.status.trading and book.day.halt:
            halts.admit_in_halt(order)
        if order.type.immediate and not may_work(book, order):
            raise Reject(ioc.CANNOT_WAIT)

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if limit.is_too_far_through(order):
            raise Reject(limit.TOO_FAR_THROUGH)
        order.type.admit_to_trading(book, order)

    def offer_discretion(
        self, book: Book, aggressor: Aggressor, limit: int
    ) -> list[DiscretionaryInterest]:
        return d_order.exercise_discretion(book, aggressor, limit, self.withheld)

    def displayed(self, book: Book, child: Slice, bbo_before: int) -> None:
        if book.rules.setter_percent:
            test_setter(book, child, bbo_before, self.setter_may_join_nbbo)

    def joined(self, book: Book, child: Slice, shares_before: int, bbo_before: int) -> None:
        if shares_before < book.lot and child.order.side.bbo != bbo_before:  # Rule 7.38(c)
            rank(book, child, child.price, child.display, book.next_time())
            book.unpublished.lost_position(child)
            book.note(child.order, "retimed", RETIMED, child.quantity, child.price, child.display)
        self.displayed(book, child, bbo_before)

    def may_act(self, book: Book) -> bool:
        if has_conditional_orders(book):
            return True
        follows = book.unevaluated.quotes and bool(book.bids.followers or book.asks.followers)
        return follows and d_order.midpoint_came_or_went(book)

    def act_last(self, book: Book) -> bool:
        return d_order.trade_if_midpoint_is_back(book) or retry_conditional_orders(book)

    def start_trading(
        self, book: Book, orders: list[Order], after: int, auction: AuctionResult
    ) -> None:
        transition.start_trading(book, orders, after, auction.fills)

    def halted(self, book: Book) -> None:
        halts.halt_orders(book)

    def ex_date(self, book: Book, action: CorporateAction) -> None:
        for order in book.by_time():
            cancel(book, order, CORPORATE_ACTION)
