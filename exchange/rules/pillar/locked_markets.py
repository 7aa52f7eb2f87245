"""Rules 7.31(a)(2)(C) and 7.38(b)(1), before the filing on locked markets deleted them.

Both moved a displayed order that an away quote had reached. Rule 7.36(b)(4) now leaves it standing.
"""

from bisect import bisect_left
from typing import Final, cast

from exchange.book.book import Book
from exchange.book.order import Order, Slice, by_limit, in_time_order
from exchange.book.order_type import Placement
from exchange.book.side import Side
from exchange.book.signed import NONE, behind
from exchange.matching.post import post, retreat
from exchange.matching.sweep import sweep
from exchange.matching.work import work
from exchange.rules.pillar.primary_peg import Pegged
from exchange.rules.pillar.procedures import PillarProcedures
from exchange.rules.pillar.state import PillarState
from openbell.model.reasons import reason

# fmt: off
BEHIND_AWAY: Final = reason("pillar.locked.behind-away", "7.31(a)(2)(C)",
    "it would make a new BBO that locks or crosses the away quote, so it displays one MPV behind")
JOINS_ISO: Final = reason("pillar.locked.joins-iso", "7.31(a)(2)(C)",
    "a Day ISO has arrived, so it moves to that order's price, within its limit")
ODD_LOT_CLEAR: Final = reason("pillar.odd-lot.clear", "7.38(b)(1)(A)",
    "an odd lot at or behind the contra PBBO works and displays at its limit")
ODD_LOT_AT_AWAY: Final = reason("pillar.odd-lot.at-away", "7.38(b)(1)(B)",
    "an odd lot whose limit is through the contra PBBO works there")
ODD_LOT_LOCKED: Final = reason("pillar.odd-lot.locked", "7.38(b)(1)(C)",
    "the PBBO is locked or crossed, so an odd lot goes to the same-side PBBO, and stays")
# fmt: on


class _Seen:
    """One side, as it was when its orders were last moved."""

    def __init__(self) -> None:
        self.offer = NONE  # the contra away quote, as its own side signs it
        self.locked_bbo = NONE  # the BBO, if that quote locked or crossed it
        self.iso = NONE  # the display price of a Day ISO that has arrived since
        self.moved: list[Order] = []  # routable orders that these rules hold short of their limits
        self.fixed: set[Order] = set()  # odd lots that wait for the PBBO to unlock


class _State(PillarState):
    def __init__(self) -> None:
        super().__init__()
        self.bids = _Seen()
        self.asks = _Seen()


def _seen(book: Book, side: Side) -> _Seen:
    state = cast(_State, book.rule_state)
    return state.bids if side is book.bids else state.asks


class RepricingProcedures(PillarProcedures):
    def new_state(self) -> object:
        return _State()

    def restored(self, book: Book) -> None:
        super().restored(book)
        for side in (book.bids, book.asks):
            _seen(book, side).moved = [each for each in book.orders.values() if each.side is side]
        self.evaluated(book)

    def displayed(self, book: Book, child: Slice, bbo_before: int) -> None:
        super().displayed(book, child, bbo_before)
        if child.order.arriving and child.order.intermarket_sweep:
            _seen(book, child.order.side).iso = child.display

    def may_act(self, book: Book) -> bool:
        return True

    def act_first(self, book: Book) -> bool:
        revision = book.revision
        for side in (book.bids, book.asks):
            seen = _seen(book, side)
            _step_back(book, side, seen)
            _move_up(book, side, seen)
            _move_odd_lots(book, side, seen)
        return book.revision != revision

    def evaluated(self, book: Book) -> None:
        for side in (book.bids, book.asks):
            seen = _seen(book, side)
            seen.offer, seen.iso, seen.locked_bbo = side.contra.away, NONE, _locked_bbo(side)
            seen.moved = _still_moved(book, seen)
            seen.fixed = set(_odd_lots(book, side, seen)) if book.is_locked() else set()


def _locked_bbo(side: Side) -> int:
    return side.bbo if side.bbo + side.contra.away >= 0 else NONE


