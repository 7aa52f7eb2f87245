"""The real book, resting in this venue as background orders.

Each real order has here its real shares, less those that users took. Its ClOrdID holds the real
order's key, so a restart finds the orders again.
"""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.events import CLOSED
from marketdata.away.venue import Venue
from marketdata.quotes.book import RealBook, RealOrder
from openbell.model.prices import format_price
from openbell.model.terms import BUY, ISO, NO_ROUTE, Owner, Terms

OWNER: Final[Owner] = Owner("REAL")


class RestingBook(RealBook):
    """Change it as a RealBook, then call `update`, which tells the venue."""

    def __init__(self, venue: Venue, symbol: str, market: str) -> None:
        super().__init__()
        self.symbol = symbol
        self.market = market
        self.placed = 0
        self.taken: dict[int, int] = {}  # shares, by key
        self.keys: dict[int, int] = {}  # by OrderID, of the orders here
        self.follows = False  # False: changes are not noted, and `update_all` must come next
        self._venue = venue
        self._parts: dict[int, list[Order]] = {}  # by key, oldest first
        self._changed: list[RealOrder] = []
        self._traded: dict[int, int] = {}  # shares that history took here at this instant, by key
        self._crossing: list[int] = []  # keys held back, since they would trade with history

    def resize(self, order: RealOrder, shares: int) -> None:
        super().resize(order, shares)
        if self.taken.get(order.key, 0) > shares:
            self.set_taken(order.key, shares)
        if self.follows:
            self._changed.append(order)

    def set_taken(self, key: int, shares: int) -> None:
        if shares:
            self.taken[key] = shares
        else:
            self.taken.pop(key, None)

    def add_fill(self, key: int, shares: int, by_user: bool) -> None:
        if by_user:
            self.set_taken(key, self.taken.get(key, 0) + shares)
        else:
            self._traded[key] = self._traded.get(key, 0) + shares

    def pass_on_taken(self, key: int, shares: int) -> None:
        """A real execution of this order has just run here, and may have found it taken.

        The shares that it got from other orders instead are now the ones that users took.
        """
        order, taken = self.orders.get(key), self.taken.get(key, 0)
        if order is None or not taken:
            return
        lacking = min(taken, shares - (order.shares - taken))
        for other, traded in self._traded.items():
            if other != key and lacking > 0 and other in self.orders:
                before = self.taken.get(other, 0)
                moved = min(lacking, traded, self.orders[other].shares - before)
                self.set_taken(other, before + moved)
                lacking -= moved

    def update(self) -> None:
        """Shares leave before others come, so that the book is not crossed on the way."""
        changed, self._changed = self._changed, []
        for order in changed:
            self._trim(order.key, self._wanted(order) if order.shares else 0)
        for order in changed:
            if order.shares and order.key not in self._traded:
                self._top_up(order)
        if self._crossing:
            crossing, self._crossing = self._crossing, []
            self._restore(crossing)

    def end_instant(self) -> None:
        """Put back what history took here, but turns out not to have taken in the real book."""
        if self._traded:
            traded, self._traded = list(self._traded), {}
            self._restore(traded)

    def update_all(self) -> None:
        self._changed, self._traded, self._crossing, self.follows = [], {}, [], True
        for key, parts in list(self._parts.items()):
            order = self.orders.get(key)
            stands = order is not None and parts[-1].limit == order.side * order.price
            self._trim(key, self._wanted(order) if order is not None and stands else 0)
        self._restore(list(self.orders))

    def adopt(self, orders: list[Order]) -> None:
        """Take up the open orders after a restart."""
        for order in orders:
            name = self._venue.name_of(order).split("/")
            if len(name) == 4 and name[-1] == "real":
                self._parts.setdefault(int(name[1]), []).append(order)
                self.keys[order.id] = int(name[1])
        book = self._venue.book(self.symbol)
        self._crossing = [key for key, each in self.orders.items() if self._crosses(book, each)]
        self.follows = True

    def next_name(self, key: int) -> str:
        self.placed += 1
        return f"{self.symbol.replace('/', '.')}/{key}/{self.placed}/real"

    def _wanted(self, order: RealOrder) -> int:
        return order.shares - self.taken.get(order.key, 0)

    def _restore(self, keys: list[int]) -> None:
        for key in keys:
            order = self.orders.get(key)
            if order is not None:
                self._top_up(order)

    def _trim(self, key: int, wanted: int) -> None:
        """From the back, so that a user moves up only when the level is smaller than its queue."""
        parts = self._parts.get(key)
        if parts is None:
            return
        kept: list[Order] = []
        for part in parts:
            if not part.ended and not wanted:
                self._venue.cancel(part)
            elif not part.ended and part.leaves > wanted:
                self._venue.reduce(part, self.next_name(key), part.leaves - wanted)
            if part.ended:
                del self.keys[part.id]
            else:
                kept.append(part)
                wanted = max(0, wanted - part.leaves)
        if kept:
            self._parts[key] = kept
        else:
            del self._parts[key]

    def _top_up(self, order: RealOrder) -> None:
        shares, book = self._wanted(order), self._venue.book(self.symbol)
        for part in self._parts.get(order.key, []):
            shares -= 0 if part.ended else part.leaves
        if shares <= 0 or book.day.phase == CLOSED or book.day.awaits_close:
            return
        if self._crosses(book, order):
            if order.key not in self._crossing:
                self._crossing.append(order.key)
            return
        shares = min(shares, book.rules.max_quantity)
        locks = order.side * order.price + book.side(-order.side).away >= 0
        # The real order stood at its price whatever was quoted away, as only an ISO may.
        if not (locks and self._place(order, shares, ISO)):
            self._place(order, shares, NO_ROUTE)

    def _crosses(self, book: Book, order: RealOrder) -> bool:
        contra = self.prices(-order.side)
        if not (book.status.trading and contra and order.side * order.price + contra[-1] >= 0):
            return False
        side = book.side(-order.side)
        for price in reversed(side.prices):
            if order.side * order.price + price < 0:
                break
            for part in side.levels[price].slices():
                if part.order.id in self.keys:
                    return True
        return False

    def _place(self, order: RealOrder, shares: int, instructions: int) -> bool:
        key, price = order.key, order.price
        what = f"{'bid' if order.side == BUY else 'offer'} at {format_price(price)}"
        event = f"{self.market}'s {what}" + (f", order {key}" if key >= 0 else "")
        terms = Terms(order.side, shares, price, instructions)
        part = self._venue.place(self.symbol, self.next_name(key), OWNER, terms, event)
        if part.filled:  # It met a user's order.
            self.add_fill(key, part.filled, True)
        if not part.ended:
            self.keys[part.id] = key
            self._parts.setdefault(key, []).append(part)
        return not part.ended or part.filled > 0
