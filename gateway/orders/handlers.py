"""Order entry: application messages become requests to the venue's venue."""

from typing import Final

from msgspec.structs import replace

from gateway.dialects.common.decoding import SIDES, Refusal, bad_value
from gateway.dialects.common.echo import reversed_route, write_echo
from gateway.dialects.common.symbols import find_symbol
from gateway.dialects.standard.reports import StandardWriter
from gateway.orders.reporting import Reporter
from gateway.session.session import Handler, Session
from gateway.wire.message import Message, Shape
from gateway.wire.timestamps import in_millis
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.framing import printable
from openbell.model.terms import Terms
from openbell.venue.ports import VenuePort
from openbell.venue.requests import CancelRequest, MassCancelRequest, OrderRequest, ReplaceRequest

_AUCTION: Final = t.AT_OPEN | t.AT_CLOSE
_ALWAYS_SPARED: Final = t.IOC
_DAY_SPARES: Final = t.GTC | _AUCTION
_NOTHING: Final = -1  # the codes that cancel no order; the venue has no directed orders
# Pillar's bulk cancel codes: whether it reaches the whole MPID, `only` and `spare`.
BULK_CANCELS: Final = {
    "1": (False, 0, _DAY_SPARES),
    "2": (False, 0, 0),
    "3": (False, 0, t.GTC | t.AT_CLOSE),
    "4": (True, 0, t.GTC | t.AT_CLOSE),
    "5": (True, 0, _DAY_SPARES),
    "7": (True, _AUCTION, 0),
    "8": (True, 0, _DAY_SPARES),
    "9": (True, 0, _DAY_SPARES),
    "10": (True, _NOTHING, 0),
    "11": (True, _NOTHING, 0),
    "12": (True, _NOTHING, 0),
}
_BLOCKS: Final = {"9": True, "10": True, "11": False}
_DISCONNECT_SPARES: Final = {1: _DAY_SPARES, 2: t.GTC}
_SUFFIX_TAGS: Final = frozenset((55, 65))
_FILTER_SIDES: Final = ("1", "2")
_WRONG_FILTER: Final = "as a filter, Side (54) is 1 for every buy or 2 for every sell"
_NO_SYMBOL: Final = ("", "[N/A]")  # the second is FIX 4.4's own filler
_MOST_SHAPES: Final = 2048
_OTHER: Final = 0  # a BusinessRejectReason


