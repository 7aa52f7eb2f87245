"""Takes each report to the order's session and its drop copies, in each one's dialect."""

from exchange.events import Filled, OrderEvent, Rejected, Replenished
from gateway.dialects.pillar.reports import PillarWriter
from gateway.session.rejects import CANCEL, ORDER, REPLACE
from gateway.session.saving import Reject
from gateway.session.session import Session
from openbell.model import codes
from openbell.model.reasons import Reason
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.ports import ReportsPort, VenuePort
from openbell.venue.requests import Change, ReplaceRequest


class Reporter(ReportsPort):
    def __init__(self, venue: VenuePort, sessions: dict[str, Session]) -> None:
        self._venue = venue
        self._sessions = sessions
        self._drop_copies = [s for s in sessions.values() if s.is_drop_copy]
        # Pillar 9: these also get pending reports and Order Cancel Rejects.
        self._full_copies: list[tuple[Session, PillarWriter]] = []
        for copy in self._drop_copies:
            writer = copy.dialect.writer
            if isinstance(writer, PillarWriter) and not copy.settings.drop_copy_fills_only:
                self._full_copies.append((copy, writer))
        # A cancel or replace that is still owed its pending report, and its order as it was.
        self._pending: tuple[Change, OrderRecord] | None = None

    def report(self, order: OrderRecord, event: OrderEvent, exec_id: int, orig: str) -> None:
        session = self._sessions.get(order.session)
        if session is None:
            return
        if self._pending is not None and order.id == self._pending[1].id:
            self._send_pending(session, f"{exec_id}P", event.time_ns)
        if isinstance(event, Rejected):
            _keep_reject(session, ORDER, order.cl_ord_id, order, event.reason, event.time_ns)
            first = None
            if event.reason.code == codes.DUPLICATE:
                first = self._venue.named_order(order.session, order.cl_ord_id, order.owner.mpid)
            if first is not None and first.status != "rejected":
                for to in [session, *[c for c in self._drop_copies if _gets(c, order, event)]]:
                    to.dialect.writer.duplicate(to, order, event, exec_id, first)
                return
        # Only a Pillar Logon asks for replenishments. A drop copy may ask for itself.
        wanted = session.reports_replenishments or not isinstance(event, Replenished)
        if wanted:
            session.dialect.writer.execution(session, order, event, exec_id, orig)
        for copy in self._drop_copies:
            if (wanted or copy.reports_replenishments) and _gets(copy, order, event):
                copy.dialect.writer.execution(copy, order, event, exec_id, orig)

    def refuse(
        self,
        request: Change,
        order: OrderRecord | None,
        reason: Reason,
        time_ns: int,
    ) -> None:
        if self._pending is not None and self._pending[0].cl_ord_id == request.cl_ord_id:
            self._pending = None
        session = self._sessions.get(request.session)
        if session is None:
            return
        kind = REPLACE if isinstance(request, ReplaceRequest) else CANCEL
        _keep_reject(session, kind, request.cl_ord_id, order, reason, time_ns)
        session.dialect.writer.cancel_reject(session, request, order, reason, time_ns)
        mpid = request.mpid or session.owner.mpid
        for copy, writer in self._full_copies:
            if _follows(copy, request.session, mpid):
                writer.cancel_reject_for(copy, mpid, request, order, reason, time_ns)

    def bust_or_correct(self, order: OrderRecord, correction: BustOrCorrection) -> None:
        if order.session in self._sessions:
            copies = [copy for copy in self._drop_copies if _follows_order(copy, order)]
            for session in [self._sessions[order.session], *copies]:
                session.dialect.writer.bust_or_correction(session, order, correction)

    def submit_change(self, session: Session, request: Change) -> None:
        """Submits a cancel or replace. Pillar first reports it as pending, unless it is rejected.

        That report goes just before the order's next one, or alone if the request causes none yet.
        """
        order = None
        if isinstance(session.dialect.writer, PillarWriter):
            order = self._venue.named_order(request.session, request.orig_cl_ord_id, request.mpid)
        if order is None:
            self._venue.submit(request)
            return
        self._pending = (request, order.as_reported())
        steps = order.steps
        try:
            self._venue.submit(request)
            self._send_pending(session, f"{order.id}P{steps}", self._venue.now_ns())
        finally:
            self._pending = None

    def _send_pending(self, session: Session, exec_id: str, time_ns: int) -> None:
        writer = session.dialect.writer
        if self._pending is not None and isinstance(writer, PillarWriter):
            (request, before), self._pending = self._pending, None
            writer.pending(session, before, request, exec_id, time_ns)
            for copy, copy_writer in self._full_copies:
                if _follows_order(copy, before):
                    copy_writer.pending(copy, before, request, exec_id, time_ns)


def _keep_reject(
    session: Session, kind: str, name: str, order: OrderRecord | None, why: Reason, time_ns: int
) -> None:
    session.wall.sample()
    reject = Reject(kind, session.wall.now_ns, why.wording)
    reject.venue_ns, reject.paragraph, reject.cl_ord_id = time_ns, why.paragraph, name
    if order is not None:
        reject.order_id = order.id
        reject.steps = order.steps if order.status == "open" else 0
    session.add_reject(reject)


def _gets(copy: Session, order: OrderRecord, event: OrderEvent) -> bool:
    if copy.settings.drop_copy_fills_only and not isinstance(event, Filled):
        return False
    return _follows_order(copy, order)


def _follows_order(copy: Session, order: OrderRecord) -> bool:
    return _follows(copy, order.session, order.owner.mpid)


def _follows(copy: Session, comp_id: str, mpid: str) -> bool:
    names = copy.settings.drop_copy_of
    return "*" in names or comp_id in names or mpid in names
