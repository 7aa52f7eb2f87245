"""The pillar dialect's reports, on a whole venue."""

import pytest

from exchange import events as e
from exchange.commands import AwayQuote
from gateway.dialects.common.liquidity import liquidity_indicator
from gateway.dialects.pillar.tables import REASONS
from openbell.model import terms as t
from openbell.model.reasons import stated
from openbell.model.times import parse_time
from openbell.venue.inputs import BustOrCorrect, MoveClock, SetQuote
from tests.gateway.rig import expect
from tests.gateway.venue_rig import VenueRig


@pytest.fixture
def version():
    return "FIX.4.2"


@pytest.fixture
def rig(venue_rig):
    return venue_rig


@pytest.fixture
def slow_rig(tmp_path, version):
    rig = VenueRig(tmp_path, version, route_latency_ms=5)
    yield rig
    rig.venue.close()


def test_an_acknowledgement(rig):
    expect(
        rig.log_on("P").order("X", "1=ACCT 116=D1 50=MM 58=note 9303=N"),
        "150=0 39=0 20=0 50=P 57=MM 116=D1 128=PPPP 1=ACCT 9303=N 58= 6= 386=1 336=2 528=A 31=0"
        " 32=0 20004=10.00 20006=0 9730=5 20005=0 20009=20260302-17:00:00.000000000"
        " 60=20260302-16:00:00.000 20010=20260302-16:00:00.000000000",
    )


def test_both_sides_of_a_trade_share_a_deal_id(rig):
    p = rig.log_on("P")
    p.order("X", "38=200")
    taken = expect(rig.log_on("PF").order("S", "54=2 59=3"), "150=0", "150=2 9730=RI 20008=5")
    expect(p.read(), f"150=1 39=1 30=XNYS 9483={taken[9483]} 9730=ASP 20008=1 151=100")


def test_a_modify_keeps_its_order_id_and_a_replace_does_not(rig):
    p = rig.log_on("P")
    first = expect(p.order("X", "38=300"), "150=0")[37]
    expect(p.replace("Y", "X", "38=200"), "150=M 39=M 11=Y 41=X", f"150=5 39=5 37={first} 151=200")
    second = expect(p.replace("Z", "Y", "44=9.99"), f"150=E 37={first}", "150=5 41=Y")[37]
    assert second != first
    expect(p.cancel("C", "Z"), "150=6 39=6 11=C 41=Z 151=100", f"150=4 11=C 151=0 37={second}")


@pytest.mark.parametrize("filled", [0, 100])
def test_a_replace_to_no_shares_cancels_the_order_even_under_a_block(rig, filled):
    p = rig.log_on("P")
    p.order("X", "38=300")
    if filled:
        rig.log_on("B").order("S", "54=2")
    p.send("F", "11=M 37=10 115=PPPP")
    expect(p.replace("R", "X", "38=200"), "35=9 58=R112:+MPID+is+blocked")
    cancelled = f"150=4 39=4 11=Y 41=X 38=300 14={filled} 151=0"
    expect(p.replace("Y", "X", "38=0"), "150=M 11=Y 41=X", cancelled)
    assert rig.venue.named_order("P", "Y").status == "cancelled"
    expect(p.replace("Z", "Y", "38=0"), "35=9 434=2 58=R263:+Too+late+to+replace")


def test_a_floor_brokers_replace_keeps_its_badge(rig):
    floor = rig.log_on("PF")
    floor.order("X")
    expect(floor.replace("Y", "X", "9448=999"), "35=9 58=R060:+Invalid+IntroducingBadgeID")
    expect(floor.replace("Y", "X", "44=9.99 9451=P2"), "150=E", "150=5 9448=123 9451=P2")


def test_a_floor_brokers_own_values_are_taken_and_repeated(rig):
    rig.venue.execute(SetQuote("IBM", AwayQuote("ARCX", 9_900_000, 100, 10_100_000, 100)))
    own = "528=Q 9416=L 9202=8 9449=BILL 20042=IMID"
    expect(rig.log_on("PF").order("X", own), f"150=0 {own}")


def test_no_route_to_an_ioi_is_valid(rig):
    expect(rig.log_on("P").order("X", "9416=2"), "150=0 9416=2")


def test_a_refills_indicator_follows_the_first_acknowledgement_over_a_restart(rig):
    p = rig.log_on("P")
    expect(p.order("SETS", "38=200 111=100"), "9730=5")
    expect(p.order("BEHIND", "38=200 111=100 44=9.99"), "9730=")
    rig.restart()
    p = rig.log_on("P", "95=3 96=01T", p.seq)
    b = rig.log_on("B")
    b.order("S", "54=2")
    expect(p.read(), "150=1", "11=SETS 20007=2 9730=1")
    b.order("T", "54=2 38=200 44=9.99")
    expect(p.read(), "150=2", "150=1", "11=BEHIND 20007=2 9730=0")


