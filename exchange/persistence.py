"""Taking a book's state as plain data, whole or as what has changed, and building it again."""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from exchange.book.book import Book
from exchange.book.dependents import REFERENCES
from exchange.book.level import Queue
from exchange.book.order import CATEGORY_NAMES, Order, Slice
from exchange.book.quantities import placed, register, set_quantities
from exchange.book.references import follow
from exchange.book.signed import NONE, UNLIMITED, unsigned
from exchange.market.away_quotes import add_route, refresh_quote
from exchange.matching.post import category_of
from exchange.state import EngineState, OrderState, Route, SliceState, WheelState
from exchange.trading_day.timetable import resume_timetable
from openbell.model.terms import BUY, SELL


def snapshot(book: Book) -> EngineState:
    orders = [_order_state(book.orders[order_id]) for order_id in sorted(book.orders)]
    state = _state(book, orders, [], quotes=True)
    state.routes = list(book.away.routes.values())
    sides = (book.bids, book.asks)
    levels = [side.levels[price] for side in sides for price in side.prices]
    state.wheels = _wheels([queue for level in levels for queue in level.queues])
    state.day = replace(book.day)
    return state


def start_changes(book: Book) -> EngineState:
    """A snapshot, from which the changes then count."""
    state = snapshot(book)
    book.unsaved.start(state.day)
    return state


def changes(book: Book) -> EngineState:
    unsaved = book.unsaved
    assert unsaved.tracking
    orders: list[OrderState] = []
    ended: list[int] = []
    for order in unsaved.orders:
        order.unsaved = False
        if order.ended:
            ended.append(order.id)
        else:
            orders.append(_order_state(order))
    state = _state(book, orders, ended, unsaved.away)
    if unsaved.routes:
        out = book.away.routes
        state.routes_sent = [out[key] for key in unsaved.routes if key in out]
        state.routes_returned = [key for key in unsaved.routes if key not in out]
        unsaved.routes.clear()
    if unsaved.wheels:
        state.wheels = _wheels(list(dict.fromkeys(unsaved.wheels)))
        unsaved.wheels.clear()
    if book.day != unsaved.day:
        state.day = unsaved.day = replace(book.day)
    unsaved.orders.clear()
    unsaved.away = False
    return state


def restore(book: Book, states: list[EngineState], orders: Mapping[int, Order]) -> None:
    latest: dict[int, OrderState] = {}
    wheels: dict[tuple[int, str], list[str]] = {}
    routes: dict[int, Route] = {}
    for state in states:
        for each in state.orders:
            latest[each.order_id] = each
        for order_id in state.ended:
            latest.pop(order_id, None)
        for wheel in state.wheels or []:
            wheels[wheel.side * wheel.price, wheel.category] = wheel.participants
        if state.quotes is not None:
            book.away.quotes = {quote.market: quote for quote in state.quotes}
        if state.routes is not None:
            routes = {route.route_id: route for route in state.routes}
        for route in state.routes_sent or []:
            routes[route.route_id] = route
        for route_id in state.routes_returned or []:
            routes.pop(route_id, None)
        if state.day is not None:
            book.day = replace(state.day)
    last, sales = states[-1], book.sales
    book.last_time = last.last_time
    sales.last, sales.own_last = last.last_sale, last.own_last_sale
    sales.tick, sales.volume = last.tick, last.volume
    book.day_changed()
    resume_timetable(book)
    routed: Counter[int] = Counter()
    for route in routes.values():
        add_route(book, route)
        routed[route.order_id] += route.quantity
    for market in book.away.quotes:
        refresh_quote(book, market)
    for each in latest.values():
        _restore_order(book, orders[each.order_id], each, routed[each.order_id])
    parts = [part for order in book.orders.values() for part in order.slices()]
    for part in sorted(parts, key=lambda part: part.turn):
        part.order.side.link(part)
    for (price, category), participants in wheels.items():
        level = (book.bids if price > 0 else book.asks).levels.get(price)
        for queue in [] if level is None else level.queues:
            if CATEGORY_NAMES[queue.category] == category:
                queue.reseat(participants)
    for each in latest.values():
        follow(book, orders[each.order_id], tuple([REFERENCES[name] for name in each.follows]))
        placed(book, orders[each.order_id])
    book.rules.procedures.restored(book)


def _state(book: Book, orders: list[OrderState], ended: list[int], quotes: bool) -> EngineState:
    sales, away = book.sales, book.away
    state = EngineState(
        book.last_time, sales.last, sales.own_last, sales.tick, sales.volume, orders, ended
    )
    if quotes:
        state.quotes = [away.quotes[market] for market in sorted(away.quotes)]
    return state


def _wheels(queues: list[Queue]) -> list[WheelState]:
    return [
        WheelState(
            BUY if queue.level.price > 0 else SELL, abs(queue.level.price),
            CATEGORY_NAMES[queue.category], queue.participants(),
        )
        for queue in queues
        if len(queue.seats) > 1
    ]  # fmt: skip


def _order_state(order: Order) -> OrderState:
    slices = [
        SliceState(
            part.quantity, unsigned(part.price), unsigned(part.display), part.time, part.turn,
            part.feed_id, order.side.is_setter(part),
        )
        for part in order.slices()
    ]  # fmt: skip
    follows = tuple(sorted([each.name for each in order.follows])) if order.follows else ()
    return OrderState(
        order.id, order.type.id, order.sessions, order.time, order.leaves, order.filled,
        order.feed_id, unsigned(order.price), slices, order.displayed_before, follows,
        order.waiting, unsigned(order.cap), order.discretionary_shares, order.pending_cancel,
        order.pending_replace, unsigned(order.swept),
    )  # fmt: skip


def _restore_order(book: Book, order: Order, state: OrderState, routed: int) -> None:
    sign = order.terms.side
    order.set_terms(order.terms)
    order.side = book.side(sign)
    order.type = book.rules.order_type(state.order_type)
    book.rules.attach_modifiers(order)
    set_quantities(order, state.leaves, state.filled, routed)
    order.sessions = state.sessions
    order.time = state.time
    order.feed_id = state.feed_id
    order.price = sign * state.working_price or NONE
    order.displayed_before = state.displayed_before
    order.waiting = state.waiting
    order.cap = sign * state.cap or UNLIMITED
    order.discretionary_shares = state.discretionary_shares
    order.pending_cancel = state.pending_cancel
    order.pending_replace = state.pending_replace
    order.swept = -sign * state.swept_price or NONE
    for each in state.slices:
        part = Slice(order, each.quantity, each.feed_id)
        part.price = sign * each.working_price
        part.display = sign * each.display_price or NONE
        part.category = category_of(part)
        part.time, part.turn = each.time, each.turn
        if each.display_price:
            part.published, part.published_price = part.quantity, part.display
            order.add_child(part)
        else:
            order.hidden = part
        if each.setter:
            order.side.make_setter(part)
    register(book, order)
