"""What the venue checks of a request before any engine sees it."""

from openbell.model.codes import BAD_SIDE, DUPLICATE, UNKNOWN_SYMBOL
from openbell.venue.blotter import Blotter, Change, late_code, too_late
from openbell.venue.entries import ChangeRejected
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, MassCancelRequest, OrderRequest


def is_duplicate(blotter: Blotter, request: OrderRequest | Change) -> bool:
    """A ClOrdID is the session's for the day; in Pillar, one MPID's while its order is open."""
    order_id = blotter.named(request.session, request.cl_ord_id)
    if not order_id or not request.reuse_id:
        return order_id != 0
    order = blotter.open.get(order_id)
    if order is None or not _goes_by(blotter, order, request.cl_ord_id):
        return False
    return not isinstance(request, OrderRequest) or request.owner.mpid == order.owner.mpid


def duplicate_text(request: OrderRequest | Change) -> str:
    when = "by an open order" if request.reuse_id else "today"
    return f"duplicate ClOrdID: {request.cl_ord_id} is already used {when}"


def screen_change(
    blotter: Blotter, request: Change, order: OrderRecord | None
) -> ChangeRejected | None:
    """Why a cancel or replace goes no further, if it does not."""
    orig = request.orig_cl_ord_id
    if order is None:
        why = f"unknown order: this session has no ClOrdID {orig} today"
        return ChangeRejected(0, why, late_code(request))
    if is_duplicate(blotter, request):
        why, code = duplicate_text(request), DUPLICATE
    elif order.status != "open":
        why, code = too_late(order), late_code(request)
    elif request.refusal:
        why, code = request.refusal, request.refusal_code
    elif not _goes_by(blotter, order, orig):
        why, code = f"the order's ClOrdID is {order.cl_ord_id}, not {orig}", late_code(request)
    elif request.symbol != order.symbol:
        why, code = f"the order is for {order.symbol}, not {request.symbol}", UNKNOWN_SYMBOL
    elif _side(request) not in (0, order.reported_terms.side):
        why, code = "the order is on the other side", BAD_SIDE
    else:
        return None
    return ChangeRejected(order.id, why, code)


def mass_cancel_targets(blotter: Blotter, request: MassCancelRequest) -> list[OrderRecord]:
    if not request.mpid and not blotter.open_counts.get(request.session):
        return []
    return [order for order in blotter.open.values() if _is_target(order, request)]


def _is_target(order: OrderRecord, request: MassCancelRequest) -> bool:
    terms = order.reported_terms
    return (
        (order.owner.mpid == request.mpid if request.mpid else order.session == request.session)
        and request.symbol in ("", order.symbol)
        and request.side in (0, terms.side)
        and (not request.only or terms.instructions & request.only != 0)
        and not terms.instructions & request.spare
    )


def _goes_by(blotter: Blotter, order: OrderRecord, cl_ord_id: str) -> bool:
    return cl_ord_id == order.cl_ord_id or blotter.is_pending(order.id, cl_ord_id)


def _side(request: Change) -> int:
    return request.side if isinstance(request, CancelRequest) else request.terms.side
