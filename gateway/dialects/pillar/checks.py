"""What Pillar asks of a request beyond its dictionary."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from gateway.dialects.common.decoding import Refusal, bad_value
from gateway.dialects.common.echo import read_echo
from gateway.dialects.common.symbols import find_symbol
from gateway.dialects.pillar import tables as p
from gateway.wire import dictionary as d
from gateway.wire.message import Message
from gateway.wire.validation import Problem, range_fault
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.prices import DOLLAR
from openbell.model.terms import Terms
from openbell.venue.ports import VenuePort

if TYPE_CHECKING:
    from gateway.session.session import Session

MOST_SHARES: Final = 5_000_000
MOST_AUCTION_SHARES: Final = 25_000_000
# The highest limit price, for a previous close from this much.
_PRICE_CEILINGS: Final = (
    (100_000 * DOLLAR, 999_999_999_000),
    (500 * DOLLAR, 214_748_364_000),
    (0, 2_147_480_000),
)
_LONGEST_TEXT: Final = 80
_FLOOR_TAGS: Final = (116, 9448, 9451)


def check_form(session: Session, message: Message) -> Problem | None:
    fields, field = message.fields, session.dialect.dictionary.field
    if 115 not in fields:
        return Problem(d.TAG_MISSING, 115, str(field(115)))
    if fields.get(57, "RET") != "RET":
        return Problem(d.BAD_VALUE, 57, f"{field(57)} can only be RET")
    text, plain = fields.get(58), field(11).pattern
    if text and plain and (len(text) > _LONGEST_TEXT or not plain.fullmatch(text)):
        return Problem(d.BAD_VALUE, 58, f"{field(58)} is up to {_LONGEST_TEXT} plain characters")
    if message.type == "F":
        return None
    if session.owner.role == t.FLOOR_BROKER:
        for tag in _FLOOR_TAGS:
            if tag not in fields:
                return Problem(d.TAG_MISSING, tag, f"a Floor broker must send {field(tag)}")
    else:
        for tag in _FLOOR_TAGS[1:]:
            if tag in fields:
                return Problem(d.TAG_NOT_IN_MESSAGE, tag, f"{field(tag)} is for Floor brokers")
    return None


def check_request(
    session: Session, message: Message, terms: Terms | None, venue: VenuePort
) -> Refusal | None:
    """`terms` is None for a cancel."""
    fields, dictionary = message.fields, session.dialect.dictionary
    for tag, value in fields.items():
        if tag in p.BAD_VALUE_CODES and (fault := range_fault(dictionary.fields[tag], value)):
            return bad_value(tag, fault)
    if fields[115] != session.owner.mpid:
        return bad_value(115, f"OnBehalfOfCompID (115) must be the MPID {session.owner.mpid}")
    order = venue.named_order(session.comp_id, fields[41]) if 41 in fields else None
    if order is not None and order.cl_ord_id != fields[41]:
        code = codes.CANCEL_TOO_LATE if terms is None else codes.REPLACE_TOO_LATE
        return Refusal("OrigClOrdID (41) must be the order's latest ClOrdID", code)
    if terms is None:
        return None
    if order is not None and read_echo(order.echo).get(50) != fields.get(50):
        return bad_value(115, "SenderSubID (50) must be that of the order")
    return _check_terms(session, fields, terms, venue.previous_close(find_symbol(fields, venue)))


def _check_terms(
    session: Session, fields: dict[int, str], terms: Terms, previous_close: int
) -> Refusal | None:
    marks = terms.instructions
    most = MOST_AUCTION_SHARES if marks & (t.AT_OPEN | t.AT_CLOSE) else MOST_SHARES
    if terms.quantity > most:
        return bad_value(38, f"OrderQty (38) is over {most:,}")
    if previous_close and terms.limit > next(
        ceiling for close, ceiling in _PRICE_CEILINGS if previous_close >= close
    ):
        return bad_value(44, "Price (44) is over the limit for this symbol's previous close")
    if marks & t.ANY_SHORT and fields.get(114) != "N":
        return bad_value(114, "a short sale needs LocateReqd (114) = N")
    if 111 in fields and not terms.display:
        return bad_value(111, "MaxFloor (111) must be at least a round lot")
    if terms.quantity and terms.min_size > terms.quantity:
        return bad_value(110, "MinQty (110) is over OrderQty (38)")
    if marks & t.MIN_SIZE_EACH and not terms.min_size:
        return bad_value(110, "RoutingInst (9303) = 8 needs a MinQty (110)")
    if marks & t.ISO and session.owner.role == t.FLOOR_BROKER:
        return Refusal("a Floor broker cannot enter an ISO")
    if marks & t.ANY_D_ORDER and marks & (t.STPC | t.STPD):
        return bad_value(7928, "a D Order cannot have SelfTradeType (7928) C or D")
    return None
