"""The feed as the venue sees it.

At boot: `add_symbol` for each, `restore` and `track_changes` if there is a journal, and `start` in
the first batch. In a batch: `publish` after each command; then journal `changes()`, and `flush`.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Final, Protocol

from exchange.commands import Security
from exchange.events import CLOSED, ODD_LOT, Event, Traded
from exchange.views import MarketView, Quote
from marketdata.feed.book import Book, Level, Print
from marketdata.feed.faults import FaultSource
from marketdata.feed.pcap import Recorder
from marketdata.feed.pre_open import PreOpenSource
from marketdata.feed.publisher import Publisher
from marketdata.feed.refresh import Refresher
from marketdata.feed.requests import Requester, RequestHandler
from marketdata.feed.saving import SavedFeed
from marketdata.feed.sender import Sender
from marketdata.feed.settings import FeedSettings
from marketdata.feed.sockets import FeedSockets, Port
from marketdata.feed.tcp import StreamReader
from openbell.model.durations import DAY, HOUR, MINUTE

NEW_YORK_MIDNIGHT: Final = 5 * HOUR  # in UTC; in summer this is 01:00, still before trading
NO_QUOTE: Final = Quote(0, 0, 0, 0)
NO_MARKET: Final = MarketView(
    CLOSED, CLOSED, "", NO_QUOTE, NO_QUOTE, [], 0, 0, 0, 0, 0, False, False, None
)

# Told of each command to a symbol: the symbol, the time, the levels that moved, and the trades.
Watcher = Callable[[str, int, list[Level], list[Print]], None]


class Source(Protocol):
    """The venue, as the feed sees it."""

    def begin(self) -> None: ...

    def commit(self) -> None: ...

    def read_clock(self) -> int:
        """The venue's time at this moment, in nanoseconds. It changes nothing."""

    def market(self, symbol: str) -> MarketView: ...


