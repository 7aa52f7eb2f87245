"""Tells the consolidated feeds what the venues and the away markets do."""

from collections.abc import Iterator
from typing import Final

from exchange import commands as c
from exchange import events as e
from exchange.book.order import Order
from marketdata.away.markets import AwayMarkets
from marketdata.sip.publisher import SipPublisher
from marketdata.sip.saving import SavedSip
from marketdata.sip.service import Sip
from marketdata.sip.trades import Sale
from openbell.model.durations import DAY, HOUR, SECOND
from openbell.model.times import at_time, to_date
from openbell.tape.prints import AUCTION, CLOSING, HERE, OPENING, SWEEP, VOLUME_ONLY
from openbell.tape.tape import Tape
from openbell.venue.calendar import trading_day
from openbell.venue.listings import NEVER, Listing, Listings

_LATEST_AWAY_OPENING: Final = HOUR // 2  # after the open; a later auction is taken as a reopening


class Consolidation:
    """Trades are read from the tape, so that a cancel or a restart finds them as they were sent."""

    def __init__(self, sip: Sip, tape: Tape) -> None:
        self.sip = sip
        self.publisher: SipPublisher = sip.publisher
        self._tape = tape
        self._day = c.StartDay(0, 0)

    def add_symbol(self, listing: Listing) -> None:
        security = listing.security
        if not security.listed:
            market = "ARCX" if security.etp else "XNAS"  # as on the Integrated Feed
        else:
            market = listing.mic if listing.engine.book.rules.lists_securities else "XNYS"
        self.publisher.add_symbol(security, market)

    def start_day(self, day: c.StartDay, now_ns: int) -> None:
        self._day = day
        self.publisher.start_day(day, now_ns)

    def recover(
        self, saved: list[SavedSip], listings: Listings, away: AwayMarkets,
        day: c.StartDay | None, now_ns: int,
    ) -> None:  # fmt: skip
        """After a restart. Unless the journal has `saved` the feeds, their day starts here."""
        for each in saved:
            self.publisher.restore(each)
        for listing in listings.by_symbol.values():
            self.add_symbol(listing)
        if day is not None and saved:
            self._day = day
            self.publisher.continue_day(day)
        elif day is not None:
            self.start_day(day, now_ns)
        for listing in listings.all:
            self._venue_quote(listing, now_ns)
        for standing in away.standing():
            self._away_quote(listings.by_symbol[standing.symbol], standing.quote, now_ns)
        for symbol, listing in listings.by_symbol.items():
            self.publisher.recover(symbol, listing.engine.market(), self._standing(listing), now_ns)

    def hear(
        self, listing: Listing, command: c.Command | Order, events: list[e.Event], now_ns: int
    ) -> None:
        """Take what one command has done to a book, once the tape has its prints."""
        if isinstance(command, c.AwayQuote):
            if not listing.venue:  # The other venues' books are told the same.
                self._away_quote(listing, command, now_ns)
        elif isinstance(command, c.RouteReturn) and command.quote is not None:
            self._away_quote(listing, command.quote, now_ns)
        sales: list[Sale] = []
        for event in events:
            if isinstance(event, e.Printed):
                if not sales:
                    count = len([each for each in events if isinstance(each, e.Printed)])
                    sales = self._sales(listing, self._tape.of(listing.symbol).count - count, count)
                    sales.reverse()
                self.publisher.trade(listing.symbol, sales.pop())
            elif isinstance(event, e.QuoteChanged):
                self._venue_quote(listing, now_ns)
            elif not listing.venue and isinstance(
                event, (e.StatusChanged, e.BandsChanged, e.Indicated, e.Imbalance)
            ):
                self.publisher.follow_listing(listing.symbol, event, now_ns)

    def correct(self, listing: Listing, reprinted: bool, now_ns: int) -> None:
        """The tape has just busted a print, and perhaps `reprinted` it."""
        prints = self._tape.of(listing.symbol)
        old = self._sales(listing, prints.busted[-1] - 1, 1)[0]
        new = self._sales(listing, prints.count - 1, 1)[0] if reprinted else None
        standing, close_date = self._standing(listing), self._close_date(now_ns)
        self.publisher.correct(listing.symbol, old, new, standing, close_date, now_ns)

    def _venue_quote(self, listing: Listing, now_ns: int) -> None:
        quote = listing.engine.quote
        prices = (quote.bid, quote.bid_size, quote.ask, quote.ask_size)
        self.publisher.quote(listing.symbol, listing.mic, listing.key, prices, now_ns)

    def _away_quote(self, listing: Listing, quote: c.AwayQuote, now_ns: int) -> None:
        """A venue's quote comes from its own book, without the delay that its peers see it by."""
        if listing.peer(quote.market) is None:
            prices = (quote.bid, quote.bid_size, quote.ask, quote.ask_size)
            self.publisher.quote(listing.symbol, quote.market, f"@{quote.market}", prices, now_ns)

    def _standing(self, listing: Listing) -> Iterator[Sale]:
        prints = self._tape.of(listing.symbol)
        busted = set(prints.busted)
        for after in range(0, prints.count, 4096):
            for sale in self._sales(listing, after, 4096):
                if sale.reference not in busted:
                    yield sale

    def _sales(self, listing: Listing, after: int, limit: int) -> list[Sale]:
        """A trade's reference number is the ID of its print."""
        sales: list[Sale] = []
        prints, lot = self._tape.of(listing.symbol), listing.security.round_lot
        for time_ns, price, shares, market, flags in prints.with_flags(after, limit):
            after += 1
            detail = b"I" if shares < lot else b"B" if flags & VOLUME_ONLY else b" "
            conditions = b" " + self._reason_and_hours(time_ns, flags) + detail
            participant = self.publisher.participant(market)
            sales.append(Sale(after, time_ns, participant, price, shares, conditions))
        return sales

    def _reason_and_hours(self, time_ns: int, flags: int) -> bytes:
        """The sale conditions of the second and third categories."""
        open_ns, close_ns = self._day.open_ns, self._day.close_ns or NEVER
        if not flags & AUCTION:
            hours = b" " if open_ns <= time_ns < close_ns else b"T"
            return (b"F" if flags & SWEEP else b" ") + hours
        if flags & HERE:
            return b"O " if flags & OPENING else b"6 " if flags & CLOSING else b"5 "
        if time_ns >= close_ns:
            return b"6 "
        return b"O " if time_ns < open_ns + _LATEST_AWAY_OPENING else b"5 "

    def _close_date(self, now_ns: int) -> int:
        """The start of the last trading day before this one, in seconds."""
        time_ns = at_time(to_date(now_ns), 12) - DAY
        while self._day.close_ns and trading_day(time_ns) is None:
            time_ns -= DAY
        return at_time(to_date(time_ns), 0) // SECOND
