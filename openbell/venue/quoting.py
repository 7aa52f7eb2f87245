"""A live or replayed quote of a market that is a venue, kept as real orders in that venue's book.

The orders are the only state: each is found again by its ClOrdID.
"""

from collections.abc import Callable
from typing import Final

from exchange.commands import AwayQuote
from marketdata.ticks import showing, shown
from openbell.model.terms import BUY, NO_ROUTE, SELL, Owner, Terms
from openbell.venue.blotter import Blotter
from openbell.venue.inputs import BACKGROUND, AnyInput
from openbell.venue.listings import Listing
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest

QUOTER: Final[Owner] = Owner("QUOT")
_MOST_ORDERS: Final = 3  # on a side. Shares that join go behind, so a queue can advance.


class Quoting:
    def __init__(self, blotter: Blotter, accept: Callable[[AnyInput], int]) -> None:
        self._blotter, self._accept = blotter, accept

    def orders(self, listing: Listing, side: int) -> list[OrderRecord]:
        """Oldest first."""
        ids = sorted([self._blotter.named(BACKGROUND, name) for name in _names(listing, side)])
        return [self._blotter.open[order_id] for order_id in ids if order_id]

    def quote(self, listing: Listing) -> AwayQuote:
        """What is left of the last one that was set."""
        quote = AwayQuote(listing.mic, 0, 0, 0, 0)
        for side in (BUY, SELL):
            orders = self.orders(listing, side)
            if orders:
                quote = showing(quote, side, orders[0].terms.limit, _leaves(orders))
        return quote

    def set_quote(self, listing: Listing, quote: AwayQuote) -> None:
        """Both sides step back before either improves, so that they never meet."""
        for side in (BUY, SELL):
            price, size = shown(quote, side)
            self._withdraw(listing, side, price, size)
        for side in (BUY, SELL):
            price, size = shown(quote, side)
            self._add(listing, side, price, size)

    def _withdraw(self, listing: Listing, side: int, price: int, size: int) -> None:
        orders = self.orders(listing, side)
        while orders:
            shares = _leaves(orders)
            has_room = shares == size or (shares < size and len(orders) < _MOST_ORDERS)
            if has_room and orders[-1].terms.limit == price:
                return
            name = orders.pop().cl_ord_id
            self._accept(CancelRequest(BACKGROUND, f"{name}-x", name, listing.symbol, side))

    def _add(self, listing: Listing, side: int, price: int, size: int) -> None:
        book = listing.engine.book
        shares = min(size - _leaves(self.orders(listing, side)), book.rules.max_quantity)
        if shares <= 0 or not book.status.trading:
            return
        for name in _names(listing, side):
            if not self._blotter.named(BACKGROUND, name):
                terms = Terms(side, shares, price, NO_ROUTE)
                self._accept(
                    OrderRecord(
                        BACKGROUND, name, listing.symbol, QUOTER, terms, venue=listing.venue
                    )
                )
                return


def _names(listing: Listing, side: int) -> list[str]:
    stem = f"{listing.symbol}/{listing.mic}/{'bid' if side == BUY else 'offer'}"
    return [f"{stem}{number}" for number in range(1, _MOST_ORDERS + 1)]


def _leaves(orders: list[OrderRecord]) -> int:
    return sum([order.leaves_qty for order in orders])
