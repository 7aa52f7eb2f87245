import socket

import pytest

from exchange.commands import Security
from exchange.events import Displayed
from marketdata.feed.requests import DAILY_LIMITS
from marketdata.feed.settings import ChannelSettings
from openbell.client.feed import Message, Packet
from openbell.model.terms import BUY
from tests.feed.support import HOST, Flow, px, read_packet, udp_socket

ORIGIN = {"source_id": "ME", "product": 11, "channel": 1}


def retransmission(begin, end, **origin):
    return Message(10, {"begin_seq": begin, "end_seq": end} | ORIGIN | origin)


def refresh(index, **origin):
    return Message(15, {"symbol_index": index} | ORIGIN | origin)


def mapping(index, method=0):
    return Message(13, {"symbol_index": index, "method": method} | ORIGIN)


@pytest.fixture
def connect(keep):
    return lambda venue: keep(socket.create_connection(venue.at["requests"], 20))


def ask(sock, request):
    """The response, and the packets that follow it. An unknown request marks their end."""
    sock.sendall(Packet(11, 77, 0, [request, Message(99, {})]).encode())
    (response,), packets = read_packet(sock).messages, []
    assert (response.type, response.request_seq) == (11, 77)
    while (packet := read_packet(sock)).flag != 11:
        packets.append(packet)
    return response, packets


def test_a_retransmission_has_the_same_messages_under_the_same_numbers(running, connect, keep):
    line = keep(udp_socket())
    venue = running(integrated=ChannelSettings(0, (line.getsockname(),)))
    venue.run(Flow(1), 100)
    sent = []
    while len(sent) < 100:
        sent += Packet.decode(line.recv(2000)).messages
    sock = connect(venue)
    for begin, end, flags in [(1, 1, {13}), (5, 9, {13}), (1, 100, {15})]:
        response, packets = ask(sock, retransmission(begin, end))
        assert (response.status, response.begin_seq, response.end_seq) == ("0", begin, end)
        assert {packet.flag for packet in packets} == flags
        again = [(m.seq, m) for packet in packets for m in packet.messages]
        assert again == list(enumerate(sent, 1))[begin - 1 : end]


@pytest.mark.parametrize(("begin", "flags", "first_missing"), [(10, [13, 21], 14), (50, [21], 50)])
def test_what_is_not_published_yet_is_unavailable(running, connect, begin, flags, first_missing):
    response, packets = ask(connect(running()), retransmission(begin, 60))
    assert (response.status, [packet.flag for packet in packets]) == ("0", flags)
    (missing,) = packets[-1].messages
    assert (missing.type, missing.begin_seq, missing.end_seq) == (31, first_missing, 60)


def test_each_refusal_has_its_status(running, connect):
    sock = connect(running(source_ids=("ME",), history=10))
    for request, status in [
        (retransmission(5, 6, source_id="YOU"), "1"),
        (retransmission(5, 6, source_id="ME\0x"), "1"),
        (retransmission(5, 1005), "3"),
        (retransmission(6, 5), "3"),
        (retransmission(3, 6), "6"),
        (retransmission(5, 6, channel=9), "7"),
        (refresh(1, product=3), "8"),
        (refresh(4), "9"),
        (mapping(1, method=1), "9"),
        (Message(10, retransmission(5, 6).fields, tail=b"x"), "9"),
    ]:
        response, packets = ask(sock, request)
        assert (response.status, packets) == (status, []), request
    assert ask(sock, retransmission(4, 1003))[0].status == "0"


