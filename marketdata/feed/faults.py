"""Packets that are lost, repeated or late on purpose. The venue decides which."""

from collections.abc import Callable
from typing import Final

from openbell.model.feed import HEARTBEAT

DROP: Final = "drop"
REPEAT: Final = "repeat"
REORDER: Final = "reorder"

MOST_LATE: Final = 64  # packets that one line holds back

# Given a channel and a line: the fault for the next packet there, or an empty string.
FaultSource = Callable[[str, str], str]


class Line:
    """A reordered packet follows the next one that gets through, which may be a heartbeat.

    It carries the consolidated feeds' blocks too. None looks like a heartbeat, as its size is even.
    """

    def __init__(self, channel: str, name: str) -> None:
        self._channel = channel
        self._name = name
        self._late: list[bytes] = []

    def carry(self, packets: list[bytes], fault: FaultSource | None) -> list[bytes]:
        if fault is None and not self._late:
            return packets
        sent: list[bytes] = []
        for packet in packets:
            action = (
                "" if fault is None or packet[2] == HEARTBEAT else fault(self._channel, self._name)
            )
            if action == REORDER and len(self._late) < MOST_LATE:
                self._late.append(packet)
            elif action != DROP:
                sent += [packet, packet] if action == REPEAT else [packet]
                sent += self._late
                self._late = []
        return sent
