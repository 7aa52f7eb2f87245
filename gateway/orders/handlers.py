"""Order entry: each valid application message becomes a request to the venue.

A request that the gateway has a reason to reject still goes to the venue with that reason, so that
it is journalled and has an order record like any other.
"""

from typing import Final

from gateway.dialects.common.reasons import UNSUPPORTED_VALUE, fix_reason
from gateway.dialects.common.symbols import find_symbol
from gateway.dialects.common.venues import OTHER_DESTINATION, destination
from gateway.dialects.pillar.reports import SENT_AS_REPLACE
from gateway.dialects.standard.reports import StandardWriter
from gateway.orders.mass_cancel import MassCancels
from gateway.orders.reporting import Reporter
from gateway.session.session import Handler, Session
from gateway.wire.message import Message
from openbell.model import codes, term_table
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import Owner, Terms
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import VenuePort
from openbell.venue.requests import CancelRequest, Change, ReplaceRequest

_ZERO_QUANTITY: Final = fix_reason(
    "zero_quantity", "OrderQty (38) must be above 0", codes.BAD_QUANTITY
)

_SIDES: Final = term_table.SIDES
_OTHER: Final = 0  # a BusinessRejectReason
_IGNORE_SUB_ID: Final = "1"  # a SubIDIndicator


