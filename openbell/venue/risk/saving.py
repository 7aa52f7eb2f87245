"""The risk controls' state as plain data. Open values are left out: the open orders give them."""

from dataclasses import dataclass

from openbell.venue.risk.limits import EntityLimits, Limits


@dataclass(frozen=True)
class Alert:
    """The value that a credit limit counts has passed `percent` of it."""

    time_ns: int
    counts: str
    percent: int
    value: int
    dollars: int
    action: str  # what the breach did, at 100 percent


@dataclass
class SavedEntity:
    """Its last four lists hold only what is new since it was last saved, unless all is saved."""

    mpid: str
    sub_id: str
    limits: Limits | None  # only when all is saved
    since_ns: int
    since_trade_id: int
    executed: int
    executed_auction: int
    killed: bool
    self_blocked: bool
    awaits: list[str]
    alerted: list[int]
    alerts: list[Alert]
    arrivals: list[int]
    order_times: list[int]
    order_keys: list[str]


@dataclass
class SavedRisk:
    """With `whole`, it takes the place of all before it. Otherwise it is what a batch changed."""

    entities: list[SavedEntity]
    market_prices: dict[int, int]  # by OrderID, for the open orders that have no price
    whole: bool = False
    configured: tuple[EntityLimits, ...] = ()
    configured_volumes: dict[str, int] | None = None
    volumes: dict[str, int] | None = None
