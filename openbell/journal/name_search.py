"""Finds the orders of a running venue by any ClOrdID that they had, whole or in part."""

from collections.abc import Callable, Iterable, Iterator
from typing import Final

from msgspec import msgpack

from gateway.session.session import Session
from openbell.journal.day_index import DayIndex, Place, cl_ord_ids_on
from openbell.journal.order_store import OrderStore
from openbell.venue.blotter import Blotter
from openbell.venue.order_record import OrderRecord

_OPEN_AT_ONCE: Final = 1000
_EXACT, _OTHER_CASE, _PART = range(3)


class NameSearch:
    """Run through `steps`, and then read `whole` and `partial`. The venue may work between steps.

    It reaches as far as the store does: the open orders, today's, and the last day's that had any.
    """

    def __init__(
        self, blotter: Blotter, store: OrderStore, text: str,
        wanted: Callable[[OrderRecord], bool], limit: int,
    ) -> None:  # fmt: skip
        self._blotter, self._store, self._wanted, self._limit = blotter, store, wanted, limit
        self._text, self._lower = text, text.lower()
        self._found: list[dict[int, OrderRecord]] = [{}, {}, {}]  # by rank, and then by OrderID
        self._floors = [0, 0, 0]  # once a rank is full, the lowest OrderID in it

    def whole(self) -> list[OrderRecord]:
        """Those in the same case first, and then newest first."""
        return self._ranked(_EXACT) + self._ranked(_OTHER_CASE)

    def partial(self) -> list[OrderRecord]:
        return self._ranked(_PART)

    def steps(self, sessions: list[Session]) -> Iterator[None]:
        """Only its session keeps the ClOrdID of a cancel or replace that the venue refused."""
        for session in sessions:
            if session.rejects is not None:
                yield
                for reject in session.rejects.of_requests:
                    self._offer(reject.cl_ord_id, reject.order_id, None)
        days, still_open = self._store.days[::-1], list(self._blotter.open.values())
        pages = [(day, place) for day in days for place in reversed(day.places)]
        for day in days:
            self._offer_names(zip(day.keys, day.named_ids, strict=True))
            self._offer_orders(day.orders.values())
        for day, place in pages:
            yield
            if day in self._store.days:  # A reset or a new day closes its file.
                self._read(day, place)
        for end in range(len(still_open), 0, -_OPEN_AT_ONCE):
            yield
            self._offer_orders(still_open[max(0, end - _OPEN_AT_ONCE) : end])

    def _read(self, day: DayIndex, place: Place) -> None:
        page, needle = day.page(place), self._lower.encode(errors="replace")
        if needle in bytes(page.cl_ord_ids).lower():
            self._offer_names(cl_ord_ids_on(page))
        # A day's names lack those of duplicates, and those that an order had on earlier days.
        rows = bytes(page.orders).lower()
        is_label = self._lower in [label.lower() for label in page.labels]
        has_whole = not is_label and msgpack.encode(needle.decode()).lower() in rows
        has_room = place.highest_id > self._floors[_PART]
        if has_whole or ("rejected" in page.labels and has_room and needle in rows):
            self._offer_orders(day.latest_orders_at(place))

    def _offer_names(self, named: Iterable[tuple[str, int]]) -> None:
        for key, order_id in named:
            self._offer(key.rsplit("\x01", 2)[1], order_id, None)

    def _offer_orders(self, orders: Iterable[OrderRecord]) -> None:
        for order in orders:
            self._offer(order.cl_ord_id, order.id, order)
            self._offer(order.first_cl_ord_id, order.id, order)

    def _offer(self, name: str, order_id: int, order: OrderRecord | None) -> None:
        lower = name.lower()
        if self._lower not in lower:
            return
        is_whole = lower.strip() == self._lower.strip()  # A search field drops outer spaces.
        rank = _EXACT if name == self._text else _OTHER_CASE if is_whole else _PART
        found = self._found[rank]
        if order_id <= self._floors[rank] or order_id in found:
            return
        order = order or self._blotter.order(order_id)
        if order is not None and self._wanted(order):
            found[order_id] = order
            if len(found) > self._limit:
                self._floors[rank] = min(found)
                del found[self._floors[rank]]

    def _ranked(self, rank: int) -> list[OrderRecord]:
        return sorted(self._found[rank].values(), key=lambda order: -order.id)
