"""Drives the away markets as the venue does, and keeps what they said."""

from exchange.commands import AwayQuote, LastSale, Security, StartDay
from exchange.events import Routed
from exchange.views import MarketView, Quote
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
        self.halt = ""
        self.routes = 0
        settings = AwayConfig(**config).settings("XNYS")
        self.away = AwayMarkets(settings, seed, start_ns, self.market)
        for security in securities:
            self.away.add_symbol(security, start_ns)
        self.away.start_day(day or StartDay(0, 0), start_ns)

    def inside(self, symbol="ACME"):
        quotes = [quote for (name, _), quote in self.quotes.items() if name == symbol]
        return best(quotes, BUY), best(quotes, SELL)

    def market(self, symbol):
        bid, ask = self.inside(symbol)
        bbo, pbbo = Quote(0, 0, 0, 0), Quote(bid, 0, ask, 0)
        return MarketView(
            "open", "core", self.halt, bbo, pbbo, [], 0, 0, 0, 0, 0, False, False, None
        )

    def play(self, to_ns):
        """Yields after each command."""
        while 0 < self.away.wake_ns <= to_ns:
            assert self.away.wake_ns >= self.now
            self.now = self.away.wake_ns
            for symbol, command in self.away.due(self.now):
                self.said.append((self.now, symbol, command))
                if not isinstance(command, LastSale):
                    quote = getattr(command, "quote", command)
                    self.quotes[symbol, quote.market] = quote
                yield command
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
