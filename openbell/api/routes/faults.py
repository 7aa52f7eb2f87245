"""Forced faults: arm them for what is to come, or aim one at a named order or trade."""

from typing import Annotated, Any, Literal, Self

from fastapi import APIRouter
from msgspec.structs import asdict
from pydantic import Field, model_validator

from exchange.commands import Refused
from marketdata.feed.settings import ChannelSettings
from openbell.api import views
from openbell.api.deps import ChosenVenue, ConfigDep, VenueDep
from openbell.api.models import MOST_SHARES, Body, Id, Shares, example
from openbell.client import answers
from openbell.config import Config
from openbell.config.base import CompId, Price, Symbol, matching
from openbell.facade import Venue
from openbell.faults.kinds import CORRECT_TRADE, FEED_KINDS, KINDS, SESSION_KINDS, TIMING, Fault
from openbell.venue.errors import NotFound
from openbell.venue.inputs import INTERNAL, BustOrCorrect

router = APIRouter(tags=["Faults"])

LONGEST_MS = 3_600_000

Text = Annotated[str, matching(r"[ -~]{1,200}", "1 to 200 printable ASCII characters")]
Positive = Annotated[int, Field(ge=1, le=MOST_SHARES)]
Milliseconds = Annotated[int, Field(ge=1, le=LONGEST_MS)]


class NewFault(Body):
    """It lets `after` occasions pass, then strikes each with the chance `rate`, `count` times.

    Without a `rate` it strikes once, and with one it goes on until it is removed.
    """

    model_config = example(kind="reject_order", session="BROKER1")

    kind: Annotated[str, Field(json_schema_extra={"enum": [*KINDS]})]
    session: CompId | None = None
    symbol: Symbol | None = None
    channel: Literal["integrated", "bbo", "summary", "cqs", "cts"] | None = None
    line: Literal["A", "B", "tcp"] | None = None
    after: Annotated[int, Field(ge=0, le=MOST_SHARES)] = 0
    count: Positive | None = None
    rate: Annotated[float, Field(gt=0, le=1)] | None = None
    seed: Id | None = None
    text: Text | None = None
    code: Annotated[int, Field(ge=1, le=999)] | None = None
    quantity: Positive | None = None
    price: Price | None = None
    delay_ms: Milliseconds | None = None
    duration_ms: Milliseconds | None = None
    gap: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    poss_dup: bool | None = None
    per_second: Annotated[int, Field(ge=1, le=1_000_000)] | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        kind = KINDS.get(self.kind)
        if kind is None:
            raise ValueError(f"kind: {self.kind!a:.40} is no fault; allowed: {', '.join(KINDS)}")
        allowed = (*kind.required, *kind.optional, *TIMING)
        for name, value in self:
            if value is None and name in kind.required:
                raise ValueError(f"{name}: is required for {self.kind}")
            if value is not None and name not in ("kind", *allowed):
                raise ValueError(f"{name}: {self.kind} takes only {', '.join(allowed)}")
        if self.kind == CORRECT_TRADE and not (self.quantity or self.price):
            raise ValueError(f"{self.kind} needs `quantity`, `price` or both")
        return self

    def fault(self) -> Fault:
        fault = Fault(**{name: value for name, value in self if value is not None})
        if self.rate is not None and self.count is None:
            fault.count = 0
        if self.kind in FEED_KINDS:
            fault.channel = self.channel or "integrated"
        return fault


class Fill(Body):
    model_config = example(quantity=100)

    quantity: Positive | None = None
    max_other_orders: Shares | None = None


class Bust(Body):
    text: Text | None = None


class Correction(Bust):
    model_config = example(price="10.01")

    quantity: Positive | None = None
    price: Price | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.quantity is None and self.price is None:
            raise ValueError("give `quantity`, `price` or both")
        return self


@router.post("/faults", status_code=201)
async def add_fault(body: NewFault, venue: VenueDep, config: ConfigDep) -> answers.Fault:
    """Arm a fault."""
    return _shown(arm(body, venue, config), venue)


@router.get("/faults")
async def list_faults(venue: VenueDep) -> list[answers.Fault]:
    """Oldest first, with how often each has struck."""
    return [_shown(fault, venue) for fault in venue.faults.all]


@router.delete("/faults")
async def clear_faults(venue: VenueDep) -> list[answers.Fault]:
    """End every fault, and release what they hold."""
    with venue.batch():
        return [_shown(fault, venue) for fault in venue.faults.clear()]


