"""A bare FIX client that sends seeded flow fast, and remembers nothing unless it is asked to."""

import random
import socket
import time
from collections import deque


def fields(raw):
    return dict(part.split("=", 1) for part in raw.decode("latin-1").split("\x01") if part)


def timeless(message):
    """What a resend or a replay must repeat."""
    return {tag: message[tag] for tag in message if tag not in ("9", "10", "43", "52", "122")}


class Firm:
    def __init__(self, name, seed=0, symbols=("IBM",), version="FIX.4.2", pillar_mpid=""):
        self.name, self.symbols = name, symbols
        self._version, self._pillar_mpid = version, pillar_mpid
        self.next_seq = 1
        self.inbox = []
        self._rng = random.Random(f"{name}{seed}")
        self._resting = deque()
        self._count = 0

    def log_on(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._buffer = b""
        pillar = f"108=60|553={self.name}|554=any|"
        self.send("A", "98=0|" + (pillar if self._pillar_mpid else "108=3600|"))
        while not (messages := self.read()):
            pass
        assert messages[0]["35"] == "A", messages
        self._handle(messages[1:])
        return messages[0]

    def encode(self, kind, body, seq=0):
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime()) + ".000" * bool(self._pillar_mpid)
        head = f"35={kind}|34={seq or self.next_seq}|49={self.name}|52={now}|56=XNYS|"
        self.next_seq += not seq
        if self._pillar_mpid and kind in "DFG":
            head += f"115={self._pillar_mpid}|"
            body = body.replace("38=100|", "") if kind == "F" else f"{body}59=0|386=1|336=2|528=A|"
        text = head + body.replace("NOW", now)
        data = f"8={self._version}|9={len(text)}|{text}".replace("|", "\x01").encode()
        return b"%b10=%03d\x01" % (data, sum(data) % 256)

    def send(self, kind, body, seq=0):
        self.socket.sendall(self.encode(kind, body, seq))

    def flow(self, count):
        """Orders around $10.00 that often cross, with cancels and replaces of earlier ones."""
        rng, messages = self._rng, []
        for _ in range(count):
            self._count += 1
            name, draw = f"11={self.name}-{self._count}|", rng.random()
            if self._resting and (draw < 0.3 or len(self._resting) > 50):
                orig, order, price = self._resting.popleft()
                if draw < 0.05:
                    kind, body = "G", f"{name}41{orig[2:]}{order}38=400|{price}"
                    self._resting.append((name, order, price))
                else:
                    kind, body = "F", f"{name}41{orig[2:]}{order}38=100|"
            else:
                side = rng.choice((1, 2))
                cents = 1000 + rng.randint(-2, 9) * (1 if side == 2 else -1)
                order = f"55={rng.choice(self.symbols)}|54={side}|60=NOW|"
                price = f"40=2|44={cents / 100:.2f}|"
                kind, body = "D", f"{name}{order}38={rng.randint(1, 3)}00|{price}"
                self._resting.append((name, order, price))
            messages.append(self.encode(kind, body))
        return b"".join(messages)

    def read(self):
        """The whole messages of one read."""
        data = self.socket.recv(1 << 20)
        if not data:
            raise ConnectionError("the venue closed the connection")
        self._buffer += data
        last = self._buffer.rfind(b"\x0110=", 0, len(self._buffer) - 4)
        end = last + 8 if last >= 0 else 0
        whole, self._buffer = self._buffer[:end], self._buffer[end:]
        return [fields(b"8=FIX" + raw) for raw in whole.split(b"8=FIX")[1:]]

    def sync(self):
        """Read until a TestRequest is answered. Reports collect in `inbox`."""
        self._ask()
        while not self._handle(self.read()):
            pass

    def skim(self):
        """As `sync`, for a load: it keeps nothing, and returns how many reports came."""
        self._ask()
        token, data = f"\x01112={self._token}\x01".encode(), bytearray()
        searched = 0  # Fills from other firms' orders may follow the answer.
        while data.find(token, max(0, searched - len(token))) < 0:
            chunk = self.socket.recv(1 << 20)
            assert chunk, f"the venue dropped {self.name}"
            searched = len(data)
            data += chunk
        assert b"\x0135=3\x01" not in data and b"\x01150=8\x01" not in data, data[:2000]
        return data.count(b"\x0135=8\x01") + data.count(b"\x0135=9\x01")

    def drain(self):
        """Take what a dead venue had sent."""
        try:
            while True:
                self.inbox += [each for each in self.read() if each["35"] in "89"]
        except ConnectionError:
            self.socket.close()

    def resent(self):
        """All that the venue has ever sent this session."""
        self.sync()
        self.inbox = []
        self.send("2", "7=1|16=0|")
        self.sync()
        return self.inbox

    def _ask(self):
        self._token = f"T{self.next_seq}"
        self.send("1", f"112={self._token}|")

    def _handle(self, messages):
        answered = False
        for message in messages:
            if message["35"] in "89":
                self.inbox.append(message)
            elif message["35"] == "2":  # What the venue never recorded, this firm gives up on.
                self.send("4", f"43=Y|122=NOW|123=Y|36={self.next_seq}|", int(message["7"]))
                self._ask()
            elif message["35"] == "0":
                answered = answered or message.get("112") == self._token
            else:
                assert message["35"] == "4", message
        return answered
