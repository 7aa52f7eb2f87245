"""One instrument of a market data request: what its client has been shown, and what changed."""

from collections.abc import Callable
from typing import Final, NamedTuple, Protocol

from exchange.commands import AwayQuote
from exchange.views import MarketView, Quote
from gateway.dialects.common.echo import write_fields
from gateway.market_data.entries import (
    BID,
    CHANGE,
    DELETE,
    FIGURES,
    IMBALANCE,
    NEW,
    OFFER,
    TRADE,
    VWAP,
    DayFigures,
    Entry,
    imbalance_entry,
    print_entry,
)
from gateway.session.session import Session
from gateway.wire.text import price_text
from gateway.wire.timestamps import in_millis
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import BUY, SELL
from openbell.tape.prints import Print
from openbell.tape.tape import Cursor, Tape

ENTRY_TYPES: Final = {BUY: BID, SELL: OFFER}
# A snapshot looks for its latest trade in so many prints, and then in so many.
SEARCHED_PRINTS: Final = (20, 1000)

# What SecurityExchange (207) may name, beside one market's MIC.
AWAY: Final = "AWAY"
PBBO: Final = "PBBO"
ALL: Final = "ALL"

Level = tuple[int, int, int]  # side, price, shares
FeedTrade = tuple[int, int, int, str]  # trade ID, price, shares, auction
Watcher = Callable[[str, int, list[Level], list[FeedTrade]], None]
Key = tuple[str, str, int]  # market, entry type, price


class MarketSource(Protocol):
    """The feed, as the gateway sees it."""

    def has(self, symbol: str) -> bool: ...

    def depth(self, symbol: str, side: int, most: int = 0) -> list[tuple[int, int]]: ...

    def market(self, symbol: str) -> MarketView: ...

    def last_trade(self, symbol: str) -> FeedTrade | None: ...

    def watch(self, symbol: str, watcher: Watcher) -> None: ...

    def unwatch(self, symbol: str, watcher: Watcher) -> None: ...


class Options(NamedTuple):
    """What a request asks of each of its instruments."""

    request_id: str
    entry_types: frozenset[str]
    depth: int
    incremental: bool
    header: str


