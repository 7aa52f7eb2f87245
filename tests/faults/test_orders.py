"""Faults on orders and trades, in a venue without sockets."""

import pytest

from exchange.commands import Halt, Refused
from openbell.faults.kinds import Fault
from openbell.faults.registry import MOST_FAULTS
from openbell.journal.day_index import PAGE_ENTRIES
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model import terms as t
from openbell.venue.errors import NotFound
from openbell.venue.inputs import BustOrCorrect, Instruct, Reset
from tests.journal.firms import fields
from tests.venue.floor import facts, steps

RULEBOOKS = ["nyse", "nyse-national", "nyse-2015"]


def arm(floor, kind, **options):
    with floor.venue.batch():
        return floor.venue.faults.add(Fault(kind, **options))


def reports(floor, session="A"):
    return [fields(raw) for raw in floor.venue.gateway.sent(session)]


def rejected(floor, count):
    return [n for n in range(count) if floor.buy(100, "9.00").status == "rejected"]


def test_a_fault_waits_for_its_session_and_strikes_as_often_as_asked(floor):
    fault = arm(floor, "reject_order", session="A", after=1, count=2, text="no", code=98)
    assert floor.buy(100, "9.00", session="B").status == "open"
    assert rejected(floor, 5) == [1, 2]
    assert (fault.seen, fault.struck, fault.spent) == (3, 2, True)
    assert [each["58"] for each in reports(floor) if each["150"] == "8"] == ["no", "no"]


def test_two_one_shot_faults_strike_one_after_the_other(floor):
    arm(floor, "reject_order")
    arm(floor, "reject_order")
    assert floor.buy(100, "9.00", session="@api").status == "open"
    assert rejected(floor, 3) == [0, 1]


def test_a_rate_is_seeded_and_a_reset_starts_it_afresh(floor):
    def run(**options):
        floor.venue.execute(Reset())
        assert floor.venue.faults.all == [] and rejected(floor, 1) == []
        arm(floor, "reject_order", rate=0.25, count=0, **options)
        return rejected(floor, 200)

    first = run()
    assert first == run() != run(seed=5) == run(seed=5)
    assert 30 < len(first) < 70


def test_spent_faults_make_room_and_live_ones_do_not(floor):
    for _ in range(MOST_FAULTS):
        arm(floor, "reject_order")
    with pytest.raises(Refused, match="at most"):
        arm(floor, "reject_order")
    rejected(floor, 1)
    assert arm(floor, "reject_order").fault_id == MOST_FAULTS + 1


def test_a_rejected_cancel_leaves_the_order_standing(floor):
    order = floor.buy(100, "9.00")
    arm(floor, "reject_cancel")
    assert (floor.cancel(order), order.status, reports(floor)[-1]["35"]) == (0, "open", "9")
    assert (floor.cancel(order), order.status) == (1, "cancelled")


@pytest.mark.parametrize("rulebook", RULEBOOKS)
@pytest.mark.parametrize("side", [t.BUY, t.SELL])
def test_a_fill_beats_the_cancel(open_floor, rulebook, side):
    floor = open_floor(venue={"rulebook": rulebook})
    floor.away("9.95", "10.05")
    ahead = floor.order(side, 200, "10.00", session="B")
    whole, part = floor.order(side, 300, "10.00"), floor.order(side, 300, "10.00")
    arm(floor, "fill_before_cancel")
    arm(floor, "fill_before_cancel", quantity=100)
    floor.cancel(whole)
    assert (ahead.status, whole.status, part.cum_qty) == ("filled", "filled", 0)
    assert [reports(floor)[-1][tag] for tag in ("35", "102", "39")] == ["9", "0", "2"]
    floor.cancel(part)
    assert (steps(part)[-2:], part.cum_qty) == (["Filled", "Cancelled"], 100)


@pytest.mark.parametrize("marks", [0, t.HIDDEN, t.MPL])
def test_a_fill_reaches_an_order_on_parity_behind_the_away_quote_or_at_a_half_cent(floor, marks):
    floor.away("10.01", "10.04")
    for mpid in ("FA", "FB"):
        floor.buy(5000, "10.00", session="B", role="floor_broker", mpid=mpid)
    order = floor.buy(1000, "10.03" if marks == t.MPL else "10.00", marks)
    floor.venue.fill(order.id, 300)
    assert order.cum_qty == 300


def test_no_fill_is_forced_in_a_halt(floor):
    order = floor.buy(100, "10.00")
    floor.venue.execute(Instruct("IBM", Halt()))
    fault = arm(floor, "fill_before_cancel")
    with pytest.raises(Refused, match="nothing can trade"):
        floor.venue.fill(order.id, 0)
    floor.cancel(order)
    assert (order.status, fault.seen) == ("cancelled", 0)


def test_an_order_is_cancelled_unasked_after_its_ack(floor):
    earlier = floor.buy(100, "9.00")
    arm(floor, "cancel_order", text="gone")
    order = floor.buy(100, "9.00")
    assert (earlier.status, steps(order)) == ("open", ["Accepted", "Cancelled"])
    assert reports(floor)[-1]["58"] == "gone" and "41" not in reports(floor)[-1]


def traded(floor, shares=100):
    order = floor.buy(300, "10.00")
    contra = floor.sell(shares, "10.00", session="B")
    return order, contra, floor.venue.latest_trades()[-1].trade_id


