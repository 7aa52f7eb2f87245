"""The venue's record of orders. It decides nothing: it follows requests and engines' events."""

from pathlib import Path
from typing import Final

from exchange.events import (
    AnyMarketEvent,
    AnyOrderEvent,
    BandsChanged,
    Cancelled,
    ChangeRefused,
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
from gateway.orders import CancelRequest, OrderRequest, ReplaceRequest, Ticket
from openbell.model.codes import CANCEL_TOO_LATE, REPLACE_TOO_LATE
from openbell.venue.archive import Archive
from openbell.venue.inputs import BACKGROUND, INTERNAL
from openbell.venue.names import Names, name_key
from openbell.venue.records import SavedBlotter, Trade
from openbell.venue.setup import Sessions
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
        "amended",
        "archive",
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
        self.reports: Sessions | None = None  # None while it is restored
        self.open: dict[int, Ticket] = {}  # oldest first
        self.open_counts: dict[str, int] = {}  # of every session that has sent an order
        self.archive = Archive(folder)
        self.statuses = Statuses()
        self.amended: dict[int, str] = {}  # by trade ID: busted or corrected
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

    def ticket(self, order_id: int) -> Ticket | None:
        ticket = self.open.get(order_id)
        return ticket if ticket is not None or not order_id else self.archive.ticket(order_id)

    def by_any_id(self, any_id: int) -> Ticket | None:
        return self.ticket(self.archive.owner(any_id) or any_id)

    def is_pending(self, order_id: int, cl_ord_id: str) -> bool:
        return cl_ord_id in [each.cl_ord_id for each in self._pending.get(order_id, [])]

    def search(
        self, symbol: str, session: str, status: str, before: int, limit: int
    ) -> list[Ticket]:
        found: list[Ticket] = []
        if status in ("", "open"):
            for ticket in reversed(self.open.values()):
                if len(found) >= limit:
                    break
                if matches(ticket, symbol, session, status, before):
                    found.append(ticket)
        if status != "open":
            self.archive.search(found, symbol, session, status, before, limit)
        return found

    def opened(self, request: OrderRequest, symbol: str, order_id: int, duplicate: bool) -> None:
        """`symbol` is the listing's own string, which a million tickets can share."""
        session, terms = request.session, request.terms
        ticket = Ticket(
            order_id, session, request.cl_ord_id, symbol, request.owner, terms, request.echo,
            order_id, "open", terms.quantity,
        )  # fmt: skip
        self.open[order_id] = ticket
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
        self, request: Change, ticket: Ticket | None, why: str, code: int, now_ns: int
    ) -> None:
        self.rejects += 1
        if self.reports is not None and request.session[0] != INTERNAL:
            self.reports.refuse(request, ticket, why, code, now_ns)

    def record(
        self, symbol: str, events: list[AnyOrderEvent | AnyMarketEvent], now_ns: int
    ) -> list[Routed] | None:
        """Bring tickets up to date, and report each step. Returns the routes that left, if any."""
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
            ticket = self.open.get(event.order_id)
            if ticket is None:
                ticket = self.archive.ticket(event.order_id)
            if ticket is not None:
                self._step(ticket, event)
        return routes

    def note(self, ticket: Ticket, event: AnyOrderEvent) -> None:
        """Add a step to an order's history."""
        if ticket.order_id <= self.statuses.last_order_id:
            self.statuses.mark(ticket)
        if ticket.first is None:
            ticket.first = event
            return
        later = ticket.later
        if len(later) >= HISTORY_MOST - 1:
            later = later[: HISTORY_HEAD - 1] + later[HISTORY_HEAD:]
            ticket.omitted += 1
        ticket.later = later + (event,)  # noqa: RUF005 - unpacking would build a list first

    def new_day(self) -> None:
        """Frees every ClOrdID but those that open orders now go by."""
        self.archive.new_day()
        if self.amended:
            kept = self.archive.trades("", 0, 1)
            oldest = kept[0].trade_id if kept else max(self.amended) + 1
            self.amended = {key: how for key, how in self.amended.items() if key >= oldest}
        self._names = Names()
        for ticket in self.open.values():
            if ticket.feed_id and ticket.feed_id != ticket.order_id:
                self.archive.today.alias(ticket.feed_id, ticket.order_id)
            if ticket.session != BACKGROUND:
                self._name(ticket.session, ticket.cl_ord_id, ticket.order_id)

    def reset(self) -> None:
        self.archive.reset()
        self.amended = {}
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
            self.amended,
            self.last_order_id,
        )

    def restore(self, saved: SavedBlotter) -> None:
        self.archive.restore(saved.shelves, self._names)
        self._pending, self.amended = saved.pending, saved.amended
        self.statuses.restore(saved.statuses, saved.status_serial)
        self.last_order_id = saved.last_order_id
        self.open_counts = dict.fromkeys(saved.sessions, 0)
        for ticket in saved.tickets:
            self.open[ticket.order_id] = ticket
            self.open_counts[ticket.session] += 1
            if ticket.session == BACKGROUND:
                self._background[ticket.cl_ord_id] = ticket.order_id

    def _name(self, session: str, cl_ord_id: str, order_id: int) -> None:
        key = name_key(session, cl_ord_id)
        self._names.add(key, order_id)
        self.archive.today.name(key, order_id)

    def _traded(self, symbol: str, event: Traded, now_ns: int) -> None:
        self.trades += 1
        self.shares += event.quantity
        self.archive.today.trades.append(Trade.of(event, symbol, now_ns))

    def _step(self, ticket: Ticket, event: AnyOrderEvent) -> None:
        self.note(ticket, event)
        orig = ending = ""
        if type(event) is Filled:
            ticket.filled += event.quantity
            ticket.notional += event.quantity * event.price
            ticket.leaves = event.leaves
            self._alias(ticket, event.feed_id)
            ending = "" if event.leaves else "filled"
        elif type(event) is Cancelled:
            orig = self._rename(ticket, event.ref)
            ending = "cancelled"
        elif type(event) is Replaced:
            orig = self._rename(ticket, event.ref)
            ticket.terms, ticket.leaves = event.terms, event.leaves
            self._alias(ticket, event.feed_id)
            ticket.feed_id = event.feed_id or ticket.feed_id
            ending = "" if event.leaves else "filled" if ticket.filled else "cancelled"
        elif type(event) is Replenished:
            self._alias(ticket, event.feed_id)
            ticket.feed_id = event.feed_id or ticket.feed_id
        elif type(event) is Restated:
            ticket.terms, ticket.leaves = event.terms, event.leaves
            ending = "" if event.leaves else "cancelled"
        elif type(event) is Expired:
            ending = "expired"
        elif type(event) is Rejected:
            self.rejects += 1
            ending = "rejected"
        elif type(event) is ChangeRefused:
            request = self._answered(ticket, event.ref)
            if request is not None:
                self.refuse(request, ticket, event.why, event.code, event.time_ns)
            return
        elif type(event) is Noted or type(event) is Routed:
            return
        if ending:
            self._finish(ticket, ending)
        if ticket.session[0] != INTERNAL:
            self.exec_id += 1
            if type(event) is Filled:
                event.exec_id = self.exec_id
            if self.reports is not None:
                self.reports.report(ticket, event, self.exec_id, orig)
        if ending and self._pending:
            for request in self._pending.pop(ticket.order_id, []):
                self.refuse(request, ticket, too_late(ticket), late_code(request), event.time_ns)

    def _alias(self, ticket: Ticket, feed_id: int) -> None:
        if feed_id and feed_id != ticket.feed_id and feed_id != ticket.order_id:
            self.archive.today.alias(feed_id, ticket.order_id)

    def _answered(self, ticket: Ticket, ref: str) -> Change | None:
        """Take the cancel or replace that `ref` names off the waiting list."""
        waiting = self._pending.get(ticket.order_id)
        if waiting is not None:
            for index, request in enumerate(waiting):
                if request.cl_ord_id == ref:
                    del waiting[index]
                    if not waiting:
                        del self._pending[ticket.order_id]
                    return request
        return None

    def _rename(self, ticket: Ticket, ref: str) -> str:
        """The order takes the name of the request that changed it. Returns the name it was sent."""
        request = self._answered(ticket, ref)
        if request is None:
            return ""
        if ticket.session == BACKGROUND:
            self._background[ref] = self._background.pop(ticket.cl_ord_id, ticket.order_id)
        ticket.cl_ord_id = ref
        if type(request) is ReplaceRequest:
            ticket.echo = request.echo
        return request.orig_cl_ord_id

    def _finish(self, ticket: Ticket, status: str) -> None:
        ticket.status, ticket.leaves = status, 0
        order_id = ticket.order_id
        del self.open[order_id]
        self.open_counts[ticket.session] -= 1
        if ticket.session != BACKGROUND:
            self.archive.today.tickets[order_id] = ticket
        elif self._background.get(ticket.cl_ord_id) == order_id:
            del self._background[ticket.cl_ord_id]


def too_late(ticket: Ticket) -> str:
    return f"too late: the order is already {ticket.status}"


def late_code(request: Change) -> int:
    return CANCEL_TOO_LATE if type(request) is CancelRequest else REPLACE_TOO_LATE
