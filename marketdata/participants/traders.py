"""The background participants in one symbol, and what each does on its turn."""

from collections.abc import Callable
from typing import Final

from exchange.commands import Security
from exchange.views import MarketView
from marketdata.participants.intents import Cancel, Intent, Place
from marketdata.participants.saving import Resting, SavedTraders
from marketdata.participants.settings import BackgroundSettings
from marketdata.ticks import behind, best, snap, usual_spread
from openbell.model.prices import tick
from openbell.model.terms import AT_CLOSE, AT_OPEN, BUY, IOC, MARKET, NO_ROUTE, SELL, Owner, Terms

MAKER: Final = Owner("BGMM")
DEPTH: Final = Owner("BGDP")
TAKER: Final = Owner("BGTK")
AUCTION: Final = Owner("BGAU")

_DEPTH_STEPS: Final = 10  # how many usual spreads from the inside depth is placed
_DEPTH_BURST: Final = 8  # orders placed at once while the book is thin


def inside(view: MarketView, side: int, mpv: int) -> int:
    """The best price that locks no away quote and is within the bands, or 0 if there is none.

    It follows the away markets, or else the last sale. Following this venue's book would make the
    participants chase their own orders.
    """
    price, contra = best(view.away, side), best(view.away, -side)
    if not price:
        middle = view.last_sale or view.previous_close
        price = snap(middle - side * usual_spread(middle, mpv), side, mpv)
    if price and contra and (price - contra) * side >= 0:
        price = behind(contra, side, mpv)
    band = view.upper_band if side == BUY else view.lower_band
    if price and band and (price - band) * side >= 0:
        price = behind(band, side, mpv)
    return snap(price, side, mpv)


