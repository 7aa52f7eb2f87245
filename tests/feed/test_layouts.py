"""The table of layouts against the specifications, whose fields are written out again here."""

import pytest

from openbell.client.feed import Message
from openbell.model.feed import LAYOUTS

# By type: the size, and each field's kind and bytes. u is unsigned, p a price, t text, r reserved.
SPECIFIED = {
    1: (14, "u4 u4 u1 u1"),
    2: (16, "u4 r4 u4"),
    3: (44, "u4 t11 r1 u2 u1 t1 u1 t1 u2 p4 u4 u1 t1 u2 u2 r2"),
    10: (24, "u4 u4 t10 u1 u1"),
    11: (29, "u4 u4 u4 t10 u1 u1 t1"),
    12: (14, "t10"),
    13: (21, "u4 t10 u1 u1 u1"),
    15: (20, "u4 t10 u1 u1"),
    31: (14, "u4 u4 u1 u1"),
    32: (20, "u4 u4 u4 u4"),
    34: (46, "u4 u4 u4 u4 t1 t1 r4 p4 p4 t1 u4 u4 t1 t1 t1"),
    35: (16, "u2 u2 u4 u4"),
    100: (39, "u4 u4 u4 u8 p4 u4 t1 t5 r1"),
    101: (35, "u4 u4 u4 u8 p4 u4 u1 t1 r1"),
    102: (25, "u4 u4 u4 u8 r1"),
    103: (42, "u4 u4 u4 u8 u4 p4 u4 u1 r1 t1 t1 t1 t1"),
    104: (42, "u4 u4 u4 u8 u8 p4 u4 t1 r1"),
    105: (73, "u4 u4 u4 u4 p4 u4 u4 u4 u2 t1 t1 p4 p4 p4 p4 p4 p4 u1 u1 u1 u4 t1 t1"),
    106: (43, "u4 u4 u4 u4 u8 p4 u4 t1 t5 r1"),
    110: (33, "u4 u4 u4 u4 p4 u4 u1 t1 t1 t1 t1"),
    111: (29, "u4 u4 u4 u4 p4 u4 t1"),
    112: (20, "u4 u4 u4 u4"),
    113: (24, "u4 u4 u4 u4 u4"),
    114: (17, "u4 u4 u4 t1"),
    140: (34, "u4 u4 u4 p4 u4 p4 u4 t1 t1"),
    223: (36, "u4 u4 u4 p4 p4 p4 p4 u4"),
}


def test_the_table_has_every_message_and_no_other():
    assert list(LAYOUTS) == list(SPECIFIED)


@pytest.mark.parametrize("number", SPECIFIED)
def test_a_message_is_written_and_read_as_specified(number):
    size, fields = SPECIFIED[number]
    data = size.to_bytes(2, "little") + number.to_bytes(2, "little")
    written, read = [], []
    for field in fields.split():
        kind, width = field[0], int(field[1:])
        # Every byte differs, and has the top bit set that tells signed from unsigned.
        raw = bytes(width) if kind == "r" else bytes(0x80 + len(data) + n for n in range(width))
        value = raw if kind == "t" else int.from_bytes(raw, "little", signed=kind == "p")
        data += raw
        written += [] if kind == "r" else [value]
        read.append(raw.decode("latin-1") if kind == "t" else value)
    assert len(data) == size
    assert LAYOUTS[number].pack(*written) == data
    assert list(Message.decode(data).fields.values()) == read
