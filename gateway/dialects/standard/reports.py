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
from gateway.wire.text import printable
from gateway.wire.timestamps import in_millis
from openbell.model import codes
from openbell.model import term_table as table
from openbell.model import terms as t
from openbell.model.reasons import Reason
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import Terms
from openbell.model.writers import FieldWriter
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


class Report:
    """The values of the Execution Report that is being written."""

    def __init__(self) -> None:
        self.order_id = self.feed_id = self.exec_id = 0
        self.cl_ord_id = self.status = self.symbol = self.time = ""
        self.quantity = self.limit = self.stop = self.min_size = self.display = 0
        self.leaves = self.filled = self.average = 0
        self.last_shares = self.last_price = 0
        self.market = ""
        self.trade_id = 0
        # These are whole fields.
        self.what = ""  # what happened: ExecType, and what goes with it
        self.echo = ""
        self.kind = ""  # Side, OrdType, TimeInForce and ExecInst
        self.more = ""  # those that only such a report has


# Of an order's prices and sizes, it has only those for which a stock dictionary has a tag.
_REPORT: Final = FieldWriter(
    Report,
    """37=order_id 198=feed_id 11=cl_ord_id 17=exec_id what 39=status 55=symbol echo 38=quantity
    kind 44=$limit? 99=$stop? 110=min_size? 111=display? 151=leaves 14=filled 6=$average 60=time
    more""",
)


