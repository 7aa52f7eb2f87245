"""[away]."""

import datetime
import re
from collections.abc import Collection
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from marketdata.away.settings import (
    USUAL_LAGS_NS,
    USUAL_SHARES,
    AwaySettings,
    Market,
    QuoteSettings,
)
from marketdata.quotes.options import Paths, ReadOptions
from marketdata.quotes.times import YEARS, find_zone
from openbell.config.base import Mic, Price, Section, Symbol, check_unique, read_path
from openbell.config.dates import read_date, read_limit
from openbell.config.stress import MOST_SET, StressConfig
from openbell.model.prices import PENNY

_USUAL = QuoteSettings()


def _known_zone(name: str) -> str:
    find_zone(name)
    return name


def _flag(value: object) -> bool | None:
    """An override is text, and its "true" is neither a path nor a market."""
    return {"true": True, "false": False}.get(str(value).lower())


def _paths(value: object, info: ValidationInfo) -> Paths:
    if isinstance(value, list | tuple) and value:
        return tuple(read_path(each, info) for each in value)
    return read_path(value, info)


def _flag_or_paths(value: object, info: ValidationInfo) -> bool | Paths:
    flag = _flag(value)
    return _paths(value, info) if flag is None else flag


def _flag_or_mic(value: object) -> object:
    flag = _flag(value)
    if flag is None and not (isinstance(value, str) and re.fullmatch("[A-Z0-9]{4}", value)):
        raise ValueError("should be true, false or a MIC, such as XNAS")
    return value if flag is None else flag


def _ns(milliseconds: float) -> int:
    return round(milliseconds * 1_000_000)


Rate = Annotated[float, Field(ge=0, le=1)]
Milliseconds = Annotated[float, Field(ge=0, le=86_400_000)]
Volatility = Annotated[float, Field(ge=0, le=1)]
DailyVolume = Annotated[int, Field(ge=1_000, le=2_000_000_000)]
Variation = Annotated[float, Field(ge=0, le=0.5)]
UpdateRate = Annotated[float, Field(ge=0.001, le=10_000)]
TradeRate = Annotated[float, Field(ge=0, le=10_000)]
Trades = Annotated[bool | Paths, BeforeValidator(_flag_or_paths)]
OwnBook = Annotated[bool | str, BeforeValidator(_flag_or_mic)]
FileDate = Annotated[
    datetime.date, Field(ge=datetime.date(YEARS[0], 1, 1), le=datetime.date(YEARS[-1], 12, 31))
]


class AwayMarketConfig(Section):
    mic: Mic
    lag_ms: Annotated[float, Field(ge=0, le=60_000)] = 0
    route_latency_ms: Milliseconds | None = None
    partial_fill_rate: Rate = 0
    fade_rate: Rate = 0
    share: Annotated[float, Field(ge=0.01, le=100)] | None = None

    @model_validator(mode="after")
    def _rates_fit(self) -> Self:
        if self.partial_fill_rate + self.fade_rate > 1:
            raise ValueError("partial_fill_rate and fade_rate should add up to 1 at most")
        return self

    def market(self) -> Market:
        latency = None if self.route_latency_ms is None else _ns(self.route_latency_ms)
        share = self.share or float(USUAL_SHARES.get(self.mic, Market().share))
        return Market(_ns(self.lag_ms), latency, self.partial_fill_rate, self.fade_rate, share)


class AwaySymbolConfig(Section):
    """One symbol's live or random quotes, where they differ from those of [away]."""

    symbol: Symbol
    spread: Price | None = None
    volatility: Volatility | None = None
    daily_volume: DailyVolume | None = None
    volume_variation: Variation | None = None
    updates_per_s: UpdateRate | None = None
    trades_per_s: TradeRate | None = None
    locked_rate: Rate | None = None
    crossed_rate: Rate | None = None
    one_sided_rate: Rate | None = None


