"""All that an engine says. Order events are private to the order's owner; market events are public.

Journals store these tags and field positions: add to them, and never rename or reorder.
"""

from typing import Final

from msgspec import Struct

from openbell.model.terms import Terms

# The bits of Filled.liquidity.
ADDED: Final = 1
REMOVED: Final = 2
ROUTED: Final = 4
OPENING: Final = 8  # an opening or reopening auction
CLOSING: Final = 16
UNDISPLAYED: Final = 32  # these shares were not displayed
SETTER: Final = 64  # they had Setter Priority

# The bits of Traded.conditions.
SWEEP: Final = 1
ODD_LOT: Final = 2
EXTENDED_HOURS: Final = 4

# A symbol's phase of the day. A halt outlasts a change of phase.
CLOSED: Final = "closed"
PRE_OPEN: Final = "pre_open"
EARLY_SESSION: Final = "early"
CORE_SESSION: Final = "core"
LATE_SESSION: Final = "late"

# Auctions.
OPEN: Final = "open"
REOPEN: Final = "reopen"
CLOSE: Final = "close"


class Event(Struct, array_like=True, omit_defaults=True, tag=True, gc=False):
    pass


class OrderEvent(Event):
    """One step in an order's life, with the PBBO of that moment.

    `why` is one clause for people, and starts with `Rule <paragraph>: ` where a rule decided.
    A `code` is one of Pillar's reason codes.
    """

    order_id: int
    time_ns: int
    why: str
    pbb: int
    pbo: int


class Accepted(OrderEvent):
    """The prices are those at which the order came to rest on arrival, if it did."""

    working_price: int = 0
    display_price: int = 0
    best: int = 0  # 1: it set the BBO; 4: and joined the NBBO; 5: and set the NBBO


class Rejected(OrderEvent):
    code: int


class Filled(OrderEvent):
    """`market` is the away market's MIC, or empty here. `feed_id` is that of the shares filled."""

    quantity: int
    price: int
    leaves: int
    trade_id: int
    liquidity: int
    feed_id: int
    market: str = ""
    exec_id: int = 0  # of its report: the venue sets it, for a bust to name


class Cancelled(OrderEvent):
    """The order has ended with `quantity` unfilled. Without a `ref`, nobody asked for it."""

    code: int
    quantity: int
    ref: str = ""
    prevented: int = 0  # shares that STPD or STPC kept from trading
    prevented_price: int = 0


class Expired(OrderEvent):
    quantity: int


class Replaced(OrderEvent):
    """With 0 leaves, the order has ended."""

    ref: str
    terms: Terms
    leaves: int
    feed_id: int
    kept_time: bool


class ChangeRefused(OrderEvent):
    """A cancel or replace was refused, and the order stands as it was."""

    code: int
    ref: str
    replace: bool


class Restated(OrderEvent):
    """The venue changed the terms: a self-trade decrement, or an ex-date adjustment."""

    terms: Terms
    leaves: int
    prevented: int = 0
    prevented_price: int = 0


class Replenished(OrderEvent):
    quantity: int
    display_price: int
    feed_id: int


class Routed(OrderEvent):
    """An IOC ISO has left for an away market. The engine is owed one RouteReturn."""

    route_id: int
    market: str
    side: int
    quantity: int
    price: int


class Noted(OrderEvent):
    """A step that FIX does not report: repriced, returned, elected, waiting and the like."""

    step: str
    quantity: int = 0
    working_price: int = 0
    display_price: int = 0


class MarketEvent(Event):
    pass


class Displayed(MarketEvent):
    """An order's first displayed slice has the order's own ID; later ones have new IDs."""

    feed_id: int
    side: int
    price: int
    quantity: int


class Modified(MarketEvent):
    feed_id: int
    side: int
    price: int
    quantity: int
    lost_position: bool


class Withdrawn(MarketEvent):
    feed_id: int


class Superseded(MarketEvent):
    """A replace took one displayed slice off the book and put another on."""

    feed_id: int
    new_feed_id: int
    side: int
    price: int
    quantity: int


class Traded(MarketEvent):
    """Reduces the displayed slice `feed_id`, or with 0 is a trade of hidden shares.

    In an auction these follow the Crossed event, name it in `auction`, and are not printable.
    The order IDs are for the venue's own records and never go on the feed.
    """

    trade_id: int
    feed_id: int
    price: int
    quantity: int
    conditions: int
    buy_order_id: int
    sell_order_id: int
    auction: str = ""
    other_feed_id: int = 0  # in an auction, both sides may have been displayed


class Crossed(MarketEvent):
    trade_id: int
    price: int
    quantity: int
    auction: str


class StatusChanged(MarketEvent):
    """The symbol's whole status, and in `change` the feed's letter for what is new.

    4 halt, 5 resume, 6 execution suspended; A short sale test on, C its second day, D off;
    P a new day, B taking orders, E early, O core, L late, X closed.
    """

    change: str
    phase: str
    halt: str  # the condition, or empty
    short_sale_test: bool
    why: str
    previous_close: int
    trigger_price: int = 0  # of the trade that set off the short sale test
    trigger_quantity: int = 0


class BandsChanged(MarketEvent):
    lower: int
    upper: int


class Imbalance(MarketEvent):
    """Sides are BUY, SELL or 0. `regulatory` marks the publication that starts the freeze."""

    auction: str
    auction_ns: int
    reference_price: int
    paired: int
    imbalance: int
    side: int
    book_clearing_price: int
    auction_clearing_price: int
    unpaired: int
    unpaired_side: int
    frozen: bool
    regulatory: bool
    short_sale_price: int = 0  # the least that a restricted short sale may open or reopen at


AnyOrderEvent = (
    Accepted
    | Rejected
    | Filled
    | Cancelled
    | Expired
    | Replaced
    | ChangeRefused
    | Restated
    | Replenished
    | Routed
    | Noted
)
AnyMarketEvent = (
    Displayed
    | Modified
    | Withdrawn
    | Superseded
    | Traded
    | Crossed
    | StatusChanged
    | BandsChanged
    | Imbalance
)


def split_why(why: str) -> tuple[str, str]:
    """The paragraph that `why` cites, or an empty string, and the rest of its text."""
    if why.startswith("Rule "):
        paragraph, _, text = why[5:].partition(": ")
        return paragraph, text
    return "", why
