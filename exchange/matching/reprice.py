"""Moving the resting orders whose reference prices have moved.

A move to a less aggressive price is made at once. An order that moves to a more aggressive one may
trade on the way, so it waits among the `Marketable` orders, which then act in their order of rank.
"""

from exchange.book.book import Book
from exchange.book.order import Order, in_time_order
from exchange.book.order_type import CANCEL, HOLD, WAIT, Placement
from exchange.book.quantities import pull
from exchange.book.references import WHOLE_BOOK
from exchange.book.side import Side
from exchange.book.signed import NONE
from exchange.matching.post import advances, post
from exchange.matching.work import work
from openbell.model.terms import BUY


class Marketable:
    """Repriced orders that have yet to act as the aggressor."""

    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self._buys: list[tuple[int, bool, int, int]] = []  # price, displayed, negative time, ID
        self._sells: list[tuple[int, bool, int, int]] = []

    def add(self, order: Order, price: int, displayed: bool, time: int) -> None:
        """`time` is the working time that the order had before it was repriced."""
        if order.id not in self.orders:
            self.orders[order.id] = order
            queue = self._buys if order.side.sign == BUY else self._sells
            queue.append((price, displayed, -time, order.id))

    def rank(self) -> None:
        self._buys.sort()
        self._sells.sort()

    def trade_next(self, book: Book) -> None:
        """Where both sides have moved, the side whose best order came later is the aggressor."""
        later = bool(self._sells) and _time_of_best(book.asks) > _time_of_best(book.bids)
        queue = self._sells if later or not self._buys else self._buys
        order = self.orders.pop(queue.pop()[3])
        if not order.is_working():
            return
        # It routes only in order to display more or at a better price, or if it always does.
        may_route = order.type.stays_marketable
        if order.type.displayed:
            may_route = order.unplaced() > 0 or advances(order, order.type.placement(book, order))
        work(book, order, order.unrouted(), may_route)


def reprice(book: Book, marketable: Marketable) -> bool:
    """Returns whether any order was looked at."""
    orders = _affected(book)
    if not orders:
        return False
    # Displayed prices go first, since they make the quote that the others depend on.
    undisplayed: list[Order] = []
    for order in orders:
        if not order.is_working():
            continue
        if not order.type.displayed or _moves_unseen(book, order):
            undisplayed.append(order)
        else:
            _reprice_displayed(book, order, marketable, unseen=False)
    # Orders that are repriced together keep their old order of time.
    undisplayed.sort(key=_repricing_time)
    moved: list[tuple[Order, int]] = []
    for order in undisplayed:
        time = _repricing_time(order)
        if order.type.displayed:
            _reprice_displayed(book, order, marketable, unseen=True)
        elif _reprice_hidden(book, order, marketable, time):
            moved.append((order, time))
    for order, time in moved:
        if order.is_working() and order.price != NONE and _may_trade_now(order):
            marketable.add(order, order.price, False, time)
    marketable.rank()
    return True


def _affected(book: Book) -> list[Order]:
    unevaluated = book.unevaluated
    quotes_moved, unevaluated.quotes = unevaluated.quotes, False
    found: dict[int, Order] = {}
    for side in (book.bids, book.asks):
        for group in side.followers:
            if quotes_moved or group.reference is WHOLE_BOOK:
                group.see(group.reference.price(book, side))
            for order in group.take_affected():
                found[order.id] = order
    if unevaluated.every_order:
        unevaluated.every_order = False
        found = book.orders
    return in_time_order(list(found.values()))


def _moves_unseen(book: Book, order: Order) -> bool:
    """Whether a displayed order is bound for Priority 3, or only its reserve has to move."""
    if not order.type.keeps_display_price or WHOLE_BOOK in order.type.follows:
        return False
    at = order.type.placement(book, order)
    if at.working != at.display:
        return True
    return order.hidden is not None and all(child.price == at.working for child in order.children)


def _reprice_displayed(book: Book, order: Order, marketable: Marketable, unseen: bool) -> None:
    at = order.type.placement(book, order)
    displayed = at.working == at.display
    if order.type.takes_before_repricing(book, order, at):
        marketable.add(order, order.limit, displayed, order.working_time())
    elif at.action == CANCEL or at.action == WAIT:
        post(book, order, at)
    elif order.unplaced():  # It has been waiting for a price.
        marketable.add(order, at.working, displayed, order.working_time())
    elif unseen and at.working + order.side.contra.best < 0:  # It can meet nothing on its way.
        post(book, order, at)
    elif advances(order, at):
        marketable.add(order, at.working, displayed, order.working_time())
    elif order.hidden is not None and _reserve_price(book, order, at) > order.hidden.price:
        marketable.add(order, at.working, False, order.hidden.time)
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
        marketable.add(order, order.limit, False, time)
        return False
    post(book, order, at)
    return order.price != before or order_type.stays_marketable


def _reserve_price(book: Book, order: Order, at: Placement) -> int:
    assert order.replenishment is not None
    return order.replenishment.reserve_price(book, order, at)


def _may_trade_now(order: Order) -> bool:
    contra = order.side.contra
    if order.type.stays_marketable and order.price + contra.away >= 0:
        return True
    return order.price + contra.best >= 0 or bool(contra.discretionary.keys)


def _repricing_time(order: Order) -> int:
    return order.type.repricing_time(order)


def _time_of_best(side: Side) -> int:
    return 0 if side.best == NONE else side.levels[side.best].first().time
