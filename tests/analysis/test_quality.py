"""Each figure against arithmetic done on the staged prices."""

import re

import pytest
from pytest import approx

from openbell.analysis.follower import Follower
from openbell.analysis.page import page
from openbell.analysis.quality import Grouping
from openbell.analysis.reading import Folder
from openbell.analysis.report import Options, Reporter, report_on
from openbell.analysis.series import MOST_POINTS, Point, Series
from openbell.errors import UserError
from openbell.venue.inputs import BustOrCorrect, Reset

BPS = 10_000


def has(figures, **expected):
    assert {key: figures[key] for key in expected} == approx(expected, abs=1e-6)


@pytest.fixture(params=[1, -1], ids=["buy", "sell"])
def worked(request, stage):
    """Written for a buyer. For a seller, every price is mirrored around 10.00."""
    side = request.param
    run = stage(fees={"add": "-0.0012", "remove": "0.0030", "routed": "0.0035"})
    mine, other = ("54=1", "54=2")[::side]

    def at(price):
        return round(10 + side * (price - 10), 4)

    def quote(near, far):
        run.quote(*(f"{each:.2f}" for each in sorted((at(near), at(far)))))

    a, b = run.log_on("A"), run.log_on("B")
    run.sale(f"{at(9.50)}", 5000)  # before the parent
    quote(10.00, 10.02)
    b.order("REST", f"{other} 44={at(10.02)}")
    a.order("TAKE", f"{mine} 38=300 44={at(10.02)}")  # 100 here and 200 away
    quote(10.02, 10.06)
    run.after(2)
    run.sale(f"{at(10.04)}", 600)
    a.order("POST", f"{mine} 38=400 44={at(10.03)} 9416=A")
    run.after(3)
    b.order("HIT", f"{other} 44={at(10.03)}")  # at a PBBO of 10.03 x 10.06
    a.cancel("STOP", "POST", mine)
    run.after(2)
    quote(10.08, 10.10)
    run.after(5)
    quote(10.10, 10.14)
    run.sale(f"{at(10.11)}", 100)  # after the last fill
    run.after(50)  # 62 s after the first fills, and 57 s after the last
    return run, side, at


def test_every_figure(worked):
    run, side, at = worked
    found = run.parent("A", "buy" if side > 0 else "sell")
    value = 300 * at(10.02) + 100 * at(10.03)
    price, vwap = value / 400, (value + 600 * at(10.04)) / 1000
    fees = 100 * 0.0030 + 200 * 0.0035 - 100 * 0.0012
    has(found, orders=2, ordered=700, fills=3, filled=400, fill_rate=4 / 7, notional=value)
    has(found, average_price=price, arrival_price=at(10.01), vwap=vwap, close=at(10.11))
    has(found, arrival_bps=0.0125 / at(10.01) * BPS, vwap_bps=-0.0105 / vwap * BPS)
    has(found, close_bps=-0.0875 / at(10.11) * BPS, close_from="last_sale")
    has(found, volume=1000, participation=0.4, time_to_fill_s=100 * 3 / 400)
    has(found, spread_captured_bps=(300 * -0.01 + 100 * 0.015) / value * BPS)
    has(found, markout_1s_bps=(300 * 0.02 + 100 * 0.01) / value * BPS)
    has(found, markout_10s_bps=(300 * 0.07 + 100 * 0.09) / value * BPS)
    has(found, markout_60s_bps=0.10 / at(10.02) * BPS)
    has(found, fees=fees, fees_bps=fees / value * BPS, impact_bps=None)
    types, markets = found["by_order_type"], found["by_market"]
    assert (list(types), list(markets)) == (["alo-order", "limit-order"], ["ARCX", "XNYS"])
    has(types["alo-order"], fill_rate=0.25, time_to_fill_s=3, fees=-0.12, markout_60s_bps=None)
    has(types["alo-order"], spread_captured_bps=0.015 / at(10.03) * BPS, participation=0.1)
    has(types["limit-order"], orders=1, fill_rate=1, arrival_bps=0.01 / at(10.01) * BPS)
    has(markets["ARCX"], orders=1, ordered=200, filled=200, fees=0.70)
    has(markets["ARCX"], spread_captured_bps=-0.01 / at(10.02) * BPS)
    has(markets["XNYS"], ordered=700, filled=200, average_price=at(10.025))


def test_the_page_has_three_charts_and_keeps_text_as_text(worked):
    run, _, _ = worked
    run.log_on("A2").order("<script>alert(1)</script>", "100=<b>")
    text = page(*report_on(Folder(run.data), Options(charts=True)), "<i>")
    for title in ("Price, orders and fills", "Progress against volume", "Markouts, bps"):
        assert f'aria-label="{title}"' in text
    assert "200 filled at" in text and "&lt;script&gt;" in text
    assert not re.search(r"<script|<i>|src=|url\(|href=\"[^#]|\bnan\b", text)


