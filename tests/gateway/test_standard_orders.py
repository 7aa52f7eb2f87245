"""The standard dialect's application messages, on a whole venue, in both versions."""

import pytest

from exchange.commands import AwayQuote
from openbell.model.times import parse_time
from openbell.venue.inputs import BustOrCorrect, MoveClock, SetQuote
from tests.gateway.rig import expect


@pytest.fixture
def rig(venue_rig):
    return venue_rig


@pytest.fixture
def either(version):
    """The first of two texts in 4.2, and the second in 4.4."""
    return lambda old, new: old if version == "FIX.4.2" else new


def test_an_order_from_its_acknowledgement_to_its_cancel(rig, either):
    a, b = rig.log_on(), rig.log_on("B")
    ack = expect(
        a.order("X", "38=300 1=ACCT 50=ME 115=FUND"),
        "35=8 150=0 39=0 11=X 1=ACCT 38=300 44=10.00 151=300 14=0 6=0 57=ME 128=FUND"
        " 60=20260302-16:00:00.000 " + either("20=0", "20="),
    )
    expect(b.order("S", "54=2"), "150=0", "39=2 " + either("150=2", "150=F 851=2"))
    expect(a.read(), "39=1 32=100 31=10.00 30=XNYS 151=200 " + either("150=1", "150=F 851=1"))
    replaced = expect(a.replace("Y", "X", "38=400 44=9.99"), "150=5 39=1 11=Y 41=X 151=300 14=100")
    assert replaced[37] == ack[37] == ack[198] != replaced[198]
    expect(a.cancel("Z", "Y"), f"150=4 39=4 11=Z 41=Y 151=0 14=100 6=10.00 37={ack[37]}")


def test_the_average_price_is_weighted(rig):
    a, b = rig.log_on(), rig.log_on("B")
    b.order("S1", "54=2 38=200")
    b.order("S2", "54=2 44=10.01")
    expect(a.order("X", "38=300 44=10.01"), "150=0", "6=10.00", "6=10.003333")


def test_a_replace_to_no_more_than_has_filled_ends_the_order(rig):
    a = rig.log_on()
    a.order("X", "38=300")
    rig.log_on("B").order("S", "54=2 38=200")
    expect(a.replace("Y", "X"), "14=200", "150=5 39=2 38=200 151=0 14=200")
    assert rig.open_orders() == []


def test_rejects_have_a_reason_code(rig):
    a = rig.log_on()
    a.order("X")
    expect(a.order("X"), "150=8 103=6")
    expect(a.order("Y", "55=NOPE"), "150=8 103=1 55=NOPE")


def test_a_duplicate_clordid_is_rejected_with_the_first_orders_state(rig):
    copy, a = rig.log_on("COPY"), rig.log_on()
    ack = expect(a.order("X", "38=300 1=FIRST 50=ONE"), "150=0")
    rig.log_on("B").order("S", "54=2")
    a.read(), copy.read()
    state = f"150=8 103=6 39=1 37={ack[37]} 54=1 38=300 14=100 151=200 44=10.00 1=FIRST"
    expect(a.order("X", "38=500 54=2 44=11 50=TWO"), f"{state} 57=TWO")
    expect(copy.read(), state)
    a.cancel("C", "X")
    expect(a.order("X"), "150=8 103=6 11=X 39=4 151=0 14=100")
    a.order("BAD", "59=4")
    expect(a.order("BAD", "38=200"), "150=8 103=6 39=8 38=200")


def test_only_4_2_has_last_shares_and_price_on_a_report_that_is_no_fill(rig, either):
    a = rig.log_on()
    reports = a.order("X") + a.replace("Y", "X", "38=300 7928=D") + a.order("S", "54=2 7928=D")
    reports += a.order("X") + a.order("BAD", "59=4") + a.order("Z") + a.cancel("C", "Z")
    reports += a.send("H", "11=X 55=IBM 54=1") + a.send("H", "11=NO 55=IBM 54=1")
    rig.venue.execute(MoveClock(parse_time("21:00:00", rig.venue.now_ns)))
    reports += a.read()
    assert {report[150] for report in reports} >= set("0458CD")
    assert {(report.get(32), report.get(31)) for report in reports} == {
        either(("0", "0"), (None,) * 2)
    }


def test_a_business_reject_names_the_request(rig):
    expect(rig.log_on().send("E", "66=LIST"), "35=j 380=3 379=LIST")
    expect(rig.log_on("COPY").order("X"), "35=j 379=X")


def test_cancel_rejects(rig, either):
    a = rig.log_on()
    a.order("X")
    expect(rig.log_on("B").cancel("C", "X"), "35=9 37=NONE 39=8 102=1 434=1")
    expect(a.cancel("X", "X"), "35=9 39=0 " + either("102=2", "102=6"))
    expect(a.replace("R", "X", "59=4"), "35=9 39=0 102=2 434=2 11=R 41=X")
    a.cancel("C", "X")
    expect(a.cancel("D", "C"), "35=9 39=4 102=0")


def test_order_status(rig, either):
    a = rig.log_on()
    a.order("X", "38=200")
    rig.log_on("B").order("S", "54=2")
    a.cancel("C", "X")
    status = "17=0 39=4 11=C 14=100 " + either("20=3 150=4", "150=I 790=Q")
    expect(a.send("H", "11=X 55=IBM 54=1", either("", "790=Q")), status)
    expect(a.send("H", "11=NOPE 55=IBM 54=1"), "35=8 39=8 103=5 37=NONE")


