"""Turns a stream of national best bids and offers into the quotes of the markets behind them."""

import struct
import tempfile
import weakref
from collections.abc import Iterator
from functools import partial
from typing import IO, Final

from marketdata.quotes.store import ROW, RUN_ROWS, SortedRows

NOBODY: Final = -1  # the market of an empty side
Side = tuple[int, int, int]  # market, price, size
_EMPTY: Final[Side] = (NOBODY, 0, 0)
_BEST: Final = struct.Struct(">QQIhQIhQI")  # time, place, symbol and the two sides


class BestQuotes:
    """Each row means something only after the one before, so all wait in a file until the end."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._last: dict[int, tuple[int, int]] = {}  # each symbol's time and place
        self._in_order = True

    def add(self, time_ns: int, place: int, symbol: int, bid: Side, ask: Side) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        if (time_ns, place) < self._last.get(symbol, (0, 0)):
            self._in_order = False
        self._last[symbol] = (time_ns, place)
        self._file.write(_BEST.pack(time_ns, place, symbol, *bid, *ask))

    def rows(self) -> Iterator[bytes]:
        splitter = Splitter()
        for best in self._ordered():
            yield from splitter.rows(best[0], best[2], best[3:6], best[6:9])  # type: ignore[arg-type]

    def _ordered(self) -> Iterator[tuple[int, ...]]:
        if self._file is None:
            return
        self._file.seek(0)
        size = _BEST.size
        blocks = iter(partial(self._file.read, RUN_ROWS * size), b"")
        if self._in_order:
            for block in blocks:
                yield from _BEST.iter_unpack(block)
            return
        ordered: SortedRows[tuple[int, ...]] = SortedRows(_BEST)
        for block in blocks:
            ordered.add([block[at : at + size] for at in range(0, len(block), size)])
        ordered.finish()
        yield from ordered.read()


class Splitter:
    """A market quotes a side for as long as it is the best there."""

    def __init__(self) -> None:
        self._last: dict[int, tuple[Side, Side]] = {}
        self._place = 0

    def rows(self, time_ns: int, symbol: int, bid: Side, ask: Side) -> list[bytes]:
        old_bid, old_ask = self._last.get(symbol, (_EMPTY, _EMPTY))
        self._last[symbol] = (bid, ask)
        # One side at a time, the retreating one first, and the new market before the old leaves:
        # on the way, the best quote is never crossed or empty.
        if bid[0] == old_bid[0] == ask[0] == old_ask[0]:
            steps = [(bid[0], bid, ask)]
        elif old_ask[1] and bid[1] >= old_ask[1]:
            steps = [(market, old_bid, ask) for market in _movers(old_ask, ask)]
            steps += [(market, bid, ask) for market in _movers(old_bid, bid)]
        else:
            steps = [(market, bid, old_ask) for market in _movers(old_bid, bid)]
            steps += [(market, bid, ask) for market in _movers(old_ask, ask)]
        rows = []
        for market, buy, sell in steps:
            if market != NOBODY:
                self._place += 1
                _, price, size = buy if buy[0] == market else _EMPTY
                _, offer, offered = sell if sell[0] == market else _EMPTY
                row = ROW.pack(time_ns, self._place, symbol, market, price, size, offer, offered)
                rows.append(row)
        return rows


def _movers(old: Side, new: Side) -> tuple[int, ...]:
    if new[0] != old[0]:
        return new[0], old[0]
    return () if new == old else (new[0],)
