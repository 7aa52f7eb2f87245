"""What the control API answers. Prices are Decimals, and an absent price is None."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

__all__ = [
    "AwayQuote",
    "Bands",
    "Bar",
    "Book",
    "Clock",
    "CreditUsage",
    "Fault",
    "FillReach",
    "FilledOrder",
    "FirmRisk",
    "Imbalance",
    "Indication",
    "Ladder",
    "Level",
    "LiveMarket",
    "LoggedMessage",
    "OrderDetail",
    "OrderSummary",
    "Prices",
    "Print",
    "Queue",
    "Quote",
    "RefusedLogon",
    "RequestReject",
    "RiskAlert",
    "Rung",
    "SessionDetail",
    "SessionInfo",
    "SessionReject",
    "Slice",
    "Step",
    "Stress",
    "SymbolInfo",
    "Trade",
    "VenueInfo",
]


@dataclass(frozen=True)
class Clock:
    time: datetime
    mode: str
    speed: float
    always_open: bool
    step_ms: int | None = None  # in lockstep
    waiting_for: tuple[str, ...] = ()  # lockstep sessions that are not logged on, or owe an answer
    moving_to: datetime | None = None  # while a move is under way
    progress: float | None = None  # of that move, from 0 to 1
    behind_s: float = 0  # how far a real-time clock has fallen behind


@dataclass(frozen=True)
class VenueInfo:
    version: str
    rulebook: str
    amendments_off: list[str]
    mic: str
    comp_id: str
    seed: int
    roles: list[str]
    ports: dict[str, int]
    clock: Clock
    amendments_on: list[str] = field(default_factory=list, kw_only=True)
    auctions: str | None = field(default=None, kw_only=True)  # who runs them: dmm or exchange
    inspecting: bool = field(default=False, kw_only=True)  # it is `openbell inspect`
    venues: list[str] = field(default_factory=list, kw_only=True)  # every MIC, the first first


@dataclass(frozen=True)
class Prices:
    bid: Decimal | None
    ask: Decimal | None


@dataclass(frozen=True)
class Quote(Prices):
    bid_size: int
    ask_size: int


@dataclass(frozen=True)
class AwayQuote(Quote):
    mic: str
    firm: bool = field(default=True, kw_only=True)  # False: an order routed to it comes back


@dataclass(frozen=True)
class Bands:
    lower: Decimal | None
    upper: Decimal | None
    limit_state: bool


@dataclass(frozen=True)
class Imbalance:
    auction: str
    auction_time: datetime | None
    reference_price: Decimal | None
    paired: int
    imbalance: int
    side: str | None
    book_clearing_price: Decimal | None
    auction_clearing_price: Decimal | None
    unpaired: int
    unpaired_side: str | None
    frozen: bool
    # From the freeze on, if the imbalance was then a regulatory one. The other side may offset it.
    regulatory_side: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Indication:
    auction: str
    time: datetime
    low: Decimal
    high: Decimal


@dataclass(frozen=True)
class SymbolInfo:
    symbol: str
    state: str
    phase: str
    halt: str | None
    bbo: Quote
    pbbo: Quote
    away: list[AwayQuote]
    last_sale: Decimal | None
    previous_close: Decimal | None
    volume: int
    luld: Bands | None
    short_sale_restriction: bool
    imbalance: Imbalance | None
    round_lot: int
    listed: bool
    etp: bool
    luld_tier: int
    leverage: float = field(default=1.0, kw_only=True)
    # Of today's consolidated tape. `volume` is this venue's alone.
    tape_volume: int = field(default=0, kw_only=True)
    vwap: Decimal | None = field(default=None, kw_only=True)
    closing_volume: int = field(default=0, kw_only=True)
    index: str | None = field(default=None, kw_only=True)
    tick: Decimal = field(default=Decimal("0.01"), kw_only=True)  # from $1.00 up
    indication: Indication | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Level:
    price: Decimal
    displayed: int


@dataclass(frozen=True)
class Book(SymbolInfo):
    bids: list[Level]
    asks: list[Level]


@dataclass(frozen=True)
class Slice:
    order_id: int
    feed_id: int | None
    quantity: int
    working_price: Decimal | None
    display_price: Decimal | None
    category: str
    participant: str
    setter: bool


@dataclass(frozen=True)
class Rung:
    price: Decimal | None
    displayed: int
    hidden: int
    queue: list[Slice]
    wheels: dict[str, list[str]]


@dataclass(frozen=True)
class Ladder(SymbolInfo):
    bids: list[Rung]
    asks: list[Rung]


@dataclass(frozen=True)
class OrderSummary:
    order_id: int
    cl_ord_id: str
    session: str
    mpid: str
    role: str
    symbol: str
    side: str
    quantity: int
    price: Decimal | None
    instructions: list[str]
    status: str
    leaves: int
    filled: int
    average_price: Decimal | None
    time: datetime | None
    venue: str = field(default="", kw_only=True)  # the MIC of the one that it was sent to
    first_cl_ord_id: str = field(default="", kw_only=True)  # before any cancel or replace
    terms: dict[str, int | str | list[str]] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class Step:
    time: datetime
    event: str
    rule: str | None
    text: str
    pbbo: Prices | None
    quantity: int | None
    price: Decimal | None


@dataclass(frozen=True)
class Queue:
    category: str
    participant: str
    setter: bool
    shares_at_better_prices: int
    shares_in_better_categories: int
    orders_ahead: int
    shares_ahead: int
    wheel: list[str]


@dataclass(frozen=True)
class OrderDetail(OrderSummary):
    order_type: str | None
    working_price: Decimal | None
    display_price: Decimal | None
    displayed: int
    reserve: int
    routed: int
    children: list[Slice]
    queue: Queue | None
    summary: str
    standing: str
    history: list[Step]

    def explanation(self) -> str:
        """The order's life as `openbell explain` prints it."""
        lines = [self.summary]
        day = None
        for step in self.history:
            if step.time.date() != day:
                day = step.time.date()
                lines.append(f"{day}, New York time")
            notes = [f"Rule {step.rule}"] if step.rule else []
            if step.pbbo is not None:
                notes.append(f"PBBO {step.pbbo.bid or 'none'} x {step.pbbo.ask or 'none'}")
            aside = f" [{'; '.join(notes)}]" if notes else ""
            lines.append(f"  {step.time:%H:%M:%S.%f}  {step.text}{aside}")
        lines.append(self.standing)
        # A ClOrdID is the client's text, and must not drive a terminal.
        return "\n".join(line if line.isprintable() else ascii(line)[1:-1] for line in lines)


