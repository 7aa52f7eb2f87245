"""Market events made by hand or at random, and a feed to put them through."""

import asyncio
import random
import socket
import threading
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from exchange.commands import Security
from exchange.events import (
    CORE_SESSION,
    Displayed,
    Modified,
    StatusChanged,
    Superseded,
    Traded,
    Withdrawn,
)
from marketdata.feed.faults import DROP, REORDER, REPEAT
from marketdata.feed.publisher import Publisher
from marketdata.feed.service import Feed
from marketdata.feed.settings import FeedSettings
from openbell.client.feed import Packet
from openbell.model.prices import parse_price as px
from openbell.model.reasons import stated
from openbell.model.terms import BUY, SELL

HOST = "127.0.0.1"
SECOND = 10**9
NOW = int(datetime(2026, 3, 2, 11, tzinfo=ZoneInfo("America/New_York")).timestamp()) * SECOND
IBM = Security("IBM", px("10.00"))
SECURITIES = [IBM, Security("SPY", px("600"), listed=False, etp=True), Security("F", px("12"))]


def status(change, phase=CORE_SESSION, halt="", short=False, close=IBM.previous_close, **more):
    return StatusChanged(change, phase, halt, short, stated(""), close, **more)


def opening(security):
    return [status("O", close=security.previous_close)]


def decoded(packets):
    return [message for packet in packets for message in Packet.decode(packet).messages]


class Bench:
    """A publisher of open symbols. `packets` has all that its Integrated channel has sent."""

    def __init__(self, securities=(IBM,), market=1, history=100_000):
        self.publisher = Publisher(market, history, quoting=True)
        self.packets = []
        for security in securities:
            self.publisher.add_symbol(security, NOW)
        self.publisher.start(NOW)
        for security in securities:
            self.publisher.publish(security.symbol, opening(security), NOW)
        self.take()
        self.quotes()

    def take(self):
        packets = self.publisher.integrated.take(self.publisher.now_ns)
        self.packets += packets
        return decoded(packets)

    def send(self, *events, symbol="IBM", at=NOW):
        """The messages that the events cause, less time references."""
        self.publisher.publish(symbol, list(events), at)
        return [message for message in self.take() if message.type != 2]

    def quotes(self):
        return [m for m in decoded(self.publisher.bbo.take(NOW)) if m.type == 140]


class Flow:
    """Random events, and the queues of orders that they should come to."""

    def __init__(self, seed, securities=SECURITIES):
        self.random = random.Random(seed)
        self.closes = {security.symbol: security.previous_close for security in securities}
        self.orders = {symbol: {} for symbol in self.closes}
        self.last_id = 0

    def step(self):
        symbol = self.random.choice(list(self.orders))
        orders, draw = self.orders[symbol], self.random.random()
        price = self.closes[symbol] + self.random.randint(-20, 20) * px("0.01")
        shares = self.random.choice([1, 30, 100, 250])
        self.last_id += 1
        if draw < 0.45 or not orders:
            orders[self.last_id] = order = self.random.choice([BUY, SELL]), price, shares
            return symbol, [Displayed(self.last_id, *order)]
        old_id = self.random.choice(list(orders))
        side, old_price, shown = orders[old_id]
        if draw < 0.6:
            del orders[old_id]
            return symbol, [Withdrawn(old_id)]
        if draw < 0.7:
            del orders[old_id]
            orders[self.last_id] = side, price, shares
            return symbol, [Superseded(old_id, self.last_id, side, price, shares)]
        if draw < 0.8:
            price = self.random.choice([price, old_price])
            lost = price != old_price or shares > shown
            if lost:
                del orders[old_id]
            orders[old_id] = side, price, shares
            return symbol, [Modified(old_id, side, price, shares, lost)]
        if draw < 0.85:
            return symbol, [Traded(self.last_id, 0, price, shares, 0, 1, 2)]
        orders[old_id] = side, old_price, shown - shares
        if shown <= shares:
            del orders[old_id]
        return symbol, [Traded(self.last_id, old_id, old_price, min(shown, shares), 0, 1, 2)]

    def expected(self):
        return {
            symbol: [
                (feed_id, "B" if side == BUY else "S", Decimal(price).scaleb(-6), shares)
                for feed_id, (side, price, shares) in orders.items()
            ]
            for symbol, orders in self.orders.items()
        }


def queues(books):
    """A client's books, in the form of `Flow.expected`."""
    return {s: [(i, *order) for i, order in book.orders.items()] for s, book in books.items()}


class Mangler:
    """Loses, repeats and delays packets, each at this rate."""

    def __init__(self, seed, rate=0.05):
        self.random = random.Random(seed)
        self.rate = rate
        self.late = []
        self.harmed = 0

    def fault(self, *_):
        fate = int(self.random.random() / self.rate)
        self.harmed += fate < 3
        return (DROP, REORDER, REPEAT)[fate] if fate < 3 else ""

    def __call__(self, packets):
        sent = []
        for packet in packets:
            action = self.fault()
            if action == REORDER:
                self.late.append(packet)
            elif action == REPEAT:
                sent += [packet, packet]
            elif action != DROP:
                sent.append(packet)
                if self.late and self.random.random() < 0.5:
                    sent.append(self.late.pop(0))
        return sent


class Running:
    """A listening feed on a loop of its own, so that tests can use blocking clients."""

    def __init__(self, securities=SECURITIES, **settings):
        self.now_ns = NOW
        self.feed = Feed(FeedSettings(**{"heartbeat_s": 0.05} | settings), 1)
        for security in securities:
            self.feed.add_symbol(security)
        self.feed.start(NOW)
        for security in securities:
            self.feed.publish(security.symbol, opening(security), NOW)
        self.feed.flush()
        self.loop = asyncio.new_event_loop()
        self.errors = []
        self.loop.set_exception_handler(lambda _, context: self.errors.append(context))
        try:
            ports = self.loop.run_until_complete(self.feed.listen(self))
        except OSError:
            self.loop.close()
            raise
        self.at = {name: (HOST, port) for name, port in ports.items()}
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()

    def begin(self):
        pass

    def commit(self):
        self.feed.flush()

    def read_clock(self):
        return self.now_ns

    def call(self, action):
        async def batch():
            result = action()
            self.commit()
            return result

        return asyncio.run_coroutine_threadsafe(batch(), self.loop).result(30)

    def publish(self, symbol, events):
        self.call(lambda: self.feed.publish(symbol, events, self.now_ns))

    def run(self, flow, steps):
        """One packet for each step."""

        def burst():
            for _ in range(steps):
                self.feed.publish(*flow.step(), self.now_ns)
                self.commit()

        self.call(burst)

    def stop(self):
        if not self.loop.is_closed():
            asyncio.run_coroutine_threadsafe(self.feed.close(), self.loop).result(30)
            self.loop.call_soon_threadsafe(self.loop.stop)
            self.thread.join()
            self.loop.close()
        assert not self.errors


def udp_socket():
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sock.bind((HOST, 0))
    sock.settimeout(20)
    return sock


def read_packet(sock):
    """The next packet on a TCP connection, or None at its end."""

    def read(size):
        data = b""
        while len(data) < size and (more := sock.recv(size - len(data))):
            data += more
        return data

    head = read(2)
    return Packet.decode(head + read(int.from_bytes(head, "little") - 2)) if head else None
