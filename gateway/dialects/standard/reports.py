"""Reports of the standard dialect, in only such tags and values as a stock dictionary has."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final

from exchange import events as e
from exchange.events import OrderEvent
from gateway.dialects.common.dialect import Counterparty, Writer
from gateway.dialects.common.echo import read_echo, reversed_route, write_fields
from gateway.dialects.common.liquidity import liquidity_indicator
from gateway.wire.cache import remember
from gateway.wire.message import Message
from gateway.wire.text import price_text, printable
from gateway.wire.timestamps import in_millis
from openbell.model import codes
from openbell.model import term_table as table
from openbell.model import terms as t
from openbell.model.framing import fill
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import Terms
from openbell.venue.fees import fee_of, format_fee
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.requests import Change, ReplaceRequest

# Each of the header's sub-IDs, third parties and locations, and the tag that answers it.
REVERSE_ROUTE: Final = {
    50: 57, 57: 50, 115: 128, 128: 115, 116: 129, 129: 116, 142: 143, 143: 142, 144: 145, 145: 144,
}  # fmt: skip
ECHOED: Final = frozenset(
    (*REVERSE_ROUTE, Tag.ACCOUNT, Tag.RULE_80A, Tag.SECONDARY_CL_ORD_ID, Tag.ORDER_CAPACITY)
) | {Tag.LOCATE_BROKER}  # for the risk controls

_FINISHED: Final = {"filled": "2", "cancelled": "4", "expired": "C", "rejected": "8"}
# A stock dictionary lacks 18=f, and gives 18=N another meaning.
_NOT_IN_STOCK_EXEC_INST: Final = t.ISO | t.HIDDEN
_WHAT: Final = "11=%s\x0117=%s\x01%s150=%s\x0139=%s\x01"
_REPORT: Final = (
    "37=%s\x01198=%s\x01%s55=%s\x01%s38=%s\x01%s%s151=%s\x0114=%s\x016=%s\x0160=%s\x01%s"
)
_IN_PROGRESS: Final = (codes.CANCEL_PENDING, codes.REPLACE_PENDING, codes.MODIFY_PENDING)


@dataclass(frozen=True)
class Version:
    """How a FIX version spells what the two spell differently. Each text ends in a separator."""

    new: str  # the ExecTransType of an ordinary report
    fill: str  # the ExecType of a fill; empty: the order's status
    replaced: str  # the status of a replaced order with no fills
    no_fill: str  # LastShares and LastPx of a report that is no fill
    status: str  # a format, given the order's status
    bust: str  # these two are formats, given the ExecType that the fill had in 4.2
    correction: str
    copy: str  # marks a drop copy
    has_close_time_in_force: bool
    has_liquidity: bool
    trade_id_tag: int  # for the feed's trade ID: 4.2 has no tag that is meant for it
    sides: str
    echoed: tuple[int, ...]
    reject_reasons: Mapping[int, int]  # OrdRejReason, by Pillar's reason code
    other_reject_reason: int
    duplicate_cancel_reason: int


_REJECT_REASONS: Final = {
    codes.UNKNOWN_SYMBOL: 1,
    codes.MARKET_CLOSED: 2,
    84: 2,  # the symbol is closed
    codes.NOT_OPEN_YET: 2,
    codes.OVER_SIZE_LIMIT: 3,
    codes.OVER_VALUE_LIMIT: 3,
    codes.CREDIT_BREACH: 3,
    codes.PAST_CUTOFF: 4,
    codes.DUPLICATE: 6,
}
FIX_42: Final = Version(
    new="20=0\x01",
    fill="",
    replaced="5",
    no_fill="32=0\x0131=0\x01",
    status="20=3\x01150={0}\x01",
    bust="20=1\x01150={0}\x01",
    correction="20=2\x01150={0}\x01",
    copy="",
    has_close_time_in_force=False,
    has_liquidity=False,
    trade_id_tag=376,
    sides="123456789",
    echoed=(Tag.ACCOUNT, Tag.RULE_80A, Tag.SYMBOL_SFX),
    reject_reasons=_REJECT_REASONS,
    other_reject_reason=0,
    duplicate_cancel_reason=2,
)
FIX_44: Final = Version(
    new="",
    fill="F",
    replaced="0",
    no_fill="",
    status="150=I\x01",
    bust="150=H\x01",
    correction="150=G\x01",
    copy="797=Y\x01",
    has_close_time_in_force=True,
    has_liquidity=True,
    trade_id_tag=527,
    sides="123456789ABCDEFG",
    echoed=(Tag.ACCOUNT, Tag.SYMBOL_SFX, Tag.SECONDARY_CL_ORD_ID, Tag.ORDER_CAPACITY),
    reject_reasons=_REJECT_REASONS | {codes.BAD_QUANTITY: 13, codes.NOT_OFFERED: 11},
    other_reject_reason=99,
    duplicate_cancel_reason=6,
)


def order_status(order: OrderRecord) -> str:
    if order.status == "open":
        return "1" if order.cum_qty else "0"
    return _FINISHED[order.status]


def _text(why: str) -> str:
    return f"58={printable(why)}\x01" if why else ""


class Echo:
    """A request's echo, ready to send. `side` is set only if the gateway rejected the request."""

    def __init__(self, echo: bytes, version: Version) -> None:
        fields = read_echo(echo)
        if fields.get(Tag.ORDER_CAPACITY, "A") not in tuple("AGIPRW"):
            # A drop copy can be sent a Pillar order that was rejected for this.
            del fields[Tag.ORDER_CAPACITY]
        self.header = reversed_route(fields, REVERSE_ROUTE)
        self.body = write_fields(fields, version.echoed)
        self.account = write_fields(fields, [Tag.ACCOUNT])
        self.symbol = fields.get(Tag.SYMBOL, "")
        side = fields.get(Tag.SIDE, "")
        self.side = side if side in version.sides else ""


