"""What an engine shows of its state. A price of 0 is an absent price."""

from msgspec import Struct

from exchange.commands import AwayQuote
from exchange.events import Imbalance, Indicated


class Quote(Struct, frozen=True):
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class MarketView(Struct, frozen=True):
    """Cheap to take: it does not walk the book."""

    state: str  # open, halted, paused, suspended, pre_open or closed
    phase: str
    halt: str
    bbo: Quote
    pbbo: Quote
    away: list[AwayQuote]  # less the sizes that routes are out for
    last_sale: int  # consolidated
    previous_close: int
    volume: int
    lower_band: int
    upper_band: int
    limit_state: bool
    short_sale_test: bool
    imbalance: Imbalance | None
    indication: Indicated | None = None
    regulatory_side: int = 0  # of the Regulatory Closing Imbalance, from the freeze on


class SliceView(Struct, frozen=True):
    """Shares of one order that rank together."""

    order_id: int
    feed_id: int  # 0 if hidden
    quantity: int
    working_price: int
    display_price: int
    category: str  # market, displayed, hidden, minimum_size, yielding or yielding_hidden
    participant: str  # "Book", "DMM", or a Floor broker's MPID
    setter: bool


class LevelView(Struct, frozen=True):
    """One working price: its slices by category and time, and each wheel from its pointer on."""

    price: int
    displayed: int
    hidden: int
    slices: list[SliceView]
    wheels: dict[str, list[str]]


class QueueView(Struct, frozen=True):
    """The first of the `count` slices that work or show at one price."""

    reached: list[SliceView]  # in the order in which they would fill
    passed_over: list[SliceView]  # their own conditions keep them from trading now
    count: int
    wheels: dict[str, list[str]]


class QueuePlace(Struct, frozen=True):
    """Where an order's best slice stands at its working price."""

    category: str
    participant: str
    setter: bool
    shares_at_better_prices: int
    shares_in_better_categories: int
    orders_ahead: int  # of the same participant, in the same category
    shares_ahead: int
    wheel: list[str]


class OrderView(Struct, frozen=True):
    order_type: str
    leaves: int
    working_price: int
    display_price: int
    displayed: int
    reserve: int
    routed: int
    children: list[SliceView]  # displayed, oldest first
    place: QueuePlace | None  # None while it waits off the book
