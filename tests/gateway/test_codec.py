"""Framing, against simplefix and under streams that are split, joined and corrupted."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.wire.masking import masked
from gateway.wire.message import Message
from gateway.wire.text import plain_price
from gateway.wire.timestamps import in_millis, in_nanos, read_timestamp
from openbell.model.framing import LENGTH_OF, Framer, Garbled, Oversized, checksum, frame
from openbell.model.prices import parse_price
from tests.gateway.rig import encode, framed

seeded = settings(max_examples=120)
_SPECIAL = {8, 9, 10, 35, *LENGTH_OF, *LENGTH_OF.values()}
_values = st.text(st.characters(max_codepoint=255, exclude_characters="\x01"), min_size=1)
_pairs = st.lists(st.tuples(st.integers(1, 30_000).filter(lambda t: t not in _SPECIAL), _values))
HEARTBEATS = [framed(f"35=0|34={seq}|49=A|56=XNYS|") for seq in range(1, 5)]


def take_all(pieces, most=65_536):
    framer, found = Framer(most), []
    for piece in pieces:
        framer.feed(piece)
        while True:
            try:
                raw = framer.take()
            except Garbled:
                continue
            if not raw:
                break
            found.append(raw)
    return found


def split(data, cuts):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [data[start:stop] for start, stop in pairwise(edges)]


@seeded
@given(_pairs, st.sampled_from(["FIX.4.2", "FIX.4.4"]))
def test_encoding_is_that_of_simplefix_and_reads_back(pairs, version):
    pairs = [(35, "D"), *pairs]
    raw = frame(version, "".join(f"{tag}={value}\x01" for tag, value in pairs))
    assert raw == encode(version, pairs)
    message = Message(raw)
    assert list(zip(message.tags, message.values, strict=True))[2:] == pairs


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_checksum_is_exact_on_either_side_of_its_shortcut(byte):
    for size in range(600):
        assert checksum(byte * size) == sum(byte * size) % 256


@seeded
@given(st.lists(st.binary(min_size=1), min_size=1, max_size=5), st.lists(st.integers(0, 9999)))
def test_any_split_gives_the_same_messages_whatever_their_data_holds(blobs, cuts):
    blobs = [blob.decode("latin-1") + "\x0110=000\x018=FIX.4.2\x01" for blob in blobs]
    sent = [encode("FIX.4.2", [(35, "D"), (354, len(x)), (355, x), (11, "X")]) for x in blobs]
    assert take_all(split(b"".join(sent), cuts)) == sent
    assert [(Message(raw).fields[355], Message(raw).fields[11]) for raw in sent] == [
        (blob, "X") for blob in blobs
    ]


def test_a_message_may_arrive_a_byte_at_a_time():
    assert take_all(bytes([byte]) for byte in b"".join(HEARTBEATS)) == HEARTBEATS


@seeded
@given(st.binary(max_size=40), st.lists(st.integers(0, 9999)))
def test_junk_between_messages_is_skipped(junk, cuts):
    assert take_all(split(junk.join(HEARTBEATS), cuts)) == HEARTBEATS


def test_no_changed_byte_passes_and_the_stream_is_found_again():
    first, victim, *rest = HEARTBEATS
    for at in range(len(victim)):
        for flip in (1, 4, 0x30, 0x80):
            damaged = victim[:at] + bytes([victim[at] ^ flip]) + victim[at + 1 :]
            found = take_all([first, damaged, *rest * 3])
            assert set(found) <= {first, *rest}
            assert found[0] == first and found[-2:] == rest


def test_a_length_over_the_limit_is_not_waited_for():
    with pytest.raises(Oversized, match="513 is over the limit of 512"):
        take_all([b"8=FIX.4.2\x019=513\x01"], 512)


def test_a_message_that_never_ends_takes_bounded_memory():
    framer = Framer(512)
    framer.feed(b"8=FIX.4.2\x019=5\x0135=D\x01")
    for _ in range(100):
        framer.feed(b"x" * 100)
        try:
            framer.take()
        except Garbled:
            continue
    assert framer.waiting_bytes() < 200


def test_passwords_are_masked_and_pillar_options_are_not():
    assert masked(b"\x01554=a\x0196=b\x01925=c\x01") == b"\x01554=***\x0196=***\x01925=***\x01"
    assert masked(b"\x0195=3\x0196=10T\x01") == b"\x0195=3\x0196=10T\x01"


@settings(max_examples=500)
@given(st.text("0019..-²", max_size=15))
def test_the_quick_price_is_the_exact_one_or_declines(text):
    price = plain_price(text)
    assert price == -1 or price == parse_price(text)


@pytest.mark.parametrize("text", ["0", "10", "10.", "10.25", "0.000001", "999999.999999"])
def test_an_ordinary_price_is_read_the_quick_way(text):
    assert plain_price(text) == parse_price(text)


@seeded
@given(st.integers(0, 4 * 10**18))
def test_timestamps_read_back(time_ns):
    assert read_timestamp(in_nanos(time_ns)) == time_ns
    assert read_timestamp(in_millis(time_ns)) == time_ns - time_ns % 10**6


@pytest.mark.parametrize(
    "text",
    ["", "20260230-10:00:00", "20260302-24:00:00", "20260302 10:00:00", "20260302-10:00:00.12"],
)
def test_a_bad_timestamp_is_none(text):
    assert read_timestamp(text) is None
