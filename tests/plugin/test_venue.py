"""openbell.testing.Venue, here by way of the fixture."""

import socket
import subprocess
import sys
import time
from datetime import datetime
from decimal import Decimal

import pytest

from openbell.client import ControlClient, ControlError, FixClient, LogonRefused
from openbell.testing import StartFailed, Venue
from openbell.testing._pool import Pool
from tests.serving import ROOT


def test_the_market_is_open_empty_and_still(venue):
    book, clock = venue.control.book("IBM"), venue.control.clock()
    assert (book.state, book.bids, book.asks, book.away) == ("open", [], [], [])
    assert (clock.mode, clock.time.replace(tzinfo=None)) == ("manual", datetime(2026, 3, 2, 11))


@pytest.mark.parametrize("comp_id", ["BROKER1", "FLOOR1", "DMM1", "PILLAR1", "STRANGER"])
def test_a_reset_leaves_nothing_of_a_test(venue, comp_id):
    def play():
        venue.control.add_symbol("GE", "20.00")
        venue.control.quote("IBM", "9.90", "10.10")
        venue.control.advance(ms=5)
        fix = venue.fix(comp_id)
        order = fix.buy(100, "IBM", "10.00")
        assert order.status == "open"
        seen = [(m.type, m[34], m.get(11), m.get(151)) for m in fix.log]
        seen.append(venue.control.book("IBM"))
        venue.control.halt("IBM")
        return seen

    first = play()
    venue.reset()
    assert play() == first


def test_an_engine_that_starts_at_1_without_a_reset_flag_logs_on_in_each_test(venue):
    for _ in range(2):
        engine = FixClient("BROKER1", *venue.fix_address)
        engine.connect(reset=False)
        assert engine.log[1][34] == "1"
        engine.close()
        venue.reset()


def test_an_engine_may_stay_logged_on_from_test_to_test(venue):
    with FixClient("BROKER1", *venue.fix_address) as engine:
        for _ in range(2):
            assert engine.buy(100, "IBM", "10.00", cl_ord_id="SAME").status == "open"
            venue.reset()


def test_a_fault_ends_with_its_test_and_does_not_hold_up_the_logout(venue):
    fix = venue.fix(timeout_s=300)
    venue.control.add_fault("go_silent", session="BROKER1")
    venue.reset()
    assert fix.log[-1].type == "5" and not fix.log[-1].outgoing
    assert venue.fix().buy(100, "IBM", "10.00").status == "open"


def test_a_stranger_may_come_back_in_another_version(venue):
    for version in ("FIX.4.2", "FIX.4.4"):
        assert venue.fix("FICKLE", version=version).buy(100, "IBM", 10).reports[0][8] == version
        venue.reset()


def test_fix_gives_the_same_client_until_it_has_left(venue):
    first = venue.fix()
    assert first.comp_id == "BROKER1" and venue.fix("BROKER1") is first
    first.buy(100, "IBM", "10.00")
    first.close()
    assert venue.fix().buy(100, "IBM", "10.00").status == "open"


async def test_the_async_clients(venue):
    await venue.async_control.sell(100, "IBM", "10.00")
    async with venue.async_fix("PILLAR1") as fix:
        assert (await fix.buy(100, "IBM", "10.00")).fills == [(100, Decimal("10.00"))]


def test_the_feed_opens_with_the_book(venue):
    venue.control.buy(300, "IBM", "9.99")
    (level,) = venue.feed().books["IBM"].bids()
    assert (level.price, level.shares) == (Decimal("9.99"), 300)


def test_evidence_has_a_refused_logon_and_is_bounded(venue):
    with pytest.raises(ConnectionError):
        venue.fix("BROKER2", target="ELSEWHERE")
    assert "BROKER2 -- logon refused:" in venue.evidence()["FIX messages"]
    for _ in range(60):
        venue.fix().buy(100, "IBM", "10.00")
    evidence = venue.evidence()
    assert evidence["orders"].count("The order is open") == 20
    assert len(evidence["FIX messages"].splitlines()) == 101


def test_outside_pytest_it_is_a_context_manager(tmp_path):
    settings = {"control": {"token": "of-the-test"}, "venue": {"data_dir": "state"}}
    with Venue(ROOT / "configs/nyse.toml", cwd=tmp_path, **settings) as venue:
        assert venue.control.clock().mode == "manual"
        assert venue.control.symbol("IBM").state == "pre_open"  # the file's own start
        with pytest.raises(ControlError, match="needs its token"), ControlClient(venue.url) as bare:
            bare.clock()
    assert not venue.running and any((tmp_path / "state").iterdir())


def test_a_failed_start_says_why():
    with pytest.raises(StartFailed, match=r"absent\.toml: cannot be read"):
        Venue("absent.toml")


def test_a_pool_stops_the_server_that_was_used_longest_ago(tmp_path):
    pool = Pool(tmp_path, most=1)
    try:
        first = pool.take({"seed": 1})
        assert pool.take({"venue": {"seed": 1}}) is first
        second = pool.take({"seed": 2})
        assert second.running and not first.running
    finally:
        pool.close()
    assert not second.running


def test_a_server_does_not_outlive_a_killed_harness():
    code = "from openbell.testing import Venue; v = Venue(); print(v.ports['fix']); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", code], **pipes) as harness:
        port = int(harness.stdout.readline())
        harness.kill()
    deadline = time.monotonic() + 30
    with pytest.raises(ConnectionError):
        while time.monotonic() < deadline:
            socket.create_connection(("127.0.0.1", port)).close()
            time.sleep(0.05)


def test_a_symbol_without_keys_is_not_passed_over():
    with pytest.raises(StartFailed, match=r"symbols\.GE\.previous_close: is required"):
        Venue(symbols={"GE": {}}, amendments_off={"odd-lot-pegs"})


def test_asking_again_with_options_gives_the_same_client_or_says_why_not(venue):
    first = venue.fix("BROKER1", heartbeat_s=20)
    assert venue.fix("BROKER1", heartbeat_s=20) is first is venue.fix("BROKER1")
    with pytest.raises(ValueError, match="BROKER1 is logged on with other options"):
        venue.fix("BROKER1", heartbeat_s=5)
    with pytest.raises(LogonRefused, match="the venue's log says why"):
        FixClient("BROKER1", *venue.fix_address).connect()
    with pytest.raises(TypeError, match="give a name or an ID"):
        venue.control.wait_for_order(first.buy(100, "IBM", "10.00"))


def test_a_report_is_of_one_test(venue, tmp_path):
    for shares in (100, 200):
        venue.reset()
        client = venue.fix()
        client.sell(shares, "IBM", "10.00")
        client.buy(shares, "IBM", "10.00")
        report = venue.report(html=tmp_path / "report.html", order_to_trade_ratio=0.5)
        assert [each["filled"] for each in report.executions] == [shares, shares]
        assert [each["kind"] for each in report.findings] == ["self_trade", "order_to_trade_ratio"]
    assert "-> 8=FIX.4.2" in str(report) and "<svg" in (tmp_path / "report.html").read_text()
