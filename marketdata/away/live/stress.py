"""Stresses of one symbol: moves of its price, and bursts of volatility, volume or spread."""

from typing import Final

from marketdata.away.saving import Stress
from marketdata.away.settings import FLASH_CRASH, JUMP, SPREAD, TREND, VOLATILITY, VOLUME
from openbell.model.durations import SECOND

# A flash crash falls for the first tenth of its time, and recovers in the second half.
_FALLING: Final = 0.1
_RECOVERING: Final = 0.5
_CRASH_FACTORS: Final[dict[str, float]] = {VOLUME: 5.0, VOLATILITY: 3.0, SPREAD: 3.0}


class Stresses:
    def __init__(self) -> None:
        self.all: list[Stress] = []

    def factor(self, kind: str, time_ns: int) -> float:
        """What multiplies the volatility, the volume or the spread."""
        factor = 1.0
        for each in self.all:
            if each.start_ns <= time_ns < each.end_ns:
                if each.kind == kind:
                    factor *= each.size
                elif each.kind == FLASH_CRASH:
                    factor *= _CRASH_FACTORS[kind]
        return min(max(factor, 0.01), 100.0)

    def price_factor(self, time_ns: int) -> float:
        factor = 1.0
        for each in self.all:
            if each.end_ns <= time_ns:
                factor *= 1 + each.size if each.kind in (TREND, JUMP) else 1.0
            elif each.start_ns <= time_ns:
                done: float = (time_ns - each.start_ns) / (each.end_ns - each.start_ns)
                if each.kind == TREND:
                    factor *= 1 + each.size * done
                elif each.kind == FLASH_CRASH:
                    factor *= 1 + each.size * min(done / _FALLING, 1.0, (1 - done) / _RECOVERING)
        return factor

    def finish(self, time_ns: int) -> float:
        """Drop those that are over. Returns what they multiply the price by for good."""
        before = self.price_factor(time_ns)
        remaining = [each for each in self.all if each.end_ns > time_ns]
        if len(remaining) == len(self.all):
            return 1.0
        self.all = remaining
        return before / self.price_factor(time_ns)

    def next_edge(self, time_ns: int) -> int:
        """The next start or end, or 0."""
        times = [at for each in self.all for at in (each.start_ns, each.end_ns) if at > time_ns]
        return min(times) if times else 0

    def next_change(self, time_ns: int) -> int:
        """When the quotes must follow next, or 0. They follow a flash crash each second."""
        edge = self.next_edge(time_ns)
        for each in self.all:
            if each.kind == FLASH_CRASH and each.start_ns <= time_ns < each.end_ns:
                return min(edge, time_ns + SECOND - (time_ns - each.start_ns) % SECOND)
        return edge
