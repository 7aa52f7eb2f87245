"""The away markets' quotes in one symbol. They never lock a venue's protected quote.

Each of the other venues is one of these markets, whose quote rests in its book as orders.
"""

from typing import Final

from exchange.book.signed import NONE, behind, floor
from exchange.commands import OFF_EXCHANGE, AwayQuote, Security
from marketdata.away.live.inside import Inside
from marketdata.away.live.orders import OrderEntry
from marketdata.away.settings import AwaySettings, QuoteSettings
from marketdata.draws import draw, part_of
from openbell.model.prices import SUB_PENNY
from openbell.model.terms import BUY, SELL

_AWAY_PART: Final = 0.6  # of the shares near the inside
_STEADY_ORDERS: Final = 16  # the markets keep their sizes and their ranks for so many orders


class Markets:
    """The away markets that quote, which all symbols share."""

    def __init__(self, settings: AwaySettings) -> None:
        self._own: str = settings.own_market
        self.mics: list[str] = list(settings.quoting)
        self.simulated: int = len(self.mics) - len(settings.venues)  # the venues come last
        markets = [settings.markets[mic] for mic in self.mics]
        total = sum([each.share for each in markets])
        fastest = min([each.lag_ns for each in markets])
        self.shares: list[float] = [each.share / total for each in markets]
        self.lags_ns: list[int] = [each.lag_ns - fastest for each in markets]

    def pick(self, chance: float) -> str:
        """A market, by its share of the volume."""
        for index, share in enumerate(self.shares):
            chance -= share
            if chance < 0:
                return self.mics[index]
        return self.mics[-1]

    def instead_of_venue(self, chance: float) -> str:
        """Where shares trade that a venue could not fill."""
        total = sum(self.shares[: self.simulated])
        return self.pick(chance * total * 0.999) if self.simulated else OFF_EXCHANGE

    def listing(self, security: Security) -> str:
        """Where a security that is not listed here has its auctions."""
        if security.etp:
            return "ARCX"
        return "XNYS" if security.listed and self._own != "XNYS" else "XNAS"


class QuotedSide:
    """Each market's signed price and its size. An empty side has NONE and 0."""

    def __init__(self, count: int) -> None:
        self.prices = [NONE] * count
        self.sizes = [0] * count

    def put(self, index: int, price: int, size: int) -> None:
        self.prices[index] = price if size else NONE
        self.sizes[index] = size

    def best(self) -> int:
        return max(self.prices)

    def shares_from(self, price: int) -> int:
        shares = 0
        for index, at in enumerate(self.prices):
            if at >= price:
                shares += self.sizes[index]
        return shares


