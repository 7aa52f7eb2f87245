"""What a sequencer is built from, and the parts that it tells of what happens."""

from typing import Protocol

from msgspec import Struct

from exchange.commands import Security
from exchange.events import Event
from gateway.orders import Reports
from marketdata.away.settings import AwaySettings
from marketdata.participants.settings import CrowdSettings


class Setup(Struct, frozen=True, kw_only=True):
    """With the inputs, these settle all that a run does."""

    rulebook: str = "nyse"
    amendments_off: tuple[str, ...] = ()
    securities: tuple[Security, ...] = ()
    seed: int = 1
    always_open: bool = False
    max_open_orders: int = 2_000_000
    away: AwaySettings
    crowd: CrowdSettings


class Publisher(Protocol):
    def add_symbol(self, security: Security, now_ns: int) -> None: ...

    def start(self, now_ns: int) -> None: ...

    def publish(self, symbol: str, events: list[Event], now_ns: int) -> None: ...

    def reset(self, now_ns: int, symbols: int, /) -> None: ...


class Sessions(Reports, Protocol):
    def new_day(self) -> None: ...

    def reset(self) -> None: ...
