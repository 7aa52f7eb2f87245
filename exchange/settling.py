"""After each command: all that it sets off, until nothing more moves.

Each round does the first of these that is due, so the order is fixed: MPL Orders that an arrival
set off; replenishment; repricing; orders that repricing made marketable; resting orders whose
conditions are now met; stops. No step recurses, and the rounds are capped.
"""

from exchange.bands import review_bands, watch_limit_state
from exchange.book import Book, in_time_order
from exchange.conditions import (
    elect_stops,
    find_lone_setter,
    retry_conditional,
    use_d_order_range,
    use_d_quote_ranges,
    use_trigger,
)
from exchange.index import WHOLE_BOOK
from exchange.ledger import lift
from exchange.order import Order
from exchange.pricing import CANCEL, HOLD, WAIT, Placement
from exchange.references import reference
from exchange.resting import advances, place, reserve_price, shortfall
from exchange.rulebook import IF_IMPROVED
from exchange.side import Side
from exchange.signed import NONE
from exchange.sweep import local_cap
from exchange.working import work
from openbell.model.terms import BUY, MARKET, MPL


class Aggressors:
    """Repriced orders that have yet to trade, each side in rank order."""

    def __init__(self) -> None:
        self.buys: list[tuple[int, bool, int, int]] = []  # price, displayed, negative time, ID
        self.sells: list[tuple[int, bool, int, int]] = []
        self.orders: dict[int, Order] = {}

    def add(self, order: Order, price: int, displayed: bool, time: int) -> None:
        """`time` is the working time that the order had before it was repriced."""
        if order.id not in self.orders:
            self.orders[order.id] = order
            queue = self.buys if order.side.sign == BUY else self.sells
            queue.append((price, displayed, -time, order.id))

    def rank(self) -> None:
        self.buys.sort()
        self.sells.sort()

    def pop(self, book: Book) -> Order:
        """Where both sides have moved, the side that came later is the aggressor."""
        later = bool(self.sells) and _top_time(book.asks) > _top_time(book.bids)
        queue = self.sells if later or not self.buys else self.buys
        return self.orders.pop(queue.pop()[3])


def settle(book: Book) -> None:
    if book.trading and _is_unsettled(book):
        aggressors = Aggressors()
        rounds = 10_000 + 100 * len(book.orders)
        while _step(book, aggressors):
            rounds -= 1
            if not rounds:
                raise RuntimeError(f"the book of {book.security.symbol} does not settle")
    book.depleted.clear()
    book.rescan = False
    book.highest_print = NONE
    book.lowest_print = NONE
    if book.unpublished:
        book.publish()


def trade_by_rank(book: Book, orders: list[Order]) -> None:
    """Let undisplayed shares that came to the book together trade. Nothing replenishes yet."""
    aggressors = Aggressors()
    for order in orders:
        part = order.reserve
        if part is None:  # A Market Order trades before it is placed.
            aggressors.add(order, order.limit, False, order.time)
        elif part.price + order.side.contra.best >= 0:
            aggressors.add(order, part.price, False, part.time)
    aggressors.rank()
    while aggressors.orders:
        if not _reprice(book, aggressors):
            _aggress(book, aggressors.pop(book))


def _is_unsettled(book: Book) -> bool:
    if book.depleted or book.rescan or book.banded or book.rules.rests_at_discretion:
        return True
    bids = book.bids
    asks = book.asks
    if bids.conditional.keys or asks.conditional.keys:
        return True
    if not ((bids.moved or asks.moved) and (bids.followers or asks.followers)):
        return False
    has_d_orders = bool(bids.discretionary.keys or asks.discretionary.keys)
    if has_d_orders and book.had_midpoint != (book.midpoint() != 0):
        return True
    if _moves_a_follower(book, bids) or _moves_a_follower(book, asks):
        return True
    bids.moved = False
    asks.moved = False
    return False


def _moves_a_follower(book: Book, side: Side) -> bool:
    for group in side.followers:
        group.see(reference(book, side, group.dependency))
        if group.any_affected():
            return True
    return False


def _step(book: Book, aggressors: Aggressors) -> bool:
    if book.triggered:
        use_trigger(book, book.triggered.pop(0))
    elif book.depleted:
        _replenish(book)
    elif _reprice(book, aggressors):
        pass
    elif aggressors.orders:
        _aggress(book, aggressors.pop(book))
    else:
        return _meet_conditions(book)
    return True


def _replenish(book: Book) -> None:
    """Rule 7.31(d)(1)(D): each replenishment is evaluated for routing first."""
    orders = book.depleted
    book.depleted = []
    for order in dict.fromkeys(orders):
        if order.is_working() and order.undisplayed() and shortfall(book, order):
            work(book, order, order.undisplayed(), True, False)


