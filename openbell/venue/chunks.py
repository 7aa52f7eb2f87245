"""The records of an archive file.

The fields are stored by position: add to them, and never reorder.
"""

from typing import Final

from msgspec import Raw, Struct, msgpack

from openbell.venue.entries import Trade
from openbell.venue.order_record import OrderRecord

CHUNK: Final = ord("C")


class Chunk(Struct, array_like=True):
    """A restart reads the indexes in front, and leaves the orders and trades undecoded."""

    order_ids: list[int]
    aliases: list[int]  # a feed ID, its order's ID, and so on
    names: list[str]
    named_ids: list[int]
    labels: set[str]  # each symbol, session and status in the chunk
    last_trade_id: int
    lengths: list[int]  # of each order, so that one can be read alone
    trades: Raw
    orders: Raw  # last, so that they end where the chunk does


class Place(Struct, frozen=True, gc=False):
    """Where a chunk is, and enough about it to pass it over in a search."""

    offset: int
    length: int
    lowest_id: int
    highest_id: int
    last_trade_id: int
    labels: int  # one bit for each label's hash


encode: Final = msgpack.Encoder().encode
decode_chunk: Final = msgpack.Decoder(Chunk).decode
decode_order: Final = msgpack.Decoder(OrderRecord).decode
decode_orders: Final = msgpack.Decoder(list[OrderRecord]).decode
decode_trades: Final = msgpack.Decoder(list[Trade]).decode
