"""A FIX client without a socket, which recovers as an engine does and checks all that it hears."""

from tests.gateway.rig import Link
from tests.journal.firms import fields, timeless

HEADER = (50, 57, 115, 116)
REPORTS = ("8", "9", "r", "UCC")


class Firm:
    def __init__(self, world, settings):
        self.world, self.settings, self.name = world, settings, settings.comp_id
        self.pillar = settings.dialect == "pillar"
        self.link = self.connection = None
        self.next_out = 1
        self.heard = {}  # each report, by its number
        self.numbers = set()  # of all that came as new
        self.resent = {}
        self.orders = []  # the tags of those that it may try to change
        self._exec_ids = {}

    @property
    def connected(self):
        return self.link is not None and not self.link.ended

    def log_on(self):
        self.hang_up()
        self.link = Link()
        self.connection = self.world.venue.gateway.connect(self.link, "127.0.0.1:1")
        self.send("A", {98: 0, 108: 60} | ({553: self.name, 554: "any"} if self.pillar else {}))

    def hang_up(self):
        if self.link is not None:
            self.read(answers=False)
            self.world.venue.gateway.disconnect(self.connection)
        self.link = None

    def start_again(self):
        """As both ends of a pillar session do at midnight."""
        self.next_out, self.heard, self.numbers = 1, {}, set()

    def send(self, kind, tags, seq=0):
        head = {
            35: kind,
            34: seq or self.next_out,
            49: self.name,
            52: self.world.stamp(),
            56: "XNYS",
        }
        self.next_out += not seq
        pairs = sorted(tags.items(), key=lambda pair: pair[0] not in (*HEADER, 43, 122))
        body = "".join(f"{tag}={value}\x01" for tag, value in [*head.items(), *pairs])
        data = f"8={self.settings.fix_version}\x019={len(body)}\x01{body}".encode("latin-1")
        self.world.venue.gateway.receive(
            self.connection, b"%b10=%03d\x01" % (data, sum(data) % 256)
        )
        self.read()

    def read(self, answers=True):
        while self.link is not None:
            data, self.link.data = self.link.data, b""
            for raw in data.split(b"8=FIX.4.")[1:]:
                self._take(fields(b"8=FIX.4." + raw), answers and self.connected)
            if answers and self.link.wake_s == 0:
                self.link.wake_s = None
                self.world.venue.gateway.receive(self.connection, b"")
            elif not self.link.data:
                return

    def ask_for_all(self):
        self.resent = {}
        self.send("2", {7: 1, 16: 0})

    def _take(self, message, answers):
        kind, seq = message["35"], int(message["34"])
        if message.get("43") != "Y":
            is_forced = self.world.has_had("repeat_sequence")
            assert is_forced or seq not in self.numbers, f"a number is used again: {message}"
            self.numbers.add(seq)
        if kind in REPORTS:
            said = self.resent[seq] = timeless(message)
            assert self.heard.setdefault(seq, said) == said, "one number has two reports"
            if exec_id := message.get("17"):
                assert self._exec_ids.setdefault(exec_id, seq) == seq, f"ExecID {exec_id} repeats"
        elif kind == "2" and answers:  # What the venue never recorded, the firm gives up on.
            fill = {43: "Y", 122: self.world.stamp(), 36: self.next_out, 123: "Y"}
            self.send("4", fill, int(message["7"]))
        elif kind == "1" and answers:
            self.send("0", {112: message["112"]})
