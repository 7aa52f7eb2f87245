"""A whole venue in this process, with its firms, its API, a feed reader, and a disk that fails."""

import asyncio
import errno
from datetime import UTC, datetime

import httpx

from gateway.wire.timestamps import WallClock
from marketdata.feed.tcp import Connection
from openbell.api.app import create_app
from openbell.assembly import open_venue
from openbell.client.feed import FeedHandler
from openbell.journal.frames import write_all
from openbell.model.durations import SECOND
from tests.gateway.rig import NOON_NS
from tests.simulation.firms import Firm

ROOMY = 1 << 40


class FeedReader(Connection):
    def __init__(self):
        self.handler = FeedHandler()

    def write(self, data):
        while data:
            size = int.from_bytes(data[:2], "little")
            self.handler.handle(data[:size])
            data = data[size:]


class Disk:
    """Stands in for the free space, and for the journal's writes."""

    def __init__(self):
        self.free = ROOMY
        self.fails_with = 0  # an errno, for the next record
        self.takes = 0.0  # the share of that record which is written first

    def write_all(self, file, data, disk=None):
        self._file = file
        write_all(self, data, disk)

    def write(self, data):
        if not self.fails_with:
            return self._file.write(data)
        if taken := int(len(data) * self.takes):
            self.takes = 0.0
            return self._file.write(data[:taken])
        cause, self.fails_with = self.fails_with, 0
        raise OSError(cause, errno.errorcode[cause])


class World:
    def __init__(self, config, folder, disk):
        self.config, self.folder, self.disk = config, folder, disk
        self.wall_ns = NOON_NS
        self.firms = [Firm(self, each) for each in config.sessions]
        self.faults_armed = set()  # every kind so far
        self._runner = asyncio.Runner()
        self._open()
        self._app = create_app(self.venue, config)
        transport = httpx.ASGITransport(self._app)
        self._http = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")

    def _open(self):
        wall = WallClock()
        wall.read_time = wall.read_steady = lambda: self.wall_ns
        venue = self.venue = open_venue(self.config, self.folder, wall=wall)
        venue.disk.may_wait = lambda: True
        venue.processor.on_failure = self._failed
        venue.processor.on_mass_cancel = lambda: None
        mass_cancels = venue.processor.sequencer.mass_cancels
        mass_cancels.most_at_once, mass_cancels.step_orders = 3, 2
        self.feed, sender = FeedReader(), venue.feed._senders[0]
        self.feed.write(b"".join(sender.refresher.refresh(None, venue.now_ns)))
        sender.readers.append(self.feed)

    def _failed(self, error, _batch):
        """As the server does. Only the disk's own error may stop the venue."""
        if getattr(error, "errno", 0) != errno.EIO:
            raise error
        self.venue.gateway.abort("the venue has stopped")

    def restart(self):
        """As after kill -9: nothing is written on the way out."""
        for firm in self.firms:
            firm.read(answers=False)
            firm.link = None
        self.venue.close()
        self.disk.fails_with = 0
        self._open()
        self._app.state.venue = self.venue

    def close(self):
        self.venue.close()
        self._runner.close()

    def has_had(self, *kinds):
        return not self.faults_armed.isdisjoint(kinds)

    def stamp(self):
        return datetime.fromtimestamp(self.wall_ns / SECOND, UTC).strftime("%Y%m%d-%H:%M:%S.%f")[
            :-3
        ]

    def wait(self, seconds):
        self.wall_ns += round(seconds * SECOND)
        self.venue.gateway.tick()

    def call(self, method, path, body=None):
        """The answer, or None for a refusal. Every refusal names its cause."""
        response = self._runner.run(self._http.request(method, path, json=body))
        if response.is_success:
            return response.json()
        has_cause = self.disk.free < ROOMY or self.venue.processor.failure is not None
        assert response.is_client_error or (response.status_code == 503 and has_cause), (
            response.text
        )
        assert response.json()["detail"]
        return None
