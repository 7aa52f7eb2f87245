"""How users' fills move the price, and how deep a book may be.

The displacement is a sum of increasing functions, each of a decaying sum of users' signed fills.
Trading along such a curve from a zero start never earns money, so neither does any schedule of
buying and selling, provided that no book or auction is deeper than the curve.

Only square roots and products are used, because they round alike on every platform.
"""

from math import sqrt
from typing import Final

# How long each sum lasts, in days of volume.
_BOOK_LIFE: Final = 0.0005
_MEDIUM_LIFE: Final = 0.05
_SLOW_LIFE: Final = 2.0
_MEDIUM_WEIGHT: Final = 0.45
_SLOW_WEIGHT: Final = 0.55
_KNEE: Final = 0.0001  # of a day's volume: the curve is linear below it, and a square root above
_ROOT_OF_KNEE: Final = 0.01
_BOOK_VOLUME: Final = 0.0375  # the part of a day's volume that walks the book by a day's volatility
LEAST_LOTS: Final = 1.5  # at the best price: a round lot away, and an odd lot here


class Curve:
    """Fixed for a day. `scale` is a day's volatility, as a price."""

    def __init__(self, scale: float, daily_volume: float) -> None:
        self._scale = scale
        self._volume = daily_volume
        self.book_slope = scale / (_BOOK_VOLUME * daily_volume)

    def root(self, shares: float) -> float:
        move = (sqrt(abs(shares) / self._volume + _KNEE) - _ROOT_OF_KNEE) * self._scale
        return move if shares >= 0 else -move

    def mean_root(self, start: float, shares: int) -> float:
        """The mean of `root` while its argument grows by `shares`."""
        if not shares:
            return self.root(start)
        return (self._area(start + shares) - self._area(start)) / shares

    def most_move(self, shares: float) -> float:
        """The furthest that these shares can move the price, whatever came before them."""
        return self.book_slope * shares + 2 * self.root(shares / 2)

    def least_half_spread(self, lot: int) -> float:
        """It must pay for the mean impact of the least that is quoted."""
        return 0.55 * self.most_move(LEAST_LOTS * lot)

    def depth(self, move: float) -> float:
        """The shares that a book may offer within this move: the inverse of `most_move`."""
        square = 2 * self._volume * self.book_slope
        constant = square * _KNEE + 2 * self._scale * _ROOT_OF_KNEE + move
        root = (sqrt(self._scale * self._scale + square * constant) - self._scale) / square
        return 2 * self._volume * (root * root - _KNEE)

    def _area(self, shares: float) -> float:
        part = abs(shares) / self._volume + _KNEE
        return (
            self._volume * part * sqrt(part) * 2 / 3 - _ROOT_OF_KNEE * abs(shares)
        ) * self._scale


class Impact:
    """The three sums of one symbol. All users share them."""

    def __init__(self) -> None:
        self.book = 0.0
        self.medium = 0.0
        self.slow = 0.0

    def add(self, shares: int, auction: bool) -> None:
        """An auction does not walk the book."""
        if not auction:
            self.book += shares
        self.medium += shares
        self.slow += shares

    def decay(self, days: float) -> None:
        """This part of a day's volume has passed."""
        self.book *= _BOOK_LIFE / (_BOOK_LIFE + days)
        self.medium *= _MEDIUM_LIFE / (_MEDIUM_LIFE + days)
        self.slow *= _SLOW_LIFE / (_SLOW_LIFE + days)

    def split(self, ratio: float) -> None:
        self.book *= ratio
        self.medium *= ratio
        self.slow *= ratio

    def displacement(self, curve: Curve, more: int) -> float:
        """Where the price stands from its undisturbed path, once users have bought `more`."""
        medium, slow = curve.root(self.medium + more), curve.root(self.slow + more)
        return curve.book_slope * (self.book + more) + _MEDIUM_WEIGHT * medium + _SLOW_WEIGHT * slow

    def in_auction(self, curve: Curve, shares: int) -> float:
        """The mean displacement over users' net order in an auction."""
        medium, slow = curve.mean_root(self.medium, shares), curve.mean_root(self.slow, shares)
        return _MEDIUM_WEIGHT * medium + _SLOW_WEIGHT * slow
