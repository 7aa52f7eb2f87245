"""Prices that may be quoted. `side` is that of the quote: a bid is BUY."""

from exchange.commands import AwayQuote
from openbell.model.prices import MAX_PRICE, PENNY, SUB_PENNY, tick
from openbell.model.terms import BUY


def snap(price: int, side: int, mpv: int = PENNY) -> int:
    """The nearest quotable price that is no more aggressive, or 0 if there is none."""
    step = tick(price, mpv)
    price = price - price % step if side == BUY else price + -price % step
    return price if SUB_PENNY <= price <= MAX_PRICE else 0


def behind(price: int, side: int, mpv: int = PENNY) -> int:
    """One tick less aggressive, or 0."""
    return snap(price - side, side, mpv)


def usual_spread(price: int, mpv: int = PENNY) -> int:
    """About two basis points, in whole ticks."""
    step = tick(price, mpv)
    return max(1, price // 5_000 // step) * step


def shown(quote: AwayQuote, side: int) -> tuple[int, int]:
    """The price and size of one side."""
    return (quote.bid, quote.bid_size) if side == BUY else (quote.ask, quote.ask_size)


def showing(quote: AwayQuote, side: int, price: int, size: int) -> AwayQuote:
    """The quote with one side changed. Without a price or a size, that side is empty."""
    if not (price and size):
        price = size = 0
    if side == BUY:
        return AwayQuote(quote.market, price, size, quote.ask, quote.ask_size)
    return AwayQuote(quote.market, quote.bid, quote.bid_size, price, size)


def best(quotes: list[AwayQuote], side: int) -> int:
    """The best price on one side, or 0."""
    top = 0
    for quote in quotes:
        price = quote.bid if side == BUY else quote.ask
        if price and (not top or (price - top) * side > 0):
            top = price
    return top
