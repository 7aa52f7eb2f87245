import json

import pytest

from exchange.rules import AMENDMENTS, FILED_AS
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.model import terms as t
from openbell.venue.inputs import CancelOrder, Reset
from tests.serving import run_openbell


def alo_locks(floor):
    floor.sell(100, "10.00", session="B")
    return floor.buy(100, "10.00", t.ALO)


def decrement(floor):
    return floor.buy(100, "10.00", t.STPD)


def odd_lot_peg(floor):
    return floor.buy(50, "10.00", t.PRIMARY_PEG, role="floor_broker")


def setter(floor):
    first = floor.buy(1000, "10.00")
    floor.buy(1000, "10.00", session="B", role="floor_broker")
    floor.sell(1000, "10.00", session="@C")
    return first


def reserve_alo(floor):
    return floor.buy(500, "10.00", t.ALO, display=100)


def odd_lot_is_crossed(floor):
    order = floor.buy(30, "10.02")
    floor.away("9.95", "10.00")
    floor.sell(30, "10.01", t.IOC, session="B")
    return order


STAGES = {
    ("nyse", "alo-cancels-on-lock"): (alo_locks, "cancelled", "open"),
    ("nyse", "stp-decrement-and-both"): (decrement, "open", "rejected"),
    ("nyse", "odd-lot-pegs"): (odd_lot_peg, "open", "rejected"),
    ("nyse", "setter-fills-first"): (setter, "filled", "open"),
    ("nyse", "locked-orders-stand"): (odd_lot_is_crossed, "filled", "open"),
    ("nyse-national", "reserve-alo"): (reserve_alo, "open", "rejected"),
}


def staged(open_floor, stage, rulebook="nyse"):
    floor = open_floor(durable=True, venue={"rulebook": rulebook})
    floor.away("9.95", "10.05")
    floor.buy(100, "9.50")
    return floor, stage(floor)


@pytest.mark.parametrize(
    ("rulebook", "amendment"),
    [(book, name) for book in dict.fromkeys(FILED_AS.values()) for name in AMENDMENTS[book]],
)
def test_diff_finds_each_amendment(open_floor, rulebook, amendment):
    stage, *statuses = STAGES[rulebook, amendment]
    floor, order = staged(open_floor, stage, rulebook)
    recording = Recording(floor.data_dir)
    found = compare(recording, (Rules(rulebook), Rules(rulebook, (amendment,))), 10)
    first = next(each for each in found.divergences if each.order_id == order.id)
    assert [fate.order.status for fate in first.fates] == statuses
    assert any(fate.step.reason.paragraph.startswith("7.3") for fate in first.fates)
    others = tuple(name for name in AMENDMENTS[rulebook] if name != amendment)
    assert compare(recording, (Rules(rulebook), Rules(rulebook, others)), 10).differing == 0


def test_the_same_rules_give_no_difference_and_the_runs_own_totals(open_floor):
    floor = open_floor(durable=True, away={"route_latency_ms": 100})
    floor.churn(1, 100)
    floor.venue.execute(Reset())
    floor.churn(2, 200)
    found = compare(Recording(floor.data_dir), (Rules("nyse"), Rules("nyse")), 10)
    totals = found.totals[0]
    assert (found.differing, found.totals[1]) == (0, totals) and totals["fills"] > 20
    assert totals["rejects"] + totals["cancel_rejects"] == floor.venue.counters()["rejects"]


def test_orders_are_told_apart_when_their_ids_drift(open_floor):
    floor = open_floor(durable=True, venue={"rulebook": "nyse-national"})
    reserve = reserve_alo(floor)
    floor.sell(100, "10.00", t.IOC, session="B")
    plain = floor.buy(100, "9.00")
    assert plain.id > reserve.id + 2
    floor.venue.execute(CancelOrder(plain.id))
    rules = Rules("nyse-national"), Rules("nyse-national", ("reserve-alo",))
    found = compare(Recording(floor.data_dir), rules, 1)
    assert (found.differing, [each.order_id for each in found.divergences]) == (2, [1])
    assert [totals["cancels"] for totals in found.totals] == [1, 2]


def test_the_command_prints_both_paragraphs_and_exits_1(open_floor):
    floor, order = staged(open_floor, alo_locks)
    command = ["diff", floor.data_dir, "--rulebook", "nyse"]
    text = run_openbell(*command, "--against-off", "alo-cancels-on-lock")
    assert text.returncode == 1 and text.stdout.count("Rule 7.31(e)(2)") == 2
    assert "buy 100 IBM at 10.00 alo" in text.stdout and "Orders that differ: 1 of 3" in text.stdout
    report = json.loads(run_openbell(*command, "--against", "nyse-2015", "--json").stdout)
    [listed] = report["orders"]
    assert (listed["cl_ord_id"], listed["a"]["event"]) == (order.cl_ord_id, "cancelled")
    assert listed["b"]["rule"].startswith("13") and listed["b"]["display_price"] == "9.99"
    assert (report["a"]["totals"]["cancels"], report["b"]["totals"]["cancels"]) == (1, 0)
    assert run_openbell(*command, "--against", "nyse").returncode == 0
    assert run_openbell(*command, "--off", "alo-cancels-on-lock").returncode == 1
    wrong = run_openbell(*command, "--against-off", "reserve-alo")
    assert wrong.returncode == 2 and "alo-cancels-on-lock" in wrong.stderr
