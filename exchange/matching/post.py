"""Putting an order's shares on the book where its type places them, and moving them."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import display_bound, is_restricted
from exchange.book.dependents import Reference
from exchange.book.order import Order, Slice
from exchange.book.order_type import CANCEL, HOLD, WAIT, Placement
from exchange.book.quantities import cancel, placed, pull
from exchange.book.references import PERMITTED_PRICE, follow
from exchange.book.signed import NONE
from openbell.model import codes
from openbell.model.reasons import Reason, reason

OUT_OF_RANGE: Final = reason("price.out-of-range", "",
    "its price would be outside the range that the feed can carry", codes.BAD_PRICE)  # fmt: skip


def post(book: Book, order: Order, at: Placement, replenishes: bool = False) -> None:
    """Move the order's slices to `at`, and rest its unplaced shares."""
    cancels = _why_cancelled(book, order, at, replenishes)
    if cancels is not None:
        cancel(book, order, cancels)
        return
    if at.action == WAIT:
        if order.arriving or order.price != NONE:
            book.note(order, "waiting", at.reason)
        if order.type.pegged and order.hidden is not None:  # It returns in this order.
            order.time = book.unevaluated.times.get(order, order.time)
        pull(book, order)
    elif order.type.displayed:
        _post_displayed(book, order, at, replenishes)
    else:
        post_hidden(book, order, at.working, at.reason)
    order.price = at.working
    book.touch(order)
    follow(book, order, _references(book, order))
    if order.modifiers:
        placed(book, order)


def retreat(book: Book, order: Order, at: Placement) -> None:
    """Post the order at `at`, even though its type keeps a display price."""
    if _why_cancelled(book, order, at, False) is None:
        for child in order.children:
            _move_child(book, child, at, keeps_display_price=False)
    post(book, order, at)


def advances(order: Order, at: Placement) -> bool:
    """Whether a displayed part of the order would move to a more aggressive price."""
    return any(child.price < at.working or child.display < at.display for child in order.children)


def post_hidden(book: Book, order: Order, price: int, why: Reason) -> None:
    """Rest the unplaced shares in the order's non-displayed slice, and move that to `price`."""
    part, unplaced = order.hidden, order.unplaced()
    if unplaced and part is None:
        part = order.hidden = Slice(order, unplaced)
    elif unplaced and part is not None:
        book.resize(part, unplaced)
    if part is None or part.price == price:
        return
    if order.type.keeps_time:
        rank(book, part, price, NONE, order.time)
    else:
        _move(book, part, price, NONE)
    unusual = not order.type.displayed and why is not order.type.why_priced
    if price != order.limit or unusual or not order.arriving:
        book.note(order, "repriced", why, part.quantity, price)


def post_child(book: Book, order: Order, shares: int, at: Placement, why: Reason) -> None:
    """Display unplaced shares as a new child, under the order's latest feed ID."""
    child = Slice(order, shares, order.feed_id)
    order.add_child(child)
    order.displayed_before = True
    bbo = order.side.bbo
    rank(book, child, at.working, at.display, book.next_time())
    if at.display != order.limit or why is not order.type.why_priced:
        book.note(order, "repriced", why, shares, at.working, at.display)
    book.rules.procedures.displayed(book, child, bbo)


def rank(book: Book, part: Slice, working: int, display: int, time: int) -> None:
    """Give the slice its prices and working time, and with them its place in a queue."""
    if part.seat is not None:
        book.unlink(part)
    part.price = working
    part.display = display
    part.category = category_of(part)
    part.time = part.turn = time
    book.link(part)


def _move(book: Book, part: Slice, working: int, display: int) -> None:
    """With the working time that awaits the slice, or else a new one."""
    times = book.unevaluated.times
    time = times.pop(part.order if display == NONE else part, 0) if times else 0
    rank(book, part, working, display, time or book.next_time())
    if time:
        part.order.side.seat_by_time(part)


def category_of(part: Slice) -> int:
    return category_at(part.order, part.price, part.display)


def displayed_category(order: Order) -> int:
    """The priority category that the order has while it displays where it works, if it can."""
    return category_at(order, order.limit, order.limit if order.type.displayed else NONE)


def category_at(order: Order, working: int, display: int) -> int:
    category = order.type.category(working, display)
    for modifier in order.modifiers:
        category = modifier.category(order, category)
    return category


def _why_cancelled(book: Book, order: Order, at: Placement, replenishes: bool) -> Reason | None:
    """An order ends if it would need a price that it may not have."""
    if at.action == CANCEL:
        return at.reason
    price = at.display if order.type.displayed else at.working
    if at.action == WAIT or (price == order.limit and at.action != HOLD):
        return None
    if not 0 < price * order.side.sign <= book.status.max_price:
        return OUT_OF_RANGE
    needs_price = advances(order, at) or _has_shares_to_show(book, order, replenishes)
    for modifier in order.modifiers:
        why = modifier.cancels_off_limit(book, order, needs_price)
        if why is not None:
            return why
    return at.reason if needs_price and at.action == HOLD else None


def _has_shares_to_show(book: Book, order: Order, replenishes: bool) -> bool:
    reserve = order.replenishment
    if reserve is None:
        return not order.children and order.unrouted() > 0
    return replenishes and order.undisplayed() > 0 and reserve.shortfall(book, order) > 0


def _post_displayed(book: Book, order: Order, at: Placement, replenishes: bool) -> None:
    for child in order.children:
        _move_child(book, child, at, order.type.keeps_display_price)
    unplaced = order.unplaced()
    if order.replenishment is not None:
        order.replenishment.post(book, order, at, replenishes)
    elif unplaced and order.children:
        # Returned shares take the working time of the part that rests.
        child = order.children[0]
        shares, bbo = child.quantity, order.side.bbo
        book.resize(child, unplaced)
        book.rules.procedures.joined(book, child, shares, bbo)
    elif unplaced:
        post_child(book, order, unplaced, at, at.reason)


def _move_child(book: Book, child: Slice, at: Placement, keeps_display_price: bool) -> None:
    order = child.order
    working, display, why = at.working, at.display, at.reason
    if keeps_display_price and display < child.display <= display_bound(book, order):
        working = display = child.display
        why = order.type.why_stays
    if working == child.price and display == child.display:
        return
    side = order.side
    redisplayed = display != child.display
    if redisplayed and side.is_setter(child):
        del side.setters[child.display]
    book.unlink(child)
    bbo = side.bbo
    _move(book, child, working, display)
    book.note(order, "repriced", why, child.quantity, working, display)
    if len(order.children) > 1:
        order.children = tuple(sorted(order.children, key=lambda each: each.time))
    if redisplayed:
        book.rules.procedures.displayed(book, child, bbo)


def _references(book: Book, order: Order) -> tuple[Reference, ...]:
    """An order that keeps its display price is not repriced once that price is its limit."""
    at_limit = order.type.keeps_display_price and order.hidden is None
    for child in order.children:
        at_limit = at_limit and child.display == order.limit
    references = () if at_limit else order.type.follows_now(book, order)
    if not at_limit and is_restricted(book, order):
        references += (PERMITTED_PRICE,)
    for modifier in order.modifiers:
        references += tuple([each for each in modifier.follows(at_limit) if each not in references])
    return references