@dataclass(frozen=True)
class Trade:
    trade_id: int
    time: datetime
    symbol: str
    price: Decimal
    quantity: int
    buy_order_id: int
    sell_order_id: int
    auction: str | None
    status: str  # good, busted or corrected
    cross_id: int | None = None  # of an auction: the ID of its one print
    venue: str = ""


@dataclass(frozen=True)
class Print:
    """A trade on any market, as the consolidated tape has it."""

    id: int
    time: datetime
    price: Decimal
    quantity: int
    market: str
    auction: bool
    busted: bool
    volume_only: bool


@dataclass(frozen=True)
class Bar:
    """The prints that stand, in the interval that starts at `time`."""

    time: datetime
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: int
    vwap: Decimal


@dataclass(frozen=True)
class Fault:
    """A field that its kind does not take, or that was not given, is None."""

    fault_id: int
    kind: str
    session: str | None
    symbol: str | None
    channel: str | None
    line: str | None
    after: int
    count: int | None  # None: it has no end
    rate: float
    seed: int
    text: str | None
    code: int | None
    quantity: int | None
    price: Decimal | None
    delay_ms: int | None
    duration_ms: int | None
    gap: int | None
    poss_dup: bool | None
    per_second: int | None
    seen: int  # occasions so far
    struck: int
    spent: bool  # it has struck `count` times
    in_force: bool = False  # it is holding, delaying, silencing or throttling now


