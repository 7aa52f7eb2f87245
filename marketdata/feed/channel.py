"""One channel's sequence of messages: their numbers, their packets, and the recent past."""

from collections import deque
from typing import Final

from openbell.model import feed
from openbell.model.durations import SECOND

PARTITION: Final = 1  # the ID of the matching engine, of which this venue has one
PRIMING_HEARTBEATS: Final = 3
_COUNT_AT: Final = 3  # the byte of a packet that counts its messages


def bundle_messages(messages: list[bytes], reserved: int = 0) -> list[list[bytes]]:
    """Share messages out among as few packets as hold them, leaving `reserved` bytes in each."""
    return bundle_within(messages, feed.MAX_PACKET - feed.PACKET_HEADER_SIZE - reserved)


def bundle_within(messages: list[bytes], room: int) -> list[list[bytes]]:
    result: list[list[bytes]] = []
    start = used = 0
    for end in range(len(messages)):
        size = len(messages[end])
        if used + size > room:
            result.append(messages[start:end])
            start, used = end, 0
        used += size
    if used:
        result.append(messages[start:])
    return result


class Channel:
    def __init__(self, name: str, product: int, number: int, history: int) -> None:
        self.name = name
        self.product = product
        self.number = number
        self.seq = 1  # of the first pending message
        self.flag = feed.ORIGINAL  # of the packets that the pending messages will go in
        self.reset_ns = 0
        self.second = -1  # of the last time reference
        self.pending: list[bytes] = []
        self.ready: list[bytes] = []  # packets that are still to be sent
        # The history ends just before `seq`. As packets, it is far fewer objects than as messages.
        self._history: deque[bytes] = deque()
        self._kept = 0  # the messages in it
        self._most_kept = history  # that can be asked for

    def next_seq(self) -> int:
        return self.seq + len(self.pending)

    def stamp(self, now_ns: int) -> int:
        """The nanoseconds within this second. A new second is first announced by message 2."""
        second = now_ns // SECOND
        if second != self.second:
            self.second = second
            self.pending.append(feed.TIME_REFERENCE.pack(PARTITION, second))
        return now_ns % SECOND

    def restart(self, now_ns: int, flag: int = feed.SEQUENCE_RESET) -> None:
        """Number from 1 again. The reset message has a packet to itself."""
        self._make_packets(now_ns)
        # Under a clock that stands still, a second reset would look like line B's copy.
        same_moment = 0 <= self.reset_ns - now_ns < SECOND
        self.reset_ns = time_ns = self.reset_ns + 1 if same_moment else now_ns
        reset = feed.RESET.pack(time_ns // SECOND, time_ns % SECOND, self.product, self.number)
        self._history.clear()
        self._kept = 0
        self._add_packet(feed.packet(flag, 1, now_ns, [reset]))
        self.seq = 2
        self.second = -1

    def begin_failover(self, now_ns: int) -> None:
        """Common Client 8.2: heartbeats at 1, then a reset and a refresh under flag 10."""
        self._make_packets(now_ns)
        self.ready += [feed.packet(feed.HEARTBEAT, 1, now_ns, [])] * PRIMING_HEARTBEATS
        self.restart(now_ns, feed.FAILOVER)
        self.flag = feed.FAILOVER

    def end_failover(self, now_ns: int) -> None:
        self._make_packets(now_ns)
        self.flag = feed.ORIGINAL

    def repeat_time(self, now_ns: int) -> None:
        self.second = -1
        self.stamp(now_ns)

    def take(self, now_ns: int) -> list[bytes]:
        """The packets that are still to be sent."""
        self._make_packets(now_ns)
        packets = self.ready
        self.ready = []
        return packets

    def heartbeat(self, now_ns: int) -> bytes:
        return feed.packet(feed.HEARTBEAT, self.seq, now_ns, [])

    def oldest_seq(self) -> int:
        return self.seq - min(self._kept, self._most_kept)

    def recall(self, begin: int, end: int) -> list[bytes]:
        """Messages `begin` to `end` inclusive, as far as they have been sent."""
        found: list[bytes] = []
        first = self.seq
        for packet in reversed(self._history):
            if first <= begin:
                break
            first -= packet[_COUNT_AT]
            if first <= end:
                found[:0] = _messages_in(packet)[max(begin - first, 0) : end + 1 - first]
        return found

    def _make_packets(self, now_ns: int) -> None:
        for messages in bundle_messages(self.pending):
            self._add_packet(feed.packet(self.flag, self.seq, now_ns, messages))
            self.seq += len(messages)
        self.pending.clear()

    def _add_packet(self, packet: bytes) -> None:
        self.ready.append(packet)
        self._history.append(packet)
        self._kept += packet[_COUNT_AT]
        while self._kept > self._most_kept:
            oldest = self._history[0]
            if self._kept - oldest[_COUNT_AT] < self._most_kept:
                break
            self._kept -= self._history.popleft()[_COUNT_AT]


def _messages_in(packet: bytes) -> list[bytes]:
    messages, at = [], feed.PACKET_HEADER_SIZE
    while at < len(packet):
        size, _ = feed.MESSAGE_HEADER.unpack_from(packet, at)
        messages.append(packet[at : at + size])
        at += size
    return messages
