"""How the away markets behave. The defaults are manual quotes, answered at once."""

from typing import Final

from msgspec import Struct

from marketdata.quotes.store import QuoteStore


class Market(Struct, frozen=True):
    """One away market. Rates are fractions of the routed orders that reach its quote."""

    lag_ns: int = 0  # how long its random quotes trail a move
    route_latency_ns: int | None = None  # None: that of AwaySettings
    partial_fill_rate: float = 0.0
    fade_rate: float = 0.0


class QuoteSettings(Struct, frozen=True):
    """How one symbol's random quotes move. Rates are fractions of its updates."""

    spread: int = 0  # 0: what is usual at its price
    volatility: float = 0.01  # the standard deviation of a core session's return
    updates_per_s: float = 1.0
    trades_per_s: float = 0.5
    locked_rate: float = 0.0
    crossed_rate: float = 0.0
    one_sided_rate: float = 0.0


# The markets that quote at random where the configuration names none, and their lags.
USUAL_LAGS_NS: Final = {"XNAS": 0, "ARCX": 1_000_000, "BATS": 2_000_000, "EDGX": 5_000_000}


class AwaySettings(Struct, frozen=True):
    route_latency_ns: int = 0
    markets: dict[str, Market] = {}
    quoting: tuple[str, ...] = ()  # the markets that quote at random
    quotes: QuoteSettings = QuoteSettings()
    symbol_quotes: dict[str, QuoteSettings] = {}  # for the symbols that differ from `quotes`
    store: QuoteStore | None = None  # the quotes to replay
    own_market: str = ""  # the venue's own MIC, whose quotes in a file are not replayed
