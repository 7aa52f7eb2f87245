"""An order, and the slices in which its shares rest. Every price here is signed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.book.signed import NONE, UNLIMITED
from exchange.commands import Replace
from exchange.state import PendingCancel
from openbell.model.terms import CORE, DMM, FLOOR_BROKER, Owner, Terms

if TYPE_CHECKING:
    from exchange.book.dependents import Reference
    from exchange.book.level import Seat
    from exchange.book.order_type import Modifier, OrderType, Replenishment
    from exchange.book.side import Side

# Priority categories, in the order in which they trade at a price. Journals store their names.
P_MARKET: Final = 0
P_DISPLAYED: Final = 1
P_HIDDEN: Final = 2
P_MINIMUM_SIZE: Final = 3
P_DISCRETION: Final = 4
P_YIELDING: Final = 5
P_YIELDING_HIDDEN: Final = 6
P_LAST: Final = 7
CATEGORY_NAMES: Final = (
    "market", "displayed", "hidden", "minimum_size", "discretion", "yielding", "yielding_hidden",
    "last",
)  # fmt: skip

# Participants: Rule 7.36(a)(5). A Floor broker goes by its MPID.
BOOK: Final = "Book"
THE_DMM: Final = "DMM"


class Slice:
    """Shares of one order that rank together: a child order, or the non-displayed rest."""

    def __init__(self, order: Order, quantity: int, feed_id: int = 0) -> None:
        self.order = order
        self.quantity = quantity
        self.feed_id = feed_id
        self.price = NONE  # working price
        self.display = NONE  # display price
        self.category = P_HIDDEN
        self.time = 0  # working time
        self.turn = 0  # the same, until a Floor broker's orders take turns
        self.published = 0  # the shares and price that the feed last gave
        self.published_price = NONE
        self.was_setter = False  # at some time; its side knows whether it still is
        self.seat: Seat | None = None
        self.before: Slice | None = None
        self.after: Slice | None = None

    def ranks_after(self, other: Slice) -> bool:
        """Within one seat. Rule 7.37(b)(1) puts the smaller minimum trade size first."""
        if self.category == P_MINIMUM_SIZE:
            difference = self.order.terms.min_size - other.order.terms.min_size
            if difference:
                return difference > 0
        return self.turn > other.turn


class Order:
    """An engine takes a new order as it is, and changes it in place until it ends.

    Only `quantities.py` changes `leaves`, `filled` and `routed`.
    """

    type: OrderType  # these two are set when a rulebook classifies the order
    side: Side

    def __init__(self, order_id: int, owner: Owner, terms: Terms) -> None:
        self.id = order_id
        self.owner = owner
        self.terms = terms
        self.instructions = 0  # with those that the terms' other fields stand for
        self.limit = UNLIMITED
        self.modifiers: tuple[Modifier, ...] = ()
        self.replenishment: Replenishment | None = None  # a Reserve Order's
        self.intermarket_sweep = False
        self.sessions = CORE  # those still to come in which it may trade
        self.leaves = terms.quantity
        self.filled = 0
        self.filled_before = 0  # its latest arrival; it is read only while the order arrives
        self.routed = 0
        self.discretionary_shares = 0  # where a rule limits the shares that may use discretion
        self.cap = UNLIMITED  # a price short of its limit that a rule holds it to for now
        self.price = NONE  # the working price that it was last given
        self.swept = NONE  # the contra away quote that an ISO found on arrival
        self.time = 0  # of its arrival, or its working time when it was taken off the book
        self.children: tuple[Slice, ...] = ()  # displayed, oldest first
        self.hidden: Slice | None = None
        self.discretionary: Slice | None = None  # the same shares again, offered to one aggressor
        self.follows: tuple[Reference, ...] = ()
        self.feed_id = 0  # of its latest child
        self.pending_cancel: PendingCancel | None = None  # these two wait for routed shares
        self.pending_replace: Replace | None = None
        self.displayed_before = False
        self.arriving = False
        self.waiting = False  # off the book, for a session, an auction or the like
        self.ended = False
        self.unsaved = False  # it is among its book's unsaved orders

    def set_terms(self, terms: Terms) -> None:
        self.terms = terms
        self.instructions = terms.all_instructions()
        self.limit = terms.side * terms.limit if terms.limit else UNLIMITED

    def participant(self) -> str:
        role = self.owner.role
        return self.owner.mpid if role == FLOOR_BROKER else THE_DMM if role == DMM else BOOK

    def has_limit(self) -> bool:
        return self.limit != UNLIMITED

    def is_live(self) -> bool:
        """Neither ended nor waiting for routed shares in order to end."""
        return not self.ended and self.pending_cancel is None

    def is_working(self) -> bool:
        return self.is_live() and not self.waiting

    def unrouted(self) -> int:
        return self.leaves - self.routed

    def displayed(self) -> int:
        shares = 0
        for child in self.children:
            shares += child.quantity
        return shares

    def undisplayed(self) -> int:
        return self.unrouted() - self.displayed()

    def unplaced(self) -> int:
        """The shares that neither rest nor are routed."""
        return self.undisplayed() - (0 if self.hidden is None else self.hidden.quantity)

    def working_time(self) -> int:
        if self.children:
            return self.children[0].time
        return self.time if self.hidden is None else self.hidden.time

    def slices(self) -> tuple[Slice, ...]:
        return self.children if self.hidden is None else (*self.children, self.hidden)

    def add_child(self, child: Slice) -> None:
        self.children = (*self.children, child) if self.children else (child,)

    def drop_child(self, child: Slice) -> None:
        if len(self.children) == 1:
            self.children = ()
        else:
            self.children = tuple([each for each in self.children if each is not child])


def in_time_order(orders: list[Order]) -> list[Order]:
    if len(orders) > 1:
        orders.sort(key=Order.working_time)
    return orders


def by_limit(order: Order) -> int:
    """A sort key that puts the most aggressive limit first."""
    return -order.limit
