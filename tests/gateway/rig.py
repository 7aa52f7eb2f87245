"""A gateway without sockets, on a wall clock that the test moves. Clients speak simplefix."""

from datetime import UTC, datetime
from itertools import count

import simplefix

from exchange.events import Accepted, Rejected
from gateway.acceptor import Gateway
from gateway.session.settings import SessionSettings, Settings
from openbell.model.reasons import stated
from openbell.venue.order_record import OrderRecord

SECOND = 10**9
NOON_NS = int(datetime(2026, 3, 2, 17, tzinfo=UTC).timestamp()) * SECOND
HEADER = (35, 34, 43, 49, 50, 52, 56, 57, 97, 115, 116, 122, 128, 129, 142, 144)
FLOOR_TAGS = "116=DESK 9448=123 9451=P1"


def tags(text):
    """`"54=1 18=M+6"` as a dict. A plus is a space, and `44=` takes a tag away."""
    pairs = [word.split("=", 1) for word in text.split()]
    return {int(tag): value.replace("+", " ") or None for tag, value in pairs}


def encode(version, pairs):
    message = simplefix.FixMessage()
    message.append_pair(8, version)
    for tag, value in pairs:
        message.append_pair(tag, str(value).encode("latin-1"))
    return message.encode()


def framed(text, version="FIX.4.2"):
    """A message from its body with | for separators, however wrong that body is."""
    data = f"8={version}|9={len(text)}|{text}".replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % (sum(data) % 256)


class Received(dict):
    def __init__(self, message):
        super().__init__((int(tag), value.decode("latin-1")) for tag, value in message.pairs)
        self.raw = message.encode()

    def has(self, text):
        wanted = tags(text)
        assert {tag: self.get(tag) for tag in wanted} == wanted, self
        return self


def decode(data):
    """Holds all that the venue writes to simplefix's own encoding of the same fields."""
    parser = simplefix.FixParser()
    parser.append_buffer(data)
    messages = [Received(message) for message in iter(parser.get_message, None)]
    assert b"".join(message.raw for message in messages) == data
    return messages


class Link:
    def __init__(self):
        self.data = b""
        self.unsent = 0
        self.ended = self.aborted = False
        self.reading = True
        self.wake_s = None

    def write(self, data):
        assert not self.ended
        self.data += data

    def unsent_bytes(self):
        return self.unsent

    def finish(self):
        self.ended = True

    def abort(self):
        self.ended = self.aborted = True

    def set_reading(self, reading):
        self.reading = reading

    def wake_in(self, seconds):
        self.wake_s = seconds


class Client:
    def __init__(self, rig, comp_id, seq=1, version=None):
        self.rig, self.comp_id, self.seq = rig, comp_id, seq
        session = rig.gateway.sessions.get(comp_id)
        self.version = version or (session.version if session else "FIX.4.2")
        self.pillar = session is not None and session.dialect.name == "pillar"
        self.owner = session and session.owner
        self.link = Link()
        self.connection = rig.gateway.connect(self.link, "127.0.0.1:1")

    def encode(self, msg_type, *texts):
        """With tag 34, it is out of sequence and takes no number."""
        given = {tag: value for text in texts for tag, value in tags(text).items()}
        fields = {35: msg_type, 34: self.seq, 49: self.comp_id, 52: self.rig.stamp(), 56: "XNYS"}
        self.seq += 34 not in given
        pairs = [pair for pair in (fields | given).items() if pair[1] is not None]
        return encode(self.version, sorted(pairs, key=lambda pair: pair[0] not in HEADER))

    def write(self, data):
        self.rig.gateway.receive(self.connection, data)
        return self.read()

    def read(self):
        data, self.link.data = self.link.data, b""
        messages = decode(data)
        for message in messages:
            self.rig.inspect(message)
        return messages

    def wake(self):
        self.link.wake_s = None
        return self.write(b"")

    def send(self, msg_type, *texts):
        """All that follows at once, so the whole of a resend."""
        replies = self.write(self.encode(msg_type, *texts))
        while self.link.wake_s == 0:
            replies += self.wake()
        return replies

    def logon(self, text=""):
        extra = f"553={self.comp_id} 554=secret" if self.pillar else ""
        return self.send("A", "98=0 108=30", extra, text)

    def _request(self):
        mpid = f"115={self.owner.mpid} " if self.pillar else ""
        return f"55=IBM 54=1 60={self.rig.stamp()} {mpid}"

    def terms(self):
        text = self._request() + "38=100 40=2 44=10.00 "
        if self.pillar:
            text += "59=0 386=1 336=2 528=A " + FLOOR_TAGS * (self.owner.role == "floor_broker")
        return text

    def order(self, name, text=""):
        return self.send("D", f"11={name}", self.terms(), text)

    def replace(self, name, orig, text=""):
        return self.send("G", f"11={name} 41={orig}", self.terms(), text)

    def cancel(self, name, orig, text=""):
        return self.send("F", f"11={name} 41={orig}", self._request(), text)

    def hang_up(self):
        self.rig.gateway.disconnect(self.connection)


