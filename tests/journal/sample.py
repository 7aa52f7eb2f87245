"""Makes the samples of a journal format: python -m tests.journal.sample VERSION [OPENBELL]

OPENBELL is the program that writes them, if not this checkout. A sample that is committed is never
made again: each release must open it as it is.
"""

import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

from openbell.client import ControlClient
from tests.journal.firms import Firm, timeless
from tests.serving import OPENBELL, Server

SAMPLES = Path(__file__).with_name("samples")
RULEBOOKS = ("nyse", "nyse-national", "nyse-2015")
SESSIONS = {
    "BROKER1": {"mpid": "AAAA"},
    "BROKER2": {"mpid": "BBBB", "fix_version": "FIX.4.4"},
    "PILLAR1": {"mpid": "PLRA", "dialect": "pillar"},
}
# The words of an explanation may change from release to release.
PROSE = ("summary", "standing", "text")


def firm_named(name):
    session = SESSIONS.get(name, {})
    mpid = session["mpid"] if "dialect" in session else ""
    return Firm(name, version=session.get("fix_version", "FIX.4.2"), pillar_mpid=mpid)


def facts(value):
    if isinstance(value, dict):
        return {key: facts(each) for key, each in value.items() if key not in PROSE}
    return [facts(each) for each in value] if isinstance(value, list) else value


def digest(reports):
    text = json.dumps([timeless(each) for each in reports], sort_keys=True)
    return [len(reports), hashlib.sha256(text.encode()).hexdigest()]


def standings(server):
    orders = server.call("GET", "/orders", limit=10_000)
    return [[each[key] for key in ("order_id", "status", "leaves")] for each in orders]


def config_for(rulebook):
    names = [name for name in SESSIONS if name != "PILLAR1" or rulebook != "nyse-2015"]
    return {
        "venue": {"data_dir": "data", "rulebook": rulebook},
        "clock": {"start": "2026-03-02T09:00:00"},
        "away": {"route_latency_ms": 100},
        "symbols": [
            {"symbol": "IBM", "previous_close": "10.00", "luld_tier": 1},
            {"symbol": "F", "previous_close": "20.00"},
        ],
        "sessions": [{"comp_id": name} | SESSIONS[name] for name in names],
    }


def rest_orders(control, rulebook):
    """Orders of each kind, away from the random flow: in F, which only this function trades."""
    floor = [{"role": "floor_broker", "mpid": mpid} for mpid in ("FLRA", "FLRB")]
    if rulebook == "nyse-national":
        floor = [{}, {}]
    control.quote("F", "19.90", "20.10")
    control.buy(900, "F", "19.95")  # the setter
    control.buy(1000, "F", "19.95", display=200, **floor[0])
    control.buy(700, "F", "19.95", **floor[1])
    control.sell(400, "F", "19.95")  # turns the wheel
    control.buy(300, "F", "19.99", "primary_peg", **floor[1])
    control.sell(500, "F", "20.04", "mpl", min_size=300)
    control.replace(control.sell(300, "F", "20.09", "alo").order_id, price="20.08")
    if rulebook != "nyse-national":
        control.sell(200, "F", "19.90", "at_close")
    if rulebook == "nyse":
        control.buy(200, "F", "19.96", "d_limit", **floor[0])
    if rulebook == "nyse-2015":
        control.buy(500, "F", "19.93", discretion="0.03", discretion_size=200, **floor[0])
        control.sell(100, "F", None, "stop", stop="19.50")
        control.buy(100, "F", "19.00", "gtc")


def stage(firms, control, rulebook, requests):
    """Some of every kind of state, left unfinished."""
    for firm in firms:
        firm.socket.sendall(firm.flow(requests if firm is firms[0] else 15))
        firm.sync()
    trades = [trade for trade in control.trades(symbol="IBM", limit=1000) if not trade.auction]
    control.bust(trades[-1].trade_id)
    control.correct(trades[-2].trade_id, quantity=50)
    rest_orders(control, rulebook)
    control.quote("IBM", "9.85", "10.20", ask_size=5000)
    control.cancel(control.buy(20_000, "IBM", "10.20").order_id)  # waits for its routed shares
    control.add_fault("reject_order", session="NOBODY", rate=0.5)


def make(folder, rulebook, killed, command):
    config = config_for(rulebook)
    firms = [firm_named(each["comp_id"]) for each in config["sessions"]] + [Firm("STRANGER")]
    with Server(folder, config, command=command) as server:
        with ControlClient(server.url) as control:
            control.buy(100, "IBM", "9.00", cl_ord_id="BEFORE-RESET")
            control.reset()
            control.buy(300, "IBM", "10.00")
            control.sell(200, "IBM", "10.00", "at_open")
            control.set_clock("10:00:00")
            control.add_symbol("GE", "50.00")
            control.buy(1000, "GE", "49.00", display=100)
            control.halt("GE")
            control.restrict_short_sales("IBM")
        for requests in (620, 30):  # into a snapshot, and into the batches after it
            server.kill()
            server.start()
            for firm in firms:
                firm.log_on(server.ports["fix"])
            with ControlClient(server.url) as control:
                control.advance(ms=200)
                stage(firms, control, rulebook, requests)
        reports = {firm.name: digest(firm.resent()) for firm in firms}
        server.call("POST", "/faults", {"kind": "hold_reports", "session": "BROKER2"})
        firms[1].send("D", "11=HELD|55=IBM|54=1|60=NOW|38=100|40=2|44=9.70|")
        firms[1].sync()
        orders = server.call("GET", "/orders", limit=10_000)
        shown = [
            each for at, each in enumerate(orders) if each["session"] == "@api" or at % 20 == 0
        ]
        paths = ["/clock", "/trades?limit=1000", "/faults"]
        paths += [
            f"/symbols/{name}{part}" for name in ("IBM", "F", "GE") for part in ("", "/ladder")
        ]
        paths += [f"/orders/{order['order_id']}" for order in shown]
        expected = {
            "answers": {path: facts(server.call("GET", path)) for path in paths},
            "orders": standings(server),
            "reports": reports,
            "next_seq": {firm.name: firm.next_seq for firm in firms},
        }
        server.kill() if killed else server.stop()
    for path in [*folder.rglob("*.log"), *(folder / n for n in ("data/lock", "log", "ready.json"))]:
        path.unlink(missing_ok=True)
    later = shutil.copytree(folder, folder.with_name("later"))
    with Server(later, later / "venue.toml", command=command) as server:
        server.call("POST", "/clock", {"to": "16:01:00"})
        expected["after_the_close"] = standings(server)
    (folder / "expected.json").write_text(json.dumps(expected, separators=(",", ":")) + "\n")


def unpack(sample, folder):
    """Returns what the venue that wrote it answered."""
    shutil.unpack_archive(sample, folder)
    return json.loads((folder / "expected.json").read_text())


if __name__ == "__main__":
    for rulebook in RULEBOOKS:
        for ending in ("killed", "stopped"):
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch, "sample")
                make(folder, rulebook, ending == "killed", sys.argv[2:] or OPENBELL)
                name = SAMPLES / f"v{sys.argv[1]}-{rulebook}-{ending}"
                shutil.make_archive(str(name), "xztar", folder)