@pytest.mark.parametrize(
    ("request_", "limit", "status"),
    [
        (retransmission(1, 1), 10_000, "4"),
        (refresh(1), 5000, "5"),
        (refresh(0), 500, "5"),
        (mapping(0), 500, "4"),
    ],
)
def test_daily_limits_are_for_each_source_and_end_at_a_reset(
    running, connect, keep, request_, limit, status
):
    sink = (keep(udp_socket()).getsockname(),)
    venue = running(integrated=ChannelSettings(0, retransmission_udp=sink, refresh_udp=sink))
    sock = connect(venue)
    for _ in range(limit // 500):
        sock.sendall(Packet(11, 1, 0, [request_] * 50).encode() * 10)
        assert {read_packet(sock).messages[0].status for _ in range(500)} == {"0"}
    assert ask(sock, request_)[0].status == status
    assert ask(sock, Message(request_.type, request_.fields | {"source_id": "B"}))[0].status == "0"
    venue.call(lambda: venue.feed.reset(venue.now_ns))
    assert ask(sock, request_)[0].status == "0"


def test_flags_of_refreshes_and_mappings(running, connect):
    venue = running([Security(f"S{n}", px("10")) for n in range(70)])
    venue.publish("S1", [Displayed(n, BUY, px("9"), 100) for n in range(1, 41)])
    sock = connect(venue)
    for request, flags in [
        (refresh(1), [17]),
        (refresh(2), [19, 19]),
        (refresh(0), [18] + [19] * 69 + [20]),
        (mapping(5), [17]),
        (mapping(0), [18, 19, 20]),
    ]:
        response, packets = ask(sock, request)
        assert (response.status, response.begin_seq, response.source_id) == ("0", 0, "ME")
        assert [packet.flag for packet in packets] == flags
    assert [m.symbol for p in packets for m in p.messages] == [f"S{n}" for n in range(70)]


def test_with_udp_destinations_the_connection_carries_only_responses(running, connect, keep):
    resent, refreshed = keep(udp_socket()), keep(udp_socket())
    destinations = (resent.getsockname(),), (refreshed.getsockname(),)
    sock = connect(running(integrated=ChannelSettings(0, (), (), *destinations)))
    assert ask(sock, retransmission(1, 2))[1] == ask(sock, refresh(1))[1] == []
    assert [Packet.decode(each.recv(2000)).flag for each in (resent, refreshed)] == [13, 17]


def test_a_request_may_come_a_byte_at_a_time(running, connect):
    venue = running()
    sock = connect(venue)
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in Packet(11, 1, 0, [refresh(1)]).encode():
        sock.sendall(bytes([byte]))
        venue.call(lambda: None)
    assert [read_packet(sock).flag for _ in range(2)] == [11, 17]


def test_nonsense_costs_only_its_sender(running, connect):
    venue = running()
    good, bad = connect(venue), connect(venue)
    bad.sendall(f"GET / HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode())
    assert read_packet(bad).messages[0].status == "9"
    assert read_packet(bad) is None
    overcounted = bytearray(Packet(11, 1, 0, []).encode())
    overcounted[3] = 5
    good.sendall(overcounted)
    assert read_packet(good).messages[0].status == "9"
    assert ask(good, refresh(1))[0].status == "0"


def test_an_unanswered_heartbeat_ends_the_connection(running, connect):
    sock = connect(running(request_heartbeat_s=0.01, request_reply_s=0.01))
    assert read_packet(sock).flag == 1
    assert read_packet(sock) is None


def test_the_recovery_channels_have_heartbeats(running, keep):
    groups = [keep(udp_socket()) for _ in range(2)]
    retransmission_udp, refresh_udp = ((each.getsockname(),) for each in groups)
    running(integrated=ChannelSettings(0, (), (), retransmission_udp, refresh_udp))
    for group in groups:
        packet = Packet.decode(group.recv(2000))
        assert (packet.flag, packet.messages) == (1, [])


def test_requests_for_all_symbols_count_toward_the_days_refreshes(running, connect, monkeypatch):
    monkeypatch.setitem(DAILY_LIMITS, (15, False), 2)
    sock = connect(running())
    assert [ask(sock, refresh(index))[0].status for index in (0, 1, 1)] == ["0", "0", "5"]


def test_under_strict_sessions_a_new_connection_closes_its_ids_last(running, connect):
    venue = running(strict_sessions=True)
    old, other, new = (connect(venue) for _ in range(3))
    for sock, source_id in ((old, "ME"), (other, "YOU"), (new, "ME"), (other, "YOU")):
        assert ask(sock, refresh(1, source_id=source_id))[0].status == "0"
    assert read_packet(old) is None


@pytest.mark.parametrize("by_rejects", [False, True])
def test_under_strict_sessions_an_id_is_locked_out(running, connect, by_rejects):
    venue = running(strict_sessions=True)
    sock = connect(venue)
    for _ in range(50 if by_rejects else 100):  # `ask` ends with a refused request of its own
        if by_rejects:
            assert ask(sock, refresh(1, channel=9))[0].status == "7"
        else:
            with socket.create_connection(venue.at["requests"], 20) as each:
                each.sendall(Packet(11, 1, 0, [mapping(1)]).encode())
                assert read_packet(each).messages[0].status == "0"
    late = connect(venue)
    late.sendall(Packet(11, 1, 0, [mapping(1)]).encode())
    assert read_packet(late) is None
    venue.call(lambda: venue.feed.reset(venue.now_ns))
    assert ask(connect(venue), mapping(1))[0].status == "0"
