"""An order from the folder is told as the venue told it, and a moment is as the venue had it."""

import pytest

from exchange.commands import Halt, Resume
from openbell.analysis.lives import find_lives
from openbell.analysis.moments import Timeline
from openbell.analysis.reading import Folder
from openbell.analysis.report import Options, report_on
from openbell.analysis.tables import write_tables
from openbell.api import views
from openbell.venue.inputs import BustOrCorrect, Instruct, Reset
from tests.analysis.runs import contents
from tests.analysis.test_tables import trade_at_random
from tests.journal.sample import SAMPLES, unpack

KEEPING = [{}, {"snapshot_every": 100}, {"snapshot_every": 100, "keep_segments": 1000}]


def new_segment(client, prefix):
    for number in range(26):
        client.order(f"{prefix}{number}", "59=3")


def told(run, name, session=""):
    return [views.life_detail(each) for each in find_lives(Folder(run.data), name, session)]


@pytest.mark.parametrize("keeping", KEEPING, ids=str)
def test_any_name_of_any_run_or_day(stage, keeping):
    run = stage(venue=keeping)
    a, b = run.log_on("A"), run.log_on("B")
    a.order("FIRST", "38=300 111=100")
    run.venue.execute(Instruct("IBM", Halt("D", 0)))
    run.venue.execute(Instruct("IBM", Resume()))
    feed_id = a.replace("SECOND", "FIRST", "38=300 44=10.01 111=100")[-1][37]
    new_segment(b, "X")
    b.order("FIRST", "54=2")
    a.cancel("THIRD", "SECOND")
    new_segment(b, "Y")
    run.venue.execute(BustOrCorrect(run.venue.trades()[0].trade_id))
    live = [views.order_detail(run.venue, run.venue.named_order(s, "FIRST")) for s in "AB"]
    assert {"halt", "busted"} <= {step.event for step in live[0].history}
    assert told(run, "FIRST") == live
    run.until("2026-03-05T11:00:00")
    a.order("LEFT")
    run.venue.execute(Reset())
    a.order("FIRST")
    before = contents(run.data)
    for name in ("SECOND", "THIRD", feed_id, str(live[0].order_id)):
        assert told(run, name) == live[:1], name
    assert told(run, "FIRST", "B") == live[1:]
    assert [each.status for each in told(run, "FIRST")] == ["cancelled", "cancelled", "open"]
    assert "is open at the journal's end" in told(run, "FIRST")[-1].standing
    assert "was open when the venue was reset" in told(run, "LEFT")[0].standing
    assert told(run, "FIRS") == told(run, "9999") == []
    assert contents(run.data) == before


def test_a_built_in_traders_order(stage):
    run = stage(away={"mode": "live"}, venue={"snapshot_every": 100})
    run.after(60)
    trade = run.venue.trades()[0]
    [found] = told(run, str(trade.buy_order_id))
    assert found.session == "@background" and found.filled >= trade.quantity


def state(venue):
    engine = venue.engine("IBM")
    orders = [(each.id, each.status, each.cum_qty) for each in venue.orders(limit=1000)]
    prints = [(each.price, each.quantity, each.busted) for each in venue.tape("IBM").prints(0, 999)]
    return (
        venue.now_ns,
        engine.ladder(1, 99),
        engine.ladder(-1, 99),
        engine.market().pbbo,
        orders,
        prints,
    )


def seen(timeline, moment, scratch):
    scratch.mkdir()
    venue, _ = timeline.open(moment, scratch)
    try:
        venue.sync()
        return state(venue)
    finally:
        venue.close()


def test_each_batch_of_an_earlier_run(stage, tmp_path):
    run, states = stage(venue={"snapshot_every": 100}, away={"route_latency_ms": 2}), []
    trade_at_random(run, 110, lambda: states.append(state(run.venue)))
    states.append(state(run.venue))
    run.venue.execute(Reset())
    before, timeline = contents(run.data), Timeline(Folder(run.data))
    first = timeline.runs[0]
    assert len(timeline.runs) == 2 and len(first.marks) > 1
    for batch in (*range(5, first.last_batch - 4, 17), first.last_batch):
        assert seen(timeline, timeline.at_batch(first, batch), tmp_path / str(batch)) in states
    assert contents(run.data) == before


def test_a_moment_inside_one_jump_of_a_live_market(stage, tmp_path):
    stopped, whole = stage(away={"mode": "live"}), stage(away={"mode": "live"})
    stopped.after(17)
    whole.after(30)
    timeline = Timeline(Folder(whole.data))
    moment = timeline.at_time(timeline.runs[0], stopped.venue.now_ns)
    assert timeline.at_batch(timeline.runs[0], moment.batch).time_ns < moment.time_ns
    assert seen(timeline, moment, tmp_path / "scratch") == state(stopped.venue)


def test_a_journal_whose_old_segments_are_gone(stage):
    run = stage(venue={"snapshot_every": 100, "keep_segments": 2})
    trade_at_random(run, 200)
    report = run.report()
    assert "oldest segments are gone" in report["notes"][0]
    assert sum(each["filled"] for each in report["executions"]) > 0


@pytest.mark.parametrize(
    "sample",
    [
        pytest.param(p, id=p.name, marks=[pytest.mark.long] * ("nyse-killed" not in p.name))
        for p in sorted(SAMPLES.iterdir())
    ],
)
def test_the_samples_of_each_version(tmp_path, sample):
    unpack(sample, tmp_path)
    before, folder = contents(tmp_path / "data"), Folder(tmp_path / "data")
    timeline = Timeline(folder)
    last = timeline.runs[-1]
    seen(timeline, timeline.at_batch(timeline.runs[0], 3), tmp_path / "early")
    (tmp_path / "end").mkdir()
    venue, _ = timeline.open(timeline.at_batch(last, last.last_batch), tmp_path / "end")
    orders = venue.orders(limit=100_000)
    finished = [each for each in orders if each.status != "open" and each.cum_qty]
    for order in finished[:: len(finished) // 3]:
        [life] = [e for e in find_lives(folder, str(order.id)) if e.order.id == order.id]
        assert views.life_detail(life) == views.order_detail(venue, order)
    venue.close()
    write_tables(folder, tmp_path / "out", "csv", everyone=True)
    rows = [line.split(",") for line in (tmp_path / "out/fills.csv").read_text().splitlines()[1:]]
    filled = {order.id: 0 for order in orders}
    for row in rows:
        if int(row[5]) in filled:
            filled[int(row[5])] += int(row[10])
    assert filled == {order.id: order.cum_qty for order in orders}
    report, _ = report_on(folder, Options())
    assert "sequence_fault" in report["unchecked"] and report["executions"]
    assert contents(tmp_path / "data") == before
