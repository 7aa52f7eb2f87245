"""All that an engine says. Order events are for the order's owner, and the others are public.

A price of 0 is an absent price.
"""

from typing import Final

from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.terms import Terms
from openbell.model.values import Value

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

# Accepted.best, as Pillar numbers it.
SET_BBO: Final = 1
JOINED_NBBO: Final = 4
SET_NBBO: Final = 5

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
AWAY_AUCTION: Final = "away"  # on a print: another market held it

# StatusChanged.change, as the feed's Security Status message spells it.
HALTED: Final = "4"
RESUMED: Final = "5"
SUSPENDED: Final = "6"
SHORT_SALE_TEST_ON: Final = "A"
SHORT_SALE_TEST_CONTINUED: Final = "C"
SHORT_SALE_TEST_OFF: Final = "D"
NEW_DAY: Final = "P"
TAKING_ORDERS: Final = "B"
EARLY_BEGAN: Final = "E"
CORE_BEGAN: Final = "O"
LATE_BEGAN: Final = "L"
MARKET_CLOSED: Final = "X"


@mypyc_attr(acyclic=True)
class Event(Value):
    pass


@mypyc_attr(acyclic=True)
class OrderEvent(Event):
    """One step in an order's life, with the PBBO of that moment."""

    def __init__(self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int) -> None:
        self.order_id = order_id
        self.time_ns = time_ns
        self.reason = reason
        self.pbb = pbb
        self.pbo = pbo


@mypyc_attr(acyclic=True)
class Accepted(OrderEvent):
    """The prices are those at which the order came to rest on arrival, if it did."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        working_price: int = 0, display_price: int = 0, best: int = 0,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.working_price = working_price
        self.display_price = display_price
        self.best = best


class Rejected(OrderEvent):
    pass


@mypyc_attr(acyclic=True)
class Filled(OrderEvent):
    """`market` is the away market's MIC, or empty here. `feed_id` is that of the shares filled."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        quantity: int, price: int, leaves: int, trade_id: int, liquidity: int, feed_id: int,
        market: str = "",
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.quantity = quantity
        self.price = price
        self.leaves = leaves
        self.trade_id = trade_id
        self.liquidity = liquidity
        self.feed_id = feed_id
        self.market = market


@mypyc_attr(acyclic=True)
class Cancelled(OrderEvent):
    """The order has ended with `quantity` unfilled. Without a `cl_ord_id`, nobody asked for it.

    `prevented` is the shares that self-trade prevention kept from trading.
    """

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        quantity: int, cl_ord_id: str = "", prevented: int = 0, prevented_price: int = 0,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.quantity = quantity
        self.cl_ord_id = cl_ord_id
        self.prevented = prevented
        self.prevented_price = prevented_price


class Expired(OrderEvent):
    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        quantity: int,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.quantity = quantity


class Replaced(OrderEvent):
    """With 0 leaves, the order has ended."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        cl_ord_id: str, terms: Terms, leaves: int, feed_id: int, kept_time: bool,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.cl_ord_id = cl_ord_id
        self.terms = terms
        self.leaves = leaves
        self.feed_id = feed_id
        self.kept_time = kept_time


class CancelRejected(OrderEvent):
    """A cancel or replace was rejected, and the order stands as it was."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        cl_ord_id: str, replace: bool,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.cl_ord_id = cl_ord_id
        self.replace = replace


class Restated(OrderEvent):
    """The venue changed the terms: a self-trade decrement, or an ex-date adjustment."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        terms: Terms, leaves: int, prevented: int = 0, prevented_price: int = 0,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.terms = terms
        self.leaves = leaves
        self.prevented = prevented
        self.prevented_price = prevented_price


class Replenished(OrderEvent):
    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        quantity: int, display_price: int, feed_id: int,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.quantity = quantity
        self.display_price = display_price
        self.feed_id = feed_id


class Routed(OrderEvent):
    """An IOC ISO has left for an away market. The engine is owed one RouteReturn."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        route_id: int, market: str, side: int, quantity: int, price: int,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.route_id = route_id
        self.market = market
        self.side = side
        self.quantity = quantity
        self.price = price


class Noted(OrderEvent):
    """A step that FIX does not report: repriced, returned, elected, waiting and the like."""

    def __init__(
        self, order_id: int, time_ns: int, reason: Reason, pbb: int, pbo: int,
        step: str, quantity: int = 0, working_price: int = 0, display_price: int = 0,
    ) -> None:  # fmt: skip
        super().__init__(order_id, time_ns, reason, pbb, pbo)
        self.step = step
        self.quantity = quantity
        self.working_price = working_price
        self.display_price = display_price


@mypyc_attr(acyclic=True)
class MarketEvent(Event):
    """What the depth feed publishes."""


@mypyc_attr(acyclic=True)
class Displayed(MarketEvent):
    """An order's first displayed slice has the order's own ID; later ones have new IDs."""

    def __init__(self, feed_id: int, side: int, price: int, quantity: int) -> None:
        self.feed_id = feed_id
        self.side = side
        self.price = price
        self.quantity = quantity


