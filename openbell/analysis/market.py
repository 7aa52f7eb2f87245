"""One symbol's quotes and tape, as they follow from the journal's events. No engine is involved."""

from bisect import bisect_left, insort

from exchange import events as e
from exchange.commands import AwayQuote
from openbell.model.terms import BUY, SELL


class Side:
    """The displayed shares here and the away quotes, at signed prices."""

    def __init__(self, sign: int, round_lot: int) -> None:
        self.sign = sign
        self.price = 0  # of this venue's quote
        self.size = 0
        self.since_ns = 0  # when it came to that price
        self.best = 0  # of the PBBO
        self.best_size = 0
        self.away: dict[str, tuple[int, int]] = {}  # each market's price and size
        self.changed = False
        self._round_lot = round_lot
        self._shown: dict[int, int] = {}
        self._prices: list[int] = []  # the best is last

    def show(self, price: int, shares: int) -> None:
        signed = self.sign * price
        before = self._shown.get(signed, 0)
        if before + shares:
            self._shown[signed] = before + shares
            if not before:
                insort(self._prices, signed)
        elif before:
            del self._shown[signed]
            del self._prices[bisect_left(self._prices, signed)]
        if not self.price or signed >= self.sign * self.price:
            self.changed = True

    def set_away(self, market: str, price: int, size: int) -> None:
        if price and size > 0:
            self.away[market] = (price, size)
        else:
            self.away.pop(market, None)
        self.changed = True

    def requote(self) -> None:
        """Rule 7.36(b)(3): this venue quotes the best price at which a round lot is displayed."""
        self.changed = False
        self.price = self.size = shares = 0
        for signed in reversed(self._prices):
            shares += self._shown[signed]
            if shares >= self._round_lot:
                self.price, self.size = abs(signed), shares
                break
        best, best_size = self.price, self.size
        for price, size in self.away.values():
            if price == best:
                best_size += size
            elif not best or (price - best) * self.sign > 0:
                best, best_size = price, size
        self.best, self.best_size = best, best_size


class Shown:
    """A displayed slice."""

    def __init__(self, side: Side, price: int, shares: int) -> None:
        self.side = side
        self.price = price
        self.shares = shares


class Market:
    """`volume`, `notional` and the close are today's, from the prints that stand."""

    def __init__(self, symbol: str, round_lot: int) -> None:
        self.symbol = symbol
        self.round_lot = round_lot
        self.bids = Side(BUY, round_lot)
        self.asks = Side(SELL, round_lot)
        self.halt = ""
        self.prints = 0
        self.volume = 0
        self.notional = 0
        self.closing_price = 0  # of the closing auction
        self.last_sale = 0  # before the Core session ended
        self._core_ended = False
        self._shown: dict[int, Shown] = {}  # by feed ID
        self._others: dict[str, Market] = {}

    def book_at(self, mic: str) -> "Market":
        """Another venue's displayed orders. Its quote is among this market's away quotes."""
        if mic not in self._others:
            self._others[mic] = Market(self.symbol, self.round_lot)
        return self._others[mic]

    def shown_at(self, feed_id: int) -> int:
        shown = self._shown.get(feed_id)
        return 0 if shown is None else shown.price

    def side(self, sign: int) -> Side:
        return self.bids if sign == BUY else self.asks

    def twice_midpoint(self) -> int:
        """Doubled, so that it is a whole number. 0 unless the PBBO has both sides."""
        bid, ask = self.bids.best, self.asks.best
        return bid + ask if bid and ask else 0

    def new_day(self) -> None:
        self.prints = self.volume = self.notional = self.closing_price = self.last_sale = 0
        self._core_ended = False

    def set_away(self, quote: AwayQuote) -> None:
        self.bids.set_away(quote.market, quote.bid, quote.bid_size)
        self.asks.set_away(quote.market, quote.ask, quote.ask_size)

    def add_print(self, price: int, shares: int, auction: str, volume_only: bool) -> None:
        self.volume += shares
        self.notional += price * shares
        if auction == e.CLOSE or (auction == e.AWAY_AUCTION and self._core_ended):
            self.closing_price = self.closing_price or price
        elif shares >= self.round_lot and not volume_only and not self._core_ended:
            self.last_sale = price

    def follow(self, event: e.Event) -> None:
        if isinstance(event, e.Displayed):
            self.put(event.feed_id, event.side, event.price, event.quantity)
        elif isinstance(event, e.Withdrawn):
            self._remove(event.feed_id)
        elif isinstance(event, e.Traded):
            self._reduce(event.feed_id, event.quantity)
            self._reduce(event.other_feed_id, event.quantity)
        elif isinstance(event, e.Modified):
            self.put(event.feed_id, event.side, event.price, event.quantity)
        elif isinstance(event, e.Superseded):
            self._remove(event.feed_id)
            self.put(event.new_feed_id, event.side, event.price, event.quantity)
        elif isinstance(event, e.StatusChanged):
            self.halt = event.halt
            if event.change in (e.LATE_BEGAN, e.MARKET_CLOSED):
                self._core_ended = True

    def put(self, feed_id: int, sign: int, price: int, shares: int) -> None:
        self._remove(feed_id)
        if shares:
            side = self.side(sign)
            self._shown[feed_id] = Shown(side, price, shares)
            side.show(price, shares)

    def _remove(self, feed_id: int) -> None:
        shown = self._shown.pop(feed_id, None)
        if shown is not None:
            shown.side.show(shown.price, -shown.shares)

    def _reduce(self, feed_id: int, shares: int) -> None:
        shown = self._shown.get(feed_id)
        if shown is not None:
            shown.side.show(shown.price, -shares)
            shown.shares -= shares
            if not shown.shares:
                del self._shown[feed_id]