def test_a_market_makers_id_limits_a_bulk_cancel_to_q_orders(rig):
    p = rig.log_on("P")
    p.order("X", "50=MM")
    for code in (2, 4):
        assert p.send("F", f"11=M 37={code} 115=PPPP 50=MM") == []
    assert rig.open_orders() == ["X"]
    expect(p.send("F", "11=M 37=2 115=PPPP"), "150=4 11=X")


def test_a_refused_change_has_no_pending_report(rig):
    p = rig.log_on("P")
    p.order("X")
    expect(p.cancel("C", "NOPE"), "35=9 39=8 434=1 102= 58=R107:+Too+late+to+cancel")
    expect(p.replace("R", "X", "115=QQQQ"), "35=9 39=8 434=2")
    expect(p.cancel("C", "X", "38=100"), "35=3 371=38 373=2")


def test_a_fill_may_come_between_the_pending_report_and_the_outcome(rig):
    p = rig.log_on("P")
    p.order("X")
    rig.fault("fill_before_cancel", "P")
    expect(p.cancel("C", "X"), "150=6", "150=2", "35=9")


def test_a_cl_ord_id_is_free_again_once_its_order_has_ended(rig):
    p = rig.log_on("P")
    p.order("X")
    assert expect(p.order("X"), "150=8")[58].startswith("R011")
    p.cancel("C", "X")
    expect(p.order("X"), "150=0")


def test_unsolicited_endings_have_their_codes(rig):
    p = rig.log_on("P")
    expect(p.order("I", "59=3"), "150=0", "150=4 58=R106:+IOC+remainder")
    p.order("X")
    rig.venue.execute(MoveClock(parse_time("2026-03-02T21:00:00", rig.venue.now_ns)))
    expect(p.read(), "150=3 39=3 58=R104:+Day+has+ended")


def test_a_routed_fill_names_the_venues_own_mic(rig):
    rig.venue.execute(SetQuote("IBM", AwayQuote("ARCX", 9_900_000, 100, 10_000_000, 100)))
    expect(rig.log_on("P").order("X"), "150=0", "150=2 30=XNYS 9730=XP")


def test_self_trade_reports_give_what_was_prevented(rig):
    p = rig.log_on("P")
    p.order("X", "38=300 7928=C")
    reports = p.order("S", "54=2 7928=C")
    expect([m for m in reports if m[11] == "S"], "150=0", "150=C 32=100 31=10.00 151=0")
    expect([m for m in reports if m[11] == "X"], "150=C 32=100 151=200", "150=4 151=0")


@pytest.mark.parametrize(("option", "refills"), [("0", []), ("1", ["150=0 20007=2"])])
def test_reserve_refills_are_reported_if_the_logon_asks(rig, option, refills):
    p = rig.log_on("P", f"95=3 96=0{option}T")
    first = expect(p.order("X", "38=500 111=100"), "150=0")[37]
    rig.log_on("B").order("S", "54=2")
    last = expect(p.read(), f"150=1 37={first}", *refills)
    assert (last[37] != first) == bool(refills)


@pytest.mark.parametrize(("level", "left"), [("0", ["DAY", "LOC"]), ("1", ["LOC"]), ("2", [])])
def test_cancel_on_disconnect_levels(rig, level, left):
    p = rig.log_on("P", f"95=3 96={level}0T")
    p.order("DAY")
    p.order("LOC", "59=7")
    p.hang_up()
    assert rig.open_orders() == left


@pytest.mark.parametrize(
    ("code", "left"),
    [
        (1, "LOC LOC2 SIBLING"),
        (2, "LOC2 SIBLING"),
        (4, "LOC LOC2"),
        (5, "LOC LOC2"),
        (7, "DAY SIBLING"),
        (12, "DAY LOC LOC2 SIBLING"),
    ],
)
def test_bulk_cancel_codes(rig, code, left):
    p, sibling = rig.log_on("P"), rig.log_on("P2")
    p.order("DAY")
    p.order("LOC", "59=7")
    sibling.order("SIBLING")
    sibling.order("LOC2", "59=7")
    reports = p.send("F", f"11=M 37={code} 115=PPPP") + sibling.read()
    expect(reports, *["150=4 58=R111:+Bulk+cancel"] * (4 - len(left.split())))
    assert rig.open_orders() == left.split()


def test_a_block_covers_the_mpid_and_outlasts_a_restart(rig):
    rig.log_on("P").send("F", "11=M 37=10 115=PPPP")
    rig.restart()
    sibling = rig.log_on("P2")
    expect(sibling.order("X"), "150=8 58=R112:+MPID+is+blocked")
    sibling.send("F", "11=N 37=11 115=PPPP")
    expect(sibling.order("X"), "150=0")
    expect(sibling.send("F", "11=O 37=6 115=PPPP"), "35=9 58=R136:+Invalid+bulk+cancel")


def test_a_suffix_must_travel_apart(rig):
    p = rig.log_on("P")
    expect(p.order("X", "55=BRK 65=B"), "150=0 55=BRK 65=B")
    assert expect(p.order("Y", "55=BRK.B"), "150=8")[58].startswith("R020")


