"""A Reserve Order displays child orders, and replenishes them from its non-displayed reserve."""

from dataclasses import dataclass

from exchange.book.book import Book
from exchange.book.bounds import bound, why_bound
from exchange.book.dependents import Reference
from exchange.book.order import Order
from exchange.book.order_type import Placement, Replenishment
from exchange.book.references import AWAY_QUOTE
from exchange.events import Replenished
from exchange.matching.post import post_child, post_hidden
from openbell.model.reasons import Reason, Reject
from openbell.model.terms import RESERVE


@dataclass(frozen=True)
class ReserveReasons:
    round_lots: Reason
    replenished: Reason
    routed: Reason
    returned: Reason
    waits: Reason
    reduced: Reason
    reserve_price: Reason


class Reserve(Replenishment):
    def __init__(self, reasons: ReserveReasons) -> None:
        super().__init__(RESERVE, reasons.routed, reasons.returned, reasons.reduced)
        self.reasons = reasons

    def check_terms(self, book: Book, order: Order) -> None:
        if order.terms.display < 0 or order.terms.display % book.lot:
            raise Reject(self.reasons.round_lots)

    def post(self, book: Book, order: Order, at: Placement, replenishes: bool) -> None:
        wanted = self.shortfall(book, order) if replenishes and order.undisplayed() else 0
        if wanted and waits_for_route(book, order):
            book.note(order, "waiting", self.reasons.waits, order.undisplayed())
        elif wanted:
            self.replenish(book, order, wanted, at)
        price = self.reserve_price(book, order, at)
        post_hidden(book, order, price, why_bound(book, order, price, self.reasons.reserve_price))

    def replenish(self, book: Book, order: Order, most: int, at: Placement) -> None:
        self.display(book, order, most, at)

    def display(self, book: Book, order: Order, most: int, at: Placement) -> None:
        """Every child after the first is reported, and has a feed ID of its own."""
        shares = min(most, order.undisplayed())
        if order.hidden is not None and shares > order.unplaced():
            book.resize(order.hidden, order.unplaced() - shares)
        why = at.reason
        if order.displayed_before:
            order.feed_id = book.ids.next_order()
            replenished = Replenished(
                order.id, book.now, self.reasons.replenished, book.bids.quoted, book.asks.quoted,
                shares, abs(at.display), order.feed_id,
            )  # fmt: skip
            book.events.append(replenished)
            why = self.why_child_priced(order, at)
        post_child(book, order, shares, at, why)

    def why_child_priced(self, order: Order, at: Placement) -> Reason:
        return at.reason

    def reserve_price(self, book: Book, order: Order, at: Placement) -> int:
        """Unlike a displayed child, the reserve gives way to the contra away quote."""
        return min(at.working, min(bound(book, order), -order.side.contra.away))

    def follows(self, at_limit: bool) -> tuple[Reference, ...]:
        return () if at_limit else (AWAY_QUOTE,)


def waits_for_route(book: Book, order: Order) -> bool:
    """With shares routed and under a round lot here, nothing is displayed until they are back."""
    return order.routed > 0 and order.unrouted() < book.lot
