"""Cancels of many orders: Pillar's bulk cancel, FIX 4.4's mass cancel, and cancel on disconnect."""

from typing import Final, NamedTuple

from gateway.dialects.common.echo import SUFFIX_TAGS, reversed_route, write_fields
from gateway.dialects.common.reasons import fix_reason
from gateway.dialects.common.symbols import find_symbol
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.text import printable
from gateway.wire.timestamps import in_millis
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import SIDES
from openbell.venue.ports import VenuePort
from openbell.venue.requests import BlockRequest, CancelRequest, MassCancelRequest

_BULK: Final = fix_reason("bulk_cancel", "bulk cancel {0} from {1}", codes.BULK_CANCELLED)
_MASS: Final = fix_reason("mass_cancel", "mass cancel {0}", codes.BULK_CANCELLED)
_DISCONNECTED: Final = fix_reason("disconnected", "cancel on disconnect", codes.BULK_CANCELLED)


class BulkCancel(NamedTuple):
    """What one of Pillar's bulk cancel codes does."""

    whole_mpid: bool  # or else the session's own orders
    only: int = 0  # these two are instructions, as in MassCancelRequest
    spare: int = 0
    cancels: bool = True
    blocks: bool | None = None  # True: reject the MPID's new orders. False: accept them again


_NOT_DAY: Final = t.GTC | t.AT_OPEN | t.AT_CLOSE
BULK_CANCELS: Final = {
    "1": BulkCancel(False, spare=_NOT_DAY),
    "2": BulkCancel(False),
    "3": BulkCancel(False, spare=t.GTC | t.AT_CLOSE),
    "4": BulkCancel(True, spare=t.GTC | t.AT_CLOSE),
    "5": BulkCancel(True, spare=_NOT_DAY),
    "7": BulkCancel(True, only=t.AT_OPEN | t.AT_CLOSE),
    "8": BulkCancel(True, spare=_NOT_DAY),
    "9": BulkCancel(True, spare=_NOT_DAY, blocks=True),
    "10": BulkCancel(True, cancels=False, blocks=True),
    "11": BulkCancel(True, cancels=False, blocks=False),
    "12": BulkCancel(True, cancels=False),  # directed orders, which this venue does not have
}
SPARED_ON_DISCONNECT: Final = {1: _NOT_DAY, 2: t.GTC}  # by the session's `cancel_level`

# MassCancelRequestType.
_ONE_SYMBOL: Final = "1"
_EVERY_SYMBOL: Final = "7"
_NO_SYMBOL: Final = ("", "[N/A]")  # the second is FIX 4.4's own filler
_REPORTED_TAGS: Final = SUFFIX_TAGS | {Tag.CL_ORD_ID, Tag.SIDE, Tag.MASS_CANCEL_REQUEST_TYPE}

_BAD_CODE: Final = fix_reason(
    "bulk_cancel.bad_code",
    "without OrigClOrdID (41), OrderID (37) must be a bulk cancel code",
    codes.BAD_BULK_CANCEL,
)
_BAD_SIDE: Final = fix_reason(
    "bulk_cancel.bad_side",
    "as a filter, Side (54) is 1 for every buy or 2 for every sell",
    codes.BAD_BULK_CANCEL,
)
_FILTERED_BLOCK: Final = fix_reason(
    "bulk_cancel.filtered_block",
    "a block covers the whole MPID, and takes no Symbol (55) or Side (54)",
    codes.BAD_BULK_CANCEL,
)
_UNKNOWN_SYMBOL: Final = fix_reason(
    "bulk_cancel.unknown_symbol", "unknown symbol {0}", codes.UNKNOWN_SYMBOL
)
_SYMBOL_NAMED: Final = fix_reason(
    "mass_cancel.symbol_named", "530=7 cancels in every symbol: name none, or send 530=1 with 55"
)


