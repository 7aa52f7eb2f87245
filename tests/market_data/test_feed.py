"""The binary feed of a real venue, beside what its FIX sessions and its control API say."""

import shutil
import subprocess
import sys
import threading
from collections import Counter
from decimal import Decimal

import pytest

from openbell.client import ControlClient, FixClient
from openbell.client.feed import FeedClient, FeedHandler, read_capture
from tests.market_data.trading import Trader, levels, shown
from tests.serving import HOST, Server

LOSSES = ("drop_packet", "repeat_packet", "reorder_packet")


def catch_up(reader, control):
    wanted = shown(control)
    assert all(wanted)
    reader.wait_for(lambda: levels(reader.books) == wanted, timeout_s=60)


def messages_so_far(venue, reader):
    """All up to a change of status, which marks the end, less the time references."""
    venue.control.restrict_short_sales("IBM")
    messages = []
    for _ in range(600):
        messages += reader.poll(0.1)
        if reader.books["IBM"].short_sale_restricted:
            return [message for message in messages if message.type not in (2, 34)]
    raise TimeoutError


@pytest.mark.parametrize(
    ("comp_id", "options", "order_tag", "trade_id_of"),
    [
        ("BROKER1", {}, 198, lambda fill: int(fill[376])),
        ("STRANGER44", {"version": "FIX.4.4"}, 198, lambda fill: int(fill[527])),
        ("PILLAR1", {}, 37, lambda fill: int(fill[9483]) >> 32),
    ],
)
def test_a_client_finds_its_orders_and_trades(venue, comp_id, options, order_tag, trade_id_of):
    reader, client = venue.feed(), venue.fix(comp_id, **options)
    order = client.buy(300, "IBM", "9.99", display=100)
    client.replace(order, price="10.00")
    for _ in range(2):
        venue.control.sell(100, "IBM", "10.00")
    client.sync()
    messages = messages_so_far(venue, reader)
    ack, replaced = (next(r for r in order.reports if r[150] == kind) for kind in "05")
    assert (messages[0].type, messages[0].order_id) == (100, int(ack[order_tag]))
    assert (messages[1].type, messages[1].new_order_id) == (104, int(replaced[order_tag]))
    fills = [(int(r[order_tag]), trade_id_of(r)) for r in order.reports if r.get(32, "0") != "0"]
    assert [(m.order_id, m.trade_id) for m in messages if m.type == 103] == fills
    assert len({feed_id for feed_id, _ in fills}) == 2


def test_a_deal_id_names_the_system_and_the_market_of_the_mapping(venue):
    venue.control.sell(100, "IBM", "10.00")
    fill = venue.fix("PILLAR1").buy(100, "IBM", "10.00").reports[-1]
    with FeedClient(venue.feed_address) as reader:
        mapping = next(m for _ in range(30) for m in reader.poll() if m.type == 3)
    assert int(fill[9483]) & 0xFFFF_FFFF == mapping.market << 16 | mapping.system << 8


def test_hidden_interest_shows_only_once_it_trades(venue):
    reader, client = venue.feed(), venue.fix()
    venue.control.quote("IBM", "9.90", "10.10")
    hidden = client.buy(700, "IBM", "9.95", "hidden")
    client.replace(hidden, quantity=800, price="9.96")
    midpoint = client.buy(900, "IBM", "10.05", "mpl")
    reserve = client.sell(1100, "IBM", "10.08", display=100)
    client.replace(reserve, quantity=1000)
    venue.control.quote("IBM", "9.92", "10.10")
    venue.control.sell(200, "IBM", "10.00", "ioc")
    assert levels(venue.feed().books) == [[], [(Decimal("10.08"), 100)]]
    client.cancel(hidden)
    client.cancel(midpoint)
    add, trade = messages_so_far(venue, reader)
    assert (add.type, add.volume, add.firm.strip()) == (100, 100, "")
    assert (trade.type, trade.volume, trade.price) == (110, 200, 10_000_000)


def test_each_trade_prints_once_and_a_routed_fill_never(venue):
    reader, client = venue.feed(), venue.fix()
    venue.control.quote("IBM", "9.99", "10.01", bid_size=500, ask_size=500)
    Trader(client, 1).run(200)
    fills = [report for report in client.inbox if report.get(32, "0") != "0"]
    assert {(fill[30], 376 in fill) for fill in fills} == {("XNYS", True), ("XNAS", False)}
    own = Counter((int(f[376]), int(f[32]), Decimal(f[31])) for f in fills if 376 in f)
    printed = [
        (m.trade_id, m.volume, reader.books["IBM"].dollars(m.price))
        for m in messages_so_far(venue, reader)
        if m.type in (103, 110) and m.printable
    ]
    assert Counter(printed * 2) == own  # The client was both buyer and seller.


