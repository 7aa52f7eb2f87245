"""Readers of the feed, of the API and of the log."""

import asyncio
import errno
from unittest.mock import Mock

from marketdata.feed.tcp import Connection
from openbell.api import listener
from openbell.logs import _Lossy


def test_one_large_batch_does_not_make_a_feed_reader_slow():
    backlog = bytearray()
    transport = Mock(write=backlog.extend, get_write_buffer_size=backlog.__len__)
    transport.is_closing.return_value = False
    reader = Connection([], 1000)
    reader.connection_made(transport)
    for size in (100, 50_000, 400, 400):
        reader.write(bytes(size))
    assert reader.connected and len(backlog) == 50_900
    reader.write(bytes(400))
    assert not reader.connected


async def test_a_connection_to_the_api_that_never_speaks_is_closed(open_floor, monkeypatch):
    monkeypatch.setattr(listener, "IDLE_TIMEOUT_S", 0.05)
    floor = open_floor(control={"port": 0})
    control = listener.ControlListener(floor.venue, floor.config)
    reader, writer = await asyncio.open_connection("127.0.0.1", await control.start())
    assert await asyncio.wait_for(reader.read(), 30) == b""
    writer.close()
    await control.stop()


def test_a_log_that_cannot_be_written_stops_nothing():
    stream = Mock()
    stream.write.side_effect = stream.flush.side_effect = OSError(errno.ENOSPC, "no room")
    _Lossy(stream).write("a line")
    _Lossy(stream).flush()
    stream.write.assert_called_once_with("a line")
