"""One side's orders that offer shares where they do not rest, indexed so that none is walked.

Orders with the same terms, price and owner answer an aggressor alike. So a rule judges the first of
each group, and offers only as many as the aggressor could reach.
"""

from bisect import bisect_left, insort

from exchange.book.order import Order

Key = tuple[int, int, int, int, int, str, str, str]


class Alike:
    """Orders that differ only in their size and time."""

    def __init__(self) -> None:
        self.times: dict[Order, int] = {}
        self._latest = 0
        self._in_order = True

    def add(self, order: Order, time: int) -> None:
        self.times[order] = time
        self._in_order = self._in_order and time >= self._latest
        self._latest = max(self._latest, time)

    def first(self) -> Order:
        return next(iter(self._oldest_first()))

    def enough_for(self, shares: int, lot: int) -> list[tuple[int, Order]]:
        """The oldest, with their times, until a turn each on a wheel is more than `shares`."""
        found: list[tuple[int, Order]] = []
        for order, time in self._oldest_first().items():
            found.append((time, order))
            shares -= min(lot, min(order.unrouted(), order.discretionary_shares or lot))
            if shares < 0:
                break
        return found

    def _oldest_first(self) -> dict[Order, int]:
        if not self._in_order:
            self.times = dict(sorted(self.times.items(), key=lambda each: each[1]))
            self._in_order = True
        return self.times


class DiscretionIndex:
    def __init__(self) -> None:
        self.keys: list[Key] = []  # each starts with the furthest price that its orders could pay
        self._groups: dict[Key, Alike] = {}
        self._key_of: dict[Order, Key] = {}

    def add(self, order: Order, furthest: int, time: int) -> None:
        """An order that is in the index moves to the place that it is due now."""
        owner = order.owner
        key = (
            furthest, order.limit, order.price, order.instructions, order.terms.min_contra_size,
            owner.mpid, owner.sub_id, owner.client_id,
        )  # fmt: skip
        if self._key_of.get(order) == key and self._groups[key].times[order] == time:
            return
        self.discard(order)
        if key not in self._groups:
            self._groups[key] = Alike()
            insort(self.keys, key)
        self._groups[key].add(order, time)
        self._key_of[order] = key

    def discard(self, order: Order) -> None:
        if order in self._key_of:
            key = self._key_of.pop(order)
            times = self._groups[key].times
            del times[order]
            if not times:
                del self._groups[key]
                del self.keys[bisect_left(self.keys, key)]

    def furthest(self) -> int:
        return self.keys[-1][0]

    def reaching(self, price: int) -> list[Alike]:
        found: list[Alike] = []
        for key in reversed(self.keys):
            if key[0] < price:
                break
            found.append(self._groups[key])
        return found

    def orders_reaching(self, price: int) -> list[Order]:
        return [order for group in self.reaching(price) for order in group.times]


def oldest_first(timed: list[tuple[int, Order]]) -> list[Order]:
    timed.sort(key=lambda each: each[0])
    return [order for _, order in timed]
