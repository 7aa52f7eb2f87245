"""An open order, and the slices in which its shares rest."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from exchange.signed import NONE, UNLIMITED
from openbell.model.terms import CORE, DMM, FLOOR_BROKER, Owner, Terms

if TYPE_CHECKING:
    from mypy_extensions import i16

    from exchange.commands import Replace
    from exchange.queues import Seat
    from exchange.rulebook import Kind
    from exchange.saving import Ending
    from exchange.side import Side

# Priority categories, in the order in which they trade at a price. Journals store these numbers.
P_MARKET: Final = 0
P_DISPLAYED: Final = 1
P_HIDDEN: Final = 2
P_MINIMUM_SIZE: Final = 3
P_DISCRETION: Final = 4
P_YIELDING: Final = 5
P_YIELDING_HIDDEN: Final = 6
P_LAST: Final = 7
CATEGORY_NAMES: Final = (
    "market",
    "displayed",
    "hidden",
    "minimum_size",
    "discretion",
    "yielding",
    "yielding_hidden",
    "last",
)

# Participants: Rule 7.36(a)(5). A Floor broker goes by its MPID.
BOOK: Final = "Book"
THE_DMM: Final = "DMM"


class Slice:
    """Shares of one order that rank together: a child order, or the undisplayed rest."""

    __slots__ = (
        "after",
        "before",
        "category",
        "display",
        "feed_id",
        "order",
        "price",
        "published",
        "published_price",
        "quantity",
        "seat",
        "time",
        "turn",
    )

    def __init__(
        self, order: Order, quantity: int, price: int, display: int, category: int, time: int
    ) -> None:
        self.order = order
        self.quantity = quantity
        self.price = price  # working price
        self.display = display  # NONE if hidden
        self.category = category
        self.time = time  # working time
        self.turn = time  # what its seat sorts by
        self.feed_id = 0
        self.published = 0  # the shares and price that the feed last gave
        self.published_price = NONE
        self.seat: Seat | None = None
        self.before: Slice | None = None
        self.after: Slice | None = None


class Order:
    """At all times, leaves = free + routed + the shares in its slices."""

    __slots__ = (
        "arriving",
        "cap",
        "children",
        "discretion_left",
        "displayed_before",
        "done",
        "ending",
        "feed_id",
        "filled",
        "follows",
        "free",
        "hand",
        "id",
        "instructions",
        "kind",
        "leaves",
        "limit",
        "loan",
        "owner",
        "parked",
        "price",
        "replacing",
        "reserve",
        "routed",
        "sessions",
        "side",
        "terms",
        "time",
    )

    def __init__(
        self, order_id: int, owner: Owner, terms: Terms, instructions: int, kind: Kind, side: Side
    ) -> None:
        self.id = order_id
        self.owner = owner
        self.terms = terms
        self.instructions = instructions
        self.kind = kind
        self.side = side
        limit: int = terms.limit
        self.limit = side.sign * limit if limit else UNLIMITED
        self.cap = UNLIMITED  # a collar, or the price at which an Inside Limit Order waits
        self.price = NONE  # the working price that it was last given
        self.time = 0
        self.leaves: int = terms.quantity
        self.filled = 0
        self.free = self.leaves  # neither resting nor routed
        self.routed = 0
        self.hand = 0  # the shares that it may still use as the aggressor
        self.discretion_left = 0
        self.children: tuple[Slice, ...] = ()  # displayed, oldest first
        self.reserve: Slice | None = None  # not displayed
        self.loan: Slice | None = None  # shares on offer at a discretionary price
        self.feed_id = order_id
        self.ending: Ending | None = None
        self.replacing: Replace | None = None
        # When compiled, these six share one word.
        self.sessions: i16 = CORE
        self.follows: i16 = 0
        self.displayed_before = False
        self.arriving = False
        self.parked = False  # waiting off the book for a session, an auction or an election
        self.done = False

    @property
    def participant(self) -> str:
        role: str = self.owner.role
        return self.owner.mpid if role == FLOOR_BROKER else THE_DMM if role == DMM else BOOK

    def is_live(self) -> bool:
        """Neither ended nor waiting for routed shares in order to end."""
        return not self.done and self.ending is None

    def is_working(self) -> bool:
        return self.is_live() and not self.parked

    def displayed(self) -> int:
        shares = 0
        for child in self.children:
            shares += child.quantity
        return shares

    def undisplayed(self) -> int:
        """The shares that are here and not on display."""
        return self.free + (0 if self.reserve is None else self.reserve.quantity)

    def working_time(self) -> int:
        if self.children:
            return self.children[0].time
        return self.time if self.reserve is None else self.reserve.time

    def slices(self) -> tuple[Slice, ...]:
        return self.children if self.reserve is None else (*self.children, self.reserve)

    def add_child(self, child: Slice) -> None:
        self.children = (*self.children, child) if self.children else (child,)

    def drop_child(self, child: Slice) -> None:
        if len(self.children) == 1:
            self.children = ()
        else:
            self.children = tuple([each for each in self.children if each is not child])
