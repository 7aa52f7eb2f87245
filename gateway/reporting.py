"""Takes each report to the order's session and its drop copies, in each one's dialect."""

from msgspec.structs import replace

from exchange.events import AnyOrderEvent
from gateway.dialects.dialect import Amendment
from gateway.orders import CancelRequest, Desk, ReplaceRequest, Ticket
from gateway.session.session import Session


class Reporter:
    def __init__(self, desk: Desk, sessions: dict[str, Session]) -> None:
        self._desk = desk
        self._sessions = sessions
        self._drop_copies = [s for s in sessions.values() if s.settings.drop_copy_of]
        # The cancel or replace in hand, if it is owed a pending report, and its order before it.
        self._pending: tuple[CancelRequest | ReplaceRequest, Ticket] | None = None

    def report(self, ticket: Ticket, event: AnyOrderEvent, exec_id: int, orig: str) -> None:
        session = self._sessions.get(ticket.session)
        if session is None:
            return
        if self._pending is not None and ticket.order_id == self._pending[1].order_id:
            self._send_pending(session, f"{exec_id}P", event.time_ns)
        session.dialect.writer.execution(session, ticket, event, exec_id, orig)
        for copy in self._drop_copies:
            if _follows(copy, ticket):
                copy.dialect.writer.execution(copy, ticket, event, exec_id, orig)

    def refuse(
        self,
        request: CancelRequest | ReplaceRequest,
        ticket: Ticket | None,
        why: str,
        code: int,
        time_ns: int,
    ) -> None:
        if self._pending is not None and self._pending[0].cl_ord_id == request.cl_ord_id:
            self._pending = None
        session = self._sessions.get(request.session)
        if session is not None:
            session.dialect.writer.cancel_reject(session, request, ticket, why, code, time_ns)

    def amend(self, ticket: Ticket, amendment: Amendment) -> None:
        if ticket.session in self._sessions:
            copies = [copy for copy in self._drop_copies if _follows(copy, ticket)]
            for session in [self._sessions[ticket.session], *copies]:
                session.dialect.writer.amendment(session, ticket, amendment)

    def submit_with_pending(
        self, session: Session, request: CancelRequest | ReplaceRequest
    ) -> None:
        """The pending report goes before the order's next report, or alone if there is none yet."""
        ticket = self._desk.ticket(request.session, request.orig_cl_ord_id)
        if ticket is None:
            self._desk.submit(request)
            return
        self._pending = (request, replace(ticket))
        steps = ticket.steps
        try:
            self._desk.submit(request)
            self._send_pending(session, f"{ticket.order_id}P{steps}", self._desk.now_ns())
        finally:
            self._pending = None

    def _send_pending(self, session: Session, exec_id: str, time_ns: int) -> None:
        write = session.dialect.write_pending
        if self._pending is not None and write is not None:
            (request, before), self._pending = self._pending, None
            write(session, before, request, exec_id, time_ns)


def _follows(copy: Session, ticket: Ticket) -> bool:
    names = copy.settings.drop_copy_of
    return "*" in names or ticket.session in names or ticket.owner.mpid in names
