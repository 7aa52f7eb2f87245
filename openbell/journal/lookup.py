"""Finds an order of any run or day in a data folder, by its index files. Nothing is changed."""

from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from openbell.journal.day_index import DayIndex, cl_ord_ids_on, decode_page
from openbell.journal.format import Page
from openbell.journal.frames import Torn, read_frames
from openbell.journal.order_store import INDEX_FILES, OrderStore
from openbell.journal.reader import Reader
from openbell.journal.segments import last_snapshot, require_segments
from openbell.venue.blotter import Blotter
from openbell.venue.cl_ord_ids import key_of
from openbell.venue.order_record import OrderRecord


def find_orders(folder: Path, name: str) -> list[OrderRecord]:
    """Each order that has or had this OrderID, feed ID or ClOrdID, oldest first.

    The index reaches as far as the last snapshot, and the batches after it are read as a restart
    reads them. The background participants' finished orders are not indexed.
    """
    from openbell.journal.recovery import Recovery  # `indexed_orders` need not wait for it.

    segments = require_segments(folder)
    # Version 1's order files are converted, and that must not write into the folder.
    indexed = segments[-1].header.version > 1
    with closing(OrderStore(folder if indexed else None, keeps_all=True)) as store:
        number = int(name) if name.isascii() and name.isdigit() and len(name) < 20 else 0
        blotter, search = Blotter(store), _Search(name, number)
        Recovery(segments, last_snapshot(segments[-1].path).start, blotter, store)
        days = sorted(store.ended + store.days, key=lambda day: day.number)
        for path in sorted(folder.glob(INDEX_FILES)) if indexed else []:
            if int(path.stem.partition("-")[2]) < days[0].number:
                search.read(DayIndex(0, path, Reader(folder)), _pages_of(path))
        for day in days:
            search.read(day, map(day.page, day.places))
        search.offer(blotter.open.values())
    return [search.found[order_id] for order_id in sorted(search.found)]


def indexed_orders(folder: Path, name: str, number: int) -> tuple[list[OrderRecord], set[int]]:
    """From the index files alone: the orders with this ClOrdID, or with `number` as an ID.

    The set has their OrderIDs, and also those of orders that the index names but does not have.
    """
    search = _Search(name, number)
    for path in sorted(folder.glob(INDEX_FILES)):
        with suppress(FileNotFoundError):  # A venue with keep_segments may have removed it.
            search.read(DayIndex(0, path, Reader(folder)), _pages_of(path))
    return list(search.found.values()), (search.wanted | set(search.found)) - {0}


class _Search:
    """Give it the days in order: an order gets its names before it is stored."""

    def __init__(self, name: str, number: int) -> None:
        self.found: dict[int, OrderRecord] = {}
        self._name = name
        self._number = number
        self.wanted = {self._number}  # OrderIDs

    def read(self, day: DayIndex, pages: Iterable[Page]) -> None:
        needle = self._name.encode(errors="replace")
        for page in pages:
            named = cl_ord_ids_on(page) if b"\x01%b\x01" % needle in bytes(page.cl_ord_ids) else ()
            self._note(named, page.feed_ids)
            if not self.wanted.isdisjoint(page.order_ids) or self._may_hold(page, needle):
                self.offer(day.orders_on(page))
        self._note(zip(day.keys, day.named_ids, strict=True), day.feed_ids)
        self.offer(day.orders.values())

    def offer(self, orders: Iterable[OrderRecord]) -> None:
        for order in orders:
            if order.id in self.wanted or order.cl_ord_id == self._name:
                self.found[order.id] = order

    def _may_hold(self, page: Page, needle: bytes) -> bool:
        """An order that was rejected as a duplicate is not among those that its ClOrdID named."""
        return "rejected" in page.labels and needle in bytes(page.orders)

    def _note(self, named: Iterable[tuple[str, int]], feed_ids: list[int]) -> None:
        ending = key_of("", self._name)[2:]
        self.wanted.update(order_id for key, order_id in named if key.endswith(ending))
        if self._number in feed_ids:
            pairs = zip(feed_ids[::2], feed_ids[1::2], strict=True)
            self.wanted.update(order_id for feed_id, order_id in pairs if feed_id == self._number)


def _pages_of(path: Path) -> Iterator[Page]:
    with suppress(Torn):  # a venue may be writing it
        for frame in read_frames(path):
            yield decode_page(frame.payload)
