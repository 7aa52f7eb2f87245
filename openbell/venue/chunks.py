"""The records of an archive file.

The fields are stored by position: add to them, and never reorder.
"""

from typing import Final

from msgspec import Raw, Struct, msgpack

from gateway.orders import Ticket
from openbell.venue.records import Trade

CHUNK: Final = ord("C")


class Chunk(Struct, array_like=True):
    """A restart reads the indexes in front, and leaves the tickets and trades undecoded."""

    order_ids: list[int]
    aliases: list[int]  # a feed ID, its order's ID, and so on
    names: list[str]
    named_ids: list[int]
    labels: set[str]  # each symbol, session and status in the chunk
    last_trade_id: int
    lengths: list[int]  # of each ticket, so that one can be read alone
    trades: Raw
    tickets: Raw  # last, so that they end where the chunk does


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
decode_ticket: Final = msgpack.Decoder(Ticket).decode
decode_tickets: Final = msgpack.Decoder(list[Ticket]).decode
decode_trades: Final = msgpack.Decoder(list[Trade]).decode
