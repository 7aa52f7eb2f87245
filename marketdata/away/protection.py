"""Regulation NMS Rules 610(d) and 611, as random and replayed markets keep them.

A market whose quote would lock or cross this venue's protected quote, or whose trade would go
through it, sends this venue an IOC ISO instead. Meanwhile it quotes a tick behind.
On a real day only a user's order is protected: history's own locks are replayed as they were.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final

from msgspec.structs import replace

from exchange.book.book import Book
from exchange.book.side import Side
from exchange.book.signed import NONE, behind, through
from exchange.commands import AwayQuote, LastSale
from marketdata.away.saving import Locking, SavedProtection, Sweep
from marketdata.away.settings import AwaySettings
from marketdata.away.venue import Venue
from marketdata.ticks import showing, shown, snap
from openbell.model.prices import format_price
from openbell.model.terms import BUY, IOC, ISO, SELL, Owner, Terms

_FURTHEST_PERCENT: Final = 2  # through the quote, so that limit price protection takes the order


class Protection:
    def __init__(self, settings: AwaySettings, venue: Venue) -> None:
        self._settings, self._venue = settings, venue
        self._has_other_venues = len(settings.venues) > 0
        self.locking: dict[str, dict[str, Locking]] = {}  # by symbol and market
        self._sweeps: list[Sweep] = []  # a heap of the orders on their way here
        self._moved: list[str] = []  # symbols whose quote here has changed, at `_moved_ns`
        self._moved_ns = 0
        self.real_orders: Callable[[str], dict[int, int]] | None = None  # by symbol: OrderIDs

    def next_ns(self) -> int:
        """When `step` is due, or 0."""
        if self._moved:
            return self._moved_ns
        return self._sweeps[0].due_ns if self._sweeps else 0

    def quote(self, symbol: str, quote: AwayQuote, now_ns: int) -> None:
        """Shares that were sent here stay taken while the market quotes the same price."""
        left = quote
        before = self.forget(symbol, quote.market)
        if before is not None:
            for side in (BUY, SELL):
                price, size = shown(quote, side)
                if shown(before.quote, side)[0] == price:
                    taken = shown(before.quote, side)[1] - shown(before.left, side)[1]
                    left = showing(left, side, price, max(0, size - taken))
        if left is quote and not self._locks(symbol, quote):
            self._venue.set_quote(symbol, quote)
        else:
            self._settle(Locking(symbol, quote, left), now_ns, sends=True)

    def sale(self, symbol: str, sale: LastSale, now_ns: int) -> None:
        side = self._side_through(symbol, sale)
        if side:
            shares = sale.quantity or self._venue.book(symbol).lot
            self._send(Sweep(now_ns, symbol, sale.market, side, shares, sale.price, True))
        else:
            self._venue.report_sale(symbol, sale)

    def add_routed_fill(
        self, symbol: str, quote: AwayQuote, side: int, price: int, shares: int
    ) -> None:
        """A user took these shares of the quote's side, and repeating it must not restore them."""
        locking = self.locking.get(symbol, {}).get(quote.market) or Locking(symbol, quote, quote)
        at, size = shown(locking.left, side)
        if at == price:
            left = showing(locking.left, side, price, max(0, size - shares))
            self.locking.setdefault(symbol, {})[quote.market] = Locking(symbol, locking.quote, left)

    def notice(self, symbol: str, answer_ns: int) -> None:
        """This venue's quote has changed, so a market that stood behind it looks again."""
        if symbol in self.locking and symbol not in self._moved:
            self._moved.append(symbol)
            self._moved_ns = answer_ns

    def forget(self, symbol: str, market: str) -> Locking | None:
        markets = self.locking.get(symbol)
        if markets is None:
            return None
        found = markets.pop(market, None)
        if not markets:
            del self.locking[symbol]
        return found

    def step(self, now_ns: int) -> None:
        if not self._moved:
            self._arrive(heappop(self._sweeps), now_ns)
            return
        symbol = self._moved.pop(0)
        for market in sorted(self.locking.get(symbol, {})):
            locking = self.forget(symbol, market)
            if locking is not None:
                self._settle(locking, now_ns, sends=True)

    def save(self) -> SavedProtection | None:
        if not (self.locking or self._sweeps):
            return None
        locking = [each for markets in self.locking.values() for each in markets.values()]
        return SavedProtection(locking, sorted(self._sweeps), list(self._moved), self._moved_ns)

    def restore(self, saved: SavedProtection) -> None:
        for each in saved.locking:
            self.locking.setdefault(each.symbol, {})[each.quote.market] = each
        self._sweeps, self._moved, self._moved_ns = saved.sweeps, saved.moved, saved.moved_ns

    def _settle(self, locking: Locking, now_ns: int, sends: bool) -> None:
        symbol, quote, left = locking.symbol, locking.quote, locking.left
        book, displayed = self._venue.book(symbol), left
        for side in (BUY, SELL):
            price, size = shown(left, side)
            reached = self._reached(book, side, shown(quote, side)[0])
            if reached is None:
                continue
            if size and sends:
                self._send(Sweep(now_ns, symbol, quote.market, side, size, price))
                left = showing(left, side, 0, 0)
            away = snap(abs(behind(-reached.side(-side).bbo, book.mpv)), side, book.mpv)
            displayed = showing(displayed, side, away, size or book.lot)
        if displayed != book.away.quotes.get(quote.market):
            self._venue.set_quote(symbol, displayed)
        if left != quote or displayed != quote:
            self.locking.setdefault(symbol, {})[quote.market] = Locking(symbol, quote, left)

    def _send(self, sweep: Sweep) -> None:
        one_way_ns = self._settings.round_trip_ns(sweep.market) // 2
        heappush(self._sweeps, replace(sweep, due_ns=sweep.due_ns + one_way_ns))

    def _arrive(self, sweep: Sweep, now_ns: int) -> None:
        symbol, side, filled = sweep.symbol, sweep.side, 0
        book = self._reached(self._venue.book(symbol), side, sweep.price)
        if book is not None:
            terms = sweep_terms(book, side, sweep.quantity, sweep.price, book.side(-side).bbo)
            name = f"{sweep.market}-{now_ns}"
            event = "" if self.real_orders is None else _described(sweep)
            filled = self._venue.place(symbol, name, Owner(sweep.market), terms, event, book).filled
        rest = sweep.quantity - filled
        if sweep.trade:
            sale = LastSale(sweep.price, rest, sweep.market)
            if rest and not self._side_through(symbol, sale):
                self._venue.report_sale(symbol, sale)
            return
        locking = self.locking.get(symbol, {}).get(sweep.market)
        if locking is not None and shown(locking.quote, side)[0] == sweep.price:
            self.forget(symbol, sweep.market)
            size = min(shown(locking.quote, side)[1], shown(locking.left, side)[1] + rest)
            left = showing(locking.left, side, sweep.price, size)
            self._settle(Locking(symbol, locking.quote, left), now_ns, sends=filled > 0)

    def _locks(self, symbol: str, quote: AwayQuote) -> bool:
        book = self._venue.book(symbol)
        if self._reached(book, BUY, quote.bid) is not None:
            return True
        return self._reached(book, SELL, quote.ask) is not None

    def _reached(self, book: Book, side: int, price: int) -> Book | None:
        """Of this venue and those beside it, the best whose protected quote this price reaches."""
        other = self._elsewhere(book.security.symbol, side, price)
        if not self._reaches(book, side, price):
            return other
        return book if other is None or book.side(-side).bbo >= other.side(-side).bbo else other

    def _elsewhere(self, symbol: str, side: int, price: int) -> Book | None:
        if not self._has_other_venues:
            return None
        return self._venue.reached_elsewhere(symbol, side, price)

    def _side_through(self, symbol: str, sale: LastSale) -> int:
        """The side that this trade would take past a venue's protected quote, or 0."""
        if not (sale.auction or sale.volume_only):
            book = self._venue.book(symbol)
            for side in (BUY, SELL):
                price = sale.price - side
                if (
                    reaches_quote(book, side, price)
                    or self._elsewhere(symbol, side, price) is not None
                ):
                    return side
        return 0

    def _reaches(self, book: Book, side: int, price: int) -> bool:
        if not reaches_quote(book, side, price):
            return False
        real_orders = self.real_orders
        if real_orders is None:
            return True
        real = real_orders(book.security.symbol)
        return not real or reaches_others(book.side(-side), -side * price, real, True)