def _is_odd_lot(book: Book, order: Order) -> bool:
    return order.leaves < book.lot and not order.type.pegged


def _reached(side: Side) -> list[Order]:
    """The displayed orders that the contra away quote locks or crosses, oldest first."""
    found: dict[Order, None] = {}
    offer = -side.contra.away
    if side.best_shown() >= offer:
        for price in side.prices[bisect_left(side.prices, offer) :]:
            for queue in side.levels[price].queues:
                for seat in queue.seats:
                    part = seat.first
                    while part is not None:
                        if part.display >= offer and part.order.is_working():
                            found[part.order] = None
                        part = part.after
    return in_time_order(list(found))


def _still_moved(book: Book, seen: _Seen) -> list[Order]:
    """A non-routable order comes back by its own paragraph, so it is not among them."""
    moved: list[Order] = []
    for order in dict.fromkeys(seen.moved):
        if order.type.routes and not order.type.pegged and order.is_working() and order.children:
            price = order.type.placement(book, order).display
            if any(child.display < price for child in order.children):
                moved.append(order)
    return in_time_order(moved)


def _odd_lots(book: Book, side: Side, seen: _Seen) -> list[Order]:
    orders = dict.fromkeys(_reached(side) + _still_moved(book, seen))
    return in_time_order([order for order in orders if _is_odd_lot(book, order)])


def _step_back(book: Book, side: Side, seen: _Seen) -> None:
    """(a)(2)(C): a locked BBO has gone, and the next one would be locked too."""
    if NONE < _locked_bbo(side) < seen.locked_bbo:
        offer = -side.contra.away
        shown = behind(offer, book.mpv)
        orders = [order for order in _reached(side) if not _is_odd_lot(book, order)]
        limits = [order for order in orders if not order.type.pegged]
        for order in sorted(limits, key=by_limit):
            retreat(book, order, Placement(offer, shown, BEHIND_AWAY))
        # (d)(4)(B)(i) and (h)(2)(B). A peg has one price, so it works where it displays.
        for order in orders:
            if limits and isinstance(order.type, Pegged):
                post(book, order, Placement(shown, shown, BEHIND_AWAY))
        seen.moved += limits
    seen.locked_bbo = _locked_bbo(side)


def _move_up(book: Book, side: Side, seen: _Seen) -> None:
    """(a)(2)(C): back to its own terms when the away quote moves, or else up to a Day ISO."""
    updated, iso = side.contra.away != seen.offer, seen.iso
    seen.offer, seen.iso = side.contra.away, NONE
    for order in sorted(_still_moved(book, seen), key=by_limit):
        if _is_odd_lot(book, order) or not order.is_working():
            continue
        price = min(iso, order.type.placement(book, order).display)
        if updated:
            work(book, order, order.unrouted(), may_route=True)
        elif price > order.children[0].display:
            post(book, order, Placement(price, price, JOINS_ISO))


def _move_odd_lots(book: Book, side: Side, seen: _Seen) -> None:
    """7.38(b)(1). That (C) never makes a price more aggressive is our reading."""
    for order in _odd_lots(book, side, seen):
        if not order.is_working() or not order.children:
            continue
        offer, price = -side.contra.away, order.children[0].price
        if book.is_locked():
            if order not in seen.fixed and price > side.protected:
                retreat(book, order, Placement(side.protected, side.protected, ODD_LOT_LOCKED))
            seen.fixed.add(order)
        elif order.type.routes:
            limit = order.type.placement(book, order).working
            due = min(limit, offer)
            if due > price:
                sweep(book, order, order.unrouted(), False, True)
            if order.is_working() and (due != price or due != order.children[0].display):
                why = ODD_LOT_AT_AWAY if due < limit else ODD_LOT_CLEAR
                retreat(book, order, Placement(due, due, why))
        elif price > offer:
            retreat(book, order, Placement(offer, behind(offer, book.mpv), ODD_LOT_AT_AWAY))
        seen.moved.append(order)
