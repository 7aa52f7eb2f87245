"""What the venue checks of a request before any engine sees it."""

from gateway.orders import CancelRequest, MassCancelRequest, OrderRequest, Ticket
from openbell.model.codes import BAD_SIDE, DUPLICATE, UNKNOWN_SYMBOL
from openbell.venue.blotter import Blotter, Change, late_code, too_late
from openbell.venue.records import Declined


def is_duplicate(blotter: Blotter, request: OrderRequest | Change) -> bool:
    """A ClOrdID is the session's for the day; in Pillar, one MPID's while its order is open."""
    order_id = blotter.named(request.session, request.cl_ord_id)
    if not order_id or not request.reuse_id:
        return order_id != 0
    ticket = blotter.open.get(order_id)
    if ticket is None or not _goes_by(blotter, ticket, request.cl_ord_id):
        return False
    return not isinstance(request, OrderRequest) or request.owner.mpid == ticket.owner.mpid


def duplicate_text(request: OrderRequest | Change) -> str:
    when = "by an open order" if request.reuse_id else "today"
    return f"duplicate ClOrdID: {request.cl_ord_id} is already used {when}"


def screen_change(blotter: Blotter, request: Change, ticket: Ticket | None) -> Declined | None:
    """Why a cancel or replace goes no further, if it does not."""
    orig = request.orig_cl_ord_id
    if ticket is None:
        why = f"unknown order: this session has no ClOrdID {orig} today"
        return Declined(0, why, late_code(request))
    if is_duplicate(blotter, request):
        why, code = duplicate_text(request), DUPLICATE
    elif ticket.status != "open":
        why, code = too_late(ticket), late_code(request)
    elif request.refusal:
        why, code = request.refusal, request.refusal_code
    elif not _goes_by(blotter, ticket, orig):
        why, code = f"the order's ClOrdID is {ticket.cl_ord_id}, not {orig}", late_code(request)
    elif request.symbol != ticket.symbol:
        why, code = f"the order is for {ticket.symbol}, not {request.symbol}", UNKNOWN_SYMBOL
    elif _side(request) not in (0, ticket.terms.side):
        why, code = "the order is on the other side", BAD_SIDE
    else:
        return None
    return Declined(ticket.order_id, why, code)


def mass_cancel_targets(blotter: Blotter, request: MassCancelRequest) -> list[Ticket]:
    if not request.mpid and not blotter.open_counts.get(request.session):
        return []
    return [ticket for ticket in blotter.open.values() if _is_target(ticket, request)]


def _is_target(ticket: Ticket, request: MassCancelRequest) -> bool:
    terms = ticket.terms
    return (
        (ticket.owner.mpid == request.mpid if request.mpid else ticket.session == request.session)
        and request.symbol in ("", ticket.symbol)
        and request.side in (0, terms.side)
        and (not request.only or terms.instructions & request.only != 0)
        and not terms.instructions & request.spare
    )


def _goes_by(blotter: Blotter, ticket: Ticket, cl_ord_id: str) -> bool:
    return cl_ord_id == ticket.cl_ord_id or blotter.is_pending(ticket.order_id, cl_ord_id)


def _side(request: Change) -> int:
    return request.side if isinstance(request, CancelRequest) else request.terms.side