class Feed:
    def __init__(self, settings: FeedSettings, market: int, lists: bool | None = None) -> None:
        """`market` is the rulebook's `feed_market`. Unless `lists` says otherwise, NYSE's lists."""
        self.settings = settings
        self.fault: FaultSource | None = None
        self._publisher = publisher = Publisher(market, settings.history, settings.bbo.used)
        if lists is not None:
            publisher.lists = lists
        pcap = settings.pcap
        self._recorder = Recorder(pcap, settings.max_pcap_bytes) if pcap else None
        self._senders = [
            Sender(publisher, channel, own, settings, self._recorder)
            for channel, own in (
                (publisher.integrated, settings.integrated),
                (publisher.bbo, settings.bbo),
                (publisher.summary, settings.summary),
            )
            if own.used or channel is publisher.integrated
        ]
        self._handler = RequestHandler(publisher, self._senders, settings)
        self._sockets = FeedSockets(settings, self._senders, self._recorder)
        self._watchers: dict[str, list[Watcher]] = {}
        self._source: Source | None = None
        self._minute = 0
        self._day = 0

    def add_symbol(self, security: Security, now_ns: int = 0) -> None:
        """After `start`, a new symbol is announced at once, and `now_ns` is needed."""
        self._publisher.add_symbol(security, now_ns)
        if security.symbol in self._watchers:
            self._publisher.books[security.symbol].watch(True)

    def show_before_open(self, source: PreOpenSource) -> None:
        self._publisher.pre_open_source = source

    def start(self, now_ns: int) -> None:
        self._minute = now_ns // MINUTE
        self._publisher.start(now_ns)

    def new_day(self, now_ns: int) -> None:
        """Before the engines start a trading day."""
        self._publisher.new_day(now_ns)
        self._discard_unused(now_ns)

    def fail_over(self, now_ns: int) -> None:
        self._publisher.fail_over(now_ns)
        self._discard_unused(now_ns)

    def reset(self, now_ns: int, keep: int | None = None) -> None:
        """Empty every book, and drop the symbols after the first `keep`. Numbering goes on."""
        self._minute = now_ns // MINUTE
        self._publisher.reset(now_ns)
        self._handler.new_day()
        books = dict(self._publisher.books)
        for symbol in list(books)[len(books) if keep is None else keep :]:
            self._publisher.drop_symbol(symbol)
        for symbol, book in books.items():
            if book.watched:
                self._notify(book, symbol, now_ns)

    def publish(self, symbol: str, events: list[Event], now_ns: int) -> None:
        """Take the events of one command, even if there are none. Order events are ignored."""
        self._publisher.publish(symbol, events, now_ns)
        if self._watchers and symbol in self._watchers:
            self._notify(self._publisher.books[symbol], symbol, now_ns)

    def cancel_trade(self, symbol: str, trade_id: int, shares: int, now_ns: int) -> None:
        """Publish a bust (112), and take its shares out of the day's volume."""
        self._publisher.cancel_trade(symbol, trade_id, shares, now_ns)
        self.publish(symbol, [], now_ns)

    def correct_trade(
        self,
        symbol: str,
        trade_id: int,
        old_shares: int,
        new_trade_id: int,
        price: int,
        shares: int,
        now_ns: int,
    ) -> None:
        """These feeds cannot amend a trade, so it is busted (112) and printed afresh (110)."""
        self._publisher.cancel_trade(symbol, trade_id, old_shares, now_ns)
        odd = shares < self._publisher.books[symbol].security.round_lot
        trade = Traded(new_trade_id, 0, price, shares, ODD_LOT if odd else 0, 0, 0)
        self.publish(symbol, [trade], now_ns)

    def correct_cross(self, symbol: str, cross_id: int, old: int, new: int, now_ns: int) -> None:
        """Publish an auction's corrected volume (113)."""
        self._publisher.correct_cross(symbol, cross_id, old, new, now_ns)
        self.publish(symbol, [], now_ns)

    def flush(self) -> None:
        for sender in self._senders:
            channel = sender.channel
            if channel.pending or channel.ready:
                sender.send(channel.take(self._publisher.now_ns), self.fault)
        if self._recorder is not None:
            self._recorder.flush()

    def track_changes(self) -> None:
        self._publisher.track_changes()

    def snapshot(self) -> SavedFeed:
        return self._publisher.snapshot()

    def changes(self) -> SavedFeed | None:
        return self._publisher.changes()

    def restore(
        self, saved: Iterable[SavedFeed], outcomes: Iterable[tuple[str, Sequence[Event]]]
    ) -> None:
        """A snapshot, and the changes and events since. Between `add_symbol` and `start`."""
        for each in saved:
            self._publisher.restore(each)
        for symbol, events in outcomes:
            if self.has(symbol):  # An order for an unknown symbol has an outcome too.
                for event in events:
                    self._publisher.books[symbol].follow(event)

    def has(self, symbol: str) -> bool:
        return symbol in self._publisher.books

    def symbols(self) -> list[str]:
        return list(self._publisher.books)

    def depth(self, symbol: str, side: int, most: int = 0) -> list[tuple[int, int]]:
        """Displayed price and shares, best first. With `most` 0, every level."""
        book = self._publisher.books.get(symbol)
        return [] if book is None else book.side(side).levels(most)

    def market(self, symbol: str) -> MarketView:
        if self._source is None or symbol not in self._publisher.books:
            return NO_MARKET
        return self._source.market(symbol)

    def last_trade(self, symbol: str) -> Print | None:
        """Today's latest trade on this venue."""
        book = self._publisher.books.get(symbol)
        return None if book is None else book.state.last_trade

    def read_clock(self) -> int:
        return self._publisher.now_ns if self._source is None else self._source.read_clock()

    def watch(self, symbol: str, watcher: Watcher) -> None:
        """`watcher` is called inside batches, so it must only queue what it sends."""
        self._publisher.books[symbol].watch(True)
        self._watchers.setdefault(symbol, []).append(watcher)

    def unwatch(self, symbol: str, watcher: Watcher) -> None:
        self._watchers[symbol].remove(watcher)
        if not self._watchers[symbol]:
            del self._watchers[symbol]
            if symbol in self._publisher.books:
                self._publisher.books[symbol].watch(False)

    async def listen(self, source: Source) -> dict[str, int]:
        """Open every socket, and give the ready file's ports. An OSError names the setting."""
        self._source = source
        self._day = (source.read_clock() - NEW_YORK_MIDNIGHT) // DAY
        return await self._sockets.open(self._ports(), self._tick)

    async def close(self) -> None:
        await self._sockets.close()

    def _discard_unused(self, now_ns: int) -> None:
        """The packets of a channel that is not published must not pile up."""
        for channel in (self._publisher.bbo, self._publisher.summary):
            if all(sender.channel is not channel for sender in self._senders):
                channel.take(now_ns)

    def _notify(self, book: Book, symbol: str, now_ns: int) -> None:
        levels, prints, book.prints = book.take_moved(), book.prints, []
        for watcher in tuple(self._watchers[symbol]):
            watcher(symbol, now_ns, levels, prints)

    def _ports(self) -> list[Port]:
        settings, ports = self.settings, []
        for sender in self._senders:
            if sender.port is not None:
                refresh = partial(self._refresh_all, sender)
                reader = partial(StreamReader, sender.readers, settings.max_backlog_bytes, refresh)
                name = "feed" if sender is self._senders[0] else sender.channel.name
                key = "feed.port" if name == "feed" else f"feed.{name}.port"
                ports.append(Port(name, key, sender.port, reader))
        requesters = self._sockets.requesters
        requester = partial(Requester, requesters, settings, self._handler, self.read_clock)
        return [*ports, Port("requests", "feed.requests_port", settings.requests_port, requester)]

    def _refresh_all(self, sender: Sender) -> list[bytes]:
        return Refresher(self._publisher, sender.channel).refresh(None, self.read_clock())

    def _tick(self) -> None:
        now_ns = self.read_clock()
        if (day := (now_ns - NEW_YORK_MIDNIGHT) // DAY) != self._day:
            self._day = day
            self._handler.new_day()
        if self._source and self.settings.summary.used and now_ns // MINUTE != self._minute:
            self._minute = now_ns // MINUTE
            self._source.begin()  # A batch, so that the journal knows of the numbers used.
            self._publisher.summarize(self.read_clock())
            self._source.commit()
        for sender in self._senders:
            sender.heartbeat(now_ns)
        if self._recorder is not None:
            self._recorder.flush()
