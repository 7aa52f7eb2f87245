"""One day's finished orders, trades, feed IDs and ClOrdIDs: a file of pages, and an index of it.

The file is only appended to. A snapshot gives its length, and a restart writes the rest again.
"""

import io
import os
import tempfile
from array import array
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Final

from msgspec import Raw, msgpack

from exchange.events import OrderEvent
from openbell.journal.disk import Disk
from openbell.journal.format import PAGE, Page
from openbell.journal.frames import HEAD_BYTES, pack, read_frames, write_all
from openbell.journal.reader import Reader, decoding
from openbell.journal.rows import encode
from openbell.journal.schema import NO_BATCH, decode
from openbell.venue.order_record import OrderRecord
from openbell.venue.trades import Trade

PAGE_ENTRIES: Final = 1024
# Large batches write shorter pages, while their orders are still in the processor's cache. A client
# that sends one request at a time would wait for each write.
_SHORT_PAGE_ENTRIES: Final = 256
_LARGE_BATCH_ENTRIES: Final = 32
_BLOCK_BITS: Final = 10
_BLOCK_MASK: Final = (1 << _BLOCK_BITS) - 1

_encode: Final = msgpack.Encoder().encode
decode_page: Final = msgpack.Decoder(Page).decode
_decode_cl_ord_ids: Final = msgpack.Decoder(tuple[list[str], list[int]]).decode
_split: Final = msgpack.Decoder(list[Raw]).decode


def label_bits(labels: Iterable[str]) -> int:
    """A Bloom filter: a page whose bits lack one of these cannot have all the labels."""
    bits = bytearray(128)
    for label in labels:
        if label:
            bit = hash(label) & 1023
            bits[bit >> 3] |= 1 << (bit & 7)
    return int.from_bytes(bits, "little")


class Place:
    """Where a page is, and enough about it to pass it over in a search."""

    def __init__(self, number: int, offset: int, length: int, page: Page) -> None:
        self.number = number
        self.offset = offset
        self.length = length
        self.lowest_id: int = min(page.order_ids, default=0)
        self.highest_id: int = max(page.order_ids, default=0)
        self.last_trade_id: int = page.last_trade_id
        self.labels = label_bits(page.labels)