@dataclass(frozen=True)
class FillReach:
    """What a forced fill trades: with the order, and with those that rank ahead of it."""

    shares: int
    other_orders: int
    other_shares: int


@dataclass(frozen=True)
class FilledOrder(OrderDetail):
    forced_fill: FillReach | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class SessionInfo:
    comp_id: str
    mpid: str
    role: str
    dialect: str
    fix_version: str
    configured: bool
    drop_copy_of: list[str]
    logged_on: bool
    peer: str | None
    heartbeat_s: int | None
    next_inbound: int
    next_outbound: int
    messages_in: int
    messages_out: int
    reject_count: int
    last_disconnect: str | None
    venues: list[str] = field(default_factory=list, kw_only=True)  # it logs on to the first
    target: str = field(default="", kw_only=True)  # the TargetCompID that it logs on with
    # By what was rejected: message (35=3 or 35=j), order, cancel and replace.
    reject_counts: dict[str, int] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class LoggedMessage:
    """`time` is the wall clock's. `direction` is in, out, or note: the gateway's own remark."""

    time: datetime
    direction: str
    text: str


@dataclass(frozen=True)
class SessionReject:
    time: datetime
    ref_seq: int
    ref_type: str
    tag: int | None
    text: str


@dataclass(frozen=True)
class RequestReject:
    """`kind` is order, cancel or replace. `time` is the wall clock's."""

    time: datetime
    kind: str
    cl_ord_id: str
    order_id: int | None  # None: the request named no known order
    rule: str | None
    text: str


@dataclass(frozen=True)
class SessionDetail(SessionInfo):
    messages: list[LoggedMessage]
    rejects: list[SessionReject]
    request_rejects: list[RequestReject] = field(default_factory=list, kw_only=True)


@dataclass(frozen=True)
class CreditUsage:
    """One gross credit limit. It `counts` the open value, the executed, or `open_and_executed`."""

    counts: str
    limit: Decimal
    used: Decimal
    breach_action: str


@dataclass(frozen=True)
class RiskAlert:
    """Usage has passed 50, 75, 90 or 100 percent of a limit. Only the last has an `action`."""

    time: datetime
    counts: str
    percent: int
    limit: Decimal
    used: Decimal
    action: str | None


@dataclass(frozen=True)
class FirmRisk:
    """An MPID or a sub-ID. Its values are counted only while it has limits or a block."""

    mpid: str
    sub_id: str | None
    limits: dict[str, Any] | None = None  # the keys that would set them
    blocks: list[str] = field(default_factory=list)  # kill, credit, bulk_cancel
    awaits: list[str] = field(default_factory=list)  # whose approval a credit block still needs
    counted_since: datetime | None = None
    open: Decimal | None = None
    open_auction: Decimal | None = None
    executed: Decimal | None = None
    executed_auction: Decimal | None = None
    credit: list[CreditUsage] = field(default_factory=list)
    alerts: list[RiskAlert] = field(default_factory=list)
    rejects: int = 0  # since the venue started
    cancelled: int | None = None  # in the kill switch's answer: how many orders it cancelled
    cancelling: int | None = None  # and how many more will go once their routed shares are back


@dataclass(frozen=True)
class RefusedLogon:
    time: datetime
    peer: str
    comp_id: str
    reason: str
    attempts: int = 1  # with the client's earlier ones for this reason that are no longer listed


@dataclass(frozen=True)
class Stress:
    """It has a `move` of the price, as a return, or a `factor`."""

    kind: str
    start: datetime
    end: datetime
    move: float | None
    factor: float | None


@dataclass(frozen=True)
class LiveMarket:
    """`value` is the midpoint as it would be without users, who have moved it by `impact`."""

    symbol: str
    daily_volume: int
    volatility: float
    spread: Decimal
    value: Decimal
    impact: Decimal
    stresses: list[Stress]
