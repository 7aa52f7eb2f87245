"""What the shared pipeline asks of an order type and of a modifier.

The defaults describe a displayed order that trades up to its limit and rests there. Each order
type in `exchange/rules/` overrides what its rule does differently. Every price here is signed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.book.book import Book
from exchange.book.bounds import bound, why_bound
from exchange.book.dependents import Reference
from exchange.book.order import P_DISPLAYED, P_HIDDEN, Order, Slice
from exchange.book.signed import NONE, UNLIMITED
from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason, reason
from openbell.model.terms import CORE, EARLY, LATE

if TYPE_CHECKING:
    from exchange.book.aggressor import Aggressor, DiscretionaryInterest
    from exchange.book.allocation import Allocation

# Placement.action
REST: Final = 0
HOLD: Final = 1  # what is displayed may stay, but the order is cancelled rather than show more
WAIT: Final = 2  # off the book, until a price that it follows changes
CANCEL: Final = 3

# The bits of OrderType.auctions.
OPENINGS: Final = 1  # reopenings too
THE_CLOSE: Final = 2

AT_LIMIT: Final = reason("at-limit", "7.31(a)(2)", "works and displays at its limit")
KEEPS_DISPLAY_PRICE: Final = reason(
    "keeps-display-price", "7.36(b)(4)", "keeps its display price, and works there"
)


@mypyc_attr(acyclic=True)
class Placement:
    """Where shares of the order would rest if they were posted now."""

    def __init__(self, working: int, display: int, cause: Reason, action: int = REST) -> None:
        self.working = working
        self.display = display
        self.reason = cause
        self.action = action


def waiting(cause: Reason) -> Placement:
    return Placement(NONE, NONE, cause, WAIT)


def cancelled(cause: Reason) -> Placement:
    return Placement(NONE, NONE, cause, CANCEL)


class Rule:
    """What order types and modifiers can both say."""

    def check_terms(self, book: Book, order: Order) -> None:
        """Raises Reject for terms that are wrong whatever the state of the market."""

    def admit(self, book: Book, order: Order) -> None:
        """Raises Reject if the order may not be entered now, even to wait."""

    def register(self, book: Book, order: Order) -> None:
        """The order is open: add it to any index that this rule searches."""

    def deregister(self, book: Book, order: Order) -> None:
        """The order has ended."""

    def may_trade(self, book: Book, allocation: Allocation, part: Slice) -> bool:
        """Whether this resting slice may trade with the aggressor, after the steps so far."""
        return True

    def allocated(self, book: Book, order: Order) -> None:
        """An aggressor has taken some of this resting order's shares, and left others."""


