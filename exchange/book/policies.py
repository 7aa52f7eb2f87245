"""What a rulebook decides beyond its order types. The defaults do nothing."""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.order import Order, Slice
from exchange.book.side import Side
from exchange.book.status import Step
from exchange.book.wheel import Claim
from exchange.commands import CorporateAction, Refused
from openbell.model.reasons import Reason

# What trading starts after.
SESSION_START: Final = 0
AUCTION: Final = 1
HALT: Final = 2


class AuctionResult:
    def __init__(self) -> None:
        self.price = 0  # unless less than a round lot traded
        self.band_reference = 0  # that price, or the DMM's even if it opens on a quote
        self.fills: dict[Order, int] = {}


class Auctions:
    """How a listed symbol opens, reopens and closes."""

    def steps(self, book: Book) -> list[Step]:
        """The steps that auctions add to the timetable."""
        return []

    def changed(self, book: Book) -> None:
        """In an imbalance period, a command may have changed the imbalance."""

    def publish_imbalance(self, book: Book) -> None:
        """The time in `day.imbalance_due_ns` has come."""

    def indicate(self, book: Book) -> None:
        """The time in `day.indication_due_ns` has come."""

    def run(self, book: Book, auction: str) -> AuctionResult:
        """Leaves every order waiting off the book."""
        raise NotImplementedError

    def end_core_session(self, book: Book) -> None:
        """No auction is to come today."""


class SelfTradePrevention:
    """Adds steps to an allocation that reaches the aggressor's own firm's orders."""

    def __init__(self, passes_over: bool) -> None:
        self.passes_over = passes_over  # own orders get no allocation, so none is prevented
        self.looks_up = 0  # the instructions of the orders that it must find in a queue

    def concerns(self, aggressor: Order) -> bool:
        """If not, nothing else here is asked."""
        raise NotImplementedError

    def is_own(self, aggressor: Order, resting: Order) -> bool:
        raise NotImplementedError

    def before_price(self, book: Book, allocation: Allocation, price: int, limit: int) -> None:
        pass

    def owns_queue(self, allocation: Allocation, price: int, category: int) -> bool:
        """Whether it passes over everything there."""
        return False

    def after_price(self, allocation: Allocation, price: int) -> None:
        pass

    def prevent(self, allocation: Allocation, part: Slice) -> None:
        """By time, an own slice is next."""

    def voids(self, allocation: Allocation, own: list[Claim]) -> bool:
        """On parity, own slices would be served. Returns whether the wheel must start again."""
        return False

    def decrement(self, allocation: Allocation, own: list[Claim]) -> None:
        """The others on the wheel have traded, and these had their part of the allocation."""


class Procedures:
    """The moments at which a rulebook's own procedures act."""

    def new_state(self) -> object:
        """What the rulebook keeps for one book. It must follow from what is saved."""
        return None

    def restored(self, book: Book) -> None:
        pass

    # Entry. The first three raise Reject.

    def check_terms(self, book: Book, order: Order) -> None:
        """Whatever the state of the market."""

    def admit(self, book: Book, order: Order) -> None:
        pass

    def admit_to_trading(self, book: Book, order: Order) -> None:
        """As the order starts to work, on entry or later."""

    def may_wait(self, book: Book, order: Order) -> bool:
        """Whether an order that cannot work on entry is kept."""
        return True

    def why_waiting(self, book: Book) -> Reason:
        return book.rules.reasons.waits

    # Matching.

    def has_discretion(self, book: Book, side: Side) -> bool:
        """Whether `offer_discretion` could find any on this side."""
        return bool(side.discretionary.keys)

    def offer_discretion(
        self, book: Book, aggressor: Aggressor, limit: int
    ) -> list[DiscretionaryInterest]:
        """What the contra side offers to this aggressor, best first."""
        return []

    def serve_resting_first(self, book: Book, allocation: Allocation, price: int) -> None:
        """Interest on the aggressor's own side already rests at this contra price, or through it.

        This may withhold contra shares for that interest.
        """

    def set_off(self, book: Book, order: Order) -> None:
        """The aggressor has traded, and this order now gives out the shares that were withheld."""

    def stopped_at_cap(self, book: Book, order: Order) -> None:
        """An order with a `cap` has traded as far as it may. This may cancel it."""

    def displayed(self, book: Book, child: Slice, bbo_before: int) -> None:
        """The child is at a new display price."""

    def joined(self, book: Book, child: Slice, shares_before: int, bbo_before: int) -> None:
        """Shares that came back from a route have joined the child."""

    def sold(self, book: Book, price: int) -> None:
        """A round lot has traded here."""

    # Re-evaluation. Each `act` returns whether it did anything.

    def may_act(self, book: Book) -> bool:
        """Whether to re-evaluate even though no order's reference price has moved."""
        return False

    def act_first(self, book: Book) -> bool:
        return False

    def act_last(self, book: Book) -> bool:
        """Once every order is replenished and repriced."""
        return False

    def evaluated(self, book: Book) -> None:
        pass

    # The trading day.

    def start_trading(
        self, book: Book, orders: list[Order], after: int, auction: AuctionResult
    ) -> None:
        """Put to work the orders that have waited, which come oldest first."""
        raise NotImplementedError

    def halted(self, book: Book) -> None:
        """Before the orders are taken off the book."""

    def resumed(self, book: Book) -> None:
        """Before they return."""

    def suspend(self, book: Book, suspended: bool) -> None:
        raise Refused(f"the {book.rules.name} rulebook has no suspension of automatic execution")

    def closing(self, book: Book) -> None:
        """Before the closing auction."""

    def outlasts_day(self, order: Order) -> bool:
        return False

    def new_day(self, book: Book) -> None:
        """Before yesterday's close becomes the previous close."""

    def ex_date(self, book: Book, action: CorporateAction) -> None:
        """Adjust or cancel the open orders, which are all off the book."""
