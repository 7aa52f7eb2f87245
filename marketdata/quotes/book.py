"""One market's book in one symbol, as a file's events describe it."""

from bisect import bisect_left, insort

from marketdata.quotes.events import ADD, CLEAR, DELETE, LEVEL, MODIFY, REDUCE
from openbell.model.terms import BUY


class RealOrder:
    """An order of the file or, under a `level_key`, the shares at a price that have no ID."""

    def __init__(self, key: int, side: int, price: int) -> None:
        self.key = key
        self.side = side
        self.price = price
        self.shares = 0


def level_key(side: int, price: int) -> int:
    """Negative, so that it is no order's ID."""
    return -2 * price - (1 if side == BUY else 0)


class RealBook:
    """A change to an order that it does not hold is ignored, since a file may start mid-day."""

    def __init__(self) -> None:
        self.orders: dict[int, RealOrder] = {}  # oldest first
        self.sizes: dict[int, int] = {}  # by signed price
        self._bids: list[int] = []  # signed prices, ending with the best
        self._asks: list[int] = []

    def prices(self, side: int) -> list[int]:
        return self._bids if side == BUY else self._asks

    def best(self, side: int) -> int:
        prices = self.prices(side)
        return abs(prices[-1]) if prices else 0

    def apply(self, kind: int, side: int, price: int, shares: int, order_id: int) -> None:
        if kind == LEVEL:
            self.set_level(side, price, shares)
            return
        if kind == CLEAR:
            for each in list(self.orders.values()):
                self.resize(each, 0)
            return
        order = self.orders.get(order_id)
        if order is not None:
            if kind in (REDUCE, DELETE):
                self.resize(order, max(0, order.shares - shares) if kind == REDUCE else 0)
                return
            if kind == MODIFY and price == order.price and shares <= order.shares:
                self.resize(order, shares)
                return
            side = side or order.side
            self.resize(order, 0)
        if kind in (ADD, MODIFY) and side and shares:
            self._add(order_id, side, price, shares)

    def set_level(self, side: int, price: int, shares: int) -> None:
        key = level_key(side, price)
        order = self.orders.get(key)
        if order is None:
            if shares:
                self._add(key, side, price, shares)
        elif order.shares != shares:
            self.resize(order, shares)

    def set_best(self, side: int, price: int, shares: int) -> None:
        """One side of a quote. It says nothing of the worse prices, unless it is empty."""
        prices = self.prices(side)
        while prices and (not price or prices[-1] > side * price):
            self.set_level(side, abs(prices[-1]), 0)
        if price:
            self.set_level(side, price, shares)

    def resize(self, order: RealOrder, shares: int) -> None:
        """Every change comes through here."""
        at, prices = order.side * order.price, self.prices(order.side)
        before = self.sizes.get(at, 0)
        size = before + shares - order.shares
        order.shares = shares
        if not shares:
            del self.orders[order.key]
        if not size:
            del self.sizes[at]
            del prices[bisect_left(prices, at)]
            return
        self.sizes[at] = size
        if not before:
            insort(prices, at)

    def _add(self, key: int, side: int, price: int, shares: int) -> None:
        order = self.orders[key] = RealOrder(key, side, price)
        self.resize(order, shares)