@router.get("/faults/{fault_id}")
async def get_fault(fault_id: Id, venue: VenueDep) -> answers.Fault:
    """One fault, with how often it has struck."""
    return _shown(venue.faults.find(fault_id), venue)


@router.delete("/faults/{fault_id}")
async def remove_fault(fault_id: Id, venue: VenueDep) -> answers.Fault:
    """End a fault, and release what it holds."""
    with venue.batch():
        return _shown(venue.faults.remove(fault_id), venue)


@router.get("/orders/{order_id}/fill")
async def plan_fill(
    order_id: Id, venue: ChosenVenue, quantity: Positive | None = None
) -> answers.FillReach:
    """What a forced fill would trade now, or why it would be refused. It changes nothing."""
    return answers.FillReach(*venue.plan_fill(order_id, quantity or 0))


@router.post("/orders/{order_id}/fill")
async def fill_order(
    order_id: Id, venue: ChosenVenue, body: Fill | None = None
) -> answers.FilledOrder:
    """Trade against a resting order, in full or for `quantity`. Orders ahead of it fill first.

    If no share would fill, or more than `max_other_orders` would fill first, nothing is traded.
    """
    body = body or Fill()
    reach = venue.fill(order_id, body.quantity or 0, body.max_other_orders)
    order = views.order_detail(venue, venue.order(order_id))
    return answers.FilledOrder(**vars(order), forced_fill=answers.FillReach(*reach))


@router.post("/trades/{trade_id}/bust")
async def bust_trade(trade_id: Id, venue: VenueDep, body: Bust | None = None) -> answers.Trade:
    """Break one of today's trades, on FIX and the feed. Its shares do not go back on the book."""
    venue.execute(BustOrCorrect(trade_id, body.text or "" if body else ""))
    return views.trade(venue, venue.trade(trade_id))


@router.post("/trades/{trade_id}/correct")
async def correct_trade(trade_id: Id, body: Correction, venue: VenueDep) -> answers.Trade:
    """Change the price of one of today's trades, or lower its shares. It gets a new trade ID."""
    corrected = venue.correct(trade_id, body.quantity or 0, body.price or 0, body.text or "")
    return views.trade(venue, corrected)


@router.post("/feed/failover")
async def fail_over_feed(venue: ChosenVenue) -> dict[str, str]:
    """Act as if a backup publisher took over: every channel restarts at 1 and sends each book."""
    with venue.batch():
        venue.feed.fail_over(venue.feed.read_clock())
    return {}


def arm(body: NewFault, venue: Venue, config: Config) -> Fault:
    """Raises Refused or NotFound."""
    fault = body.fault()
    _check_target(fault, venue, config)
    with venue.batch():
        return venue.faults.add(fault)


def _check_target(fault: Fault, venue: Venue, config: Config) -> None:
    """A fault that could never strike is a mistake in the test."""
    if fault.symbol:
        venue.engine(fault.symbol)
    session = fault.session
    if session.startswith(INTERNAL):
        if fault.kind in SESSION_KINDS:
            raise Refused(f"session {session} has no FIX connection")
    elif session and session not in venue.gateway.sessions and not config.fix.accept_unknown:
        raise NotFound(f"unknown session {session}")
    if fault.channel:
        channel = _channel_settings(fault.channel, venue, config)
        if fault.channel != "integrated" and not channel.used:
            raise Refused(f"the {fault.channel} channel is not configured")
        lines = {"A": channel.udp, "B": channel.udp_b, "tcp": channel.port is not None}
        if fault.line and not lines[fault.line]:
            raise Refused(f"the {fault.channel} channel has no line {fault.line}")


def _channel_settings(name: str, venue: Venue, config: Config) -> ChannelSettings:
    if name not in ("cqs", "cts"):
        own: ChannelSettings = getattr(venue.feed.settings, name)
        return own
    if config.sip is None:
        return ChannelSettings()
    sip = config.sip.settings(config.feed)
    return sip.quotes if name == "cqs" else sip.trades


def _shown(fault: Fault, venue: Venue) -> answers.Fault:
    kind = KINDS[fault.kind]
    own = ("kind", "fault_id", "seen", "struck", *kind.required, *kind.optional, *TIMING)
    kept = ("after", "seed", "seen", "struck", "poss_dup")  # for these, 0 is a value
    fields: dict[str, Any] = {
        name: value if name in own and (value or name in kept) else None
        for name, value in asdict(fault).items()
    }
    fields["price"] = views.price(fault.price)
    return answers.Fault(**fields, spent=fault.spent, in_force=venue.faults.is_in_force(fault))