def test_the_close_is_the_auction_and_each_run_and_day_stands_alone(run):
    a, b = run.log_on("A"), run.log_on("B")
    run.quote("10.00", "10.02")
    b.order("S", "54=2 44=10.01")
    a.order("FIRST", "44=10.01")
    b.order("S2", "54=2 44=10.01 59=7")
    b.order("B2", "44=10.01 59=7")
    run.until("2026-03-03T11:00:00")
    a.order("SECOND", "44=9.90")
    run.venue.execute(Reset())
    a.order("THIRD")
    found = [each for each in run.report()["executions"] if each["session"] == "A"]
    assert [(each["run"], each["day"][-1]) for each in found] == [(1, "2"), (1, "3"), (2, "2")]
    has(found[0], close=10.01, close_from="auction", close_bps=0)
    has(found[2], filled=0, fill_rate=0, arrival_price=None, arrival_bps=None, fees=None)


def test_busts_corrections_and_replaces(run):
    a, b = run.log_on("A"), run.log_on("B")
    run.quote("9.90", "10.10")
    a.order("BID", "38=500")
    for number in range(3):
        b.order(f"S{number}", "54=2")
    a.replace("LESS", "BID", "38=400")
    run.after(100)
    first, second, _ = (each.trade_id for each in run.venue.trades())
    run.venue.execute(BustOrCorrect(first))
    corrected = run.venue.correct(second, 60, 10_050_000)
    run.venue.correct(corrected.trade_id, 50, 10_030_000)
    found = run.parent("A")
    has(found, ordered=400, fills=2, filled=150, average_price=10.01, volume=150, vwap=10.01)
    has(found, markout_60s_bps=0.04 / 10.01 * BPS)


def test_parents_by_a_tag(run):
    a = run.log_on("A")
    for name, tags in (("X-1", "109=P 7001=Q"), ("X-2", "109=R 7001=Q"), ("Y-1", "109=P")):
        assert not {109, 7001} & set(a.order(name, tags)[0])

    def orders(*grouping):
        found = run.report(grouping=Grouping.of(*grouping))["executions"]
        return {each["parent"]: each["orders"] for each in found}

    assert orders(109, "") == {"P": 2, "R": 1}
    assert orders(7001, "") == {"Q": 2, None: 1}
    assert orders(11, "(.)-") == {"X": 2, "Y": 1}
    with pytest.raises(UserError, match="tag 58"):
        orders(58, "")


def test_a_report_can_be_asked_for_after_any_batch(worked):
    folder = Folder(worked[0].data)
    follower = Follower(folder.segments[0].header)
    reporter, filled = Reporter(follower, Options()), []
    for read in folder.batches(sessions=True):
        follower.follow(read.header, read.batch)
        filled += [e["filled"] for e in reporter.report()["executions"] if e["session"] == "A"]
    assert list(dict.fromkeys(filled)) == [300, 400]
    assert reporter.report()["executions"] == worked[0].report()["executions"]


def test_own_impact_is_the_difference_from_the_same_seed_without_the_session(stage):
    symbols = [{"symbol": "IBM", "previous_close": "200.00"}]
    away = {"mode": "live", "daily_volume": 400_000, "volatility": 0.02}
    traded, alone = stage(away=away, symbols=symbols), stage(away=away, symbols=symbols)

    def midpoint(run):
        pbbo = run.venue.market("IBM").pbbo
        return (pbbo.bid + pbbo.ask) / 2e6

    a, gaps = traded.log_on("A"), []
    for number in range(12):
        for run in (traded, alone):
            run.after(10)
        before = midpoint(traded) - midpoint(alone)
        replies = a.order(f"O{number}", "38=300 44=204.00")
        for run in (traded, alone):
            run.after(0.05)
        shares = sum(int(each.get(32, 0)) for each in replies + a.read())
        gaps.append((shares, before, midpoint(traded) - midpoint(alone)))
    found = traded.parent("A")
    per_bp = found["arrival_price"] / BPS
    paid = sum(shares * (before + after) / 2 for shares, before, after in gaps) / found["filled"]
    assert gaps[-1][2] > 0.30
    assert found["impact_bps"] * per_bp == approx(paid, abs=0.03)
    assert found["final_impact_bps"] * per_bp == approx(gaps[-1][2], abs=0.03)
    assert found["peak_impact_bps"] * per_bp == approx(max(each[2] for each in gaps), abs=0.03)


def test_a_long_line_is_thinned_and_keeps_its_ends():
    series = Series()
    for second in range(5000):
        series.note_activity(second * 10**9)
        series.add(Point(second * 10**9, 1, 2, None, second, 0))
    assert MOST_POINTS // 3 < len(series.points) <= MOST_POINTS
    assert (series.points[0].volume, series.points[-1].volume) == (0, 4999)
