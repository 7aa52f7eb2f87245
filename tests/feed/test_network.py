"""The feed's sockets, on loopback."""

import socket
import sys
import threading

import pytest

from exchange.events import Displayed, Traded
from marketdata.feed import tcp, udp
from marketdata.feed.faults import DROP, REORDER, REPEAT
from marketdata.feed.settings import ChannelSettings
from openbell.client.feed import FeedClient, FeedError, FeedHandler, Packet
from openbell.model.terms import BUY
from tests.feed.support import (
    HOST,
    NOW,
    SECOND,
    Flow,
    Mangler,
    decoded,
    px,
    queues,
    read_packet,
    udp_socket,
)

ANY_PORT = (HOST, 0)


def lines(*a, **more):
    return ChannelSettings(port=0, udp=a, **more)


def catch_up(client, flow):
    client.wait_for(lambda: queues(client.books) == flow.expected(), timeout_s=30)


@pytest.mark.parametrize(
    ("actions", "order"),
    [
        ([DROP], [2, 3]),
        ([REPEAT], [1, 1, 2, 3]),
        ([REORDER], [2, 1, 3]),
        ([REORDER, DROP], [3, 1]),
        ([REORDER, REORDER], [3, 1, 2]),
    ],
)
def test_a_fault_harms_its_line_and_no_other(running, keep, actions, order):
    a, b = keep(udp_socket()), keep(udp_socket())
    venue = running(integrated=lines(a.getsockname(), udp_b=(b.getsockname(),)), heartbeat_s=60)
    faults = iter(actions)
    venue.feed.fault = lambda _, line: next(faults, "") if line == "A" else ""
    for feed_id in (1, 2, 3, 4):
        venue.publish("IBM", [Displayed(feed_id, BUY, px("9"), 100)])
    for sock, wanted in ((a, [*order, 4]), (b, [1, 2, 3, 4])):
        packets = [sock.recv(2000) for _ in range(2 + len(wanted))]
        assert [m.order_id for m in decoded(packets) if m.type == 100] == wanted


def test_a_late_packet_follows_a_heartbeat_if_nothing_else_comes(running, keep):
    venue = running()
    venue.feed.fault = lambda *_: REORDER
    sock = keep(socket.create_connection(venue.at["feed"], 20))
    assert [read_packet(sock).flag for _ in range(3)] == [18, 19, 20]
    venue.publish("IBM", [Displayed(1, BUY, px("9"), 100)])
    before, packet = None, read_packet(sock)
    while not packet.messages:
        before, packet = packet, read_packet(sock)
    assert before.seq == packet.seq + len(packet.messages)


@pytest.mark.parametrize("recovery", ["tcp", "udp", "refresh only"])
def test_a_client_on_a_bad_line_ends_with_the_book(running, keep, recovery):
    client = keep(FeedClient(udp=[ANY_PORT, ANY_PORT]))
    live, other = client.udp_addresses
    over_udp = (other,) if recovery == "udp" else ()
    venue = running(
        integrated=lines(live, retransmission_udp=over_udp, refresh_udp=over_udp),
        history=0 if recovery == "refresh only" else 10_000,
    )
    client.requests = venue.at["requests"]
    flow, mangler = Flow(1), Mangler(1)
    venue.feed.fault = mangler.fault
    for _ in range(40):
        venue.run(flow, 50)
        client.poll(0)
    catch_up(client, flow)
    assert mangler.harmed > 200 and client.retransmissions
    assert client.refreshes or recovery != "refresh only"


