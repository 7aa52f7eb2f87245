"""The background's marketable orders and the value that they move. Users change neither.

Signs cluster, and the surprise in each sign moves the value. So the value cannot be predicted,
while an order that rests tends to be filled just before the price goes against it.
"""

from math import sqrt
from typing import Final

from marketdata.away.live.profile import Profile
from marketdata.away.live.stress import Stresses
from marketdata.away.settings import VOLATILITY, VOLUME
from marketdata.draws import draw, even, fraction, key_of, part_of
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, SELL

_AFTER_LAST: Final = 0.12  # the pull of the last sign on the next
_AFTER_TREND: Final = 0.45  # and that of the recent mean
_TREND_ORDERS: Final = 12
_OFF_EXCHANGE_PART: Final = 0.45  # of the orders
_HERE_PART: Final = 0.25  # what this venue cannot fill at the inside trades away
# How far an order's sign moves the value, and the news that comes with it. Their variances make 1.
# On an exchange it is about half the spread, so that resting orders there earn nothing.
_INFORMED: Final = 1.25
_INFORMED_OFF_EXCHANGE: Final = 0.2
_NEWS: Final = 0.35
_OVERNIGHT: Final = 0.3  # the move between two days, against a day's volatility

# Trades, in shares: odd lots, the customary 100, and a heavy tail of hundreds.
_ODD: Final = 0.48
_HUNDRED: Final = 0.32
_MEAN_ODD: Final = 100 / 3
_LEAST_MIXED: Final = 88.0  # the mean when every larger trade is 200
_MOST_MEAN_TRADES: Final = 8.0  # for one order, unless the day would then have fewer than this:
_ENOUGH_TRADES: Final = 20_000


class MarketableOrder:
    def __init__(self, side: int, trades: list[int], bits: int) -> None:
        self.side = side
        self.trades = trades  # the shares of each print that it makes
        self.bits = bits  # random, for how it trades
        where = part_of(bits, 0)
        self.off_exchange = where < _OFF_EXCHANGE_PART
        self.here = _OFF_EXCHANGE_PART <= where < _OFF_EXCHANGE_PART + _HERE_PART


class Flow:
    def __init__(self, value: float) -> None:
        self.value = value
        self.count = 0  # today's orders so far
        self.sign = 0
        self.trend = 0.0
        self.order_ns = 0  # of the next order; 0: none today
        self._times = self._signs = self._news = self._sizes = self._places = 0
        self._mean_trade = self._mean_trades = 1.0

    def follow(self, profile: Profile) -> None:
        """Take a day's draws and sizes."""
        key = profile.key
        self._times, self._signs = key_of(key, "times"), key_of(key, "signs")
        self._news, self._sizes = key_of(key, "news"), key_of(key, "sizes")
        self._places = key_of(key, "places")
        usual = min(profile.mean_order, 100 * sqrt(100 * DOLLAR / profile.price))
        most = max(_MOST_MEAN_TRADES, _ENOUGH_TRADES / profile.orders)
        self._mean_trade = max(usual, profile.mean_order / most)
        self._mean_trades = profile.mean_order / self._mean_trade

    def pass_night(self, key: int, volatility: float) -> None:
        self.value *= 1 + _OVERNIGHT * volatility * even(key_of(key, "night"), 0)

    def plan(self, profile: Profile, stresses: Stresses, time_ns: int) -> None:
        """Find the next order's time. The wait is counted in volume, and is mostly short."""
        chance = fraction(self._times, self.count)
        wait = 4 * chance * chance * chance
        while True:
            pace = profile.pace(time_ns)
            if not pace.until_ns:
                self.order_ns = 0
                return
            rate, until_ns = pace.orders_per_ns, pace.until_ns
            if stresses.all:
                rate *= stresses.factor(VOLUME, time_ns)
                until_ns = min(until_ns, stresses.next_edge(time_ns) or until_ns)
            if wait < rate * (until_ns - time_ns):
                self.order_ns = time_ns + 1 + int(wait / rate)
                return
            wait -= rate * (until_ns - time_ns)
            time_ns = until_ns

    def next_order(self, size: float) -> MarketableOrder:
        side = BUY if fraction(self._signs, self.count) < (1 + self._expected()) / 2 else SELL
        bits = draw(self._sizes, self.count)
        many = part_of(bits, 0)
        count = 1 + int((self._mean_trades * size - 1) * 3 * many * many + part_of(bits, 1))
        trades = [self._shares(draw(bits, each)) for each in range(count)]
        return MarketableOrder(side, trades, draw(self._places, self.count))

    def move(self, order: MarketableOrder, step: float) -> None:
        """The order has traded. `step` is the standard deviation of its move, as a return."""
        side, expected = order.side, self._expected()
        informed = _INFORMED_OFF_EXCHANGE if order.off_exchange else _INFORMED
        surprise = (side - expected) / sqrt(1 - expected * expected)
        move = step * (informed * surprise + _NEWS * even(self._news, self.count))
        self.value *= 1 + min(max(move, -0.5), 0.5)
        self.sign = side
        self.trend += (side - self.trend) / _TREND_ORDERS
        self.count += 1

    def _expected(self) -> float:
        return _AFTER_LAST * self.sign + _AFTER_TREND * self.trend

    def _shares(self, bits: int) -> int:
        """One trade. Where the mean is small, more of them are odd lots."""
        mean, kind, size = self._mean_trade, part_of(bits, 0), part_of(bits, 1)
        rounding = part_of(bits, 2)
        mixed = (mean - _MEAN_ODD) / (_LEAST_MIXED - _MEAN_ODD)
        if kind < _ODD or part_of(bits, 3) >= mixed:
            return min(99, 1 + int((min(mean, _MEAN_ODD) - 1) * 3 * size * size + rounding))
        if kind < _ODD + _HUNDRED:
            return 100
        hundreds = max(0.0, mean - _LEAST_MIXED) / (1 - _ODD - _HUNDRED) / 100
        return 100 * (2 + int(hundreds * 0.51 / sqrt(size + 0.0004) + rounding))


def width_of(profile: Profile, stresses: Stresses, time_ns: int) -> float:
    """What multiplies each order's move and the spread. More orders share the same variance."""
    width = profile.pace(time_ns).width
    if stresses.all:
        width *= stresses.factor(VOLATILITY, time_ns) / sqrt(stresses.factor(VOLUME, time_ns))
    return width