class DayIndex:
    """Without a `path`, the file is a temporary one that the system removes with the process."""

    def __init__(
        self, number: int, path: Path | None, reader: Reader | None, disk: Disk | None = None
    ) -> None:
        self.number = number
        self.path = path
        self.length = 0
        self.oldest_batch = 0  # the first that a page refers to
        self.has_orders = False  # or trades
        self.orders: dict[int, OrderRecord] = {}  # these five have yet to be written
        self.trades: list[Trade] = []
        self.feed_ids: list[int] = []
        self.keys: list[str] = []
        self.named_ids: list[int] = []
        self.places: list[Place] = []
        self.trade_places: list[Place] = []  # those with trades
        self._read_event: Callable[[int, int], OrderEvent] | None = None
        if reader is not None:
            self._read_event = reader.event
        self._disk = disk
        self._file: io.FileIO | None = None
        # In blocks, by ID: its order's page, from 1; or for a feed ID its order's ID, negated.
        self._blocks: dict[int, array[int]] = {}
        self._held = 0  # the unwritten entries, when the last batch ended
        self._last_read: tuple[int, list[int], list[Raw]] = (0, [], [])

    def add_feed_id(self, feed_id: int, order_id: int) -> None:
        self.feed_ids += [feed_id, order_id]
        self._index(feed_id, -order_id)

    def order_id_of(self, feed_id: int) -> int:
        return max(0, -self._entry(feed_id))

    def order(self, order_id: int) -> OrderRecord | None:
        number = self._entry(order_id)
        if number <= 0 or order_id in self.orders:
            return self.orders.get(order_id)
        if self._last_read[0] != number:
            page = self.page(self.places[number - 1])
            self._last_read = (number, page.order_ids, _split(page.orders))
        _, order_ids, rows = self._last_read
        return self._with_reader(decode(rows[order_ids.index(order_id) + 1]))

    def orders_on(self, page: Page) -> list[OrderRecord]:
        return [self._with_reader(order) for order in decode(page.orders)]

    def latest_orders_at(self, place: Place) -> list[OrderRecord]:
        """A bust writes an order again, and leaves an older copy behind."""
        return [
            order
            for order in self.orders_on(self.page(place))
            if self._entry(order.id) == place.number and order.id not in self.orders
        ]

    def trades_at(self, place: Place) -> list[Trade]:
        trades: list[Trade] = decode(self.page(place).trades)
        return trades

    def page(self, place: Place) -> Page:
        file = self._open()
        file.seek(place.offset)
        return decode_page(file.read(place.length))

    def end_batch(self, first_batch: int) -> None:
        held = len(self.orders) + len(self.trades) + len(self.keys) + len(self.feed_ids)
        is_large, self._held = held - self._held >= _LARGE_BATCH_ENTRIES, held
        if held >= (_SHORT_PAGE_ENTRIES if is_large else PAGE_ENTRIES):
            self.write(first_batch)

    def write(self, first_batch: int) -> None:
        """Write all that is in memory. The events from `first_batch` on stay in the journal."""
        orders, trades = list(self.orders.values()), self.trades
        if orders or trades or self.keys or self.feed_ids:
            for start in range(0, max(1, len(orders), len(trades)), PAGE_ENTRIES):
                end = start + PAGE_ENTRIES
                self.append(self._new_page(orders[start:end], trades[start:end], first_batch))
                self.feed_ids, self.keys, self.named_ids = [], [], []
            self.orders, self.trades, self._held = {}, [], 0

    def append(self, page: Page) -> None:
        payload, disk = _encode(page), self._disk
        if self._file is None and disk is not None:
            disk.when_there_is_room(self._open)
        file = self._open()
        if file.seek(0, os.SEEK_END) > self.length:  # left by a run that was killed
            file.seek(file.truncate(self.length))
        write_all(file, pack(PAGE, payload), disk)
        self._place(page, len(payload))

    def load(self, length: int) -> None:
        """Index the file's first `length` bytes, and change nothing."""
        if self.path is not None and length:
            for frame in read_frames(self.path, 0, length):
                with decoding(self.path, frame):
                    self._place(decode_page(frame.payload), len(frame.payload))

    def copy_events(self) -> None:
        """Write again each order that refers to the journal, with its events. Call it
        before anything is added."""
        if self.oldest_batch:
            for place in list(self.places):
                self.append(self._new_page(self.latest_orders_at(place), [], NO_BATCH))
            self.oldest_batch = 0

    def sync(self) -> None:
        if self._file is not None:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _new_page(self, orders: list[OrderRecord], trades: list[Trade], first_batch: int) -> Page:
        labels = {trade.symbol for trade in trades}
        for order in orders:
            labels.add(order.symbol)
            labels.add(order.session)
            labels.add(order.status)
            order.read_event = self._read_event
            for step in order.kept_steps:
                if step.batch < first_batch:
                    order.event_of(step)
                else:  # The journal has it.
                    step.event = None
                    self.oldest_batch = min(self.oldest_batch or NO_BATCH, step.batch)
        return Page(
            [order.id for order in orders],
            self.feed_ids,
            labels,
            trades[-1].trade_id if trades else 0,
            Raw(_encode([self.keys, self.named_ids])),
            Raw(encode(trades)),
            Raw(encode(orders)),
        )

    def _place(self, page: Page, length: int) -> None:
        place = Place(len(self.places) + 1, self.length + HEAD_BYTES, length, page)
        self.places.append(place)
        if place.last_trade_id:
            self.trade_places.append(place)
        self.length = place.offset + length
        self.has_orders = self.has_orders or place.highest_id > 0 or place.last_trade_id > 0
        order_ids: list[int] = page.order_ids
        feed_ids: list[int] = page.feed_ids
        for order_id in order_ids:
            self._index(order_id, place.number)
        for at in range(0, len(feed_ids), 2):
            self._index(feed_ids[at], -feed_ids[at + 1])

    def _with_reader(self, order: OrderRecord) -> OrderRecord:
        order.read_event = self._read_event
        return order

    def _index(self, any_id: int, entry: int) -> None:
        block = self._blocks.get(any_id >> _BLOCK_BITS)
        if block is None:
            block = self._blocks[any_id >> _BLOCK_BITS] = array("q", bytes(8 << _BLOCK_BITS))
        block[any_id & _BLOCK_MASK] = entry

    def _entry(self, any_id: int) -> int:
        block = self._blocks.get(any_id >> _BLOCK_BITS)
        return 0 if block is None else block[any_id & _BLOCK_MASK]

    def _open(self) -> io.FileIO:
        if self._file is None:
            if self.path is None:
                with tempfile.TemporaryFile(prefix="openbell-") as temporary:
                    self._file = io.FileIO(os.dup(temporary.fileno()), "r+")
            else:
                self._file = io.FileIO(self.path, "r+" if self.length else "w+")
        return self._file


def cl_ord_ids_on(page: Page) -> Iterator[tuple[str, int]]:
    keys, order_ids = _decode_cl_ord_ids(page.cl_ord_ids)
    return zip(keys, order_ids, strict=True)
