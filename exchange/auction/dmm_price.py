"""The price of an auction that the DMM runs: where its supply meets the imbalance.

Rules 7.35A(g) and 7.35B(g) leave the price to the DMM, provided that every better-priced order
fills. How it chooses is our reading. This file decides, and changes no order.
"""

from math import isqrt
from typing import Final

from exchange.auction.price import AuctionSide, Pricing, limits_from, most_shares, shortfall
from exchange.book.book import Book
from exchange.book.signed import NONE, floor
from exchange.events import CLOSE
from openbell.model.prices import SUB_PENNY, tick
from openbell.model.terms import BUY, SELL

LOTS_FOR_ONE_PERCENT: Final = 1000
_SCALE: Final = 1_000_000


class DmmPricing(Pricing):
    """One look at one auction. The DMM is asked once about each size."""

    def __init__(self, book: Book, auction: str, reference: int) -> None:
        super().__init__(book, reference)
        self._auction = auction
        self._answers: dict[int, int] = {}

    def price(self, buys: AuctionSide, sells: AuctionSide) -> int:
        fair = self._ask(0) or self._fair_price(buys, sells)
        mpv = self.book.mpv
        start = self._valid(floor(fair + tick(fair, mpv) // 2, mpv))
        if shortfall(buys, sells, start):
            return self._valid(self._meet(BUY, buys, sells, fair, start))
        if shortfall(sells, buys, -start):
            return self._valid(-self._meet(SELL, sells, buys, fair, -start))
        return start

    def volume(self, buys: AuctionSide, sells: AuctionSide, price: int) -> int:
        guaranteed = max(buys.shares_at(price + 1), sells.shares_at(1 - price))
        return max(guaranteed, super().volume(buys, sells, price))

    def _meet(
        self, sign: int, side: AuctionSide, contra: AuctionSide, fair: int, start: int
    ) -> int:
        """The first signed price from `start` at which the DMM supplies the side's shortfall.

        The shortfall changes only at an order's limit, so this is a binary search of the limits.
        """
        steps = limits_from(side, contra, start)
        low, high = 0, len(steps) - 1
        while low < high:
            middle = (low + high) // 2
            if self._wants(sign, fair, shortfall(side, contra, steps[middle])) < steps[middle + 1]:
                high = middle
            else:
                low = middle + 1
        return max(steps[low], self._wants(sign, fair, shortfall(side, contra, steps[low])))

    def _wants(self, sign: int, fair: int, shares: int) -> int:
        """The signed price, on a tick, that the side must pay the DMM for these shares."""
        if not shares:
            return NONE
        price = self._ask(sign * shares) if self._ask(0) else 0
        price = price or square_root_price(fair, sign * shares, self.book.lot)
        return -floor(-sign * price, self.book.mpv)

    def _ask(self, shares: int) -> int:
        if shares not in self._answers:
            book, symbol = self.book, self.book.security.symbol
            self._answers[shares] = book.dmm.auction_price(symbol, self._auction, shares, book.now)
        return self._answers[shares]

    def _fair_price(self, buys: AuctionSide, sells: AuctionSide) -> int:
        """With no opinion of its own, the DMM goes by the away quotes and by the orders' limits."""
        bid, offer = self.book.bids.away, self.book.asks.away
        quoted = bid != NONE and offer != NONE
        fair = (bid - offer) // 2 if quoted else max(bid, min(self.reference, -offer))
        buys, sells = _limit_orders(buys), _limit_orders(sells)
        volume = most_shares(buys, sells)
        if volume:  # Limits that cross each other show where the stock has gapped to.
            return max(-sells.margin(volume)[0], min(fair, buys.margin(volume)[0]))
        if buys.ranked and sells.ranked and not quoted and self._auction != CLOSE:
            return max(buys.ranked[0].limit, min(fair, -sells.ranked[0].limit))
        return fair

    def _valid(self, price: int) -> int:
        return max(SUB_PENNY, min(price, self.book.status.max_price))


def square_root_price(fair: int, shares: int, lot: int) -> int:
    """The DMM's own curve. A sale divides the price, so that it stays above zero."""
    factor = _SCALE + isqrt(abs(shares) * _SCALE * _SCALE // (LOTS_FOR_ONE_PERCENT * lot)) // 100
    return fair * factor // _SCALE if shares > 0 else max(1, fair * _SCALE // factor)


def _limit_orders(side: AuctionSide) -> AuctionSide:
    return AuctionSide([each for each in side.ranked if each.order.has_limit()])
