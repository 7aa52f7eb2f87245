"""One channel's sequence of messages: their numbers, their packets, and the recent past."""

from collections import deque
from itertools import islice

from marketdata.feed import wire
from openbell.model.durations import SECOND


class Channel:
    __slots__ = ("history", "name", "number", "pending", "product", "ready", "second", "seq")

    def __init__(self, name: str, product: int, number: int, history: int) -> None:
        self.name = name
        self.product = product
        self.number = number
        self.seq = 1  # of the first pending message
        self.second = -1  # of the last time reference
        self.pending: list[bytes] = []
        self.ready: list[bytes] = []  # packets
        self.history: deque[bytes] = deque(maxlen=history)  # ends just before `seq`

    def next_seq(self) -> int:
        return self.seq + len(self.pending)

    def stamp(self, now_ns: int) -> int:
        """The nanoseconds for a message that has no seconds, after a time reference if needed."""
        second = now_ns // SECOND
        if second != self.second:
            self.second = second
            self.pending.append(wire.TIME_REFERENCE.pack(16, 2, wire.SYSTEM, second))
        return now_ns % SECOND

    def restart(self, now_ns: int) -> None:
        """Number from 1 again. The reset message has a packet to itself."""
        self._seal(now_ns)
        reset = wire.RESET.pack(14, 1, now_ns // SECOND, now_ns % SECOND, self.product, self.number)
        self.ready.append(wire.packet(wire.SEQUENCE_RESET, 1, now_ns, [reset]))
        self.history.clear()
        self.history.append(reset)
        self.seq = 2
        self.second = -1

    def take(self, now_ns: int) -> list[bytes]:
        """The packets that are still to be sent."""
        self._seal(now_ns)
        packets = self.ready
        self.ready = []
        return packets

    def heartbeat(self, now_ns: int) -> bytes:
        return wire.packet(wire.HEARTBEAT, self.seq, now_ns, [])

    def oldest_seq(self) -> int:
        return self.seq - len(self.history)

    def recall(self, begin: int, end: int) -> list[bytes]:
        """Messages `begin` to `end` inclusive, as far as they have been sent."""
        oldest = self.oldest_seq()
        return list(islice(self.history, begin - oldest, min(end + 1, self.seq) - oldest))

    def _seal(self, now_ns: int) -> None:
        for messages in wire.bundles(self.pending):
            self.ready.append(wire.packet(wire.ORIGINAL, self.seq, now_ns, messages))
            self.seq += len(messages)
        self.history.extend(self.pending)
        self.pending.clear()
