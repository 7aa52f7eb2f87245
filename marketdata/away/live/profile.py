"""One symbol's day: its volume, volatility and spread at each time, from the settings alone."""

from math import sqrt
from typing import Final

from marketdata.away.live.impact import Curve
from marketdata.away.settings import QuoteSettings
from marketdata.away.timers import EARLY_NS, LATE_NS
from marketdata.draws import even, key_of
from openbell.model.durations import DAY, MINUTE
from openbell.model.prices import DOLLAR, PENNY, tick

# Parts of the daily volume.
OPEN_PART: Final = 0.015
CLOSE_PART: Final = 0.09
_CORE_PART: Final = 0.87
_FIRST_EARLY_PART: Final = 0.002  # until 07:00
_LAST_EARLY_PART: Final = 0.013
_LATE_PART: Final = 0.01

# Core hours, by half hour. A half day has the same shapes, in less time.
_VOLUME_PERCENT: Final[list[float]] = [
    13.0, 9.0, 7.8, 6.8, 6.0, 5.4, 5.0, 5.0, 5.3, 5.8, 6.3, 7.6, 17.0,
]  # fmt: skip
_VOLATILITY: Final[list[float]] = [
    1.9, 1.4, 1.15, 1.0, 0.85, 0.8, 0.7, 0.7, 0.7, 0.75, 0.7, 0.7, 0.85,
]  # fmt: skip
_VARIANCE: Final[float] = sum([each * each for each in _VOLATILITY])
_MIDDAY: Final = 6
_HALF_HOUR: Final[int] = 30 * MINUTE
_FULL_DAY: Final[int] = 13 * _HALF_HOUR
_LAST_EARLY_NS: Final[int] = 5 * _HALF_HOUR
_SLOT: Final[int] = 5 * MINUTE
_SLOT_VARIATION: Final = 0.25
_EXTENDED_WIDTH: Final = 3.0

# The spread, in moves of the value by one order. A wider one would pay those who rest orders.
_SPREAD_IN_STEPS: Final = 2.5
_MOST_WIDENED: Final = 2.0
_FEWEST_ORDERS: Final = 100.0
MOST_ORDERS: Final = 60_000.0
_LEAST_CURVE_VOLATILITY: Final = 0.001  # a price that never moves by itself still has impact


def usual_volume(price: int) -> int:
    return min(20_000_000, round(4_000_000 * sqrt(100 * DOLLAR / price)))


def usual_volatility(price: int) -> float:
    for below, volatility in ((1, 0.06), (5, 0.04), (20, 0.025)):
        if price < below * DOLLAR:
            return volatility
    return 0.015


