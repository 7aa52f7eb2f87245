"""Which orders take part in an auction, at what price, and the price that it starts from."""

from exchange.auction_price import AuctionSide
from exchange.auction_tiers import (
    T_DISPLAYED,
    T_G_QUOTE,
    T_HIDDEN,
    T_LOC,
    T_OFFSET,
    T_TICK_LOC,
    T_TICK_MOC,
    T_YIELDING,
    Interest,
)
from exchange.book import Book
from exchange.commands import HALT_LULD_PAUSE
from exchange.cutoffs import AUCTION_D
from exchange.events import CLOSE
from exchange.order import Order
from exchange.references import restriction
from exchange.rulebook import OPENINGS, THE_CLOSE
from exchange.signed import NONE, floor
from openbell.model.terms import (
    AT_CLOSE,
    BUY,
    CORE,
    COUNT_AWAY_VOLUME,
    DISCRETION_AT_CLOSE,
    DISCRETION_AT_OPEN,
    EXCLUDE_FROM_DMM,
    MARKET,
    MIN_CONTRA_SIZE,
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


def gather(
    book: Book, auction: str, orders: list[Order], stops: set[Order] | None = None
) -> tuple[AuctionSide, AuctionSide]:
    """The buys and sells among `orders`, which come oldest first, as if `stops` were elected."""
    buys: list[Interest] = []
    sells: list[Interest] = []
    choosy: list[Interest] = []
    at_halt = {
        each.children[0].time: sum([child.quantity for child in each.children])
        for each in book.day.standings
    }
    for order in orders:
        if _takes_part(book, order, auction) or (stops is not None and order in stops):
            side = buys if order.side.sign == BUY else sells
            first = len(side)
            _add(book, order, auction, side, at_halt)
            if order.instructions & MIN_CONTRA_SIZE:
                choosy += side[first:]
    for each in choosy:
        _hold_to_contra_size(each, sells if each.order.side.sign == BUY else buys)
    return AuctionSide(buys), AuctionSide(sells)


def _hold_to_contra_size(interest: Interest, contra: list[Interest]) -> None:
    """Rule 70.25(c)(ii): against too few shares, a d-Quote keeps to its own price."""
    order = interest.order
    volume = sum([each.shares for each in contra if each.limit + interest.limit >= 0])
    if order.instructions & COUNT_AWAY_VOLUME:
        volume += order.side.contra.away_from(-interest.limit)
    if volume < order.terms.min_contra_size:
        own_price = order.price if order.instructions & PRIMARY_PEG else order.limit
        if own_price < interest.limit:
            interest.limit = own_price
            interest.tier = T_HIDDEN if order.kind.hidden else T_DISPLAYED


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


def _add(
    book: Book, order: Order, auction: str, side: list[Interest], at_halt: dict[int, int]
) -> None:
    """`at_halt`: what each Reserve Order displayed when trading stopped, by its working time."""
    terms = order.terms
    limit = order.limit
    if terms.auction_price:
        limit = order.side.sign * terms.auction_price
    elif order.kind.pricing.pegged and auction == CLOSE:
        limit = order.price
    if limit == NONE:
        return
    allowed = restriction(book, order)
    shares = order.leaves - order.routed
    elsewhere = DISCRETION_AT_OPEN if auction == CLOSE else DISCRETION_AT_CLOSE
    only = order.instructions & (DISCRETION_AT_OPEN | DISCRETION_AT_CLOSE)
    if order.discretion_left and only != elsewhere:
        reach = min(allowed, limit + terms.discretion)
        if order.instructions & PRIMARY_PEG:
            reach = min(reach, order.limit)
        tier = T_G_QUOTE if order.instructions & YIELDING else T_HIDDEN
        side.append(Interest(order, reach, min(shares, order.discretion_left), tier))
        shares -= min(shares, order.discretion_left)
    limit = min(limit, allowed)
    tier = _tier(book, order)
    if order.instructions & RESERVE and tier == T_DISPLAYED:
        shown = min(shares, order.displayed() or at_halt.get(order.time, terms.display))
        if shares > shown:
            side.append(Interest(order, limit, shown, tier))
            shares -= shown
            tier = T_HIDDEN
    if shares:
        side.append(Interest(order, limit, shares, tier))


def _tier(book: Book, order: Order) -> int:
    instructions = order.instructions
    if instructions & YIELDING:
        return T_G_QUOTE if book.rules.offsets_trade_last else T_YIELDING
    if instructions & OFFSET:
        return T_OFFSET
    if instructions & AT_CLOSE and not instructions & AUCTION_D:
        if instructions & TICK_SENSITIVE:
            return T_TICK_MOC if instructions & MARKET else T_TICK_LOC
        return T_LOC
    return T_HIDDEN if order.kind.hidden and not instructions & MARKET else T_DISPLAYED
