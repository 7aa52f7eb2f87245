"""Measures, in a file's quotes and trades, the settings that make a live market like them.

A part of a day is scaled to a whole one by the live market's own intraday curves.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from math import log, sqrt
from statistics import fmean
from typing import Final

from msgspec import Struct

from exchange.commands import StartDay
from marketdata.away.live.profile import core_minute
from marketdata.quotes.events import AUCTION, CLOSING, LAST_SALE, TRADE, Event
from marketdata.quotes.store import LOT, QuoteStore, Row
from openbell.model.durations import MINUTE
from openbell.model.prices import SUB_PENNY, tick
from openbell.model.times import at_time, to_date

Calendar = Callable[[int], StartDay | None]  # the Core session of a time's day, if it has one

LEAST_MINUTES: Final = 15  # of Core hours, for anything but the price
_RETURN_MINUTES: Final = 5  # shorter returns are mostly the bounce between bid and offer
_FULL_DAY_MINUTES: Final = 390
_WHOLE: Final = 0.97  # of Core hours: the first and the last trade are never at their very ends


class Measured(Struct):
    """0 or None where the file does not tell, and `notes` then says why."""

    symbol: str
    close: int = 0
    daily_volume: int = 0
    volatility: float | None = None
    spread: int = 0
    notes: list[str] = []


class _Day:
    """The curves of one day's Core hours, by the minute."""

    def __init__(self, hours: StartDay | None) -> None:
        self.open_ns, self.close_ns = (hours.open_ns, hours.close_ns) if hours else (0, 0)
        self.minutes = (self.close_ns - self.open_ns) // MINUTE
        self.curves = [core_minute(minute, self.minutes) for minute in range(self.minutes)]

    def overlaps(self, from_ns: int, until_ns: int) -> Iterator[tuple[int, float]]:
        """Each Core minute between the two times, and the part of it that is."""
        start, end = max(from_ns - self.open_ns, 0), min(until_ns, self.close_ns) - self.open_ns
        while start < end:
            minute = start // MINUTE
            stop = min(end, (minute + 1) * MINUTE)
            yield minute, (stop - start) / MINUTE
            start = stop


class _Returns:
    """Squared returns, and the part of a day's variance that the curve gives to their times."""

    def __init__(self) -> None:
        self._squares = self._expected = 0.0
        self._count = 0

    def add_day(self, day: _Day, prices: dict[int, float]) -> None:
        """`prices` has the last of each minute."""
        for minute in range(min(prices, default=0) + 1, max(prices, default=0) + 1):
            prices.setdefault(minute, prices[minute - 1])
        for minute, price in prices.items():
            if later := prices.get(minute + _RETURN_MINUTES):
                between = day.curves[minute + 1 : minute + 1 + _RETURN_MINUTES]
                self._squares += log(later / price) ** 2
                self._expected += sum(variance for _, variance, _ in between)
                self._count += 1

    def volatility(self) -> float | None:
        enough = self._count >= LEAST_MINUTES - _RETURN_MINUTES - 1
        return sqrt(self._squares / self._expected) if enough else None


class _Symbol:
    def __init__(self) -> None:
        self.middles, self.sales = _Returns(), _Returns()
        self.spreads = self.widths = self.quoted_minutes = 0.0  # the first two by volume
        self.volumes: list[float] = []  # of each day
        self.scaled = False
        self.quoters: set[int] = set()
        self.closes: list[tuple[int, int, int, int, str]] = []  # day, rank, order, price, what


def calibrate(store: QuoteStore, calendar: Calendar) -> list[Measured]:
    symbols: dict[int, _Symbol] = defaultdict(_Symbol)
    markets: set[int] = set()  # that have trades
    for midnight_ns, rows in groupby(store.read(), _Midnights()):
        _read_quotes(rows, _Day(calendar(midnight_ns)), midnight_ns, symbols)
    trades = (event for event in store.events.read() if event[4] == TRADE)
    for midnight_ns, events in groupby(trades, _Midnights()):
        markets |= _read_trades(events, _Day(calendar(midnight_ns)), midnight_ns, symbols)
    traded_on = [store.markets[market] for market in markets]
    found = [_measured(store.symbols[n], seen, traded_on, store) for n, seen in symbols.items()]
    return sorted(found, key=lambda each: each.symbol)


class _Midnights:
    """The start of a row's day, for rows in time order."""

    def __init__(self) -> None:
        self._midnight_ns = self._late_ns = 0

    def __call__(self, row: Row | Event) -> int:
        if row[0] >= self._late_ns:
            day = to_date(row[0])
            self._midnight_ns, self._late_ns = at_time(day, 0), at_time(day, 23, 59)
        return self._midnight_ns


