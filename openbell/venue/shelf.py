"""One day's finished orders, trades and ClOrdIDs: a file of chunks, and a small index into it."""

import io
import os
import tempfile
from array import array
from collections.abc import Iterable
from pathlib import Path
from typing import Final

from msgspec import Raw

from openbell.journal.frames import HEAD_BYTES, pack, read_frames, write_all
from openbell.venue.chunks import (
    CHUNK,
    Chunk,
    Place,
    decode_chunk,
    decode_order,
    decode_orders,
    decode_trades,
    encode,
)
from openbell.venue.entries import Trade
from openbell.venue.names import Names
from openbell.venue.order_record import OrderRecord

CHUNK_ENTRIES: Final = 512
_PAGE_BITS: Final = 10
_PAGE_MASK: Final = (1 << _PAGE_BITS) - 1
_LENGTH_BITS: Final = 22  # an order with the longest history takes under 100 KiB
_LENGTH_MASK: Final = (1 << _LENGTH_BITS) - 1


def label_bits(labels: Iterable[str]) -> int:
    bits = 0
    for label in labels:
        if label:
            bits |= 1 << (hash(label) & 1023)
    return bits


class Shelf:
    """Without a `path`, the file is a temporary one that the system removes with the process."""

    __slots__ = (
        "_aliases",
        "_file",
        "_named_ids",
        "_names",
        "_pages",
        "_places",
        "length",
        "number",
        "orders",
        "path",
        "trades",
    )

    def __init__(self, number: int, path: Path | None) -> None:
        self.number = number
        self.path = path
        self.length = 0
        self.orders: dict[int, OrderRecord] = {}  # these five have yet to be written
        self.trades: list[Trade] = []
        self._aliases: list[int] = []
        self._names: list[str] = []
        self._named_ids: list[int] = []
        self._file: io.FileIO | None = None
        self._places: list[Place] = []
        # By ID: its order's offset and length, or for a feed ID its order's ID, negated.
        self._pages: dict[int, array[int]] = {}

    def name(self, key: str, order_id: int) -> None:
        self._names.append(key)
        self._named_ids.append(order_id)

    def alias(self, feed_id: int, order_id: int) -> None:
        self._aliases += (feed_id, order_id)
        self._index(feed_id, -order_id)

    def owner(self, feed_id: int) -> int:
        """The order that has or had this feed ID, or 0."""
        return max(0, -self._entry(feed_id))

    def order(self, order_id: int) -> OrderRecord | None:
        entry = self._entry(order_id)
        if entry <= 0 or order_id in self.orders:
            return self.orders.get(order_id)
        return decode_order(self._bytes(entry >> _LENGTH_BITS, entry & _LENGTH_MASK))

    def search(
        self,
        found: list[OrderRecord],
        symbol: str,
        session: str,
        status: str,
        before: int,
        limit: int,
    ) -> None:
        """Keep in `found` the newest `limit` orders that match, newest first."""
        wanted = label_bits([symbol, session, status])
        _merge(found, self.orders.values(), symbol, session, status, before, limit)
        for place in reversed(self._places):
            floor = found[-1].id if len(found) >= limit else 0
            in_range = place.highest_id > floor and place.lowest_id < before
            if in_range and place.labels & wanted == wanted:
                stored = decode_orders(self._read(place).orders)
                orders = [each for each in stored if self._is_latest(each.id, place)]
                _merge(found, orders, symbol, session, status, before, limit)

    def trades_after(self, symbol: str, after: int, limit: int) -> list[Trade]:
        wanted = label_bits([symbol])
        found: list[Trade] = []
        for place in self._places:
            if place.last_trade_id > after and place.labels & wanted == wanted:
                found += _select(decode_trades(self._read(place).trades), symbol, after)
                if len(found) > limit and found[-1].trade_id != found[limit - 1].trade_id:
                    return found
        return found + _select(self.trades, symbol, after)

    def trades_last(self, symbol: str, limit: int) -> list[Trade]:
        wanted = label_bits([symbol])
        found = _select(self.trades, symbol, 0)
        for place in reversed(self._places):
            if len(found) >= limit:
                break
            if place.last_trade_id and place.labels & wanted == wanted:
                found = _select(decode_trades(self._read(place).trades), symbol, 0) + found
        return found

    def full(self) -> bool:
        held = len(self.orders) + len(self.trades) + len(self._names) + len(self._aliases)
        return held >= CHUNK_ENTRIES

    def spill(self) -> None:
        """Write all that is held in memory. An auction's worth makes several chunks."""
        orders, trades = list(self.orders.values()), self.trades
        if not (orders or trades or self._names or self._aliases):
            return
        for start in range(0, max(1, len(orders), len(trades)), CHUNK_ENTRIES):
            end = start + CHUNK_ENTRIES
            self._write(orders[start:end], trades[start:end])
        self.orders, self.trades = {}, []

    def sync(self) -> None:
        if self._file is not None:
            os.fsync(self._file.fileno())

    def load(self, length: int, names: Names | None) -> None:
        """Index the file's first `length` bytes, and change nothing. Later writes follow them."""
        if self.path is None or not length:
            return
        for frame in read_frames(self.path, 0, length):
            chunk = decode_chunk(frame.payload)
            self._place(chunk, len(frame.payload))
            for index in range(0, len(chunk.aliases), 2):
                self._index(chunk.aliases[index], -chunk.aliases[index + 1])
            if names is not None:
                for key, order_id in zip(chunk.names, chunk.named_ids, strict=True):
                    names.add(key, order_id)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _write(self, orders: list[OrderRecord], trades: list[Trade]) -> None:
        labels = {trade.symbol for trade in trades}
        for order in orders:
            labels.add(order.symbol)
            labels.add(order.session)
            labels.add(order.status)
        encoded = [encode(order) for order in orders]
        chunk = Chunk(
            [order.id for order in orders],
            self._aliases,
            self._names,
            self._named_ids,
            labels,
            trades[-1].trade_id if trades else 0,
            [len(each) for each in encoded],
            Raw(encode(trades)),
            Raw(encode([Raw(each) for each in encoded])),
        )
        payload = encode(chunk)
        file = self._open()
        file.seek(self.length)
        write_all(file, pack(CHUNK, payload))
        self._place(chunk, len(payload))
        self._aliases, self._names, self._named_ids = [], [], []

    def _place(self, chunk: Chunk, length: int) -> None:
        ids = chunk.order_ids
        start = self.length + HEAD_BYTES
        lowest, highest = (min(ids), max(ids)) if ids else (0, 0)
        labels = label_bits(chunk.labels)
        self._places.append(Place(start, length, lowest, highest, chunk.last_trade_id, labels))
        self.length = start + length
        offset = self.length - sum(chunk.lengths)
        for order_id, size in zip(ids, chunk.lengths, strict=True):
            self._index(order_id, offset << _LENGTH_BITS | size)
            offset += size

    def _index(self, any_id: int, entry: int) -> None:
        page = self._pages.get(any_id >> _PAGE_BITS)
        if page is None:
            page = self._pages[any_id >> _PAGE_BITS] = array("q", bytes(8 << _PAGE_BITS))
        page[any_id & _PAGE_MASK] = entry

    def _is_latest(self, order_id: int, place: Place) -> bool:
        """A bust writes an order again, and leaves an older copy behind."""
        offset = self._entry(order_id) >> _LENGTH_BITS
        return offset < place.offset + place.length and order_id not in self.orders

    def _entry(self, any_id: int) -> int:
        page = self._pages.get(any_id >> _PAGE_BITS)
        return 0 if page is None else page[any_id & _PAGE_MASK]

    def _read(self, place: Place) -> Chunk:
        return decode_chunk(self._bytes(place.offset, place.length))

    def _bytes(self, offset: int, length: int) -> bytes:
        file = self._open()
        file.seek(offset)
        return file.read(length)

    def _open(self) -> io.FileIO:
        if self._file is None:
            if self.path is None:
                with tempfile.TemporaryFile(prefix="openbell-") as temporary:
                    self._file = io.FileIO(os.dup(temporary.fileno()), "r+")
            else:
                self._file = io.FileIO(self.path, "r+" if self.length else "w+")
        return self._file


def _order_id(order: OrderRecord) -> int:
    return order.id


def _select(trades: list[Trade], symbol: str, after: int) -> list[Trade]:
    return [each for each in trades if each.trade_id > after and symbol in ("", each.symbol)]


def matches(order: OrderRecord, symbol: str, session: str, status: str, before: int) -> bool:
    return (
        order.id < before
        and symbol in ("", order.symbol)
        and session in ("", order.session)
        and status in ("", order.status)
    )


def _merge(
    found: list[OrderRecord],
    orders: Iterable[OrderRecord],
    symbol: str,
    session: str,
    status: str,
    before: int,
    limit: int,
) -> None:
    found += [each for each in orders if matches(each, symbol, session, status, before)]
    found.sort(key=_order_id, reverse=True)
    del found[limit:]
