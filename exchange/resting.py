"""Putting an order's shares on the book where its pricing policy says, and keeping them there."""

from typing import Final

from exchange.book import Book
from exchange.events import Replenished
from exchange.index import AWAY_QUOTE, CONTRA_QUOTE, PERMITTED_PRICE, TICK
from exchange.ledger import cancel, lift
from exchange.order import (
    P_DISPLAYED,
    P_HIDDEN,
    P_MARKET,
    P_MINIMUM_SIZE,
    P_YIELDING,
    P_YIELDING_HIDDEN,
    Order,
    Slice,
)
from exchange.pricing import CANCEL, HOLD, WAIT, Placement
from exchange.references import bound, follow, hard_bound, is_restricted, permitted_price, why_bound
from exchange.signed import NONE
from openbell.model import codes
from openbell.model.terms import (
    CANCEL_AT_BAND,
    CANCEL_IF_REPRICED,
    MARKET,
    MIN_SIZE,
    RESERVE,
    TICK_SENSITIVE,
    YIELDING,
)

REJOINED: Final = "Rule 7.31(d)(1)(B)(i): the later of two odd-lot children rejoined the reserve"
REPLENISHED_OFF_LIMIT: Final = (
    "Rule 7.31(d)(1)(B)(ii): the new child works at the away quote, and displays one MPV behind it"
)
REPLENISHED_CROSSED: Final = (
    "Rule 7.31(d)(1)(F): the PBBO was crossed, so the odd lot stays and the new child works at "
    "the away quote, displayed one MPV behind it"
)
RETIMED: Final = "Rule 7.38(c): returned shares made a new BBO with an odd lot, so both are retimed"
NOT_REPRICED: Final = "Rule 7.31(e)(2): cancelled as instructed, rather than priced off its limit"


def place(book: Book, order: Order, at: Placement, replenishes: bool) -> None:
    """Move the order's slices to `at`, and rest its free shares."""
    if at.action == CANCEL:
        cancel(book, order, at.why, at.code)
        return
    if at.action == WAIT:
        if order.arriving or order.price != NONE:
            book.note(order, "waiting", at.why)
        lift(book, order)
        order.price = NONE
    elif _must_cancel(book, order, at, replenishes):
        return
    else:
        order.price = at.working
        if order.kind.hidden:
            _place_hidden(book, order, at.working, at.why)
        else:
            for child in order.children:
                _move_child(book, child, at)
            if order.instructions & RESERVE:
                _place_reserve(book, order, at, replenishes)
            elif order.free and order.children:
                _join_child(book, order)
            elif order.free:
                _add_child(book, order, order.free, at)
    book.touch(order)
    follow(book, order, _dependencies(book, order))


def show_again(book: Book, order: Order, shares: int, feed_id: int) -> None:
    """Display what a halt or an auction left of a Reserve Order's child."""
    if order.is_working() and order.undisplayed() and not _waits_for_route(book, order):
        at = order.kind.pricing.place(book, order)
        order.displayed_before = False  # This is no replenishment.
        _show_from_reserve(book, order, shares, at)
        order.children[-1].feed_id = feed_id
        place(book, order, at, False)


def rank_undisplayed(book: Book, oldest_first: list[Order]) -> None:
    """Queue these orders' undisplayed shares as if they had come to the book in this order."""
    parts = [order.reserve for order in oldest_first if order.reserve is not None]
    for part in parts:
        book.unlink(part)
    for part in parts:
        _seat(book, part, part.price, NONE, book.stamp())


def shortfall(book: Book, order: Order) -> int:
    """The shares that a Reserve Order is due to add to its display, if it has them."""
    displayed = order.displayed()
    size: int = order.terms.display
    if book.rules.tops_up_reserve:
        return max(0, size - displayed)
    return size if displayed < book.lot else 0


def advances(order: Order, at: Placement) -> bool:
    """Whether a displayed part of the order would move to a more aggressive price."""
    for child in order.children:  # noqa: SIM110
        if child.price < at.working or child.display < at.display:
            return True
    return False


def reserve_price(book: Book, order: Order, at: Placement) -> int:
    return min(at.working, min(bound(book, order), -order.side.contra.away))


