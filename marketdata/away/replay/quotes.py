"""Replays a quote file as the away markets, on the venue clock."""

from collections.abc import Iterator

from exchange.commands import AwayQuote, Security
from marketdata.away.saving import SavedReplay, SavedSource
from marketdata.away.source import Source, Update
from marketdata.quotes.store import LOT, QuoteStore, Row
from marketdata.schedule import NEVER
from marketdata.ticks import snap
from openbell.model.terms import BUY, SELL
from openbell.model.times import at_time, to_date


class Replay(Source):
    """A file from another day is moved to the day on which the venue starts.

    The file alone decides when there are quotes, and no corporate action adjusts its prices.
    """

    def __init__(self, store: QuoteStore, own_market: str, start_ns: int) -> None:
        self._store = store
        self._own = store.markets.index(own_market) if own_market in store.markets else -1
        self._numbers = {symbol: number for number, symbol in enumerate(store.symbols)}
        self._listed: dict[int, int] = {}  # round lots, by the store's number for the symbol
        self._mpvs: dict[int, int] = {}
        today, first = to_date(start_ns), to_date(store.first_ns)
        self._shift_ns = 0
        if not first <= today <= to_date(store.last_ns):
            self._shift_ns = at_time(today, 12) - at_time(first, 12)
        # Of the rows up to this time, only each market's last is played. 0 once that is done.
        self._catch_up_ns = start_ns
        self._row = 0
        self._rows: Iterator[Row] = store.read(0)
        self._head: Row | None = next(self._rows, None)

    def next_ns(self) -> int:
        if self._catch_up_ns:
            return self._catch_up_ns
        return self._head[0] + self._shift_ns if self._head else NEVER

    def step(self, now_ns: int) -> list[Update]:
        if not self._catch_up_ns:
            row = self._head
            self._advance()
            return [self._update(row)] if row and self._plays(row) else []
        self._catch_up_ns = 0
        latest: dict[tuple[int, int], Row] = {}
        while self._head and self._head[0] + self._shift_ns <= now_ns:
            if self._plays(self._head):
                latest[self._head[2], self._head[3]] = self._head
            self._advance()
        return [self._update(row) for row in sorted(latest.values())]

    def add_symbol(self, security: Security, now_ns: int) -> None:
        if security.symbol in self._numbers:
            self._listed[self._numbers[security.symbol]] = security.round_lot
            self._mpvs[self._numbers[security.symbol]] = security.mpv()
            if not self._catch_up_ns:
                self._seek(self._store.rows_through(now_ns - self._shift_ns))
                self._skip_unplayed()

    def skip_to(self, time_ns: int) -> None:
        self._catch_up_ns = max(self._catch_up_ns, time_ns)

    def save(self, whole: bool) -> SavedSource:
        return SavedReplay(self._row, self._catch_up_ns, self._shift_ns, self._store.checksum)

    def restore(self, saved: SavedSource, last: bool) -> None:
        if last and isinstance(saved, SavedReplay):
            if saved.checksum != self._store.checksum:
                raise ValueError(
                    f"{self._store.path} does not hold the quotes that the saved state was "
                    "replaying: put that file back, or start with an empty data_dir"
                )
            self._catch_up_ns, self._shift_ns = saved.catch_up_ns, saved.shift_ns
            self._seek(saved.row)

    def _seek(self, row: int) -> None:
        self._row = row
        self._rows = self._store.read(row)
        self._head = next(self._rows, None)

    def _advance(self) -> None:
        self._row += 1
        self._head = next(self._rows, None)
        self._skip_unplayed()

    def _skip_unplayed(self) -> None:
        while self._head and not self._plays(self._head):
            self._row += 1
            self._head = next(self._rows, None)

    def _plays(self, row: Row) -> bool:
        return row[2] in self._listed and row[3] != self._own

    def _update(self, row: Row) -> Update:
        return self._store.symbols[row[2]], self._quote(row)

    def _quote(self, row: Row) -> AwayQuote:
        time_ns, _, symbol, market, bid, bid_size, ask, ask_size = row
        store, lot = self._store, self._listed[symbol]
        if lot != LOT and time_ns < store.lots_until_ns:
            bid_size, ask_size = bid_size // LOT * lot, ask_size // LOT * lot
        mpv = self._mpvs[symbol]
        if bid % mpv or ask % mpv:  # The file was read at the finest tick of any symbol.
            bid, ask = snap(bid, BUY, mpv), snap(ask, SELL, mpv)
        return AwayQuote(store.markets[market], bid, bid_size, ask, ask_size)
