"""Replays a real day: the away quotes, every trade, and one market's book as this venue's.

At one instant the trades and book events come before the quotes, which mostly show their result.
"""

from collections.abc import Iterator

from exchange.book.order import Order
from exchange.commands import Security
from marketdata.away.replay import trades
from marketdata.away.replay.quotes import Replay
from marketdata.away.replay.symbol import RealSymbol
from marketdata.away.saving import SavedRealDay, SavedRealSymbol, SavedReplay, SavedSource
from marketdata.away.source import Update
from marketdata.away.venue import Venue
from marketdata.quotes.book import level_key
from marketdata.quotes.events import CLOSING, FILLS, OPENING, TRADE, Event
from marketdata.quotes.history import History
from marketdata.quotes.store import QuoteStore, Row
from marketdata.schedule import NEVER
from openbell.model.terms import BUY, SELL


class RealDay(Replay):
    def __init__(
        self, store: QuoteStore, history: History, own_market: str, start_ns: int, venue: Venue,
        ignore_venue: bool,
    ) -> None:  # fmt: skip
        super().__init__(store, own_market, start_ns)
        self.symbols: dict[str, RealSymbol] = {}
        self._history = history
        self._venue = venue
        self._ignore_venue = ignore_venue
        self._here = store.markets.index(history.market)
        self._by_number: dict[int, RealSymbol] = {}
        self._reviews: list[RealSymbol] = []  # by their time
        self._busy: dict[str, RealSymbol] = {}  # those that traded here at this instant
        self._changed: dict[str, RealSymbol] = {}
        self._restored: dict[str, SavedRealSymbol] = {}
        self._stepping = False
        self._event_row = 0
        self._events: Iterator[Event] = history.events.read(0)
        self._event: Event | None = next(self._events, None)

    def next_ns(self) -> int:
        if self._catch_up_ns:
            return self._catch_up_ns
        due_ns = self._next_row_ns()
        return min(due_ns, self._reviews[0].review_ns) if self._reviews else due_ns

    def step(self, now_ns: int) -> list[Update]:
        if self._catch_up_ns:
            return self._catch_up(now_ns)
        updates: list[Update] = []
        event, row = self._event, self._head
        self._stepping = True
        if self._next_row_ns() > now_ns:
            symbol = self._reviews.pop(0)
            self._changed[symbol.name] = symbol
            symbol.review(self._shift_ns, now_ns)
        elif event is not None and (row is None or event[0] <= row[0]):
            self._next_event()
            if event[2] in self._by_number:
                self._play(event, now_ns)
        elif row is not None:
            self._advance()
            if self._plays(row) and row[3] == self._here:
                symbol = self._by_number[row[2]]
                self._follow_quote(row)
                self._changed[symbol.name] = symbol
                symbol.book.update()
            elif self._plays(row):
                updates.append(self._update(row))
        if self._busy and self._next_row_ns() > now_ns:
            busy, self._busy = self._busy, {}
            for each in busy.values():
                each.book.end_instant()
        self._stepping = False
        return updates

    def add_symbol(self, security: Security, now_ns: int) -> None:
        number = self._numbers.get(security.symbol)
        super().add_symbol(security, now_ns)
        if number is None:
            return
        history = self._history
        prints = history.auctions.get(number, [])
        symbol = RealSymbol(self._venue, security.symbol, history.market, prints)
        self.symbols[symbol.name] = self._by_number[number] = symbol
        if not self._catch_up_ns:
            self._seek_event(history.events.rows_through(now_ns - self._shift_ns))
            self._rebuild({number: symbol})
            self.review(symbol.name, now_ns + 1)

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """The real price, whatever the users' orders."""
        found = self.symbols.get(symbol)
        real = None if found is None else found.real_auction(auction, self._shift_ns)
        return 0 if real is None else real[7]

    def review(self, name: str, time_ns: int) -> None:
        symbol = self.symbols.get(name)
        if symbol is not None and not symbol.review_ns:
            symbol.review_ns = time_ns
            self._changed[name] = symbol
            self._reviews.append(symbol)
            if len(self._reviews) > 1 and self._reviews[-2].review_ns > time_ns:
                self._reviews.sort(key=_review_order)

    def real_orders(self, name: str) -> dict[int, int]:
        """Its keys are the OrderIDs of the real orders that rest here."""
        symbol = self.symbols.get(name)
        return {} if symbol is None else symbol.book.keys

    def add_user_fill(self, name: str, shares: int, auction: bool, now_ns: int) -> None:
        symbol = self.symbols.get(name)
        if symbol is not None:
            self._changed[name] = symbol
            symbol.add_user_fill(abs(shares))

    def add_fill(self, name: str, order: Order, shares: int, by_user: bool, now_ns: int) -> None:
        """An order of history has traded here: with a user, or with history or the DMM."""
        symbol = self.symbols.get(name)
        if symbol is None or order.id not in symbol.book.keys:
            return
        self._changed[name] = symbol
        symbol.book.add_fill(symbol.book.keys[order.id], shares, by_user)
        if self._stepping:
            self._busy[name] = symbol
        elif not by_user:
            self.review(name, now_ns + 1)

    def save(self, whole: bool) -> SavedSource:
        symbols = [each.save() for each in (self.symbols if whole else self._changed).values()]
        self._changed = {}
        quotes = super().save(whole)
        assert isinstance(quotes, SavedReplay)
        reviews = [each.name for each in self._reviews]
        checksum = self._history.events.checksum
        return SavedRealDay(quotes, self._event_row, checksum, symbols, reviews)

    def restore(self, saved: SavedSource, last: bool) -> None:
        if not isinstance(saved, SavedRealDay):
            return
        for each in saved.symbols:
            self._restored[each.symbol] = each
        if not last:
            return
        super().restore(saved.quotes, last)
        if saved.checksum != self._history.events.checksum:
            raise ValueError(
                "away.file and away.trades do not hold the trades and orders that the saved state "
                "was replaying: put those files back, or start with an empty data_dir"
            )
        self._seek_event(saved.row)
        self._rebuild(self._by_number)
        orders = self._venue.open_orders()
        for name, symbol in self.symbols.items():
            if name in self._restored:
                symbol.restore(self._restored[name])
            symbol.book.adopt(orders.get(name, []))
        self._reviews, self._restored = [self.symbols[name] for name in saved.reviews], {}

    def _plays(self, row: Row) -> bool:
        if row[3] == self._here:
            return row[2] in self._listed and not self._history.has_orders
        return super()._plays(row)

    def _next_row_ns(self) -> int:
        event, row = self._event, self._head
        if event is not None and (row is None or event[0] <= row[0]):
            return event[0] + self._shift_ns
        return NEVER if row is None else row[0] + self._shift_ns

    def _seek_event(self, row: int) -> None:
        self._event_row, self._events = row, self._history.events.read(row)
        self._event = next(self._events, None)

    def _next_event(self) -> None:
        self._event_row += 1
        self._event = next(self._events, None)

    def _play(self, event: Event, now_ns: int) -> None:
        _, _, number, market, kind, side, flags, price, shares, order_id = event
        symbol, venue = self._by_number[number], self._venue
        self._changed[symbol.name] = symbol
        if kind == TRADE:
            trade = trades.Trade(self._store.markets[market], side, flags, price, shares, order_id)
            if market != self._here and self._ignore_venue:
                trades.report(venue, symbol.name, trade, 0)
            elif market != self._here:
                trades.play_away(venue, symbol.book, trade)
            elif not (flags & (OPENING | CLOSING) and self._was_held(symbol, now_ns)):
                trades.play_here(venue, symbol.book, trade)
        self._follow_event(symbol, event)
        if market == self._here:
            symbol.book.update()

    def _was_held(self, symbol: RealSymbol, now_ns: int) -> bool:
        """Whether the real auction of this instant has run, and printed, as this venue's."""
        held_ns: int = self._venue.book(symbol.name).day.planned_auction_ns
        return held_ns == now_ns

    def _follow_event(self, symbol: RealSymbol, event: Event) -> None:
        _, _, _, market, kind, side, flags, price, shares, order_id = event
        book = symbol.book
        if kind != TRADE:
            book.apply(kind, side, price, shares, order_id)
            return
        symbol.volume += shares
        if market == self._here and flags & FILLS and not self._history.has_orders:
            # The next quote shows the level without these shares, and they must count once.
            for sign in (BUY, SELL):
                level = book.orders.get(level_key(sign, price))
                if level is not None and side != -sign:
                    book.resize(level, max(0, level.shares - shares))

    def _follow_quote(self, row: Row) -> None:
        quote, book = self._quote(row), self._by_number[row[2]].book
        book.set_best(BUY, quote.bid, quote.bid_size)
        book.set_best(SELL, quote.ask, quote.ask_size)

    def _catch_up(self, now_ns: int) -> list[Update]:
        """Take each market's last quote and the book as it stands. Past trades are not printed."""
        self._catch_up_ns = 0
        for symbol in self.symbols.values():
            symbol.book.follows = False
        latest: dict[tuple[int, int], Row] = {}
        while True:
            event, row = self._event, self._head
            if event is not None and (row is None or event[0] <= row[0]):
                # The trades of this very instant are still to be played.
                if event[0] + self._shift_ns >= now_ns:
                    break
                self._next_event()
                if event[2] in self._by_number:
                    self._follow_event(self._by_number[event[2]], event)
            elif row is not None and row[0] + self._shift_ns <= now_ns:
                self._advance()
                if self._plays(row) and row[3] == self._here:
                    self._follow_quote(row)
                elif self._plays(row):
                    latest[row[2], row[3]] = row
            else:
                break
        self._reviews = []
        for name, symbol in self.symbols.items():
            self._changed[name] = symbol
            symbol.review(self._shift_ns, now_ns)
        return [self._update(each) for each in sorted(latest.values())]

    def _rebuild(self, symbols: dict[int, RealSymbol]) -> None:
        """Bring new books up to the rows that have been played. The real book is never saved."""
        events, events_left = self._history.events.read(0), self._event_row
        rows, rows_left = self._store.read(0), 0 if self._history.has_orders else self._row
        event, row = next(events, None), next(rows, None)
        while events_left or rows_left:
            if events_left and event and (not rows_left or not row or event[0] <= row[0]):
                if event[2] in symbols:
                    self._follow_event(symbols[event[2]], event)
                event, events_left = next(events, None), events_left - 1
            else:
                if row and row[3] == self._here and row[2] in symbols:
                    self._follow_quote(row)
                row, rows_left = next(rows, None), rows_left - 1


def _review_order(symbol: RealSymbol) -> int:
    return symbol.review_ns
