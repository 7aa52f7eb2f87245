"""The venue's record of orders. It decides nothing: it follows requests and engines' events."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from exchange import events as e
from exchange.events import (
    Event,
    OrderEvent,
)
from openbell.model.codes import CANCEL_TOO_LATE, REPLACE_TOO_LATE
from openbell.model.reasons import Reason, reason
from openbell.venue.cl_ord_ids import ClOrdIds, key_of
from openbell.venue.inputs import BACKGROUND, INTERNAL
from openbell.venue.order_record import OrderRecord, Step, book_key
from openbell.venue.ports import ReportsPort, StorePort
from openbell.venue.requests import Change, ReplaceRequest
from openbell.venue.statuses import Status, Statuses
from openbell.venue.trades import trade_of

HISTORY_HEAD: Final = 32  # a long history keeps this many first steps, and the latest
HISTORY_MOST: Final = 128
_TOO_LATE: Final = reason("venue.too_late", "", "too late: the order is already {0}")


@dataclass
class BlotterState:
    orders: list[OrderRecord]  # the open ones
    pending: dict[int, list[Change]]
    sessions: list[str]
    statuses: dict[str, list[Status]]
    status_serial: int
    corrected: dict[int, str]
    last_order_id: int


class _Count:
    def __init__(self) -> None:
        self.open = 0


class Blotter:
    def __init__(self, store: StorePort) -> None:
        self.store = store
        self.reports: ReportsPort | None = None  # None while it is restored
        self.open: dict[int, OrderRecord] = {}  # oldest first
        self.statuses = Statuses()
        self.status_listeners: list[Callable[[str], None]] = []  # told the symbol
        self.corrected: dict[int, str] = {}  # by trade ID: busted or corrected
        self.last_order_id = 0
        self.exec_id = 0
        self.rejects = self.trades = self.shares = 0
        self.last_refusal: tuple[Change, Reason] | None = None  # of a request with no session
        self._counts: dict[str, _Count] = {}  # of every session that has sent an order
        self._cl_ord_ids = ClOrdIds()
        self._background: dict[str, int] = {}  # these ClOrdIDs last only while their orders do
        self._pending: dict[int, list[Change]] = {}
        self._batch = self._events_in_batch = 0
        self._key_session = self._key_cl_ord_id = ""
        self._last_key = key_of("", "")
        self._latest: OrderRecord | None = None  # the open order that was last added or asked for

    def sessions(self) -> list[str]:
        """Those that have sent an order."""
        return list(self._counts)

    def open_count(self, session: str) -> int:
        count = self._counts.get(session)
        return 0 if count is None else count.open

    def named(self, session: str, cl_ord_id: str) -> int:
        """The ID of the order that this ClOrdID named today, or 0."""
        if session == BACKGROUND:
            return self._background.get(cl_ord_id, 0)
        return self._cl_ord_ids.get(self._key(session, cl_ord_id))

    def named_by(self, session: str, cl_ord_id: str, mpid: str) -> int:
        """As `named`, but an open order of this MPID comes before a later one of another."""
        order_id = self.named(session, cl_ord_id)
        if not order_id or not mpid:
            return order_id
        latest = self.open.get(order_id)
        if latest is not None and latest.owner.mpid == mpid:
            return order_id
        earlier = self.named(_of_mpid(session, mpid), cl_ord_id)
        return earlier if earlier in self.open else order_id

    def order(self, order_id: int) -> OrderRecord | None:
        order = self._latest
        if order is None or order.id != order_id:
            order = self._latest = self.open.get(order_id)
        return order if order is not None or not order_id else self.store.order(order_id)

    def target_of(self, request: Change) -> OrderRecord | None:
        return self.order(self.named_by(request.session, request.orig_cl_ord_id, request.mpid))

    def by_any_id(self, any_id: int) -> OrderRecord | None:
        return self.order(self.store.order_id_of(any_id) or any_id)

    def goes_by(self, order: OrderRecord, cl_ord_id: str) -> bool:
        """Whether this is its latest ClOrdID, or that of a cancel or replace that is pending."""
        if cl_ord_id == order.cl_ord_id:
            return True
        return cl_ord_id in [each.cl_ord_id for each in self._pending.get(order.id, [])]

    def begin_batch(self, position: int) -> None:
        """The events from here on go to the journal at this position."""
        self._batch, self._events_in_batch = position, 0

    def add(self, order: OrderRecord, order_id: int, duplicate: bool, now_ns: int) -> None:
        order.id = order.reported_feed_id = self.last_order_id = order_id
        order.entered_ns = now_ns
        session = order.session
        self.open[order_id] = self._latest = order
        count = self._counts.get(session)
        if count is None:
            count = self._counts[session] = _Count()
        count.open += 1
        if duplicate:
            return
        if session == BACKGROUND:
            self._background[order.cl_ord_id] = order_id
        else:
            if order.reuse_id:
                self._keep_name(session, order.cl_ord_id, order.owner.mpid)
            self._name(session, order.cl_ord_id, order_id)

    def add_pending(self, request: Change, order_id: int) -> None:
        if request.mpid:
            self._keep_name(request.session, request.cl_ord_id, request.mpid)
        if request.session != BACKGROUND:
            self._name(request.session, request.cl_ord_id, order_id)
        waiting = self._pending.get(order_id)
        if waiting is None:
            self._pending[order_id] = [request]
        else:
            waiting.append(request)

    def reject(
        self, request: Change, order: OrderRecord | None, cause: Reason, now_ns: int
    ) -> None:
        self.rejects += 1
        if request.session.startswith(INTERNAL):
            self.last_refusal = (request, cause)
        elif self.reports is not None:
            self.reports.refuse(request, order, cause, now_ns)

    def record(self, symbol: str, events: list[Event], now_ns: int, venue: str = "") -> None:
        """Bring the orders up to date, and report each step."""
        for event in events:
            if isinstance(event, OrderEvent):
                order = self.order(event.order_id)
                if order is not None:
                    self._follow(order, event)
            elif isinstance(event, e.Traded):
                self.trades += 1
                self.shares += event.quantity
                self.store.add_trade(trade_of(event, symbol, now_ns, venue))
            elif isinstance(event, (e.StatusChanged, e.BandsChanged)):
                self.statuses.add(book_key(symbol, venue), event, now_ns, self.last_order_id)
                for listener in self.status_listeners:
                    listener(symbol)
            self._events_in_batch += 1

    def add_step(self, order: OrderRecord, step: Step) -> None:
        if order.id <= self.statuses.last_order_id:
            self.statuses.mark(order)
        if len(order.kept_steps) >= HISTORY_MOST:
            del order.kept_steps[HISTORY_HEAD]
            order.omitted += 1
        order.kept_steps.append(step)

    def new_day(self) -> None:
        """Frees every ClOrdID but those that open orders now go by."""
        self.store.new_day()
        if self.corrected:
            kept = self.store.trades("", 0, 1)
            oldest = kept[0].trade_id if kept else max(self.corrected) + 1
            self.corrected = {key: how for key, how in self.corrected.items() if key >= oldest}
        self._cl_ord_ids = ClOrdIds()
        for order in self.open.values():
            if order.reported_feed_id != order.id:
                self.store.add_feed_id(order.reported_feed_id, order.id)
            if order.session != BACKGROUND:
                self._keep_name(order.session, order.cl_ord_id, order.owner.mpid)
                self._name(order.session, order.cl_ord_id, order.id)

    def reset(self) -> None:
        self.store.reset([order for order in self.open.values() if order.session != BACKGROUND])
        self.corrected, self._latest = {}, None
        self.open, self._counts, self._pending, self._background = {}, {}, {}, {}
        self.statuses = Statuses()
        self._cl_ord_ids = ClOrdIds()

    def snapshot(self) -> BlotterState:
        return BlotterState(
            list(self.open.values()), self._pending, self.sessions(),
            self.statuses.by_symbol, self.statuses.serial, self.corrected, self.last_order_id,
        )  # fmt: skip

    def restore(self, state: BlotterState) -> None:
        """The order store comes first, since it has today's ClOrdIDs."""
        for key, order_id in self.store.cl_ord_ids():
            self._cl_ord_ids.add(key, order_id)
        self._pending, self.corrected = state.pending, state.corrected
        self.statuses.restore(state.statuses, state.status_serial)
        self.last_order_id = state.last_order_id
        self._counts = {session: _Count() for session in state.sessions}
        for order in state.orders:
            self.open[order.id] = order
            self._counts[order.session].open += 1
            if order.session == BACKGROUND:
                self._background[order.cl_ord_id] = order.id

    def _name(self, session: str, cl_ord_id: str, order_id: int) -> None:
        key = self._key(session, cl_ord_id)
        self._cl_ord_ids.add(key, order_id)
        self.store.add_cl_ord_id(key, order_id)

    def _keep_name(self, session: str, cl_ord_id: str, mpid: str) -> None:
        """This MPID is about to take a ClOrdID. Another's open order may go on using it."""
        holder = self.open.get(self.named(session, cl_ord_id))
        if holder is not None and holder.owner.mpid != mpid:
            self._name(_of_mpid(session, holder.owner.mpid), cl_ord_id, holder.id)

    def _key(self, session: str, cl_ord_id: str) -> str:
        """A name is mostly added just after it has been looked for, so the last key is kept."""
        if cl_ord_id is not self._key_cl_ord_id or session is not self._key_session:
            self._key_session, self._key_cl_ord_id = session, cl_ord_id
            self._last_key = key_of(session, cl_ord_id)
        return self._last_key

    def _follow(self, order: OrderRecord, event: OrderEvent) -> None:
        step = Step(event, self._batch, self._events_in_batch, 0)
        self.add_step(order, step)
        orig = ending = ""
        if isinstance(event, e.Filled):
            order.cum_qty += event.quantity
            order.notional += event.quantity * event.price
            order.leaves_qty = event.leaves
            self._note_feed_id(order, event.feed_id)
            ending = "" if event.leaves else "filled"
        elif isinstance(event, e.Cancelled):
            orig = self._rename(order, event.cl_ord_id)
            ending = "cancelled"
        elif isinstance(event, e.Replaced):
            orig = self._rename(order, event.cl_ord_id)
            order.reported_terms, order.leaves_qty = event.terms, event.leaves
            self._note_feed_id(order, event.feed_id)
            order.reported_feed_id = event.feed_id or order.reported_feed_id
            ending = "" if event.leaves else "filled" if order.cum_qty else "cancelled"
        elif isinstance(event, e.Replenished):
            self._note_feed_id(order, event.feed_id)
            order.reported_feed_id = event.feed_id or order.reported_feed_id
        elif isinstance(event, e.Restated):
            order.reported_terms, order.leaves_qty = event.terms, event.leaves
            ending = "" if event.leaves else "cancelled"
        elif isinstance(event, e.Expired):
            ending = "expired"
        elif isinstance(event, e.Rejected):
            self.rejects += 1
            ending = "rejected"
        elif isinstance(event, e.CancelRejected):
            request = self._take_pending(order, event.cl_ord_id)
            if request is not None:
                self.reject(request, order, event.reason, event.time_ns)
            return
        elif isinstance(event, (e.Noted, e.Routed)):
            return
        if ending:
            self._finish(order, ending)
        if not order.session.startswith(INTERNAL):
            step.exec_id = self.exec_id = self.exec_id + 1
            if self.reports is not None:
                self.reports.report(order, event, self.exec_id, orig)
        if ending and self._pending:
            for late in self._pending.pop(order.id, []):
                self.reject(late, order, too_late(order, late_code(late)), event.time_ns)

    def _note_feed_id(self, order: OrderRecord, feed_id: int) -> None:
        if feed_id and feed_id != order.reported_feed_id and feed_id != order.id:
            self.store.add_feed_id(feed_id, order.id)

    def _take_pending(self, order: OrderRecord, cl_ord_id: str) -> Change | None:
        waiting = self._pending.get(order.id)
        if waiting is not None:
            for index, request in enumerate(waiting):
                if request.cl_ord_id == cl_ord_id:
                    if len(waiting) == 1:
                        del self._pending[order.id]
                    else:
                        del waiting[index]
                    return request
        return None

    def _rename(self, order: OrderRecord, cl_ord_id: str) -> str:
        """The order takes the ClOrdID of the request that changed it. Returns its OrigClOrdID."""
        request = self._take_pending(order, cl_ord_id)
        if request is None:
            return ""
        if order.session == BACKGROUND:
            self._background[cl_ord_id] = self._background.pop(order.cl_ord_id, order.id)
        order.first_cl_ord_id = order.first_cl_ord_id or order.cl_ord_id
        order.cl_ord_id = cl_ord_id
        if isinstance(request, ReplaceRequest):
            order.echo = request.echo
        return request.orig_cl_ord_id

    def _finish(self, order: OrderRecord, status: str) -> None:
        order.status, order.leaves_qty = status, 0
        del self.open[order.id]
        self._latest = None
        self._counts[order.session].open -= 1
        if order.session != BACKGROUND:
            self.store.add_order(order)
        elif self._background.get(order.cl_ord_id) == order.id:
            del self._background[order.cl_ord_id]


def _of_mpid(session: str, mpid: str) -> str:
    """No session has this name, since a CompID has no space."""
    return f"{session} {mpid}"


def too_late(order: OrderRecord, code: int = 0) -> Reason:
    return _TOO_LATE.given(order.status, code=code)


def late_code(request: Change) -> int:
    return REPLACE_TOO_LATE if isinstance(request, ReplaceRequest) else CANCEL_TOO_LATE
