"""The C codec may decline a message, but whatever it answers must be what the Python code says."""

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.wire.message import Message, MessageReader
from openbell.model.framing import NATIVE, fill, frame, whole_number

pytestmark = pytest.mark.skipif(not NATIVE, reason="the order path is not compiled")
seeded = settings(max_examples=300)
values = st.text(st.characters(max_codepoint=255, exclude_characters="\x01"), max_size=12)


def framed(body, version="FIX.4.2"):
    head = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return head + b"10=%03d\x01" % (sum(head) % 256)


@seeded
@given(st.lists(st.text(max_size=400), min_size=3, max_size=3))
def test_frame_measures_and_sums_any_text(parts):
    assert frame("FIX.4.4", *parts) == framed("".join(parts), "FIX.4.4")


@seeded
@given(st.lists(st.lists(values, min_size=3, max_size=3), min_size=2, max_size=6))
def test_orders_of_one_shape_keep_their_own_values(rows):
    raws = [framed(f"35=D\x0134=7\x0111={a}\x0155={b}\x0144={c}\x01") for a, b, c in rows]
    reader = MessageReader()
    first = reader.read(raws[0])
    for raw, row in zip(raws, rows, strict=True):
        message = reader.read(raw)
        assert message.fields is first.fields
        assert message.values[4:] == row == [message.fields[tag] for tag in (11, 55, 44)]


@pytest.mark.parametrize(
    "body",
    [
        "35=F\x0111=a\x0155=b\x01",
        "35=D\x0111=a\x0155\x01",
        "35=D\x0111=a\x0111=b\x01",
        "35=D\x01011=a\x0155=b\x01",
        "35=D\x0111=a\x01",
        "35=D\x0111=a\x0155=b\x0144=1\x01",
    ],
    ids=["another type", "no =", "another tag", "a leading zero", "shorter", "longer"],
)
def test_a_near_shape_is_not_taken_for_the_last_one(body):
    reader = MessageReader()
    known = reader.read(framed("35=D\x0111=x\x0155=y\x01"))
    message, plain = reader.read(framed(body)), Message(framed(body))
    assert (message.fields, message.bad_tag) == (plain.fields, plain.bad_tag)
    assert known.values[2:] == ["D", "x", "y"]


def test_dropping_a_tag_leaves_the_next_message_whole():
    reader = MessageReader()
    for name in "abc":
        message = reader.read(framed(f"35=D\x0111={name}\x0158={name}\x01"))
        assert message.fields[58] == name
        message.drop(frozenset([58]))
        assert message.values[2:] == ["D", name]


@seeded
@given(st.lists(st.integers() | st.text() | values | st.just("x" * 600), max_size=6))
def test_fill_is_the_percent_operator(parts):
    template = "".join(f"{tag}=%s\x01" for tag in range(len(parts)))
    assert fill(template, *parts) == template % tuple(parts)
    with pytest.raises(TypeError):
        fill(template, *parts, "one too many")
    with pytest.raises(TypeError):
        fill(f"{template}%s", *parts)


@seeded
@given(st.data())
def test_cut_takes_only_a_whole_and_sound_message(data):
    from openbell.model._codec import cut

    message = simplefix.FixMessage()
    for tag, value in ((8, "FIX.4.2"), (35, "D"), (11, "order-1"), (55, "IBM")):
        message.append_pair(tag, value)
    raw = message.encode()
    assert cut(b"junk" + raw + b"8=FIX", 4, 1000) == raw
    assert cut(raw, 0, 10) == b""
    at = data.draw(st.integers(0, len(raw) - 1))
    assert cut(raw[:at], 0, 1000) == b""
    damaged = raw[:at] + bytes([(raw[at] + data.draw(st.integers(1, 255))) % 256]) + raw[at + 1 :]
    assert cut(damaged, 0, 1000) == b""


@seeded
@given(st.text("0123456789-+ ²٣a", max_size=20))
def test_whole_number_takes_plain_digits_only(text):
    plain = text.isascii() and text.isdigit() and len(text) <= 18
    assert whole_number(text) == (int(text) if plain else -1)