def sweep_limit(side: int, price: int, contra: int, mpv: int) -> int:
    """The limit of an order that trades up to `price`, from this signed contra price on."""
    return snap(abs(min(side * price, through(-contra, _FURTHEST_PERCENT, mpv))), side, mpv)


def sweep_terms(book: Book, side: int, shares: int, price: int, contra: int) -> Terms:
    """That order, as an IOC ISO which the book will take."""
    limit = sweep_limit(side, price, contra, book.mpv)
    return Terms(side, min(shares, book.rules.max_quantity), limit, IOC | ISO)


def reaches_others(side: Side, price: int, real: dict[int, int], displayed: bool) -> bool:
    """Whether any order but the `real` ones works, or is `displayed`, at this price or better."""
    for at in reversed(side.prices):
        if at < price:
            break
        for part in side.levels[at].slices():
            if part.order.id not in real and (not displayed or part.display >= price):
                return True
    return False


def _described(sweep: Sweep) -> str:
    what = "bid" if sweep.side == BUY else "offer"
    return f"{sweep.market}'s {what} of {sweep.quantity:,} at {format_price(sweep.price)}"


def reaches_quote(book: Book, side: int, price: int) -> bool:
    """Whether a bid or offer at this price would trade with this venue's protected quote."""
    contra = book.side(-side).bbo
    return price != 0 and book.status.trading and contra != NONE and side * price + contra >= 0
