"""Which of the procedures of 2015 acts at each moment."""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.order import THE_DMM, Order
from exchange.book.policies import SESSION_START, AuctionResult, Procedures
from exchange.book.side import Side
from exchange.commands import CorporateAction
from exchange.events import SUSPENDED
from exchange.rules.common.conditional import retry_conditional_orders
from exchange.rules.common.terms import check_instructions, check_limit
from exchange.rules.rule13 import (
    automatic_execution,
    ccs,
    d_quote,
    ex_date,
    ioc,
    locked_markets,
    market,
    midpoint,
    minimum_volume,
    pegging,
    reserve,
    stops,
)  # fmt: skip
from exchange.rules.rule13.setter import find_setter
from exchange.rules.rule13.state import FloorState, state_of
from openbell.model import codes
from openbell.model.reasons import Reason, Reject, reason
from openbell.model.terms import GTC, RETAIL

# fmt: off
BAD_SIZE: Final = reason("rule13.size", "",
    "a size must be from 1 to {0} shares", codes.BAD_QUANTITY)
NOT_ATTESTED: Final = reason("rule13.retail.not-attested", "13(f)(4)(C)",
    "the retail modifier needs a session that has attested", codes.NOT_OFFERED)
# fmt: on


class FloorProcedures(Procedures):
    def new_state(self) -> object:
        return FloorState()

    def restored(self, book: Book) -> None:
        locked_markets.see_bbo(book)

    def check_terms(self, book: Book, order: Order) -> None:
        check_limit(book, order)
        terms, most = order.terms, book.rules.max_quantity
        if not (order.instructions or terms.stop):
            return
        sizes = (terms.trigger_volume, terms.discretion_size, terms.min_contra_size)
        if not all(0 <= size <= most for size in (*sizes, terms.peg_min_size)):
            raise Reject(BAD_SIZE.given(f"{most:,}"))
        check_instructions(book, order)
        d_quote.check_terms(book, order)

    def admit(self, book: Book, order: Order) -> None:
        if not order.instructions:
            return
        if order.instructions & RETAIL and not order.owner.retail_attested:
            raise Reject(NOT_ATTESTED)
        ex_date.admit(order)
        reserve.admit(book, order)
        d_quote.admit(book, order)
        pegging.admit(book, order)
        if book.day.high_priced:
            automatic_execution.admit_if_high_priced(order)
        if order.terms.min_size:
            ioc.admit_minimum(book, order)

    def admit_to_trading(self, book: Book, order: Order) -> None:
        market.set_collar(order)
        if order.terms.min_size:
            ioc.check_minimum_is_met(book, order)

    def may_wait(self, book: Book, order: Order) -> bool:
        return not order.type.immediate or ioc.waits_for_auction(book, order)

    def why_waiting(self, book: Book) -> Reason:
        if book.day.suspended:
            return automatic_execution.BLOCK_REPORTED
        return automatic_execution.HIGH_PRICED if book.day.high_priced else book.rules.reasons.waits

    def has_discretion(self, book: Book, side: Side) -> bool:
        return bool(side.discretionary.keys or state_of(book).schedule[side.sign].keys)

    def offer_discretion(
        self, book: Book, aggressor: Aggressor, limit: int
    ) -> list[DiscretionaryInterest]:
        order = aggressor.order
        offers = d_quote.exercise_discretion(book, aggressor, limit)
        has_schedule = bool(state_of(book).schedule[-order.side.sign].keys)
        if has_schedule and aggressor.arriving and order.participant() != THE_DMM:
            offers += ccs.commit_capital(book, aggressor, limit)
            offers.sort(key=lambda interest: -interest.price)
        return offers

    def serve_resting_first(self, book: Book, allocation: Allocation, price: int) -> None:
        minimum_volume.serve_resting_first(book, allocation, price)

    def set_off(self, book: Book, order: Order) -> None:
        if order.is_working() and order.terms.discretion:
            d_quote.take_within_range(book, order, d_quote.furthest_price(book, order), [])
        elif order.is_working():
            midpoint.trade_once_set_off(book, order)

    def stopped_at_cap(self, book: Book, order: Order) -> None:
        market.stop_at_collar(book, order)

    def sold(self, book: Book, price: int) -> None:
        stops.note_sale(book, price)

    def may_act(self, book: Book) -> bool:
        return True

    def act_first(self, book: Book) -> bool:
        """An order that an aggressor has set off goes on to the resting interest."""
        triggered = state_of(book).triggered
        if not triggered:
            return False
        order = next(iter(triggered))
        del triggered[order]
        self.set_off(book, order)
        return True

    def act_last(self, book: Book) -> bool:
        if (
            locked_markets.clear_new_bbo(book, book.bids)
            or locked_markets.clear_new_bbo(book, book.asks)
            or d_quote.use_ranges(book)
            or retry_conditional_orders(book)
            or stops.elect_and_start(book)
        ):
            return True
        find_setter(book, book.bids)
        find_setter(book, book.asks)
        return False

    def evaluated(self, book: Book) -> None:
        stops.forget_sales(book)
        locked_markets.see_bbo(book)

    def start_trading(
        self, book: Book, orders: list[Order], after: int, auction: AuctionResult
    ) -> None:
        automatic_execution.start_trading(book, orders, by_rank=after != SESSION_START)

    def resumed(self, book: Book) -> None:
        if book.day.suspended:
            book.announce(SUSPENDED, automatic_execution.BLOCK_REPORTED)

    def suspend(self, book: Book, suspended: bool) -> None:
        automatic_execution.suspend(book, suspended)

    def closing(self, book: Book) -> None:
        automatic_execution.record_closing_bid(book)

    def outlasts_day(self, order: Order) -> bool:
        return order.instructions & GTC != 0 and not stops.is_elected(order)

    def new_day(self, book: Book) -> None:
        automatic_execution.begin_day(book)

    def ex_date(self, book: Book, action: CorporateAction) -> None:
        ex_date.adjust_orders(book, action)