class MassCancels:
    def __init__(self, venue: VenuePort) -> None:
        self._venue = venue

    def bulk_cancel(
        self, session: Session, fields: dict[int, str], request: CancelRequest
    ) -> Reason | None:
        """Acts on a cancel that has a code in OrderID, or returns the reason to reject it."""
        bulk = BULK_CANCELS.get(fields[Tag.ORDER_ID])
        if bulk is None:
            return _BAD_CODE
        # To ignore a filter would reach more orders than the client meant.
        if not _has_plain_side(fields):
            return _BAD_SIDE
        only_blocks = bulk.blocks is not None and not bulk.cancels
        if only_blocks and (Tag.SYMBOL in fields or Tag.SIDE in fields):
            return _FILTERED_BLOCK
        if request.symbol and not self._venue.previous_close(request.symbol):
            return _UNKNOWN_SYMBOL.given(printable(request.symbol, 20))
        mpid = session.owner_for(fields.get(Tag.ON_BEHALF_OF_COMP_ID, "")).mpid
        if bulk.blocks is not None:
            self._venue.submit(BlockRequest(session.comp_id, request.cl_ord_id, mpid, bulk.blocks))
        # Pillar 8.2: a market maker's ID limits it to Q Orders, which this venue does not have.
        only_q_orders = session.dialect.has_market_maker_ids and Tag.SENDER_SUB_ID in fields
        if bulk.cancels and not only_q_orders:
            self._venue.submit(
                MassCancelRequest(
                    session.comp_id,
                    request.cl_ord_id,
                    _BULK.given(printable(request.cl_ord_id), session.comp_id),
                    request.symbol,
                    request.side,
                    mpid if bulk.whole_mpid else "",
                    bulk.only,
                    bulk.spare | t.IOC,
                )
            )
        return None

    def mass_cancel(self, session: Session, message: Message) -> None:
        """Acts on an Order Mass Cancel Request, and answers it."""
        fields = message.fields
        request = self._read(session, message)
        echo = write_fields(fields, [tag for tag in fields if tag in _REPORTED_TAGS])
        time = in_millis(self._venue.now_ns())
        body = f"37=M-{fields[Tag.CL_ORD_ID]}\x01{echo}60={time}\x01"
        if isinstance(request, str):
            session.answer(message, MsgType.MASS_CANCEL_REPORT, f"{body}{request}\x01")
            return
        body += f"531={fields[Tag.MASS_CANCEL_REQUEST_TYPE]}\x01"
        count = self._venue.submit(request)
        if request.step:
            request.answer = reversed_route(fields, session.dialect.reverse_route), body
        else:
            session.answer(message, MsgType.MASS_CANCEL_REPORT, f"{body}533={count}\x01")

    def finish(self, session: Session, request: MassCancelRequest, count: int) -> None:
        """The last step of a large one is done."""
        session.mass_cancels -= 1
        if request.answer is not None:
            header, body = request.answer
            session.send(MsgType.MASS_CANCEL_REPORT, f"{body}533={count}\x01", header)
        if session.connection is not None:
            session.connection.link.wake_in(0)

    def _read(self, session: Session, message: Message) -> MassCancelRequest | str:
        """The request, or the fields that refuse it."""
        fields, venue = message.fields, self._venue
        scope, symbol = fields[Tag.MASS_CANCEL_REQUEST_TYPE], find_symbol(fields, venue)
        if scope not in (_ONE_SYMBOL, _EVERY_SYMBOL):
            return "531=0\x01532=0\x0158=MassCancelRequestType (530) must be 1 or 7"
        reason = session.dialect.decoder.unsupported(message)
        if not _has_plain_side(fields):
            reason = _BAD_SIDE
        if scope == _EVERY_SYMBOL and (symbol not in _NO_SYMBOL or Tag.SECURITY_ID in fields):
            reason = _SYMBOL_NAMED
        if reason is not None:
            return f"531=0\x01532=99\x0158={reason.text}"
        if scope == _ONE_SYMBOL and not venue.previous_close(symbol):
            return "531=0\x01532=1\x0158=Symbol (55) is missing or unknown"
        return MassCancelRequest(
            session.comp_id,
            fields[Tag.CL_ORD_ID],
            _MASS.given(printable(fields[Tag.CL_ORD_ID])),
            symbol if scope == _ONE_SYMBOL else "",
            SIDES.get(fields.get(Tag.SIDE, ""), 0),
        )

    def cancel_on_disconnect(self, session: Session, level: int) -> None:
        if level:
            spare = SPARED_ON_DISCONNECT[level] | t.IOC
            self._venue.submit(MassCancelRequest(session.comp_id, "", _DISCONNECTED, spare=spare))


def _has_plain_side(fields: dict[int, str]) -> bool:
    return fields.get(Tag.SIDE, "1") in ("1", "2")
