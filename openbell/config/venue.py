"""[venue], [clock] and [[symbols]]."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from exchange.book.rulebook import Rulebook
from exchange.commands import Security
from exchange.rules import rulebook_for
from openbell.config.base import (
    ClosingVolume,
    CompId,
    FilePath,
    IndexName,
    Leverage,
    LuldTier,
    Mic,
    Price,
    RoundLot,
    RulebookName,
    Section,
    Symbol,
)
from openbell.config.dates import is_time_of_day, iso_time
from openbell.model.times import parse_time


class VenueRules(Section):
    """What [venue] and each of [[venues]] have."""

    rulebook: RulebookName = "nyse"
    amendments_off: tuple[str, ...] = ()
    amendments_on: tuple[str, ...] = ()
    quote_delay_us: Annotated[int, Field(ge=0, le=60_000_000)] = 0

    @field_validator("amendments_off")
    @classmethod
    def _rulebook_has_them(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if names and "rulebook" in info.data:
            rulebook_for(info.data["rulebook"], names)
        return names

    @field_validator("amendments_on")
    @classmethod
    def _they_are_pending(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if names and "rulebook" in info.data:
            rulebook_for(info.data["rulebook"], (), names)
        return names


class VenueConfig(VenueRules):
    mic: Mic | None = None  # None: the rulebook's own
    comp_id: CompId = "XNYS"
    seed: int = 1
    data_dir: FilePath | None = None
    auctions: Literal["dmm", "exchange"] | None = None  # see Config.auctions
    fsync: bool = False
    max_open_orders: Annotated[int, Field(ge=1)] = 2_000_000  # of one session
    snapshot_every: Annotated[int, Field(ge=100)] = 100_000  # journal entries
    keep_segments: Annotated[int, Field(ge=0)] = 0  # 0: all

    def own_mic(self) -> str:
        return self.mic or rulebook_for(self.rulebook).mic

    @model_validator(mode="before")
    @classmethod
    def _answers_to_its_mic(cls, given: Any) -> Any:
        has_mic = isinstance(given, dict) and isinstance(given.get("mic"), str)
        return {"comp_id": given["mic"]} | given if has_mic else given

    @field_validator("auctions")
    @classmethod
    def _rulebook_holds_them(cls, who: str | None, info: ValidationInfo) -> str | None:
        name = info.data.get("rulebook")
        if who and name and not rulebook_for(name).lists_securities:
            raise ValueError(f"{name} lists no securities, so it holds no auctions")
        return who

    def rules(self) -> Rulebook:
        return rulebook_for(self.rulebook, self.amendments_off, self.amendments_on)


class ClockConfig(Section):
    mode: Literal["realtime", "accelerated", "manual", "lockstep"] = "realtime"
    speed: Annotated[float, Field(gt=0, le=1_000_000)] = 60
    step_ms: Annotated[int, Field(ge=1, le=3_600_000)] = 100
    start: datetime | None = None  # New York time, unless it carries an offset
    always_open: bool = False

    @field_validator("start", mode="before")
    @classmethod
    def _is_on_the_calendar(cls, value: object) -> datetime | None:
        if value is None:
            return None
        text = value.isoformat() if isinstance(value, date) else value
        text = str(text) if isinstance(text, int) and len(str(text)) == 8 else text
        if not isinstance(text, str) or is_time_of_day(text) or not re.search(r"\d", text):
            given = f"{text!r:.60} " if isinstance(text, str) else ""
            raise ValueError(f'{given}should be a date and time such as "2026-03-02T11:00:00"')
        text = iso_time(text)
        parse_time(text, 0)
        return datetime.fromisoformat(text)


class SymbolConfig(Section):
    symbol: Symbol
    previous_close: Price
    round_lot: RoundLot | None = None  # None: as the rulebook has it
    listed: bool = True
    etp: bool = False
    luld_tier: LuldTier = 0
    leverage: Leverage = 1.0
    closing_volume: ClosingVolume = 0
    index: IndexName | None = None
    average_spread: Price | None = None
    adv: Annotated[int, Field(ge=0, le=10**12)] | None = None  # for the risk controls alone

    @field_validator("leverage")
    @classmethod
    def _is_of_an_etp(cls, leverage: float, info: ValidationInfo) -> float:
        if leverage != 1 and not info.data.get("etp"):
            raise ValueError("needs etp = true")
        return leverage

    def security(self) -> Security:
        return Security(
            self.symbol, self.previous_close, self.round_lot or 100, self.listed, self.etp,
            self.luld_tier, 0 if self.leverage == 1 else round(self.leverage * 100),
            self.closing_volume, self.index or "", self.round_lot is None, self.average_spread or 0,
        )  # fmt: skip