class StandardWriter(Writer):
    def __init__(self, version: Version) -> None:
        self._version = version
        self._echoes: dict[bytes, Echo] = {}
        self._kinds: dict[int, str] = {}
        self._time_ns = -1
        self._time = ""

    def execution(
        self, to: Counterparty, order: OrderRecord, event: OrderEvent, exec_id: int, orig: str
    ) -> None:
        version, status, feed_id = self._version, order_status(order), order.reported_feed_id
        cl_ord_id, more = order.cl_ord_id, version.no_fill
        if isinstance(event, e.Accepted):
            kind = "0"
        elif isinstance(event, e.Filled):
            kind, feed_id = version.fill or ("1" if event.leaves else "2"), event.feed_id or feed_id
            more = self._fill(to, order, event)
        elif isinstance(event, e.Cancelled):
            kind, cl_ord_id = "4", event.cl_ord_id or cl_ord_id
            asked = bool(event.cl_ord_id and orig)
            if asked:
                more = fill("%s41=%s\x01", more, orig)
            if not asked or event.reason.paragraph:  # a rule may turn a replace into a cancel
                more += _text(event.reason.text)
        elif isinstance(event, e.Replaced):
            kind, more = "5", f"{more}41={orig}\x01" if orig else more
            status = version.replaced if status == "0" else status
        elif isinstance(event, e.Rejected):
            kind, more = "8", self._rejected(event.reason)
        elif isinstance(event, e.Expired):
            kind, more = "C", more + _text(event.reason.text)
        elif isinstance(event, e.Restated):
            # 5 is a partial decline of the quantity, and 0 a corporate action.
            kind = "D"
            more += f"378={5 if event.prevented else 0}\x01{_text(event.reason.text)}"
        else:
            return
        what = fill(_WHAT, cl_ord_id, exec_id, version.new, kind, status)
        self._send(to, order, feed_id, what, event.time_ns, more)

    def duplicate(
        self, to: Counterparty, order: OrderRecord, event: OrderEvent, exec_id: int,
        first: OrderRecord,
    ) -> None:  # fmt: skip
        """Appendix D: the reject has the first order's state, or its client would think it dead."""
        state = first.as_reported()
        if order.echo != first.echo:  # the answer goes back the way that the duplicate came
            route = write_fields(read_echo(order.echo), REVERSE_ROUTE)
            kept = {tag: x for tag, x in read_echo(first.echo).items() if tag not in REVERSE_ROUTE}
            state.echo = (route + write_fields(kept, kept)).encode("latin-1")
        what = fill(_WHAT, order.cl_ord_id, exec_id, self._version.new, "8", order_status(first))
        more = self._rejected(event.reason)
        self._send(to, state, first.reported_feed_id, what, event.time_ns, more)

    def bust_or_correction(
        self, to: Counterparty, order: OrderRecord, correction: BustOrCorrection
    ) -> None:
        filled, status = correction.reported(), order_status(order)
        kind = self._version.correction if correction.quantity else self._version.bust
        what = (
            f"11={order.cl_ord_id}\x0117={correction.exec_id}\x0119={correction.fill_exec_id}\x01"
            f"{kind.format(1 if filled.leaves else 2)}39={status}\x01"
        )
        more = self._fill(to, order, filled)
        feed_id = filled.feed_id or order.reported_feed_id
        self._send(
            to, order, feed_id, what, correction.time_ns, more + _text(correction.reason.text)
        )

    def status(
        self, to: Counterparty, request: Message, order: OrderRecord | None, time_ns: int
    ) -> None:
        """Answers an Order Status Request. The standard gives such a report ExecID 0."""
        fields = request.fields
        more = self._version.no_fill + write_fields(fields, [Tag.ORD_STATUS_REQ_ID])
        if order is not None:
            self.report_status(to, order, time_ns, more)
            return
        what = self._status("8")
        body = (
            f"37=NONE\x0111={fields[Tag.CL_ORD_ID]}\x01{what}55={fields[Tag.SYMBOL]}\x0154={fields[Tag.SIDE]}\x01"
            f"151=0\x0114=0\x016=0\x0160={in_millis(time_ns)}\x01103=5\x01{more}"
            "58=this session has no order with that ClOrdID today\x01"
        )
        to.send(MsgType.EXECUTION_REPORT, body, reversed_route(fields, REVERSE_ROUTE))

    def report_status(self, to: Counterparty, order: OrderRecord, time_ns: int, more: str) -> None:
        what = f"11={order.cl_ord_id}\x01{self._status(order_status(order))}"
        self._send(to, order, order.reported_feed_id, what, time_ns, more)

    def _status(self, status: str) -> str:
        return f"17=0\x01{self._version.status.format(status)}39={status}\x01"

    def cancel_reject(
        self,
        to: Counterparty,
        request: Change,
        order: OrderRecord | None,
        reason: Reason,
        time_ns: int,
    ) -> None:
        if reason.code == codes.DUPLICATE:
            cause = self._version.duplicate_cancel_reason
        elif order is None:
            cause = 1 if request.orig_cl_ord_id else 2
        elif order.status != "open":
            cause = 0
        else:
            cause = 3 if reason.code in _IN_PROGRESS else 2
        echo = self._echo(request.echo)
        body = (
            f"37={'NONE' if order is None else order.id}\x0111={request.cl_ord_id}\x01"
            f"41={request.orig_cl_ord_id or 'NONE'}\x01"
            f"39={'8' if order is None else order_status(order)}\x01"
            f"434={2 if isinstance(request, ReplaceRequest) else 1}\x01102={cause}\x01"
            f"{echo.account}60={in_millis(time_ns)}\x01{_text(reason.text)}"
        )
        to.send(MsgType.CANCEL_REJECT, body, echo.header)

    def _rejected(self, cause: Reason) -> str:
        version = self._version
        reason = version.reject_reasons.get(cause.code, version.other_reject_reason)
        return f"{version.no_fill}103={reason}\x01{_text(cause.text)}"

    def _fill(self, to: Counterparty, order: OrderRecord, event: e.Filled) -> str:
        held_at, fees = order.held_at(), to.venues[order.venue].fees
        market = event.market or to.venues[held_at].mic
        text = fill("32=%s\x0131=%s\x0130=%s\x01", event.quantity, price_text(event.price), market)
        if not event.market:
            text = fill("%s%s=%s\x01", text, self._version.trade_id_tag, event.trade_id)
        if fees is not None:
            liquidity = event.liquidity if held_at == order.venue else e.ROUTED
            fee = fee_of(fees, liquidity, event.quantity, event.price)
            text += f"12={format_fee(fee)}\x0113=3\x01"  # 3: an amount of money
        if to.states_liquidity:
            text += f"9730={liquidity_indicator(event, order.reported_terms)}\x01"
        if self._version.has_liquidity:
            return text + _last_liquidity(event.liquidity)
        return text

    def _send(
        self, to: Counterparty, order: OrderRecord, feed_id: int, what: str, time_ns: int, more: str
    ) -> None:
        """`what` says what happened, and `more` has the fields that only such a report has."""
        terms, filled, echo = order.reported_terms, order.cum_qty, self._echo(order.echo)
        header = echo.header
        if to.comp_id != order.session:
            header, more = f"115={order.session}\x01", more + self._version.copy
        if time_ns != self._time_ns:
            self._time_ns, self._time = time_ns, in_millis(time_ns)
        kind = f"54={echo.side}\x01" if echo.side else self._kind(terms)
        average = price_text((order.notional + filled // 2) // filled) if filled else "0"
        # Appendix D: a replace to less than has filled leaves the order at what has filled.
        quantity = terms.quantity if terms.quantity > filled else filled
        body = fill(
            _REPORT, order.id, feed_id or order.id, what, echo.symbol or order.symbol, echo.body,
            quantity, kind, _prices_and_sizes(terms), order.leaves_qty, filled, average,
            self._time, more,
        )  # fmt: skip
        to.send(MsgType.EXECUTION_REPORT, body, header)

    def _echo(self, echo: bytes) -> Echo:
        return self._echoes.get(echo) or remember(self._echoes, echo, Echo(echo, self._version))

    def _kind(self, terms: Terms) -> str:
        """Side, OrdType, TimeInForce and ExecInst."""
        instructions = terms.instructions
        key = instructions * 2 + (1 if terms.side == t.BUY else 0)
        known = self._kinds.get(key)
        if known is not None:
            return known
        ord_type, time_in_force = table.ord_type(instructions), table.time_in_force(instructions)
        if time_in_force == "7" and not self._version.has_close_time_in_force:
            ord_type, time_in_force = "5" if instructions & t.MARKET else "B", "0"
        side = table.side_code(terms.side, instructions)
        text = f"54={side}\x0140={ord_type}\x0159={time_in_force}\x01"
        if letters := table.values_of(Tag.EXEC_INST, instructions & ~_NOT_IN_STOCK_EXEC_INST):
            text += f"18={' '.join(letters)}\x01"
        return remember(self._kinds, key, text)


def _prices_and_sizes(terms: Terms) -> str:
    """Only those for which a stock dictionary has a tag in an Execution Report."""
    text = fill("44=%s\x01", price_text(terms.limit)) if terms.limit else ""
    if terms.stop:
        text += f"99={price_text(terms.stop)}\x01"
    if terms.min_size:
        text += f"110={terms.min_size}\x01"
    if terms.display:
        text += f"111={terms.display}\x01"
    return text


def _last_liquidity(flags: int) -> str:
    if flags & e.ROUTED:
        return "851=3\x01"
    if flags & e.ADDED:
        return "851=1\x01"
    return "851=2\x01" if flags & e.REMOVED else ""
