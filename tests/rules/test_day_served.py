"""The day as a user sees it from a running venue: on the feed, in `explain`, and in refusals."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from openbell.client import ControlError
from openbell.testing import Venue

STATUS, IMBALANCE, CROSS = 34, 105, 111
DAWN = "2026-03-02T05:00:00"


@pytest.fixture(scope="module", params=["nyse", "nyse-2015"])
def _running(request):
    with Venue(rulebook=request.param, clock={"start": DAWN}) as running:
        yield running


@pytest.fixture
def venue(_running):
    _running.reset()
    return _running


def read_to_the_close(reader):
    seen = []
    for _ in range(300):
        seen += [each for each in reader.poll(0.2) if each.type in (STATUS, IMBALANCE, CROSS)]
        if seen and seen[-1].type == STATUS and seen[-1].status == "X":
            return seen
    raise TimeoutError("the feed never said that the market had closed")


def test_each_change_of_the_day_is_on_the_feed_and_in_explain(venue):
    control, reader = venue.control, venue.feed()
    reader.wait_for(timeout_s=60)
    control.set_clock("09:00")
    witness = control.buy(100, "IBM", "9.00")
    control.buy(300, "IBM", "10.02", "at_open")
    control.sell(200, "IBM", "10.02")
    control.set_clock("11:00")
    control.restrict_short_sales("IBM")
    control.set_bands("IBM", "9.50", "10.50")
    control.halt("IBM")
    control.buy(100, "IBM", "10.03")
    control.sell(100, "IBM", "10.03")
    control.advance(timedelta(minutes=1))
    control.resume("IBM")
    control.buy(60_000, "IBM", "10.10", "at_close")
    control.sell(400, "IBM", "10.10")
    control.set_clock("16:00")

    seen = read_to_the_close(reader)
    statuses = [each for each in seen if each.type == STATUS]
    assert "".join(each.status for each in statuses) == "BOA45X"
    assert [each.market_state for each in statuses] == list("POOOOX")
    assert statuses[3].halt_condition == "P"
    crosses = [(each.cross_type, each.volume) for each in seen if each.type == CROSS]
    assert crosses == [("O", 200), ("5", 100), ("6", 400)]
    first = {each.auction_type: each for each in reversed(seen) if each.type == IMBALANCE}
    assert set(first) >= {"M", "H", "R"}
    assert (first["M"].side, first["M"].total_imbalance, first["M"].auction_time) == ("B", 300, 930)
    assert (first["R"].side, first["R"].total_imbalance) == ("B", 60_000)

    steps = [step.event for step in control.order(witness.order_id).history]
    told = ["phase", "short_sale_restriction", "bands", "halt", "waiting", "resume", "expired"]
    remaining = iter(steps)
    assert all(event in remaining for event in told), steps


@pytest.mark.parametrize(
    ("day", "close_utc"),
    [("2026-03-06", 21), ("2026-03-09", 20), ("2026-11-02", 21), ("2026-11-27", 18)],
    ids=["before summer time", "in summer time", "after summer time", "a half day"],
)
def test_the_close_follows_new_york_and_its_calendar(venue, day, close_utc):
    control = venue.control
    control.set_clock(f"{day}T12:00:00")
    bid = control.buy(100, "IBM", "10.01", "at_close")
    control.sell(100, "IBM", "10.01")
    close = datetime.fromisoformat(day).replace(hour=close_utc, tzinfo=UTC)
    control.set_clock(close - timedelta(milliseconds=1))
    assert control.order(bid.order_id).status == "open"
    control.set_clock(close)
    assert (control.order(bid.order_id).status, control.symbol("IBM").state) == ("filled", "closed")
    control.advance(timedelta(days=4))
    assert control.symbol("IBM").previous_close == Decimal("10.01")


@pytest.mark.parametrize(
    ("act", "why"),
    [
        (lambda control: control.resume("IBM"), "not halted"),
        (lambda control: control.set_bands("IBM", "10.50", "9.50"), "below the upper band"),
        (lambda control: control.set_clock("10:00"), "back"),
        (lambda control: control.corporate_action("IBM", cash_dividend=20), "valid price"),
        (lambda control: control.suspend_execution("IBM", False), "suspen"),
        (lambda control: control.trip_circuit_breaker(1), "after 15:25"),
    ],
)
def test_a_senseless_request_says_why_and_changes_nothing(venue, act, why):
    control = venue.control
    control.set_clock("15:30")
    before = control.symbol("IBM"), control.clock()
    with pytest.raises(ControlError, match=why) as refusal:
        act(control)
    assert 400 <= refusal.value.status < 500
    assert (control.symbol("IBM"), control.clock()) == before
