"""A real trade, played here. It prints once: as trades in this venue, and the rest as it was."""

from exchange.book.book import Book
from exchange.book.signed import NONE
from exchange.commands import LastSale
from marketdata.away.protection import reaches_others, sweep_limit
from marketdata.away.replay.resting import OWNER, RestingBook
from marketdata.away.venue import Venue
from marketdata.quotes.book import level_key
from marketdata.quotes.events import AUCTION, FILLS, HIDDEN, LAST_SALE
from openbell.model.prices import format_price
from openbell.model.terms import BUY, IOC, ISO, SELL, Terms


class Trade:
    """`side` is the resting order's, or 0."""

    def __init__(
        self, market: str, side: int, flags: int, price: int, shares: int, order_id: int
    ) -> None:
        self.market = market
        self.side = side
        self.flags = flags
        self.price = price
        self.shares = shares
        self.order_id = order_id

    def described(self) -> str:
        against = f", against order {self.order_id}" if self.order_id else ""
        return f"{self.market}'s trade of {self.shares:,} at {format_price(self.price)}{against}"


def resting_side(real: RestingBook, trade: Trade) -> int:
    """Of a trade in the real book: the file's word, or else by the quote before it, or else 0."""
    if trade.side:
        return trade.side
    bid, ask = real.best(BUY), real.best(SELL)
    at_bid, at_ask = trade.price <= bid, 0 < ask <= trade.price
    return 0 if at_bid == at_ask else BUY if at_bid else SELL


def play_here(venue: Venue, real: RestingBook, trade: Trade) -> None:
    """A trade of the market whose book this venue has."""
    book, price, filled = venue.book(real.symbol), trade.price, 0
    if trade.flags & FILLS and book.status.trading:
        side = resting_side(real, trade)
        through = _side_through(book, real, price, protected=False)
        if through:
            filled = _take(venue, real, trade, through)
        elif side:
            shown = book.side(side).best == side * price and not trade.flags & HIDDEN
            if shown or reaches_others(book.side(side), side * price, real.keys, False):
                filled = _take(venue, real, trade, side)
        if filled and real.taken:
            real.pass_on_taken(trade.order_id or level_key(side, price), trade.shares)
    report(venue, real.symbol, trade, filled)


def play_away(venue: Venue, real: RestingBook, trade: Trade) -> None:
    """Rule 611: another exchange's trade through a user's protected order comes here first."""
    book, filled = venue.book(real.symbol), 0
    if trade.flags & FILLS and book.status.trading:
        through = _side_through(book, real, trade.price, protected=True)
        if through:
            filled = _take(venue, real, trade, through, trade.price + through)
    for side in (BUY, SELL):
        other = venue.reached_elsewhere(real.symbol, side, trade.price - side)
        if other is not None and trade.flags & FILLS and filled < trade.shares:
            limit = sweep_limit(side, trade.price - side, other.side(-side).bbo, other.mpv)
            shares = min(trade.shares - filled, other.rules.max_quantity)
            name, terms = real.next_name(0), Terms(side, shares, limit, IOC | ISO)
            filled += venue.place(real.symbol, name, OWNER, terms, trade.described(), other).filled
    report(venue, real.symbol, trade, filled)


def report(venue: Venue, symbol: str, trade: Trade, filled: int) -> None:
    if filled < trade.shares:
        volume_only, auction = not trade.flags & LAST_SALE, trade.flags & AUCTION != 0
        sale = LastSale(trade.price, trade.shares - filled, trade.market, volume_only, auction)
        venue.report_sale(symbol, sale)


def _side_through(book: Book, real: RestingBook, price: int, protected: bool) -> int:
    """The side on which a user's order is priced better than this trade, or 0."""
    for sign in (BUY, SELL):
        side, better = book.side(sign), sign * price + 1
        best = side.bbo if protected else side.best
        if best >= better and reaches_others(side, better, real.keys, protected):
            return sign
    return 0


def _take(venue: Venue, real: RestingBook, trade: Trade, side: int, price: int = 0) -> int:
    """Send the trade's shares against this resting side, and return those that filled."""
    book = venue.book(real.symbol)
    best = book.side(side).bbo if book.side(side).bbo != NONE else book.side(side).best
    limit = sweep_limit(-side, price or trade.price, best, book.mpv)
    terms = Terms(-side, min(trade.shares, book.rules.max_quantity), limit, IOC | ISO)
    return venue.place(real.symbol, real.next_name(0), OWNER, terms, trade.described()).filled