def _must_cancel(book: Book, order: Order, at: Placement, replenishes: bool) -> bool:
    """Cancel the order if it would need a price that it may not have."""
    instructions = order.instructions
    price = at.working if order.kind.hidden else at.display
    if price == order.limit and at.action != HOLD:
        return False
    if not 0 < price * order.side.sign <= book.max_price:
        cancel(
            book,
            order,
            "its price would be outside the range that the feed can carry",
            codes.BAD_PRICE,
        )
    elif (instructions & CANCEL_AT_BAND and order.limit > order.side.band) or (
        instructions & CANCEL_IF_REPRICED and order.limit > order.side.band
    ):
        why = f"{book.says.bands}: cancelled as instructed, rather than priced at the band"
        cancel(book, order, why, codes.PRICE_BAND)
    elif not _needs_new_price(book, order, at, replenishes):
        return False
    elif at.action == HOLD:
        cancel(book, order, at.why, at.code)
    elif instructions & CANCEL_IF_REPRICED:
        cancel(book, order, _why_not_repriced(book, order), codes.NOT_REPRICED)
    else:
        return False
    return True


def _why_not_repriced(book: Book, order: Order) -> str:
    if is_restricted(book, order) and order.limit > permitted_price(order.side):
        return f"{book.says.permitted_price}: cancelled as instructed, rather than repriced"
    return NOT_REPRICED


def _needs_new_price(book: Book, order: Order, at: Placement, replenishes: bool) -> bool:
    if order.instructions & RESERVE:
        due = replenishes and order.undisplayed() > 0 and shortfall(book, order) > 0
        return due or advances(order, at)
    return (not order.children and order.leaves > order.routed) or advances(order, at)


def _dependencies(book: Book, order: Order) -> int:
    pricing = order.kind.pricing
    follows = TICK if order.instructions & TICK_SENSITIVE else 0
    if pricing.stands and order.reserve is None:
        settled = True
        for child in order.children:
            settled = settled and child.display == order.limit
        if settled:  # At its limit, it is never repriced again.
            return follows
    if order.instructions & RESERVE:
        follows |= AWAY_QUOTE
    if order.instructions & MIN_SIZE and pricing.follows == AWAY_QUOTE and order.kind.hidden:
        follows |= CONTRA_QUOTE
    if is_restricted(book, order):
        follows |= PERMITTED_PRICE
    return follows | pricing.dependencies(book, order)


def _category(order: Order, working: int, display: int) -> int:
    instructions = order.instructions
    if instructions & YIELDING:
        return P_YIELDING if working == display else P_YIELDING_HIDDEN
    if working == display:
        return P_DISPLAYED
    if instructions & MARKET and order.kind.pricing.market_leads:
        return P_MARKET
    # Rule 7.37(b)(1) sets orders with a minimum size apart only where there is parity.
    return P_MINIMUM_SIZE if instructions & MIN_SIZE and order.side.on_parity else P_HIDDEN


def _seat(book: Book, part: Slice, working: int, display: int, time: int) -> None:
    part.price = working
    part.display = display
    part.category = _category(part.order, working, display)
    part.time = time
    part.turn = time
    if part.category == P_MINIMUM_SIZE:  # The smallest minimum goes first.
        part.turn += part.order.terms.min_size << 36
    book.link(part)


def _place_hidden(book: Book, order: Order, price: int, why: str) -> None:
    part = order.reserve
    if part is not None and order.free:
        book.resize(part, order.free)
    elif part is None and order.free:
        part = order.reserve = Slice(order, order.free, NONE, NONE, P_HIDDEN, 0)
    order.free = 0
    if part is None or part.price == price:
        return
    if part.seat is not None:
        book.unlink(part)
    _seat(book, part, price, NONE, order.time if order.kind.pricing.keeps_time else book.stamp())
    unusual = order.kind.hidden and why != order.kind.pricing.why
    if price != order.limit or unusual or not order.arriving:
        book.note(order, "repriced", why, part.quantity, price)


