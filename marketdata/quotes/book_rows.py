"""Turns one market's orders, levels and trades in one symbol into the store's rows."""

from collections.abc import Callable

from marketdata.quotes.book import RealBook, level_key
from marketdata.quotes.events import EVENT, LEVEL, REDUCE, TRADE
from marketdata.quotes.options import ReadOptions
from marketdata.quotes.store import ROW
from openbell.model.terms import BUY, SELL


class Mapped:
    """A symbol of the Integrated Feed."""

    def __init__(self, book: "BookRows", system: int, scale: int) -> None:
        self.book, self.system, self.scale = book, system, scale
        self.seq = 0  # the symbol's last, or 0 until its first live message


class Rows:
    """The books so far, which go on from one file to the next, and the rows not yet handed on."""

    def __init__(self, options: ReadOptions, on_tick: Callable[[int, int], int]) -> None:
        self.options, self.on_tick = options, on_tick
        self.mapped: dict[int, Mapped | None] = {}  # by a feed's symbol index. None: left out
        self.seconds: dict[int, int] = {}  # a feed's latest time reference, by matching engine
        self.place = 0
        self._made: list[bytes] = []
        self._books: dict[tuple[int, int], BookRows] = {}

    def book(self, symbol: int, market: int) -> "BookRows":
        found = self._books.get((symbol, market))
        if found is None:
            found = self._books[symbol, market] = BookRows(self, symbol, market)
        return found

    def add(self, row: bytes) -> None:
        self.place += 1
        self._made.append(row)

    def take(self) -> list[bytes]:
        made, self._made = self._made, []
        return made


class BookRows:
    """Set the time with `at`, then say what happened. Its memory is the orders that rest."""

    def __init__(self, rows: Rows, symbol: int, market: int) -> None:
        self.real = RealBook()
        self.time_ns = 0
        self._rows, self._symbol, self._market = rows, symbol, market
        self._options = rows.options
        self._quoted = (0, 0, 0, 0)

    def at(self, time_ns: int) -> None:
        if time_ns < self.time_ns:
            raise ValueError(
                "is earlier than this symbol's last, and a book can be rebuilt only from rows in "
                "their original order"
            )
        self.time_ns = time_ns

    def trade(self, side: int, flags: int, price: int, shares: int, order_id: int = 0) -> None:
        if self._options.trades and shares > 0 and price > 0:
            known = order_id if order_id in self.real.orders else 0
            self._add(TRADE, side, flags, price, shares, known)

    def change(self, kind: int, side: int, price: int, shares: int, order_id: int = 0) -> None:
        self.real.apply(kind, side, price, shares, order_id)
        if self._options.book:
            self._add(kind, side, 0, price, shares, order_id)

    def levels(self, side: int, sizes: dict[int, int], depth: int) -> None:
        """The best levels' sizes by signed price, best first. Worse ones stay as last seen.

        With fewer than `depth` levels, there are no worse ones.
        """
        real, worst = self.real, min(sizes) if len(sizes) == depth else None
        for at in reversed(real.prices(side).copy()):
            if worst is not None and at < worst:
                break
            if real.sizes[at] > sizes.get(at, 0):
                self._shrink(side, abs(at), real.sizes[at] - sizes.get(at, 0))
        for at, size in sizes.items():
            if size > real.sizes.get(at, 0):
                more = size - real.sizes.get(at, 0)
                self.change(LEVEL, side, abs(at), self._unnamed(side, abs(at)) + more)

    def both_sides(self, bids: dict[int, int], asks: dict[int, int], depth: int) -> None:
        """The side that retreats goes first, so that the book is never crossed."""
        ask = self.real.best(SELL)
        if bids and ask and max(bids) >= ask:
            self.levels(SELL, asks, depth)
        self.levels(BUY, bids, depth)
        self.levels(SELL, asks, depth)

    def quote(self) -> None:
        """Add the top of the book as a quote, if it has changed."""
        real, rows = self.real, self._rows
        bid, ask = real.best(BUY), real.best(SELL)
        top = (bid, real.sizes.get(bid, 0), ask, real.sizes.get(-ask, 0))
        if top != self._quoted:
            self._quoted = top
            bid, ask = rows.on_tick(bid, BUY), rows.on_tick(ask, SELL)
            quote = (bid, top[1] if bid else 0, ask, top[3] if ask else 0)
            rows.add(ROW.pack(self.time_ns, rows.place, self._symbol, self._market, *quote))

    def _unnamed(self, side: int, price: int) -> int:
        found = self.real.orders.get(level_key(side, price))
        return 0 if found is None else found.shares

    def _shrink(self, side: int, price: int, excess: int) -> None:
        """Orders left unseen, beyond the file's depth. One of just that size is the likeliest."""
        unnamed = self._unnamed(side, price)
        if unnamed:
            self.change(LEVEL, side, price, max(0, unnamed - excess))
            excess -= unnamed
        if excess > 0:
            there = [o for o in self.real.orders.values() if o.price == price and o.side == side]
            for order in [each for each in there if each.shares == excess][:1] or there:
                shares = min(excess, order.shares)
                if shares:
                    self.change(REDUCE, side, price, shares, order.key)
                    excess -= shares

    def _add(self, kind: int, side: int, flags: int, price: int, shares: int, key: int) -> None:
        head = (self.time_ns, self._rows.place, self._symbol, self._market)
        self._rows.add(EVENT.pack(*head, kind, side, flags, price, shares, key))
