"""A book's state, as views for people and programs. Nothing here changes it."""

from bisect import bisect_left
from collections.abc import Iterator

from exchange.book.book import Book
from exchange.book.level import Level, Queue
from exchange.book.order import BOOK, CATEGORY_NAMES, Order, Slice
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, unsigned
from exchange.commands import HALT_LULD_PAUSE, AwayQuote
from exchange.events import CLOSED, PRE_OPEN
from exchange.matching.fill_order import FillOrder
from exchange.views import (
    LevelView,
    MarketView,
    OrderView,
    QueuePlace,
    QueueView,
    Quote,
    SliceView,
)

# A slice's turn to fill, category, time, place in its level, order, feed ID, shares and display.
_Row = tuple[int, int, int, int, Order, int, int, int]


def market_view(book: Book) -> MarketView:
    day = book.day
    bids = book.bids
    asks = book.asks
    return MarketView(
        _state(book),
        day.phase,
        day.halt,
        Quote(unsigned(bids.bbo), bids.bbo_size, unsigned(asks.bbo), asks.bbo_size),
        Quote(bids.quoted, _protected_size(bids), asks.quoted, _protected_size(asks)),
        [_away(book, market) for market in sorted(book.away.quotes)],
        book.sales.last,
        day.previous_close,
        book.sales.volume,
        day.lower_band,
        day.upper_band,
        day.limit_state_ns != 0,
        book.status.short_sale_test,
        day.imbalance,
        day.indication,
        day.imbalance_side,
    )


def depth(side: Side) -> list[tuple[int, int]]:
    return [(abs(price), side.shown[price]) for price in reversed(side.shown_prices)]


class LevelCopy:
    """A level at one moment. It is quick to take, and its views can be made later.

    `first` are the slices that are known to fill first, in that order.
    """

    def __init__(self, side: Side, level: Level, first: list[Slice]) -> None:
        self.signed_price = level.price
        self.price = unsigned(level.price)
        self.displayed = 0
        self.wheels = _wheels(side, level)
        self._has_parity = side.has_parity
        self._setters: set[int] = set()
        self._rows: list[_Row] = []
        elsewhere: list[Slice] = []
        turns = {part: turn for turn, part in enumerate(first)}
        for at, part in enumerate(level.slices()):
            self._rows.append(
                (
                    turns.get(part, len(first)),
                    part.category,
                    part.time,
                    at,
                    part.order,
                    part.feed_id,
                    part.quantity,
                    part.display,
                )
            )
            if side.is_setter(part):
                self._setters.add(at)
            if part.display != NONE:
                self.displayed += part.quantity
                if part.display != level.price:
                    elsewhere.append(part)
        self.hidden = level.shares() - self.displayed
        self.shown_elsewhere = [_slice(part) for part in sorted(elsewhere, key=_rank, reverse=True)]
        self.count = len(self._rows)

    def slices(self) -> Iterator[SliceView]:
        """Those that fill first, then the rest by category and time."""
        self._rows.sort()
        return map(self._view, self._rows)

    def _view(self, row: _Row) -> SliceView:
        _, category, _, at, order, feed_id, quantity, display = row
        participant = order.participant() if self._has_parity else BOOK
        return SliceView(
            order.id, feed_id, quantity, self.price, unsigned(display), CATEGORY_NAMES[category],
            participant, at in self._setters,
        )  # fmt: skip


def copy_next_level(
    book: Book, side: Side, after: LevelCopy | None, in_fill_order: int
) -> LevelCopy | None:
    """The best level or, given one, the best that is now behind it."""
    at = len(side.prices) if after is None else bisect_left(side.prices, after.signed_price)
    if not at:
        return None
    level = side.levels[side.prices[at - 1]]
    first = FillOrder(book, side, level, in_fill_order).reached if in_fill_order else []
    return LevelCopy(side, level, first)


