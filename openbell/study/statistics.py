"""Student's t for a mean, and Holm's correction for looking at several figures."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple


class Estimate(NamedTuple):
    """With one value there is no interval. `p` is two-sided, against a true mean of 0."""

    days: int
    mean: float
    low: float | None = None
    high: float | None = None
    p: float | None = None


def estimate(values: Sequence[float], confidence: float) -> Estimate:
    count, mean = len(values), fmean(values)
    if count < 2:
        return Estimate(count, mean)
    error = stdev(values) / math.sqrt(count)
    if not error:
        return Estimate(count, mean, mean, mean, 0.0 if mean else 1.0)
    reach = critical_t(confidence, count - 1) * error
    p = max(0.0, 1 - _within(abs(mean) / error, count - 1))
    return Estimate(count, mean, mean - reach, mean + reach, p)


def critical_t(confidence: float, freedom: int) -> float:
    """The t within which so much of the distribution lies, by bisection on its angle."""
    low, high = 0.0, math.pi / 2
    for _ in range(60):
        angle = (low + high) / 2
        if _within(math.sqrt(freedom) * math.tan(angle), freedom) < confidence:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(low)


def _within(t: float, freedom: int) -> float:
    """The chance of a value from -t to t. For whole degrees of freedom it is a finite series."""
    angle, is_odd = math.atan(t / math.sqrt(freedom)), freedom % 2
    term, total = math.cos(angle) if is_odd else 1.0, 0.0
    for power in range(is_odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return 2 * (angle + total) / math.pi if is_odd else total


def holm(ps: dict[str, float]) -> dict[str, float]:
    """Adjusted, so that a level bounds the chance of even one false finding among them all."""
    adjusted, least = {}, 0.0
    for rank, name in enumerate(sorted(ps, key=ps.__getitem__)):
        least = adjusted[name] = max(least, min(1.0, (len(ps) - rank) * ps[name]))
    return adjusted
