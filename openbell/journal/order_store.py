"""Finds finished orders and trades: those of today, and of the last day that had any.

The events of a stored order stay in the journal, and its record says where. If the journal does not
keep them (there is no data_dir, or old segments are removed), the record holds them itself.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from operator import attrgetter
from pathlib import Path
from typing import Final

from openbell.journal import version_1
from openbell.journal.day_index import DayIndex, cl_ord_ids_on, label_bits
from openbell.journal.disk import Disk
from openbell.journal.format import OFFSET_BITS
from openbell.journal.frames import read_frames
from openbell.journal.reader import Reader, decoding
from openbell.journal.schema import NO_BATCH, SavedDay
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import StorePort
from openbell.venue.trades import Trade

INDEX_FILES: Final = "index-*.bin"
VERSION_1_FILES: Final = "orders-*.bin"


class Query:
    """An empty symbol, session or status matches every one."""

    def __init__(self, symbol: str, session: str, status: str, before: int, limit: int) -> None:
        self.found: list[OrderRecord] = []  # the newest `limit` that match, newest first
        self.symbol, self.session, self.status = symbol, session, status
        self.before, self.limit = before, limit
        self.venue: str | None = None  # its key; None matches every one

    def matches(self, order: OrderRecord) -> bool:
        return (
            order.id < self.before
            and self.symbol in ("", order.symbol)
            and self.session in ("", order.session)
            and self.status in ("", order.status)
            and (self.venue is None or order.is_at(self.venue))
        )

    def offer(self, orders: Iterable[OrderRecord]) -> None:
        self.found += [order for order in orders if self.matches(order)]
        self.found.sort(key=lambda order: -order.id)
        del self.found[self.limit :]


class OrderStore(StorePort):
    """With `keeps_all`, the journal keeps every segment, and this store every day's index."""

    def __init__(
        self, folder: Path | None = None, keeps_all: bool = False, disk: Disk | None = None,
        journal: Path | None = None,
    ) -> None:  # fmt: skip
        """`journal` is the folder of the segments, where that is not the index's own."""
        self._folder, self._disk = folder, disk
        self._reader = None if folder is None else Reader(journal or folder)
        self._keeps_all = keeps_all
        self._first_batch = 1 if keeps_all else NO_BATCH  # that an order's record may refer to
        self.today = self._day(1)
        self.days = [self.today]  # oldest first
        self.ended: list[DayIndex] = []  # earlier days, until they are written

    def add_order(self, order: OrderRecord) -> None:
        self.today.orders[order.id] = order
        self.today.has_orders = True

    def add_trade(self, trade: Trade) -> None:
        self.today.trades.append(trade)
        self.today.has_orders = True

    def add_feed_id(self, feed_id: int, order_id: int) -> None:
        self.today.add_feed_id(feed_id, order_id)

    def add_cl_ord_id(self, key: str, order_id: int) -> None:
        self.today.keys.append(key)
        self.today.named_ids.append(order_id)

    def order(self, order_id: int) -> OrderRecord | None:
        for day in reversed(self.days):
            order = day.order(order_id)
            if order is not None:
                return order
        return None

    def order_id_of(self, feed_id: int) -> int:
        return max([day.order_id_of(feed_id) for day in self.days])

    def cl_ord_ids(self) -> Iterator[tuple[str, int]]:
        for place in self.today.places:
            yield from cl_ord_ids_on(self.today.page(place))
        yield from zip(self.today.keys, self.today.named_ids, strict=True)

    def search(self, query: Query, open_orders: dict[int, OrderRecord]) -> list[OrderRecord]:
        if query.status in ("", "open"):
            for order in reversed(open_orders.values()):
                if len(query.found) >= query.limit:
                    break
                if query.matches(order):
                    query.found.append(order)
        wanted = label_bits([query.symbol, query.session, query.status])
        for day in [] if query.status == "open" else self.days[::-1]:
            query.offer(day.orders.values())
            for place in reversed(day.places):
                floor = query.found[-1].id if len(query.found) >= query.limit else 0
                in_range = place.highest_id > floor and place.lowest_id < query.before
                if in_range and place.labels & wanted == wanted:
                    query.offer(day.latest_orders_at(place))
        return query.found

    def trades(self, symbol: str, after: int, limit: int, venue: str | None = None) -> list[Trade]:
        return _trades_after(self.days, symbol, after, limit, venue)

    def todays_trade(self, trade_id: int) -> list[Trade]:
        found = _trades_after([self.today], "", trade_id - 1, 1)
        if not found or found[0].print_id() > trade_id:
            return []
        return _trades_after([self.today], "", found[0].print_id() - 1, 1)

    def latest_trades(self, symbol: str, limit: int, venue: str | None = None) -> list[Trade]:
        """The matches of one auction stay together, so there may be more than `limit`."""
        found: list[Trade] = []
        for page in self.trades_backwards(symbol, venue):
            for trade in page:
                if len(found) >= limit and trade.print_id() != found[-1].print_id():
                    return found[::-1]
                found.append(trade)
        return found[::-1]

    def trades_backwards(self, symbol: str, venue: str | None) -> Iterator[list[Trade]]:
        """Newest first, a page at a time. The venue may work between two pages."""
        wanted = label_bits([symbol])
        for day in self.days[::-1]:
            pages = len(day.trade_places)
            yield _select(day.trades, symbol, venue)[::-1]
            for at in range(pages - 1, -1, -1):
                place = day.trade_places[at]
                if place.labels & wanted == wanted and day in self.days:
                    yield _select(day.trades_at(place), symbol, venue)[::-1]

    def new_day(self) -> None:
        self._start_day([self.today] if self.today.has_orders else self.days[:-1])

    def reset(self, still_open: list[OrderRecord]) -> None:
        for order in still_open:
            self.add_order(order)
        self._start_day([])

    def end_batch(self) -> None:
        self.today.end_batch(self._first_batch)
        if self.ended:
            self._write_ended(False)

    def snapshot(self, fsync: bool) -> list[SavedDay]:
        self._write_ended(fsync)
        for day in self.days:
            day.write(self._first_batch)
            if fsync:
                day.sync()
        return [SavedDay(day.number, day.length, day.oldest_batch) for day in self.days]

    def restore(self, saved: list[SavedDay], first_segment: int) -> None:
        self._restore_days(saved, first_segment)
        for day, each in zip(self.days, saved, strict=True):
            day.load(each.length)
            day.oldest_batch = each.oldest_batch
            if self._reader is not None and each.oldest_batch:
                self._reader.check(each.oldest_batch)
        if not self._keeps_all:
            for day in self.days:
                day.copy_events()

    def convert(self, saved: list[SavedDay], first_segment: int, folder: Path) -> None:
        """Restore from version 1's files, which stay as they are."""
        self._restore_days(saved, first_segment)
        for day, each in zip(self.days, saved, strict=True):
            path = folder / f"orders-{each.number:06d}.bin"
            for frame in read_frames(path, 0, each.length) if each.length else ():
                with decoding(path, frame):
                    page = version_1.page(frame.payload)
                day.append(page)

    def remove_old_files(self) -> None:
        """Call it after a snapshot, which no longer names them."""
        if self._folder is not None and not self._keeps_all:
            kept = [day.path for day in self.days]
            for path in self._folder.glob(INDEX_FILES):
                if path not in kept:
                    path.unlink()

    def close(self) -> None:
        for day in self.ended + self.days:
            day.close()

    def _restore_days(self, saved: list[SavedDay], first_segment: int) -> None:
        self._first_batch = max(self._first_batch, first_segment << OFFSET_BITS)
        self.days = [self._day(each.number) for each in saved]
        self.today = self.days[-1]

    def _start_day(self, kept: list[DayIndex]) -> None:
        self.ended += [day for day in self.days if day not in kept]
        self.today = self._day(self.today.number + 1)
        self.days = [*kept, self.today]

    def _write_ended(self, fsync: bool) -> None:
        while self.ended:
            day = self.ended.pop(0)
            if self._keeps_all:
                day.write(self._first_batch)
                if fsync:
                    day.sync()
            day.close()

    def _day(self, number: int) -> DayIndex:
        path = None if self._folder is None else self._folder / f"index-{number:06d}.bin"
        return DayIndex(number, path, self._reader, self._disk)


