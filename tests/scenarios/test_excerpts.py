import random
import tarfile
from contextlib import suppress

import pytest

from exchange import commands
from exchange.commands import Refused
from openbell.errors import UserError
from openbell.journal.recording import Recording
from openbell.model import terms as t
from openbell.model.terms import BUY, SELL, Terms
from openbell.model.times import format_time, parse_time
from openbell.scenarios import export as exporting
from openbell.scenarios.excerpts import find_order, order_scenario, shrunk, tried
from openbell.scenarios.export import WHOLE, Excerpt, TooLong, files, one_file
from openbell.venue import inputs
from openbell.venue.entries import OrderEntered
from openbell.venue.errors import NotFound
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest
from tests.scenarios.test_export import CENT, OWNERS, any_input, opened
from tests.serving import ROOT, refused, run_openbell


class Run:
    def __init__(self, folder, **sections):
        self.venue, self.state = opened(folder, **sections), folder / "state"

    def order(self, name, side, shares, cents, instructions=0, symbol="IBM"):
        terms = Terms(side, shares, cents * CENT, instructions)
        self.venue.execute(OrderRecord("@a", name, symbol, OWNERS[0], terms))

    def quote(self, bid, ask, size=100):
        quote = commands.AwayQuote("ARCX", bid * CENT, size, ask * CENT, size)
        self.venue.execute(inputs.SetQuote("IBM", quote))

    def instruct(self, command):
        self.venue.execute(inputs.Instruct("IBM", command))

    def at(self, time):
        self.venue.execute(inputs.MoveClock(parse_time(time, self.venue.now_ns)))

    def recording(self):
        self.venue.close()
        return Recording(self.state)


async def passing(recording, **excerpt):
    file, failure = await tried(one_file(recording, "run", "", Excerpt(**excerpt)))
    text = "\n".join(file.lines)
    assert text and not failure, f"{failure}\n{text}"
    return text


async def of_order(recording, name):
    found = find_order(recording.folder, name)
    file, failure = await order_scenario(recording, "run", found, WHOLE, None)
    assert not failure, "\n".join([failure, *file.lines])
    return file


def actions(file):
    return [line[4:] for line in file.lines if line.startswith("  - ")]


async def test_a_stretch_starts_from_the_book_and_ends_on_time(tmp_path):
    run = Run(tmp_path)
    run.quote(990, 1010)
    run.order("gone", BUY, 100, 995)
    run.order("first", SELL, 500, 1002)
    run.order("second", SELL, 100, 1002)
    run.order("takes", BUY, 200, 1002)
    run.venue.execute(CancelRequest("@a", "x", "gone", "IBM", BUY))
    run.at("11:10")
    run.venue.execute(ReplaceRequest("@a", "less", "first", "IBM", Terms(SELL, 400, 1002 * CENT)))
    run.order("sweeps", BUY, 300, 1002)
    run.at("11:20")
    run.order("late", BUY, 100, 900)
    text = await passing(run.recording(), since="11:05", until="11:15")
    assert "start: 2026-03-02T11:05:00" in text
    assert "sell: 300 IBM at 10.02\n    as: first" in text
    assert "to: 200 at 10.02" in text
    assert "{order: first, status: filled, filled: 200, average_price: 10.02}" in text
    assert not {"as: gone", "as: takes", "as: late"} & {x.strip() for x in text.splitlines()}


async def test_a_replace_that_lost_its_place_is_staged_behind(tmp_path):
    run = Run(tmp_path)
    run.order("first", SELL, 100, 1002)
    run.order("second", SELL, 100, 1002)
    run.venue.execute(ReplaceRequest("@a", "more", "first", "IBM", Terms(SELL, 200, 1002 * CENT)))
    run.at("11:10")
    run.order("takes", BUY, 100, 1002)
    assert "{order: second, status: filled" in await passing(run.recording(), since="11:05")


