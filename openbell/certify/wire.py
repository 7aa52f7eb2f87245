"""The line between the client and the gateway. It records each message, and can hold or lose one.

The gateway has processed a message before any waiting check is woken.
"""

import asyncio
from typing import Final, Literal, NamedTuple

from gateway.acceptor import Gateway
from gateway.session.first_message import why_garbled
from gateway.sockets import Socket
from gateway.wire.dictionary import Dictionary
from gateway.wire.masking import masked, masked_garbled
from gateway.wire.message import Message
from gateway.wire.validation import shown_type
from openbell.certify.verdict import Evidence
from openbell.model.framing import SOH, Framer, Garbled, Oversized
from openbell.model.protocols import FIRST_BYTES
from openbell.model.tags import ADMIN_TYPES

MOST_MESSAGES: Final = 2000  # in one step; past this, the line is cut
MOST_MESSAGE_BYTES: Final = 65_536
_LONGEST_SHOWN: Final = 4096

Fate = Literal["", "held", "lost"]


class Recorded(NamedTuple):
    inbound: bool
    message: Message


class Wire:
    def __init__(self, gateway: Gateway, dictionary: Dictionary) -> None:
        self.gateway = gateway
        self.messages: list[Recorded] = []
        self.evidence: list[Evidence] = []
        self.faults: list[str] = []  # the client's errors that fail any step
        self.changed = asyncio.Event()
        self.lines: set[Line] = set()
        self.next_request: Fate = ""
        self.loses_report = False
        self.missed = 0  # the first number that the client has not been given
        self._dictionary = dictionary
        self._held: list[tuple[Line, bytes]] = []

    def start_step(self, evidence: list[Evidence]) -> None:
        self.evidence, self.messages, self.faults = evidence, [], []

    def note(self, text: str) -> None:
        if len(self.evidence) <= 2 * MOST_MESSAGES:
            self.evidence.append(Evidence("note", text))
        self.changed.set()

    def fault(self, text: str, sample: bytes = b"") -> None:
        if len(self.faults) < MOST_MESSAGES:
            self.faults.append(text)
        self.note(f"{text}: {_shown(masked_garbled(sample))}" if sample else text)

    def cut(self) -> None:
        for line in list(self.lines):
            line.cut()

    def release(self) -> None:
        held, self._held, self.next_request = self._held, [], ""
        for line, raw in held:
            line.deliver(raw)

    def from_client(self, line: "Line", raw: bytes) -> None:
        if len(self.messages) >= MOST_MESSAGES:
            self.fault(f"over {MOST_MESSAGES} messages crossed in one step")
            line.cut()
            return
        message = Message(raw)
        fate: Fate = "held" if self._held else ""  # nothing overtakes on TCP
        if self.next_request and message.type not in ADMIN_TYPES:
            fate, self.next_request = self.next_request, ""
        self._record(True, message, fate)
        if fate == "held":
            self._held.append((line, raw))
        elif not fate:
            line.deliver(raw)

    def from_venue(self, raw: bytes) -> bool:
        """Whether it reaches the client."""
        message = Message(raw)
        lost = self.loses_report and message.type not in ADMIN_TYPES
        if lost:
            self.loses_report, self.missed = False, message.seq
        self._record(False, message, "lost" if lost else "")
        return not lost

    def _record(self, inbound: bool, message: Message, fate: Fate) -> None:
        if len(self.messages) < 2 * MOST_MESSAGES:
            self.messages.append(Recorded(inbound, message))
            safe_raw = masked(message.raw)
            safe = Message(safe_raw)
            whole = len(message.raw) <= _LONGEST_SHOWN
            fields = list(zip(safe.tags, safe.values, strict=True)) if whole else []
            kind: Literal["client", "venue"] = "client" if inbound else "venue"
            name = self.type_name(message)
            self.evidence.append(Evidence(kind, _shown(safe_raw), name, fate, fields))
        self.changed.set()

    def type_name(self, message: Message) -> str:
        known = self._dictionary
        spec = known.inbound.get(message.type) or known.outbound.get(message.type)
        return spec.name if spec else f"35={shown_type(message)}"


def _shown(raw: bytes) -> str:
    text = raw.decode("latin-1").replace(SOH, "|")
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."


class Line(Socket):
    """One connection, whose messages pass through the wire in both directions."""

    def __init__(self, wire: Wire) -> None:
        super().__init__(wire.gateway)
        self._wire = wire
        self._inbound, self._outbound = Framer(MOST_MESSAGE_BYTES), Framer(MOST_MESSAGE_BYTES * 2)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        peer = "{}:{}".format(*transport.get_extra_info("peername") or ("unknown", 0))
        self._wire.lines.add(self)
        self._wire.note(f"A connection from {peer}")
        super().connection_made(transport)

    def data_received(self, data: bytes) -> None:
        self._inbound.feed(data)
        while self in self._wire.lines:
            try:
                raw = self._inbound.take()
            except Garbled as error:
                why = why_garbled(data[:FIRST_BYTES], str(error)).removeprefix("garbled input: ")
                self._wire.fault(f"the client sent a garbled message: {why}", error.data)
                continue
            except Oversized as error:
                self._wire.fault(f"the client sent a garbled message: {error}")
                self.cut()
                return
            if not raw:
                return
            self._wire.from_client(self, raw)

    def connection_lost(self, exc: Exception | None) -> None:
        if self in self._wire.lines:
            self._wire.lines.remove(self)
            self._wire.note("The connection has ended")
            super().connection_lost(exc)

    def cut(self) -> None:
        self._transport.abort()
        self.connection_lost(None)

    def deliver(self, raw: bytes) -> None:
        if self in self._wire.lines:
            super().data_received(raw)

    def write(self, data: bytes) -> None:
        self._outbound.feed(data)
        while raw := self._outbound.take():
            if self._wire.from_venue(raw):
                super().write(raw)

    def finish(self) -> None:
        self._transport.close()

    def set_reading(self, reading: bool) -> None:
        """A step's limit on messages bounds what the gateway's throttle can queue."""
