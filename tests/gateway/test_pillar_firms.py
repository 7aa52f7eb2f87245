"""Pillar sessions with several MPIDs, and drop copies."""

import pytest

from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.venue.inputs import BustOrCorrect
from tests.gateway.rig import expect

SECOND = "115=MMM2"


@pytest.fixture
def version():
    return "FIX.4.2"


@pytest.fixture
def rig(venue_rig):
    return venue_rig


def open_orders(rig):
    return sorted((o.owner.mpid, o.cl_ord_id) for o in rig.venue.orders(status="open"))


def test_tag_115_chooses_among_the_sessions_mpids(rig):
    p = rig.log_on("PM")
    expect(p.order("X", SECOND), "150=0 128=MMM2")
    assert expect(p.order("Y", "115=PPPP"), "150=8")[58].startswith("R006")
    for refusal in (p.cancel("C", "X"), p.replace("R", "X", "44=9.99")):
        assert expect(refusal, "35=9 128=MMM1")[58].startswith("R006")
    assert open_orders(rig) == [("MMM2", "X")]


@pytest.mark.parametrize("restarts", [0, 1, 2])
def test_each_mpid_has_its_own_cl_ord_ids(rig, restarts):
    p = rig.log_on("PM")
    first = expect(p.order("X"), "150=0")[37]
    expect(p.order("X", f"{SECOND} 38=300"), "150=0")
    p.order("Y")
    expect(p.replace("Y", "X", f"{SECOND} 38=200"), "150=M 38=300", "150=5 128=MMM2")
    for _ in range(restarts):  # the second starts from a snapshot
        rig.restart()
        p = rig.log_on("PM", seq=p.seq)
    for name, mpid in [("X", ""), ("Y", ""), ("Y", SECOND)]:
        assert expect(p.order(name, mpid), "150=8")[58].startswith("R011")
    expect(p.cancel("C", "X"), "150=6", f"150=4 37={first} 128=MMM1")
    expect(p.cancel("C", "Y"), "150=6", "150=4 38=100 128=MMM1")
    assert open_orders(rig) == [("MMM2", "Y")]
    expect(p.replace("Z", "Y", f"{SECOND} 38=0"), "150=M", "150=4 38=200")
    expect(p.replace("Z", "Y", f"{SECOND} 38=0"), "35=9 434=2")
    verdict = replay(Recording(rig.folder / "data"), lambda *_: None)
    assert verdict.difference == "" and verdict.reports == 11


def test_self_trade_prevention_compares_the_orders_mpids(rig):
    p = rig.log_on("PM")
    p.order("X", "7928=N")
    expect(p.order("S", "54=2 7928=N"), "150=0", "150=4 11=S")
    assert [m[150] for m in p.order("T", f"54=2 7928=N {SECOND}")] == ["0", "2", "2"]


@pytest.mark.parametrize(("code", "left"), [(1, []), (5, [("MMM1", "X")])])
def test_a_bulk_cancel_reaches_the_session_or_the_mpid_in_115(rig, code, left):
    p = rig.log_on("PM")
    p.order("X")
    p.order("Y", SECOND)
    p.send("F", f"11=M 37={code} {SECOND}")
    assert open_orders(rig) == left


def test_a_block_covers_only_the_mpid_in_115(rig):
    p = rig.log_on("PM")
    p.send("F", f"11=M 37=10 {SECOND}")
    expect(p.order("X", SECOND), "150=8 58=R112:+MPID+is+blocked")
    expect(p.order("Y"), "150=0")


def test_a_drop_copy_has_every_report_and_cancel_reject(rig):
    copy, p = rig.log_on("PCOPY"), rig.log_on("P", "95=3 96=01T")
    sent = p.order("X", "38=500 111=100") + p.order("S", "54=2")
    sent += p.replace("Y", "X", "38=400 111=100") + p.replace("Z", "Y", "38=400 44=9.99")
    sent += p.cancel("C", "Z") + p.cancel("D", "C") + p.send("F", "11=M 37=6 115=PPPP")
    assert {m.get(150) for m in sent} == {*"012ME564", None} and any(20007 in m for m in sent)

    def content(messages):
        return [{tag: m[tag] for tag in m.keys() - {9, 10, 34, 56}} for m in messages]

    assert content(copy.read()) == content(sent)


def test_a_drop_copy_names_the_standard_session_whose_cancel_was_refused(rig):
    copy, standard_copy = rig.log_on("PCOPY"), rig.log_on("COPY")
    rig.log_on("A").cancel("C", "NOPE")
    expect(copy.read(), "35=9 50=A 128=AAAA 11=C 41=NOPE")
    assert standard_copy.read() == []


def test_a_drop_copy_of_an_mpid_leaves_out_the_sessions_others(rig):
    copy, p = rig.log_on("MCOPY"), rig.log_on("PM")
    for mpid in ("", SECOND):
        p.order("X", mpid)
        p.cancel("C", "X", mpid)
        p.cancel("D", "NOPE", mpid)
    expect(copy.read(), *[f"{kind} 50=PM 128=MMM2" for kind in ("150=0", "150=6", "150=4", "35=9")])


def test_a_drop_copy_may_be_limited_to_fills(rig):
    copy, p = rig.log_on("FILLS"), rig.log_on("P")
    p.order("X", "38=300")
    p.order("S", "54=2")
    p.cancel("C", "X")
    p.cancel("D", "C")
    assert sorted(m[39] for m in copy.read()) == ["1", "2"]
    rig.venue.execute(BustOrCorrect(rig.venue.trades()[0].trade_id, ""))
    expect(copy.read(), "20=1", "20=1")
