"""[venue], [clock] and [[symbols]]."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from exchange.commands import Security
from openbell.config.base import CompId, FilePath, Price, Section, Symbol


class VenueConfig(Section):
    rulebook: Literal["nyse", "nyse-national", "nyse-2015"] = "nyse"
    comp_id: CompId = "XNYS"
    seed: int = 1
    data_dir: FilePath | None = None
    amendments_off: tuple[str, ...] = ()
    fsync: bool = False
    max_open_orders: Annotated[int, Field(ge=1)] = 1_000_000
    snapshot_every: Annotated[int, Field(ge=1)] = 100_000


class ClockConfig(Section):
    mode: Literal["realtime", "accelerated", "manual"] = "realtime"
    speed: Annotated[float, Field(gt=0, le=1_000_000)] = 60
    start: datetime | None = None  # New York time, unless it carries an offset
    always_open: bool = False


class SymbolConfig(Section):
    symbol: Symbol
    previous_close: Price
    round_lot: Annotated[int, Field(ge=1, le=100)] = 100
    listed: bool = True
    etp: bool = False
    luld_tier: Annotated[int, Field(ge=0, le=2)] = 0

    def security(self) -> Security:
        return Security(
            self.symbol, self.previous_close, self.round_lot, self.listed, self.etp, self.luld_tier
        )