class AwayConfig(Section):
    mode: Literal["manual", "live", "random", "replay"] = "manual"
    route_latency_ms: Milliseconds = 0
    ignore_venue: bool = False

    spread: Price | None = None
    volatility: Volatility | None = None
    daily_volume: DailyVolume | None = None
    volume_variation: Variation = _USUAL.volume_variation
    updates_per_s: UpdateRate = _USUAL.updates_per_s
    trades_per_s: TradeRate = _USUAL.trades_per_s
    locked_rate: Rate = 0
    crossed_rate: Rate = 0
    one_sided_rate: Rate = 0

    file: Annotated[Paths, BeforeValidator(_paths)] | None = None
    trades: Trades = False
    own_book: OwnBook = False
    ticker: Symbol | None = None
    sizes: Literal["shares", "lots"] | None = None
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    date: FileDate | None = None
    since: datetime.datetime | datetime.time | None = None
    until: datetime.datetime | datetime.time | None = None

    markets: tuple[AwayMarketConfig, ...] = ()
    symbols: tuple[AwaySymbolConfig, ...] = ()
    stresses: Annotated[tuple[StressConfig, ...], Field(max_length=MOST_SET)] = ()

    @field_validator("date", "since", "until", mode="before")
    @classmethod
    def _in_any_spelling(cls, value: object, info: ValidationInfo) -> object:
        read = read_date if info.field_name == "date" else read_limit
        return read(value, info.data.get("date_order"))

    @field_validator("until")
    @classmethod
    def _is_after_since(cls, until: Any, info: ValidationInfo) -> Any:
        since = info.data.get("since")
        is_alike = since and type(since) is type(until) and since.tzinfo == until.tzinfo
        if is_alike and until < since:
            raise ValueError(f"{until} is before since, {since}")
        return until

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.mode == "replay" and self.file is None:
            raise ValueError('mode "replay" needs a quote file: set away.file')
        check_unique("markets", [entry.mic for entry in self.markets])
        check_unique("symbols", [entry.symbol for entry in self.symbols])
        for quotes in map(self._quote_settings, (None, *self.symbols)):
            locking = quotes.locked_rate + quotes.crossed_rate
            if locking > 1:
                raise ValueError("locked_rate and crossed_rate should add up to 1 at most")
            if locking and len(self.markets) == 1:
                raise ValueError("locked_rate and crossed_rate need two or more away.markets")
        return self

    def settings(
        self,
        own_mic: str,
        symbols: Collection[str] | None = None,
        mpv: int = PENNY,
        venues: tuple[str, ...] = (),
    ) -> AwaySettings:
        """Reads the quote file, if there is one, for these symbols. Raises ValueError.

        `venues` are those beside this one. Live traders quote on each, and random quotes on none.
        """
        markets = self.markets_around(own_mic)
        if own_mic in markets and not venues:
            raise ValueError(f"away.markets: {own_mic} is this venue, not an away market")
        quoting = [mic for mic in markets if mic != own_mic and mic not in venues]
        if self.mode == "live":
            markets = {mic: AwayMarketConfig(mic=mic).market() for mic in venues} | markets
            quoting += venues
        store = history = None
        if self.mode == "replay" and self.file is not None:
            from openbell.config.quote_file import store_for  # slow to import, and seldom needed

            options = self.read_options(None, own_mic, mpv)
            store = store_for(self.file, options, own_mic, symbols)
            if self.is_real_day():
                from openbell.config.real_day import history_for

                history = history_for(store, self.trades, self.own_book, options, own_mic, symbols)
        return AwaySettings(
            route_latency_ns=_ns(self.route_latency_ms),
            markets=markets,
            quoting=tuple(quoting) if self.mode in ("live", "random") else (),
            live=self.mode == "live",
            stresses=tuple(each.setting() for each in self.stresses),
            ignore_venue=self.ignore_venue,
            quotes=self._quote_settings(None),
            symbol_quotes={entry.symbol: self._quote_settings(entry) for entry in self.symbols},
            store=store,
            history=history,
            own_market=own_mic,
            venues=venues,
        )

    def is_real_day(self) -> bool:
        return self.mode == "replay" and bool(self.trades or self.own_book)

    def markets_around(self, own_mic: str) -> dict[str, Market]:
        if self.mode == "random" and not self.markets:
            return {mic: Market(lag_ns) for mic, lag_ns in USUAL_LAGS_NS.items()}
        entries = self.markets
        if self.mode == "live" and not entries:
            entries = tuple(AwayMarketConfig(mic=mic) for mic in USUAL_SHARES if mic != own_mic)
        return {entry.mic: entry.market() for entry in entries}

    def read_options(
        self, only: Collection[str] | None = None, own_mic: str = "", mpv: int = PENNY
    ) -> ReadOptions:
        book_of = (
            "" if self.own_book is True or not self.is_real_day() else self.own_book or own_mic
        )
        kept = frozenset(only) if only else None
        return ReadOptions(
            self.date,
            self.ticker,
            self.sizes,
            self.time_zone,
            self.date_order,
            kept,
            trades=self.trades is True,
            book=self.is_real_day(),
            book_of=book_of,
            since=self.since,
            until=self.until,
            mpv=mpv,
        )

    def _quote_settings(self, entry: AwaySymbolConfig | None) -> QuoteSettings:
        values = {
            key: value
            for section in (self, entry)
            for key in QuoteSettings.__struct_fields__
            if (value := getattr(section, key, None)) is not None
        }
        return QuoteSettings(**values)