@pytest.mark.parametrize("with_requests", [True, False])
def test_a_stream_with_gaps_heals(running, keep, with_requests):
    venue, flow = running(), Flow(2)
    requests = venue.at["requests"] if with_requests else None
    client = keep(FeedClient(venue.at["feed"], requests=requests))
    client.wait_for()
    venue.feed.fault = Mangler(2).fault
    venue.run(flow, 500)
    catch_up(client, flow)
    assert client.retransmissions if with_requests else client.refreshes


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_a_client_that_joins_in_mid_burst_ends_with_the_book(running, keep, transport):
    reader = keep(FeedClient(udp=[ANY_PORT]))
    venue, flow, joined = running(integrated=lines(*reader.udp_addresses)), Flow(3), []
    venue.feed.fault = lambda _, line: "" if joined or line == "tcp" else DROP
    venue.run(flow, 1000)
    reader.poll(0)
    reader.handler = FeedHandler()  # It has not seen the start.

    def burst():
        for _ in range(3000):
            venue.run(flow, 10)
            if len(joined) == 2:
                return venue.run(flow, 100)

    bursting = threading.Thread(target=burst)
    bursting.start()
    joined.append("listening")
    reader.requests = venue.at["requests"]
    client = reader if transport == "udp" else keep(FeedClient(venue.at["feed"]))
    client.wait_for(timeout_s=30)
    joined.append("synced")
    bursting.join()
    catch_up(client, flow)
    assert client.refreshes or transport == "tcp"


def test_lines_a_and_b_carry_the_same_packets_and_then_heartbeats(running, keep):
    a, b = keep(udp_socket()), keep(udp_socket())
    running(integrated=lines(a.getsockname(), udp_b=(b.getsockname(),)))
    packets = [a.recv(2000) for _ in range(4)]
    assert packets == [b.recv(2000) for _ in range(4)]
    _, start, *beats = map(Packet.decode, packets)
    assert beats == [Packet(1, start.seq + len(start.messages), NOW, [])] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs multicast on loopback")
@pytest.mark.parametrize("interface", ["", HOST, "lo"])
def test_multicast_reaches_every_member_of_the_group(running, keep, interface):
    first = keep(FeedClient(udp=[("239.255.77.1", 0)], interface=interface or HOST))
    second = keep(FeedClient(udp=first.udp_addresses))
    venue = running(integrated=lines(*first.udp_addresses), interface=interface, ttl=0)
    flow = Flow(4)
    venue.run(flow, 100)
    catch_up(first, flow)
    catch_up(second, flow)


def test_what_cannot_be_opened_is_named(running):
    with pytest.raises(OSError, match="'nowhere0' is neither"):
        FeedClient(udp=[("239.255.77.1", 0)], interface="nowhere0")
    with pytest.raises(OSError, match=r"feed\.interface: 'nowhere0' is neither"):
        running(integrated=lines(("239.255.77.1", 9880)), interface="nowhere0", ttl=0)
    port = running().at["feed"][1]
    with pytest.raises(OSError, match=rf"feed\.requests_port: cannot listen on {HOST}:{port}: \w"):
        running(requests_port=port)