class Stream:
    """Books and quotes alike are sizes by market, side and price, so one comparison serves all."""

    def __init__(
        self,
        source: MarketSource,
        tape: Tape,
        session: Session,
        options: Options,
        symbol: str,
        tags: dict[int, str],
    ) -> None:
        """`tags` has the instrument's fields as the client gave them."""
        self.symbol = symbol
        self.source = source
        self._tape = tape
        self._session = session
        self._options = options
        self._mic = session.mic
        self._scope = tags.get(Tag.SECURITY_EXCHANGE, self._mic)
        self._name = write_fields(tags, [Tag.SYMBOL, Tag.SYMBOL_SFX])
        self._exchange = write_fields(tags, [Tag.SECURITY_EXCHANGE])
        self._own = self._scope in (self._mic, ALL)
        self._book: dict[Key, int] = {}
        self._quotes: dict[Key, int] = {}
        self._figures: dict[str, Entry] = {}  # by entry type: the day's, and the imbalance
        self._cursor = Cursor(tape, symbol)
        self._day = DayFigures(self._mic)
        answer = session.dialect.dictionary.outbound[MsgType.MARKET_DATA_SNAPSHOT]
        self._has_total_volume = Tag.TOTAL_VOLUME_TRADED in answer.members

    def send_snapshot(self, now_ns: int) -> None:
        self._book = self._read_book()
        self._read_quotes()
        self._read_figures()
        self._send_whole(self._latest_trade() if TRADE in self._options.entry_types else [], now_ns)

    def update(self, symbol: str, now_ns: int, levels: list[Level], _: list[FeedTrade]) -> None:
        if self._session.connection is None:
            return
        quotes = self._quotes
        self._read_quotes()
        trades = self._new_trades() if TRADE in self._options.entry_types else []
        changes = self._move_book(levels) if levels and self._own else []
        if quotes != self._quotes:
            changes += _differences(quotes, self._quotes)
        changes += self._read_figures()
        if not trades and not changes:
            return
        if self._options.incremental:
            # Deletions go first, so that a client's book is never crossed or too deep.
            changes.sort(key=lambda entry: entry.action != DELETE)
            self._send(MsgType.MARKET_DATA_INCREMENT, "", trades + changes, now_ns)
        else:
            self._book = self._read_book()
            self._send_whole(trades, now_ns)

    def _read_book(self) -> dict[Key, int]:
        return {
            (self._mic, kind, price): shares
            for side, kind in ENTRY_TYPES.items()
            if self._own and kind in self._options.entry_types
            for price, shares in self.source.depth(self.symbol, side, self._options.depth)
        }

    def _move_book(self, levels: list[Level]) -> list[Entry]:
        if self._options.depth:
            before, self._book = self._book, self._read_book()
            return _differences(before, self._book)
        before, after = {}, {}
        for side, price, shares in levels:
            key = self._mic, ENTRY_TYPES[side], price
            if key in self._book:
                before[key] = self._book.pop(key)
            if shares and key[1] in self._options.entry_types:
                after[key] = self._book[key] = shares
        return _differences(before, after)

    def _read_quotes(self) -> None:
        if self._scope == self._mic or self._options.entry_types.isdisjoint((BID, OFFER)):
            return
        market, scope = self.source.market(self.symbol), self._scope
        quotes: list[tuple[str, Quote | AwayQuote]] = [
            (quote.market, quote) for quote in market.away if scope in (quote.market, AWAY, ALL)
        ]
        if scope in (PBBO, ALL):
            quotes.append((PBBO, market.pbbo))
        self._quotes = {
            (name, kind, price): shares
            for name, q in quotes
            for kind, price, shares in ((BID, q.bid, q.bid_size), (OFFER, q.ask, q.ask_size))
            if price and kind in self._options.entry_types
        }

    def _read_figures(self) -> list[Entry]:
        """Returns what has changed. A figure goes by its entry type alone."""
        types, before = self._options.entry_types, self._figures
        entries = []
        if not types.isdisjoint(FIGURES):
            entries = self._day.entries(self._tape.of(self.symbol))
        imbalance = self.source.market(self.symbol).imbalance if IMBALANCE in types else None
        if imbalance is not None:
            entries = [*entries, imbalance_entry(imbalance, self._mic)]
        after = self._figures = {entry.type: entry for entry in entries if entry.type in types}
        if after == before:
            return []
        gone = [entry for kind, entry in before.items() if kind not in after]
        return [Entry(DELETE, entry.market, entry.type, 0, None) for entry in gone] + [
            entry._replace(action=CHANGE) if kind in before else entry
            for kind, entry in after.items()
            if before.get(kind) != entry
        ]

    def _follows(self, each: Print) -> bool:
        """Whether the print is within the request's SecurityExchange."""
        here = each.trade_id != 0 and each.market == self._mic
        if self._scope == self._mic:
            return here
        return self._scope in (each.market, PBBO, ALL) or (self._scope == AWAY and not here)

    def _new_trades(self) -> list[Entry]:
        return [
            print_entry(each)
            for each in self._cursor.take()
            if self._follows(each) and (self._options.incremental or not each.busted)
        ]

    def _latest_trade(self) -> list[Entry]:
        tape = self._tape.of(self.symbol)
        for most in SEARCHED_PRINTS:
            for each in reversed(tape.prints(max(0, tape.count - most), most)):
                if self._follows(each) and not each.busted:
                    return [print_entry(each)]
        last = self.source.last_trade(self.symbol) if self._own else None
        return [] if last is None else [Entry(NEW, self._mic, TRADE, last[1], last[2])]

    def _send_whole(self, trades: list[Entry], now_ns: int) -> None:
        entries = [*_differences({}, self._book | self._quotes), *trades, *self._figures.values()]
        instrument = self._name + self._exchange
        if self._has_total_volume and VWAP in self._options.entry_types:
            instrument += f"387={self._tape.of(self.symbol).day.volume}\x01"
        self._send(MsgType.MARKET_DATA_SNAPSHOT, instrument, entries, now_ns)

    def _send(self, msg_type: str, instrument: str, entries: list[Entry], now_ns: int) -> None:
        now, whole = _date_and_time(now_ns), msg_type == MsgType.MARKET_DATA_SNAPSHOT
        body = [f"262={self._options.request_id}\x01{instrument}268={len(entries)}\x01"]
        for entry in entries:
            if whole:
                body.append(f"269={entry.type}\x01")
            else:
                name = f"278={entry.id}\x01" if entry.id else ""
                body.append(f"279={entry.action}\x01269={entry.type}\x01{name}{self._name}")
            if entry.price:
                body.append(f"270={price_text(entry.price)}\x01")
            if entry.shares is not None:
                body.append(f"271={entry.shares}\x01")
            body.append(now if entry.time_ns in (0, now_ns) else _date_and_time(entry.time_ns))
            if entry.market:
                body.append("276=D\x01" if entry.market == PBBO else f"275={entry.market}\x01")
            if entry.type == VWAP and self._has_total_volume and not whole:
                body.append(f"387={entry.shares or 0}\x01")
            body.append(entry.more)
        # Stale prices are worse than none, so a resend gap-fills these.
        self._session.send(msg_type, "".join(body), self._options.header, keep=False)


def _date_and_time(time_ns: int) -> str:
    date, _, time = in_millis(time_ns).partition("-")
    return f"272={date}\x01273={time}\x01"


def _differences(before: dict[Key, int], after: dict[Key, int]) -> list[Entry]:
    return [Entry(DELETE, *key, None) for key in before if key not in after] + [
        Entry(CHANGE if key in before else NEW, *key, shares or None)
        for key, shares in after.items()
        if before.get(key) != shares
    ]