_last_trade_id: Final = attrgetter("last_trade_id")
_trade_id: Final = attrgetter("trade_id")


def _select(trades: list[Trade], symbol: str, venue: str | None) -> list[Trade]:
    return [each for each in trades if _matches(each, symbol, venue)]


def _matches(trade: Trade, symbol: str, venue: str | None) -> bool:
    return symbol in ("", trade.symbol) and (venue is None or venue == trade.venue)


def _trades_after(
    days: list[DayIndex], symbol: str, after: int, limit: int, venue: str | None = None
) -> list[Trade]:
    """Trades are stored in the order of their IDs, so it looks at none before those it gives."""
    wanted = label_bits([symbol])
    found: list[Trade] = []
    for day in days:
        places = day.trade_places
        for at in range(bisect_right(places, after, key=_last_trade_id), len(places)):
            if places[at].labels & wanted == wanted and _add_trades(
                found, day.trades_at(places[at]), symbol, after, limit, venue
            ):
                return found
        if _add_trades(found, day.trades, symbol, after, limit, venue):
            break
    return found


def _add_trades(
    found: list[Trade], trades: list[Trade], symbol: str, after: int, limit: int, venue: str | None
) -> bool:
    """True once `found` is complete. The matches of one auction stay together."""
    for at in range(bisect_right(trades, after, key=_trade_id), len(trades)):
        trade = trades[at]
        if _matches(trade, symbol, venue):
            if len(found) >= limit and trade.print_id() != found[-1].print_id():
                return True
            found.append(trade)
    return False
