"""The C codec may decline a message, but whatever it answers must be what the Python code says."""

import struct

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.dialects.catalog import dialect_for
from gateway.dialects.standard.reports import Report
from gateway.wire.masking import escaped, has_controls
from gateway.wire.message import Message, MessageReader
from marketdata.draws import draw, draw_in_python
from marketdata.feed import messages
from openbell.model.framing import NATIVE, frame, frame_numbered, whole_number
from openbell.model.writers import FieldWriter

pytestmark = pytest.mark.skipif(not NATIVE, reason="the order path is not compiled")
seeded = settings(max_examples=300)
values = st.text(st.characters(max_codepoint=255, exclude_characters="\x01"), max_size=12)


def framed(body, version="FIX.4.2"):
    head = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return head + b"10=%03d\x01" % (sum(head) % 256)


@seeded
@given(st.integers(), values, st.text(max_size=400) | values)
def test_frame_measures_and_sums_any_text(seq, header, body):
    assert frame("FIX.4.4", body) == framed(body, "FIX.4.4")
    whole = framed(f"35=8\x0134={seq}{header}{body}", "FIX.4.4")
    assert frame_numbered("FIX.4.4", "8", seq, header, body) == whole


@seeded
@given(st.lists(st.lists(values, min_size=3, max_size=3), min_size=2, max_size=6))
def test_orders_of_one_shape_keep_their_own_values(rows):
    raws = [framed(f"35=D\x0134=7\x0111={a}\x0155={b}\x0144={c}\x01") for a, b, c in rows]
    reader = MessageReader()
    first = reader.read(raws[0])
    for raw, row in zip(raws, rows, strict=True):
        message = reader.read(raw)
        assert message.values is first.values
        assert row == [message.get(tag) for tag in (11, 55, 44)]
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


def test_a_bad_value_is_rejected_each_time_that_it_is_repeated():
    validator, reader = dialect_for("standard", "FIX.4.2").validator, MessageReader()
    head = "35=D|34=2|49=A|52=20260310-14:00:00|56=XNYS|11=a|21=1|55=IBM|60=20260310-14:00:00|40=1"
    rejected = []
    for side, shares in (("1", "1"), ("1", "x"), ("1", "x"), ("?", "1"), ("?", "2"), ("2", "2")):
        message = reader.read(framed(f"{head}|54={side}|38={shares}|".replace("|", "\x01")))
        reject = validator.check(message)
        rejected.append(reject and reject.tag)
    assert rejected == [None, 38, 38, 54, 54, None]


numbers = st.integers(0, 10**7) | st.integers() | st.sampled_from([0, 2**31, 2**32, 2**62, 2**63])


@seeded
@given(numbers, numbers.map(abs), numbers.map(abs), values | st.text() | st.just("x" * 3000))
def test_fields_are_written_as_python_writes_them(number, price, average, text):
    writer = FieldWriter(Report, "37=order_id 44=$limit? 6=$average 110=min_size? 11=symbol? more")
    report = Report()
    report.order_id = report.min_size = number
    report.limit, report.average, report.symbol, report.more = price, average, text, text
    assert writer.write(report) == writer.write_in_python(report)


@seeded
@given(numbers, numbers, numbers, st.binary(max_size=2))
def test_feed_messages_are_written_as_python_writes_them(order_id, price, volume, side):
    fields = messages.OrderFields()
    fields.order_id, fields.price, fields.volume, fields.side = order_id, price, volume, side
    for writer in (messages.ADD, messages.DELETE, messages.EXECUTION, messages.HIDDEN_TRADE):
        try:
            wanted = writer.write_in_python(fields)
        except struct.error:
            with pytest.raises(struct.error):
                writer.write(fields)
        else:
            assert writer.write(fields) == wanted


@seeded
@given(st.integers() | st.integers(-(2**65), 2**65), st.integers() | numbers)
def test_a_draw_is_the_one_that_python_makes(key, count):
    assert draw(key, count) == draw_in_python(key, count)


def test_a_line_has_controls_if_and_only_if_escaping_changes_it():
    for byte in range(256):
        for after in (0, 1, 40):
            line = b"x" * (byte % 70) + bytes([byte]) + b"y" * after
            assert has_controls([b"", line]) == (escaped(line) != line), byte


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
