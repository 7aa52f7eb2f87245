"""What a real day plays beside its quotes: its trades, and the book that becomes this venue's."""

from collections.abc import Iterator
from itertools import chain, islice

from marketdata.quotes.events import CLOSING, EVENT, OPENING, TRADE, Event
from marketdata.quotes.store import RUN_ROWS, QuoteStore, SortedRows


class History:
    """The events go by the numbers of `store`, which gains any names that only `trades` has.

    `trades` is `store` itself, another file's store or, for no trades, None.
    """

    def __init__(self, store: QuoteStore, trades: QuoteStore | None, market: str) -> None:
        self.market = market  # whose rows are this venue's
        self.has_orders = False  # its book comes as events, and its quotes are left out
        self.auctions: dict[int, list[Event]] = {}  # its opening and closing prints, by symbol
        self.events: SortedRows[Event] = SortedRows(EVENT)
        self._own = _number(store.markets, market)
        rows = chain(self._trades(store, trades), self._own_events(store, trades is store))
        packed = (EVENT.pack(row[0], place, *row[2:]) for place, row in enumerate(rows))
        while found := list(islice(packed, RUN_ROWS)):
            self.events.add(found)
        self.events.finish()

    def _own_events(self, store: QuoteStore, with_trades: bool) -> Iterator[Event]:
        for event in store.events.read():
            if event[4] == TRADE:
                if with_trades:
                    yield self._noted(event)
            elif event[3] == self._own:
                self.has_orders = True
                yield event

    def _trades(self, store: QuoteStore, trades: QuoteStore | None) -> Iterator[Event]:
        if trades is None or trades is store:
            return
        known = {symbol: number for number, symbol in enumerate(store.symbols)}
        store.symbols += [symbol for symbol in trades.symbols if symbol not in known]
        known = {symbol: number for number, symbol in enumerate(store.symbols)}
        symbols = [known[symbol] for symbol in trades.symbols]
        markets = [_number(store.markets, market) for market in trades.markets]
        for event in trades.events.read():
            if event[4] == TRADE:
                yield self._noted((*event[:2], symbols[event[2]], markets[event[3]], *event[4:]))

    def _noted(self, trade: Event) -> Event:
        if trade[6] & (OPENING | CLOSING) and trade[3] == self._own:
            self.auctions.setdefault(trade[2], []).append(trade)
        return trade


def _number(names: list[str], name: str) -> int:
    if name not in names:
        names.append(name)
    return names.index(name)