class Modified(MarketEvent):
    def __init__(
        self, feed_id: int, side: int, price: int, quantity: int, lost_position: bool,
    ) -> None:  # fmt: skip
        self.feed_id = feed_id
        self.side = side
        self.price = price
        self.quantity = quantity
        self.lost_position = lost_position


@mypyc_attr(acyclic=True)
class Withdrawn(MarketEvent):
    def __init__(self, feed_id: int) -> None:
        self.feed_id = feed_id


class Superseded(MarketEvent):
    """A replace took one displayed slice off the book and put another on."""

    def __init__(
        self, feed_id: int, new_feed_id: int, side: int, price: int, quantity: int,
    ) -> None:  # fmt: skip
        self.feed_id = feed_id
        self.new_feed_id = new_feed_id
        self.side = side
        self.price = price
        self.quantity = quantity


@mypyc_attr(acyclic=True)
class Traded(MarketEvent):
    """Reduces the displayed slice `feed_id`, or with 0 is a trade of non-displayed shares.

    In an auction these follow the Crossed event, name it in `auction` and `cross_id`, and are not
    printable. Both sides may then have been displayed. The order IDs never go on the feed.
    """

    def __init__(
        self, trade_id: int, feed_id: int, price: int, quantity: int, conditions: int,
        buy_order_id: int, sell_order_id: int, auction: str = "", other_feed_id: int = 0,
        cross_id: int = 0,
    ) -> None:  # fmt: skip
        self.trade_id = trade_id
        self.feed_id = feed_id
        self.price = price
        self.quantity = quantity
        self.conditions = conditions
        self.buy_order_id = buy_order_id
        self.sell_order_id = sell_order_id
        self.auction = auction
        self.other_feed_id = other_feed_id
        self.cross_id = cross_id


class Crossed(MarketEvent):
    def __init__(self, trade_id: int, price: int, quantity: int, auction: str) -> None:
        self.trade_id = trade_id
        self.price = price
        self.quantity = quantity
        self.auction = auction


@mypyc_attr(acyclic=True)
class StatusChanged(MarketEvent):
    """The symbol's whole status, and in `change` what is new. `halt` is a condition, or empty.

    The trigger is the trade that set off the short sale test.
    """

    def __init__(
        self, change: str, phase: str, halt: str, short_sale_test: bool, reason: Reason,
        previous_close: int, trigger_price: int = 0, trigger_quantity: int = 0,
        trigger_market: str = "",
    ) -> None:  # fmt: skip
        self.change = change
        self.phase = phase
        self.halt = halt
        self.short_sale_test = short_sale_test
        self.reason = reason
        self.previous_close = previous_close
        self.trigger_price = trigger_price
        self.trigger_quantity = trigger_quantity
        self.trigger_market = trigger_market  # its MIC, or empty here


class BandsChanged(MarketEvent):
    def __init__(self, lower: int, upper: int) -> None:
        self.lower = lower
        self.upper = upper


class Imbalance(MarketEvent):
    """Sides are BUY, SELL or 0. `regulatory` marks the publication that starts the freeze.

    `short_sale_price` is the least that a restricted short sale may open or reopen at.
    """

    def __init__(
        self, auction: str, auction_ns: int, reference_price: int, paired: int, imbalance: int,
        side: int, book_clearing_price: int, auction_clearing_price: int, unpaired: int,
        unpaired_side: int, frozen: bool, regulatory: bool, short_sale_price: int = 0,
    ) -> None:  # fmt: skip
        self.auction = auction
        self.auction_ns = auction_ns
        self.reference_price = reference_price
        self.paired = paired
        self.imbalance = imbalance
        self.side = side
        self.book_clearing_price = book_clearing_price
        self.auction_clearing_price = auction_clearing_price
        self.unpaired = unpaired
        self.unpaired_side = unpaired_side
        self.frozen = frozen
        self.regulatory = regulatory
        self.short_sale_price = short_sale_price


class Indicated(MarketEvent):
    """The range in which the DMM expects to open or reopen the symbol."""

    def __init__(self, auction: str, low: int, high: int, time_ns: int) -> None:
        self.auction = auction
        self.low = low
        self.high = high
        self.time_ns = time_ns


@mypyc_attr(acyclic=True)
class TapeEvent(Event):
    """What the consolidated tape is told. It follows from the other events, so none is stored."""


@mypyc_attr(acyclic=True)
class QuoteChanged(TapeEvent):
    """The protected quote of the venue `market`, as a command left it."""

    def __init__(self, bid: int, bid_size: int, ask: int, ask_size: int, market: str) -> None:
        self.market = market
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size


@mypyc_attr(acyclic=True)
class Printed(TapeEvent):
    """A trade here, a whole auction, a routed fill, or another market's trade, whose ID is 0.

    `market` is where it took place. `sweep` marks a trade here whose aggressor was an ISO.
    """

    def __init__(
        self, trade_id: int, price: int, quantity: int, market: str, auction: str = "",
        volume_only: bool = False, sweep: bool = False,
    ) -> None:  # fmt: skip
        self.trade_id = trade_id
        self.price = price
        self.quantity = quantity
        self.market = market
        self.auction = auction
        self.volume_only = volume_only
        self.sweep = sweep
