import pytest

from exchange.commands import Halt, Refused, Resume
from exchange.events import StatusChanged
from openbell.journal.day_index import PAGE_ENTRIES
from openbell.model import terms as t
from openbell.model.reasons import stated
from openbell.venue.blotter import HISTORY_HEAD, HISTORY_MOST
from openbell.venue.cl_ord_ids import ClOrdIds, key_of
from openbell.venue.entries import ChangeRejected
from openbell.venue.errors import NotFound
from openbell.venue.inputs import CancelOrder, Instruct
from openbell.venue.requests import MassCancelRequest
from tests.venue.floor import facts, steps


def declined(floor, act):
    """The venue's own reason for refusing a cancel or replace."""
    log = floor.venue.processor.sequencer.log
    assert act() == 0
    return next(entry.reason for entry in log if isinstance(entry, ChangeRejected))


def test_an_order_follows_its_fills(floor):
    floor.sell(100, "10.00", session="B")
    floor.sell(100, "10.01", session="B")
    buy = floor.buy(300, "10.01")
    assert (buy.status, buy.leaves_qty, buy.cum_qty, buy.notional) == (
        "open",
        100,
        200,
        2_001_000_000,
    )
    trades = floor.venue.trades()
    assert [(each.price, each.buy_order_id) for each in trades] == [
        (10_000_000, buy.id),
        (10_010_000, buy.id),
    ]
    assert [each.status for each in floor.venue.orders(session="B")] == ["filled", "filled"]


def test_a_cl_ord_id_is_the_sessions_for_the_day(floor):
    first = floor.buy(100, "9.00", name="X")
    floor.cancel(first, name="Y")
    for name in "XY":
        again = floor.buy(100, "9.00", name=name)
        assert (again.status, again.history[0].reason.code) == ("rejected", 11)
        assert floor.venue.named_order("A", name).id == first.id
    assert floor.buy(100, "9.00", name="X", session="B").status == "open"
    assert sorted(each.session for each in floor.venue.find("X")) == ["A", "B"]
    floor.move("2026-03-03T11:00:00")
    assert floor.buy(100, "9.00", name="X").status == "open"


def test_pillar_guards_a_cl_ord_id_only_while_that_firms_order_is_open(floor):
    first = floor.buy(100, "9.00", name="X", reuse_id=True)
    assert floor.buy(100, "9.00", name="X", reuse_id=True).status == "rejected"
    floor.cancel(first)
    second = floor.buy(100, "9.00", name="X", reuse_id=True)
    assert second.status == "open" and floor.venue.named_order("A", "X") is second
    assert floor.buy(100, "9.00", name="X", reuse_id=True, mpid="ZZZZ").status == "open"


def test_a_gtc_order_keeps_its_name_overnight(open_floor):
    floor = open_floor(venue={"rulebook": "nyse-2015"})
    order = floor.buy(100, "9.00", t.GTC, name="X")
    floor.move("2026-03-05T11:00:00")
    assert floor.buy(100, "9.00", name="X").status == "rejected"
    floor.cancel(order)
    assert order.status == "cancelled"


def test_a_chain_of_replaces_is_one_order_under_any_of_its_ids(floor):
    order = floor.buy(100, "9.00", name="X")
    feed_ids = [order.reported_feed_id]
    for name, price in (("Y", "9.01"), ("Z", "9.02")):
        floor.replace(order, 200, price, name=name)
        feed_ids.append(order.reported_feed_id)
    assert (order.cl_ord_id, order.leaves_qty, len(set(feed_ids))) == ("Z", 200, 3)
    assert all(floor.venue.order(each) is order for each in feed_ids)
    assert all(floor.venue.named_order("A", name) is order for name in "XYZ")


@pytest.mark.parametrize(
    ("changes", "code", "why"),
    [
        ({"orig_cl_ord_id": "none"}, 107, "unknown order"),
        ({"session": "B"}, 107, "unknown order"),
        ({"orig_cl_ord_id": "X"}, 107, "ClOrdID is Y"),
        ({"cl_ord_id": "X"}, 11, "duplicate"),
        ({"symbol": "GE"}, 20, "for IBM"),
        ({"side": t.SELL}, 19, "other side"),
        ({"refusal": stated("bad tag", 6)}, 6, "bad tag"),
    ],
)
def test_a_wrong_cancel_is_declined_and_the_order_stands(floor, changes, code, why):
    order = floor.buy(100, "9.00", name="X")
    floor.replace(order, 200, name="Y")
    refusal = declined(floor, lambda: floor.cancel(order, **changes))
    assert refusal.code == code and why in refusal.text
    assert (order.status, order.cl_ord_id) == ("open", "Y")


def test_a_finished_order_is_too_late_to_change(floor):
    order = floor.buy(100, "9.00", t.IOC)
    assert declined(floor, lambda: floor.cancel(order)).code == 107
    assert declined(floor, lambda: floor.replace(order, 200)).code == 263
    with pytest.raises(Refused, match="already cancelled"):
        floor.venue.execute(CancelOrder(order.id))


