"""The venue's record of orders. It decides nothing: it follows requests and engines' events."""

from pathlib import Path
from typing import Final

from exchange.events import (
    AnyMarketEvent,
    AnyOrderEvent,
    BandsChanged,
    Cancelled,
    CancelRejected,
    Expired,
    Filled,
    MarketEvent,
    Noted,
    Rejected,
    Replaced,
    Replenished,
    Restated,
    Routed,
    StatusChanged,
    Traded,
)
from openbell.model.codes import CANCEL_TOO_LATE, REPLACE_TOO_LATE
from openbell.venue.archive import Archive
from openbell.venue.entries import SavedBlotter, Trade
from openbell.venue.inputs import BACKGROUND, INTERNAL
from openbell.venue.names import Names, name_key
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import SessionsPort
from openbell.venue.requests import CancelRequest, OrderRequest, ReplaceRequest
from openbell.venue.shelf import matches
from openbell.venue.statuses import Statuses

HISTORY_HEAD: Final = 32  # a long history keeps this many first entries, and the latest
HISTORY_MOST: Final = 128

Change = CancelRequest | ReplaceRequest


class Blotter:
    __slots__ = (
        "_background",
        "_names",
        "_pending",
        "archive",
        "corrected",
        "exec_id",
        "last_order_id",
        "open",
        "open_counts",
        "rejects",
        "reports",
        "shares",
        "statuses",
        "trades",
    )

    def __init__(self, folder: Path | None) -> None:
        self.reports: SessionsPort | None = None  # None while it is restored
        self.open: dict[int, OrderRecord] = {}  # oldest first
        self.open_counts: dict[str, int] = {}  # of every session that has sent an order
        self.archive = Archive(folder)
        self.statuses = Statuses()
        self.corrected: dict[int, str] = {}  # by trade ID: busted or corrected
        self.last_order_id = 0
        self.exec_id = 0
        self.rejects = self.trades = self.shares = 0
        self._names = Names()
        self._background: dict[str, int] = {}  # these names last only while their orders do
        self._pending: dict[int, list[Change]] = {}

    def named(self, session: str, cl_ord_id: str) -> int:
        """The ID of the order that this ClOrdID named today, or 0."""
        if session == BACKGROUND:
            return self._background.get(cl_ord_id, 0)
        return self._names.get(name_key(session, cl_ord_id))

    def order(self, order_id: int) -> OrderRecord | None:
        order = self.open.get(order_id)
        return order if order is not None or not order_id else self.archive.order(order_id)

    def by_any_id(self, any_id: int) -> OrderRecord | None:
        return self.order(self.archive.owner(any_id) or any_id)

    def is_pending(self, order_id: int, cl_ord_id: str) -> bool:
        return cl_ord_id in [each.cl_ord_id for each in self._pending.get(order_id, [])]

    def search(
        self, symbol: str, session: str, status: str, before: int, limit: int
    ) -> list[OrderRecord]:
        found: list[OrderRecord] = []
        if status in ("", "open"):
            for order in reversed(self.open.values()):
                if len(found) >= limit:
                    break
                if matches(order, symbol, session, status, before):
                    found.append(order)
        if status != "open":
            self.archive.search(found, symbol, session, status, before, limit)
        return found

    def opened(self, request: OrderRequest, symbol: str, order_id: int, duplicate: bool) -> None:
        """`symbol` is the listing's own string, which a million orders can share."""
        session, terms = request.session, request.terms
        order = OrderRecord(
            order_id, session, request.cl_ord_id, symbol, request.owner, terms, request.echo,
            order_id, "open", terms.quantity,
        )  # fmt: skip
        self.open[order_id] = order
        self.last_order_id = order_id
        self.open_counts[session] = self.open_counts.get(session, 0) + 1
        if session == BACKGROUND:
            if not duplicate:
                self._background[request.cl_ord_id] = order_id
        elif not duplicate:
            self._name(session, request.cl_ord_id, order_id)

    def asked(self, request: Change, order_id: int) -> None:
        if request.session != BACKGROUND:
            self._name(request.session, request.cl_ord_id, order_id)
        waiting = self._pending.get(order_id)
        if waiting is None:
            self._pending[order_id] = [request]
        else:
            waiting.append(request)

    def refuse(
        self, request: Change, order: OrderRecord | None, why: str, code: int, now_ns: int
    ) -> None:
        self.rejects += 1
        if self.reports is not None and request.session[0] != INTERNAL:
            self.reports.refuse(request, order, why, code, now_ns)

    def record(
        self, symbol: str, events: list[AnyOrderEvent | AnyMarketEvent], now_ns: int
    ) -> list[Routed] | None:
        """Bring orders up to date, and report each step. Returns the routes that left, if any."""
        routes: list[Routed] | None = None
        for event in events:
            if isinstance(event, MarketEvent):
                if type(event) is Traded:
                    self._traded(symbol, event, now_ns)
                elif type(event) is StatusChanged or type(event) is BandsChanged:
                    self.statuses.add(symbol, event, now_ns, self.last_order_id)
                continue
            if type(event) is Routed:
                routes = [event] if routes is None else [*routes, event]
            order = self.open.get(event.order_id)
            if order is None:
                order = self.archive.order(event.order_id)
            if order is not None:
                self._step(order, event)
        return routes

    def note(self, order: OrderRecord, event: AnyOrderEvent) -> None:
        """Add a step to an order's history."""
        if order.id <= self.statuses.last_order_id:
            self.statuses.mark(order)
        if order.first is None:
            order.first = event
            return
        later = order.later
        if len(later) >= HISTORY_MOST - 1:
            later = later[: HISTORY_HEAD - 1] + later[HISTORY_HEAD:]
            order.omitted += 1
        order.later = later + (event,)  # noqa: RUF005 - unpacking would build a list first

    def new_day(self) -> None:
        """Frees every ClOrdID but those that open orders now go by."""
        self.archive.new_day()
        if self.corrected:
            kept = self.archive.trades("", 0, 1)
            oldest = kept[0].trade_id if kept else max(self.corrected) + 1
            self.corrected = {key: how for key, how in self.corrected.items() if key >= oldest}
        self._names = Names()
        for order in self.open.values():
            if order.reported_feed_id and order.reported_feed_id != order.id:
                self.archive.today.alias(order.reported_feed_id, order.id)
            if order.session != BACKGROUND:
                self._name(order.session, order.cl_ord_id, order.id)

    def reset(self) -> None:
        self.archive.reset()
        self.corrected = {}
        self.open, self.open_counts, self._pending, self._background = {}, {}, {}, {}
        self.statuses = Statuses()
        self._names = Names()

    def snapshot(self, fsync: bool) -> SavedBlotter:
        shelves = self.archive.snapshot(fsync)
        return SavedBlotter(
            list(self.open.values()),
            self._pending,
            shelves,
            list(self.open_counts),
            self.statuses.by_symbol,
            self.statuses.serial,
            self.corrected,
            self.last_order_id,
        )

    def restore(self, saved: SavedBlotter) -> None:
        self.archive.restore(saved.shelves, self._names)
        self._pending, self.corrected = saved.pending, saved.amended
        self.statuses.restore(saved.statuses, saved.status_serial)
        self.last_order_id = saved.last_order_id
        self.open_counts = dict.fromkeys(saved.sessions, 0)
        for order in saved.tickets:
            self.open[order.id] = order
            self.open_counts[order.session] += 1
            if order.session == BACKGROUND:
                self._background[order.cl_ord_id] = order.id

    def _name(self, session: str, cl_ord_id: str, order_id: int) -> None:
        key = name_key(session, cl_ord_id)
        self._names.add(key, order_id)
        self.archive.today.name(key, order_id)

    def _traded(self, symbol: str, event: Traded, now_ns: int) -> None:
        self.trades += 1
        self.shares += event.quantity
        self.archive.today.trades.append(Trade.of(event, symbol, now_ns))

    def _step(self, order: OrderRecord, event: AnyOrderEvent) -> None:
        self.note(order, event)
        orig = ending = ""
        if type(event) is Filled:
            order.cum_qty += event.quantity
            order.notional += event.quantity * event.price
            order.leaves_qty = event.leaves
            self._alias(order, event.feed_id)
            ending = "" if event.leaves else "filled"
        elif type(event) is Cancelled:
            orig = self._rename(order, event.ref)
            ending = "cancelled"
        elif type(event) is Replaced:
            orig = self._rename(order, event.ref)
            order.reported_terms, order.leaves_qty = event.terms, event.leaves
            self._alias(order, event.feed_id)
            order.reported_feed_id = event.feed_id or order.reported_feed_id
            ending = "" if event.leaves else "filled" if order.cum_qty else "cancelled"
        elif type(event) is Replenished:
            self._alias(order, event.feed_id)
            order.reported_feed_id = event.feed_id or order.reported_feed_id
        elif type(event) is Restated:
            order.reported_terms, order.leaves_qty = event.terms, event.leaves
            ending = "" if event.leaves else "cancelled"
        elif type(event) is Expired:
            ending = "expired"
        elif type(event) is Rejected:
            self.rejects += 1
            ending = "rejected"
        elif type(event) is CancelRejected:
            request = self._answered(order, event.ref)
            if request is not None:
                self.refuse(request, order, event.why, event.code, event.time_ns)
            return
        elif type(event) is Noted or type(event) is Routed:
            return
        if ending:
            self._finish(order, ending)
        if order.session[0] != INTERNAL:
            self.exec_id += 1
            if type(event) is Filled:
                event.exec_id = self.exec_id
            if self.reports is not None:
                self.reports.report(order, event, self.exec_id, orig)
        if ending and self._pending:
            for request in self._pending.pop(order.id, []):
                self.refuse(request, order, too_late(order), late_code(request), event.time_ns)

    def _alias(self, order: OrderRecord, feed_id: int) -> None:
        if feed_id and feed_id != order.reported_feed_id and feed_id != order.id:
            self.archive.today.alias(feed_id, order.id)

    def _answered(self, order: OrderRecord, ref: str) -> Change | None:
        """Take the cancel or replace that `ref` names off the waiting list."""
        waiting = self._pending.get(order.id)
        if waiting is not None:
            for index, request in enumerate(waiting):
                if request.cl_ord_id == ref:
                    del waiting[index]
                    if not waiting:
                        del self._pending[order.id]
                    return request
        return None

    def _rename(self, order: OrderRecord, ref: str) -> str:
        """The order takes the name of the request that changed it. Returns the name it was sent."""
        request = self._answered(order, ref)
        if request is None:
            return ""
        if order.session == BACKGROUND:
            self._background[ref] = self._background.pop(order.cl_ord_id, order.id)
        order.cl_ord_id = ref
        if type(request) is ReplaceRequest:
            order.echo = request.echo
        return request.orig_cl_ord_id

    def _finish(self, order: OrderRecord, status: str) -> None:
        order.status, order.leaves_qty = status, 0
        order_id = order.id
        del self.open[order_id]
        self.open_counts[order.session] -= 1
        if order.session != BACKGROUND:
            self.archive.today.orders[order_id] = order
        elif self._background.get(order.cl_ord_id) == order_id:
            del self._background[order.cl_ord_id]


def too_late(order: OrderRecord) -> str:
    return f"too late: the order is already {order.status}"


def late_code(request: Change) -> int:
    return CANCEL_TOO_LATE if type(request) is CancelRequest else REPLACE_TOO_LATE
