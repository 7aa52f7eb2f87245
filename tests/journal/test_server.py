"""The journal behind a real process: kill -9, resends, and `openbell replay`."""

import random
import sys
import threading
import time
from contextlib import suppress

import pytest

from benchmarks.soak import soak
from openbell.client import FixClient
from openbell.testing import Venue
from tests.journal.firms import Firm, fields, timeless
from tests.serving import Server, run_openbell


def durable(folder, **venue):
    return Server(folder, {"venue": {"data_dir": "data", **venue}, "away": {"route_latency_ms": 0}})


def pour(firm, data):
    """In pieces, so that the firms' batches are many and come between each other."""
    with suppress(OSError):
        for start in range(0, len(data), 1500):
            firm.socket.sendall(data[start : start + 1500])
            time.sleep(0.001)


def kill_under_load(server, firms, rng):
    """Each firm has up to 600 requests on their way when the venue dies."""
    senders = [threading.Thread(target=pour, args=(firm, firm.flow(600))) for firm in firms]
    for sender in senders:
        sender.start()
    for firm in firms:
        wanted = len(firm.inbox) + rng.randint(1, 300)
        while len(firm.inbox) < wanted:
            firm.inbox += [each for each in firm.read() if each["35"] in "89"]
    server.kill()
    for sender, firm in zip(senders, firms, strict=True):
        sender.join()
        firm.drain()


@pytest.mark.parametrize(
    ("seed", "kills"), [(1, 4), *(pytest.param(n, 20, marks=pytest.mark.long) for n in (2, 3))]
)
def test_no_acknowledged_order_is_lost_to_a_kill_under_load(tmp_path, seed, kills):
    rng = random.Random(seed)
    firms = [Firm(name, seed) for name in ("BROKER1", "BROKER2", "STRANGER")]
    with durable(tmp_path, snapshot_every=1500) as server:
        for firm in firms:
            firm.log_on(server.ports["fix"])
        for _ in range(kills):
            kill_under_load(server, firms, rng)
            server.start()
            for firm in firms:
                heard = [timeless(each) for each in firm.inbox]
                logon = firm.log_on(server.ports["fix"])
                resent = [timeless(each) for each in firm.resent()]
                assert resent[: len(heard)] == heard
                assert all(int(logon["34"]) > int(each["34"]) for each in resent)
        reports = [each for firm in firms for each in firm.inbox if each["35"] == "8"]
        assert len({each["17"] for each in reports}) == len(reports) > 100
        latest = {each["37"]: each for each in reports}
        for order_id in rng.sample(sorted(latest), 100):
            leaves = server.call("GET", f"/orders/{order_id}")["leaves"]
            assert leaves == int(latest[order_id]["151"])
        book = server.call("GET", "/symbols/IBM/book")
        displayed = sum(level["displayed"] for level in book["bids"] + book["asks"])
        assert displayed == sum(int(each["151"]) for each in latest.values())
    replayed = run_openbell("replay", tmp_path / "data", "--raw", "--session", "STRANGER")
    assert replayed.returncode == 0, replayed.stderr
    lines = replayed.stdout.splitlines()
    assert [timeless(fields(line.encode())) for line in lines] == list(
        map(timeless, firms[2].inbox)
    )


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_write_that_the_system_refuses_stops_the_venue_and_loses_nothing(tmp_path):
    import resource

    with durable(tmp_path) as server:
        firm = Firm("BROKER1")
        firm.log_on(server.ports["fix"])
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (150_000, 150_000))
        with pytest.raises(ConnectionError):
            for _ in range(500):
                firm.socket.sendall(firm.flow(5))
                firm.sync()
        firm.drain()
        assert server.process.wait(30) == 1
        assert "cannot write to disk" in server.log and "Traceback" not in server.log
        server.kill()
        server.start()
        heard = [timeless(each) for each in firm.inbox]
        firm.log_on(server.ports["fix"])
        assert [timeless(each) for each in firm.resent()] == heard and len(heard) > 20
        firm.socket.close()
        assert "torn" in server.log


def test_a_second_venue_on_the_folder_is_told_so(tmp_path):
    with durable(tmp_path):
        second = run_openbell("serve", "--config", tmp_path / "venue.toml")
    assert second.returncode == 2 and "another venue is running" in second.stderr


@pytest.mark.parametrize("command", [["replay"], ["diff", "--against", "nyse-2015"]])
def test_a_folder_without_a_journal_is_named(tmp_path, command):
    result = run_openbell(*command, tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert f"{tmp_path} holds no journal" in result.stderr


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_soak(tmp_path):
    figures = soak(tmp_path, 2_000_000)
    assert figures["reports"] > 2_000_000 and figures["same books and first order"]
    assert max(figures["peak memory, MB"], figures["peak memory of the restart, MB"]) < 500


def test_a_pillar_session_replays(tmp_path):
    """With its wall-clock tags, pending reports and refills, and into its next day."""
    with Venue(venue={"data_dir": str(tmp_path)}) as venue:
        fix = FixClient("PILLAR1", *venue.fix_address, dialect="pillar", mpid="PLRA")
        fix.connect(tags={95: 3, 96: "01T"})
        order = fix.buy(500, "IBM", "10.00", display=100)
        venue.control.sell(100, "IBM", "10.00")
        fix.replace(order, price="9.99")
        fix.close()
        venue.control.set_clock("2026-03-03T10:00:00")
        with fix:
            fix.buy(100, "IBM", "10.00")
    replayed = run_openbell("replay", tmp_path)
    assert replayed.returncode == 0, replayed.stderr
    assert [line.split("|150=")[1][0] for line in replayed.stdout.splitlines()] == list("010E50")
