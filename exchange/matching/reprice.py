"""Moving the resting orders whose reference prices have moved.

A move to a less aggressive price is made at once. An order that moves to a more aggressive one may
trade on the way, so it waits among the `Marketable` orders, which then act in their order of rank.
"""

from exchange.book.book import Book
from exchange.book.order import Order, Slice, in_time_order
from exchange.book.order_type import CANCEL, HOLD, WAIT, Placement
from exchange.book.quantities import pull
from exchange.book.references import AWAY_QUOTE, CONTRA_DISPLAY, look_at
from exchange.book.signed import NONE
from exchange.matching.marketable import Marketable
from exchange.matching.post import advances, post


def reprice(book: Book, marketable: Marketable) -> bool:
    """Returns whether any order was looked at."""
    affected = _affected(book)
    if not affected:
        return False
    orders = {order: order.children for order in affected if order.is_working()}
    for order, children in orders.items():
        if order.type.pegged:  # A peg that was yet to move comes after the order that it follows.
            book.unevaluated.forget_times(order, children)
    _give_times(book, list(orders), marketable)
    times = book.unevaluated.times
    # Displayed prices go first, since they make the quote that the others depend on.
    undisplayed: list[Order] = []
    for order in orders:
        if not order.type.displayed or _moves_unseen(book, order):
            undisplayed.append(order)
        else:
            _reprice_displayed(book, order, marketable, unseen=False)
    moved: list[tuple[Order, int]] = []
    for order in sorted(undisplayed, key=lambda each: _time_due(book, each)):
        time = times.get(order, 0)
        if order.type.displayed:
            _reprice_displayed(book, order, marketable, unseen=True)
        elif _reprice_hidden(book, order, marketable, time):
            moved.append((order, time))
    for order, time in moved:
        if order.is_working() and order.price != NONE and _may_trade_now(order):
            marketable.add(order, order.price, NONE, time)
    for order, children in orders.items():
        if order.id not in marketable.orders:
            book.unevaluated.forget_times(order, children)
    return True


def _affected(book: Book) -> list[Order]:
    unevaluated = book.unevaluated
    quotes_moved, unevaluated.quotes = unevaluated.quotes, False
    found: dict[int, Order] = {}
    for side in (book.bids, book.asks):
        side.contra_rose = False
        for group in side.followers:
            reference = group.reference
            if quotes_moved or reference.hidden:
                look_at(book, side, group)
            if group.has_risen() and (reference is AWAY_QUOTE or reference is CONTRA_DISPLAY):
                side.contra_rose = True
            for order in group.take_affected():
                found[order.id] = order
    if unevaluated.every_order:
        unevaluated.every_order = False
        found = book.orders
    return in_time_order(list(found.values())) if found else []


def _give_times(book: Book, orders: list[Order], marketable: Marketable) -> None:
    """Shares that are repriced together keep their order, whichever of them moves first."""
    shares: list[tuple[int, Slice | Order]] = []
    for order in orders:
        if order.hidden is not None or not order.children:
            shares.append((order.type.repricing_time(order), order))
        for child in order.children:
            shares.append((child.time, child))
        if len(order.children) > 1:
            marketable.moved_children = True
    shares.sort(key=lambda each: each[0])
    times = book.unevaluated.times
    for _, key in shares:
        if key not in times:
            times[key] = book.next_time()


def _time_due(book: Book, order: Order) -> int:
    return book.unevaluated.times[order.children[0] if order.children else order]


def _moves_unseen(book: Book, order: Order) -> bool:
    """Whether a displayed order is bound for Priority 3, or only its reserve has to move."""
    if not order.type.keeps_display_price or not order.type.removes_liquidity:
        return False
    at = order.type.placement(book, order)
    if at.working != at.display:
        return True
    return order.hidden is not None and all(
        child.price == child.display == at.working for child in order.children
    )


def _reprice_displayed(book: Book, order: Order, marketable: Marketable, unseen: bool) -> None:
    at = order.type.placement(book, order)
    time = _time_due(book, order)
    if order.type.takes_before_repricing(book, order, at):
        price = _price_due(book, order)
        display = price if price + order.side.contra.away < 0 else NONE
        if display == NONE and order.hidden is not None:  # Its reserve is in the same category.
            time = min(time, book.unevaluated.times[order])
        marketable.add(order, price, display, time)
    elif at.action == CANCEL or at.action == WAIT:
        post(book, order, at)
    elif order.unplaced():  # It has been waiting for a price.
        marketable.add(order, at.working, at.display, time)
    elif unseen and at.working + order.side.contra.best < 0:  # It can meet nothing on its way.
        post(book, order, at)
    elif advances(order, at):
        marketable.add(order, at.working, at.display, time)
    elif order.hidden is not None and _reserve_price(book, order, at) > order.hidden.price:
        marketable.add(order, at.working, NONE, book.unevaluated.times[order])
    else:
        off_its_peg = order.type.pegged and order.price != min(order.limit, order.side.unpegged)
        if at.action == HOLD and off_its_peg:
            book.note(order, "waiting", order.type.why_stays)
        post(book, order, at)


def _reprice_hidden(book: Book, order: Order, marketable: Marketable, time: int) -> bool:
    """Returns whether it was posted where it might trade."""
    order_type, before = order.type, order.price
    at = order_type.placement(book, order)
    if order_type.takes_before_repricing(book, order, at):
        if order_type.stays_marketable:  # It may have lost the right to its old price.
            pull(book, order)
        marketable.add(order, _price_due(book, order), NONE, time)
        return False
    post(book, order, at)
    if order.price != before or order_type.stays_marketable:
        return True
    # One that works at the offer here does not move when the away offer rises, but may now take.
    side, is_held = order.side, order.price < order.limit and AWAY_QUOTE in order.follows
    return side.contra_rose and is_held and order.price + side.contra.best >= 0


def _price_due(book: Book, order: Order) -> int:
    """The working price by which an order ranks when it takes before it is repriced."""
    if order.type.stays_marketable:
        return order.limit
    return min(order.type.marketable_limit(book, order), -order.side.contra.away)


def _reserve_price(book: Book, order: Order, at: Placement) -> int:
    assert order.replenishment is not None
    return order.replenishment.reserve_price(book, order, at)


def _may_trade_now(order: Order) -> bool:
    contra = order.side.contra
    if order.type.stays_marketable and order.price + contra.away >= 0:
        return True
    return order.price + contra.best >= 0 or bool(contra.discretionary.keys)
