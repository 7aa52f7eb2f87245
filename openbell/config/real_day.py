"""What `away.trades` and `away.own_book` add to a replay."""

from collections.abc import Collection

import structlog
from msgspec.structs import replace

from marketdata.quotes.events import TRADE
from marketdata.quotes.history import History
from marketdata.quotes.options import Paths, ReadOptions
from marketdata.quotes.store import QuoteStore
from openbell.config.quote_file import read
from openbell.model.times import to_date


def history_for(
    store: QuoteStore, trades: bool | Paths, own_book: bool | str, options: ReadOptions,
    own_mic: str, symbols: Collection[str] | None,
) -> History:  # fmt: skip
    """Raises ValueError."""
    market, source = _market(store, own_book, own_mic), store if trades else None
    if not isinstance(trades, bool):
        # A trade file counts in shares, whatever the quotes do.
        only = frozenset(symbols or ()) or None
        found = read(trades, replace(options, only=only, sizes=None, trades=True, book=False))
        for warning in found.warnings:
            structlog.get_logger().warning(warning, file=found.store.path)
        source = found.store
    if source is not None:
        _check_trades(store, source)
    return History(store, source, market)


def _market(store: QuoteStore, own_book: bool | str, own_mic: str) -> str:
    known = ", ".join(sorted(store.markets))
    if isinstance(own_book, str):
        if own_book not in store.markets:
            raise ValueError(f"away.own_book: {store.path} has no rows of {own_book}, only {known}")
        return own_book
    if not own_book or own_mic in store.markets:
        return own_mic
    if len(store.markets) > 1:
        raise ValueError(
            f"away.own_book: {store.path} has several markets ({known}), and none is this venue: "
            f'name one, as in own_book = "{min(store.markets)}"'
        )
    return store.markets[0]


def _check_trades(quotes: QuoteStore, trades: QuoteStore) -> None:
    if not any(event[4] == TRADE for event in trades.events.read()):
        fix = ": give the path of a trade file" if trades is quotes else ""
        raise ValueError(f"away.trades: {trades.path} has no trades{fix}")
    first, last = to_date(trades.events.first_ns), to_date(trades.events.last_ns)
    if last < to_date(quotes.first_ns) or first > to_date(quotes.last_ns):
        raise ValueError(
            f"away.trades: {trades.path} is of {first}, but the quotes are of "
            f"{to_date(quotes.first_ns)}"
        )
