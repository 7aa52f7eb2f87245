"""What `Engine.apply` can be told, with the venue time, besides a new order."""

from typing import Final

from openbell.model.compiling import mypyc_attr
from openbell.model.prices import HALF_PENNY, PENNY
from openbell.model.reasons import Reason
from openbell.model.terms import Terms
from openbell.model.values import Value

# Halt conditions, as the feed's Security Status message spells them.
HALT_NEWS_OUT: Final = "D"
HALT_NEWS_PENDING: Final = "P"
HALT_IMBALANCE: Final = "I"
HALT_LULD_PAUSE: Final = "M"
HALT_EQUIPMENT: Final = "X"
HALT_REGULATORY: Final = "C"
HALT_BREAKERS: Final = ("1", "2", "3")  # market-wide; level 3 lasts until the next StartDay
HALT_NAMES: Final[dict[str, str]] = {
    HALT_NEWS_PENDING: "news_pending",
    HALT_NEWS_OUT: "news_released",
    HALT_IMBALANCE: "imbalance",
    HALT_LULD_PAUSE: "luld_pause",
    HALT_EQUIPMENT: "equipment",
    HALT_REGULATORY: "regulatory",
    "1": "circuit_breaker_1",
    "2": "circuit_breaker_2",
    "3": "circuit_breaker_3",
}

OFF_EXCHANGE: Final = "FINR"  # the MIC of trades that are reported to FINRA


class Refused(Exception):
    """A command or control input that makes no sense in the present state. Nothing has changed."""


class Security(Value):
    def __init__(
        self,
        symbol: str,
        previous_close: int,
        round_lot: int = 100,
        listed: bool = True,
        etp: bool = False,
        luld_tier: int = 0,
        leverage_percent: int = 0,
        closing_volume: int = 0,
        index: str = "",
        lot_by_price: bool = False,
        average_spread: int = 0,
        half_penny: bool = False,
    ) -> None:
        self.symbol = symbol
        self.previous_close = previous_close
        self.round_lot = round_lot
        self.listed = listed
        self.etp = etp
        self.luld_tier = luld_tier  # 1 or 2; 0: bands only where SetBands gives them
        self.leverage_percent = leverage_percent  # 300 for a fund that moves threefold; 0: none
        self.closing_volume = closing_volume  # the closing auction's 20-day average
        self.index = index  # sp500, sp400 or sp600
        self.lot_by_price = lot_by_price  # no round lot was given, so the rulebook sets it
        self.average_spread = average_spread  # quoted, and weighted by time; 0: not known
        self.half_penny = half_penny  # the rulebook sets it

    def mpv(self) -> int:
        """From $1.00 up."""
        return HALF_PENNY if self.half_penny else PENNY

    def leverage(self) -> float:
        return (self.leverage_percent or 100) / 100


@mypyc_attr(acyclic=True)
class Command(Value):
    pass


@mypyc_attr(acyclic=True)
class Cancel(Command):
    """A client's request has a `cl_ord_id`. The venue's own cancels have a `reason` instead."""

    def __init__(
        self,
        order_id: int,
        cl_ord_id: str = "",
        legitimate_error: bool = False,
        reason: Reason | None = None,
    ) -> None:
        self.order_id = order_id
        self.cl_ord_id = cl_ord_id
        self.legitimate_error = legitimate_error
        self.reason = reason


class Replace(Command):
    """`terms.quantity` is the new total, filled shares included."""

    def __init__(
        self, order_id: int, cl_ord_id: str, terms: Terms, legitimate_error: bool = False
    ) -> None:
        self.order_id = order_id
        self.cl_ord_id = cl_ord_id
        self.terms = terms
        self.legitimate_error = legitimate_error


