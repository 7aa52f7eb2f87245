"""All that can be said to an engine. `Engine.apply` takes one, with the venue time.

Journals store these tags and field positions: add to them, and never rename or reorder.
"""

from typing import Final

from msgspec import Struct

from openbell.model.terms import Owner, Terms

# Halt conditions, as the feed's Security Status message spells them.
HALT_NEWS_OUT: Final = "D"
HALT_NEWS_PENDING: Final = "P"
HALT_IMBALANCE: Final = "I"
HALT_LULD_PAUSE: Final = "M"
HALT_EQUIPMENT: Final = "X"
HALT_REGULATORY: Final = "C"
HALT_BREAKERS: Final = ("1", "2", "3")  # market-wide; level 3 lasts until the next StartDay


class Refused(Exception):
    """A command that makes no sense in the symbol's state. Nothing has changed."""


class Security(Struct, frozen=True):
    symbol: str
    previous_close: int
    round_lot: int = 100
    listed: bool = True
    etp: bool = False
    luld_tier: int = 0  # 1 or 2; 0: bands only where SetBands gives them


class Command(Struct, frozen=True, array_like=True, omit_defaults=True, tag=True, gc=False):
    pass


class NewOrder(Command, frozen=True):
    order_id: int
    owner: Owner
    terms: Terms


class Cancel(Command, frozen=True):
    """`ref` comes back in the answer. The venue's own cancels leave it empty and say why."""

    order_id: int
    ref: str = ""
    legitimate_error: bool = False
    why: str = ""
    code: int = 0


class Replace(Command, frozen=True):
    """`terms.quantity` is the new total, filled shares included."""

    order_id: int
    ref: str
    terms: Terms
    legitimate_error: bool = False


class AwayQuote(Command, frozen=True):
    """Replaces one away market's protected quote. An empty side has price 0 and size 0."""

    market: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class RouteReturn(Command, frozen=True):
    """The one answer to a Routed event, with that market's quote as the route left it."""

    route_id: int
    filled: int
    price: int
    quote: AwayQuote


class LastSale(Command, frozen=True):
    """A consolidated last sale from another market."""

    price: int


class StartDay(Command, frozen=True):
    """Begins a trading day, at whatever point of it the clock stands. 0 and 0: always open."""

    open_ns: int
    close_ns: int


class Wake(Command, frozen=True):
    """The clock has reached `Engine.wake_ns`."""


class Halt(Command, frozen=True):
    condition: str = HALT_NEWS_PENDING
    until_ns: int = 0  # 0: until Resume


class Resume(Command, frozen=True):
    pass


class SetBands(Command, frozen=True):
    """Limit Up-Limit Down bands. 0 and 0 gives them back to the symbol's tier, if it has one."""

    lower: int
    upper: int


class SetShortSaleTest(Command, frozen=True):
    active: bool


class SuspendExecution(Command, frozen=True):
    """Stops or restarts automatic execution: Rule 1000(a)(ii)."""

    suspended: bool


class CorporateAction(Command, frozen=True):
    """Takes effect at the next StartDay. A 2:1 split has 2 new shares for 1 old."""

    cash_dividend: int = 0
    rights_value: int = 0
    new_shares: int = 1
    old_shares: int = 1


AnyCommand = (
    NewOrder
    | Cancel
    | Replace
    | AwayQuote
    | RouteReturn
    | LastSale
    | StartDay
    | Wake
    | Halt
    | Resume
    | SetBands
    | SetShortSaleTest
    | SuspendExecution
    | CorporateAction
)
