"""Order Mass Status Requests (35=AF): a report for each of the session's open orders."""

from typing import Final

from gateway.acceptor import Gateway
from gateway.dialects.common.echo import read_echo
from gateway.dialects.common.symbols import find_symbol
from gateway.dialects.standard.reports import StandardWriter
from gateway.market_data.queries import (
    FIELD_MISSING,
    NO_SYMBOL,
    OTHER,
    UNKNOWN_SECURITY,
    BusinessReject,
    asks_for_stock,
    checked,
)
from gateway.session.session import Session
from gateway.wire.message import Message
from gateway.wire.timestamps import in_millis
from openbell.model.tags import MsgType, Tag
from openbell.model.term_table import SIDES
from openbell.venue.batches import BatchProcessor
from openbell.venue.order_record import OrderRecord

# Each MassStatusReqType that is served, and the tag that it selects by.
_SELECTORS: Final = {"1": Tag.SYMBOL, "3": Tag.PRODUCT, "5": Tag.SECURITY_TYPE, "7": 0}
_UNDISCLOSED: Final = "7"  # a Side, for a report that is about no order


class MassStatus:
    def __init__(self, venue: BatchProcessor) -> None:
        self._venue = venue

    def attach(self, gateway: Gateway) -> None:
        gateway.register(MsgType.MASS_STATUS_REQUEST, checked(self._request))

    def _request(self, session: Session, message: Message) -> None:
        fields, writer, now_ns = message.fields, session.dialect.writer, self._venue.now_ns()
        assert isinstance(writer, StandardWriter), "no other dialect has 35=AF"
        _check(session, fields)
        orders = self._select(session, fields)
        counted = f"584={fields[Tag.MASS_STATUS_REQ_ID]}\x01911={len(orders)}\x01"
        for order in orders:
            last = "Y" if order is orders[-1] else "N"
            writer.report_status(session, order, now_ns, f"{counted}912={last}\x01")
        if not orders:
            # Silence could not be told from an answer that is still on its way.
            body = (
                f"37=NONE\x0117=0\x01150=I\x0139=8\x0155={fields.get(Tag.SYMBOL, NO_SYMBOL[1])}\x01"
                f"54={fields.get(Tag.SIDE, _UNDISCLOSED)}\x01151=0\x0114=0\x016=0\x01"
                f"60={in_millis(now_ns)}\x01{counted}912=Y\x0158=no open order matches\x01"
            )
            session.answer(message, MsgType.EXECUTION_REPORT, body)

    def _select(self, session: Session, fields: dict[int, str]) -> list[OrderRecord]:
        """Oldest first. Each filter that the request has narrows it, whatever its type."""
        symbol, account = find_symbol(fields, self._venue), fields.get(Tag.ACCOUNT)
        if symbol not in NO_SYMBOL and not self._venue.previous_close(symbol):
            raise BusinessReject(UNKNOWN_SECURITY, f"unknown symbol {symbol}")
        # An order may name any exchange, so SecurityExchange selects none.
        if not asks_for_stock(fields | {Tag.SECURITY_EXCHANGE: session.mic}, session.mic):
            return []
        side = SIDES.get(fields.get(Tag.SIDE, ""), 0)
        return [
            order
            for order in self._venue.sequencer.blotter.open.values()
            if order.session == session.comp_id
            and (symbol in NO_SYMBOL or order.symbol == symbol)
            and side in (0, order.reported_terms.side)
            and (account is None or read_echo(order.echo).get(Tag.ACCOUNT) == account)
        ]


def _check(session: Session, fields: dict[int, str]) -> None:
    if session.is_drop_copy:
        raise BusinessReject(OTHER, "a drop copy session cannot send requests")
    needed = _SELECTORS.get(fields[Tag.MASS_STATUS_REQ_TYPE])
    if needed is None:
        raise BusinessReject(OTHER, "MassStatusReqType (585) must be 1, 3, 5 or 7")
    if needed and fields.get(needed, "") in NO_SYMBOL:
        field = session.dialect.dictionary.field(needed)
        raise BusinessReject(FIELD_MISSING, f"this type of request needs {field}")
    if fields.get(Tag.SIDE, "1") not in ("1", "2"):
        raise BusinessReject(OTHER, "as a filter, Side (54) is 1 for every buy or 2 for every sell")
