"""Makes the sample of a new journal format: python -m tests.journal.sample FOLDER

The samples that are committed are never made again: each release must open them as they are.
"""

import hashlib
import json
import shutil
import sys
from pathlib import Path

from openbell.client import ControlClient
from tests.journal.firms import Firm, timeless
from tests.serving import Server

CONFIG = {
    "venue": {"data_dir": "data", "snapshot_every": 100_000},
    "clock": {"start": "2026-03-02T09:00:00"},
    "away": {"route_latency_ms": 100},
    "symbols": [{"symbol": "IBM", "previous_close": "10.00", "luld_tier": 1}],
}
FIRMS = ("BROKER1", "STRANGER")
# The words of an explanation may change from release to release.
PROSE = ("summary", "standing", "text")


def facts(value):
    if isinstance(value, dict):
        return {key: facts(each) for key, each in value.items() if key not in PROSE}
    return [facts(each) for each in value] if isinstance(value, list) else value


def digest(reports):
    text = json.dumps([timeless(each) for each in reports], sort_keys=True)
    return [len(reports), hashlib.sha256(text.encode()).hexdigest()]


def stage(firms, control, requests):
    """Some of every kind of state, left unfinished."""
    for firm in firms:
        firm.socket.sendall(firm.flow(requests if firm is firms[0] else 15))
        firm.sync()
    trades = [trade for trade in control.trades(limit=1000) if not trade.auction]
    control.bust(trades[-1].trade_id)
    control.correct(trades[-2].trade_id, quantity=50)
    control.buy(1000, "IBM", "9.95", display=200, role="floor_broker", mpid="FLRA")
    control.buy(300, "IBM", "9.95", "primary_peg", role="floor_broker", mpid="FLRB")
    control.buy(200, "IBM", "9.80", "mpl")
    control.sell(200, "IBM", "10.00", "at_close")
    control.quote("IBM", "9.85", "10.20", ask_size=5000)
    routed = control.buy(20_000, "IBM", "10.20")
    control.cancel(routed.order_id)
    control.add_fault("reject_order", session="BROKER2", rate=0.5)


def make(folder):
    firms = [Firm(name) for name in FIRMS]
    with Server(folder, CONFIG) as server:
        with ControlClient(server.url) as control:
            control.buy(300, "IBM", "10.00")
            control.sell(200, "IBM", "10.00", "at_open")
            control.set_clock("10:00:00")
            control.add_symbol("GE", "50.00")
            control.halt("GE")
            control.restrict_short_sales("IBM")
        for requests in (620, 30):  # into a snapshot, and into the batches after it
            server.kill()
            server.start()
            for firm in firms:
                firm.log_on(server.ports["fix"])
            with ControlClient(server.url) as control:
                control.advance(ms=200)
                stage(firms, control, requests)
        orders = server.call("GET", "/orders", limit=1000)
        paths = ["/clock", "/symbols/IBM/book", "/symbols/IBM/ladder", "/symbols/GE/book"]
        paths += ["/trades?limit=1000", "/faults"]
        paths += [f"/orders/{order['order_id']}" for order in orders if order["session"] == "@api"]
        expected = {
            "answers": {path: facts(server.call("GET", path)) for path in paths},
            "orders": [[each[key] for key in ("order_id", "status", "leaves")] for each in orders],
            "reports": {firm.name: digest(firm.resent()) for firm in firms},
            "next_seq": {firm.name: firm.next_seq for firm in firms},
        }
        server.kill()
    assert any(folder.rglob("*.sent")), "no session has sent enough to fill a file"
    (folder / "expected.json").write_text(json.dumps(expected, separators=(",", ":")) + "\n")
    for path in [
        *folder.rglob("*.log"),
        folder / "data/lock",
        folder / "log",
        folder / "ready.json",
    ]:
        path.unlink(missing_ok=True)


def copy(sample, folder):
    shutil.copytree(sample, folder)
    return json.loads((folder / "expected.json").read_text())


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    target.mkdir()
    make(target)
