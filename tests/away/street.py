"""Drives the away markets as the venue does, and keeps what they said."""

from collections import deque

from exchange.book.book import Book
from exchange.commands import AwayQuote, LastSale, Security, StartDay
from exchange.events import Routed
from exchange.ids import Ids
from exchange.market.away_quotes import set_quote
from exchange.rules import rulebook_for
from marketdata.away.markets import AwayMarkets
from marketdata.ticks import best
from openbell.config.away import AwayConfig
from openbell.journal import rows, schema
from openbell.model.prices import parse_price
from openbell.model.reasons import stated
from openbell.model.terms import BUY, SELL
from openbell.model.times import at_time

ACME = Security("ACME", parse_price("50"))


def hours(day):
    return StartDay(at_time(day, 9, 30), at_time(day, 16))


class Street:
    def __init__(self, start_ns, day=None, securities=(ACME,), seed=1, **config):
        self.now = start_ns
        self.said = []
        self.quotes = {}
        self.books = {}
        self.unread = deque()
        self.routes = 0
        settings = AwayConfig(**config).settings("XNYS")
        self.away = AwayMarkets(settings, seed, start_ns, self)
        for security in securities:
            self.away.add_symbol(security, start_ns)
        self.away.start_day(day or StartDay(0, 0), start_ns)

    def inside(self, symbol="ACME"):
        quotes = [quote for (name, _), quote in self.quotes.items() if name == symbol]
        return best(quotes, BUY), best(quotes, SELL)

    def book(self, symbol):
        """An empty one, which knows the away quotes."""
        if symbol not in self.books:
            self.books[symbol] = Book(ACME, rulebook_for("nyse"), Ids())
        return self.books[symbol]

    def set_quote(self, symbol, quote):
        self.away.set_quote(symbol, quote)
        self.report_sale(symbol, quote)

    def return_route(self, symbol, answer):
        self.report_sale(symbol, answer)

    def report_sale(self, symbol, command):
        self.said.append((self.now, symbol, command))
        self.unread.append(command)
        if not isinstance(command, LastSale):
            quote = getattr(command, "quote", command)
            self.quotes[symbol, quote.market] = quote
            set_quote(self.book(symbol), quote)

    def play(self, to_ns):
        """Yields after each command."""
        while 0 < self.away.wake_ns <= to_ns:
            assert self.away.wake_ns >= self.now
            self.now = self.away.wake_ns
            self.away.step(self.now)
            while self.unread:
                yield self.unread.popleft()
        self.now = to_ns

    def move(self, to_ns):
        self.away.look_ahead(self.now, to_ns)
        return list(self.play(to_ns))

    def set(self, bid, ask, size=500, market="ARCX", firm=True):
        quote = AwayQuote(market, parse_price(bid), size, parse_price(ask), size)
        self.away.set_quote("ACME", quote, firm)

    def route(self, side, quantity, price, market="ARCX"):
        self.routes += 1
        order = (self.routes, market, side, quantity, parse_price(price))
        return self.away.route("ACME", Routed(1, self.now, stated(""), 0, 0, *order), self.now)


def through_a_journal(saved):
    return schema.decode(rows.encode(saved))
