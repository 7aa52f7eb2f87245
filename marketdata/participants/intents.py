"""What a background participant wants done. The venue treats it as it would any client's."""

from msgspec import Struct

from openbell.model.terms import Owner, Terms


class Place(Struct, frozen=True, gc=False):
    symbol: str
    cl_ord_id: str
    owner: Owner
    terms: Terms


class Cancel(Struct, frozen=True, gc=False):
    """Cancel the order that was placed as `cl_ord_id`."""

    symbol: str
    cl_ord_id: str
    side: int


Intent = Place | Cancel
