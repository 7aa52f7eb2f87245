"""The background's best bid and offer, and the shares that all markets together may offer."""

from exchange.book.book import Book
from exchange.book.signed import ahead, floor
from marketdata.away.live.impact import LEAST_LOTS, Curve
from openbell.model.prices import SUB_PENNY, tick


class Inside:
    """Its prices are signed, as in the engine."""

    def __init__(self, book: Book, curve: Curve, middle: float, half_spread: float) -> None:
        self.curve = curve
        self.middle = middle = min(max(middle, 2.0 * SUB_PENNY), book.status.max_price * 0.85)
        self.tick = step = tick(int(middle), book.mpv)
        self.least = LEAST_LOTS * book.lot
        half_spread = max(half_spread, step / 2, curve.least_half_spread(book.lot))
        self.half_spread = half_spread = min(half_spread, max(step / 2, middle / 10))
        bid = floor(max(SUB_PENNY, int(middle - half_spread + step / 2)), book.mpv)
        ask = max(ahead(bid, book.mpv), floor(int(middle + half_spread + step / 2), book.mpv))
        self.bid = min(bid, book.bids.band)
        self.ask = min(-ask, book.asks.band)
        self._allowance = (step + half_spread) / 2

    def best(self, side: int) -> int:
        return self.bid if side > 0 else self.ask

    def depth(self, distance: int) -> float:
        """The most shares on one side, from the best price to this far behind it."""
        return max(self.least, self.curve.depth(distance + self._allowance))

    def distance(self, shares: float) -> int:
        """How far behind the best price there is room for so many, in whole ticks."""
        move = self.curve.most_move(shares) - self._allowance
        return int(move / self.tick + 1) * self.tick if move > 0 else 0
