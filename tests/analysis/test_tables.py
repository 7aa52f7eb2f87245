"""The tables against the FIX reports, the engine's own quotes and the venue's own tape."""

import csv
import random
from collections import Counter
from decimal import Decimal

import pytest

from openbell.analysis.csv_text import cell
from openbell.analysis.follower import Follower
from openbell.analysis.reading import Folder
from openbell.analysis.table_rows import TABLES
from openbell.analysis.tables import write_tables
from openbell.venue.inputs import BustOrCorrect
from tests.analysis.runs import contents
from tests.serving import ROOT

FADING = {"markets": [{"mic": "ARCX", "fade_rate": 0.2, "partial_fill_rate": 0.3}]}
KINDS = ("", "", "", "59=3", "9416=A", "111=100 38=500", "38=30", "18=M")


def trade_at_random(run, steps, each_step=lambda: None):
    """Returns each session's reports."""
    rng, clients = random.Random(7), [run.log_on("A"), run.log_on("B")]
    reports = {client.comp_id: [] for client in clients}
    for number in range(steps):
        client, cents = rng.choice(clients), 1000 + rng.randint(-3, 3)
        if not number % 9:
            run.quote(f"{(cents - 2) / 100:.2f}", f"{(cents + 2) / 100:.2f}")
        elif not number % 7:
            run.after(0.003)
        else:
            terms = f"54={rng.choice('12')} 38={rng.randint(1, 4)}00 44={cents / 100:.2f}"
            reports[client.comp_id] += client.order(f"O{number}", f"{terms} {rng.choice(KINDS)}")
        each_step()
    run.after(1)
    trades = run.venue.trades()
    run.venue.execute(BustOrCorrect(trades[0].trade_id))
    run.venue.correct(trades[1].trade_id, 10, 9_990_000)
    return {client.comp_id: reports[client.comp_id] + client.read() for client in clients}


def tables_of(run, **options):
    write_tables(Folder(run.data), run.folder / "out", "csv", **options)
    texts = {name: (run.folder / "out" / f"{name}.csv").read_text() for name in TABLES}
    return {name: list(csv.DictReader(text.splitlines())) for name, text in texts.items()}


@pytest.mark.parametrize("latency_ms", [0, 2])
def test_fills_add_up_to_the_reports_and_the_tape_is_the_venues(stage, latency_ms):
    run = stage(venue={"snapshot_every": 200}, away=FADING | {"route_latency_ms": latency_ms})
    reports = trade_at_random(run, 200)
    before = contents(run.data)
    tables = tables_of(run)
    assert contents(run.data) == before
    last = {(name, each[11]): each for name in reports for each in reports[name] if each[35] == "8"}
    shares, value = Counter(), Counter()
    for row in tables["fills"]:
        shares[row["session"], row["cl_ord_id"]] += int(row["quantity"])
        value[row["session"], row["cl_ord_id"]] += int(row["quantity"]) * Decimal(row["price"])
    assert +shares == +Counter({key: int(each[14]) for key, each in last.items()})
    assert all(abs(value[key] / shares[key] - Decimal(last[key][6])) < 1e-6 for key in +shares)
    assert {row["market"] for row in tables["fills"]} == {"XNYS", "ARCX"}
    assert {row["status"] for row in tables["fills"]} == {"good", "busted", "corrected"}
    assert {
        int(row["order_id"]): (row["status"], int(row["filled"])) for row in tables["orders"]
    } == {each.id: (each.status, each.cum_qty) for each in run.venue.orders(limit=1000)}
    assert [
        (int(row["id"]), row["market"], Decimal(row["price"]) * 10**6, row["busted"] == "true")
        for row in tables["tape"]
    ] == [(p.id, p.market, p.price, p.busted) for p in run.venue.tape("IBM").prints(0, 10_000)]


@pytest.mark.parametrize("away", [FADING, {"mode": "live", "daily_volume": 10**9}], ids=str)
def test_the_quotes_are_the_engines_after_every_batch(stage, away):
    run, expected = stage(away=away), {}

    def note():
        market, writer = run.venue.market("IBM"), run.venue.journal.writer
        expected[writer.length] = (
            market.bbo.bid,
            market.bbo.ask_size,
            market.pbbo.bid,
            market.pbbo.ask,
        )
        if away.get("mode"):
            run.after(0.2)

    trade_at_random(run, 150, note)
    folder, found = Folder(run.data), {}
    follower = Follower(folder.segments[0].header)
    for read in folder.batches():
        follower.follow(read.header, read.batch)
        bids, asks = follower.market("IBM").bids, follower.market("IBM").asks
        found[read.end] = (bids.price, asks.size, bids.best, asks.best)
    assert len(set(expected.values())) > 10
    assert {end: found[end] for end in expected} == expected


def test_a_busted_auction_leaves_no_fill(stage):
    run = stage(start="2026-03-02T15:00:00")
    a, b = run.log_on("A"), run.log_on("B")
    a.order("B1", "59=7")
    a.order("B2", "59=7")
    b.order("S", "54=2 38=200 59=7")
    run.until("16:00:01")
    assert [row["liquidity"] for row in tables_of(run)["fills"]][:3] == ["closing"] * 3
    run.venue.execute(BustOrCorrect(run.venue.trades()[0].trade_id))
    tables = tables_of(run)
    assert {(row["quantity"], row["status"]) for row in tables["fills"]} == {("0", "busted")}
    assert [(row["auction"], row["busted"]) for row in tables["tape"]] == [("true", "true")]


def test_parquet_has_the_same_rows_with_types(run):
    parquet = pytest.importorskip("pyarrow.parquet")
    trade_at_random(run, 40)
    run.log_on("A2").order("=1+1", "38=999999999999999999 44=999999.00")
    texts = tables_of(run)
    write_tables(Folder(run.data), run.folder / "out", "parquet")
    for name, columns in TABLES.items():
        table = parquet.read_table(run.folder / "out" / f"{name}.parquet")
        assert table.column_names == [column for column, _ in columns]
        assert str(table.schema.field("time").type) == "timestamp[ns, tz=America/New_York]"
        for column, kind in columns:
            read = {"price": float, "money": float, "integer": int, "boolean": "true".__eq__}
            if convert := read.get(
                kind, (lambda text: text.removeprefix("'")) if kind == "text" else None
            ):
                wanted = [convert(row[column]) if row[column] else None for row in texts[name]]
                assert table[column].to_pylist() == wanted, (name, column)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1", "'=1"])
def test_no_text_becomes_a_formula(text):
    assert next(csv.reader([f"{cell(text)},x"])) == [f"'{text}", "x"]


def test_other_text_stays_as_it_is():
    for text in ("a,b", 'say "=1"', "a;=1", "é", "A-1"):
        assert next(csv.reader([f"{cell(text)},x"])) == [text, "x"]


def test_the_manual_names_every_column():
    page = (ROOT / "docs/finished-runs.md").read_text()
    assert not {name for each in TABLES.values() for name, _ in each if f"`{name}`" not in page}