def test_a_cancel_waits_for_routed_shares_and_is_refused_once_if_they_fill(open_floor):
    floor = open_floor(away={"route_latency_ms": 10})
    floor.away("9.98", "10.02")
    whole, part = floor.buy(100, "10.02"), floor.buy(600, "10.02")
    floor.cancel(whole, name="X")
    floor.cancel(part, name="Y")
    assert (whole.status, part.status) == ("open", "open")
    floor.move(10)
    assert (whole.status, part.status, part.cum_qty) == ("filled", "cancelled", 400)
    assert whole.cl_ord_id != "X" and part.cl_ord_id == "Y"
    assert floor.venue.counters()["rejects"] == 1


@pytest.mark.parametrize(
    ("filters", "cancelled"),
    [
        ({}, "buy sell alo"),
        ({"side": t.SELL}, "sell"),
        ({"symbol": "GE"}, ""),
        ({"only": t.ALO}, "alo"),
        ({"spare": t.ALO}, "buy sell"),
        ({"mpid": "AAAA"}, "buy sell alo affiliate"),
    ],
)
def test_a_mass_cancel_takes_what_it_names(floor, filters, cancelled):
    orders = {
        "buy": floor.buy(100, "9.90"),
        "sell": floor.sell(100, "10.10"),
        "alo": floor.buy(100, "9.90", t.ALO),
        "affiliate": floor.buy(100, "9.90", session="B", mpid="AAAA"),
        "stranger": floor.buy(100, "9.90", session="B"),
    }
    count = floor.venue.execute(MassCancelRequest("A", "M", stated("bulk cancel", 111), **filters))
    gone = [name for name, order in orders.items() if order.status == "cancelled"]
    assert gone == cancelled.split() and count == len(gone)


def test_the_open_order_limit_is_each_sessions_own(open_floor):
    floor = open_floor(venue={"max_open_orders": 2})
    orders = [floor.buy(100, "9.00") for _ in range(3)]
    assert [each.status for each in orders] == ["open", "open", "rejected"]
    assert "venue.max_open_orders" in orders[2].history[0].reason.text
    assert floor.buy(100, "9.00", session="B").status == "open"
    floor.cancel(orders[0])
    assert floor.buy(100, "9.00").status == "open"


def test_a_long_history_keeps_its_first_and_latest_steps(floor):
    floor.away("10.01", "10.05")  # so that it earns no Setter Priority, which is a step
    order = floor.buy(1000, "10.00")
    for _ in range(200):
        floor.sell(1, "10.00", t.IOC | t.ISO, session="B")
    assert (len(order.history), order.omitted) == (HISTORY_MOST, 201 - HISTORY_MOST)
    assert steps(order)[0] == "Accepted"
    assert order.history[HISTORY_HEAD - 1].leaves == 1000 - (HISTORY_HEAD - 1)
    assert order.history[-1].leaves == 800


def test_a_halt_has_its_place_among_an_orders_steps(floor):
    before = floor.buy(100, "9.00", t.IOC)
    order = floor.buy(100, "9.00")
    entered = len(order.history)
    floor.venue.execute(Instruct("IBM", Halt()))
    floor.cancel(order)
    floor.venue.execute(Instruct("IBM", Resume()))
    changes = floor.venue.status_changes(order)
    [(at, change)] = [(at, e.change) for at, _, e in changes if isinstance(e, StatusChanged)]
    assert change == "4" and entered <= at < len(order.history)
    assert floor.venue.status_changes(before) == []


def test_finished_orders_and_trades_leave_memory_and_stay_available(floor):
    resting = floor.buy(100, "9.00")
    orders = []
    for _ in range(PAGE_ENTRIES):
        orders += [floor.buy(100, "10.00"), floor.sell(100, "10.00", session="B")]
    venue = floor.venue
    assert len(venue.processor.sequencer.blotter.store.today.orders) < PAGE_ENTRIES
    for order in orders[::97]:
        found = [venue.order(order.id), venue.named_order(order.session, order.cl_ord_id)]
        assert facts(found) == facts([order, order])
    pages, before = [], 0
    while page := venue.orders(before=before, limit=300):
        pages, before = pages + page, page[-1].id
    assert facts(pages) == facts([*reversed(orders), resting])
    assert facts(venue.orders(session="B", status="filled", limit=2)) == facts(orders[:-4:-2])
    assert venue.orders(symbol="GE") == []
    trades = venue.trades(limit=10_000)
    assert [each.buy_order_id for each in trades] == [each.id for each in orders[::2]]
    assert venue.trades("IBM", after=trades[9].trade_id, limit=300) == trades[10:310]
    assert venue.latest_trades("IBM", 300) == trades[-300:]


def test_finished_orders_last_until_the_next_day_with_orders_has_ended(floor):
    first = floor.buy(100, "9.00")
    floor.move("2026-03-09T11:00:00")
    assert floor.venue.order(first.id).status == "expired"
    floor.buy(100, "9.00")
    floor.move("2026-03-10T11:00:00")
    with pytest.raises(NotFound):
        floor.venue.order(first.id)


def test_names_are_exact_though_many_share_a_bucket():
    names = ClOrdIds()
    for number in range(1, 100_000):
        names.add(key_of("A", str(number)), number)
    assert all(names.get(key_of("A", str(number))) == number for number in range(1, 100_000))
    assert not any(names.get(key_of("AA", str(number))) for number in range(1, 100_000))
