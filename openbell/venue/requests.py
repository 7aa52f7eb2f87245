"""What a client can ask of the venue, in no protocol's spelling."""

from msgspec import Struct

from openbell.model.terms import Owner, Terms


class Request(Struct, array_like=True, omit_defaults=True, tag=True, gc=False):
    """`echo` is the dialect's own: whatever of the message its reports must repeat."""

    session: str
    cl_ord_id: str


class OrderRequest(Request):
    """With a `refusal`, the dialect could not accept it: the venue records that and rejects it."""

    symbol: str
    owner: Owner
    terms: Terms
    echo: bytes = b""
    refusal: str = ""
    refusal_code: int = 0
    reuse_id: bool = False  # the ClOrdID is a duplicate only while its order is open


class CancelRequest(Request):
    orig_cl_ord_id: str
    symbol: str
    side: int
    echo: bytes = b""
    legitimate_error: bool = False
    refusal: str = ""
    refusal_code: int = 0
    reuse_id: bool = False


class ReplaceRequest(Request):
    orig_cl_ord_id: str
    symbol: str
    terms: Terms
    echo: bytes = b""
    refusal: str = ""
    refusal_code: int = 0
    legitimate_error: bool = False
    reuse_id: bool = False


class MassCancelRequest(Request):
    """Cancels the session's open orders or, given an `mpid`, that firm's on every session."""

    why: str
    code: int
    symbol: str = ""
    side: int = 0
    mpid: str = ""
    only: int = 0  # if not 0, just the orders with one of these instructions
    spare: int = 0  # not the orders with one of these instructions


AnyRequest = OrderRequest | CancelRequest | ReplaceRequest | MassCancelRequest