class OrderType(Rule):
    """An order is of this type if it has the instructions in `needs`, and others only in `allows`.

    Journals store `type_id`. `accepted` cites the paragraph that defines the type.
    """

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        self.id = type_id
        self.name = name
        self.accepted = accepted
        self.needs = needs
        self.allows = allows
        # When it may trade.
        self.sessions = EARLY | CORE | LATE
        self.continuous = True  # False: it waits off the book for something of its own
        self.immediate = False  # what its arrival leaves is cancelled
        self.arrives_again = True  # after it has waited off the book
        self.auctions = OPENINGS | THE_CLOSE
        self.only_for = ""  # the auction of an auction-only order
        # How it trades.
        self.routes = False
        self.removes_liquidity = True
        self.limit_moves = False  # its marketable limit can grow as it trades
        self.trades_at_own_price = False  # even as the aggressor
        self.stays_marketable = False  # while it rests, it trades and routes whenever it can
        # Where it rests.
        self.displayed = True
        self.pegged = False
        self.follows: tuple[Reference, ...] = ()
        self.keeps_display_price = True  # Rule 7.36(b)(4): a displayed price does not retreat
        self.keeps_time = False  # when it is repriced
        self.why_priced = AT_LIMIT  # goes unsaid if the order arrives and rests at its limit
        self.why_stays = KEEPS_DISPLAY_PRICE  # at a price where it would not be posted now
        self.why_unfilled = accepted  # of an immediate order's remainder
        self.why_waiting = accepted  # of an order that is not continuous

    # What is admitted. Each of these raises Reject.

    def check_size(self, book: Book, order: Order) -> None:
        pass

    def admit_to_trading(self, book: Book, order: Order) -> None:
        """As it starts to work."""

    def admit_change(self, book: Book, order: Order, legitimate_error: bool) -> None:
        """Before its owner cancels or replaces it."""

    # How far it trades.

    def marketable_limit(self, book: Book, order: Order) -> int:
        """How far the order may trade as the aggressor, away quotes aside. NONE: not at all."""
        return bound(book, order)

    def takes_up_to(self, limit: int) -> int:
        """The furthest resting price that it takes, given its marketable limit."""
        return limit

    def provides_to(self, order: Order, resting: Order) -> bool:
        """Whether an order that removes no liquidity trades with this one, once it is set off."""
        return False

    def why_took(self, book: Book) -> Reason:
        return book.rules.reasons.took

    def routed(self, order: Order, price: int) -> bool:
        """Shares have left for this price. Returns whether the rest goes no further for now."""
        return False

    def returned(self, order: Order) -> bool:
        """A route is back. Returns whether all its shares, resting ones too, now trade on."""
        return False

    def swept(self, book: Book, aggressor: Aggressor, limit: int) -> None:
        """It has taken all that it may, and has shares remaining."""

    # Where it rests.

    def placement(self, book: Book, order: Order) -> Placement:
        return self.displayed_at(book, order, bound(book, order))

    def displayed_at(self, book: Book, order: Order, price: int) -> Placement:
        return Placement(price, price, why_bound(book, order, price, self.why_priced))

    def hidden_at(self, book: Book, order: Order, price: int) -> Placement:
        return Placement(price, NONE, why_bound(book, order, price, self.why_priced))

    def category(self, working: int, display: int) -> int:
        return P_DISPLAYED if working == display else P_HIDDEN

    # What moves it.

    def follows_now(self, book: Book, order: Order) -> tuple[Reference, ...]:
        """The reference prices that can move the order from where it now stands."""
        return self.follows

    def takes_before_repricing(self, book: Book, order: Order, at: Placement) -> bool:
        """Whether a resting order must act as the aggressor before it is posted at `at`."""
        return False

    def takes_before_replenishing(self, book: Book, order: Order) -> bool:
        """Whether a Reserve Order acts as the aggressor before it displays more."""
        return True

    def repricing_time(self, order: Order) -> int:
        """The rank of its non-displayed shares among those that are repriced together."""
        return order.time if order.hidden is None else order.hidden.time


class Modifier(Rule):
    """A rule for any order that has one of these instructions, whatever its type."""

    def __init__(self, instructions: int) -> None:
        self.instructions = instructions

    def attach(self, order: Order) -> None:
        """Set what the modifier implies on an order that has just been classified."""

    def admit_reduction(self, order: Order, leaves: int) -> None:
        """Raises Reject if a replace may not leave so few shares."""

    def bound(self, book: Book, order: Order) -> int:
        """The furthest price at which it lets the order trade or rest."""
        return UNLIMITED

    def bound_after(self, price: int) -> int:
        """The same, once the order has traded a round lot at this price."""
        return UNLIMITED

    def why_bound(self, order: Order) -> Reason:
        raise NotImplementedError

    def least_fill(self, order: Order, arriving: bool) -> int:
        """The fewest shares that the order trades with any one contra order, as the aggressor."""
        return 0

    def accepts(
        self, book: Book, allocation: Allocation, limit: int, offers: list[DiscretionaryInterest]
    ) -> bool:
        """Whether the aggressor goes ahead with this allocation, or trades nothing."""
        return True

    def before_posting(self, book: Book, order: Order) -> None:
        """The order has had its chance to trade. This may cancel it."""

    def placed(self, book: Book, order: Order) -> None:
        """The order may have come onto the book, moved, left it or lost shares."""

    def cancels_off_limit(self, book: Book, order: Order, needs_price: bool) -> Reason | None:
        """Why the order ends rather than rest short of its limit, if it does."""
        return None

    def category(self, order: Order, usual: int) -> int:
        return usual

    def follows(self, at_limit: bool) -> tuple[Reference, ...]:
        """`at_limit`: all of the order is displayed at its limit."""
        return ()


class Replenishment(Modifier):
    """The modifier that makes a Reserve Order: part is displayed, and refilled from the rest."""

    def __init__(self, instructions: int, routed: Reason, returned: Reason, reduced: Reason):
        super().__init__(instructions)
        self.why_routed = routed
        self.why_returned = returned
        self.why_reduced = reduced

    def attach(self, order: Order) -> None:
        order.replenishment = self

    def shortfall(self, book: Book, order: Order) -> int:
        """The shares that the order is due to add to its display, if it has them."""
        raise NotImplementedError

    def reserve_price(self, book: Book, order: Order, at: Placement) -> int:
        raise NotImplementedError

    def post(self, book: Book, order: Order, at: Placement, replenishes: bool) -> None:
        """Post the shares that are not displayed yet."""
        raise NotImplementedError
