"""The faults of a session, each as its client sees it."""

import pytest

from openbell.faults import sessions
from openbell.venue.inputs import Reset
from tests.gateway.rig import expect


@pytest.fixture
def version():
    return "FIX.4.2"


@pytest.fixture
def rig(venue_rig):
    return venue_rig


def test_a_delayed_report_keeps_its_place_and_holds_up_no_heartbeat(rig):
    a = rig.log_on()
    rig.fault("delay_reports", delay_ms=250)
    assert a.order("X") + a.order("Y") == []
    expect(a.send("1", "112=T"), "35=0 34=2")
    expect(rig.log_on("B").order("Z"), "150=0")
    rig.wait(0.249)
    assert a.read() == []
    rig.wait(0.001)
    expect(a.read(), "11=X 34=3", "11=Y 34=4")
    expect(a.order("W"), "150=0")


@pytest.mark.parametrize("fields", [{}, {"delay_ms": 60_000}])
def test_removing_a_fault_releases_what_it_holds(rig, fields):
    a = rig.log_on()
    rig.fault("repeat_sequence", after=1000)
    fault = rig.fault("delay_reports" if fields else "hold_reports", after=1, **fields)
    expect(a.order("X") + a.order("Y") + a.cancel("C", "NOPE"), "11=X")
    rig.end(fault)
    expect(a.read(), "11=Y", "35=9")


def test_held_reports_survive_restarts(rig):
    fault = rig.fault("hold_reports")
    rig.log_on().order("X")
    rig.restart()
    rig.log_on(seq=3).order("Y")
    rig.restart()
    a = rig.log_on(seq=5)
    rig.end(fault)
    expect(a.read(), "11=X 34=4", "11=Y 34=5")
    rig.restart()
    assert not rig.gateway.sessions["A"].holding.items


def test_a_delay_ends_with_a_restart(rig):
    rig.fault("delay_reports", delay_ms=60_000)
    rig.log_on().order("X")
    rig.restart()
    expect(rig.log_on(seq=3).send("2", "7=2 16=2"), "11=X")


def test_a_reset_drops_held_reports_and_ends_every_fault(rig):
    a = rig.log_on()
    rig.fault("hold_reports")
    a.order("X")
    rig.fault("go_silent")
    rig.venue.execute(Reset())
    expect(a.order("Y"), "11=Y 34=2")


def test_held_reports_are_bounded(rig, monkeypatch):
    monkeypatch.setattr(sessions, "MOST_HELD", 2)
    a = rig.log_on()
    rig.fault("hold_reports")
    expect(a.order("X") + a.order("Y") + a.order("Z"), "11=X")


def test_a_cut_after_two_messages_loses_the_third_until_it_is_resent(rig):
    a = rig.log_on()
    rig.log_on("B").order("S", "54=2")
    rig.fault("disconnect", after=2)
    expect(a.order("X", "44=9.99") + a.order("Y"), "11=X", "11=Y 150=0")
    assert a.link.ended
    expect(rig.log_on(seq=4).send("2", "7=4 16=4"), "11=Y 150=2 43=Y")


def test_a_cut_is_a_disconnect_like_any_other(rig):
    a = rig.log_on("A2")
    a.order("X")
    rig.fault("disconnect", "A2")
    assert a.link.ended and a.wake() == []
    assert rig.open_orders() == []


def test_a_cut_waits_for_a_dynamic_session_to_log_on(rig):
    rig.fault("disconnect", "NEW")
    assert rig.log_on("NEW").link.ended
    assert not rig.log_on("NEW", seq=2).link.ended


def test_skipped_numbers_are_gap_filled(rig):
    a = rig.log_on()
    rig.fault("skip_sequence", gap=3)
    expect(a.order("X"), "34=5")
    expect(a.send("2", "7=2 16=0"), "35=4 34=2 36=5", "34=5 11=X")


@pytest.mark.parametrize(("poss_dup", "mark"), [(True, "43=Y"), (False, "43=")])
def test_a_repeated_number(rig, poss_dup, mark):
    a = rig.log_on()
    rig.fault("repeat_sequence", poss_dup=poss_dup)
    expect(a.order("X") + a.order("Y"), "34=2 43=", f"34=2 11=X {mark}", "34=3")


def test_silence_leaves_a_gap_that_a_resend_fills(rig):
    a = rig.log_on()
    rig.fault("go_silent", duration_ms=1000)
    assert a.order("X") + a.send("1", "112=T") + a.send("2", "7=1 16=0") == []
    rig.wait(1)
    expect(a.order("Y"), "34=4")
    expect(a.send("2", "7=2 16=2"), "11=X")


@pytest.mark.parametrize("comp_id", ["A", "P"])
def test_a_throttle_queues_input_until_it_is_removed(rig, comp_id):
    client = rig.log_on(comp_id)
    fault = rig.fault("throttle", comp_id, per_second=2)
    burst = [client.encode("D", f"11={number}", client.terms()) for number in range(7)]
    expect(client.write(b"".join(burst)), "11=0", "11=1")
    rig.wait(1)
    expect(client.wake(), "11=2", "11=3")
    rig.end(fault)
    assert client.link.wake_s == 0
    expect(client.wake(), "11=4", "11=5", "11=6")


def test_a_rate_strikes_the_same_messages_for_the_same_seed(rig):
    def struck(comp_id, seed):
        client = rig.log_on(comp_id)
        rig.fault("repeat_sequence", comp_id, rate=0.3, seed=seed)
        return [len(client.send("1", "112=T")) for _ in range(40)]

    assert struck("A", 7) == struck("B", 7) != struck("A2", 8)