class OrderEntry:
    def __init__(self, venue: VenuePort, reporter: Reporter, mass_cancels: MassCancels) -> None:
        self._venue = venue
        self._reporter = reporter
        self._mass_cancels = mass_cancels

    def handlers(self) -> dict[str, Handler]:
        return {
            MsgType.NEW_ORDER: self._new_order,
            MsgType.CANCEL: self._cancel,
            MsgType.REPLACE: self._replace,
            MsgType.ORDER_STATUS: self._status,
            MsgType.MASS_CANCEL: self._mass_cancel,
        }

    def _admit(self, session: Session, message: Message) -> bool:
        """False if the message goes no further. It has then had any answer that it will get."""
        dialect = session.dialect
        if session.is_drop_copy:
            session.reject_business(message, _OTHER, "a drop copy session cannot send requests")
            return False
        if dialect.checks is not None:
            reject = dialect.checks.check_form(session, message)
            if reject is not None:
                session.reject(message, reject)
                return False
        if (
            message.get(Tag.POSS_RESEND) == "Y"
            and dialect.drops_resent_requests
            and message.type in (MsgType.NEW_ORDER, MsgType.CANCEL, MsgType.REPLACE)
            and self._venue.named_order(session.comp_id, message.get(Tag.CL_ORD_ID)) is not None
        ):
            session.note(f"ignored message {message.seq}: PossResend of a ClOrdID already seen")
            return False
        return True

    def _decode(self, session: Session, message: Message) -> tuple[Terms, Reason | None]:
        dialect = session.dialect
        terms, reason = dialect.decoder.decode(message, session.self_trade)
        if dialect.checks is not None:
            reason = dialect.checks.check_request(session, message, terms, self._venue) or reason
        return terms, reason

    def _symbol(self, message: Message) -> str:
        if message.has(Tag.SYMBOL_SFX):
            return find_symbol(message.fields, self._venue)
        return message.get(Tag.SYMBOL)

    def _new_order(self, session: Session, message: Message) -> None:
        if not self._admit(session, message):
            return
        dialect = session.dialect
        owner = session.owner_for(message.get(Tag.ON_BEHALF_OF_COMP_ID))
        terms, reason = self._decode(session, message)
        if reason is None and not terms.quantity:
            reason = _ZERO_QUANTITY
        if message.has(Tag.ON_BEHALF_OF_SUB_ID):
            # The risk controls always see it, and self-trade prevention only if it is asked to.
            desk = message.get(Tag.ON_BEHALF_OF_SUB_ID)
            narrows = dialect.has_sub_ids and message.get(Tag.SUB_ID_INDICATOR) != _IGNORE_SUB_ID
            sub_id, risk_sub_id = (desk, "") if narrows else ("", desk)
            owner = Owner(
                owner.mpid, owner.role, owner.retail_attested, sub_id, risk_sub_id, owner.client_id
            )
        symbol, echo = self._symbol(message), dialect.decoder.echo(message)
        venue = session.home
        if message.has(Tag.EX_DESTINATION):
            chosen = destination(message.get(Tag.EX_DESTINATION), session.venues, session.allowed)
            if isinstance(chosen, Reason):
                reason = reason or chosen
            else:
                venue = chosen
        if session.ignored_tags:
            echo += dialect.decoder.ignored_fields(message, session.ignored_tags)
        if reason is not None:
            # The terms cannot hold a side that the venue lacks, and the reject must repeat it.
            echo += f"54={message.get(Tag.SIDE)}\x01".encode("latin-1")
        cl_ord_id, reuse_id = message.get(Tag.CL_ORD_ID), dialect.reuses_ids
        name, key = session.comp_id, venue.key
        self._venue.submit(
            OrderRecord(name, cl_ord_id, symbol, owner, terms, echo, reason, reuse_id, key)
        )

    def _replace(self, session: Session, message: Message) -> None:
        if not self._admit(session, message):
            return
        terms, reason = self._decode(session, message)
        name, cl_ord_id = session.comp_id, message.get(Tag.CL_ORD_ID)
        orig = message.get(Tag.ORIG_CL_ORD_ID)
        symbol, echo = self._symbol(message), session.dialect.decoder.echo(message)
        request: Change
        if reason is None and not terms.quantity and session.dialect.cancels_at_zero:
            echo += SENT_AS_REPLACE
            request = CancelRequest(name, cl_ord_id, orig, symbol, terms.side, echo)
        else:
            request = ReplaceRequest(name, cl_ord_id, orig, symbol, terms, echo)
        self._submit_change(session, message, request, reason)

    def _cancel(self, session: Session, message: Message) -> None:
        if not self._admit(session, message):
            return
        dialect = session.dialect
        side = _SIDES.get(message.get(Tag.SIDE), 0)
        reason = dialect.decoder.unsupported(message)
        if not side and message.has(Tag.SIDE):
            reason = UNSUPPORTED_VALUE.given(
                "Side (54)", message.get(Tag.SIDE), code=codes.BAD_SIDE
            )
        if dialect.checks is not None:
            reason = dialect.checks.check_request(session, message, None, self._venue) or reason
        request = CancelRequest(
            session.comp_id,
            message.get(Tag.CL_ORD_ID),
            message.get(Tag.ORIG_CL_ORD_ID),
            self._symbol(message),
            side,
            dialect.decoder.echo(message),
        )
        if request.orig_cl_ord_id:
            self._submit_change(session, message, request, reason)
            return
        reason = reason or self._mass_cancels.bulk_cancel(session, message.fields, request)
        if reason is not None:
            request.mpid = session.owner_for(message.get(Tag.ON_BEHALF_OF_COMP_ID)).mpid
            self._reporter.refuse(request, None, reason, self._venue.now_ns())

    def _submit_change(
        self,
        session: Session,
        message: Message,
        request: Change,
        reason: Reason | None,
    ) -> None:
        request.legitimate_error = message.get(Tag.LEGITIMATE_ERROR) == "Y"
        request.reuse_id = session.dialect.reuses_ids
        request.refusal = reason
        if len(session.owners) > 1:
            request.mpid = session.owner_for(message.get(Tag.ON_BEHALF_OF_COMP_ID)).mpid
        if reason is None and message.has(Tag.EX_DESTINATION):
            request.refusal = self._other_destination(
                session, request, message.get(Tag.EX_DESTINATION)
            )
        self._reporter.submit_change(session, request)

    def _other_destination(self, session: Session, request: Change, name: str) -> Reason | None:
        """A replace cannot move an order to another venue."""
        chosen = destination(name, session.venues, session.allowed)
        if isinstance(chosen, Reason):
            return chosen
        order = self._venue.named_order(request.session, request.orig_cl_ord_id)
        if order is None or order.venue == chosen.key:
            return None
        return OTHER_DESTINATION.given(chosen.mic, session.venues[order.venue].mic)

    def _mass_cancel(self, session: Session, message: Message) -> None:
        if self._admit(session, message):
            self._mass_cancels.mass_cancel(session, message)

    def _status(self, session: Session, message: Message) -> None:
        if not self._admit(session, message):
            return
        writer, reason = session.dialect.writer, session.dialect.decoder.unsupported(message)
        assert isinstance(writer, StandardWriter), "no other dialect has 35=H"
        if reason is None:
            order = self._venue.named_order(session.comp_id, message.get(Tag.CL_ORD_ID))
            writer.status(session, message, order, self._venue.now_ns())
        else:
            session.reject_business(message, _OTHER, reason.text)
