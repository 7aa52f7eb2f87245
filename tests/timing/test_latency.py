import pytest

from gateway.timing import latency
from openbell.venue.clock import Clock
from openbell.venue.inputs import Reset
from tests.gateway.rig import expect
from tests.timing.rig import MS, START_NS, SUBSCRIBE, US

SLOW = {"A": {"latency_us": 2000}, "B": {}}


def test_a_request_and_its_report_each_take_the_latency(open_rig):
    rig = open_rig(sessions=SLOW)
    a = rig.log_on("A")
    assert a.order("1") == []
    expect(a.send("1", "112=now"), "35=0 112=now")
    rig.move(2 * MS - 1)
    assert rig.open_orders() == []
    rig.move(1)
    assert rig.open_orders() == ["1"]
    rig.move(2 * MS - 1)
    assert a.read() == []
    rig.move(1)
    expect(a.read(), "34=3 150=0 60=20260302-16:00:00.002")


@pytest.mark.parametrize("dialect", ["standard", "pillar"])
def test_a_cancel_loses_its_race_to_a_faster_session(open_rig, dialect):
    rig = open_rig(sessions={"A": {"latency_us": 500, "dialect": dialect}, "B": {"latency_us": 99}})
    a, b = rig.log_on("A"), rig.log_on("B")
    a.order("1")
    rig.move(MS)
    expect(a.read(), "150=0")
    a.cancel("2", "1")
    rig.move(400 * US)
    b.order("3", "54=2")
    rig.move(MS)
    expect(a.read(), "35=8 39=2", "35=9 11=2")
    assert rig.replays() == 5


def test_requests_that_arrive_together_keep_the_order_in_which_they_were_sent(open_rig):
    rig = open_rig(sessions={"A": {"latency_us": 5}, "B": {"latency_us": 5}})
    a, b = rig.log_on("A"), rig.log_on("B")
    b.order("1"), a.order("2"), b.order("3")
    rig.move(MS)
    assert [order.cl_ord_id for order in rig.venue.orders()] == ["3", "2", "1"]


def test_market_data_is_late_too_and_ends_with_its_connection(open_rig):
    rig = open_rig(sessions=SLOW)
    a, b = rig.log_on("A"), rig.log_on("B")
    a.send("V", SUBSCRIBE)
    rig.move(4 * MS)
    expect(a.read(), "35=W")
    b.order("1")
    rig.move(2 * MS - 1)
    assert a.read() == []
    rig.move(1)
    expect(a.read(), "35=X 270=10.00")
    b.order("2", "44=10.01")
    a.send("V", SUBSCRIBE.replace("262=M", "262=N"))
    a.hang_up()
    a = rig.log_on("A", seq=a.seq)
    rig.move(10 * MS)
    assert a.read() == []


def test_a_running_clock_knows_when_each_is_due(open_rig):
    wall = [0]
    rig = open_rig(sessions=SLOW, venue_clock=Clock("realtime", START_NS, 1, lambda: wall[0]))
    a = rig.log_on("A")
    a.order("1")
    assert rig.port.advancer.due_ns() == START_NS + 2 * MS
    wall[0] = 3 * MS
    rig.venue.sync()
    assert rig.port.advancer.due_ns() == START_NS + 4 * MS
    wall[0] = 9 * MS
    rig.venue.sync()
    expect(a.read(), "150=0 60=20260302-16:00:00.002")


@pytest.mark.parametrize("crashes", [1, 2])
def test_a_crash_loses_and_repeats_nothing_in_flight(open_rig, crashes):
    rig = open_rig(sessions=SLOW)
    a, reports = rig.log_on("A"), []
    for number in range(40):
        a.order(number)
        rig.move(500 * US)
        reports += a.read()
    for _ in range(crashes):
        rig.restart()
    a = rig.log_on("A", seq=a.seq)
    assert len(reports) < len(rig.open_orders()) < 40
    rig.move(4 * MS)
    reports += a.read()
    assert [(each[11], each[150]) for each in reports] == [(str(n), "0") for n in range(40)]
    assert rig.replays() == 40


def test_what_is_in_flight_arrives_first_when_a_restart_takes_the_latency_away(open_rig):
    rig = open_rig(sessions=SLOW)
    a = rig.log_on("A")
    a.order("1")
    rig.configure({"A": {}, "B": {}})
    rig.restart()
    a = rig.log_on("A", seq=a.seq)
    assert a.cancel("2", "1") == []
    rig.move(2 * MS)
    expect(a.read(), "150=0", "150=4")
    expect(a.order("3"), "150=0")


def test_cancel_on_disconnect_reaches_an_order_that_was_still_in_flight(open_rig):
    rig = open_rig(sessions={"A": {"latency_us": 2000, "cancel_on_disconnect": True}})
    a = rig.log_on("A")
    a.order("1")
    a.hang_up()
    rig.log_on("A", seq=a.seq).order("2")
    rig.move(2 * MS)
    assert rig.open_orders() == ["2"]


def test_a_reset_drops_requests_and_reports_but_keeps_the_clients_book_right(open_rig):
    rig = open_rig(sessions=SLOW)
    a = rig.log_on("A")
    a.send("V", SUBSCRIBE), a.order("1")
    rig.move(3 * MS)
    a.order("2")
    rig.venue.execute(Reset())
    rig.move(10 * MS)
    expect(a.read(), "35=W", "35=X 279=0", "35=X 279=2")
    assert rig.open_orders() == [] and rig.replays() == 0


def test_a_fault_holds_a_report_after_its_latency(open_rig):
    rig = open_rig(sessions=SLOW)
    a, hold = rig.log_on("A"), rig.fault("hold_reports")
    a.order("1")
    rig.move(4 * MS)
    assert a.order("2") == []
    rig.move(3 * MS)
    rig.end(hold)
    expect(a.read(), "11=1")
    rig.move(MS)
    expect(a.read(), "11=2")


@pytest.mark.pure
def test_a_request_past_the_limit_is_rejected(open_rig, monkeypatch):
    monkeypatch.setattr(latency, "MOST_IN_FLIGHT", 2)
    rig = open_rig(sessions=SLOW)
    a = rig.log_on("A")
    a.order("1"), a.order("2"), a.order("3")
    rig.move(4 * MS)
    assert "in flight" in expect(a.read()[:1], "35=j 45=4")[58]
    assert rig.open_orders() == ["1", "2"]
