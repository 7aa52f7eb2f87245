"""How the away markets behave. The defaults are manual quotes, answered at once."""

from typing import Final

from msgspec import Struct

from marketdata.quotes.history import History
from marketdata.quotes.store import QuoteStore


class Market(Struct, frozen=True):
    """One away market. Rates are fractions of the routed orders that reach its quote."""

    lag_ns: int = 0  # how long its random quotes trail a move
    route_latency_ns: int | None = None  # None: that of AwaySettings
    partial_fill_rate: float = 0.0
    fade_rate: float = 0.0
    share: float = 10.0  # of the live market's trades away, against the other markets' shares


class QuoteSettings(Struct, frozen=True):
    """How one symbol's random or live quotes move. Rates are fractions of its updates."""

    spread: int = 0  # 0: what is usual at its price
    volatility: float | None = None  # the standard deviation of a core session's return
    daily_volume: int = 0  # 0: what is usual at its price
    volume_variation: float = 0.08  # the standard deviation of a day's volume, against its mean
    updates_per_s: float = 1.0
    trades_per_s: float = 0.5
    locked_rate: float = 0.0
    crossed_rate: float = 0.0
    one_sided_rate: float = 0.0


# The markets that quote at random where the configuration names none, and their lags.
USUAL_LAGS_NS: Final = {"XNAS": 0, "ARCX": 1_000_000, "BATS": 2_000_000, "EDGX": 5_000_000}
RANDOM_VOLATILITY: Final = 0.01
# The live market's, and their shares.
USUAL_SHARES: Final = {"XNYS": 30, "XNAS": 36, "ARCX": 20, "EDGX": 17, "BATS": 15, "IEXG": 12}

# The kinds of stress. Those that do not move the price multiply a setting.
TREND: Final = "trend"
JUMP: Final = "jump"
FLASH_CRASH: Final = "flash_crash"
VOLATILITY: Final = "volatility"
VOLUME: Final = "volume"
SPREAD: Final = "spread"
MOVES: Final = (TREND, JUMP, FLASH_CRASH)


class StressSetting(Struct, frozen=True):
    kind: str
    symbol: str  # empty: every symbol
    at: str  # a time of day, or a date and time
    duration_ns: int
    size: float


class AwaySettings(Struct, frozen=True):
    route_latency_ns: int = 0
    markets: dict[str, Market] = {}
    quoting: tuple[str, ...] = ()  # the markets that make their own quotes
    live: bool = False  # otherwise they quote at random
    stresses: tuple[StressSetting, ...] = ()
    ignore_venue: bool = False  # random and replayed quotes may cross this venue's
    quotes: QuoteSettings = QuoteSettings()
    symbol_quotes: dict[str, QuoteSettings] = {}  # for the symbols that differ from `quotes`
    store: QuoteStore | None = None  # the quotes to replay
    history: History | None = None  # with it, the replay is a real day
    own_market: str = ""  # the venue's own MIC, whose quotes in a file are not replayed
    venues: tuple[str, ...] = ()  # the MICs of the venues beside it

    def round_trip_ns(self, mic: str) -> int:
        market = self.markets.get(mic)
        if market is None or market.route_latency_ns is None:
            return self.route_latency_ns
        return market.route_latency_ns
