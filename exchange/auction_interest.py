"""Which orders take part in an auction, at what price, and the price that it starts from."""

from exchange.auction_price import (
    T_DISPLAYED,
    T_HIDDEN,
    T_LOC,
    T_OFFSET,
    T_TICK_LOC,
    T_TICK_MOC,
    T_YIELDING,
    AuctionSide,
    Interest,
)
from exchange.book import Book
from exchange.commands import HALT_LULD_PAUSE
from exchange.cutoffs import AUCTION_D
from exchange.events import CLOSE
from exchange.order import Order
from exchange.references import is_restricted, permitted_price, tick_price
from exchange.rulebook import OPENINGS, THE_CLOSE
from exchange.signed import NONE, UNLIMITED, floor
from exchange.terms import (
    AT_CLOSE,
    BUY,
    CORE,
    DISCRETION_AT_CLOSE,
    DISCRETION_AT_OPEN,
    EXCLUDE_FROM_DMM,
    MARKET,
    OFFSET,
    PRIMARY_PEG,
    RESERVE,
    TICK_SENSITIVE,
    YIELDING,
)


def reference_price(book: Book, auction: str) -> int:
    day = book.day
    price: int = book.last_sale or day.previous_close
    if auction == CLOSE:
        price = book.own_last_sale or price
        price = max(book.bids.bbo, min(price, -book.asks.bbo))
    elif day.halt == HALT_LULD_PAUSE and day.limit_state_price:
        price = day.limit_state_price
    return floor(price)


def gather(book: Book, auction: str, orders: list[Order]) -> tuple[AuctionSide, AuctionSide]:
    """The buys and the sells among `orders`, which come oldest first."""
    buys: list[Interest] = []
    sells: list[Interest] = []
    for order in orders:
        if _takes_part(book, order, auction):
            _add(book, order, auction, buys if order.side.sign == BUY else sells)
    return AuctionSide(buys), AuctionSide(sells)


def _takes_part(book: Book, order: Order, auction: str) -> bool:
    kind = order.kind
    if not kind.auctions & (THE_CLOSE if auction == CLOSE else OPENINGS):
        return False
    if order.leaves == order.routed or not order.sessions & CORE or order.replacing is not None:
        return False
    if not kind.hidden or order.instructions & MARKET:
        return True
    # Rule 70(f)(ii): only while the DMM can see it.
    visible = not order.instructions & EXCLUDE_FROM_DMM
    return visible and order.owner.role in book.rules.hidden_in_auctions


def _add(book: Book, order: Order, auction: str, side: list[Interest]) -> None:
    terms = order.terms
    limit = order.limit
    if terms.auction_price:
        limit = order.side.sign * terms.auction_price
    elif order.kind.pricing.pegged and auction == CLOSE:
        limit = order.price
    if limit == NONE:
        return
    allowed = permitted_price(order.side) if is_restricted(book, order) else UNLIMITED
    if order.instructions & TICK_SENSITIVE:
        allowed = min(allowed, tick_price(book, order.side))
    shares = order.leaves - order.routed
    elsewhere = DISCRETION_AT_OPEN if auction == CLOSE else DISCRETION_AT_CLOSE
    only = order.instructions & (DISCRETION_AT_OPEN | DISCRETION_AT_CLOSE)
    if order.discretion_left and only != elsewhere:
        reach = min(allowed, limit + terms.discretion)
        if order.instructions & PRIMARY_PEG:
            reach = min(reach, order.limit)
        side.append(Interest(order, reach, min(shares, order.discretion_left), T_HIDDEN))
        shares -= min(shares, order.discretion_left)
    limit = min(limit, allowed)
    tier = _tier(order)
    if order.instructions & RESERVE and tier == T_DISPLAYED:
        shown = min(shares, order.displayed() or terms.display)
        if shares > shown:
            side.append(Interest(order, limit, shown, tier))
            shares -= shown
            tier = T_HIDDEN
    if shares:
        side.append(Interest(order, limit, shares, tier))


def _tier(order: Order) -> int:
    instructions = order.instructions
    if instructions & YIELDING:
        return T_YIELDING
    if instructions & OFFSET:
        return T_OFFSET
    if instructions & AT_CLOSE and not instructions & AUCTION_D:
        if instructions & TICK_SENSITIVE:
            return T_TICK_MOC if instructions & MARKET else T_TICK_LOC
        return T_LOC
    return T_HIDDEN if order.kind.hidden and not instructions & MARKET else T_DISPLAYED