def test_a_bust_names_each_sides_fill_and_puts_nothing_back(floor):
    order, contra, trade_id = traded(floor)
    floor.venue.execute(BustOrCorrect(trade_id))
    for session, leaves, status in (("A", "200", "0"), ("B", "0", "4")):
        fill, bust = reports(floor, session)[-2:]
        assert (bust["19"], bust["20"], bust["32"]) == (fill["17"], "1", "100")
        assert (bust["14"], bust["151"], bust["39"]) == ("0", leaves, status)
    assert (order.status, floor.venue.order(contra.id).status) == ("open", "cancelled")
    with pytest.raises(Refused, match="already busted"):
        floor.venue.execute(BustOrCorrect(trade_id))
    with pytest.raises(NotFound):
        floor.venue.execute(BustOrCorrect(trade_id + 1))


def test_a_correction_is_a_new_trade_that_can_be_busted_in_turn(floor):
    order, _, trade_id = traded(floor, 200)
    with pytest.raises(Refused, match="cannot add"):
        floor.venue.correct(trade_id, 201, 0)
    new = floor.venue.correct(trade_id, 150, 9_990_000)
    assert (new.quantity, order.cum_qty, order.notional) == (150, 150, 150 * 9_990_000)
    floor.venue.execute(BustOrCorrect(new.trade_id))
    fill, correction, bust = reports(floor)[-3:]
    assert [correction[tag] for tag in ("19", "20", "31", "14")] == [fill["17"], "2", "9.99", "150"]
    assert [bust[tag] for tag in ("19", "32", "14")] == [correction["17"], "150", "0"]
    assert [floor.venue.trade_status(n) for n in (trade_id, new.trade_id)] == [
        "corrected",
        "busted",
    ]


def test_a_bust_reaches_an_order_that_has_gone_to_disk(open_floor):
    floor = open_floor(durable=True)
    _, contra, trade_id = traded(floor)
    for _ in range(2):
        for _ in range(PAGE_ENTRIES // 2):
            floor.buy(100, "9.00", t.IOC)
        if floor.venue.trade_status(trade_id) == "good":
            floor.venue.execute(BustOrCorrect(trade_id))
        for _ in range(2):
            [listed] = floor.venue.orders(session="B")
            assert facts([listed]) == facts([floor.venue.order(contra.id)]) and listed.cum_qty == 0
            assert floor.venue.orders(status="filled") == []
            floor.restart()


@pytest.mark.parametrize("which", range(3))
def test_an_auction_is_busted_as_a_whole_by_any_of_its_ids_but_never_corrected(open_floor, which):
    floor = open_floor(clock={"start": "2026-03-02T09:00:00"})
    orders = [floor.buy(100, "10.00"), floor.buy(200, "10.00"), floor.sell(300, "10.00")]
    floor.move("09:31")
    first, second = floor.venue.trades()
    trade_ids = [first.cross_id, first.trade_id, second.trade_id]
    assert len(set(trade_ids)) == 3 and second.cross_id == first.cross_id
    fills = [floor.venue.order(each.id).history[-1].trade_id for each in orders]
    assert fills == [first.trade_id, second.trade_id, first.trade_id]
    with pytest.raises(Refused, match="auction"):
        floor.venue.correct(trade_ids[which], 50, 0)
    floor.venue.execute(BustOrCorrect(trade_ids[which]))
    for trade_id in trade_ids:
        with pytest.raises(Refused, match="already busted"):
            floor.venue.execute(BustOrCorrect(trade_id))
    assert [floor.venue.order(each.id).cum_qty for each in orders] == [0, 0, 0]


def test_a_run_with_faults_survives_restarts_and_replays(open_floor):
    steady, restarted = (open_floor(durable=d, venue={"snapshot_every": 300}) for d in (0, 1))
    kinds = ["reject_order", "reject_cancel", "fill_before_cancel", "cancel_order", "bust_trade"]
    for floor in (steady, restarted):
        for kind in kinds:
            arm(floor, kind, rate=0.2, count=0)
        arm(floor, "correct_trade", rate=0.3, count=0, quantity=50)
    for seed in range(4):
        steady.churn(seed, 80)
        restarted.churn(seed, 80)
        restarted.restart()
        assert restarted.state() == steady.state()
        assert restarted.venue.faults.all == steady.venue.faults.all
    assert all(fault.struck for fault in steady.venue.faults.all)
    recording = Recording(restarted.data_dir)
    verdict = replay(recording, lambda *_: None)
    assert (verdict.difference, verdict.answers) == ("", 0)
    assert compare(recording, (Rules("nyse"), Rules("nyse")), 1).differing == 0


def test_a_run_with_held_reports_replays(open_floor):
    floor = open_floor(durable=True, venue={"snapshot_every": 100})
    for ending in ("release", "reset", "none"):
        fault = arm(floor, "hold_reports", session="A", after=3)
        floor.churn(1, 40)
        floor.restart()
        floor.churn(2, 20)
        if ending == "reset":
            floor.venue.execute(Reset())
        elif ending == "release":
            with floor.venue.batch():
                floor.venue.faults.remove(fault.fault_id)
    verdict = replay(Recording(floor.data_dir), lambda *_: None)
    assert (verdict.difference, verdict.answers) == ("", 0) and verdict.reports > 100