class Quotes:
    def __init__(self, entry: OrderEntry, markets: Markets, settings: QuoteSettings) -> None:
        self._entry, self._markets = entry, markets
        self._mpv = entry.book.mpv
        self._locked_rate = float(settings.locked_rate)
        self._locking_rate = float(settings.locked_rate + settings.crossed_rate)
        self._one_sided_rate = float(settings.one_sided_rate)
        count = len(markets.mics)
        self.bids, self.asks = QuotedSide(count), QuotedSide(count)  # as they stand
        self._bids, self._asks = QuotedSide(count), QuotedSide(count)  # as they should be
        self.follow_ns = [0] * count  # when each lagging market catches up; 0: it has
        self._locker = -1  # the market that locks or crosses the others
        self.key = 0

    def side(self, side: int) -> QuotedSide:
        return self.bids if side == BUY else self.asks

    def read(self) -> None:
        """Routes and the API change quotes too."""
        entry = self._entry
        standing = entry.book.away.quotes
        for index, mic in enumerate(self._markets.mics):
            is_venue = index >= self._markets.simulated
            quote = entry.venue.quoted(entry.symbol, mic) if is_venue else standing.get(mic)
            if quote is None:
                self.bids.put(index, 0, 0)
                self.asks.put(index, 0, 0)
            else:
                self.bids.put(index, quote.bid, quote.bid_size)
                self.asks.put(index, -quote.ask, quote.ask_size)

    def withdraw(self) -> None:
        self.read()
        for index in range(len(self.follow_ns)):
            self.follow_ns[index] = 0
            self._send(index, NONE, 0, NONE, 0)

    def plan(self, inside: Inside, count: int) -> None:
        """Decide the quotes that stand after the day's `count`th order."""
        bits = draw(self.key, count // _STEADY_ORDERS)
        self._plan_side(self._bids, inside, BUY, bits)
        self._plan_side(self._asks, inside, SELL, draw(bits, 1))
        self._locker = -1
        if self._locking_rate or self._one_sided_rate:
            self._plan_faults(draw(~self.key, count))

    def furthest(self, inside: Inside, side: int) -> int:
        """The best signed price on this side that locks none of the planned quotes."""
        contra = self._asks if side == BUY else self._bids
        return min(inside.best(side), behind(-contra.best(), self._mpv))

    def publish(self, now_ns: int) -> None:
        """In two rounds at most: a market waits for the others to step back before it improves."""
        self.read()
        catching_up = now_ns in self.follow_ns  # which gives the other markets nothing to follow
        for index, lag_ns in enumerate(self._markets.lags_ns):
            due_ns = self.follow_ns[index] or (0 if catching_up else now_ns + lag_ns)
            self.follow_ns[index] = due_ns if due_ns > now_ns and index != self._locker else 0
        if self._publish():
            self._publish()

    def _plan_side(self, planned: QuotedSide, inside: Inside, side: int, bits: int) -> None:
        lot, count, best = self._entry.book.lot, len(self.follow_ns), inside.best(side)
        room, shares, first = inside.depth(0) * _AWAY_PART, 0, (bits >> 48) % count
        for rank in range(count):
            index = (first + rank) % count
            wanted = room * self._markets.shares[index] * (0.4 + part_of(bits >> rank % 32, 0))
            size = min(max(1, int(wanted / lot)) * lot, self._entry.most_shares)
            shares += size
            price = floor(best - inside.distance(shares / _AWAY_PART), self._mpv) if rank else best
            planned.put(index, price, size if self._is_valid(side, price) else 0)

    def _plan_faults(self, bits: int) -> None:
        count = len(self.follow_ns)
        for index in range(count):
            own = draw(bits, index)
            if part_of(own, 0) < self._one_sided_rate:
                (self._bids if part_of(own, 1) < 0.5 else self._asks).put(index, 0, 0)
        chance, side, last = part_of(bits, 0), BUY if part_of(bits, 1) < 0.5 else SELL, count - 1
        same, contra = (self._bids, self._asks) if side == BUY else (self._asks, self._bids)
        best = max(contra.prices[:last]) if last else NONE
        if chance < self._locking_rate and best != NONE:
            price = -best if chance < self._locked_rate else -behind(best, self._mpv)
            if self._is_valid(side, price) and self._is_valid(-side, behind(-price, self._mpv)):
                lot = self._entry.book.lot
                same.put(last, price, lot)
                contra.put(
                    last, min(contra.prices[last], behind(-price, self._mpv)), contra.sizes[last]
                )
                self._locker = last

    def _publish(self) -> bool:
        """Returns whether a market had to wait."""
        waited = False
        for index in range(len(self.follow_ns)):
            bids, asks = self._bids, self._asks
            if self.follow_ns[index]:
                bids, asks = self.bids, self.asks
            bid = self._limited(index, BUY, bids.prices[index], bids is self.bids)
            ask = self._limited(index, SELL, asks.prices[index], asks is self.asks)
            waited = waited or bid != bids.prices[index] or ask != asks.prices[index]
            self._send(index, bid, bids.sizes[index], ask, asks.sizes[index])
        return waited

    def _limited(self, index: int, side: int, price: int, stale: bool) -> int:
        """Short of the venues' protected quotes and, unless it is to lock them, of the others'."""
        contra = self._entry.protected(-side)
        if index != self._locker:
            standing, planned = (self.asks, self._asks) if side == BUY else (self.bids, self._bids)
            for other, at in enumerate(standing.prices):
                if other != index and other != self._locker:
                    contra = max(contra, max(at, planned.prices[other]) if stale else at)
        return price if price + contra < 0 else behind(-contra, self._mpv)

    def _send(self, index: int, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        if not self._is_valid(BUY, bid):
            bid, bid_size = NONE, 0
        if not self._is_valid(SELL, ask):
            ask, ask_size = NONE, 0
        bids, asks = self.bids, self.asks
        same_prices = bid == bids.prices[index] and ask == asks.prices[index]
        if same_prices and bid_size == bids.sizes[index] and ask_size == asks.sizes[index]:
            return
        bids.put(index, bid, bid_size)
        asks.put(index, ask, ask_size)
        mic = self._markets.mics[index]
        quote = AwayQuote(mic, bid if bid_size else 0, bid_size, -ask if ask_size else 0, ask_size)
        self._entry.venue.set_quote(self._entry.symbol, quote)

    def _is_valid(self, side: int, price: int) -> bool:
        return price != NONE and SUB_PENNY <= side * price <= self._entry.book.status.max_price