def test_a_suffix_travels_apart_or_in_the_symbol(rig):
    expect(rig.log_on().order("X", "55=BRK 65=B"), "150=0 55=BRK 65=B")
    expect(rig.log_on("B").order("S", "55=BRK.B 54=2"), "150=0", "39=2 55=BRK.B 65=")


def test_values_that_a_stock_dictionary_lacks_are_translated(rig, either):
    a = rig.log_on()
    expect(a.order("X", "59=7"), "150=0 " + either("40=B 59=0", "40=2 59=7"))
    expect(a.order("Y", "40=5 44="), "150=0 " + either("40=5 59=0", "40=1 59=7"))
    expect(a.order("Z", "18=f 9416=A"), "150=0 18=6 9416=")


def test_a_routed_fill_names_its_market(rig):
    rig.venue.execute(SetQuote("IBM", AwayQuote("ARCX", 9_900_000, 100, 10_000_000, 100)))
    expect(rig.log_on().order("X"), "150=0", "39=2 30=ARCX")


def test_a_self_trade_decrement_is_a_restatement(rig):
    a = rig.log_on()
    a.order("X", "38=300 7928=D")
    reports = {m[150]: m for m in a.order("S", "54=2 7928=D")}
    reports["D"].has("11=X 151=200 378=5")
    assert reports["4"].has("11=S")[58].startswith("Rule ")


def test_an_expiry(rig):
    a = rig.log_on()
    a.order("X")
    rig.venue.execute(MoveClock(parse_time("2026-03-02T21:00:00", rig.venue.now_ns)))
    expect(a.read(), "150=C 39=C 151=0")


def test_mass_cancel_by_symbol_side_or_all(rig, either):
    a, b = rig.log_on(), rig.log_on("B")
    b.order("OTHER")
    for name, change in [("I", ""), ("K", "55=BRK.B"), ("S", "54=2 44=10.20"), ("L", "44=9.99")]:
        a.order(name, change)
    for scope, gone in [("55=BRK.B", "K"), ("54=2", "S"), ("", "IL")]:
        what = either("37=2", f"530={1 if '55' in scope else 7} 60={rig.stamp()}")
        reports = a.send(either("F", "q"), f"11=M{gone}", what, scope)
        summary = either([], [f"35=r 11=M{gone} 533={len(gone)}"])
        expect(reports, *[f"150=4 11={name}" for name in gone], *summary)
    assert rig.open_orders() == ["OTHER"]


def test_a_mass_cancel_that_is_refused_cancels_nothing(rig, either):
    a = rig.log_on()
    a.order("S", "54=2")
    in_42 = ["37=6", "37=2 55=NO", "37=2 54=5", "37=10 55=IBM", "37=11 54=1"]
    in_44 = ["530=3", "530=1", "530=7 54=5", "530=7 55=BRK.B", "530=7 48=X", "530=7 167=OPT"]
    for wrong in either(in_42, in_44):
        replies = a.send(either("F", "q"), f"11=M 60={rig.stamp()}", wrong)
        assert expect(replies, either("35=9", "35=r 531=0"))[58]
    assert rig.open_orders() == ["S"]
    a.send(either("F", "q"), f"11=M 60={rig.stamp()}", either("37=2", "530=7 55=[N/A]"))
    assert rig.open_orders() == []


def test_cancel_on_disconnect_takes_only_that_sessions_orders(rig):
    kept, cancelled = rig.log_on(), rig.log_on("A2")
    kept.order("KEPT")
    cancelled.order("GONE")
    kept.hang_up()
    cancelled.hang_up()
    assert rig.open_orders() == ["KEPT"]
    expect(rig.log_on("A2", seq=3).send("2", "7=3 16=3"), "150=4 58=cancel+on+disconnect")


def test_a_drop_copy_hears_of_its_firms_orders_and_cannot_trade(rig, either):
    copy, a = rig.log_on("COPY"), rig.log_on()
    ack = expect(a.order("X"), "150=0")
    rig.log_on("B").order("S", "54=2")
    rig.log_on("P").order("Y")
    mark = either("797=", "797=Y")
    expect(copy.read(), f"115=A 17={ack[17]} {mark}", "115=A 39=2", "115=P 11=Y")
    expect(copy.order("Z"), "35=j")


def test_a_correction_and_then_a_bust(rig, either):
    a = rig.log_on()
    a.order("X", "38=300")
    rig.log_on("B").order("S", "54=2 38=200")
    fill = expect(a.read(), "14=200")
    trade = rig.venue.correct(rig.venue.trades()[0].trade_id, 100, 9_990_000)
    corrected = expect(
        a.read(), f"19={fill[17]} 32=100 31=9.99 14=100 6=9.99 " + either("20=2 150=1", "150=G")
    )
    rig.venue.execute(BustOrCorrect(trade.trade_id, "clearly erroneous"))
    bust = "32=100 14=0 58=clearly+erroneous " + either("20=1 150=1 39=0", "150=H")
    assert expect(a.read(), bust)[19] == corrected[17]


@pytest.mark.parametrize("version", ["FIX.4.4"])
def test_a_mass_cancel_counts_only_what_it_cancels(rig):
    a = rig.log_on()
    a.order("DAY")
    a.order("LOC", "59=7")
    rig.venue.execute(MoveClock(parse_time("15:55:00", rig.venue.now_ns)))
    expect(a.send("q", f"11=M 530=7 60={rig.stamp()}"), "150=4 11=DAY", "35=r 533=1")
