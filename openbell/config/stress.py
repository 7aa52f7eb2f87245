"""[[away.stresses]], and the body of the API's call that starts one."""

from datetime import datetime, time
from typing import Annotated, Final, Literal, Self

from pydantic import Field, field_validator, model_validator

from marketdata.away import settings
from marketdata.away.settings import StressSetting
from openbell.config.base import Section, Symbol
from openbell.config.dates import iso_time
from openbell.model.durations import SECOND
from openbell.model.times import parse_time

MOST_SET: Final = 100  # in a configuration, and for one symbol at a time

# Each kind's default size and its default duration in seconds.
_MOVES: Final = {
    settings.TREND: (0.02, 3600),
    settings.JUMP: (0.05, 0),
    settings.FLASH_CRASH: (-0.15, 300),
}
_FACTORS: Final = {
    settings.VOLATILITY: (3.0, 600),
    settings.VOLUME: (3.0, 600),
    settings.SPREAD: (3.0, 600),
}


class StressTerms(Section):
    kind: Literal["trend", "jump", "flash_crash", "volatility", "volume", "spread"]
    move: Annotated[float, Field(ge=-0.95, le=10)] | None = None
    factor: Annotated[float, Field(ge=0.1, le=20)] | None = None
    duration_s: Annotated[float, Field(ge=1, le=86_400)] | None = None

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        takes, other = ("move", "factor") if self.kind in _MOVES else ("factor", "move")
        if getattr(self, other) is not None:
            raise ValueError(f'the kind "{self.kind}" takes a {takes}, and no {other}')
        if self.kind == settings.JUMP and self.duration_s is not None:
            raise ValueError("a jump has no duration_s; for a slower move, use a trend")
        return self

    def size(self) -> float:
        given = self.move if self.kind in _MOVES else self.factor
        return (_MOVES | _FACTORS)[self.kind][0] if given is None else float(given)

    def duration_ns(self) -> int:
        return round((self.duration_s or (_MOVES | _FACTORS)[self.kind][1]) * SECOND)


class StressConfig(StressTerms):
    at: Annotated[str, Field(max_length=64)]
    symbol: Symbol | None = None

    @field_validator("at", mode="before")
    @classmethod
    def _is_a_time(cls, value: object) -> object:
        text = value.isoformat() if isinstance(value, datetime | time) else value
        if isinstance(text, str):
            text = text if ":" in text[:3] else iso_time(text)
            parse_time(text, 86_400 * 365 * 2 * SECOND)  # any day in winter
        return text

    def setting(self) -> StressSetting:
        return StressSetting(self.kind, self.symbol or "", self.at, self.duration_ns(), self.size())