def usual_spread(price: int, mpv: int) -> int:
    """3 basis points, or 20 below a dollar, and at least a tick."""
    return max(tick(price, mpv), price * (3 if price >= DOLLAR else 20) // 10_000)


def core_minute(minute: int, minutes: int) -> tuple[float, float, float]:
    """Of a day with so many Core minutes: one's part of the volume and variance, and its width."""
    half_hour = minute * len(_VOLATILITY) // minutes
    volume = _VOLUME_PERCENT[half_hour] / 100
    variance = _VOLATILITY[half_hour] * _VOLATILITY[half_hour] / _VARIANCE
    return _CORE_PART * volume / 30, variance / 30, sqrt(variance / volume)


class Pace:
    """A stretch of the day. `width` multiplies both the spread and each order's move."""

    def __init__(
        self, from_ns: int, until_ns: int, orders_per_ns: float, width: float, size: float = 1.0
    ) -> None:
        self.from_ns = from_ns
        self.until_ns = until_ns  # 0: for the rest of the day
        self.orders_per_ns = orders_per_ns  # 0: the markets are closed
        self.width = width
        self.size = size  # of each order, against the day's mean


class Profile:
    """`open_ns` and `close_ns` are 0 in a venue that is always open, where it is always midday."""

    def __init__(
        self, settings: QuoteSettings, price: int, lot: int, key: int, open_ns: int, close_ns: int,
        mpv: int = PENNY,
    ) -> None:  # fmt: skip
        self.price = price
        self.key = key
        self.open_ns = open_ns
        self.close_ns = close_ns
        self.daily_volume: int = settings.daily_volume or usual_volume(price)
        given = settings.volatility
        self.volatility: float = usual_volatility(price) if given is None else float(given)
        scale = max(self.volatility, _LEAST_CURVE_VOLATILITY) * price
        self.curve = Curve(scale, float(self.daily_volume))
        least = max(tick(price, mpv), round(2 * self.curve.least_half_spread(lot)))
        self.spread: int = max(least, settings.spread or usual_spread(price, mpv))
        self._least_width = least / self.spread
        root = _SPREAD_IN_STEPS * self.volatility * price / self.spread
        self.orders = max(_FEWEST_ORDERS, min(root * root, MOST_ORDERS, self.daily_volume / 10))
        self.mean_order = self.daily_volume * _CORE_PART / self.orders
        self.step = self.volatility / sqrt(self.orders)  # one order's move, as a return
        self._slots = key_of(key, "slots")
        self._level = 1.0
        if close_ns:
            self._level += settings.volume_variation * even(self._slots, -1)
        self._pace = Pace(0, 1, 0.0, 1.0)

    def auction_volume(self, part: float, variation: float) -> float:
        length = (self.close_ns - self.open_ns) / _FULL_DAY if self.close_ns else 1.0
        return self.daily_volume * part * self._level * length * (1 + 0.15 * variation)

    def edges(self) -> list[int]:
        """When the away markets open, Core hours begin and end, and the away markets close."""
        opens, closes = self.open_ns, self.close_ns
        return [opens - EARLY_NS, opens, closes, closes + LATE_NS] if closes else []

    def pace(self, time_ns: int) -> Pace:
        pace = self._pace
        if not pace.from_ns <= time_ns < pace.until_ns:
            pace = self._pace = self._pace_at(time_ns)
        return pace

    def _pace_at(self, time_ns: int) -> Pace:
        opens, closes = self.open_ns, self.close_ns
        if not closes:
            return self._core(time_ns, time_ns + DAY, _MIDDAY, 1.0)
        if time_ns < opens - EARLY_NS:
            return Pace(0, opens - EARLY_NS, 0.0, _EXTENDED_WIDTH)
        if time_ns < opens - _LAST_EARLY_NS:
            return self._extended(opens - EARLY_NS, opens - _LAST_EARLY_NS, _FIRST_EARLY_PART)
        if time_ns < opens:
            return self._extended(opens - _LAST_EARLY_NS, opens, _LAST_EARLY_PART)
        if time_ns < closes:
            slot = (time_ns - opens) // _SLOT
            start = opens + slot * _SLOT
            half_hour = (start - opens) * len(_VOLATILITY) // (closes - opens)
            busy = 1 + _SLOT_VARIATION * even(self._slots, slot)
            return self._core(start, min(closes, start + _SLOT), half_hour, busy)
        if time_ns < closes + LATE_NS:
            return self._extended(closes, closes + LATE_NS, _LATE_PART)
        return Pace(closes + LATE_NS, 0, 0.0, _EXTENDED_WIDTH)

    def _core(self, from_ns: int, until_ns: int, half_hour: int, busy: float) -> Pace:
        volume = _VOLUME_PERCENT[half_hour] / 100 * self._level
        variance = _VOLATILITY[half_hour] * _VOLATILITY[half_hour] / _VARIANCE
        rate = self.orders * volume * busy / _HALF_HOUR
        # Where the spread cannot be as narrow as the curves ask, orders are fewer and larger.
        width = sqrt(variance / volume)
        wider = min(max(1.0, self._least_width / width), _MOST_WIDENED)
        return Pace(from_ns, until_ns, rate / wider / wider, width * wider, wider * wider)

    def _extended(self, from_ns: int, until_ns: int, part: float) -> Pace:
        orders = self.orders * self._level * part / _CORE_PART
        return Pace(from_ns, until_ns, orders / (until_ns - from_ns), _EXTENDED_WIDTH)
