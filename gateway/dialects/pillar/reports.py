"""Reports of the pillar dialect."""

from typing import Final

from exchange import events as e
from exchange.events import OrderEvent
from gateway.dialects.common.dialect import Counterparty, Writer
from gateway.dialects.common.echo import read_echo, write_fields
from gateway.dialects.common.liquidity import liquidity_indicator
from gateway.dialects.common.reasons import BAD_VALUE_CODES
from gateway.dialects.pillar import tables as p
from gateway.wire.cache import remember
from gateway.wire.dictionary import Dictionary
from gateway.wire.text import printable
from gateway.wire.timestamps import in_millis, in_nanos
from gateway.wire.validation import range_fault
from openbell.model import codes
from openbell.model import term_table as table
from openbell.model import terms as t
from openbell.model.prices import format_price
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import Terms
from openbell.model.values import replace
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.requests import Change, ReplaceRequest

REVERSE_ROUTE: Final = {115: 128, 116: 116, 50: 57}  # a header tag, and the one that answers it
_IN_EVERY_REPORT: Final = (
    Tag.ORD_TYPE,
    Tag.TIME_IN_FORCE,
    Tag.TRADING_SESSION_ID,
    Tag.ORDER_CAPACITY,
)
ECHOED: Final = frozenset((*REVERSE_ROUTE, *_IN_EVERY_REPORT, *p.ECHOED_TAGS))
# Ends the echo of a cancel that came as a replace to no shares, and is answered as a replace.
SENT_AS_REPLACE: Final = b"35=G\x01"

_STANDARD_ONLY: Final = t.STOP | t.GTC | t.TICK_SENSITIVE  # a drop copy cannot show these
_FEED_SYSTEM: Final = 1
_PARTICIPANTS: Final = {t.MEMBER: 1, t.DMM: 3, t.FLOOR_BROKER: 5}
_FINISHED: Final = {"filled": "2", "cancelled": "4", "expired": "3", "rejected": "8"}
_NO_FILL: Final = "32=0\x0131=0\x01"
_LONGEST_REASON: Final = 40


def is_modify(old: Terms, new: Terms) -> bool:
    """Whether a replace only lowers the quantity, or moves among the kinds of sell."""
    if new.quantity > old.quantity or (old.instructions ^ new.instructions) & ~t.ANY_SHORT:
        return False
    return new != old and replace(new, quantity=old.quantity, instructions=old.instructions) == old


class PillarEcho:
    """A request's echo, ready to send.

    A value that the dictionary lacks is left out, or the client's engine would refuse the reject.
    """

    def __init__(self, echo: bytes, dictionary: Dictionary) -> None:
        self.fields: dict[int, str] = {}
        for tag, value in read_echo(echo).items():
            if not range_fault(dictionary.field(tag), value):
                self.fields[tag] = value
        self.optional = write_fields(self.fields, [Tag.SYMBOL_SFX, *p.ECHOED_TAGS])


def _header(session: str, mpid: str, fields: dict[int, str]) -> str:
    return (
        f"50={session}\x01128={fields.get(Tag.ON_BEHALF_OF_COMP_ID, mpid)}\x01"
        + (
            f"116={fields[Tag.ON_BEHALF_OF_SUB_ID]}\x01"
            if Tag.ON_BEHALF_OF_SUB_ID in fields
            else ""
        )
        + (f"57={fields[Tag.SENDER_SUB_ID]}\x01" if Tag.SENDER_SUB_ID in fields else "")
    )


def _client_id(order: OrderRecord) -> str:
    """5.1: an acknowledgement gives the session's ClientID, which no request may carry."""
    return f"109={order.owner.client_id}\x01" if order.owner.client_id else ""


def _times(to: Counterparty, time_ns: int) -> str:
    wall = to.wall
    wall.sample()
    return (
        f"60={in_millis(time_ns)}\x0120009={in_nanos(wall.now_ns)}\x0120010={in_nanos(time_ns)}\x01"
    )


