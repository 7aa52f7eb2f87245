"""Long moves of the clock, and a real-time clock that cannot keep up."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from structlog.testing import capture_logs

from openbell.client import ControlClient, FixClient
from openbell.timekeeper import ClockLog
from openbell.venue.clock import Clock
from openbell.venue.inputs import Reset
from tests.gateway.rig import SECOND, expect
from tests.serving import HOST, Server
from tests.timing.rig import LIVELY, START_NS

PLAIN = {"A": {}, "B": {"cancel_on_disconnect": True}}


def finish(rig):
    while not rig.port.continue_move():
        pass


def logged(log):
    with capture_logs() as lines:
        log.review()
    return [line["event"] for line in lines]


def test_a_move_answers_heartbeats_and_keeps_requests_for_its_end(open_rig):
    rig = open_rig(sessions=PLAIN, **LIVELY)
    a, b = rig.log_on("A"), rig.log_on("B")
    b.order("b", "44=9.50")
    rig.port.start_jump(START_NS + 60 * SECOND)
    expect(a.send("1", "112=alive"), "35=0 112=alive")
    assert a.order("a", "44=9.50") + a.send("1", "112=after") == []
    b.hang_up()
    assert rig.venue.now_ns > START_NS and rig.venue.named_order("B", "b").status == "open"
    finish(rig)
    expect(a.read(), "11=a 60=20260302-16:01:00.000", "35=0 112=after")
    assert rig.venue.named_order("B", "b").history[-1].time_ns == START_NS + 60 * SECOND
    expect(a.order("c", "44=9.50"), "11=c")
    assert rig.replays() == 4


def test_a_reset_ends_a_move_and_leaves_no_test_request_unanswered(open_rig):
    rig = open_rig(sessions=PLAIN, **LIVELY)
    a = rig.log_on("A")
    rig.port.start_jump(START_NS + 3600 * SECOND)
    a.order("a", "44=9.50"), a.send("1", "112=after")
    rig.venue.execute(Reset())
    expect(a.read(), "11=a", "35=0 112=after")
    assert (rig.venue.now_ns, rig.venue.named_order("A", "a")) == (START_NS, None)
    expect(a.order("b", "44=9.50"), "11=b")
    rig.replays()


def test_a_crash_in_a_move_keeps_the_requests_that_waited(open_rig):
    rig = open_rig(sessions=PLAIN, **LIVELY)
    a = rig.log_on("A")
    rig.port.start_jump(START_NS + 60 * SECOND)
    a.order("a", "44=9.50")
    reached_ns = rig.venue.now_ns
    rig.restart()
    assert rig.venue.named_order("A", "a").entered_ns == reached_ns == rig.venue.now_ns


def test_a_fault_strikes_at_the_same_time_however_the_clock_is_moved(open_rig):
    def reports(moves):
        rig = open_rig(sessions=PLAIN, clock={"start": "2026-03-02T11:00:00"}, **LIVELY)
        rig.fault("cancel_order", "@background", after=10)
        for _ in range(moves):
            rig.move(3 * SECOND // moves)
        return rig.replays(), rig.venue.engine("IBM").snapshot()

    assert reports(1) == reports(30)


def test_a_real_time_clock_falls_behind_serves_its_clients_and_catches_up(open_rig):
    wall = [0]
    clock = Clock("realtime", START_NS, 1, lambda: wall[0])
    rig = open_rig(sessions=PLAIN, venue_clock=clock, **LIVELY)
    a, log, advancer = rig.log_on("A"), ClockLog(rig.port, lambda: 0), rig.port.advancer
    wall[0] = 90 * SECOND
    expect(a.order("1", "44=9.50"), "150=0")
    assert advancer.lag_ns() == START_NS + wall[0] - rig.port.read_clock() > SECOND
    assert "fallen behind" in logged(log)[0] and logged(log) == []
    while advancer.behind:
        rig.venue.sync()
    assert (rig.venue.now_ns, advancer.lag_ns()) == (START_NS + wall[0], 0)
    assert logged(log) == ["the clock has caught up"]


def test_the_log_follows_a_move_and_names_whom_lockstep_waits_for(open_rig):
    rig = open_rig(sessions={"A": {"lockstep": True}}, clock={"mode": "lockstep"}, **LIVELY)
    now_s = [0]
    log = ClockLog(rig.port, lambda: now_s[0])
    assert logged(log) == ["the clock waits for A to log on"]
    rig.port.start_jump(START_NS + 60 * SECOND)
    assert logged(log) == []
    now_s[0] = 2
    assert logged(log) == ["the clock is moving"]
    finish(rig)
    rig.connect("A").logon()
    assert logged(log) == ["the clock has moved", "the clock waits no longer"]
    now_s[0] = 4
    assert logged(log) == ["the clock waits for A to answer the step's TestRequest"]


@pytest.mark.parametrize("ending", ["signal", pytest.param("reset", marks=pytest.mark.long)])
def test_a_server_reports_a_long_move_which_a_client_outwaits(tmp_path, ending):
    with (
        Server(tmp_path, {"away": {"mode": "live"}}) as server,
        ControlClient(server.url, timeout_s=0.05) as hasty,
        ThreadPoolExecutor(1) as pool,
    ):
        outwaited, is_moving = threading.Event(), hasty._http._is_moving

        def probe(_timeout_s):  # with time enough for a busy machine
            moving = is_moving(30)
            if moving:
                outwaited.set()
            return moving or not outwaited.is_set()

        hasty._http._is_moving = probe
        move = pool.submit(hasty.advance, timedelta(days=300))
        try:
            assert outwaited.wait(30)
            assert server.call("GET", "/health") == {"status": "ok"}
            clock = server.call("GET", "/clock")
            assert clock["moving_to"].startswith("2026-12-27T11:00") and 0 < clock["progress"] < 1
            if ending == "reset":
                assert server.call("POST", "/reset")["time"].startswith("2026-03-02T11:00:00")
                move.exception(30)  # It must have its answer before the server stops.
        finally:
            assert server.stop() == 0
        assert move.exception().status == {"signal": 503, "reset": 409}[ending]


def test_the_offered_client_takes_steps_and_the_api_acts_between_them(tmp_path):
    sessions = [{"comp_id": "A", "mpid": "AAAA", "lockstep": True}]
    config = {"clock": {"mode": "lockstep"}, "sessions": sessions}
    with Server(tmp_path, config) as server, ControlClient(server.url) as control:
        assert server.call("GET", "/health") == {"status": "ok", "waiting_for": ["A"]}
        control.set_clock("12:00:00")
        with FixClient("A", HOST, server.ports["fix"], lockstep=True) as fix:
            now = fix.next_step()
            assert (f"{now:%T.%f}", control.clock().waiting_for) == ("12:00:00.100000", ("A",))
            order = fix.buy(100, "IBM", "9.99")
            assert order.status == "pending"
            assert fix.next_step() - now == timedelta(milliseconds=100)
            assert order.status == "open"
            fix.disconnect(), fix.connect()
            assert f"{fix.next_step():%T.%f}" == "12:00:00.300000"
            resetting = threading.Thread(target=control.reset)
            resetting.start()
            while (now := fix.next_step()).hour == 12:
                pass
            resetting.join()
            assert f"{now:%T.%f}" == "11:00:00.100000"
        assert "the clock waits for A to log on" in server.log
