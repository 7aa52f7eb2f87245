"""Turns a stream of national best bids and offers into the quotes of the markets behind them."""

from typing import Final

from marketdata.quotes.reading import LEFT_OUT
from marketdata.quotes.store import ROW

Side = tuple[int, int, int]  # market, price, size
_EMPTY: Final[Side] = (LEFT_OUT, 0, 0)


class Splitter:
    """A market quotes a side for as long as it is the best there."""

    def __init__(self) -> None:
        self._last: dict[int, tuple[int, Side, Side]] = {}
        self._place = 0

    def rows(self, time_ns: int, symbol: int, bid: Side, ask: Side) -> list[bytes]:
        last_ns, old_bid, old_ask = self._last.get(symbol, (0, _EMPTY, _EMPTY))
        if time_ns < last_ns:
            raise ValueError("is earlier than this symbol's last: sort the file by time, ascending")
        self._last[symbol] = (time_ns, bid, ask)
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
            if market != LEFT_OUT:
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
