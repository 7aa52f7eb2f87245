"""Repriced orders that have yet to act as the aggressor, and which of them acts next."""

from heapq import heappop, heappush

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.side import Side
from exchange.matching.post import advances, category_at
from exchange.matching.sweep import limit_here
from exchange.matching.work import work
from openbell.model.terms import BUY

Rank = tuple[int, int, int, int]  # the negative of the price, the category, the time and the ID


class Marketable:
    """Each ranks by the prices and the working time that it is due: Rule 7.36(c)."""

    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self.moved_children = False  # an order with several was repriced
        self._ranks: dict[int, Rank] = {}
        # Heaps. An entry that is no longer an order's own is dropped when it comes to the top.
        self._buys: list[Rank] = []
        self._sells: list[Rank] = []
        self._by_time: list[tuple[int, int]] = []

    def add(self, order: Order, working: int, display: int, time: int) -> None:
        rank = (-working, category_at(order, working, display), time, order.id)
        if self._ranks.get(order.id) != rank:
            self.orders[order.id] = order
            self._ranks[order.id] = rank
            heappush(self._buys if order.side.sign == BUY else self._sells, rank)
            heappush(self._by_time, (time, order.id))

    def trade_next(self, book: Book) -> None:
        order = self.orders.pop(self._next(book))
        del self._ranks[order.id]
        children = order.children
        if order.is_working():
            # It routes only in order to display more or at a better price, or if it always does.
            may_route = order.type.stays_marketable
            if order.type.displayed:
                at = order.type.placement(book, order)
                may_route = order.unplaced() > 0 or advances(order, at)
            work(book, order, order.unrouted(), may_route)
        book.unevaluated.forget_times(order, children)

    def _next(self, book: Book) -> int:
        """Where both sides have moved, the side whose best order came later is the aggressor."""
        buy, sell = self._first(self._buys), self._first(self._sells)
        if buy is None or sell is None:
            only = sell if buy is None else buy
            assert only is not None
            return only[3]
        buys, sells = _can_take(book, self.orders[buy[3]]), _can_take(book, self.orders[sell[3]])
        if buys and sells:
            buys = self._time_of_best(book.bids, buy) > self._time_of_best(book.asks, sell)
        elif not (buys or sells) and buy[0] + sell[0] <= 0:
            return self._earliest()  # It moves first, and so it rests for the later ones.
        return buy[3] if buys or not sells else sell[3]

    def _first(self, heap: list[Rank]) -> Rank | None:
        while heap and self._ranks.get(heap[0][3]) != heap[0]:
            heappop(heap)
        return heap[0] if heap else None

    def _earliest(self) -> int:
        while True:
            time, order_id = heappop(self._by_time)
            if order_id in self._ranks and self._ranks[order_id][2] == time:
                return order_id

    def _time_of_best(self, side: Side, rank: Rank) -> int:
        """An order that has not moved may rank ahead of those that have."""
        level = side.levels.get(side.best)
        if level is None or level.first().order.id in self.orders:
            return rank[2]
        part = level.first()
        return min(rank, (-part.price, part.category, part.time, 0))[2]


def _can_take(book: Book, order: Order) -> bool:
    limit = limit_here(order, order.type.marketable_limit(book, order))
    return order.is_working() and limit + order.side.contra.best >= 0