def queue_at(book: Book, side: Side, price: int, most: int) -> QueueView:
    """The slices that work or show at an unsigned price, in the order in which they would fill."""
    signed = side.sign * price if price else UNLIMITED
    own = side.levels.get(signed)
    reached: list[Slice] = []
    passed_over: list[Slice] = []
    count = 0
    for level, parts in _working_or_shown(side, signed):
        count += len(parts)
        if len(reached) < most:
            order = FillOrder(book, side, level, most - len(reached), 0 if level is own else signed)
            reached += order.reached
            if order.is_whole:
                served = set(order.reached)
                passed_over += [part for part in parts if part not in served]
    return QueueView(
        [_slice(part) for part in reached],
        [_slice(part) for part in passed_over[: most - len(reached)]],
        count,
        {} if own is None else _wheels(side, own),
    )


def _working_or_shown(side: Side, price: int) -> list[tuple[Level, list[Slice]]]:
    """By level, best first. The search ends once all the shares that show there are found."""
    found: list[tuple[Level, list[Slice]]] = []
    at, unfound = bisect_left(side.prices, price), side.shown.get(price, 0)
    for working in side.prices[at:] + side.prices[:at][::-1]:
        if working != price and not unfound:
            break
        level = side.levels[working]
        parts = [part for part in level.slices() if working == price or part.display == price]
        unfound -= sum([part.quantity for part in parts if part.display == price])
        if parts:
            found.append((level, parts))
    return sorted(found, key=lambda each: -each[0].price)


def ladder(side: Side, most_levels: int) -> list[LevelView]:
    copies = [LevelCopy(side, side.levels[price], []) for price in side.prices[::-1][:most_levels]]
    return [
        LevelView(each.price, each.displayed, each.hidden, list(each.slices()), each.wheels)
        for each in copies
    ]


def order_view(order: Order) -> OrderView:
    parts = order.slices()
    return OrderView(
        order.type.name,
        order.leaves,
        unsigned(parts[0].price) if parts else 0,
        unsigned(parts[0].display) if parts else 0,
        order.displayed(),
        order.undisplayed(),
        order.routed,
        [_slice(child) for child in order.children],
        _place(max(parts, key=_rank)) if parts else None,
    )


def _state(book: Book) -> str:
    day = book.day
    if day.phase == CLOSED:
        return CLOSED
    if day.halt:
        return "paused" if day.halt == HALT_LULD_PAUSE else "halted"
    return PRE_OPEN if day.phase == PRE_OPEN else "open" if book.status.trading else "suspended"


def _protected_size(side: Side) -> int:
    return side.away_from(side.protected) + (side.bbo_size if side.bbo == side.protected else 0)


def _away(book: Book, market: str) -> AwayQuote:
    bid, bid_size = book.bids.away_sizes.get(market, (0, 0))
    ask, ask_size = book.asks.away_sizes.get(market, (0, 0))
    return AwayQuote(market, bid, bid_size, -ask, ask_size)


def _rank(part: Slice) -> tuple[int, int, int]:
    return part.price, -part.category, -part.time


def _slice(part: Slice) -> SliceView:
    order = part.order
    side = order.side
    return SliceView(
        order.id,
        part.feed_id,
        part.quantity,
        unsigned(part.price),
        unsigned(part.display),
        CATEGORY_NAMES[part.category],
        order.participant() if side.has_parity else BOOK,
        side.is_setter(part),
    )


def _wheels(side: Side, level: Level) -> dict[str, list[str]]:
    return {
        CATEGORY_NAMES[queue.category]: queue.participants()
        for queue in level.queues
        if side.on_parity(queue.category)
    }


def _wheel(side: Side, queue: Queue) -> list[str]:
    return queue.participants() if side.on_parity(queue.category) else []


def _place(part: Slice) -> QueuePlace:
    side = part.order.side
    assert part.seat is not None
    queue = part.seat.queue
    orders = shares = 0
    before = part.before
    while before is not None:
        orders += 1
        shares += before.quantity
        before = before.before
    return QueuePlace(
        CATEGORY_NAMES[part.category],
        part.seat.participant,
        side.is_setter(part),
        side.shares_from(part.price + 1),
        sum([each.shares for each in queue.level.queues if each.category < part.category]),
        orders,
        shares,
        _wheel(side, queue),
    )
