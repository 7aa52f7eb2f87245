"""Finds an order of any run or day in a data folder, with all that `explain` tells of it.

The index files have most finished orders. The rest are traced through the segments that can have
them, as a restart would follow those segments: the last one, and any that the index does not cover.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Final

from msgspec import msgpack

from exchange import events as e
from openbell.analysis.reading import Folder, Place, mapped
from openbell.explain import StateChange
from openbell.journal.format import OFFSET_BITS
from openbell.journal.frames import Frame
from openbell.journal.lookup import indexed_orders
from openbell.journal.order_store import INDEX_FILES, OrderStore
from openbell.journal.schema import Batch
from openbell.journal.settings import venue_rules
from openbell.venue import saving
from openbell.venue.blotter import Blotter
from openbell.venue.entries import At, ChangePending, Entry, OrderEntered, Outcome
from openbell.venue.inputs import ROUTES, Begin, Reset
from openbell.venue.order_record import OrderRecord, route_name
from openbell.venue.trades import Trade

# How a bust's or a correction's entry starts, in versions 2 and 1.
_CORRECTION: Final = {2: re.compile(rb"\x93\x10[\x92-\x95]\x1c"), 1: re.compile(rb"Amended")}


@dataclass
class Life:
    order: OrderRecord
    changes: list[StateChange]  # of its symbol's status
    was_reset: bool = False  # while the order was open
    mic: str = ""  # of the venue that it was sent to
    routes: dict[str, OrderRecord] = field(default_factory=dict)  # on other venues, by ClOrdID


def find_lives(folder: Folder, name: str, session: str = "") -> list[Life]:
    """Each order that has or had this OrderID, feed ID or ClOrdID, oldest first.

    With a `session`, the name is a ClOrdID of that session.
    """
    search = _Search(folder, name, by_number=not session)
    search.run()
    found = [search.lives[order_id] for order_id in sorted(search.lives)]
    found = [each for each in found if session in ("", each.order.session)]
    mics = list(venue_rules(folder.segments[0].header.config).values())
    for life in found:
        life.mic = life.order.venue or mics[0].mic
        life.routes = dict(_routes(folder, life.order, [each.mic for each in mics]))
    return found


def _routes(
    folder: Folder, order: OrderRecord, mics: list[str]
) -> Iterator[tuple[str, OrderRecord]]:
    for event in order.history if len(mics) > 1 else ():
        if isinstance(event, e.Routed) and event.market in mics:
            name = route_name(order.id, event.route_id)
            yield from ((name, life.order) for life in find_lives(folder, name, ROUTES))


class _Search:
    def __init__(self, folder: Folder, name: str, by_number: bool) -> None:
        self.lives: dict[int, Life] = {}
        self._folder, self._name = folder, name
        is_number = by_number and name.isascii() and name.isdigit() and len(name) < 19
        self._number = int(name) if is_number else 0
        self._wanted: set[int] = set()  # OrderIDs
        self._trades: list[Trade] = []  # of the orders that were found, for a later bust
        self._needle = msgpack.encode(name.encode(errors="replace").decode())
        self._now_ns = 0
        self._last = len(folder.segments) - 1

    def run(self) -> None:
        indexed, self._wanted = indexed_orders(self._folder.path, self._name, self._number)
        self.lives = {order.id: Life(order, [], order.status == "open") for order in indexed}
        if any(self._number in _feed_ids(order) - {order.id} for order in indexed if self._number):
            self._wanted.discard(self._number)
        corrected = bool(indexed) and self._has_correction(self._last)
        needed = {self._segment_of(order, corrected) for order in indexed} - {-1}
        if self._wanted - set(self.lives):  # It is still open, or has only just ended.
            needed.add(self._last)
        is_whole = self._index_is_whole()
        self._trace_all(needed, first=self._last if is_whole else 0)
        if is_whole and not self.lives:  # The built-in traders' orders are not indexed.
            self._trace_all(set(), first=0)

    def _trace_all(self, needed: set[int], first: int) -> None:
        """From `first` on, a segment is also traced if the name is in it."""
        if self._number in self._wanted - set(self.lives) and not first:
            needed.add(self._segment_of_id(self._number))
        goes_on = traced = False
        for index in range(self._last + 1):
            named = index >= first and self._has_name(index)
            if goes_on or index in needed or named or (traced and self._has_correction(index)):
                goes_on, traced = self._trace(index), True

    def _segment_of(self, order: OrderRecord, from_first_step: bool) -> int:
        """The index has no status changes, nor the latest busts. -1: it has all that is needed."""
        batches = [step.batch for step in order.kept_steps if step.batch]
        if not batches or not (from_first_step or order.marks or order.status == "open"):
            return -1
        # A segment's first batch has offset 0, and is followed as part of the segment before.
        number = (min(batches) if from_first_step else max(batches)) - 1 >> OFFSET_BITS
        return max(0, number - self._folder.segments[0].header.segment)

    def _segment_of_id(self, any_id: int) -> int:
        def last_id(index: int) -> int:
            return self._first_batch(index).venue.last_order_id

        return max(0, bisect_left(range(self._last + 1), any_id, key=last_id) - 1)

    def _first_batch(self, index: int) -> Batch:
        return next(self._folder.batches(Place(index, 0))).batch

    def _index_is_whole(self) -> bool:
        """A missing file is that of a day with no orders, or one that was removed."""
        paths = self._folder.path.glob(INDEX_FILES)
        numbers = [int(path.stem.partition("-")[2]) for path in paths]
        oldest = self._folder.segments[0].header
        return oldest.version > 1 and len(numbers) == max(numbers, default=1)

    def _has_name(self, index: int) -> bool:
        with mapped(self._folder.segments[index].path) as data:
            return data.find(self._needle) >= 0

    def _has_correction(self, index: int) -> bool:
        segment = self._folder.segments[index]
        with mapped(segment.path) as data:
            return _CORRECTION[segment.header.version].search(data) is not None

    def _trace(self, index: int) -> bool:
        """Says whether an order that was found is still open at the segment's end."""
        first = self._first_batch(index)
        assert first.snapshot is not None
        self._find_ids(index, first.snapshot.venue.blotter.orders)
        with closing(OrderStore()) as store:
            blotter = Blotter(store)
            blotter.restore(first.snapshot.venue.blotter)
            for life in self.lives.values():
                if life.order.status != "open" and life.order.id <= blotter.last_order_id:
                    store.add_order(life.order)
            for trade in self._trades:
                if trade.trade_id <= first.venue.last_trade_id:
                    store.add_trade(trade)
            seen = {each: blotter.open[each] for each in self._wanted if each in blotter.open}
            self._now_ns = first.venue.time_ns
            for batch in self._batches(index, blotter):
                for entry in batch.venue.entries:
                    self._follow(blotter, seen, entry)
                self._now_ns = batch.venue.time_ns
            self._keep(blotter, seen, was_reset=False)
            self._trades = [
                each
                for each in store.today.trades
                if each.buy_order_id in self.lives or each.sell_order_id in self.lives
            ]
            return not blotter.open.keys().isdisjoint(self._wanted)

    def _find_ids(self, index: int, open_orders: list[OrderRecord]) -> None:
        """Adds to the wanted orders those that have the name in this segment."""
        name, number, wanted = self._name, self._number, self._wanted
        unknown = number in wanted and number not in self.lives  # It may be a feed ID.

        def may_name(frame: Frame) -> bool:
            if self._needle in frame.payload:
                return True
            given = unknown and self._folder.ending(index, frame).last_order_id >= number
            return given and msgpack.encode(number) in frame.payload

        for order in open_orders:
            if order.cl_ord_id == name or (unknown and number in _feed_ids(order)):
                wanted.add(order.id)
        for read in self._folder.batches(Place(index, 0), stop=index + 1, only=may_name):
            for entry in read.batch.venue.entries:
                if isinstance(entry, OrderEntered):
                    wanted.update([entry.order_id] * (entry.cl_ord_id == name))
                    unknown = unknown and entry.order_id != number
                elif isinstance(entry, ChangePending) and entry.request.cl_ord_id == name:
                    wanted.add(entry.order_id)
                elif isinstance(entry, Outcome) and unknown:
                    for event in entry.events:
                        if isinstance(event, _WITH_FEED_ID) and event.feed_id == number:
                            wanted.add(event.order_id)
                            unknown = False

    def _batches(self, index: int, blotter: Blotter) -> Iterator[Batch]:
        """Those in which a wanted order is open or enters, or with a bust in the segment, all.

        The next segment's first batch is among them, since its entries come before its snapshot.
        """
        folder, all_count = self._folder, self._has_correction(index)
        coming = sorted(each for each in self._wanted if each > blotter.last_order_id)

        def counts(frame: Frame) -> bool:
            ending = folder.ending(index, frame)
            entered = bisect_right(coming, ending.last_order_id)
            del coming[:entered]
            if all_count or entered or not blotter.open.keys().isdisjoint(self._wanted):
                return True
            self._now_ns = ending.time_ns
            return False

        opening = next(folder.frames(index)).offset
        for read in folder.batches(Place(index, 0), stop=index + 1, only=counts):
            if read.place.offset != opening:
                yield read.batch
        if index < self._last:
            yield self._first_batch(index + 1)

    def _follow(self, blotter: Blotter, seen: dict[int, OrderRecord], entry: Entry) -> None:
        if isinstance(entry, At):
            self._now_ns = entry.time_ns
        elif isinstance(entry, (Begin, Reset)):
            self._keep(blotter, seen, was_reset=True)
            blotter.reset()
            seen.clear()
            self._now_ns = entry.start_ns
        else:
            saving.follow(blotter, entry, self._now_ns)
            if isinstance(entry, OrderEntered) and entry.order_id in self._wanted:
                seen[entry.order_id] = blotter.open[entry.order_id]

    def _keep(self, blotter: Blotter, seen: dict[int, OrderRecord], was_reset: bool) -> None:
        for order in seen.values():
            changes = blotter.statuses.during(order)
            self.lives[order.id] = Life(order, changes, was_reset and order.status == "open")


_WITH_FEED_ID: Final = (e.Filled, e.Replaced, e.Replenished)


def _feed_ids(order: OrderRecord) -> set[int]:
    return {each.feed_id for each in order.history if isinstance(each, _WITH_FEED_ID)} - {0}