def _read_quotes(rows: Iterator[Row], day: _Day, key: int, symbols: dict[int, _Symbol]) -> None:
    bids: dict[int, dict[int, int]] = defaultdict(dict)  # by symbol, and then by market
    asks: dict[int, dict[int, int]] = defaultdict(dict)
    best: dict[int, tuple[int, int, int]] = {}  # since when, bid and offer
    middles: dict[int, dict[int, float]] = defaultdict(dict)
    last: dict[int, tuple[bool, int]] = {}  # the last midpoint, of Core hours if they have one

    def stood(symbol: int, until_ns: int) -> None:
        since_ns, bid, ask = best.get(symbol, (0, 0, 0))
        if 0 < bid <= ask:
            seen, in_core = symbols[symbol], False
            for minute, part in day.overlaps(since_ns, until_ns):
                volume, _, width = day.curves[minute]
                seen.spreads += part * volume * (ask - bid)
                seen.widths += part * volume * width
                seen.quoted_minutes += part
                middles[symbol][minute], in_core = (bid + ask) / 2, True
            if in_core or not last.get(symbol, (False, 0))[0]:
                last[symbol] = (in_core, (bid + ask) // 2)

    time_ns = 0
    for time_ns, _, symbol, market, bid, _, ask, _ in rows:
        symbols[symbol].quoters.add(market)
        bids[symbol][market], asks[symbol][market] = bid, ask
        bid, ask = max(bids[symbol].values()), min(filter(None, asks[symbol].values()), default=0)
        if symbol not in best or best[symbol][1:] != (bid, ask):
            stood(symbol, time_ns)
            best[symbol] = (time_ns, bid, ask)
    for symbol in best:
        stood(symbol, time_ns)
        symbols[symbol].middles.add_day(day, middles[symbol])
    for symbol, (in_core, price) in last.items():
        symbols[symbol].closes.append((key, in_core, 0, price, "the last midpoint"))


def _read_trades(
    events: Iterator[Event], day: _Day, key: int, symbols: dict[int, _Symbol]
) -> set[int]:
    total: dict[int, int] = defaultdict(int)
    continuous: dict[int, int] = defaultdict(int)
    sales: dict[int, dict[int, float]] = defaultdict(dict)
    closes: dict[int, tuple[int, int, int]] = {}  # rank, order within it, and price
    markets, first_ns, time_ns = set(), 0, 0
    for time_ns, _, symbol, market, _, _, flags, price, shares, _ in events:
        first_ns = first_ns or time_ns
        markets.add(market)
        total[symbol] += shares
        close = (0, time_ns, price)
        if flags & CLOSING:
            close = (3, shares, price)  # The listing market's is the largest.
        elif day.open_ns <= time_ns < day.close_ns and not flags & AUCTION:
            continuous[symbol] += shares
            if flags & LAST_SALE and shares >= LOT:
                sales[symbol][(time_ns - day.open_ns) // MINUTE] = price
                close = (2, time_ns, price)
        closes[symbol] = max(close, closes.get(symbol, close))
    covered = list(day.overlaps(first_ns, time_ns))
    minutes = sum(part for _, part in covered)
    for symbol, (rank, order, price) in closes.items():
        seen = symbols[symbol]
        seen.sales.add_day(day, sales[symbol])
        seen.closes.append((key, rank, order, price, "" if rank == 3 else "the last sale"))
        if rank == 3 and minutes >= _WHOLE * _FULL_DAY_MINUTES:
            seen.volumes.append(total[symbol])
        elif minutes >= LEAST_MINUTES:
            usual = sum(part * day.curves[minute][0] for minute, part in covered)
            seen.volumes.append(continuous[symbol] / usual)
            seen.scaled = True
    return markets


def _measured(name: str, seen: _Symbol, traded_on: list[str], store: QuoteStore) -> Measured:
    found, too_short = Measured(name), f"under {LEAST_MINUTES} minutes of Core hours"
    notes = found.notes
    if not seen.closes:
        notes.append("left out: it has no trade, and never both a bid and an offer")
        return found
    *_, price, what = max(seen.closes)
    found.close = max(SUB_PENNY, (price + tick(price) // 2) // tick(price) * tick(price))
    if what:
        notes.append(f"previous_close is {what}: the file has no closing print")

    volume = round(fmean(seen.volumes)) if seen.volumes else 0
    if not traded_on:
        notes.append("daily_volume is not measured: there are no trades; give a trade file too")
    elif not volume:
        notes.append(f"daily_volume is not measured: its trades cover {too_short}")
    elif len(traded_on) == 1:
        alone = f"the trades are only {traded_on[0]}'s, about {volume:,} shares a day"
        notes.append(f"daily_volume is not measured: {alone}")
    else:
        found.daily_volume = volume
        if seen.scaled:
            notes.append("daily_volume is scaled up from a part of the day, by the usual curve")

    found.volatility = seen.middles.volatility()
    if found.volatility is None:
        found.volatility = seen.sales.volatility()
    if found.volatility is None:
        notes.append(f"volatility is not measured: its prices cover {too_short}")

    if seen.quoted_minutes < LEAST_MINUTES:
        why = f"its quotes cover {too_short}" if seen.quoters else "there are no quotes"
        notes.append(f"spread is not measured: {why}")
        return found
    found.spread = max(tick(price), round(seen.spreads / seen.widths / SUB_PENNY) * SUB_PENNY)
    if seen.quoted_minutes < _WHOLE * _FULL_DAY_MINUTES:
        minutes = f"{seen.quoted_minutes:.0f} minutes"
        notes.append(f"volatility and spread are scaled from {minutes}, by the usual curves")
    if len(seen.quoters) == 1:
        mic = store.markets[min(seen.quoters)]
        notes.append(f"spread is {mic}'s alone, and that of all markets is narrower")
    return found
