"""Chooses the feed's packets that are dropped, repeated or reordered."""

from collections import Counter
from typing import Final

from marketdata.feed.faults import DROP, REORDER, REPEAT
from marketdata.feed.service import Feed
from marketdata.sip.service import Sip
from openbell.faults.kinds import DROP_PACKET, REORDER_PACKET, REPEAT_PACKET, Fault
from openbell.faults.registry import Faults

_ACTIONS: Final = {DROP_PACKET: DROP, REPEAT_PACKET: REPEAT, REORDER_PACKET: REORDER}


class PacketFaults:
    """The feed asks about each packet once for each line, the TCP stream last.

    One draw serves them all, so that every line loses the same packet.
    """

    def __init__(self, faults: Faults, feed: Feed | Sip) -> None:
        self._faults, self._feed = faults, feed
        self._asked: Counter[tuple[str, str]] = Counter()
        self._drawn: dict[tuple[str, int], Fault | None] = {}
        faults.listeners.append(self._arm)

    def _arm(self) -> None:
        self._feed.fault = self._choose if self._faults.pending(*_ACTIONS) else None

    def _choose(self, channel: str, line: str) -> str:
        self._asked[channel, line] += 1
        packet, faults = (channel, self._asked[channel, line]), self._faults
        if packet not in self._drawn:
            self._drawn[packet] = faults.strike_among(faults.of(*_ACTIONS), ("",), channel=channel)
        fault = self._drawn.pop(packet) if line == "tcp" else self._drawn[packet]
        return _ACTIONS[fault.kind] if fault and fault.line in ("", line) else ""
