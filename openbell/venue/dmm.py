"""The built-in DMM at the venue: where its prices come from, and the records of its orders."""

from bisect import bisect_left
from collections.abc import Callable
from math import isqrt
from typing import Final

from exchange.book.dmm import Dmm
from exchange.book.order import Order
from exchange.ids import Ids
from openbell.model.terms import DMM, Owner, Terms
from openbell.venue.blotter import Blotter
from openbell.venue.entries import DmmPrices, Entry, OrderEntered
from openbell.venue.inputs import BUILT_IN_DMM

OWNER: Final = Owner("BDMM", DMM)
ANY_TIME: Final = 0


class BuiltInDmm(Dmm):
    """It takes its prices from the away markets, and logs them, unless they have been staged.

    A replay has no away markets, so it stages the prices that were logged.
    """

    def __init__(
        self, ids: Ids, blotter: Blotter, ask: Callable[[str, str, int, int], int],
        log: Callable[[Entry], None],
    ) -> None:  # fmt: skip
        super().__init__()
        self._ids = ids
        self._blotter = blotter
        self._ask = ask
        self._log = log
        self._staged: dict[tuple[str, str, int], DmmPrices] = {}
        self._answered = DmmPrices("", "", 0, [], [])

    def stage(self, prices: DmmPrices) -> None:
        self._staged[prices.symbol, prices.auction, prices.time_ns] = prices

    def unstage(self) -> None:
        self._staged.clear()

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        staged = self._staged.get((symbol, auction, now_ns))
        if staged is None:
            staged = self._staged.get((symbol, auction, ANY_TIME))
        if staged is None:
            price = self._ask(symbol, auction, shares, now_ns)
        else:
            price = _price_along(staged, shares)
        if price:
            if not shares:  # An engine asks for the fair price first.
                self._answered = DmmPrices(symbol, auction, now_ns, [], [])
                self._log(self._answered)
            at = bisect_left(self._answered.shares, shares)
            self._answered.shares.insert(at, shares)
            self._answered.prices.insert(at, price)
        return price

    def new_order(self, symbol: str, auction: str, terms: Terms, now_ns: int) -> Order:
        order_id = self._ids.next_order()
        name = f"{symbol}-{auction}-{order_id}"
        entered = OrderEntered(order_id, BUILT_IN_DMM, name, symbol, OWNER, terms)
        self._log(entered)
        order = entered.new_record()
        self._blotter.add(order, order_id, False, now_ns)
        return order


def _price_along(curve: DmmPrices, shares: int) -> int:
    """Between two known sizes by a straight line, and beyond them by the square root.

    Other rules, in a diff, can leave another imbalance than the one that was priced.
    """
    sizes, prices = curve.shares, curve.prices
    at = bisect_left(sizes, shares)
    if at < len(sizes) and sizes[at] == shares:
        return prices[at]
    if 0 < at < len(sizes):
        rise, run = prices[at] - prices[at - 1], sizes[at] - sizes[at - 1]
        return prices[at - 1] + rise * (shares - sizes[at - 1]) // run
    end, fair = min(at, len(sizes) - 1), prices[sizes.index(0)]
    if not sizes[end]:
        return 0
    move = isqrt((prices[end] - fair) * (prices[end] - fair) * shares // sizes[end])
    return fair + move if shares > 0 else max(1, fair - move)
