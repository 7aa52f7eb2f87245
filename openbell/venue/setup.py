"""What a sequencer is built from, and the parts that it tells of what happens."""

from typing import Protocol

from msgspec import Struct

from exchange.commands import Security
from exchange.events import Event
from gateway.dialects.dialect import Amendment
from gateway.orders import Reports, Ticket
from marketdata.away.settings import AwaySettings
from marketdata.participants.settings import BackgroundSettings


class Setup(Struct, frozen=True, kw_only=True):
    """With the inputs, these settle all that a run does."""

    rulebook: str = "nyse"
    amendments_off: tuple[str, ...] = ()
    securities: tuple[Security, ...] = ()
    seed: int = 1
    always_open: bool = False
    max_open_orders: int = 2_000_000
    away: AwaySettings
    crowd: BackgroundSettings


class Publisher(Protocol):
    def add_symbol(self, security: Security, now_ns: int) -> None: ...

    def start(self, now_ns: int) -> None: ...

    def publish(self, symbol: str, events: list[Event], now_ns: int) -> None: ...

    def cancel_trade(self, symbol: str, trade_id: int, shares: int, now_ns: int, /) -> None: ...

    def correct_trade(
        self, symbol: str, old_id: int, old: int, new_id: int, price: int, new: int, now_ns: int, /
    ) -> None: ...

    def correct_cross(
        self, symbol: str, cross_id: int, old: int, new: int, now: int, /
    ) -> None: ...

    def reset(self, now_ns: int, symbols: int, /) -> None: ...


class Sessions(Reports, Protocol):
    def amend_trade(self, ticket: Ticket, amendment: Amendment) -> None: ...

    def new_day(self) -> None: ...

    def reset(self) -> None: ...
