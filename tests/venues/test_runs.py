"""A run of several venues: its restarts, and what the tools make of its journal."""

import csv

import pytest

from openbell.analysis.lives import find_lives
from openbell.analysis.reading import Folder
from openbell.analysis.tables import write_tables
from openbell.api.views import life_detail
from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.scenarios.export import export
from openbell.scenarios.loading import load_all
from openbell.scenarios.running import run_case
from tests.venues.conftest import VENUES

ISO = "18=f 59=3"


def routed(market, **sections):
    run = market(**sections)
    run.log_on("M").order("OFFER", "54=2 38=300 100=XCIS")
    run.after(1)
    run.log_on("A").order("BID", "38=200")
    return run


@pytest.mark.parametrize(("delay_us", "snapshots"), [(0, False), (2000, True), (20_000, False)])
def test_a_crash_at_any_moment_loses_and_repeats_no_route(market, delay_us, snapshots):
    venues = [VENUES[0] | {"quote_delay_us": delay_us}, VENUES[1]]
    run = routed(market, away={"route_latency_ms": 9}, venues=venues)
    for _ in range(8):
        for _ in range(1 + snapshots):  # The second start reads the first one's snapshot.
            run.venue.close()
            run.open()
        run.after(0.004)
    venue = run.venue
    assert [venue.find(name)[0].cum_qty for name in ("BID", "OFFER")] == [200, 200]
    assert [(each.quantity, each.market) for each in venue.tape("IBM").prints(0, 9)] == [
        (200, "XCIS")
    ]
    assert venue.at("XCIS").feed.depth("IBM", -1) == [(10_000_000, 100)]
    assert venue.at("ARCX").market("IBM").pbbo.ask_size == 100
    assert replay(Recording(run.data), lambda *_: None).difference == ""


def test_explain_follows_a_route_in_a_finished_run(market):
    run = routed(market)
    [life] = find_lives(Folder(run.data), "BID")
    detail = life_detail(life)
    events = [step.event for step in detail.history]
    assert events == ["accepted", "routed", "route_accepted", "route_filled", "filled"]
    assert detail.history[3].text.startswith("On XCIS, as order 4: bought 200 shares at 10.00")
    assert (detail.venue, life_detail(find_lives(Folder(run.data), "OFFER")[0]).venue) == (
        "XNYS",
        "XCIS",
    )


def test_diff_changes_the_rules_of_one_venue(market):
    run = routed(market)
    run.log_on("R").order("GTC", "100=ARCX 59=1 44=9.00")
    rules = Rules("nyse-national"), Rules("nyse-2015")
    assert compare(Recording(run.data), rules, 9, "XCIS").differing == 0
    [parted] = compare(Recording(run.data), rules, 9, "ARCX").divergences
    assert parted.request.cl_ord_id == "GTC"


async def test_an_exported_run_passes(market, tmp_path):
    run = routed(market, away={"route_latency_ms": 2})
    run.after(1)
    path = tmp_path / "run.yaml"
    path.write_text("\n".join(export(Recording(run.data), "run")))
    [case] = load_all([path])
    result = await run_case(case)
    assert result.passed and "venue: XCIS" in path.read_text()


def test_tables_name_each_venue_and_have_each_trade_once(market, tmp_path):
    run = routed(market, venues=[VENUES[0] | {"fees": {"add": "0.002"}}, VENUES[1]])
    write_tables(Folder(run.data), tmp_path / "out", "csv")

    def rows(name, *columns):
        with (tmp_path / "out" / f"{name}.csv").open() as file:
            return [tuple(row[each] for each in columns) for row in csv.DictReader(file)]

    assert rows("fills", "cl_ord_id", "venue", "market", "fee") == [
        ("OFFER", "XCIS", "XCIS", "0.40"),
        ("BID", "XNYS", "XCIS", ""),
    ]
    assert rows("tape", "market", "quantity") == [("XCIS", "200")]
    assert rows("quotes", "market", "ask_size") == [("XCIS", "300"), ("XCIS", "100")]
    parent = run.parent("A")
    assert (parent["orders"], parent["filled"], list(parent["by_market"])) == (
        1,
        200,
        ["XCIS", "XNYS"],
    )


@pytest.fixture
def offered(market):
    run = market()
    maker = run.log_on("M")
    maker.order("BEST", "54=2 38=200 100=XCIS")
    maker.order("WORSE", "54=2 38=500 44=10.02")
    return run


@pytest.mark.parametrize(
    ("orders", "faults"),
    [
        (["44=10.02"], 1),
        (["44=10.02", "100=XCIS 38=200"], 0),
        (["100=XCIS 38=200", "44=10.02"], 0),
        (["44=10.02", "100=XCIS 38=100"], 1),
        (["100=XCIS 38=100", "44=10.02"], 1),
        (["44=10.02", "100=XCIS 38=200 44=9.99"], 1),
        (["44=10.00"], 0),
    ],
)
def test_an_iso_must_sweep_each_better_quote_in_full(offered, orders, faults):
    router = offered.log_on("R")
    for number, tags in enumerate(orders):
        router.order(f"ISO{number}", f"{ISO} {tags}")
    assert offered.findings("unswept_iso") == ({"R": faults} if faults else {})


def test_a_sweep_need_not_take_the_odd_lot_that_cqs_leaves_out(offered):
    router = offered.log_on("R")
    router.order("ODD", "54=2 38=50 100=XCIS")
    router.order("ONE", f"{ISO} 100=XCIS 38=200")
    router.order("TWO", f"{ISO} 44=10.02")
    assert offered.findings("unswept_iso") == {}


def test_a_sweep_that_comes_late_is_none(offered):
    router = offered.log_on("R")
    router.order("ONE", f"{ISO} 44=10.02")
    offered.after(0.2)
    router.order("TWO", f"{ISO} 100=XCIS 38=200")
    [finding] = [each for each in offered.report()["findings"] if each["kind"] == "unswept_iso"]
    assert "did not sweep XCIS's offer of 200 at 10.00" in finding["examples"][0]["text"]


@pytest.mark.parametrize(("sweeps", "found"), [(False, {"R": 1}), (True, {})])
def test_a_day_iso_may_lock_only_what_it_sweeps(offered, sweeps, found):
    router = offered.log_on("R")
    router.order("DAY", "18=f")
    if sweeps:
        router.order("SWEEP", f"{ISO} 100=XCIS 38=200")
    assert offered.findings("locking_display") == found


def test_a_display_that_a_stale_quote_let_through_is_found(market):
    run = market(venues=[VENUES[0] | {"quote_delay_us": 500}, VENUES[1]])
    run.log_on("M").order("OFFER", "54=2 100=XCIS")
    run.log_on("A").order("BID")
    assert run.findings("locking_display") == {"A": 1}


def test_an_order_may_lock_the_quote_that_it_was_routed_to(market):
    run = market(away={"route_latency_ms": 5})
    run.log_on("M").order("OFFER", "54=2 100=XCIS")
    run.log_on("A").order("BID", "38=300")
    assert run.venue.market("IBM").bbo.bid_size == 200
    assert run.findings("locking_display") == {}


def test_a_self_trade_is_found_through_a_route(market):
    run = market()
    router = run.log_on("R")
    router.order("OFFER", "54=2 100=XCIS")
    router.order("BID")
    assert run.findings("self_trade") == {"R": 1}
    assert run.findings("ex_destination") == {}
