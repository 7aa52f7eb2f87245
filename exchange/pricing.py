"""How an order is priced: the policy's shape, and the policies that every rulebook can use."""

from __future__ import annotations

from typing import Final

from exchange.book import Book
from exchange.index import AWAY_QUOTE, MIDPOINT
from exchange.order import Order
from exchange.references import bound, hard_bound, why_bound
from exchange.signed import NONE
from openbell.model import codes
from openbell.model.terms import MIN_SIZE

# Placement.action
REST: Final = 0
HOLD: Final = 1  # what is displayed may stay, but the order is cancelled rather than show more
WAIT: Final = 2  # off the book, until something that it follows changes
CANCEL: Final = 3

AT_LIMIT: Final = "Rule 7.31(a)(2): works and displays at its limit"
STOOD: Final = "Rule 7.36(b)(4): keeps its display price, and works there"


class Placement:
    """Where shares of the order would rest if they were placed now."""

    __slots__ = ("action", "code", "display", "why", "working")

    def __init__(self, working: int, display: int, why: str, action: int = REST, code: int = 0):
        self.working = working
        self.display = display
        self.why = why
        self.action = action
        self.code = code


def wait(why: str) -> Placement:
    return Placement(NONE, NONE, why, WAIT)


def cancelled(why: str, code: int) -> Placement:
    return Placement(NONE, NONE, why, CANCEL, code)


class Pricing:
    """At the order's limit. The base of every policy: they decide, and change nothing."""

    def __init__(self, why: str = AT_LIMIT) -> None:
        self.why = why  # the usual reason, which goes unsaid if the order rests at its limit
        self.why_standing = STOOD  # why a displayed price stays where the policy would not put it
        self.follows = 0
        self.stands = True  # Rule 7.36(b)(4): a displayed price does not retreat
        self.pegged = False  # nothing pegs to it
        self.steps = False  # its reach grows as it trades
        self.trades_at_own_price = False  # even as the aggressor
        self.keeps_time = False  # when it is repriced
        self.market_leads = True  # a Market Order that rests ranks ahead of displayed interest

    def admit(self, book: Book, order: Order) -> None:
        """Raises Barred if the order cannot be priced as it arrives."""

    def dependencies(self, book: Book, order: Order) -> int:
        """What the order's price follows from where it now stands."""
        return self.follows

    def reach(self, book: Book, order: Order) -> int:
        """How far the order trades as the aggressor, away quotes aside. NONE: not at all."""
        return bound(book, order)

    def place(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        return Placement(price, price, why_bound(book, order, price, self.why))


class UpToAwayQuote(Pricing):
    """A non-displayed order works at its limit, but never through the contra PBBO."""

    def __init__(self, why: str) -> None:
        super().__init__(why)
        self.follows = AWAY_QUOTE
        self.stands = False

    def place(self, book: Book, order: Order) -> Placement:
        contra = order.side.contra
        # Only a minimum size can keep it from taking this market's own quote.
        quote = contra.protected if order.instructions & MIN_SIZE else contra.away
        price = min(bound(book, order), -quote)
        return Placement(price, NONE, why_bound(book, order, price, self.why))


class Midpoint(Pricing):
    """At the midpoint of the PBBO, while there is one and it is within the order's limit."""

    def __init__(self, why: str, why_waiting: str, why_rejected: str = "") -> None:
        super().__init__(why)
        self.why_waiting = why_waiting
        self.why_rejected = why_rejected
        self.follows = MIDPOINT
        self.steps = True
        self.stands = False

    def admit(self, book: Book, order: Order) -> None:
        if self.why_rejected and not book.midpoint():
            raise codes.Barred(self.why_rejected, codes.NO_PEG_QUOTE)

    def reach(self, book: Book, order: Order) -> int:
        # A midpoint is above the bid, so the short sale test never binds.
        price = order.side.sign * book.midpoint()
        return price if price and price <= hard_bound(book, order) else NONE

    def place(self, book: Book, order: Order) -> Placement:
        price = self.reach(book, order)
        return wait(self.why_waiting) if price == NONE else Placement(price, NONE, self.why)
