"""Reads the quote files that have a header: a row of the file becomes a row of a QuoteStore."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Final

from marketdata.quotes import cells
from marketdata.quotes.cells import MISSING, MOST_SHARES, Memo
from marketdata.quotes.columns import Columns, Parsers
from marketdata.quotes.conditions import BID, BOTH, OFFER, eligible_sides
from marketdata.quotes.layouts import Header
from marketdata.quotes.options import option_hint, quoted
from marketdata.quotes.reading import LEFT_OUT, Reading
from marketdata.quotes.store import LOT, ROW
from marketdata.quotes.units import Units
from openbell.model.terms import BUY, SELL

_UNDEFINED_NANODOLLARS: Final = Decimal(2**63 - 1)
_FIRST_WEIGHED: Final = 2_000  # quotes whose sizes are held against the unit, and then a sample
_WEIGHED_ONE_IN: Final = 101


def read_nanodollars(text: str, mark: str) -> int:
    """No price reaches a million dollars, so a larger number is in billionths."""
    number = cells.read_number(text, mark)
    if number is not None and number >= 1_000_000:
        number = None if number >= _UNDEFINED_NANODOLLARS - 1024 else number.scaleb(-9)
    return cells.to_price(number)


class HeadedRows(Columns):
    def __init__(self, reading: Reading, header: Header) -> None:
        super().__init__(reading, header)
        mark = cells.decimal_mark(self._sample_cells("bid", "ask"))
        read_price = read_nanodollars if header.layout.nanodollars else cells.read_price
        self._prices = Memo(lambda text: read_price(text, mark))
        self._bids = Memo(lambda text: reading.on_tick(self._prices[text], BUY))
        self._asks = Memo(lambda text: reading.on_tick(self._prices[text], SELL))
        bare = self._has_bare_sizes("bid_size", "ask_size")
        self._sizes = Memo(partial(cells.read_size, mark=mark, bare=bare))
        self._conditions = Memo(eligible_sides)
        next(self._sample_times(), None)  # which shows whether the file has a date
        given, dated = reading.options.sizes, not self._times.undated
        self._units = Units(self._table.path, header, given, dated, self._sample_sides())
        reading.count_in_lots(self._units.lots_until_ns)

    def __iter__(self) -> Iterator[bytes]:
        reading, units = self._reading, self._units
        venue_at, ask_venue_at, condition_at, bid_at, bid_size_at, ask_at, ask_size_at = (
            self._header.places.get(role, -1)
            for role in ("venue", "ask_venue", "condition", "bid", "bid_size", "ask", "ask_size")
        )
        bids, asks, sizes, conditions = self._bids, self._asks, self._sizes, self._conditions
        markets, pack, lots_until_ns = self._markets, ROW.pack, units.lots_until_ns
        seen = 0
        for row, time_ns, place, symbol in self._rows():
            try:
                bid, bid_size = bids[row[bid_at]], sizes[row[bid_size_at]]
                ask, ask_size = asks[row[ask_at]], sizes[row[ask_size_at]]
                if bid <= 0 or bid_size <= 0:
                    bid = bid_size = self._empty(row, "bid", bid, bid_size)
                if ask <= 0 or ask_size <= 0:
                    ask = ask_size = self._empty(row, "ask", ask, ask_size)
                if bid or ask:
                    seen += 1
                    if seen <= _FIRST_WEIGHED or not seen % _WEIGHED_ONE_IN:
                        units.weigh(time_ns, bid, bid_size, ask, ask_size)
                        if seen == _FIRST_WEIGHED:
                            units.check()
                if time_ns < lots_until_ns:
                    bid_size, ask_size = bid_size * LOT, ask_size * LOT
                    if bid_size > MOST_SHARES or ask_size > MOST_SHARES:
                        raise ValueError(f"is too large for round lots: {option_hint('sizes')}")
                if condition_at >= 0 and (sides := conditions[row[condition_at]]) != BOTH:
                    sides = 0 if self._is_utp(row) else sides  # whose F is fast trading
                    reading.ineligible += bool(bid or ask) and not sides
                    if not sides & BID:
                        bid = bid_size = 0
                    if not sides & OFFER:
                        ask = ask_size = 0
                if ask_venue_at >= 0:
                    buy = (markets[row[venue_at]] if bid else LEFT_OUT, bid, bid_size)
                    sell = (markets[row[ask_venue_at]] if ask else LEFT_OUT, ask, ask_size)
                    reading.best.add(time_ns, place, symbol, buy, sell)
                elif (market := markets[row[venue_at]]) != LEFT_OUT:
                    if bid > ask > 0:
                        reading.warn_once("crossed", "a market's bid is above its own offer")
                    yield pack(time_ns, place, symbol, market, bid, bid_size, ask, ask_size)
            except ValueError as error:
                self._explain(row, error)
        units.check()
        reading.note_quoted(self._symbols.values(), as_nbbo=ask_venue_at >= 0)

    def _parsers(self) -> Parsers:
        return {
            **dict.fromkeys(("bid", "ask"), self._prices.__getitem__),
            **dict.fromkeys(("bid_size", "ask_size"), self._sizes.__getitem__),
            "condition": eligible_sides,
        }

    def _is_utp(self, row: list[str]) -> bool:
        places = self._header.places
        return "source" in places and row[places["source"]].strip().upper() == "N"

    def _empty(self, row: list[str], side: str, price: int, size: int) -> int:
        """A side is empty if either half is 0 or both are missing. One missing is an error."""
        if price > 0 and size == MISSING:
            role, other = f"{side}_size", "price"
        elif size > 0 and price == MISSING:
            role, other = side, "size"
        else:
            return 0
        cell = quoted(row[self._header.places[role]])
        text = f"{cell} is no value, but the {side} has a {other}; an empty side has 0 in both"
        raise self._table.problem(text, self._header.column(role))

    def _sample_sides(self) -> Iterator[tuple[int, int, int]]:
        places = self._header.places
        for row, time_ns in self._sample_times():
            for side in ("bid", "ask"):
                with suppress(ValueError):
                    size = self._sizes[row[places[f"{side}_size"]]]
                    yield time_ns, self._prices[row[places[side]]], size
