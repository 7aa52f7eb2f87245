"""What Pillar asks of a request beyond its dictionary."""

from typing import Final

from gateway.dialects.common.dialect import Checks, Counterparty
from gateway.dialects.common.echo import read_echo
from gateway.dialects.common.reasons import BAD_VALUE_CODES, code_for, fix_reason
from gateway.dialects.common.symbols import find_symbol
from gateway.wire import dictionary as d
from gateway.wire.dictionary import Dictionary
from gateway.wire.message import Message
from gateway.wire.validation import SessionReject, range_fault
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.prices import DOLLAR
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import RETAIL
from openbell.model.terms import Terms
from openbell.venue.ports import VenuePort

MOST_SHARES: Final = 5_000_000
MOST_AUCTION_SHARES: Final = 25_000_000
# Pairs of a previous close, and the highest limit price for a symbol that closed at or above it.
_PRICE_CEILINGS: Final = [
    (100_000 * DOLLAR, 999_999_999_000),
    (500 * DOLLAR, 214_748_364_000),
    (0, 2_147_480_000),
]
_LONGEST_TEXT: Final = 80
_FLOOR_ONLY_TAGS: Final = [Tag.BROKER_BADGE, Tag.PARENT_ORDER_ID]


def _bad_value(name: str, tag: int, wording: str) -> Reason:
    return fix_reason(f"pillar.{name}", wording, code_for(tag))


_OUT_OF_RANGE: Final = fix_reason("pillar.out_of_range", "{0}")
_WRONG_MPID: Final = _bad_value(
    "wrong_mpid", Tag.ON_BEHALF_OF_COMP_ID, "OnBehalfOfCompID (115) must be the MPID {0}"
)
_WRONG_SUB_ID: Final = _bad_value(
    "wrong_sub_id", Tag.ON_BEHALF_OF_COMP_ID, "SenderSubID (50) must be that of the order"
)
_OLD_CL_ORD_ID: Final = fix_reason(
    "pillar.old_cl_ord_id", "OrigClOrdID (41) must be the order's latest ClOrdID"
)
_TOO_MANY_SHARES: Final = _bad_value("too_many_shares", Tag.ORDER_QTY, "OrderQty (38) is over {0}")
_PRICE_TOO_HIGH: Final = _bad_value(
    "price_too_high", Tag.PRICE, "Price (44) is over the limit for this symbol's previous close"
)
_NO_LOCATE: Final = _bad_value(
    "no_locate", Tag.LOCATE_REQD, "a short sale needs LocateReqd (114) = N"
)
_NO_DISPLAY: Final = _bad_value(
    "no_display", Tag.MAX_FLOOR, "MaxFloor (111) must be at least a round lot"
)
_MIN_SIZE_TOO_HIGH: Final = _bad_value(
    "min_size_too_high", Tag.MIN_QTY, "MinQty (110) is over OrderQty (38)"
)
_NO_MIN_SIZE: Final = _bad_value(
    "no_min_size", Tag.MIN_QTY, "RoutingInst (9303) = 8 needs a MinQty (110)"
)
_FLOOR_ISO: Final = fix_reason("pillar.floor_iso", "a Floor broker cannot enter an ISO")
_D_ORDER_STP: Final = _bad_value(
    "d_order_stp", Tag.SELF_TRADE_TYPE, "a D Order cannot have SelfTradeType (7928) C or D"
)


class PillarChecks(Checks):
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary

    def check_form(self, sender: Counterparty, message: Message) -> SessionReject | None:
        fields = message.fields
        if Tag.ON_BEHALF_OF_COMP_ID not in fields:
            return self._reject(d.TAG_MISSING, Tag.ON_BEHALF_OF_COMP_ID, "{}")
        if fields.get(Tag.TARGET_SUB_ID, RETAIL) != RETAIL:
            return self._reject(d.BAD_VALUE, Tag.TARGET_SUB_ID, "{} can only be RET")
        if text := fields.get(Tag.TEXT):
            plain = self._dictionary.field(Tag.CL_ORD_ID).pattern
            if plain and (len(text) > _LONGEST_TEXT or not plain.fullmatch(text)):
                wording = f"{{}} is up to {_LONGEST_TEXT} plain characters"
                return self._reject(d.BAD_VALUE, Tag.TEXT, wording)
        if message.type == MsgType.CANCEL:
            return None
        if sender.owner.role == t.FLOOR_BROKER:
            for tag in [Tag.ON_BEHALF_OF_SUB_ID, *_FLOOR_ONLY_TAGS]:
                if tag not in fields:
                    return self._reject(d.TAG_MISSING, tag, "a Floor broker must send {}")
        else:
            for tag in _FLOOR_ONLY_TAGS:
                if tag in fields:
                    return self._reject(d.TAG_NOT_IN_MESSAGE, tag, "{} is for Floor brokers")
        return None

    def _reject(self, reason: int, tag: int, wording: str) -> SessionReject:
        return SessionReject(reason, tag, wording.format(self._dictionary.field(tag)))

    def check_request(
        self, sender: Counterparty, message: Message, terms: Terms | None, venue: VenuePort
    ) -> Reason | None:
        fields, defined = message.fields, self._dictionary.fields
        for tag, value in fields.items():
            if tag in BAD_VALUE_CODES and (fault := range_fault(defined[tag], value)):
                return _OUT_OF_RANGE.given(fault, code=code_for(tag))
        if fields[Tag.ON_BEHALF_OF_COMP_ID] != sender.owner.mpid:
            return _WRONG_MPID.given(sender.owner.mpid)
        orig = fields.get(Tag.ORIG_CL_ORD_ID)
        order = None if orig is None else venue.named_order(sender.comp_id, orig)
        if order is not None and order.cl_ord_id != orig:
            code = codes.CANCEL_TOO_LATE if terms is None else codes.REPLACE_TOO_LATE
            return _OLD_CL_ORD_ID.given(code=code)
        if terms is None:
            return None
        sub_id = fields.get(Tag.SENDER_SUB_ID, "")
        if order is not None and read_echo(order.echo).get(Tag.SENDER_SUB_ID, "") != sub_id:
            return _WRONG_SUB_ID
        return _check_terms(sender, fields, terms, venue.previous_close(find_symbol(fields, venue)))


def _check_terms(
    sender: Counterparty, fields: dict[int, str], terms: Terms, previous_close: int
) -> Reason | None:
    instructions = terms.instructions
    most = MOST_AUCTION_SHARES if instructions & (t.AT_OPEN | t.AT_CLOSE) else MOST_SHARES
    if terms.quantity > most:
        return _TOO_MANY_SHARES.given(f"{most:,}")
    if previous_close and terms.limit > next(
        ceiling for close, ceiling in _PRICE_CEILINGS if previous_close >= close
    ):
        return _PRICE_TOO_HIGH
    if instructions & t.ANY_SHORT and fields.get(Tag.LOCATE_REQD) != "N":
        return _NO_LOCATE
    if Tag.MAX_FLOOR in fields and not terms.display:
        return _NO_DISPLAY
    if terms.quantity and terms.min_size > terms.quantity:
        return _MIN_SIZE_TOO_HIGH
    if instructions & t.MIN_SIZE_EACH and not terms.min_size:
        return _NO_MIN_SIZE
    if instructions & t.ISO and sender.owner.role == t.FLOOR_BROKER:
        return _FLOOR_ISO
    if instructions & t.ANY_D_ORDER and instructions & (t.STPC | t.STPD):
        return _D_ORDER_STP
    return None