class OrderEntry:
    def __init__(self, venue: VenuePort, reporter: Reporter) -> None:
        self._venue = venue
        self._reporter = reporter
        self.blocked_mpids: set[str] = set()
        self.blocks_changed = False
        self._unechoed: dict[Shape, frozenset[int]] = {}  # a shape that has none of these tags

    def handlers(self) -> dict[str, Handler]:
        return {
            "D": self._order,
            "F": self._cancel,
            "G": self._replace,
            "H": self._status,
            "q": self._mass_cancel,
        }

    def unblock_all(self) -> None:
        if self.blocked_mpids:
            self.blocked_mpids.clear()
            self.blocks_changed = True

    def _may_trade(self, session: Session, message: Message) -> bool:
        """False if the message has had all the answer that it will get."""
        dialect, fields = session.dialect, message.fields
        if session.settings.drop_copy_of:
            session.reject_business(message, _OTHER, "a drop copy session cannot send requests")
            return False
        if dialect.check_form is not None:
            problem = dialect.check_form(session, message)
            if problem is not None:
                session.reject(message, problem)
                return False
        resent = (
            97 in fields
            and fields[97] == "Y"
            and dialect.drops_resent_requests
            and message.type in "DFG"
        )
        if resent and self._venue.named_order(session.comp_id, fields[11]) is not None:
            session.note(f"ignored message {message.seq}: PossResend of a ClOrdID already seen")
            return False
        return True

    def _read(self, session: Session, message: Message) -> tuple[Terms, Refusal | None]:
        dialect = session.dialect
        terms, refusal = dialect.reader.read(message, session.self_trade)
        if dialect.check_request is not None:
            refusal = dialect.check_request(session, message, terms, self._venue) or refusal
        if refusal is None and self.blocked_mpids and session.owner.mpid in self.blocked_mpids:
            refusal = Refusal(
                f"a bulk cancel has blocked MPID {session.owner.mpid}", codes.MPID_BLOCKED
            )
        return terms, refusal

    def _order(self, session: Session, message: Message) -> None:
        if not self._may_trade(session, message):
            return
        dialect, fields, owner = session.dialect, message.fields, session.owner
        terms, refusal = self._read(session, message)
        if refusal is None and not terms.quantity:
            refusal = bad_value(38, "OrderQty (38) must be above 0")
        if dialect.has_desks and 116 in fields and fields.get(20013) != "1":
            owner = replace(owner, desk=fields[116])
        symbol = find_symbol(fields, self._venue)
        request = OrderRequest(
            session.comp_id, fields[11], symbol, owner, terms, self._echo(session, message)
        )
        request.reuse_id = dialect.reuses_ids
        if refusal is not None:
            request.refusal, request.refusal_code = refusal.why, refusal.code
            request.echo += f"54={fields[54]}\x01".encode("latin-1")
        self._venue.submit(request)

    def _replace(self, session: Session, message: Message) -> None:
        if not self._may_trade(session, message):
            return
        fields = message.fields
        terms, refusal = self._read(session, message)
        symbol = find_symbol(fields, self._venue)
        request = ReplaceRequest(
            session.comp_id, fields[11], fields[41], symbol, terms, self._echo(session, message)
        )
        self._change(session, fields, request, refusal)

    def _cancel(self, session: Session, message: Message) -> None:
        if not self._may_trade(session, message):
            return
        dialect, fields = session.dialect, message.fields
        side = SIDES.get(fields.get(54, ""), 0)
        refusal = dialect.reader.unsupported(message)
        if 54 in fields and not side:
            refusal = bad_value(54, f"Side (54) = {fields[54]} is not supported")
        if dialect.check_request is not None:
            refusal = dialect.check_request(session, message, None, self._venue) or refusal
        symbol = find_symbol(fields, self._venue)
        request = CancelRequest(
            session.comp_id,
            fields[11],
            fields.get(41, ""),
            symbol,
            side,
            self._echo(session, message),
        )
        if 41 in fields:
            self._change(session, fields, request, refusal)
        else:
            self._bulk_cancel(session, fields, request, refusal)

    def _change(
        self,
        session: Session,
        fields: dict[int, str],
        request: CancelRequest | ReplaceRequest,
        refusal: Refusal | None,
    ) -> None:
        request.legitimate_error = fields.get(22008) == "Y"
        request.reuse_id = session.dialect.reuses_ids
        if refusal is not None:
            request.refusal, request.refusal_code = refusal.why, refusal.code
        if session.dialect.write_pending is None:
            self._venue.submit(request)
        else:
            self._reporter.submit_with_pending(session, request)

    def _bulk_cancel(
        self,
        session: Session,
        fields: dict[int, str],
        request: CancelRequest,
        refusal: Refusal | None,
    ) -> None:
        code = fields[37]
        if refusal is None and code not in BULK_CANCELS:
            why = "without OrigClOrdID (41), OrderID (37) must be a bulk cancel code"
            refusal = Refusal(why, codes.BAD_BULK_CANCEL)
        if refusal is None and (why := _bulk_filter_fault(code, fields)):
            refusal = Refusal(why, codes.BAD_BULK_CANCEL)
        if refusal is None and request.symbol and not self._venue.previous_close(request.symbol):
            refusal = bad_value(55, f"unknown symbol {printable(request.symbol, 20)}")
        if refusal is not None:
            self._reporter.refuse(request, None, refusal.why, refusal.code, self._venue.now_ns())
            return
        whole_firm, only, spare = BULK_CANCELS[code]
        mpid = session.owner.mpid
        if code in _BLOCKS:
            (self.blocked_mpids.add if _BLOCKS[code] else self.blocked_mpids.discard)(mpid)
            self.blocks_changed = True
        if only != _NOTHING:
            self._venue.submit(
                MassCancelRequest(
                    session.comp_id,
                    request.cl_ord_id,
                    f"bulk cancel {printable(request.cl_ord_id)} from {session.comp_id}",
                    codes.BULK_CANCELLED,
                    request.symbol,
                    request.side,
                    mpid if whole_firm else "",
                    only,
                    spare | _ALWAYS_SPARED,
                )
            )

    def _mass_cancel(self, session: Session, message: Message) -> None:
        if not self._may_trade(session, message):
            return
        fields, venue = message.fields, self._venue
        scope, symbol = fields[530], find_symbol(fields, venue)
        side = SIDES.get(fields.get(54, ""), 0)
        refusal = session.dialect.reader.unsupported(message)
        if fields.get(54, "1") not in _FILTER_SIDES:
            refusal = Refusal(_WRONG_FILTER)
        if scope == "7" and (symbol not in _NO_SYMBOL or 48 in fields):
            refusal = Refusal("530=7 cancels in every symbol: name none, or send 530=1 with 55")
        if scope not in ("1", "7"):
            outcome = "531=0\x01532=0\x0158=MassCancelRequestType (530) must be 1 or 7"
        elif refusal is not None:
            outcome = f"531=0\x01532=99\x0158={refusal.why}"
        elif scope == "1" and not venue.previous_close(symbol):
            outcome = "531=0\x01532=1\x0158=Symbol (55) is missing or unknown"
        else:
            why = f"mass cancel {printable(fields[11])}"
            request = MassCancelRequest(
                session.comp_id,
                fields[11],
                why,
                codes.BULK_CANCELLED,
                symbol if scope == "1" else "",
                side,
            )
            outcome = f"531={scope}\x01533={venue.submit(request)}"
        echo = write_echo(fields, _SUFFIX_TAGS | {11, 54, 530}).decode("latin-1")
        body = f"37=M-{fields[11]}\x01{echo}60={in_millis(venue.now_ns())}\x01{outcome}\x01"
        session.send("r", body, reversed_route(fields, session.dialect.reverse_route))

    def _status(self, session: Session, message: Message) -> None:
        if not self._may_trade(session, message):
            return
        writer, refusal = session.dialect.writer, session.dialect.reader.unsupported(message)
        assert isinstance(writer, StandardWriter), "no other dialect has 35=H"
        if refusal is None:
            order = self._venue.named_order(session.comp_id, message.fields[11])
            writer.status(session, message, order, self._venue.now_ns())
        else:
            session.reject_business(message, _OTHER, refusal.why)

    def cancel_on_disconnect(self, session: Session) -> None:
        if session.cancel_level:
            spare = _DISCONNECT_SPARES[session.cancel_level] | _ALWAYS_SPARED
            why = "cancel on disconnect"
            self._venue.submit(
                MassCancelRequest(session.comp_id, "", why, codes.BULK_CANCELLED, spare=spare)
            )

    def _echo(self, session: Session, message: Message) -> bytes:
        fields, echoed = message.fields, session.dialect.echoed
        if self._unechoed.get(message.shape) is echoed:
            return b""
        echo = write_echo(fields, echoed)
        if 65 in fields:
            return echo + write_echo(fields, _SUFFIX_TAGS)
        if not echo and message.shape.is_kept:
            if len(self._unechoed) >= _MOST_SHAPES:
                self._unechoed.clear()
            self._unechoed[message.shape] = echoed
        return echo


def _bulk_filter_fault(code: str, fields: dict[int, str]) -> str:
    """A filter that went unheeded would reach more orders than the client meant."""
    if fields.get(54, "1") not in _FILTER_SIDES:
        return _WRONG_FILTER
    if code in ("10", "11") and (55 in fields or 54 in fields):
        return "a block covers the whole MPID, and takes no Symbol (55) or Side (54)"
    return ""
