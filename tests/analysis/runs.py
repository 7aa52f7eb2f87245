"""Runs that are staged in process, with a journal to read afterwards."""

from exchange.commands import AwayQuote, LastSale
from openbell.analysis.reading import Folder
from openbell.analysis.report import Options, report_on
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.model.prices import parse_price
from openbell.model.times import parse_time
from openbell.venue.inputs import Instruct, MoveClock, SetQuote
from tests.gateway.rig import Rig

SESSIONS = [
    {"comp_id": "A", "mpid": "AAAA", "ignore_tags": [7001]},
    {"comp_id": "A2", "mpid": "AAAA", "cancel_on_disconnect": True},
    {"comp_id": "B", "mpid": "BBBB"},
    {"comp_id": "P", "mpid": "PPPP", "dialect": "pillar"},
]


class Run(Rig):
    def __init__(self, folder, start="2026-03-02T11:00:00", venue=None, **sections):
        self.folder, self.data = folder, folder / "data"
        settings = {
            "venue": {"data_dir": str(self.data)} | (venue or {}),
            "clock": {"mode": "manual", "start": start},
            "symbols": [{"symbol": "IBM", "previous_close": "10.00"}],
            "sessions": SESSIONS,
        }
        self.config = Config.model_validate(settings | sections)
        self.open()

    def open(self):
        self.venue = open_venue(self.config, self.folder)
        super().__init__(self.venue.gateway, self.venue.processor)

    def quote(self, bid, ask, size=200, mic="ARCX"):
        quote = AwayQuote(mic, parse_price(bid), size, parse_price(ask), size)
        self.venue.execute(SetQuote("IBM", quote))

    def sale(self, price, shares):
        self.venue.execute(Instruct("IBM", LastSale(parse_price(price), shares, "FINR")))

    def after(self, seconds):
        self.venue.execute(MoveClock(self.venue.now_ns + round(seconds * 10**9)))

    def until(self, time):
        self.venue.execute(MoveClock(parse_time(time, self.venue.now_ns)))

    def report(self, **options):
        return report_on(Folder(self.data), Options(**options))[0]

    def parent(self, session, side="buy", **options):
        found = self.report(**options)["executions"]
        [one] = [each for each in found if (each["session"], each["side"]) == (session, side)]
        return one

    def findings(self, kind, **options):
        """Each session's count."""
        found = self.report(**options)["findings"]
        return {each["session"]: each["count"] for each in found if each["kind"] == kind}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
