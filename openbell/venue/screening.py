"""What the venue checks of a request before any engine sees it."""

from typing import Final

from openbell.model import codes
from openbell.model.reasons import Reason, reason
from openbell.venue.blotter import Blotter, late_code, too_late
from openbell.venue.order_record import OrderRecord, is_auction_only
from openbell.venue.requests import Change, MassCancelRequest, ReplaceRequest

_DUPLICATE: Final = reason(
    "venue.duplicate", "", "duplicate ClOrdID: {0} is already used today", codes.DUPLICATE
)
_DUPLICATE_OF_OPEN: Final = reason(
    "venue.duplicate_of_open",
    "",
    "duplicate ClOrdID: {0} is already used by an open order",
    codes.DUPLICATE,
)
_UNKNOWN_SYMBOL: Final = reason(
    "venue.unknown_symbol", "", "unknown symbol {0}", codes.UNKNOWN_SYMBOL
)
_TOO_MANY_ORDERS: Final = reason(
    "venue.too_many_orders",
    "",
    "the session has {0} open orders (venue.max_open_orders)",
    codes.SYSTEM_DOWN,
)
_UNKNOWN_ORDER: Final = reason(
    "venue.unknown_order", "", "unknown order: this session has no ClOrdID {0} today"
)
_NOT_THE_LATEST: Final = reason("venue.not_the_latest", "", "the order's ClOrdID is {0}, not {1}")
_OTHER_SYMBOL: Final = reason(
    "venue.other_symbol", "", "the order is for {0}, not {1}", codes.UNKNOWN_SYMBOL
)
_OTHER_SIDE: Final = reason(
    "venue.other_side", "", "the order is on the other side", codes.BAD_SIDE
)
_STAYS_AUCTION_ONLY: Final = reason(
    "venue.stays_auction_only",
    "",
    "the order is at the listing market, and must stay an auction-only order",
    codes.NOT_OFFERED,
)


def is_duplicate(blotter: Blotter, session: str, cl_ord_id: str, reuse_id: bool, mpid: str) -> bool:
    """A ClOrdID is the session's for the day; in Pillar, one MPID's while its order is open."""
    order_id = blotter.named_by(session, cl_ord_id, mpid if reuse_id else "")
    if not order_id or not reuse_id:
        return order_id != 0
    order = blotter.open.get(order_id)
    if order is None or not blotter.goes_by(order, cl_ord_id):
        return False
    return mpid in ("", order.owner.mpid)


def screen_order(
    blotter: Blotter, order: OrderRecord, duplicate: bool, listed: bool, most_open: int
) -> Reason | None:
    """Why a new order goes no further, if it does not."""
    if duplicate:
        return _duplicate(order.cl_ord_id, order.reuse_id)
    if order.refusal is not None:
        return order.refusal
    if not listed:
        return _UNKNOWN_SYMBOL.given(order.symbol)
    if blotter.open_count(order.session) > most_open:
        return _TOO_MANY_ORDERS.given(str(most_open))
    return None


def screen_change(blotter: Blotter, request: Change, order: OrderRecord | None) -> Reason | None:
    """Why a cancel or replace goes no further, if it does not."""
    orig = request.orig_cl_ord_id
    if order is None:
        return _UNKNOWN_ORDER.given(orig, code=late_code(request))
    if is_duplicate(blotter, request.session, request.cl_ord_id, request.reuse_id, request.mpid):
        return _duplicate(request.cl_ord_id, request.reuse_id)
    if order.status != "open":
        return too_late(order, late_code(request))
    if request.refusal is not None:
        return request.refusal
    if not blotter.goes_by(order, orig):
        return _NOT_THE_LATEST.given(order.cl_ord_id, orig, code=late_code(request))
    if request.symbol != order.symbol:
        return _OTHER_SYMBOL.given(order.symbol, request.symbol)
    if request.side not in (0, order.reported_terms.side):
        return _OTHER_SIDE
    sent_on = order.venue != order.held_at()
    if sent_on and isinstance(request, ReplaceRequest) and not is_auction_only(request.terms):
        return _STAYS_AUCTION_ONLY
    return None


def mass_cancel_targets(blotter: Blotter, request: MassCancelRequest) -> list[OrderRecord]:
    if not request.mpid and not blotter.open_count(request.session):
        return []
    return [order for order in blotter.open.values() if is_target(order, request)]


def is_target(order: OrderRecord, request: MassCancelRequest) -> bool:
    terms = order.reported_terms
    return (
        (order.owner.mpid == request.mpid if request.mpid else order.session == request.session)
        and request.symbol in ("", order.symbol)
        and request.side in (0, terms.side)
        and (not request.only or terms.instructions & request.only != 0)
        and not terms.instructions & request.spare
    )


def _duplicate(cl_ord_id: str, reuse_id: bool) -> Reason:
    return (_DUPLICATE_OF_OPEN if reuse_id else _DUPLICATE).given(cl_ord_id)
