"""The symbols' engines, and the order in which they are due to wake."""

from heapq import heapify, heappop, heappush
from typing import Final

from exchange.commands import Security
from exchange.engine import Engine
from exchange.views import MarketView
from openbell.venue.errors import NotFound

NEVER: Final = (1 << 62) - 1


class Listing:
    def __init__(self, index: int, security: Security, engine: Engine) -> None:
        self.index = index
        self.security = security
        self.symbol = security.symbol
        self.engine = engine
        self.sessions = engine.book.status.sessions  # the trading sessions that it has
        self.wake_ns = 0  # as last scheduled
        self.touched = False
        self.fresh = False  # added since the journal last took its state


class Listings:
    def __init__(self) -> None:
        self.all: list[Listing] = []
        self.by_symbol: dict[str, Listing] = {}
        self.securities: dict[str, Security] = {}
        self.sessions = 0  # the trading sessions that some symbol has
        self.touched: list[Listing] = []  # since the last commit
        self._wakes: list[tuple[int, int]] = []  # a heap; entries that are out of date stay in it

    def add(self, security: Security, engine: Engine) -> Listing:
        listing = Listing(len(self.all), security, engine)
        self.all.append(listing)
        self.by_symbol[security.symbol] = listing
        self.securities[security.symbol] = security
        self.sessions |= listing.sessions
        return listing

    def clear(self) -> None:
        self.all, self.by_symbol, self.securities = [], {}, {}
        self.touched, self._wakes, self.sessions = [], [], 0

    def find(self, symbol: str) -> Listing:
        listing = self.by_symbol.get(symbol)
        if listing is None:
            raise NotFound(f"unknown symbol {symbol}")
        return listing

    def market(self, symbol: str) -> MarketView:
        return self.by_symbol[symbol].engine.market()

    def schedule(self, listing: Listing) -> None:
        listing.wake_ns = listing.engine.wake_ns
        if len(self._wakes) > 4 * len(self.all) + 64:
            self._wakes = [(each.wake_ns, each.index) for each in self.all if each.wake_ns]
            heapify(self._wakes)
        elif listing.wake_ns:
            heappush(self._wakes, (listing.wake_ns, listing.index))

    def due_ns(self) -> int:
        wakes = self._wakes
        while wakes and self.all[wakes[0][1]].wake_ns != wakes[0][0]:
            heappop(wakes)
        return wakes[0][0] if wakes else NEVER

    def pop(self) -> Listing:
        """The listing that `due_ns` has just spoken of. Of several, the first listed."""
        listing = self.all[heappop(self._wakes)[1]]
        listing.wake_ns = 0
        return listing