def test_a_reopening_prints_its_total_once_and_its_fills_name_their_executions(venue):
    reader, client, control = venue.feed(), venue.fix(), venue.control
    control.halt("IBM")
    reader.wait_for(lambda: reader.books["IBM"].halt == "P")
    order = client.buy(300, "IBM", "10.00")
    control.sell(100, "IBM", "10.00")
    control.sell(100, "IBM", "10.00")
    control.resume("IBM")
    client.sync()
    messages = messages_so_far(venue, reader)
    (cross,) = (message for message in messages if message.type == 111)
    assert (cross.volume, cross.cross_type) == (200, "5")
    executions = {trade.trade_id for trade in control.trades() if trade.cross_id == cross.cross_id}
    assert {int(report[376]) for report in order.reports[1:]} <= executions - {cross.cross_id}
    assert not any(message.printable for message in messages if message.type in (103, 110))
    assert levels(reader.books) == [[(10, 100)], []] and reader.books["IBM"].volume == 200


def test_a_reset_empties_a_reader_s_book_and_tape(venue):
    reader, control = venue.feed(), venue.control
    control.buy(300, "IBM", "10.00")
    control.sell(100, "IBM", "10.00")
    control.reset()
    assert 32 in [message.type for message in messages_so_far(venue, reader)]
    book = reader.books["IBM"]
    assert (book.orders, book.volume, book.market_state) == ({}, 0, "O")


def test_a_bust_and_a_correction_reach_the_tape(venue):
    reader, control = venue.feed(), venue.control
    control.sell(300, "IBM", "10.00")
    control.buy(100, "IBM", "10.00")
    control.buy(200, "IBM", "10.00")
    first, second = control.trades()
    control.bust(first.trade_id)
    control.correct(second.trade_id, quantity=150, price="10.01")
    *_, bust, withdrawn, reprint = messages_so_far(venue, reader)
    assert [(m.type, m.trade_id) for m in (bust, withdrawn, reprint)] == [
        (112, first.trade_id),
        (112, second.trade_id),
        (110, control.trades()[-1].trade_id),
    ]
    book = reader.books["IBM"]
    assert [(trade.price, trade.shares) for trade in book.trades] == [(Decimal("10.01"), 150)]
    assert book.volume == 150


def test_a_reader_that_joins_in_mid_burst_ends_with_the_book(venue):
    trader, begun, joined = Trader(venue.fix(), 2), threading.Event(), threading.Event()

    def burst():
        for _ in range(100):
            last = joined.is_set()
            trader.run(50, wait=False)
            begun.set()
            if last:
                return

    bursting = threading.Thread(target=burst)
    bursting.start()
    try:
        assert begun.wait(60)
        reader = venue.feed()
    finally:
        joined.set()
        bursting.join()
    catch_up(reader, venue.control)


class Broadcast:
    """A venue with line A, a multicast line B and a recording, and a reader on each line."""

    def __init__(self, folder):
        self.a = FeedClient(udp=[(HOST, 0)])
        self.b = FeedClient(udp=[("239.255.77.2" if sys.platform == "linux" else HOST, 0)])
        self.pcap = folder / "day.pcap"
        udp, udp_b = (["{}:{}".format(*each.udp_addresses[0])] for each in (self.a, self.b))
        feed = {"udp": udp, "udp_b": udp_b, "ttl": 0, "pcap": str(self.pcap)}
        self.server = Server(folder, {"feed": feed})


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """Line A loses, repeats and reorders 5% of its packets each. Line B has no request server."""
    day = Broadcast(tmp_path_factory.mktemp("broadcast"))
    with day.server as server, day.a, day.b, ControlClient(server.url) as day.control:
        day.a.requests = HOST, server.ports["requests"]
        for kind in LOSSES:
            day.control.add_fault(kind, rate=0.05, line="A")
        with FixClient("BROKER1", HOST, server.ports["fix"]) as client:
            trader = Trader(client, 3)
            for _ in range(30):
                trader.run(20)
                day.a.poll(0)
                day.b.poll(0)
        yield day


def test_a_reader_on_a_bad_line_ends_with_the_book(day):
    catch_up(day.a, day.control)
    assert day.a.retransmissions and all(fault.struck > 5 for fault in day.control.faults())


def test_a_multicast_reader_needs_no_help_on_the_other_line(day):
    catch_up(day.b, day.control)


def test_the_recording_rebuilds_the_book(day):
    handler = FeedHandler()
    for datagram in read_capture(day.pcap):
        handler.handle(datagram.payload)
    assert handler.synced and levels(handler.books) == shown(day.control)


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs Wireshark's tshark")
def test_wireshark_opens_the_recording(day, tmp_path):
    copy = shutil.copy(day.pcap, tmp_path)
    command = ["tshark", "-n", "-r", copy, "-Tfields", "-eudp.payload"]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert output.split() == [datagram.payload.hex() for datagram in read_capture(copy)]
    assert len(output.split()) > 200


def test_a_client_follows_a_failover(venue):
    reader = venue.feed()
    venue.control.buy(100, "IBM", "9.99")
    reader.wait_for(lambda: reader.books["IBM"].bids())
    venue.control.fail_over_feed()
    venue.control.buy(100, "IBM", "9.98")
    assert {1, 32, 106, 100} <= {message.type for message in messages_so_far(venue, reader)}
    assert len(reader.books["IBM"].bids()) == 2 and not reader.refreshes