async def test_the_markets_state_is_staged(tmp_path):
    run = Run(tmp_path)
    run.quote(1000, 1005, 300)
    run.order("routes", BUY, 100, 1005)
    run.order("locked", BUY, 100, 1003)
    run.instruct(commands.SetShortSaleTest(True))
    run.instruct(commands.SetBands(950 * CENT, 1050 * CENT))
    quote = commands.AwayQuote("XNAS", 0, 0, 1003 * CENT, 100)
    run.venue.execute(inputs.SetQuote("IBM", quote))
    run.instruct(commands.Halt(until_ns=parse_time("11:30", run.venue.now_ns)))
    run.at("11:10")
    run.order("short", SELL, 100, 1003, t.SHORT)
    run.at("11:40")
    text = await passing(run.recording(), since="11:05")
    for step in (
        "ask_size: 200",
        "luld: 9.50 x 10.50",
        "short_sale_restriction: true",
        "halt: IBM",
    ):
        assert step in text
    assert text.index("as: locked") < text.index("quote: none x 10.03")


async def test_on_close_orders_are_staged_ahead_of_their_cutoff(tmp_path):
    run = Run(tmp_path)
    run.order("buys", BUY, 300, 0, t.MARKET | t.AT_CLOSE)
    run.order("sells", SELL, 300, 1000, t.AT_CLOSE)
    run.at("16:01")
    assert "{order: buys, status: filled" in await passing(run.recording(), since="15:59")


async def test_a_bust_of_a_trade_from_before_is_left_out(tmp_path):
    run = Run(tmp_path)
    run.order("rests", SELL, 500, 1002)
    run.order("takes", BUY, 200, 1002)
    run.at("11:10")
    run.venue.execute(inputs.BustOrCorrect(run.venue.latest_trades()[0].trade_id))
    run.order("again", BUY, 100, 1002)
    text = await passing(run.recording(), since="11:05")
    assert "bust:" not in text and "{order: rests, status: open, filled: 100" in text


async def test_shrinking_leaves_what_the_outcome_needs(tmp_path):
    run = Run(tmp_path)
    run.order("other", BUY, 100, 995, symbol="ON")
    for number in range(8):
        run.quote(980 + number, 1020)
        run.order(f"deep{number}", SELL, 100, 1010 + number)
    run.order("ahead", BUY, 200, 1000)
    run.order("mine", BUY, 300, 1000)
    run.at("11:01")
    run.order("behind", BUY, 100, 999)
    run.order("hits", SELL, 300, 1000)
    run.venue.execute(CancelRequest("@a", "out", "mine", "IBM", BUY))
    run.order("after", SELL, 100, 1000)
    whole = await of_order(run.recording(), "out")
    assert len(actions(whole)) == 15 and "ON" not in "".join(whole.lines)
    short = await shrunk(whole, lambda left: None)
    assert actions(short) == [
        "buy: 200 IBM at 10.00",
        "buy: 300 IBM at 10.00",
        "sell: 300 IBM at 10.00",
        "cancel: mine",
    ]
    assert short.lines[-1] == "    expect: {status: cancelled, filled: 100, average_price: 10.00}"
    assert not (await tried(short)).failure


async def test_an_order_that_needs_a_route_that_was_out_starts_earlier(tmp_path):
    run = Run(tmp_path, away={"route_latency_ms": 5})
    run.quote(990, 1001)
    run.at("11:30")
    run.order("out", BUY, 100, 1001)
    run.at("11:30:00.002")
    run.order("mine", SELL, 100, 1005)
    run.at("11:31")
    run.order("takes", BUY, 100, 1005)
    assert "start: 2026-03-02T11:29:59.002000" in (await of_order(run.recording(), "mine")).lines


@pytest.mark.parametrize("busts", [False, True])
async def test_an_order_is_read_from_the_snapshot_before_it(tmp_path, busts):
    run = Run(tmp_path)
    run.quote(990, 1010, 300)
    run.instruct(commands.SetBands(950 * CENT, 1050 * CENT))
    run.instruct(commands.SetShortSaleTest(True))
    run.order("first", SELL, 300, 1002)
    run.order("second", SELL, 100, 1002)
    run.order("takes", BUY, 100, 1002)
    run.venue.execute(ReplaceRequest("@a", "more", "first", "IBM", Terms(SELL, 400, 1002 * CENT)))
    run.venue.close()
    run = Run(tmp_path)  # A start opens a segment.
    if busts:
        run.venue.execute(inputs.BustOrCorrect(run.venue.latest_trades()[0].trade_id))
    run.order("mine", BUY, 200, 1002)
    recording = run.recording()
    excerpt = Excerpt(order_id=find_order(run.state, "mine").order_id)
    from_the_start = next(files(recording, "run", "IBM", excerpt))
    if not busts:
        first = run.state / "journal-000001.bin"
        first.write_bytes(first.read_bytes()[:-9] + bytes(9))  # It cannot be read to its end.
    assert one_file(recording, "run", "IBM", excerpt) == from_the_start
    assert not (await tried(from_the_start)).failure


