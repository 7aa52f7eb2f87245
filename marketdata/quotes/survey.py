"""A summary of a file's quotes, and where a venue that replays it should start."""

from collections import Counter
from typing import Final

from msgspec import Struct

from marketdata.quotes.store import QuoteStore
from openbell.model.prices import tick
from openbell.model.times import at_time, to_date

_QUOTES_WEIGHED: Final = 200  # of each symbol, to find its opening price


class Survey(Struct, frozen=True):
    symbols: dict[str, int]  # rows of each, by name
    markets: dict[str, int]
    start_ns: int  # the first day's open, if the file spans it, or else its first quote
    prices: dict[str, int]  # near the start, of each symbol that is ever quoted


def survey(store: QuoteStore) -> Survey:
    open_ns = at_time(to_date(store.first_ns), 9, 30)
    start_ns = open_ns if store.first_ns <= open_ns < store.last_ns else 0
    symbols, weighed = [0] * len(store.symbols), [0] * len(store.symbols)
    markets: Counter[int] = Counter()
    tightest: dict[int, tuple[float, int]] = {}
    for time_ns, _, symbol, market, bid, _, ask, _ in store.read():
        symbols[symbol] += 1
        markets[market] += 1
        if weighed[symbol] < _QUOTES_WEIGHED and (bid or ask):
            start_ns = start_ns or time_ns
            # Early quotes are often stubs, so the price is taken from the tightest one.
            width = abs(ask - bid) / (ask + bid) + (time_ns < start_ns)
            if symbol not in tightest or width < tightest[symbol][0]:
                tightest[symbol] = (width, (bid + ask) // 2 if bid and ask else bid or ask)
            weighed[symbol] += time_ns >= start_ns
    return Survey(
        dict(sorted((n, rows) for n, rows in zip(store.symbols, symbols, strict=True) if rows)),
        dict(sorted((store.markets[market], rows) for market, rows in markets.items())),
        start_ns or store.first_ns,
        dict(sorted((store.symbols[n], p - p % tick(p) or p) for n, (_, p) in tightest.items())),
    )
