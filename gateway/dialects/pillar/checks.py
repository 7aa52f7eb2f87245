"""What Pillar asks of a request beyond its dictionary.

Section numbers are those of the Pillar Gateway FIX Protocol Specification 5.15, and "FB" is the
Floor Broker specification 2.6.
"""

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
from openbell.venue.order_record import OrderRecord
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
_FLOOR_BROKER_TAGS: Final = [Tag.ON_BEHALF_OF_SUB_ID, Tag.BROKER_BADGE, Tag.PARENT_ORDER_ID]
_FLOOR_ONLY_TAGS: Final = [Tag.BROKER_BADGE, Tag.BILL_TO, Tag.PARENT_ORDER_ID, Tag.CAT_IMID]

# Values that the rulebook would act on, and that the gateway does not take. What a rulebook lacks
# is left to it, since its reason names the paragraph.
_NOT_ON_MARKET: Final = {"XNYS": [(Tag.CANCEL_INSTEAD_OF_REPRICE, "1")]}  # 8.1
_NOT_FOR_ROLE: Final[dict[str, list[tuple[int, str]]]] = {
    t.MEMBER: [(Tag.ORDER_CAPACITY, "Q")],
    t.FLOOR_BROKER: [],
    t.DMM: [  # Appendix D
        (Tag.ORD_TYPE, "1"),
        (Tag.ORD_TYPE, "7"),
        (Tag.EXTENDED_EXEC_INST, "8"),
        (Tag.TIME_IN_FORCE, "7"),
        (Tag.TRADING_SESSION_ID, "1"),
        (Tag.ORDER_CAPACITY, "Q"),
    ],
}


def _bad_value(name: str, tag: int, wording: str) -> Reason:
    return fix_reason(f"pillar.{name}", wording, code_for(tag))


