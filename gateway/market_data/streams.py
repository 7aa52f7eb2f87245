"""One instrument of a market data request: what its client has been shown, and what changed."""

from collections.abc import Callable
from typing import Final, NamedTuple, Protocol

from exchange.commands import AwayQuote
from exchange.views import MarketView, Quote
from gateway.dialects.common.echo import write_fields
from gateway.session.session import Session
from gateway.wire.timestamps import in_millis
from openbell.model.prices import format_price
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import BUY, SELL

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
ENTRY_TYPES: Final = {BUY: BID, SELL: OFFER}
NEW: Final = "0"
CHANGE: Final = "1"
DELETE: Final = "2"

# What SecurityExchange (207) may name, beside one market's MIC.
AWAY: Final = "AWAY"
PBBO: Final = "PBBO"
ALL: Final = "ALL"

Level = tuple[int, int, int]  # side, price, shares
Print = tuple[int, int, int, str]  # trade ID, price (0: it amends that trade), shares, auction
Watcher = Callable[[str, int, list[Level], list[Print]], None]
Key = tuple[str, str, int]  # market, entry type, price


class MarketSource(Protocol):
    """The feed, as the gateway sees it."""

    def has(self, symbol: str) -> bool: ...

    def depth(self, symbol: str, side: int, most: int = 0) -> list[tuple[int, int]]: ...

    def market(self, symbol: str) -> MarketView: ...

    def last_trade(self, symbol: str) -> Print | None: ...

    def watch(self, symbol: str, watcher: Watcher) -> None: ...

    def unwatch(self, symbol: str, watcher: Watcher) -> None: ...


class Options(NamedTuple):
    """What a request asks of each of its instruments."""

    request_id: str
    entry_types: frozenset[str]
    depth: int
    incremental: bool
    header: str


class Entry(NamedTuple):
    action: str
    market: str
    type: str
    price: int
    shares: int
    trade_id: int = 0


class Stream:
    """Books and quotes alike are sizes by market, side and price, so one comparison serves all."""

    def __init__(
        self,
        source: MarketSource,
        session: Session,
        options: Options,
        symbol: str,
        tags: dict[int, str],
    ) -> None:
        """`tags` has the instrument's fields as the client gave them."""
        self.symbol = symbol
        self._source = source
        self._session = session
        self._options = options
        self._mic = session.mic
        self._scope = tags.get(Tag.SECURITY_EXCHANGE, self._mic)
        self._name = write_fields(tags, [Tag.SYMBOL, Tag.SYMBOL_SFX])
        self._exchange = write_fields(tags, [Tag.SECURITY_EXCHANGE])
        self._own = self._scope in (self._mic, ALL)
        self._book: dict[Key, int] = {}
        self._quotes: dict[Key, int] = {}
        self._last_sale = 0

    def send_snapshot(self, now_ns: int) -> None:
        self._book = self._read_book()
        self._read_market()
        last = self._source.last_trade(self.symbol)
        self._send_whole(self._trades([] if last is None else [last], True), now_ns)

    def update(self, symbol: str, now_ns: int, levels: list[Level], prints: list[Print]) -> None:
        if self._session.connection is None:
            return
        quotes, last_sale = self._quotes, self._last_sale
        self._read_market()
        trades = self._trades(prints, last_sale != self._last_sale)
        changes = self._move_book(levels) if levels and self._own else []
        changes += _differences(quotes, self._quotes)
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
            for price, shares in self._source.depth(self.symbol, side, self._options.depth)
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

    def _read_market(self) -> None:
        if self._scope == self._mic:
            return
        market, scope = self._source.market(self.symbol), self._scope
        quotes: list[tuple[str, Quote | AwayQuote]] = [
            (quote.market, quote) for quote in market.away if scope in (quote.market, AWAY, ALL)
        ]
        if scope in (PBBO, ALL):
            quotes.append((PBBO, market.pbbo))
            self._last_sale = market.last_sale
        self._quotes = {
            (name, kind, price): shares
            for name, q in quotes
            for kind, price, shares in ((BID, q.bid, q.bid_size), (OFFER, q.ask, q.ask_size))
            if price and kind in self._options.entry_types
        }

    def _trades(self, prints: list[Print], new_last_sale: bool) -> list[Entry]:
        if TRADE not in self._options.entry_types:
            return []
        trades = [
            Entry(
                NEW if price else CHANGE if shares else DELETE, self._mic, TRADE, price, shares, n
            )
            for n, price, shares, _ in prints
            if self._own and (price or self._options.incremental)
        ]
        told = bool(trades) and trades[-1].price == self._last_sale
        if new_last_sale and self._last_sale and not told:
            trades.append(Entry(NEW, "", TRADE, self._last_sale, 0))
        return trades

    def _send_whole(self, trades: list[Entry], now_ns: int) -> None:
        entries = _differences({}, self._book | self._quotes) + trades
        self._send(MsgType.MARKET_DATA_SNAPSHOT, self._name + self._exchange, entries, now_ns)

    def _send(self, msg_type: str, instrument: str, entries: list[Entry], now_ns: int) -> None:
        date, _, time = in_millis(now_ns).partition("-")
        when = f"272={date}\x01273={time}\x01"
        body = [f"262={self._options.request_id}\x01{instrument}268={len(entries)}\x01"]
        for entry in entries:
            if msg_type == MsgType.MARKET_DATA_SNAPSHOT:
                body.append(f"269={entry.type}\x01")
            else:
                trade_id = f"278={entry.trade_id}\x01" if entry.trade_id else ""
                body.append(f"279={entry.action}\x01269={entry.type}\x01{trade_id}{self._name}")
            price = f"270={format_price(entry.price)}\x01" if entry.price else ""
            size = f"271={entry.shares}\x01" if entry.shares else ""
            body.append(price + size + when)
            if entry.market:
                body.append("276=D\x01" if entry.market == PBBO else f"275={entry.market}\x01")
        # Stale prices are worse than none, so a resend gap-fills these.
        self._session.send(msg_type, "".join(body), self._options.header, keep=False)


def _differences(before: dict[Key, int], after: dict[Key, int]) -> list[Entry]:
    return [Entry(DELETE, *key, 0) for key in before if key not in after] + [
        Entry(CHANGE if key in before else NEW, *key, shares)
        for key, shares in after.items()
        if before.get(key) != shares
    ]
