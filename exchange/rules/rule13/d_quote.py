"""The d-Quote: Rule 70.25.

It rests as any e-Quote does. Within its range it uses the least discretion that will trade: against
an aggressor, against resting interest, and against a contra d-Quote whose range meets its own.
"""

from typing import Final

from exchange.auction.orders import in_last_seconds
from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation
from exchange.book.book import Book
from exchange.book.bounds import price_test_bound
from exchange.book.discretion import oldest_first
from exchange.book.order import BOOK, P_HIDDEN, P_YIELDING_HIDDEN, Order, in_time_order
from exchange.book.order_type import Modifier
from exchange.book.quantities import placed
from exchange.book.side import Side
from exchange.book.signed import NONE, ahead, floor
from exchange.book.wheel import Claim, Participant, allocate_on_parity
from exchange.matching.allocate import plan
from exchange.matching.execute import commit
from exchange.matching.sweep import sweep
from exchange.rules.common.terms import check_amount
from exchange.rules.rule13 import D_QUOTE_TERMS, RESTING
from exchange.rules.rule13.contra_interest import eligible_at, eligible_within
from exchange.rules.rule13.limit import Limit
from exchange.rules.rule13.self_trade import meets_own
from exchange.rules.rule13.state import state_of
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
ACCEPTED: Final = reason("rule13.d-quote", "70.25(a)(i)",
    "a d-Quote, which may trade beyond the price that it shows")
NO_DISCRETION: Final = reason("rule13.d-quote.no-discretion", "70.25(a)(i)",
    "a d-Quote's instructions need a discretionary price", codes.NOT_OFFERED)
LEAST_DISCRETION: Final = reason("rule13.d-quote.discretion", "70.25(a)(i)",
    "a d-Quote used the least discretion that would trade")
RANGES_MEET: Final = reason("rule13.d-quote.ranges-meet", "70.25(a)(i)",
    "its range meets that of a contra d-Quote")
LAST_SECONDS: Final = reason("rule13.d-quote.last-seconds", "70.25(a)(ii)",
    "no d-Quote is taken in the last ten seconds", codes.PAST_CUTOFF)
NO_MINIMUM: Final = reason("rule13.d-quote.no-minimum", "70.25(c)(iv)",
    "away volume counts only toward a minimum contra size", codes.NOT_OFFERED)
IN_RANGE: Final = reason("rule13.d-quote.in-range", "70.25(c)(v)",
    "enough contra interest rests within its range")
RESTS_IN_RANGE: Final = reason("rule13.d-quote.rests-in-range", "70.25(a)(i)",
    "contra interest rests within its range")
# fmt: on

D_QUOTE: Final = Limit("d-quote", "d-Quote", ACCEPTED, t.DISCRETION, RESTING | t.ROUTE | t.RESERVE)


class Discretion(Modifier):
    """Keeps each side's d-Quotes, of whatever order type, indexed by the end of their range."""

    def __init__(self) -> None:
        super().__init__(t.DISCRETION)

    def placed(self, book: Book, order: Order) -> None:
        if _has_discretion(order):
            furthest = order.price + order.terms.discretion
            order.side.add_discretionary(order, furthest, order.time)
        else:
            order.side.discretionary.discard(order)

    def deregister(self, book: Book, order: Order) -> None:
        order.side.discretionary.discard(order)


def _has_discretion(order: Order) -> bool:
    """Whether the order rests, with discretion that it can use in continuous trading."""
    if order.instructions & (t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE):
        return False
    is_pending = order.pending_cancel is not None or order.pending_replace is not None
    if is_pending and not order.children and order.hidden is None:
        return False  # Returned shares stay off the book until the last route is back.
    has_shares = min(order.discretionary_shares, order.unrouted()) > 0
    return has_shares and order.is_working() and order.price != NONE


def check_terms(book: Book, order: Order) -> None:
    if order.terms.discretion:
        check_amount(book, order, order.terms.discretion)
        order.discretionary_shares = min(order.terms.discretion_size or order.leaves, order.leaves)


def admit(book: Book, order: Order) -> None:
    instructions = order.instructions
    if instructions & t.DISCRETION:
        if in_last_seconds(book):
            raise Reject(LAST_SECONDS)
    elif instructions & D_QUOTE_TERMS:
        raise Reject(NO_DISCRETION)
    if instructions & t.COUNT_AWAY_VOLUME and not instructions & t.MIN_CONTRA_SIZE:
        raise Reject(NO_MINIMUM)