def _reprice(book: Book, aggressors: Aggressors) -> bool:
    """Give a new look to the orders whose references moved. Returns whether there were any."""
    orders = _affected(book)
    if not orders:
        return False
    # Displayed prices go first, since they make the quote that hidden orders depend on.
    undisplayed: list[Order] = []
    for order in orders:
        if not order.is_working():
            continue
        if order.kind.hidden or _moves_unseen(book, order):
            undisplayed.append(order)
        else:
            _reprice_displayed(book, order, aggressors, False)
    # Orders that are repriced together keep their old order of time.
    undisplayed.sort(key=_undisplayed_time)
    moved: list[tuple[Order, int]] = []
    for order in undisplayed:
        if not order.kind.hidden:
            _reprice_displayed(book, order, aggressors, True)
            continue
        time = _undisplayed_time(order)
        at = order.kind.pricing.place(book, order)
        if _takes_first(book, order, at):
            if order.instructions & MARKET:  # Its old price may be one that it has lost.
                lift(book, order)
            aggressors.add(order, order.limit, False, time)
            continue
        before = order.price
        place(book, order, at, False)
        if order.price != before or order.instructions & MARKET:
            moved.append((order, time))
    for order, time in moved:
        if order.is_working() and order.price != NONE and _may_trade_now(order):
            aggressors.add(order, order.price, False, time)
    aggressors.rank()
    return True


def _moves_unseen(book: Book, order: Order) -> bool:
    """Whether a displayed order is bound for Priority 3, or only its reserve has to move."""
    pricing = order.kind.pricing
    if not pricing.stands or pricing.follows & WHOLE_BOOK:
        return False
    at = pricing.place(book, order)
    if at.working != at.display:
        return True
    return order.reserve is not None and all(child.price == at.working for child in order.children)


def _undisplayed_time(order: Order) -> int:
    if order.instructions & MPL:  # One that has been waiting has no working time.
        return order.time
    if order.reserve is not None and order.children and order.children[0].display == order.limit:
        return order.reserve.time
    return order.working_time()


def _affected(book: Book) -> list[Order]:
    found: dict[int, Order] = {}
    moved = book.bids.moved or book.asks.moved
    book.bids.moved = False
    book.asks.moved = False
    for side in (book.bids, book.asks):
        for group in side.followers:
            if moved or group.dependency == WHOLE_BOOK:
                group.see(reference(book, side, group.dependency))
            for order in group.affected():
                found[order.id] = order
    if book.rescan:
        book.rescan = False
        found = book.orders
    return in_time_order(list(found.values()))


def _reprice_displayed(book: Book, order: Order, aggressors: Aggressors, unseen: bool) -> None:
    """A retreat is made at once. An advance waits its turn, since the order trades on the way."""
    at = order.kind.pricing.place(book, order)
    displayed = at.working == at.display
    if _takes_first(book, order, at):
        aggressors.add(order, order.limit, displayed, order.working_time())
    elif at.action == CANCEL or at.action == WAIT:
        place(book, order, at, False)
    elif order.free:
        aggressors.add(order, at.working, displayed, order.working_time())
    elif unseen and at.working + order.side.contra.best < 0:
        place(book, order, at, False)
    elif advances(order, at):
        aggressors.add(order, at.working, displayed, order.working_time())
    elif order.reserve is not None and reserve_price(book, order, at) > order.reserve.price:
        aggressors.add(order, at.working, False, order.reserve.time)
    else:
        pricing = order.kind.pricing
        if at.action == HOLD and pricing.pegged and _is_off_its_peg(order):
            book.note(order, "waiting", pricing.why_standing)
        place(book, order, at, False)


def _is_off_its_peg(order: Order) -> bool:
    return order.price != min(order.limit, order.side.reference)


def _takes_first(book: Book, order: Order, at: Placement) -> bool:
    """An ALO takes what its limit crosses, and a Market Order all it can, before being placed."""
    if order.instructions & MARKET:
        return at.action == CANCEL
    if order.kind.takes != IF_IMPROVED or order.instructions & MPL:
        return False
    reach = order.kind.pricing.reach(book, order)
    # Rule 7.31(e)(2): once resting, it trades only as what held it back moves away.
    has_room = min(reach, -order.side.contra.away) > order.price
    return has_room and local_cap(order, reach) + order.side.contra.best >= 0


def _may_trade_now(order: Order) -> bool:
    contra = order.side.contra
    if order.instructions & MARKET and order.price + contra.away >= 0:
        return True
    return order.price + contra.best >= 0 or bool(contra.discretionary.keys)


def _aggress(book: Book, order: Order) -> None:
    if not order.is_working():
        return
    if order.kind.hidden:
        redisplays = order.instructions & MARKET != 0
    else:
        redisplays = order.free > 0 or advances(order, order.kind.pricing.place(book, order))
    work(book, order, order.leaves - order.routed, redisplays, True)


def _meet_conditions(book: Book) -> bool:
    if book.rules.rests_at_discretion:
        if use_d_quote_ranges(book):
            return True
    elif use_d_order_range(book):
        return True
    if retry_conditional(book) or elect_stops(book):
        return True
    setter = book.rules.setter
    if setter is not None and setter.when_alone:
        find_lone_setter(book, book.bids)
        find_lone_setter(book, book.asks)
    if book.banded:
        watch_limit_state(book)
        review_bands(book)
    return book.rescan


def _top_time(side: Side) -> int:
    if side.best == NONE:
        return 0
    first = side.levels[side.best].queues[0].seats[0].first
    return 0 if first is None else first.time