def test_a_bust_names_the_fill_and_its_deal(rig):
    p = rig.log_on("P")
    p.order("X")
    rig.log_on("B").order("S", "54=2")
    fill = expect(p.read(), "150=2")
    rig.venue.execute(BustOrCorrect(rig.venue.trades()[0].trade_id, ""))
    expect(p.read(), f"20=1 19={fill[17]} 9483={fill[9483]} 32=100 14=0")


def test_a_correction_names_the_fill(rig):
    p = rig.log_on("P")
    p.order("X")
    rig.log_on("B").order("S", "54=2")
    fill = expect(p.read(), "150=2")
    rig.venue.correct(rig.venue.trades()[0].trade_id, 0, 9_990_000)
    expect(p.read(), f"20=2 19={fill[17]} 31=9.99 32=100 14=100")


def test_a_drop_copy_can_tell_of_any_standard_order(rig):
    copy, a = rig.log_on("PCOPY"), rig.log_on()
    for number, change in enumerate(["", "54=8", "54=3 59=1", "528=W 1=a;b 44=9.99"]):
        sent = a.order(number, change)
        expect(copy.read(), *[f"50=A 128=AAAA 17={m[17]}" for m in sent])


@pytest.mark.parametrize(
    ("liquidity", "marks", "cents", "code"),
    [
        (e.ADDED, 0, 100, "A"),
        (e.ADDED, 0, 99, "AZ"),
        (e.ADDED, t.RETAIL, 100, "ARE"),
        (e.ADDED | e.UNDISPLAYED, t.HIDDEN, 100, "AND"),
        (e.ADDED | e.UNDISPLAYED, t.HIDDEN, 99, "ANZ"),
        (e.ADDED | e.UNDISPLAYED, t.MPL, 100, "AML"),
        (e.ADDED | e.UNDISPLAYED, t.MPL, 99, "AMZ"),
        (e.REMOVED, 0, 100, "R"),
        (e.REMOVED, t.MPL | t.IOC, 100, "RML"),
        (e.REMOVED, t.HIDDEN, 100, "RND"),
        (e.ADDED, t.RETAIL, 99, "AREZ"),
        (e.ADDED | e.SETTER, 0, 99, "ASPZ"),
        (e.REMOVED, t.IOC, 99, "RIZ"),
        (e.OPENING, t.AT_OPEN, 100, "O"),
        (e.OPENING, t.OFFSET, 99, "OIOZ"),
        (e.CLOSING, t.AT_CLOSE, 100, "C"),
        (e.CLOSING, t.AT_CLOSE | t.MARKET, 100, "C"),
        (e.CLOSING, t.AT_CLOSE | t.OFFSET, 100, "CIO"),
    ],
)
def test_liquidity_indicators(liquidity, marks, cents, code):
    fill = e.Filled(1, 0, stated(""), 0, 0, 100, cents * 10_000, 0, 1, liquidity, 1)
    assert liquidity_indicator(fill, t.Terms(t.BUY, 100, 0, marks)) == code


@pytest.mark.parametrize(
    ("market", "cents", "code"),
    [("MEMX", 100, "XU"), ("EPRL", 100, "XH"), ("LTSE", 99, "XLZ"), ("ABCD", 100, "XD")],
)
def test_a_routed_fills_indicator_names_the_market(market, cents, code):
    fill = e.Filled(1, 0, stated(""), 0, 0, 100, cents * 10_000, 0, 1, e.ROUTED, 1, market)
    assert liquidity_indicator(fill, t.Terms(t.BUY, 100)) == code


def test_every_reason_fits_tag_58():
    assert max(len(f"R000: {text}") for text in REASONS.values()) <= 40


def test_a_closing_order_past_the_cutoff_outlasts_a_bulk_cancel_and_a_disconnect(rig):
    p = rig.log_on("P", "95=3 96=20T")
    p.order("DAY")
    p.order("LOC", "59=7")
    rig.venue.execute(MoveClock(parse_time("15:55:00", rig.venue.now_ns)))
    expect(p.send("F", "11=M 37=2 115=PPPP"), "150=4 11=DAY")
    p.hang_up()
    assert rig.open_orders() == ["LOC"]


@pytest.mark.parametrize(("sessions", "kind"), [(1, 8), (3, 8), (4, 0), (5, 0), (6, 0)])
def test_a_listed_symbol_needs_the_core_session(rig, sessions, kind):
    expect(rig.log_on("P").order("X", f"336={sessions}"), f"150={kind} 336={sessions}")


def test_a_cancel_is_pending_while_shares_are_routed(slow_rig):
    slow_rig.venue.execute(SetQuote("IBM", AwayQuote("ARCX", 9_900_000, 100, 10_000_000, 100)))
    p = slow_rig.log_on("P")
    p.order("X", "38=300")
    expect(p.cancel("C", "X"), "150=6")
    slow_rig.venue.execute(MoveClock(slow_rig.venue.now_ns + 5_000_000))
    expect(p.read(), "150=1 11=X", "150=4 11=C 14=100")