def furthest_price(book: Book, order: Order) -> int:
    """How far a resting d-Quote's discretion goes in continuous trading, or NONE."""
    if not _has_discretion(order):
        return NONE
    price = min(floor(order.price + order.terms.discretion), price_test_bound(book, order))
    if order.type.pegged:  # Rule 13(f)(3)(A)(i)(c)
        price = min(price, order.limit)
    return min(price, min(order.side.band, -order.side.contra.away))


def _meets_contra_size(book: Book, order: Order, price: int, arriving: int) -> bool:
    """(c)(ii) to (iv): all that is available at the price counts, and away volume if it asks."""
    lacking = order.terms.min_contra_size - arriving
    if order.instructions & t.COUNT_AWAY_VOLUME:
        lacking -= order.side.contra.away_from(-price)
    return eligible_within(book, _as_aggressor(order), price, lacking) >= lacking


def _as_aggressor(order: Order) -> Aggressor:
    return Aggressor(order, min(order.discretionary_shares, order.unrouted()), arriving=False)


# Against an aggressor.


class _DQuoteInterest(DiscretionaryInterest):
    def withdrawn(self, book: Book) -> None:
        """(c)(v): one that traded goes on to the resting interest that helped meet its minimum."""
        for order, offered in self.orders:
            if order.terms.min_contra_size and order.discretionary_shares < offered:
                state_of(book).triggered[order] = None


def exercise_discretion(
    book: Book, aggressor: Aggressor, limit: int
) -> list[DiscretionaryInterest]:
    """At the least discretion that wins any shares. Rule 72(c)(x): all share at that price."""
    side = aggressor.order.side.contra
    price = -limit if aggressor.order.intermarket_sweep else max(-limit, side.away)
    if not aggressor.order.type.trades_at_own_price:
        price = max(price, _first_price_with_shares(book, aggressor))
    by_category: dict[int, DiscretionaryInterest] = {}
    timed: list[tuple[int, Order]] = []
    for group in side.discretionary.reaching(price):
        order = group.first()
        furthest = furthest_price(book, order)
        if order.price < price <= furthest and _is_enough(book, order, price, furthest, aggressor):
            # One with a minimum shares out more than the aggressor brings.
            resting = side.contra.shares_from(-price) if order.terms.min_contra_size else 0
            timed += group.enough_for(aggressor.remaining + resting, book.lot)
    for order in oldest_first(timed):
        # (a)(ii): within its range, a d-Quote is non-displayable interest.
        category = P_YIELDING_HIDDEN if order.instructions & t.YIELDING else P_HIDDEN
        if category not in by_category:
            by_category[category] = _DQuoteInterest(price, category, LEAST_DISCRETION)
        by_category[category].orders.append((order, order.discretionary_shares))
    return list(by_category.values())


def _is_enough(book: Book, order: Order, price: int, furthest: int, aggressor: Aggressor) -> bool:
    """Whether the aggressor meets the d-Quote's minimum, with the resting interest behind it."""
    if not order.terms.min_contra_size:
        return True
    incoming = aggressor.order
    passed = incoming.side.best + price
    if passed > 0 or (passed == 0 and not incoming.type.immediate):
        return False  # Resting interest ranks ahead of the aggressor, and is taken in its turn.
    rests_in_range = incoming.price + furthest >= 0
    shares = incoming.unplaced() if rests_in_range else aggressor.remaining
    return _meets_contra_size(book, order, furthest, shares)


def _first_price_with_shares(book: Book, aggressor: Aggressor) -> int:
    """The least aggressive price at which hidden interest would get some of the aggressor."""
    side, shares = aggressor.order.side.contra, aggressor.remaining
    price = side.best
    while price != NONE:
        resting, shown = eligible_at(book, aggressor, price)
        if resting >= shares:
            return ahead(price) if shown >= shares and not _d_quote_is_first(side, price) else price
        if aggressor.order.instructions & t.STPN and meets_own(Allocation(book, aggressor), price):
            return price  # Rule 13(f)(5)(C)(i): the aggressor goes no further.
        shares -= resting
        price = side.below(price)
    return NONE