class PillarWriter(Writer):
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._echoes: dict[bytes, PillarEcho] = {}
        invalid = {
            code: f"Invalid {dictionary.fields[tag].name}" for tag, code in BAD_VALUE_CODES.items()
        }
        self._reasons = invalid | p.REASONS

    def execution(
        self, to: Counterparty, order: OrderRecord, event: OrderEvent, exec_id: int, orig: str
    ) -> None:
        more, feed_id, name = _NO_FILL, 0, str(exec_id)
        if isinstance(event, e.Accepted):
            kind = "0"
            more += _resting(event) + _client_id(order)
        elif isinstance(event, e.Filled):
            kind, feed_id = "1" if event.leaves else "2", event.feed_id
            more = _fill(to, order, event)
        elif isinstance(event, e.Cancelled):
            if event.prevented:
                left = max(0, event.quantity - event.prevented)
                before = order.as_reported()
                before.leaves_qty = left
                self._prevented(to, before, event, f"{exec_id}S")
                if not left:
                    return
            kind = "4"
            if event.cl_ord_id and orig:
                more += f"41={orig}\x01"
                order = order.as_reported()
                order.cl_ord_id = event.cl_ord_id
            else:
                more += self._reason(event.reason.code or codes.BY_EXCHANGE, event.reason)
        elif isinstance(event, e.Replaced):
            kind, more = "5", more + (f"41={orig}\x01" if orig else "") + _client_id(order)
        elif isinstance(event, e.Rejected):
            kind = "8"
            more += self._reason(event.reason.code or codes.NOT_OFFERED, event.reason)
        elif isinstance(event, e.Expired):
            kind, more = "3", more + self._reason(codes.DAY_ENDED, event.reason)
        elif isinstance(event, e.Replenished):
            kind, feed_id = "0", event.feed_id
            more += f"9730={1 if _set_the_bbo(order) else 0}\x0120007=2\x01"
        else:
            if isinstance(event, e.Restated) and event.prevented:
                self._prevented(to, order, event, name)
            return
        self._send(to, order, feed_id, name, kind, event.time_ns, more)

    def pending(
        self,
        to: Counterparty,
        before: OrderRecord,
        request: Change,
        exec_id: str,
        time_ns: int,
    ) -> None:
        """Says that a cancel or replace is pending. `before` is the order before the request."""
        kind = "M" if request.echo.endswith(SENT_AS_REPLACE) else "6"
        if isinstance(request, ReplaceRequest):
            kind = "M" if is_modify(before.reported_terms, request.terms) else "E"
        order = before.as_reported()
        order.cl_ord_id = request.cl_ord_id
        more = f"{_NO_FILL}41={request.orig_cl_ord_id}\x01"
        self._send(to, order, 0, exec_id, kind, time_ns, more)

    def bust_or_correction(
        self, to: Counterparty, order: OrderRecord, correction: BustOrCorrection
    ) -> None:
        fill = correction.reported()
        kind = _FINISHED.get(order.status) or ("1" if order.cum_qty else "0")
        more = f"19={correction.fill_exec_id}\x01{_fill(to, order, fill)}"
        name, change = str(correction.exec_id), 2 if correction.quantity else 1
        self._send(to, order, fill.feed_id, name, kind, correction.time_ns, more, change)

    def cancel_reject(
        self,
        to: Counterparty,
        request: Change,
        order: OrderRecord | None,
        reason: Reason,
        time_ns: int,
    ) -> None:
        self.cancel_reject_for(to, to.owner.mpid, request, order, reason, time_ns)

    def cancel_reject_for(
        self,
        to: Counterparty,
        mpid: str,
        request: Change,
        order: OrderRecord | None,
        reason: Reason,
        time_ns: int,
    ) -> None:
        """`mpid` is that of the request's session, which a drop copy need not share."""
        to_zero = request.echo.endswith(SENT_AS_REPLACE)
        replacing = to_zero or isinstance(request, ReplaceRequest)
        code = reason.code or (codes.REPLACE_TOO_LATE if replacing else codes.CANCEL_TOO_LATE)
        if to_zero and code == codes.CANCEL_TOO_LATE:
            code = codes.REPLACE_TOO_LATE
        body = (
            f"11={request.cl_ord_id}\x01"
            f"37={0 if order is None else order.reported_feed_id or order.id}\x01"
            + (f"41={request.orig_cl_ord_id}\x01" if request.orig_cl_ord_id else "")
            + f"39=8\x01434={2 if replacing else 1}\x01{self._reason(code, reason)}"
            + _times(to, time_ns)
        )
        fields = self._echo(request.echo).fields
        to.send(MsgType.CANCEL_REJECT, body, _header(request.session, mpid, fields))

    def _prevented(
        self, to: Counterparty, order: OrderRecord, event: e.Cancelled | e.Restated, exec_id: str
    ) -> None:
        more = f"32={event.prevented}\x0131={format_price(event.prevented_price)}\x01"
        more += self._reason(codes.SELF_TRADE, event.reason)
        self._send(to, order, 0, exec_id, "C", event.time_ns, more)

    def _echo(self, echo: bytes) -> PillarEcho:
        known = self._echoes.get(echo)
        return known or remember(self._echoes, echo, PillarEcho(echo, self._dictionary))

    def _reason(self, code: int, reason: Reason) -> str:
        text = f"R{code:03d}: {self._reasons.get(code) or reason.wording}"
        return f"58={printable(text, _LONGEST_REASON)}\x01"

    def _send(
        self,
        to: Counterparty,
        order: OrderRecord,
        feed_id: int,
        exec_id: str,
        kind: str,
        time_ns: int,
        more: str,
        change: int = 0,
    ) -> None:
        terms, echo = order.reported_terms, self._echo(order.echo)
        fields, instructions = echo.fields, terms.instructions & ~_STANDARD_ONLY
        # The echo lacks these for an order of another dialect, or one rejected for their value.
        ord_type = fields.get(Tag.ORD_TYPE) or table.ord_type(instructions)
        time_in_force = fields.get(Tag.TIME_IN_FORCE) or table.time_in_force(instructions)
        sessions = (
            fields.get(Tag.TRADING_SESSION_ID) or table.trading_session_id(terms.sessions) or "6"
        )
        capacity = fields.get(Tag.ORDER_CAPACITY) or ("P" if instructions & t.PRINCIPAL else "A")
        side = fields.get(Tag.SIDE) or table.side_code(terms.side, instructions)
        price = f"44={format_price(terms.limit)}\x01" if terms.limit else ""
        body = (
            f"37={feed_id or order.reported_feed_id or order.id}\x0111={order.cl_ord_id}\x01"
            f"17={exec_id}\x0120={change}\x01150={kind}\x0139={kind}\x01"
            f"55={fields.get(Tag.SYMBOL, order.symbol)}\x0154={side}\x01"
            f"38={terms.quantity}\x0140={ord_type}\x01{price}59={time_in_force}\x01"
            f"386=1\x01336={sessions}\x01528={capacity}\x01{echo.optional}"
            f"151={order.leaves_qty}\x0114={order.cum_qty}\x01{more}"
            f"20005={1 if to.throttled else 0}\x01{_times(to, time_ns)}"
        )
        to.send(MsgType.EXECUTION_REPORT, body, _header(order.session, order.owner.mpid, fields))


