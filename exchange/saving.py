"""An engine's state as plain data. Prices in a SavedSlice or SavedOrder are signed.

Journals store these field positions: add to them, and never rename or reorder.
"""

from msgspec import Struct

from exchange.commands import AwayQuote, CorporateAction, Replace
from exchange.events import CLOSED, Imbalance
from openbell.model.terms import Owner, Terms


class Ending(Struct, frozen=True, array_like=True, gc=False):
    """A cancel or expiry that waits for routed shares."""

    why: str
    code: int
    ref: str


class Route(Struct, frozen=True, array_like=True, gc=False):
    route_id: int
    order_id: int
    market: str
    side: int
    quantity: int
    price: int


class Child(Struct, frozen=True, array_like=True, gc=False):
    quantity: int
    time: int
    feed_id: int


class Standing(Struct, frozen=True, array_like=True, gc=False):
    """A Reserve Order's children, oldest first, and its reserve's time, as a halt found them."""

    children: tuple[Child, ...]
    reserve_time: int


class Day(Struct, array_like=True):
    """What holds for a symbol today. A time or price of 0 is none."""

    previous_close: int
    open_ns: int = 0
    close_ns: int = 0
    milestone: int = 0  # how many of the day's scheduled steps have happened
    phase: str = CLOSED
    halt: str = ""
    halt_ends_ns: int = 0
    suspended: bool = False
    high_priced: bool = False
    closing_price: int = 0
    closing_bid: int = 0
    action: CorporateAction | None = None
    short_sale_days: int = 0  # today included
    frozen: bool = False
    imbalance_side: int = 0  # of the Regulatory Closing Imbalance
    imbalance: Imbalance | None = None  # the last one published
    imbalance_due_ns: int = 0
    lower_band: int = 0
    upper_band: int = 0
    bands_fixed: bool = False  # by SetBands
    band_reference: int = 0
    band_reference_ns: int = 0
    band_review_ns: int = 0
    recent_sales: tuple[tuple[int, int, int], ...] = ()  # bucket, sum of prices, count
    limit_state_ns: int = 0  # when the limit state becomes a pause
    limit_state_price: int = 0
    standings: tuple[Standing, ...] = ()  # until trading resumes


class SavedSlice(Struct, frozen=True, array_like=True, gc=False):
    quantity: int
    price: int
    displayed: bool
    display: int
    category: int
    time: int
    turn: int
    feed_id: int
    setter: bool


class SavedOrder(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    order_id: int
    owner: Owner
    terms: Terms
    kind: str
    instructions: int
    sessions: int
    time: int
    leaves: int
    filled: int
    feed_id: int
    price: int
    slices: list[SavedSlice]
    displayed_before: bool
    follows: int = 0
    parked: bool = False
    routed: int = 0
    cap: int | None = None
    discretion_left: int = 0
    ending: Ending | None = None
    replacing: Replace | None = None


class SavedWheel(Struct, frozen=True, array_like=True, gc=False):
    """The participants at one signed price and category, from the pointer on."""

    price: int
    category: int
    participants: list[str]


class Saved(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """A whole engine, or what has changed in it. None stands for unchanged."""

    stamp: int
    last_sale: int
    own_last_sale: int
    tick: int
    volume: int
    orders: list[SavedOrder]
    finished: list[int]
    wheels: list[SavedWheel] | None = None
    quotes: list[AwayQuote] | None = None
    routes: list[Route] | None = None
    day: Day | None = None
