"""Reads the Integrated Feed on a loopback UDP port, as a feed handler would."""

from typing import NamedTuple

from openbell.client.feed import Packet
from openbell.client.feed._sockets import listen_udp
from openbell.config.base import LOOPBACK
from openbell.model.feed import HEARTBEAT


class Received(NamedTuple):
    messages: list[str]
    missing: int
    repeated: int
    late: int


class FeedListener:
    def __init__(self) -> None:
        self._socket = listen_udp((LOOPBACK, 0), LOOPBACK)
        self.address = f"{LOOPBACK}:{self._socket.getsockname()[1]}"
        self._next = 1
        self._missing: set[int] = set()
        self._names: list[str] = []
        self._repeated = self._late = 0

    def listen(self) -> None:
        """Take in what has arrived."""
        while True:
            try:
                packet = Packet.decode(self._socket.recv(65_536))
            except BlockingIOError:
                return
            if packet.flag != HEARTBEAT:  # heartbeats follow the wall clock, so runs would differ
                for seq, message in enumerate(packet.messages, packet.seq):
                    self._count(seq)
                    if message.name != "time_reference":
                        self._names.append(message.name)

    def take(self) -> Received:
        self.listen()
        received = Received(self._names, len(self._missing), self._repeated, self._late)
        self._names, self._repeated, self._late = [], 0, 0
        return received

    def close(self) -> None:
        self._socket.close()

    def _count(self, seq: int) -> None:
        if seq >= self._next:
            self._missing.update(range(self._next, seq))
            self._next = seq + 1
        elif seq in self._missing:
            self._missing.remove(seq)
            self._late += 1
        else:
            self._repeated += 1
