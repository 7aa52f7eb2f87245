"""What the matcher is told, and what it answers. Prices are in cents."""

from collections import Counter
from dataclasses import dataclass, field, fields
from typing import NamedTuple

NYSE, NATIONAL, NYSE_2015 = "nyse", "nyse-national", "nyse-2015"
NYSE_2026, NATIONAL_2026 = "nyse-2026", "nyse-national-2026"
HERE = "here"


class Command:
    def __repr__(self):
        """The call that makes this command, so that a failure can be pasted into a test."""
        words = []
        for each in fields(self):
            value = getattr(self, each.name)
            if not each.kw_only:
                words.append(repr(value))
            elif value != each.default:
                words.append(f"{each.name}={value!r}")
        return f"{type(self).__name__}({', '.join(words)})".replace("'", '"')


def optional(default):
    return field(default=default, kw_only=True)


@dataclass(frozen=True, repr=False)
class Enter(Command):
    """Each trader is a firm of its own: "member1", "member2", "broker1", "broker2" or "dmm"."""

    name: str
    trader: str
    side: str  # "buy" or "sell"
    shares: int
    limit: int
    kind: str = optional("limit")
    display: int = optional(0)  # the display size of a Reserve Order
    stp: str = optional("")  # "N", "O", "D" or "C"
    minimum: int = optional(0)  # the minimum trade size of an IOC order
    mark: str = optional("")  # "remove" for Non-Display Remove, or "cancel" in place of repricing
    client: str = optional("")  # its ClientID


@dataclass(frozen=True, repr=False)
class Cancel(Command):
    name: str


@dataclass(frozen=True, repr=False)
class Replace(Command):
    """As in FIX, `shares` includes those that have been filled."""

    name: str
    shares: int
    limit: int


@dataclass(frozen=True, repr=False)
class Quote(Command):
    """An away market's quote. One that is not firm returns routed shares, and then vanishes."""

    market: str
    bid: int | None
    offer: int | None
    size: int = optional(200)
    firm: bool = optional(True)


class OpenOrder(NamedTuple):
    leaves: int
    displayed: int
    working_price: float | None
    display_price: int | None


@dataclass
class Outcome:
    """All that one command did, once its routes have been answered."""

    fills: Counter = field(default_factory=Counter)  # shares by order, price and market
    routes: Counter = field(default_factory=Counter)  # the same
    cancelled: Counter = field(default_factory=Counter)  # shares by order
    rejected: Counter = field(default_factory=Counter)
    open_orders: dict = field(default_factory=dict)
