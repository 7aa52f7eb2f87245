"""Chooses the feed's packets that are dropped, repeated or reordered."""

from typing import Final

from marketdata.feed.faults import DROP, REORDER, REPEAT, PacketFault
from marketdata.feed.service import Feed
from openbell.faults.kinds import DROP_PACKET, REORDER_PACKET, REPEAT_PACKET
from openbell.faults.registry import Faults

_ACTIONS: Final = {DROP_PACKET: DROP, REPEAT_PACKET: REPEAT, REORDER_PACKET: REORDER}


class PacketFaults:
    def __init__(self, faults: Faults, feed: Feed) -> None:
        self._faults, self._feed = faults, feed
        faults.listeners.append(self._arm)

    def _arm(self) -> None:
        self._feed.fault = self._choose if self._faults.pending(*_ACTIONS) else None

    def _choose(self, channel: str) -> PacketFault | None:
        fault = self._faults.strike_among(self._faults.of(*_ACTIONS), ("",), channel=channel)
        return None if fault is None else PacketFault(_ACTIONS[fault.kind], fault.line)
