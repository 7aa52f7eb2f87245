"""The socketless rig, with the clock and the sessions that a test names."""

from openbell.assembly import open_venue
from openbell.config import Config
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model.times import parse_time
from openbell.venue.inputs import MoveClock
from tests.gateway.rig import Rig
from tests.gateway.venue_rig import VenueRig

START = "2026-03-02T11:00:00"
START_NS = parse_time(START, 0)
US, MS = 1000, 1_000_000
LIVELY = {"away": {"mode": "random", "updates_per_s": 20}, "background": {"market_maker": True}}
SUBSCRIBE = "262=M 263=1 264=1 265=1 267=1 269=0 146=1 55=IBM"


class TimedRig(VenueRig):
    def __init__(self, folder, sessions, clock=None, venue_clock=None, **sections):
        self.folder, self.venue_clock = folder, venue_clock
        self.sections = sections | {
            "venue": {"data_dir": str(folder / "data"), "snapshot_every": 100},
            "clock": {"mode": "manual", "start": START} | (clock or {}),
            "symbols": [{"symbol": "IBM", "previous_close": "10.00"}],
        }
        self.configure(sessions)
        self._open()

    def configure(self, sessions):
        """For the next start."""
        listed = [{"comp_id": name, "mpid": name * 4} | keys for name, keys in sessions.items()]
        self.config = Config.model_validate(self.sections | {"sessions": listed})

    def _open(self):
        self.venue = open_venue(self.config, self.folder, self.venue_clock)
        Rig.__init__(self, self.venue.gateway, self.venue.processor)

    def move(self, by_ns):
        self.venue.execute(MoveClock(self.venue.now_ns + by_ns))

    def ring(self):
        """As the server's timer does, for as long as the clock has work."""
        while not self.port.advancer.due_ns():
            self.port.run_clock()
            self.port.commit()

    def replays(self):
        """The number of reports that a replay makes again."""
        verdict = replay(Recording(self.folder / "data"), lambda *_: None)
        assert not verdict.difference
        return verdict.reports
