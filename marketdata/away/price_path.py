"""A random price path that can be read at any time without computing the times before it."""

from typing import Final

from marketdata.away.saving import Anchor
from marketdata.draws import bell, draw
from openbell.model.durations import SECOND
from openbell.model.prices import MAX_PRICE, SUB_PENNY

# The path is a sum of zigzags through random points, each four times as slow and twice as tall
# as the last. It looks like Brownian motion over spans from a second to a day, and reverts to
# its mean over longer ones.
_PERIODS_NS: Final = tuple(SECOND // 4 << 2 * octave for octave in range(10))
_SUM_DEVIATION: Final = 1.35  # of the sum's change, relative to true Brownian motion
_FIRST_HEIGHT: Final = 0.003_268_6 / _SUM_DEVIATION  # sqrt(0.25 s / 6.5 h)


class PricePath:
    """One symbol's fair price, around which the away markets quote."""

    def __init__(self, key: int, volatility: float, anchor: Anchor) -> None:
        self._key = key
        self._volatility = volatility
        self._legs = [(0, 0, 0.0, 0.0)] * len(_PERIODS_NS)  # start, end, level, slope
        self._anchor = anchor.price
        self._origin = self._level(anchor.time_ns)

    def at(self, time_ns: int) -> int:
        change = (self._level(time_ns) - self._origin) * self._volatility
        # Like an exponential, but in operations that round alike on every platform.
        price = self._anchor * (1 + change) if change >= 0 else self._anchor / (1 - change)
        return min(max(round(price), 2 * SUB_PENNY), MAX_PRICE * 99 // 100)

    def _level(self, time_ns: int) -> float:
        total = 0.0
        for octave, (start, end, level, slope) in enumerate(self._legs):
            if not start <= time_ns < end:
                start, end, level, slope = self._legs[octave] = self._leg(octave, time_ns)
            total += level + slope * (time_ns - start)
        return total

    def _leg(self, octave: int, time_ns: int) -> tuple[int, int, float, float]:
        period, key = _PERIODS_NS[octave], draw(self._key, octave)
        count, into = divmod(time_ns + key % period, period)
        height = _FIRST_HEIGHT * (1 << octave)
        level, target = bell(key, count) * height, bell(key, count + 1) * height
        return time_ns - into, time_ns - into + period, level, (target - level) / period