class SymbolTraders:
    """Each turn takes the market and 64 random bits, and adds to `intents`."""

    def __init__(
        self, security: Security, settings: BackgroundSettings, leaves_of: Callable[[str], int]
    ) -> None:
        self.symbol = security.symbol
        self.intents: list[Intent] = []
        self._lot = security.round_lot
        self._mpv = security.mpv()
        self._settings = settings
        self._leaves_of = leaves_of
        self._placed = 0
        self._maker: list[Resting] = []
        self._depth: list[Resting] = []

    def review(self, view: MarketView, bits: int) -> None:
        """Cancel the orders that the market has moved away from or through, and quote again."""
        if view.state != "open":
            self._maker = self._keep(self._maker, lambda order: False)
            return
        tops = {side: inside(view, side, self._mpv) for side in (BUY, SELL)}
        furthest = 2 * _DEPTH_STEPS * usual_spread(view.previous_close, self._mpv)
        contra = {BUY: best(view.away, SELL) or tops[SELL], SELL: best(view.away, BUY) or tops[BUY]}
        self._depth = self._keep(
            self._depth,
            lambda order: (
                (contra[order.side] - order.price) * order.side > 0
                and (tops[order.side] - order.price) * order.side <= furthest
            ),
        )
        if self._settings.market_maker:
            self._make_market(tops, usual_spread(view.previous_close, self._mpv))

    def add_depth(self, view: MarketView, bits: int) -> None:
        """Join a queue, most often near the inside. When the book is full, cancel an order."""
        if view.state != "open":
            return
        self.review(view, bits)
        most = self._settings.depth_orders
        if len(self._depth) >= most:
            leaving = self._depth.pop((bits >> 48) % len(self._depth))
            self.intents.append(Cancel(self.symbol, leaving.cl_ord_id, leaving.side))
        for _ in range(max(1, min(_DEPTH_BURST, most // 2 - len(self._depth)))):
            side = BUY if bits & 1 else SELL
            near = (bits >> 1 & 0xFF) / 256
            top = inside(view, side, self._mpv)
            distance = int(near * near * _DEPTH_STEPS * usual_spread(top, self._mpv))
            distance -= distance % tick(top, self._mpv)
            if top and (price := snap(top - side * distance, side, self._mpv)):
                self._depth.append(self._rest(DEPTH, side, self._size(bits >> 9), price))
            bits = bits >> 7 | (bits & 0x7F) << 57

    def take(self, view: MarketView, bits: int) -> None:
        """Take liquidity at the inside, preferring a side whose price is through it."""
        if view.state != "open":
            return
        side = BUY if bits & 1 else SELL
        for each, own in ((BUY, view.bbo.ask), (SELL, view.bbo.bid)):
            if own and (inside(view, each, self._mpv) - own) * each >= 0:
                side = each
        own = view.bbo.ask if side == BUY else view.bbo.bid
        limit = best(view.away, -side) or own
        if own and (limit - own) * side >= 0 and (limit := snap(limit, side, self._mpv)):
            self._place(TAKER, Terms(side, self._size(bits >> 1), limit, IOC | NO_ROUTE))

    def join_open(self, view: MarketView, bits: int) -> None:
        self._join_auction(view, bits, AT_OPEN)

    def join_close(self, view: MarketView, bits: int) -> None:
        self._join_auction(view, bits, AT_CLOSE)

    def save(self) -> SavedTraders:
        return SavedTraders(self.symbol, self._placed, list(self._maker), list(self._depth))

    def restore(self, saved: SavedTraders) -> None:
        self._placed, self._maker, self._depth = saved.placed, list(saved.maker), list(saved.depth)

    def _make_market(self, tops: dict[int, int], step: int) -> None:
        """Join the inside. The levels behind it lie on a fixed grid, so that they seldom move."""
        wanted = []
        for side, top in tops.items():
            price = top
            for _ in range(self._settings.maker_levels):
                if not price:
                    break
                wanted.append((side, price))
                price = snap((price * side - 1) // step * step * side, side, self._mpv)
        self._maker = self._keep(self._maker, lambda order: (order.side, order.price) in wanted)
        standing = {(order.side, order.price) for order in self._maker}
        size = self._settings.maker_lots * self._lot
        for side, price in wanted:
            if (side, price) not in standing:
                self._maker.append(self._rest(MAKER, side, size, price))

    def _join_auction(self, view: MarketView, bits: int, auction: int) -> None:
        """One order in three is a market order. The limits straddle the inside."""
        side = BUY if bits & 1 else SELL
        size = (1 + (bits >> 1 & 0xFF) % 20) * self._lot
        top = inside(view, side, self._mpv)
        offset = ((bits >> 9 & 0xFF) % 15 - 5) * usual_spread(top, self._mpv)
        if (bits >> 17) % 3 == 0:
            self._place(AUCTION, Terms(side, size, 0, auction | MARKET))
        elif top and (limit := snap(top + side * offset, side, self._mpv)):
            self._place(AUCTION, Terms(side, size, limit, auction))

    def _size(self, bits: int) -> int:
        """Mostly a few round lots, and one time in eight an odd lot."""
        if bits & 7 == 0 and self._lot > 1:
            return 1 + (bits >> 3) % (self._lot - 1)
        return (1, 1, 1, 2, 2, 3, 5, 10)[bits >> 3 & 7] * self._lot

    def _keep(self, orders: list[Resting], wanted: Callable[[Resting], bool]) -> list[Resting]:
        """The open orders that are still wanted. The other open ones are cancelled."""
        kept = []
        for order in orders:
            if not self._leaves_of(order.cl_ord_id):
                continue
            if wanted(order):
                kept.append(order)
            else:
                self.intents.append(Cancel(self.symbol, order.cl_ord_id, order.side))
        return kept

    def _rest(self, owner: Owner, side: int, size: int, price: int) -> Resting:
        return Resting(self._place(owner, Terms(side, size, price, NO_ROUTE)), side, price)

    def _place(self, owner: Owner, terms: Terms) -> str:
        self._placed += 1
        cl_ord_id = f"{self.symbol}-{self._placed}"
        self.intents.append(Place(self.symbol, cl_ord_id, owner, terms))
        return cl_ord_id