def _move_child(book: Book, child: Slice, at: Placement) -> None:
    order = child.order
    working = at.working
    display = at.display
    why = at.why
    if order.kind.pricing.stands and display < child.display <= hard_bound(book, order):
        working = display = child.display
        why = order.kind.pricing.why_standing
    if working == child.price and display == child.display:
        return
    side = order.side
    redisplayed = display != child.display
    if redisplayed and side.is_setter(child):
        del side.setters[child.display]
    book.unlink(child)
    bbo = side.bbo
    _seat(book, child, working, display, book.stamp())
    book.note(order, "repriced", why, child.quantity, working, display)
    if len(order.children) > 1:
        order.drop_child(child)
        order.add_child(child)
    if redisplayed:
        _test_setter(book, child, bbo)


def _add_child(book: Book, order: Order, shares: int, at: Placement) -> None:
    replenishing = order.displayed_before and order.instructions & RESERVE != 0
    if replenishing:
        order.feed_id = book.ids.next_order()
        pbb = book.bids.quoted
        pbo = book.asks.quoted
        why = book.says.replenished
        book.events.append(
            Replenished(order.id, book.now, why, pbb, pbo, shares, abs(at.display), order.feed_id)
        )
    child = Slice(order, shares, NONE, NONE, P_DISPLAYED, 0)
    child.feed_id = order.feed_id
    order.free -= shares
    order.add_child(child)
    order.displayed_before = True
    bbo = order.side.bbo
    _seat(book, child, at.working, at.display, book.stamp())
    why = at.why
    if replenishing and at.working != at.display:
        crossed = order.children[0].display > at.working
        why = REPLENISHED_CROSSED if crossed else REPLENISHED_OFF_LIMIT
    if at.display != order.limit or why != order.kind.pricing.why:
        book.note(order, "repriced", why, shares, at.working, at.display)
    if at.display > bbo:
        _test_setter(book, child, bbo)


def _join_child(book: Book, order: Order) -> None:
    """Returned shares take the working time of the part that rests."""
    child = order.children[0]
    was_odd_lot = child.quantity < book.lot
    bbo = order.side.bbo
    book.resize(child, order.free)
    order.free = 0
    if was_odd_lot and order.side.bbo != bbo and book.rules.retimes_returned_odd_lots:
        book.unlink(child)
        _seat(book, child, child.price, child.display, book.stamp())
        child.published_price = NONE  # so the feed says that it lost its place
        book.note(order, "retimed", RETIMED, child.quantity, child.price, child.display)
    _test_setter(book, child, bbo)


def _place_reserve(book: Book, order: Order, at: Placement, replenishes: bool) -> None:
    wanted = shortfall(book, order) if replenishes and order.undisplayed() else 0
    if wanted and _waits_for_route(book, order):
        book.note(order, "waiting", book.says.reserve_waits, order.undisplayed())
    elif wanted:
        if len(order.children) > 1 and not book.rules.tops_up_reserve:
            later = order.children[-1]
            book.note(order, "rejoined", REJOINED, later.quantity)
            order.free += later.quantity
            book.resize(later, -later.quantity)
        _show_from_reserve(book, order, wanted, at)
    price = reserve_price(book, order, at)
    _place_hidden(book, order, price, why_bound(book, order, price, book.says.reserve_price))


def _waits_for_route(book: Book, order: Order) -> bool:
    return order.routed > 0 and order.undisplayed() + order.displayed() < book.lot


def _show_from_reserve(book: Book, order: Order, most: int, at: Placement) -> None:
    shares = min(most, order.undisplayed())
    if order.reserve is not None and shares > order.free:
        book.resize(order.reserve, order.free - shares)
        order.free = shares
    _add_child(book, order, shares, at)


def _test_setter(book: Book, child: Slice, bbo_before: int) -> None:
    """Rule 7.36(h): a displayed round lot that sets a new BBO and a new NBBO."""
    rule = book.rules.setter
    side = child.order.side
    price = child.display
    if rule is None or rule.when_alone or price <= bbo_before or price in side.setters:
        return
    leads = price >= side.away if rule.may_join_nbbo else price > side.away
    if leads and child.category == P_DISPLAYED and child.quantity >= book.lot:
        make_setter(book, child)


def make_setter(book: Book, child: Slice) -> None:
    if book.restarting:
        return
    child.order.side.setters[child.display] = child
    book.touch(child.order)
    why = book.says.became_setter
    book.note(child.order, "setter", why, child.quantity, child.price, child.display)