def expect(messages, *texts):
    """Exactly these messages, each with at least these fields. Returns the last."""
    assert len(messages) == len(texts), messages
    for message, text in zip(messages, texts, strict=True):
        message.has(text)
    return messages[-1] if messages else None


class Rig:
    def __init__(self, gateway, port):
        self.gateway, self.port = gateway, port
        self.now_ns = NOON_NS
        gateway.wall.read_time = gateway.wall.read_steady = lambda: self.now_ns
        gateway.wall.fresh = False

    def inspect(self, message):
        assert all(message.values()), message

    def stamp(self, offset_s=0):
        time = datetime.fromtimestamp(self.now_ns / SECOND + offset_s, UTC)
        return time.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]

    def wait(self, seconds):
        self.now_ns += round(seconds * SECOND)
        self.gateway.tick()

    def connect(self, comp_id="A", seq=1, version=None):
        return Client(self, comp_id, seq, version)

    def log_on(self, comp_id="A", text="", seq=1):
        client = self.connect(comp_id, seq)
        expect(client.logon(text), "35=A")
        return client


class AckingVenue:
    """Acknowledges every order and matches none, for tests of the session layer alone."""

    def __init__(self):
        self.gateway = None
        self.requests = []
        self.journal = []
        self._orders = {}
        self._ids = count(1)

    def begin(self):
        pass

    def commit(self):
        if (changes := self.gateway.changes()) is not None:
            self.journal.append((0, changes))
        self.gateway.flush()

    def submit(self, request):
        self.requests.append(request)
        if isinstance(request, OrderRecord):
            order = self._orders[request.session, request.cl_ord_id] = request
            order.id = order.reported_feed_id = number = next(self._ids)
            event = Accepted(number, NOON_NS, stated(""), 0, 0)
            if order.refusal:
                order.status, order.leaves_qty = "rejected", 0
                event = Rejected(number, NOON_NS, order.refusal, 0, 0)
            self.gateway.reporter.report(order, event, number, "")
        return 1

    def named_order(self, session, cl_ord_id, mpid=""):
        return self._orders.get((session, cl_ord_id))

    def now_ns(self):
        return NOON_NS

    def previous_close(self, symbol):
        return 10_000_000 if symbol == "IBM" else 0


def session_rig(folder, version="FIX.4.2", sessions=(), **settings):
    """Sessions A and B are standard, P is pillar, and PF is a pillar Floor broker."""
    sessions = (
        SessionSettings("A", "AAAA", fix_version=version),
        SessionSettings("B", "BBBB", fix_version=version),
        SessionSettings("P", "PPPP", dialect="pillar"),
        SessionSettings("PF", "FLRP", dialect="pillar", role="floor_broker"),
        *sessions,
    )
    port = AckingVenue()
    port.gateway = Gateway(Settings(sessions=sessions, **settings), port, folder)
    return Rig(port.gateway, port)
