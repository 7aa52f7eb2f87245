import pytest

from marketdata.sip.service import Sip
from openbell.client.feed import Block, SipHandler
from tests.venue.conftest import open_floor

__all__ = ["open_floor"]


class Wire:
    """What a venue in this process sends, and what a reader makes of it."""

    def __init__(self):
        self.handler, self.blocks, self._unread = SipHandler(), [], []

    def carry(self, sip):
        for channel in (sip.publisher.cqs, sip.publisher.cts):
            for data in channel.ready:
                block = Block.decode(data)
                assert block.encode() == data
                self.blocks.append(block)
                taken = self.handler.handle(block)
                assert taken == block.messages, "a block is out of sequence"
                self._unread += [(block.feed, message) for message in taken]
            channel.ready = []

    def take(self, feed=None):
        """The messages since the last call."""
        unread, self._unread = self._unread, []
        return [message for name, message in unread if feed in (None, name)]

    @property
    def ibm(self):
        return self.handler.symbols["IBM"]


@pytest.fixture
def wire(monkeypatch):
    wire = Wire()
    monkeypatch.setattr(Sip, "flush", lambda sip: wire.carry(sip))
    return wire


@pytest.fixture
def floor(open_floor, wire):
    floor = open_floor(sip={})
    wire.take()
    return floor
