"""What a client can ask of the venue, in no protocol's spelling. A new order is its OrderRecord."""

from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.terms import Terms
from openbell.model.values import Value
from openbell.venue.order_record import OrderRecord


@mypyc_attr(acyclic=True)
class Change(Value):
    """A cancel or a replace. `echo`, `refusal` and `reuse_id` mean what they do on an order."""

    def __init__(
        self, session: str, cl_ord_id: str, orig_cl_ord_id: str, symbol: str, side: int,
        echo: bytes = b"", refusal: Reason | None = None, reuse_id: bool = False,
        legitimate_error: bool = False, mpid: str = "",
    ) -> None:  # fmt: skip
        self.session = session
        self.cl_ord_id = cl_ord_id
        self.orig_cl_ord_id = orig_cl_ord_id
        self.symbol = symbol
        self.side = side  # 0: not given
        self.echo = echo
        self.refusal = refusal
        self.reuse_id = reuse_id
        self.legitimate_error = legitimate_error
        self.mpid = mpid  # whose ClOrdIDs these are, on a session that has several MPIDs


@mypyc_attr(acyclic=True)
class CancelRequest(Change):
    pass


class ReplaceRequest(Change):
    def __init__(
        self, session: str, cl_ord_id: str, orig_cl_ord_id: str, symbol: str, terms: Terms,
        echo: bytes = b"", refusal: Reason | None = None, reuse_id: bool = False,
        legitimate_error: bool = False, mpid: str = "",
    ) -> None:  # fmt: skip
        super().__init__(
            session, cl_ord_id, orig_cl_ord_id, symbol, terms.side, echo, refusal, reuse_id,
            legitimate_error, mpid,
        )  # fmt: skip
        self.terms = terms


class MassCancelRequest(Value):
    """Cancels the session's open orders or, given an `mpid`, that firm's on every session."""

    def __init__(
        self, session: str, cl_ord_id: str, reason: Reason, symbol: str = "", side: int = 0,
        mpid: str = "", only: int = 0, spare: int = 0, step: int = 0,
        answer: tuple[str, str] | None = None,
    ) -> None:  # fmt: skip
        self.session = session
        self.cl_ord_id = cl_ord_id
        self.reason = reason
        self.symbol = symbol
        self.side = side
        self.mpid = mpid
        self.only = only  # if not 0, just the orders with one of these instructions
        self.spare = spare  # not the orders with one of these instructions
        self.step = step  # set by the venue if it cancels only so many orders at a time
        self.answer = answer  # then, the header and body of the report that follows the last


class BlockRequest(Value):
    """A firm blocks its own new orders and replaces, on every session, or lifts that block."""

    def __init__(self, session: str, cl_ord_id: str, mpid: str, blocks: bool) -> None:
        self.session = session
        self.cl_ord_id = cl_ord_id
        self.mpid = mpid
        self.blocks = blocks


AnyRequest = OrderRecord | Change | MassCancelRequest | BlockRequest