@pytest.mark.parametrize("sample", ["v1-nyse-killed", "v2-nyse-stopped"])
async def test_stored_journals_of_both_versions(tmp_path, sample):
    with tarfile.open(ROOT / f"tests/journal/samples/{sample}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    recording = Recording(next(tmp_path.rglob("journal-000001.bin")).parent)
    entries = (entry for batch in recording.batches() for entry in batch.venue.entries)
    entered = [each.order_id for each in entries if isinstance(each, OrderEntered)]
    for order_id in (entered[0], entered[-1]):
        file = await of_order(recording, f"id:{order_id}")
        assert f"    as: {file.order_name}" in file.lines


async def test_a_name_of_several_orders_lists_them(tmp_path):
    run = Run(tmp_path)
    run.order("mine", BUY, 100, 990)
    run.venue.execute(inputs.Reset())
    run.order("mine", SELL, 100, 1010)
    recording = run.recording()
    with pytest.raises(UserError, match=r"(?s)2 orders go by 'mine'.*--order id:1 .*--order id:2 "):
        find_order(run.state, "mine")
    assert actions(await of_order(recording, "id:1")) == ["buy: 100 IBM at 9.90"]
    assert actions(await of_order(recording, "id:2")) == ["sell: 100 IBM at 10.10"]
    assert "buy:" not in await passing(recording, run=2)


async def test_a_run_that_is_too_long_for_one_file_goes_on_in_others(tmp_path, monkeypatch):
    run = Run(tmp_path)
    run.order("rests", SELL, 10_000, 1002)
    for number in range(60):
        run.at(f"11:{number:02}:30")
        run.order(f"takes{number}", BUY, 100, 1002)
    recording = run.recording()
    monkeypatch.setattr(exporting, "MOST_CHARACTERS", 6000)
    written = list(files(recording, "run"))
    assert len(written) > 2
    assert sum(line.startswith("  - buy") for file in written for line in file.lines) == 60
    assert [(await tried(file)).failure for file in written] == [""] * len(written)
    with pytest.raises(TooLong, match=format_time(written[0].end_ns)):
        one_file(recording, "run")


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(n, marks=pytest.mark.long) for n in range(2, 10))]
)
async def test_an_order_in_a_live_market(tmp_path, seed):
    run = Run(tmp_path, away={"mode": "live"}, symbols=[{"symbol": "IBM", "previous_close": "50"}])
    run.at(f"11:00:{10 + seed}")
    pbbo = run.venue.market("IBM").pbbo
    run.order("mine", BUY, 3000, pbbo.ask // CENT + 1)
    run.at("11:00:30")
    whole = await of_order(run.recording(), "mine")
    short = await shrunk(whole, lambda left: None)
    assert len(actions(short)) < len(actions(whole))
    assert not (await tried(short)).failure


@pytest.mark.long
@pytest.mark.parametrize("rulebook", ["nyse", "nyse-national", "nyse-2015"])
async def test_any_order_of_a_random_run(tmp_path, rulebook):
    rng, venue = random.Random(3), opened(tmp_path, rulebook, away={"route_latency_ms": 2})
    for number in range(240):
        with suppress(Refused, NotFound):
            venue.execute(any_input(rng, venue, number))
    orders = [each.id for each in venue.orders(limit=1000) if each.status != "rejected"]
    venue.close()
    for order_id in orders[::3]:
        await of_order(Recording(tmp_path / "state"), f"id:{order_id}")


def test_the_command(tmp_path):
    run = Run(tmp_path)
    run.order("noise", SELL, 100, 1020)
    run.order("offer", SELL, 100, 1003)
    run.order("alo", BUY, 100, 1003, t.ALO)
    run.venue.close()
    done = run_openbell("export", run.state, "--order", "alo", "--shrink")
    assert (done.returncode, "noise" in done.stdout, "as: offer" in done.stdout) == (0, False, True)
    refused(run_openbell("export", run.state, "--shrink"), "name it with --order")
    refused(run_openbell("export", run.state, "--from", "noon"), "--from: 'noon' is not a time")
    refused(run_openbell("export", run.state, "--from", "12:00"), "in that part of it")