@mypyc_attr(acyclic=True)
class AwayQuote(Command):
    """Replaces one away market's protected quote. An empty side has price 0 and size 0."""

    def __init__(self, market: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        self.market = market
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size

    def __eq__(self, other: object) -> bool:
        """As for any value, but fast, since every simulated quote is compared with the last."""
        if not isinstance(other, AwayQuote) or self.bid != other.bid or self.ask != other.ask:
            return False
        same_sizes = self.bid_size == other.bid_size and self.ask_size == other.ask_size
        return same_sizes and self.market == other.market

    def __hash__(self) -> int:
        return hash((self.market, self.bid, self.bid_size, self.ask, self.ask_size))


class RoutedFill(Value):
    """A trade that a route made on another venue, which has printed it."""

    def __init__(self, trade_id: int, quantity: int, price: int) -> None:
        self.trade_id = trade_id
        self.quantity = quantity
        self.price = price


class RouteReturn(Command):
    """The one answer to a Routed event, with that market's quote as the route left it.

    Another venue's answer has `fills` in place of a price, and its quote has come in a RouteSeen.
    """

    def __init__(
        self, route_id: int, filled: int, price: int, quote: AwayQuote | None,
        fills: list[RoutedFill] | None = None,
    ) -> None:  # fmt: skip
        self.route_id = route_id
        self.filled = filled
        self.price = price
        self.quote = quote
        self.fills = fills


class RouteSeen(Command):
    """Another venue's quote as a route left it. The route's shares no longer count against it."""

    def __init__(self, route_id: int, quote: AwayQuote) -> None:
        self.route_id = route_id
        self.quote = quote


class TapeSale(Command):
    """A last sale that another venue has printed."""

    def __init__(self, price: int, quantity: int, market: str) -> None:
        self.price = price
        self.quantity = quantity
        self.market = market


class ListingStatus(Command):
    """What the venue that lists the symbol decides for the others."""

    def __init__(
        self, halt: str, lower_band: int, upper_band: int, short_sale_days: int, closing_price: int
    ) -> None:
        self.halt = halt
        self.lower_band = lower_band
        self.upper_band = upper_band
        self.short_sale_days = short_sale_days
        self.closing_price = closing_price


@mypyc_attr(acyclic=True)
class LastSale(Command):
    """A trade on another market. A `quantity` of 0 is a round lot.

    An odd lot, or one that is `volume_only`, counts as volume but sets no last sale.
    """

    def __init__(
        self, price: int, quantity: int = 0, market: str = OFF_EXCHANGE, volume_only: bool = False,
        auction: bool = False,
    ) -> None:  # fmt: skip
        self.price = price
        self.quantity = quantity
        self.market = market
        self.volume_only = volume_only
        self.auction = auction


class StartDay(Command):
    """Begins a trading day, at whatever point of it the clock stands. 0 and 0: always open."""

    def __init__(self, open_ns: int, close_ns: int) -> None:
        self.open_ns = open_ns
        self.close_ns = close_ns


class PlanAuction(Command):
    """Today's open or close will run at this time, and the DMM will bring it to this volume."""

    def __init__(self, auction: str, time_ns: int, shares: int) -> None:
        self.auction = auction
        self.time_ns = time_ns
        self.shares = shares


class Wake(Command):
    """The clock has reached `Engine.wake_ns`."""


class Halt(Command):
    def __init__(self, condition: str = HALT_NEWS_PENDING, until_ns: int = 0) -> None:
        self.condition = condition
        self.until_ns = until_ns  # 0: until Resume


class Resume(Command):
    pass


class SetBands(Command):
    """Limit Up-Limit Down bands. 0 and 0 gives them back to the symbol's tier, if it has one."""

    def __init__(self, lower: int, upper: int) -> None:
        self.lower = lower
        self.upper = upper


class SetShortSaleTest(Command):
    def __init__(self, active: bool) -> None:
        self.active = active


class SuspendExecution(Command):
    """Stops or restarts automatic execution, where the rulebook provides for that."""

    def __init__(self, suspended: bool) -> None:
        self.suspended = suspended


class CorporateAction(Command):
    """Takes effect at the next StartDay. A 2:1 split has 2 new shares for 1 old."""

    def __init__(
        self,
        cash_dividend: int = 0,
        rights_value: int = 0,
        new_shares: int = 1,
        old_shares: int = 1,
    ) -> None:
        self.cash_dividend = cash_dividend
        self.rights_value = rights_value
        self.new_shares = new_shares
        self.old_shares = old_shares
