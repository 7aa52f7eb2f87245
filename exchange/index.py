"""Orders indexed by price, so that a change touches only those that it can affect."""

from bisect import bisect_left, insort
from typing import Final

from exchange.order import Order
from exchange.signed import UNLIMITED

# What an order's price can depend on: the bits of Order.follows. Journals store these numbers.
SAME_QUOTE: Final = 1  # the PBB, for a buy
AWAY_QUOTE: Final = 2  # the away markets' PBO
CONTRA_QUOTE: Final = 4  # the PBO
CONTRA_DISPLAY: Final = 8  # the best displayed sell here, of any size
MIDPOINT: Final = 16
LAST_SALE: Final = 32
TICK: Final = 64
PERMITTED_PRICE: Final = 128
WHOLE_BOOK: Final = 256
SAME_DEPTH: Final = 512  # the prices at which bids are displayed, here or away
DEPENDENCIES: Final = (
    SAME_QUOTE,
    AWAY_QUOTE,
    CONTRA_QUOTE,
    CONTRA_DISPLAY,
    MIDPOINT,
    LAST_SALE,
    TICK,
    PERMITTED_PRICE,
    WHOLE_BOOK,
    SAME_DEPTH,
)


class PriceIndex:
    __slots__ = ("keys", "orders")

    def __init__(self) -> None:
        self.keys: list[int] = []
        self.orders: dict[int, dict[int, Order]] = {}

    def add(self, key: int, order: Order) -> None:
        orders = self.orders.get(key)
        if orders is None:
            orders = self.orders[key] = {}
            insort(self.keys, key)
        orders[order.id] = order

    def discard(self, key: int, order: Order) -> None:
        orders = self.orders.get(key)
        if orders is not None and orders.pop(order.id, None) is not None and not orders:
            del self.orders[key]
            del self.keys[bisect_left(self.keys, key)]

    def at_least(self, key: int) -> list[Order]:
        found: list[Order] = []
        position = len(self.keys) - 1
        while position >= 0 and self.keys[position] >= key:
            found.extend(self.orders[self.keys[position]].values())
            position -= 1
        return found


class Followers:
    """One side's orders that depend on one reference price, by limit.

    When the reference moves between two prices, an order whose limit is short of both stays put.
    """

    __slots__ = ("dependency", "index", "lowest", "reference")

    def __init__(self, dependency: int, reference: int) -> None:
        self.dependency = dependency
        self.index = PriceIndex()
        self.reference = reference
        self.lowest = UNLIMITED + 1  # the lowest reference since the last `affected`, if it moved

    def see(self, reference: int) -> None:
        if reference != self.reference:
            self.lowest = min(self.lowest, min(self.reference, reference))
            self.reference = reference

    def any_affected(self) -> bool:
        """If none is, the moves seen so far are forgotten."""
        if self.index.keys[-1] >= self.lowest:
            return True
        self.lowest = UNLIMITED + 1
        return False

    def disturb(self, price: int) -> None:
        """Something has changed at this price, which concerns the limits that reach it."""
        self.lowest = min(self.lowest, price)

    def affected(self) -> list[Order]:
        lowest = self.lowest
        self.lowest = UNLIMITED + 1
        return self.index.at_least(lowest)
