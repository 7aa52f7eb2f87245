"""A random price path that can be read at any time without computing the times before it."""

from typing import Final

from marketdata.away.saving import Anchor
from marketdata.draws import bell, draw
from openbell.model.compiling import mypyc_attr
from openbell.model.durations import SECOND
from openbell.model.prices import MAX_PRICE, SUB_PENNY

# The path is a sum of zigzags through random points, each four times as slow and twice as tall
# as the last. It looks like Brownian motion over spans from a second to a day, and reverts to
# its mean over longer ones.
_OCTAVES: Final = 10
_FIRST_PERIOD_NS: Final[int] = SECOND // 4
_SUM_DEVIATION: Final = 1.35  # of the sum's change, relative to true Brownian motion
_FIRST_HEIGHT: Final[float] = 0.003_268_6 / _SUM_DEVIATION  # sqrt(0.25 s / 6.5 h)
_HIGHEST: Final[int] = MAX_PRICE * 99 // 100


@mypyc_attr(acyclic=True)
class _Zigzag:
    """It keeps the straight leg that was last read."""

    def __init__(self, key: int, octave: int) -> None:
        self._key = key
        self._period_ns = _FIRST_PERIOD_NS << 2 * octave
        self._offset_ns = key % self._period_ns
        self._height = _FIRST_HEIGHT * (1 << octave)
        self._start_ns = self._end_ns = 0
        self._level = self._target = self._slope = 0.0

    def at(self, time_ns: int) -> float:
        if not self._start_ns <= time_ns < self._end_ns:
            self._find_leg(time_ns)
        return self._level + self._slope * (time_ns - self._start_ns)

    def _find_leg(self, time_ns: int) -> None:
        period_ns, shifted_ns = self._period_ns, time_ns + self._offset_ns
        count, start_ns = shifted_ns // period_ns, time_ns - shifted_ns % period_ns
        is_next = start_ns == self._end_ns
        self._level = self._target if is_next else bell(self._key, count) * self._height
        self._target = bell(self._key, count + 1) * self._height
        self._slope = (self._target - self._level) / period_ns
        self._start_ns, self._end_ns = start_ns, start_ns + period_ns


class PricePath:
    """One symbol's fair price, around which the away markets quote."""

    def __init__(self, key: int, volatility: float, anchor: Anchor) -> None:
        self._key = key
        self._volatility = volatility
        self._anchor: int = anchor.price
        self._anchor_ns: int = anchor.time_ns
        self._zigzags: list[_Zigzag] = []  # A start or a reset reads only the anchor.
        self._origin = 0.0

    def at(self, time_ns: int) -> int:
        change = 0.0 if time_ns == self._anchor_ns else self._change(time_ns)
        # Like an exponential, but in operations that round alike on every platform.
        price = self._anchor * (1 + change) if change >= 0 else self._anchor / (1 - change)
        return min(max(round(price), 2 * SUB_PENNY), _HIGHEST)

    def _change(self, time_ns: int) -> float:
        if not self._zigzags:
            self._zigzags = [_Zigzag(draw(self._key, each), each) for each in range(_OCTAVES)]
            self._origin = self._level(self._anchor_ns)
        return (self._level(time_ns) - self._origin) * self._volatility

    def _level(self, time_ns: int) -> float:
        total = 0.0
        for zigzag in self._zigzags:
            total += zigzag.at(time_ns)
        return total