class StandardWriter(Writer):
    def __init__(self, version: Version) -> None:
        self._version = version
        self._echoes: dict[bytes, Echo] = {}
        self._no_echo, self._only_account = Echo(b"", version), Echo(b"", version)
        self._kinds: dict[int, str] = {}
        self._plain_buy = self._write_kind(t.BUY, 0)
        self._plain_sell = self._write_kind(t.SELL, 0)
        self._whats = {kind: f"{version.new}150={kind}\x01" for kind in "012458CDF"}
        self._time_ns = -1
        self._report = Report()
        self._last_fill = FieldWriter(
            Report, f"32=last_shares 31=$last_price 30=market {version.trade_id_tag}=trade_id?"
        )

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
                more = f"{more}41={orig}\x01"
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
        self._describe(cl_ord_id, exec_id, self._whats[kind], status)
        self._send(to, order, feed_id, event.time_ns, more)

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
        self._describe(order.cl_ord_id, exec_id, self._whats["8"], order_status(first))
        self._send(to, state, first.reported_feed_id, event.time_ns, self._rejected(event.reason))

    def bust_or_correction(
        self, to: Counterparty, order: OrderRecord, correction: BustOrCorrection
    ) -> None:
        filled, status = correction.reported(), order_status(order)
        kind = self._version.correction if correction.quantity else self._version.bust
        what = f"19={correction.fill_exec_id}\x01{kind.format(1 if filled.leaves else 2)}"
        more = self._fill(to, order, filled) + _text(correction.reason.text)
        self._describe(order.cl_ord_id, correction.exec_id, what, status)
        self._send(to, order, filled.feed_id or order.reported_feed_id, correction.time_ns, more)

    def status(
        self, to: Counterparty, request: Message, order: OrderRecord | None, time_ns: int
    ) -> None:
        """Answers an Order Status Request. The standard gives such a report ExecID 0."""
        fields = request.fields
        more = self._version.no_fill + write_fields(fields, [Tag.ORD_STATUS_REQ_ID])
        if order is not None:
            self.report_status(to, order, time_ns, more)
            return
        what = f"17=0\x01{self._version.status.format('8')}39=8\x01"
        body = (
            f"37=NONE\x0111={fields[Tag.CL_ORD_ID]}\x01{what}55={fields[Tag.SYMBOL]}\x0154={fields[Tag.SIDE]}\x01"
            f"151=0\x0114=0\x016=0\x0160={in_millis(time_ns)}\x01103=5\x01{more}"
            "58=this session has no order with that ClOrdID today\x01"
        )
        to.send(MsgType.EXECUTION_REPORT, body, reversed_route(fields, REVERSE_ROUTE))

    def report_status(self, to: Counterparty, order: OrderRecord, time_ns: int, more: str) -> None:
        status = order_status(order)
        self._describe(order.cl_ord_id, 0, self._version.status.format(status), status)
        self._send(to, order, order.reported_feed_id, time_ns, more)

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
        held_at, report = order.held_at(), self._report
        fees = to.venues[order.venue].fees
        report.last_shares, report.last_price = event.quantity, event.price
        report.market = event.market or to.venues[held_at].mic
        report.trade_id = 0 if event.market else event.trade_id
        text = self._last_fill.write(report)
        if fees is not None:
            liquidity = event.liquidity if held_at == order.venue else e.ROUTED
            fee = fee_of(fees, liquidity, event.quantity, event.price)
            text += f"12={format_fee(fee)}\x0113=3\x01"  # 3: an amount of money
        if to.states_liquidity:
            text += f"9730={liquidity_indicator(event, order.reported_terms)}\x01"
        if self._version.has_liquidity:
            return text + _last_liquidity(event.liquidity)
        return text

    def _describe(self, cl_ord_id: str, exec_id: int, what: str, status: str) -> None:
        """Say what happened, for the next `_send`."""
        report = self._report
        report.cl_ord_id, report.exec_id = cl_ord_id, exec_id
        report.what, report.status = what, status

    def _send(
        self, to: Counterparty, order: OrderRecord, feed_id: int, time_ns: int, more: str
    ) -> None:
        report, terms, filled = self._report, order.reported_terms, order.cum_qty
        echo = self._echo(order.echo)
        header = echo.header
        if to.comp_id != order.session:
            header, more = f"115={order.session}\x01", more + self._version.copy
        if time_ns != self._time_ns:
            self._time_ns, report.time = time_ns, in_millis(time_ns)
        report.order_id, report.feed_id = order.id, feed_id or order.id
        report.symbol, report.echo = echo.symbol or order.symbol, echo.body
        report.kind = f"54={echo.side}\x01" if echo.side else self._kind(terms)
        # Appendix D: a replace to less than has filled leaves the order at what has filled.
        report.quantity = terms.quantity if terms.quantity > filled else filled
        report.limit, report.stop = terms.limit, terms.stop
        report.min_size, report.display = terms.min_size, terms.display
        report.leaves, report.filled = order.leaves_qty, filled
        report.average = (order.notional + filled // 2) // filled if filled else 0
        report.more = more
        to.send(MsgType.EXECUTION_REPORT, _REPORT.write(report), header)

    def _echo(self, echo: bytes) -> Echo:
        """It is good until the next call."""
        if not echo:
            return self._no_echo
        text = echo.decode("latin-1") if echo.startswith(b"1=") else ""
        if text and text.find("\x01") == len(text) - 1:
            # A client may have more accounts than the cache has room.
            self._only_account.body = self._only_account.account = text
            return self._only_account
        return self._echoes.get(echo) or remember(self._echoes, echo, Echo(echo, self._version))

    def _kind(self, terms: Terms) -> str:
        side, instructions = terms.side, terms.instructions
        if not instructions:
            return self._plain_buy if side == t.BUY else self._plain_sell
        key = instructions * 2 + (1 if side == t.BUY else 0)
        return self._kinds.get(key) or remember(
            self._kinds, key, self._write_kind(side, instructions)
        )

    def _write_kind(self, side: int, instructions: int) -> str:
        ord_type, time_in_force = table.ord_type(instructions), table.time_in_force(instructions)
        if time_in_force == "7" and not self._version.has_close_time_in_force:
            ord_type, time_in_force = "5" if instructions & t.MARKET else "B", "0"
        text = (
            f"54={table.side_code(side, instructions)}\x0140={ord_type}\x0159={time_in_force}\x01"
        )
        if letters := table.values_of(Tag.EXEC_INST, instructions & ~_NOT_IN_STOCK_EXEC_INST):
            text += f"18={' '.join(letters)}\x01"
        return text


def _last_liquidity(flags: int) -> str:
    if flags & e.ROUTED:
        return "851=3\x01"
    if flags & e.ADDED:
        return "851=1\x01"
    return "851=2\x01" if flags & e.REMOVED else ""