def _resting(event: e.Accepted) -> str:
    text = f"9730={event.best}\x01" if event.best else ""
    if event.working_price:
        apart = event.display_price and event.display_price != event.working_price
        text += f"20004={format_price(event.working_price)}\x0120006={1 if apart else 0}\x01"
    return text


def _set_the_bbo(order: OrderRecord) -> bool:
    """Whether the order's first acknowledgement had a LiquidityIndicator (8.5)."""
    first = order.event_of(order.kept_steps[0])
    return isinstance(first, e.Accepted) and first.best != 0


def _deal_id(market_id: int, trade_id: int) -> int:
    """From the low byte up: 0, the feed's system ID, its market ID, and its trade ID."""
    return trade_id << 32 | market_id << 16 | _FEED_SYSTEM << 8


def _fill(to: Counterparty, order: OrderRecord, fill: e.Filled) -> str:
    venue = to.venues[order.held_at()]
    return (
        f"32={fill.quantity}\x0131={format_price(fill.price)}\x0130={venue.mic}\x01"
        f"9483={_deal_id(venue.feed_market, fill.trade_id)}\x01"
        f"9730={liquidity_indicator(fill, order.reported_terms)}\x01"
        f"20008={_PARTICIPANTS[order.owner.role]}\x01"
    )
