"""Saving a book as plain data, whole or as what has changed, and building it again."""

from msgspec.structs import replace

from exchange.bands import hold_to_bands
from exchange.book import Book
from exchange.commands import AwayQuote
from exchange.ledger import register
from exchange.order import Order, Slice
from exchange.queues import Queue
from exchange.references import follow
from exchange.routing import refresh
from exchange.saving import Route, Saved, SavedOrder, SavedSlice, SavedWheel
from exchange.schedule import timetable
from exchange.signed import NONE, UNLIMITED


def track_changes(book: Book) -> None:
    book.touched = {}
    book.bids.turned = []
    book.asks.turned = []


def snapshot(book: Book) -> Saved:
    queues = [
        queue
        for side in (book.bids, book.asks)
        for price in side.prices
        for queue in side.levels[price].queues
    ]
    return Saved(
        book.last_stamp,
        book.last_sale,
        book.own_last_sale,
        book.tick,
        book.volume,
        [_save(book.orders[order_id]) for order_id in sorted(book.orders)],
        [],
        _save_wheels(queues),
        _save_quotes(book),
        list(book.routes.values()),
        replace(book.day),
    )


def changes(book: Book) -> Saved:
    """What differs from the last call."""
    assert book.touched is not None and book.bids.turned is not None
    assert book.asks.turned is not None
    orders: list[SavedOrder] = []
    finished: list[int] = []
    for order in book.touched.values():
        if order.done:
            finished.append(order.id)
        else:
            orders.append(_save(order))
    book.touched.clear()
    wheels: list[SavedWheel] | None = None
    if book.bids.turned or book.asks.turned:
        wheels = _save_wheels(list(dict.fromkeys(book.bids.turned + book.asks.turned)))
        book.bids.turned.clear()
        book.asks.turned.clear()
    day = None if book.day == book.saved_day else replace(book.day)
    saved = Saved(
        book.last_stamp,
        book.last_sale,
        book.own_last_sale,
        book.tick,
        book.volume,
        orders,
        finished,
        wheels,
        _save_quotes(book) if book.quotes_touched else None,
        list(book.routes.values()) if book.quotes_touched else None,
        day,
    )
    if day is not None:
        book.saved_day = day
    book.quotes_touched = False
    return saved


def restore(book: Book, values: list[Saved]) -> None:
    """Fill an empty book from a snapshot and the changes after it."""
    orders: dict[int, SavedOrder] = {}
    wheels: dict[tuple[int, int], list[str]] = {}
    quotes: list[AwayQuote] = []
    routes: list[Route] = []
    for saved in values:
        for each in saved.orders:
            orders[each.order_id] = each
        for order_id in saved.finished:
            orders.pop(order_id, None)
        for wheel in saved.wheels or []:
            wheels[wheel.price, wheel.category] = wheel.participants
        quotes = quotes if saved.quotes is None else saved.quotes
        routes = routes if saved.routes is None else saved.routes
        book.day = book.day if saved.day is None else replace(saved.day)
    last = values[-1]
    book.last_stamp = last.stamp
    book.last_sale = last.last_sale
    book.own_last_sale = last.own_last_sale
    book.tick = last.tick
    book.volume = last.volume
    book.timetable = timetable(book)
    hold_to_bands(book)
    book.quotes = {quote.market: quote for quote in quotes}
    book.routes = {route.route_id: route for route in routes}
    for market in book.quotes:
        refresh(book, market)
    parts = [part for each in orders.values() for part in _load(book, each).slices()]
    for part in sorted(parts, key=_turn):
        part.order.side.link(part)
    for (price, category), participants in wheels.items():
        _seat_wheel(book, price, category, participants)
    for each in orders.values():
        follow(book, book.orders[each.order_id], each.follows)
    book.had_midpoint = book.midpoint() != 0


def _turn(part: Slice) -> int:
    return part.turn


def _save_quotes(book: Book) -> list[AwayQuote]:
    return [book.quotes[market] for market in sorted(book.quotes)]


def _save_wheels(queues: list[Queue]) -> list[SavedWheel]:
    return [
        SavedWheel(queue.level.price, queue.category, [seat.participant for seat in queue.seats])
        for queue in queues
        if len(queue.seats) > 1
    ]


def _save(order: Order) -> SavedOrder:
    slices = [
        SavedSlice(
            part.quantity,
            part.price,
            part.display != NONE,
            0 if part.display == NONE else part.display,
            part.category,
            part.time,
            part.turn,
            part.feed_id,
            order.side.is_setter(part),
        )
        for part in order.slices()
    ]
    return SavedOrder(
        order.id,
        order.owner,
        order.terms,
        order.kind.name,
        order.instructions,
        order.sessions,
        order.time,
        order.leaves,
        order.filled,
        order.feed_id,
        order.price,
        slices,
        order.displayed_before,
        order.follows,
        order.parked,
        order.routed,
        None if order.cap == UNLIMITED else order.cap,
        order.discretion_left,
        order.ending,
        order.replacing,
    )


def _load(book: Book, saved: SavedOrder) -> Order:
    kind = book.rules.kind_named(saved.kind)
    side = book.side(saved.terms.side)
    order = Order(saved.order_id, saved.owner, saved.terms, saved.instructions, kind, side)
    order.sessions = saved.sessions
    order.time = saved.time
    order.leaves = saved.leaves
    order.filled = saved.filled
    order.feed_id = saved.feed_id
    order.price = saved.price
    order.displayed_before = saved.displayed_before
    order.parked = saved.parked
    order.routed = saved.routed
    order.cap = UNLIMITED if saved.cap is None else saved.cap
    order.discretion_left = saved.discretion_left
    order.ending = saved.ending
    order.replacing = saved.replacing
    order.free = saved.leaves - saved.routed
    for each in saved.slices:
        display = each.display if each.displayed else NONE
        part = Slice(order, each.quantity, each.price, display, each.category, each.time)
        part.turn = each.turn
        part.feed_id = each.feed_id
        order.free -= each.quantity
        if each.displayed:
            part.published = each.quantity
            part.published_price = display
            order.add_child(part)
        else:
            order.reserve = part
        if each.setter:
            side.setters[display] = part
    register(book, order)
    return order


def _seat_wheel(book: Book, price: int, category: int, participants: list[str]) -> None:
    level = (book.bids if price > 0 else book.asks).levels.get(price)
    for queue in [] if level is None else level.queues:
        if queue.category == category:
            seats = {seat.participant: seat for seat in queue.seats}
            named = [seats.pop(name) for name in participants if name in seats]
            queue.seats = named + list(seats.values())
