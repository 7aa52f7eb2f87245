"""The decoder and the handler, on blocks that no venue here would send."""

from decimal import Decimal

import pytest

from openbell.client.feed import Best, Block, FeedError, SipHandler
from openbell.client.feed._messages import split_stream
from openbell.model import sip


def quote(cents, indicator=b"G", appendages=b""):
    fields = b"IBM  ", cents, 100, cents + 1, 100, b"N", indicator
    return sip.with_tail(sip.SHORT_QUOTE.pack(b"P", 0, 0, 0, 0, 0, *fields), appendages)


def block(seq, *messages, time_ns=0):
    return Block.decode(sip.block(sip.CQS, seq, time_ns, list(messages)))


def integrity(seq):
    return block(seq, sip.control(sip.LINE_INTEGRITY, 0))


def test_short_appendages_are_read():
    handler, best = SipHandler(), sip.APPENDAGES[sip.SHORT].body.pack(b"K", 1005, 300)
    handler.handle(block(1, quote(1000, b"H", best)))
    assert handler.symbols["IBM"].best_bid == Best("ARCX", Decimal("10.00"), 100)
    assert handler.symbols["IBM"].best_offer == Best("EDGX", Decimal("10.05"), 300)


def test_an_unknown_message_is_kept_whole():
    data = sip.block(sip.CTS, 1, 0, [b"\x00\x1dIIS" + bytes(21) + b"abc"])
    [message] = Block.decode(data).messages
    assert (message.name, message.tail, Block.decode(data).encode()) == ("unknown", b"abc", data)


def test_a_damaged_block_is_refused():
    data = sip.block(sip.CQS, 1, 0, [quote(1000)])
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :]):
            with pytest.raises(FeedError):
                Block.decode(damaged)
    with pytest.raises(FeedError, match="needs"):
        block(1, quote(1000, b"U"))


def test_a_stream_may_be_cut_anywhere():
    data = sip.block(sip.CQS, 1, 0, [quote(1000)])
    for cut in range(len(data)):
        buffer = bytearray(data[:cut])
        assert split_stream(buffer) == []
        buffer += data[cut:] + data
        assert split_stream(buffer) == [data, data]


def test_two_lines_give_each_message_once_and_in_order():
    handler, start = SipHandler(), block(0, sip.control(sip.START_OF_DAY, 0))
    one, two, three = (block(seq, quote(1000 + seq)) for seq in (1, 2, 3))
    blocks = (start, one, start, three, one, two, three)
    assert [m.seq for each in blocks for m in handler.handle(each)] == [0, 1, 2, 3]
    handler.handle(integrity(5))
    assert (handler.gap("cqs"), handler.synced) == ((4, 5), False)
    handler.skip_gap("cqs")
    assert (handler.missed, handler.synced) == (2, True)


def test_a_lost_start_of_day_does_not_silence_the_feed():
    handler = SipHandler()
    handler.handle(block(900, quote(1000)))
    for _ in range(3):
        handler.handle(integrity(7))
    handler.skip_gap("cqs")
    assert handler.handle(block(8, quote(1001))) and handler.missed == 7
