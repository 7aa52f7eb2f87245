"""Reports of the standard dialect, in only such tags and values as a stock dictionary has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from exchange import events as e
from exchange.events import AnyOrderEvent
from gateway.dialects.common.echo import (
    first_code,
    price_text,
    read_echo,
    reversed_route,
    side_code,
)
from gateway.wire.message import Message
from gateway.wire.timestamps import in_millis
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.framing import printable
from openbell.model.terms import Terms
from openbell.venue.order_record import BustOrCorrection, OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest

if TYPE_CHECKING:
    from gateway.session.session import Session

REVERSE_ROUTE: Final = {
    50: 57, 57: 50, 115: 128, 128: 115, 116: 129, 129: 116, 142: 143, 143: 142, 144: 145, 145: 144,
}  # fmt: skip
ECHOED: Final = frozenset((*REVERSE_ROUTE, 1, 47, 526, 528))

_FINISHED: Final = {"filled": "2", "cancelled": "4", "expired": "C", "rejected": "8"}
_ORD_TYPES: Final = {t.STOP: "3", t.MARKET: "1", t.INSIDE_LIMIT: "7", t.ANY_PEG: "P"}
_TIMES_IN_FORCE: Final = {t.GTC: "1", t.AT_OPEN: "2", t.IOC: "3", t.AT_CLOSE: "7"}
# Not 18=N or 18=f: in a stock dictionary the one means something else, and the other is missing.
_EXEC_INSTS: Final = {
    t.ALO: "6",
    t.DNI: "E",
    t.DNR: "F",
    t.LAST_SALE_PEG: "L",
    t.MPL: "M",
    t.MARKET_PEG: "P",
    t.PRIMARY_PEG: "R",
}
_LIQUIDITY: Final = {e.ROUTED: "851=3\x01", e.ADDED: "851=1\x01", e.REMOVED: "851=2\x01"}
_IN_PROGRESS: Final = (codes.CANCEL_PENDING, codes.REPLACE_PENDING, codes.MODIFY_PENDING)
_MOST_CACHED: Final = 4096


@dataclass(frozen=True, slots=True)
class Version:
    """How a FIX version spells what the two spell differently. Each text ends in a separator."""

    new: str  # the ExecTransType of an ordinary report
    fill: str  # the ExecType of a fill; empty: the order's status
    replaced: str  # the status of a replaced order with no fills
    status: str  # these three are formats, given the order's status
    bust: str
    correction: str
    copy: str
    has_close_time_in_force: bool
    has_liquidity: bool
    trade_id_tag: int  # for the feed's trade ID: 4.2 has no tag that is meant for it
    sides: str
    echoed: tuple[int, ...]
    reject_reasons: Mapping[int, int]  # tag 103, by Pillar's reason code
    other_reject_reason: int
    duplicate_cancel_reason: int


_REJECT_REASONS: Final = {11: 6, 20: 1, 83: 2, 84: 2, 138: 2, 142: 4, 223: 3, 224: 3}
FIX_42: Final = Version(
    new="20=0\x01",
    fill="",
    replaced="5",
    status="20=3\x01150={0}\x01",
    bust="20=1\x01150={0}\x01",
    correction="20=2\x01150={0}\x01",
    copy="",
    has_close_time_in_force=False,
    has_liquidity=False,
    trade_id_tag=376,
    sides="123456789",
    echoed=(1, 47, 65),
    reject_reasons=_REJECT_REASONS,
    other_reject_reason=0,
    duplicate_cancel_reason=2,
)
FIX_44: Final = Version(
    new="",
    fill="F",
    replaced="0",
    status="150=I\x01",
    bust="150=H\x01",
    correction="150=G\x01",
    copy="797=Y\x01",
    has_close_time_in_force=True,
    has_liquidity=True,
    trade_id_tag=527,
    sides="123456789ABCDEFG",
    echoed=(1, 65, 526, 528),
    reject_reasons=_REJECT_REASONS | {14: 13, 98: 11},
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
    """`side` is set only for a request that was refused before its terms could be trusted."""

    __slots__ = ("account", "body", "header", "side", "symbol")

    def __init__(self, echo: bytes, version: Version) -> None:
        fields = read_echo(echo)
        if fields.get(528, "A") not in tuple("AGIPRW"):  # a drop copy of a pillar reject
            del fields[528]
        self.header = reversed_route(fields, REVERSE_ROUTE)
        self.body = "".join([f"{tag}={fields[tag]}\x01" for tag in version.echoed if tag in fields])
        self.account = f"1={fields[1]}\x01" if 1 in fields else ""
        self.symbol = fields.get(55, "")
        side = fields.get(54, "")
        self.side = side if side in version.sides else ""


class StandardWriter:
    __slots__ = ("_described", "_echoes", "_kinds", "_time", "_time_ns", "_version")

    def __init__(self, version: Version) -> None:
        self._version = version
        self._echoes: dict[bytes, Echo] = {}
        self._kinds: dict[int, str] = {}
        self._described: dict[Terms, str] = {}
        self._time_ns = -1
        self._time = ""

    def execution(
        self, to: Session, order: OrderRecord, event: AnyOrderEvent, exec_id: int, orig: str
    ) -> None:
        version, status, feed_id = self._version, order_status(order), order.reported_feed_id
        cl_ord_id, more = order.cl_ord_id, ""
        if type(event) is e.Accepted:
            kind = "0"
        elif type(event) is e.Filled:
            kind, feed_id = version.fill or ("1" if event.leaves else "2"), event.feed_id or feed_id
            more = self._fill(to, event)
        elif type(event) is e.Cancelled:
            kind, cl_ord_id = "4", event.ref or cl_ord_id
            more = f"41={orig}\x01" if event.ref and orig else _text(event.why)
        elif type(event) is e.Replaced:
            kind, more = "5", f"41={orig}\x01" if orig else ""
            status = version.replaced if status == "0" else status
        elif type(event) is e.Rejected:
            reason = version.reject_reasons.get(event.code, version.other_reject_reason)
            kind, more = "8", f"103={reason}\x01{_text(event.why)}"
        elif type(event) is e.Expired:
            kind, more = "C", _text(event.why)
        elif type(event) is e.Restated:
            # 5 is a partial decline of the quantity, and 0 a corporate action.
            kind, more = "D", f"378={5 if event.prevented else 0}\x01{_text(event.why)}"
        else:
            return
        what = f"11={cl_ord_id}\x0117={exec_id}\x01{version.new}150={kind}\x0139={status}\x01"
        self._send(to, order, feed_id, what, event.time_ns, more)

    def bust_or_correction(
        self, to: Session, order: OrderRecord, correction: BustOrCorrection
    ) -> None:
        fill, status = correction.reported(), order_status(order)
        kind = self._version.correction if correction.quantity else self._version.bust
        what = (
            f"11={order.cl_ord_id}\x0117={correction.exec_id}\x0119={correction.fill_exec_id}\x01"
            f"{kind.format(status)}39={status}\x01"
        )
        more = self._fill(to, fill)
        feed_id = fill.feed_id or order.reported_feed_id
        self._send(to, order, feed_id, what, correction.time_ns, more + _text(correction.why))

    def status(
        self, to: Session, request: Message, order: OrderRecord | None, time_ns: int
    ) -> None:
        """Answers an Order Status Request. The standard gives such a report ExecID 0."""
        fields = request.fields
        status = "8" if order is None else order_status(order)
        what = f"17=0\x01{self._version.status.format(status)}39={status}\x01"
        more = f"790={fields[790]}\x01" if 790 in fields else ""
        if order is not None:
            what = f"11={order.cl_ord_id}\x01{what}"
            self._send(to, order, order.reported_feed_id, what, time_ns, more)
            return
        body = (
            f"37=NONE\x0111={fields[11]}\x01{what}55={fields[55]}\x0154={fields[54]}\x01"
            f"151=0\x0114=0\x016=0\x0160={in_millis(time_ns)}\x01103=5\x01{more}"
            "58=this session has no order with that ClOrdID today\x01"
        )
        to.send("8", body, reversed_route(fields, REVERSE_ROUTE))

    def cancel_reject(
        self,
        to: Session,
        request: CancelRequest | ReplaceRequest,
        order: OrderRecord | None,
        why: str,
        code: int,
        time_ns: int,
    ) -> None:
        if code == codes.DUPLICATE:
            reason = self._version.duplicate_cancel_reason
        elif order is None:
            reason = 1 if request.orig_cl_ord_id else 2
        elif order.status != "open":
            reason = 0
        else:
            reason = 3 if code in _IN_PROGRESS else 2
        echo = self._echo(request.echo)
        body = (
            f"37={'NONE' if order is None else order.id}\x0111={request.cl_ord_id}\x01"
            f"41={request.orig_cl_ord_id or 'NONE'}\x01"
            f"39={'8' if order is None else order_status(order)}\x01"
            f"434={2 if isinstance(request, ReplaceRequest) else 1}\x01102={reason}\x01"
            f"{echo.account}60={in_millis(time_ns)}\x01{_text(why)}"
        )
        to.send("9", body, echo.header)

    def _fill(self, to: Session, fill: e.Filled) -> str:
        market = fill.market or to.context.mic
        text = f"32={fill.quantity}\x0131={price_text(fill.price)}\x0130={market}\x01"
        if not fill.market:
            text += f"{self._version.trade_id_tag}={fill.trade_id}\x01"
        if self._version.has_liquidity:
            return text + first_code(fill.liquidity, _LIQUIDITY, "")
        return text

    def _send(
        self, to: Session, order: OrderRecord, feed_id: int, what: str, time_ns: int, more: str
    ) -> None:
        terms, filled = order.reported_terms, order.cum_qty
        echo = self._echoes.get(order.echo) or self._echo(order.echo)
        header = echo.header
        if to.comp_id != order.session:
            header, more = f"115={order.session}\x01", more + self._version.copy
        described = "" if echo.side else self._described.get(terms, "")
        if not described:
            described = self._describe(terms, echo.side)
        if time_ns != self._time_ns:
            self._time_ns, self._time = time_ns, in_millis(time_ns)
        average = price_text((order.notional + filled // 2) // filled) if filled else "0"
        order_id: int = order.id
        own_id = str(order_id)
        shown_as = str(feed_id) if feed_id and feed_id != order_id else own_id
        to.send(
            "8",
            f"37={own_id}\x01198={shown_as}\x01{what}55={echo.symbol or order.symbol}\x01"
            f"{echo.body}{described}151={order.leaves_qty}\x0114={filled}\x016={average}\x01"
            f"60={self._time}\x01{more}",
            header,
        )

    def _describe(self, terms: Terms, refused_side: str) -> str:
        text = f"38={terms.quantity}\x01"
        text += f"54={refused_side}\x01" if refused_side else self._kind(terms)
        if terms.limit:
            text += f"44={price_text(terms.limit)}\x01"
        text += _sizes_and_stop(terms)
        if not refused_side:
            if len(self._described) >= _MOST_CACHED:
                self._described.clear()
            self._described[terms] = text
        return text

    def _echo(self, echo: bytes) -> Echo:
        if echo not in self._echoes:
            if len(self._echoes) >= _MOST_CACHED:
                self._echoes.clear()
            self._echoes[echo] = Echo(echo, self._version)
        return self._echoes[echo]

    def _kind(self, terms: Terms) -> str:
        """Side, OrdType, TimeInForce and ExecInst."""
        marks = terms.instructions
        key = marks * 2 + (1 if terms.side == t.BUY else 0)
        text = self._kinds.get(key)
        if text is None:
            ord_type = first_code(marks, _ORD_TYPES, "2")
            time_in_force = first_code(marks, _TIMES_IN_FORCE, "0")
            if time_in_force == "7" and not self._version.has_close_time_in_force:
                ord_type, time_in_force = "5" if marks & t.MARKET else "B", "0"
            text = f"54={side_code(terms.side, marks)}\x0140={ord_type}\x0159={time_in_force}\x01"
            letters = [code for bit, code in _EXEC_INSTS.items() if marks & bit]
            if letters:
                text += f"18={' '.join(letters)}\x01"
            if len(self._kinds) >= _MOST_CACHED:
                self._kinds.clear()
            self._kinds[key] = text
        return text


def _sizes_and_stop(terms: Terms) -> str:
    return (
        (f"99={price_text(terms.stop)}\x01" if terms.stop else "")
        + (f"110={terms.min_size}\x01" if terms.min_size else "")
        + (f"111={terms.display}\x01" if terms.display else "")
    )
