"""All that can be said to the venue, beside a client's requests."""

from typing import Final

from msgspec import Struct

from exchange.commands import (
    AwayQuote,
    CorporateAction,
    Halt,
    LastSale,
    PlanAuction,
    Resume,
    Security,
    SetBands,
    SetShortSaleTest,
    SuspendExecution,
)
from marketdata.away.saving import Stress
from marketdata.away.settings import Market
from openbell.venue.requests import AnyRequest
from openbell.venue.risk.limits import EntityLimits, Limits

# A session whose name starts with this has no FIX connection, and gets no reports.
INTERNAL: Final = "@"
BACKGROUND: Final = "@background"
BUILT_IN_DMM: Final = "@built-in dmm"  # The space keeps it apart from a scenario's participants.
ROUTES: Final = "@routed here"  # the IOC ISOs that one venue sends another

Instruction = (
    Halt
    | Resume
    | SetBands
    | SetShortSaleTest
    | SuspendExecution
    | CorporateAction
    | LastSale
    | PlanAuction
)


class Control(Struct, frozen=True, tag=True, gc=False):
    pass


class Begin(Control, frozen=True):
    """A run's first input: the configured symbols are listed, with the clock at `start_ns`."""

    start_ns: int


class Reset(Control, frozen=True):
    """All as at the start, but that no ID repeats. The venue fills in `start_ns`."""

    start_ns: int = 0


class AddSymbol(Control, frozen=True):
    security: Security


class Instruct(Control, frozen=True):
    symbol: str
    command: Instruction
    venue: str = ""


class SetQuote(Control, frozen=True):
    """An order routed to a quote that is not `firm` comes back unfilled."""

    symbol: str
    quote: AwayQuote
    firm: bool = True


class SetStresses(Control, frozen=True):
    """More stresses of the live market in one symbol or, with `replace`, the only ones."""

    symbol: str
    stresses: tuple[Stress, ...]
    replace: bool = False


class SetRouting(Control, frozen=True):
    """How the away markets answer routes from here on, after a restart with other settings."""

    latency_ns: int
    markets: dict[str, Market]


class MoveClock(Control, frozen=True):
    to_ns: int


class TripBreaker(Control, frozen=True):
    """The S&P 500 has fallen by 7% (level 1), 13% (2) or 20% (3)."""

    level: int


class CancelOrder(Control, frozen=True):
    """The venue cancels an order that nobody asked it to."""

    order_id: int
    why: str = "cancelled by the exchange"


class CancelMore(Control, frozen=True):
    """The next step of a large mass cancel. After the `last`, none is under way."""

    last: bool = False


class BustOrCorrect(Control, frozen=True):
    """A bust or, with a quantity and a price, a correction."""

    trade_id: int
    why: str = ""
    quantity: int = 0
    price: int = 0


class RiskInput(Control, frozen=True):
    """A setting or an action of the risk controls. An empty `sub_id` is the whole MPID."""


class ConfigureRisk(RiskInput, frozen=True):
    """What the configuration sets, at each start that finds it changed."""

    entities: tuple[EntityLimits, ...]
    volumes: dict[str, int]


class SetLimits(RiskInput, frozen=True):
    mpid: str
    sub_id: str
    limits: Limits | None


class KillSwitch(RiskInput, frozen=True):
    mpid: str
    sub_id: str
    blocks: bool | None  # None leaves the block as it is
    cancels_auction_orders: bool = False
    cancels_others: bool = False


class Reinstate(RiskInput, frozen=True):
    """The entering or the clearing firm approves the end of a credit block."""

    mpid: str
    sub_id: str
    by: str


class SetAverageVolume(RiskInput, frozen=True):
    symbol: str
    shares: int


AnyInput = AnyRequest | Control