def test_a_name_that_resolves_later_holds_nothing_up_and_misses_nothing(running, keep, monkeypatch):
    lookup, stalled, failures = socket.getaddrinfo, threading.Event(), [socket.gaierror(-2, "no")]

    def getaddrinfo(host, *arguments, **options):
        if host == "reader.test":
            stalled.wait(60)
            if failures:
                raise failures.pop()
        return lookup(HOST, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    monkeypatch.setattr(udp, "RETRY_S", 0.01)
    late, flow = keep(FeedClient(udp=[ANY_PORT])), Flow(5)
    venue = running(integrated=lines(("reader.test", late.udp_addresses[0][1])))
    venue.run(flow, 50)
    catch_up(keep(FeedClient(venue.at["feed"])), flow)
    assert late.poll(0) == []
    stalled.set()
    catch_up(late, flow)
    venue.stop()
    assert not failures and late.refreshes == 0


def test_a_slow_reader_is_dropped_and_the_others_go_on(running, keep):
    venue = running(max_backlog_bytes=200_000)
    slow = keep(socket.socket())
    slow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    slow.connect(venue.at["feed"])
    assert read_packet(slow).flag == 18
    quick = keep(socket.create_connection(venue.at["feed"], 20))
    assert read_packet(quick).flag == 18
    readers = venue.feed._senders[0].readers
    for _ in range(1000):
        venue.publish("IBM", [Traded(1, 0, px("10"), 100, 0, 1, 2)] * 2000)
        received = 0
        while received < 2000 * 33:
            received += len(data := quick.recv(1 << 20))
            assert data
        if len(readers) == 1:
            break
    assert len(readers) == 1 and quick.recv(1 << 20)


def test_a_refresh_may_be_larger_than_the_backlog_limit(running, keep):
    venue = running(max_backlog_bytes=4096, heartbeat_s=60)
    venue.publish("IBM", [Displayed(n, BUY, px("9"), 1) for n in range(1, 150_001)])
    sock = keep(socket.socket())
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
    sock.connect(venue.at["feed"])
    sock.settimeout(20)
    received = sock.recv(16)
    venue.publish("IBM", [Displayed(0xABCDEF123, BUY, px("9"), 1)])
    while (0xABCDEF123).to_bytes(8, "little") not in received[-100:]:
        data = sock.recv(1 << 20)
        assert data
        received = received[-100:] + data


def test_a_reader_may_talk_or_shut_its_sending_side(running, keep):
    venue = running()
    sock = keep(socket.create_connection(venue.at["feed"], 20))
    sock.sendall(b"hello\n")
    sock.shutdown(socket.SHUT_WR)
    assert [read_packet(sock).flag for _ in range(5)] == [18, 19, 20, 1, 1]


def test_connections_are_limited(running, keep, monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CONNECTIONS", 1)
    venue = running()
    assert read_packet(keep(socket.create_connection(venue.at["feed"], 20)))
    assert read_packet(keep(socket.create_connection(venue.at["feed"], 20))) is None


def test_the_bbo_and_the_summary_have_channels_of_their_own(running, keep):
    summaries = keep(FeedClient(udp=[ANY_PORT]))
    venue = running(
        bbo=ChannelSettings(port=0), summary=ChannelSettings(udp=tuple(summaries.udp_addresses))
    )
    quotes = keep(FeedClient(venue.at["bbo"], requests=venue.at["requests"], product=3))
    quotes.wait_for()
    venue.publish("IBM", [Displayed(1, BUY, px("9"), 300), Traded(1, 1, px("9"), 50, 0, 1, 2)])
    quotes.wait_for(lambda: quotes.books["IBM"].quote == (9, 200, None, 0))
    assert not quotes.books["IBM"].orders
    venue.now_ns += 60 * SECOND
    summaries.wait_for(lambda: "F" in summaries.books)
    assert summaries.books["IBM"].summary.volume == 50


def test_a_client_reports_a_refusal_and_the_end_of_its_stream(running, keep):
    refused = keep(FeedClient(udp=[ANY_PORT], source_id="OTHER"))
    venue = running(source_ids=("MINE",))
    refused.requests = venue.at["requests"]
    with pytest.raises(FeedError, match="source ID is not allowed"):
        refused.wait_for()
    client = keep(FeedClient(venue.at["feed"]))
    client.wait_for()
    venue.stop()
    with pytest.raises(ConnectionError, match="has closed"):
        client.wait_for(lambda: False)


def test_a_client_answers_heartbeats_and_passes_over_stray_datagrams(running, keep):
    venue = running(request_heartbeat_s=0.01, request_reply_s=30)
    client = keep(FeedClient(venue.at["feed"], udp=[ANY_PORT], requests=venue.at["requests"]))
    stray = keep(udp_socket())
    for junk in (b"", b"junk" * 10):
        stray.sendto(junk, client.udp_addresses[0])
    # The server sends its next heartbeat only after a reply to the last.
    client.wait_for(lambda: client.malformed == 2 and client._request_seq > 4)


def test_a_client_that_cannot_sync_says_what_it_lacks(running, keep):
    elsewhere = keep(udp_socket()).getsockname()
    venue = running(integrated=ChannelSettings(port=0, refresh_udp=(elsewhere,)))
    with pytest.raises(TimeoutError, match="needs `requests`"):
        keep(FeedClient(udp=[(HOST, 0)])).wait_for(timeout_s=0.1)
    with pytest.raises(TimeoutError, match="recovery groups"):
        keep(FeedClient(udp=[(HOST, 0)], requests=venue.at["requests"])).wait_for(timeout_s=1)
