"""A server as the speed targets describe it, the load for it, and what Linux says of it."""

import os
import socket
import tempfile
from contextlib import contextmanager
from pathlib import Path

from openbell.client import ControlClient
from openbell.load.flows import Market, dollars
from openbell.load.link import Login
from openbell.load.measuring import measure
from openbell.load.plan import Plan
from tests.serving import HOST, Server

TEST = Market("TEST", 5000)
HAS_PROC = Path("/proc/self/status").exists()


def login(comp_id):
    return Login(comp_id, "XNYS", "FIX.4.2")


@contextmanager
def full_venue(markets=(TEST,), **sections):
    """The nyse rulebook with the journal and the UDP feed on, and a wide away quote."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink,
    ):
        sink.bind((HOST, 0))
        config = {
            "venue": {"rulebook": "nyse", "data_dir": "state"},
            "feed": {"udp": ["{}:{}".format(*sink.getsockname())]},
            "symbols": [
                {"symbol": each.symbol, "previous_close": dollars(each.cents)} for each in markets
            ],
        }
        with Server(folder, config | sections) as server:
            quote_widely(server, markets)
            yield server


def quote_widely(server, markets=(TEST,)):
    with ControlClient(server.url) as control:
        for market in markets:
            half = max(50, market.cents // 100)
            bid, ask = dollars(market.cents - half), dollars(market.cents + half)
            control.quote(market.symbol, bid, ask, mic="ARCX")


def load(port, requests, control=None, markets=(TEST,), logins=None, **options):
    """The figures of `openbell load`."""
    plan = Plan((HOST, port), logins or [login("LOAD")], list(markets), requests, **options)
    figures = measure(plan, control)
    # A quote move races the orders in flight, and a peg that meets a locked PBBO is rejected.
    most = requests // 200 if figures["flow"] == "mixed" else 0
    assert figures["rejects"] + figures["refused_cancels"] <= most, figures
    return figures


def memory_bytes(server, kind):
    """`kind` is VmRSS for now, or VmHWM for the peak."""
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(status.partition(f"{kind}:")[2].split()[0]) * 1024


def processor_seconds(server):
    ticks = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