def _d_quote_is_first(side: Side, price: int) -> bool:
    """A d-Quote that is first in line at its own price has no need of discretion."""
    first = side.setters.get(price) or side.levels[price].first()
    return first.order.discretionary_shares > 0


# Against resting interest. Each of these returns whether anything traded.


def use_ranges(book: Book) -> bool:
    return _take_resting(book) or _meet_d_quotes(book) or _set_off_mpl_orders(book)


def take_within_range(
    book: Book, order: Order, furthest: int, offers: list[DiscretionaryInterest], most: int = 0
) -> bool:
    """With `most`, it takes no more than that many shares."""
    aggressor = Aggressor(order, most, arriving=False) if most else _as_aggressor(order)
    allocation = plan(book, aggressor, furthest, offers)
    if offers or allocation.traded:
        why = IN_RANGE if order.terms.min_contra_size else RESTS_IN_RANGE
        book.note(order, "discretion", RANGES_MEET if offers else why, 0, furthest)
    commit(book, allocation)
    order.discretionary_shares -= allocation.traded
    placed(book, order)
    return allocation.traded > 0


def _take_resting(book: Book) -> bool:
    """(c)(v): a d-Quote takes the resting interest in its range once there is enough."""
    for side in (book.bids, book.asks):
        timed: list[tuple[int, Order]] = []
        for group in side.discretionary.reaching(-side.contra.best):
            order = group.first()
            furthest = furthest_price(book, order)
            if furthest + side.contra.best >= 0 and _meets_contra_size(book, order, furthest, 0):
                timed += group.enough_for(side.contra.shares_from(-furthest), book.lot)
        ready = {each: furthest_price(book, each) for each in oldest_first(timed)}
        if len(ready) > 1 and _share_resting(book, side.contra, ready):
            return True
        for order, furthest in ready.items():
            if take_within_range(book, order, furthest, []):
                return True
    return False


def _share_resting(book: Book, contra: Side, ready: dict[Order, int]) -> bool:
    """Rule 72(c)(x): at each price, the d-Quotes that reach it share on parity, g-Quotes last."""
    traded, price = False, contra.best
    while orders := [each for each in ready if ready[each] + price >= 0 and _has_discretion(each)]:
        for yields in (0, t.YIELDING):
            wheel: dict[str, Participant] = {}
            for order in orders:
                if order.instructions & t.YIELDING == yields:
                    name = BOOK if yields else order.participant()
                    broker = wheel.setdefault(name, Participant(name, rotates=not yields))
                    broker.add(Claim(order, None, _as_aggressor(order).remaining))
            shares = eligible_at(book, _as_aggressor(orders[0]), price)[0]
            for claim in allocate_on_parity(list(wheel.values()), shares, book.lot):
                traded = take_within_range(book, claim.order, -price, [], claim.given) or traded
        price = contra.below(price)
    return traded


def _meet_d_quotes(book: Book) -> bool:
    """Where the ranges of two d-Quotes overlap, the later one spends its discretion first."""
    bids, asks = book.bids.discretionary, book.asks.discretionary
    if not (bids.keys and asks.keys):
        return False
    orders = bids.orders_reaching(-asks.furthest()) + asks.orders_reaching(-bids.furthest())
    best = {t.BUY: NONE, t.SELL: NONE}
    for order in orders:
        best[order.side.sign] = max(best[order.side.sign], furthest_price(book, order))
    for order in sorted(orders, key=lambda each: -each.time):
        furthest = furthest_price(book, order)
        if furthest + best[-order.side.sign] >= 0:
            offers = exercise_discretion(book, _as_aggressor(order), furthest)
            offered = sum([each.shares() for each in offers])
            ready = offered > 0 and _meets_contra_size(book, order, furthest, offered)
            if ready and take_within_range(book, order, furthest, offers):
                return True
    return False


def _set_off_mpl_orders(book: Book) -> bool:
    """Rule 13(d)(1)(C): d-Quotes that reach the midpoint add up toward a triggering volume."""
    for side in (book.bids, book.asks):
        ranges = side.contra.discretionary
        orders = side.conditional.at_least(-ranges.furthest()) if ranges.keys else []
        for order in in_time_order(orders):
            leaves = order.leaves
            if order.is_working() and order.price != NONE:
                sweep(book, order, leaves, routes=False, triggers_discretion=True)
            if order.leaves < leaves:
                return True
    return False
