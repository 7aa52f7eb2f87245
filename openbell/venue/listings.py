"""The symbols' engines, and the order in which they are due to wake."""

from exchange.commands import AwayQuote, Security
from exchange.engine import Engine
from exchange.views import MarketView
from marketdata.schedule import NEVER as NEVER
from marketdata.schedule import Schedule, Scheduled
from openbell.venue.errors import NotFound
from openbell.venue.order_record import OrderRecord, book_key


class Listing(Scheduled):
    """One venue's book in one symbol."""

    def __init__(self, index: int, security: Security, engine: Engine, venue: str) -> None:
        super().__init__(index)
        self.security = security
        self.symbol = security.symbol
        self.venue = venue
        self.mic = engine.book.rules.mic
        self.key = book_key(security.symbol, venue)
        self.peers: list[Listing] = []  # the other venues' books in this symbol
        self.engine = engine
        self.sessions = engine.book.status.sessions  # the trading sessions that it has
        self.touched = False
        self.fresh = False  # added since the journal last took its state

    def peer(self, mic: str) -> "Listing | None":
        for peer in self.peers:
            if peer.mic == mic:
                return peer
        return None

    def quote(self) -> AwayQuote:
        """Its protected quote, as the other venues take it."""
        quote = self.engine.quote
        return AwayQuote(self.mic, quote.bid, quote.bid_size, quote.ask, quote.ask_size)


class Listings:
    def __init__(self) -> None:
        self.all: list[Listing] = []
        self.by_symbol: dict[str, Listing] = {}  # the first venue's
        self.securities: dict[str, Security] = {}
        self.sessions: dict[str, int] = {}  # by venue: the trading sessions that some symbol has
        self.touched: list[Listing] = []  # since the last commit
        self._wakes: Schedule[Listing] = Schedule()

    def add(self, security: Security, engine: Engine, venue: str) -> Listing:
        """The first venue's book comes before the others'."""
        listing = Listing(len(self.all), security, engine, venue)
        self.all.append(listing)
        self.sessions[venue] = self.sessions.get(venue, 0) | listing.sessions
        if venue:
            first = self.by_symbol[security.symbol]
            listing.peers = [first, *first.peers]
            for peer in listing.peers:
                peer.peers.append(listing)
            return listing
        self.by_symbol[security.symbol] = listing
        self.securities[security.symbol] = security
        return listing

    def clear(self) -> None:
        for listing in self.all:
            listing.engine.book.discard()
            listing.peers.clear()
        self.all, self.by_symbol, self.securities = [], {}, {}
        self.touched, self._wakes, self.sessions = [], Schedule(), {}

    def find(self, symbol: str, venue: str = "") -> Listing:
        if symbol not in self.by_symbol:
            raise NotFound(f"unknown symbol {symbol}")
        return self.at(symbol, venue)

    def at(self, symbol: str, venue: str) -> Listing:
        first = self.by_symbol[symbol]
        listing = first.peer(venue) if venue else first
        if listing is None:
            raise NotFound(f"unknown venue {venue}")
        return listing

    def of(self, order: OrderRecord) -> Listing:
        return self.at(order.symbol, order.held_at())

    def market(self, symbol: str, venue: str = "") -> MarketView:
        return self.at(symbol, venue).engine.market()

    def schedule(self, listing: Listing) -> None:
        self._wakes.set(listing, listing.engine.wake_ns)

    def due_ns(self) -> int:
        return self._wakes.due_ns

    def pop(self) -> Listing:
        """The listing that `due_ns` has just spoken of. Of several, the first listed."""
        listing = self._wakes.first()
        self._wakes.set(listing, 0)
        return listing
