"""The client's sequencing, without sockets."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.events import Displayed, Withdrawn
from marketdata.feed.refresh import Refresher, retransmit
from openbell.client.feed import FeedError, FeedHandler, Message, Packet
from openbell.client.feed._messages import split_stream
from openbell.model.feed import LAYOUTS
from openbell.model.terms import BUY
from tests.feed.support import NOW, SECURITIES, Bench, Flow, Mangler, px, queues


def play(bench, flow, steps):
    start = len(bench.packets)
    for _ in range(steps):
        bench.publisher.publish(*flow.step(), NOW)
        bench.take()
    return bench.packets[start:]


def recovery(bench, refresher, handler):
    """What the request server would send for all that the handler wants."""
    publisher, packets = bench.publisher, []
    if gap := handler.gap():
        packets += retransmit(publisher.integrated, *gap, NOW)
    for index in handler.wanted_refreshes():
        packets += refresher.refresh([None, *publisher.books.values()][index], NOW)
    return packets


@pytest.mark.parametrize("joins_at", [0, 700])
@pytest.mark.parametrize("seed", range(12))
def test_books_survive_loss_repeats_and_reordering_even_of_recovered_data(seed, joins_at):
    bench, flow, handler, mangle = Bench(SECURITIES), Flow(seed), FeedHandler(), Mangler(seed)
    refresher = Refresher(bench.publisher, bench.publisher.integrated)
    play(bench, flow, joins_at)
    arriving = [] if joins_at else list(bench.packets)
    for turn in range(100):
        arriving += play(bench, flow, 50 if turn < 20 else 0)
        for packet in mangle([*arriving, bench.publisher.integrated.heartbeat(NOW)]):
            handler.handle(packet)
        arriving = recovery(bench, refresher, handler)
    assert mangle.harmed > 100 and handler.synced
    assert queues(handler.books) == flow.expected()


def test_two_lossy_lines_deliver_each_message_once_and_in_order():
    bench, handler, draw = Bench(SECURITIES), FeedHandler(), random.Random(1)
    play(bench, Flow(1), 300)
    lost = [draw.choice("AB-") for _ in bench.packets]
    seqs = []
    for position in range(len(lost) + 3):
        for line, at in (("A", position), ("B", position - 3)):
            if 0 <= at < len(lost) and lost[at] != line:
                seqs += [message.seq for message in handler.handle(bench.packets[at])]
    assert seqs[-300:] == list(range(bench.publisher.integrated.seq))[-300:]
    assert handler.synced


def test_a_heartbeat_shows_that_the_last_packet_was_lost():
    bench, handler = Bench(), FeedHandler()
    for packet in bench.packets:
        handler.handle(packet)
    (lost,) = bench.send(Displayed(1, BUY, px("9"), 100))
    assert handler.synced
    handler.handle(bench.publisher.integrated.heartbeat(NOW))
    assert (handler.synced, handler.gap()) == (False, (lost.seq - 1, lost.seq))


def test_a_refresh_older_than_the_messages_at_hand_is_not_used():
    bench, handler = Bench(), FeedHandler()
    old = Refresher(bench.publisher, bench.publisher.integrated).refresh(None, NOW)
    bench.send(Displayed(1, BUY, px("9"), 100))
    bench.send(Displayed(2, BUY, px("9"), 100))
    for packet in [bench.packets[-1], *old]:
        handler.handle(packet)
    assert (handler.synced, handler.wanted_refreshes()) == (False, [0])


def test_an_unknown_order_makes_only_its_symbol_stale():
    bench, handler = Bench(SECURITIES), FeedHandler()
    bench.send(Withdrawn(99), symbol="SPY")
    for packet in bench.packets:
        handler.handle(packet)
    assert (handler.synced, handler.wanted_refreshes()) == (False, [2])


def test_heartbeats_from_behind_show_that_the_venue_has_started_afresh():
    old, new, handler = Bench(SECURITIES), Bench(), FeedHandler()
    play(old, Flow(1), 50)
    for packet in old.packets + new.packets + [new.publisher.integrated.heartbeat(NOW)] * 5:
        handler.handle(packet)
    for packet in recovery(new, Refresher(new.publisher, new.publisher.integrated), handler):
        handler.handle(packet)
    assert handler.synced and queues(handler.books) == {"IBM": []}


@settings(max_examples=300)
@given(st.sampled_from([*LAYOUTS, 999]), st.binary(min_size=80, max_size=80), st.integers(0, 80))
def test_a_message_of_any_length_is_refused_or_comes_back_the_same(kind, body, size):
    data = (size + 4).to_bytes(2, "little") + kind.to_bytes(2, "little") + body[:size]
    if kind in LAYOUTS and len(data) < LAYOUTS[kind].shortest.size:
        with pytest.raises(FeedError, match=f"type {kind} has"):
            Message.decode(data)
    else:
        assert Message.decode(data).encode() == data


def test_a_cut_packet_is_refused_and_a_cut_stream_is_not():
    packets = Bench().packets
    stream = b"".join(packets)
    for cut in range(len(stream)):
        buffer = bytearray(stream[:cut])
        first = split_stream(buffer)
        buffer += stream[cut:]
        assert first + split_stream(buffer) == packets
    for cut in range(len(packets[1])):
        with pytest.raises(FeedError):
            Packet.decode(packets[1][:cut])
