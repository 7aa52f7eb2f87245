"""Orders indexed by price, so that a change touches only those that it can affect."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from exchange.book.order import Order
from exchange.book.signed import UNLIMITED

if TYPE_CHECKING:
    from exchange.book.book import Book
    from exchange.book.side import Side

_UNMOVED: Final = UNLIMITED + 1  # above every limit


class PriceIndex:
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


class Reference:
    """A price that orders can follow, signed for their side. Journals store its name.

    Unless it depends on `hidden` interest, it moves only with a quote or a sale.
    """

    def __init__(self, name: str, price: Callable[[Book, Side], int], hidden: bool = False) -> None:
        self.hidden = hidden
        self.name = name
        self.price = price
        REFERENCES[name] = self


REFERENCES: Final[dict[str, Reference]] = {}


class Followers:
    """One side's orders that follow one reference price, by limit.

    When the reference moves between two prices, an order whose limit is short of both stays put.
    """

    def __init__(self, reference: Reference, price: int) -> None:
        self.reference = reference
        self.index = PriceIndex()
        self._price = price
        self._judged = price  # where it was when the orders were last looked at
        self._lowest = _UNMOVED  # the lowest price at which something has changed

    def see(self, price: int) -> None:
        """Take note of where the reference price is now."""
        if price != self._price:
            self.changed_at(min(self._price, price))
            self._price = price

    def has_risen(self) -> bool:
        return self._price > self._judged

    def changed_at(self, price: int) -> None:
        self._lowest = min(self._lowest, price)

    def any_affected(self) -> bool:
        """If none is, the changes seen so far are forgotten."""
        if self.index.keys[-1] >= self._lowest:
            return True
        self._lowest, self._judged = _UNMOVED, self._price
        return False

    def take_affected(self) -> list[Order]:
        lowest = self._lowest
        self._lowest, self._judged = _UNMOVED, self._price
        return self.index.at_least(lowest)