_OUT_OF_RANGE: Final = fix_reason("pillar.out_of_range", "{0}")
_WRONG_MPID: Final = _bad_value(
    "wrong_mpid", Tag.ON_BEHALF_OF_COMP_ID, "OnBehalfOfCompID (115) must be the MPID {0}"
)
_WRONG_SUB_ID: Final = _bad_value(
    "wrong_sub_id", Tag.ON_BEHALF_OF_COMP_ID, "SenderSubID (50) must be that of the order"
)
_WRONG_BADGE: Final = _bad_value(
    "wrong_badge", Tag.BROKER_BADGE, "IntroducingBadgeID (9448) must be that of the order"
)
_NOT_ON_THIS_MARKET: Final = fix_reason("pillar.not_on_market", "{0}={1} is not valid on {2}")
_NOT_FOR_THIS_ROLE: Final = fix_reason("pillar.not_for_role", "{0}={1} is not valid for a {2}")
_SPECIAL_ORD_TYPE: Final = _bad_value(
    "special_ord_type", Tag.SPECIAL_ORD_TYPE, "SpecialOrdType (9202) can only be 8, on a D Order"
)
_AUCTION_PRICE_TOO_HIGH: Final = _bad_value(
    "auction_price_too_high",
    Tag.D_ORDER_AUCTION_PRICE,
    "DOrderAuctionPrice (9565) is over the limit for this symbol's previous close",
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
        on_floor = sender.owner.role == t.FLOOR_BROKER
        if on_floor and Tag.SENDER_SUB_ID in fields:  # FB 2.1
            return self._reject(d.TAG_NOT_IN_MESSAGE, Tag.SENDER_SUB_ID, "a Floor broker has no {}")
        if message.type == MsgType.CANCEL:
            return None
        if on_floor:
            for tag in _FLOOR_BROKER_TAGS:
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
        mpid = fields[Tag.ON_BEHALF_OF_COMP_ID]
        if mpid not in sender.owners:
            return _WRONG_MPID.given(" or ".join(sender.owners))
        orig = fields.get(Tag.ORIG_CL_ORD_ID)
        order = None if orig is None else venue.named_order(sender.comp_id, orig, mpid)
        reason = None if order is None else _check_change(sender, order, fields, terms is not None)
        if reason is not None or terms is None:
            return reason
        previous_close = venue.previous_close(find_symbol(fields, venue))
        return check_terms(sender.owner.role, sender.home.rules_mic, fields, terms, previous_close)


def _check_change(
    sender: Counterparty, order: OrderRecord, fields: dict[int, str], replacing: bool
) -> Reason | None:
    """What a cancel or replace must repeat of its order: 8.2, 8.3 and FB 3.2."""
    mpid = order.owner.mpid
    # An order stays within reach if the configuration has since taken its MPID from the session.
    if fields[Tag.ON_BEHALF_OF_COMP_ID] != mpid and mpid in sender.owners:
        return _WRONG_MPID.given(mpid)
    if fields[Tag.ORIG_CL_ORD_ID] != order.cl_ord_id:
        code = codes.REPLACE_TOO_LATE if replacing else codes.CANCEL_TOO_LATE
        return _OLD_CL_ORD_ID.given(code=code)
    if replacing:
        original = read_echo(order.echo)
        if order.owner.role == t.FLOOR_BROKER:
            if original.get(Tag.BROKER_BADGE) != fields.get(Tag.BROKER_BADGE):
                return _WRONG_BADGE
        elif original.get(Tag.SENDER_SUB_ID) != fields.get(Tag.SENDER_SUB_ID):
            return _WRONG_SUB_ID
    return None


def _check_values(role: str, mic: str, fields: dict[int, str]) -> Reason | None:
    for tag, value in _NOT_ON_MARKET.get(mic) or []:
        if fields.get(tag) == value:
            return _NOT_ON_THIS_MARKET.given(str(tag), value, mic, code=code_for(tag))
    for tag, value in _NOT_FOR_ROLE[role]:
        if fields.get(tag) == value:
            name = "DMM" if role == t.DMM else role
            return _NOT_FOR_THIS_ROLE.given(str(tag), value, name, code=code_for(tag))
    return None


def _highest_price(previous_close: int) -> int:
    for close, ceiling in _PRICE_CEILINGS:
        if previous_close >= close:
            return ceiling
    return 0


def check_terms(
    role: str, mic: str, fields: dict[int, str], terms: Terms, previous_close: int
) -> Reason | None:
    """Why the gateway would not take these terms. `previous_close` is 0 for an unknown symbol."""
    reason = _check_values(role, mic, fields)
    if reason is not None:
        return reason
    instructions = terms.instructions
    is_d_order = instructions & t.ANY_D_ORDER != 0 or terms.auction_price != 0
    if Tag.SPECIAL_ORD_TYPE in fields and not (is_d_order and fields[Tag.SPECIAL_ORD_TYPE] == "8"):
        return _SPECIAL_ORD_TYPE
    most = MOST_AUCTION_SHARES if instructions & (t.AT_OPEN | t.AT_CLOSE) else MOST_SHARES
    if terms.quantity > most:
        return _TOO_MANY_SHARES.given(f"{most:,}")
    if previous_close:
        highest = _highest_price(previous_close)
        if terms.limit > highest:
            return _PRICE_TOO_HIGH
        if terms.auction_price > highest:
            return _AUCTION_PRICE_TOO_HIGH
    if instructions & t.ANY_SHORT and fields.get(Tag.LOCATE_REQD) != "N":
        return _NO_LOCATE
    if Tag.MAX_FLOOR in fields and not terms.display:
        return _NO_DISPLAY
    if terms.quantity and terms.min_size > terms.quantity:
        return _MIN_SIZE_TOO_HIGH
    if instructions & t.MIN_SIZE_EACH and not terms.min_size:
        return _NO_MIN_SIZE
    if instructions & t.ISO and role == t.FLOOR_BROKER:
        return _FLOOR_ISO
    if instructions & t.ANY_D_ORDER and instructions & (t.STPC | t.STPD):
        return _D_ORDER_STP
    return None
