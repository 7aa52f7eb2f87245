"""The sequencer's log: each input with what the venue made of it, then the events it caused."""

from exchange.events import Event
from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.terms import Owner, Terms
from openbell.model.values import Value
from openbell.venue.inputs import BUILT_IN_DMM, ROUTES, AnyInput, BustOrCorrect, Control
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import BlockRequest, Change, MassCancelRequest


@mypyc_attr(acyclic=True)
class At(Value):
    """The venue time of the entries that follow."""

    def __init__(self, time_ns: int) -> None:
        self.time_ns = time_ns


class NewDay(Value):
    """Midnight in New York, on a trading day or not."""


@mypyc_attr(acyclic=True)
class OrderEntered(Value):
    """A new order as it arrived. Its record may have changed by the end of the batch."""

    def __init__(
        self, order_id: int, session: str, cl_ord_id: str, symbol: str, owner: Owner, terms: Terms,
        echo: bytes = b"", refusal: Reason | None = None, reuse_id: bool = False,
        duplicate: bool = False, venue: str = "",
    ) -> None:  # fmt: skip
        self.order_id = order_id
        self.session = session
        self.cl_ord_id = cl_ord_id
        self.symbol = symbol
        self.owner = owner
        self.terms = terms
        self.echo = echo
        self.refusal = refusal
        self.reuse_id = reuse_id
        self.duplicate = duplicate  # the ClOrdID stays with the order that had it first
        self.venue = venue

    def new_record(self) -> OrderRecord:
        return OrderRecord(
            self.session, self.cl_ord_id, self.symbol, self.owner, self.terms, self.echo,
            self.refusal, self.reuse_id, self.venue,
        )  # fmt: skip


@mypyc_attr(acyclic=True)
class ChangePending(Value):
    """A cancel or replace that went to its order's engine."""

    def __init__(self, request: Change, order_id: int) -> None:
        self.request = request
        self.order_id = order_id


class ChangeRejected(Value):
    """A cancel or replace that reached no engine."""

    def __init__(self, request: Change, reason: Reason) -> None:
        self.request = request
        self.reason = reason


class DmmPrices(Value):
    """What the built-in DMM asked for each size that it priced. Sizes rise, and 0 is among them."""

    def __init__(
        self, symbol: str, auction: str, time_ns: int, shares: list[int], prices: list[int]
    ) -> None:
        self.symbol = symbol
        self.auction = auction
        self.time_ns = time_ns
        self.shares = shares
        self.prices = prices


class TradeCorrected(Value):
    """A bust or a correction that was made. A corrected trade has a new ID."""

    def __init__(self, request: BustOrCorrect, new_trade_id: int) -> None:
        self.request = request
        self.new_trade_id = new_trade_id


@mypyc_attr(acyclic=True)
class Outcome(Value):
    """The events of one command, less those for the tape, which follow from the others."""

    def __init__(self, symbol: str, events: list[Event], venue: str = "") -> None:
        self.symbol = symbol
        self.events = events
        self.venue = venue


Entry = Value | Control  # one of the classes above, another request, or a control input


def input_of(entry: Entry) -> AnyInput | None:
    """What to give a sequencer so that it makes this entry again."""
    if isinstance(entry, OrderEntered):
        is_made = entry.session in (BUILT_IN_DMM, ROUTES)  # by an auction, or by a route
        return None if is_made else entry.new_record()
    if isinstance(entry, (ChangePending, ChangeRejected, TradeCorrected)):
        return entry.request
    return entry if isinstance(entry, (MassCancelRequest, BlockRequest, Control)) else None
