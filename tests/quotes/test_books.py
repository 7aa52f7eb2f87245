"""The trades and books of LOBSTER, Databento and the Integrated Feed, and `--verify`."""

import json

import pytest

from exchange.rules import rulebook_for
from marketdata.feed.pcap import FILE_HEADER, Framer
from marketdata.quotes import events as e
from marketdata.quotes.files import load
from marketdata.quotes.options import QuoteFileError, ReadOptions
from marketdata.quotes.verify import Verdict, verify
from openbell.cli.verifying import report
from openbell.errors import UserError
from openbell.model import feed
from openbell.model.prices import format_price
from tests.quotes.reading import rows_of, saved

KINDS = ("trade", "add", "reduce", "modify", "delete", "level", "clear")
FLAGS = {e.HIDDEN: "hidden", e.OPENING: "opening", e.CLOSING: "closing"}
SECOND = 1_772_463_600  # 2026-03-02 10:00 in New York


def store_of(path):
    return load(path, ReadOptions(trades=True, book=True)).store


def events_of(path):
    return [
        f"{KINDS[kind]} {'?BS'[side]} {shares}@{format_price(price)} #{key}"
        + "".join(f" {name}" for flag, name in FLAGS.items() if flags & flag)
        for *_, kind, side, flags, price, shares, key in store_of(path).events.read()
    ]


def lobster(folder, *rows):
    """Each is a message without its time, and the best offer and bid after it."""
    name = "ACME_2012-06-21_34200000_57600000_{}_1.csv"
    pairs = [row.split() for row in rows]
    saved(folder, "".join(f"{book}\n" for _, book in pairs), name.format("orderbook"))
    messages = "".join(f"{34201 + n}.5,{message}\n" for n, (message, _) in enumerate(pairs))
    return saved(folder, messages, name.format("message"))


def test_lobsters_orderbook_settles_what_its_messages_leave_out(tmp_path):
    path = lobster(
        tmp_path,
        "1,7,100,100000,1 100500,50,100000,400",
        "4,3,300,100000,1 100500,50,100000,100",
        "1,8,20,100100,1 100500,50,100100,20",
        "5,0,5,100250,1 100500,50,100100,20",
        "4,8,20,100100,1 100500,50,99900,60",  # Order 7 has left, out of sight.
        "6,-1,900,100200,-1 100500,50,99900,60",
        "7,0,0,-1,-1 100500,50,99900,60",
    )
    assert events_of(path) == [
        "add B 100@10.00 #7", "level B 300@10.00 #0", "level S 50@10.05 #0",
        "trade B 300@10.00 #0", "level B 0@10.00 #0", "add B 20@10.01 #8",
        "trade B 5@10.025 #0 hidden", "trade B 20@10.01 #8", "reduce B 20@10.01 #8",
        "reduce B 100@10.00 #7", "level B 60@9.99 #0", "trade ? 900@10.02 #0 opening",
    ]  # fmt: skip
    assert store_of(path).checksum == load(path, ReadOptions()).store.checksum


def mbo(folder, *rows):
    header = "ts_recv,ts_event,publisher_id,action,side,price,size,order_id,symbol\n"
    lines = "".join(f"{SECOND}000000000,0,2,{row.replace(' ', ',')},ACME\n" for row in rows)
    return saved(folder, header + lines)


def test_an_mbo_execution_is_one_trade_for_each_order_and_one_for_the_rest(tmp_path):
    path = mbo(
        tmp_path, "A A 10.05 100 1", "A A 10050000000 50 2", "T B 10.05 170 0", "F A 10.05 100 1",
        "F A 10.05 50 2", "C A 10.05 100 1", "C A 10.05 50 2",
    )  # fmt: skip
    assert events_of(path)[2:] == [
        "trade S 100@10.05 #1", "reduce S 100@10.05 #1", "trade S 50@10.05 #2",
        "reduce S 50@10.05 #2", "trade S 20@10.05 #0 hidden",
    ]  # fmt: skip
    assert [row.split()[-1] for row in rows_of(path)] == [
        "10.05x100", "10.05x150", "10.05x50", "0.00x0",
    ]  # fmt: skip


def test_mbp_gives_levels_and_trades(tmp_path):
    header = "ts_event,publisher_id,action,side,price,size,bid_px_00,bid_sz_00,ask_px_00,ask_sz_00,symbol\n"  # noqa: E501
    rows = ("A,B,10,300,10,300,,0", "T,A,10,100,10,300,,0", "C,B,10,100,10,200,,0")
    path = saved(tmp_path, header + "".join(f"{SECOND}000000000,2,{row},ACME\n" for row in rows))
    assert events_of(path) == [
        "level B 300@10.00 #0",
        "trade B 100@10.00 #0",
        "level B 200@10.00 #0",
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X A 10.05 100 1", r"line 2, column 4 \(action\)"),
        ("A A 10.05 100 1.5E+16", r"column 8 \(order_id\)"),
        ("A N 10.05 100 1", "without a side"),
    ],
)
def test_a_bad_mbo_row_is_named(tmp_path, row, message):
    with pytest.raises(QuoteFileError, match=message):
        store_of(mbo(tmp_path, row))


INTEGRATED = [
    "add B 300@10.00 #11", "modify B 200@10.00 #11", "delete B 0@0.00 #11", "add B 500@10.01 #12",
    "trade B 100@10.01 #12", "reduce B 100@10.01 #12", "trade ? 30@10.02 #0 hidden",
    "reduce B 400@10.01 #12", "trade ? 9000@10.01 #0 closing",
]  # fmt: skip


def test_the_taq_integrated_csv(tmp_path):
    bodies = (
        "100 11,10,300,B,,", "101 11,10,200,0,B,", "104 11,12,10.01,500,,", "103 12,1,10.01,100,1,",
        "110 2,10.02,30,1,", "103 12,3,10.01,400,,", "111 4,10.01,9000,6",
    )  # fmt: skip
    lines = (
        f"{b[:3]},{n},10:00:00.00000000{n},ACME,{n},{b[4:]}\n" for n, b in enumerate(bodies, 1)
    )
    text = "3,1,ACME,1,51,N,C,100,10,,0,N,.01,1\n" + "".join(lines)
    path = saved(tmp_path, text, "EQY_US_NYSE_IBF_1_20260302")
    assert (events_of(path), store_of(path).markets) == (INTEGRATED, ["XNYS"])
    with pytest.raises(QuoteFileError, match="line 9: the message has too few columns"):
        store_of(saved(tmp_path, text + "100,9,10:00:01.0,ACME,9,13\n", path.name))


def test_a_capture_of_the_integrated_feed_with_both_lines(tmp_path):
    plain = (b"@", b" ", b" ", b" ")
    messages = [
        feed.MAPPING.pack(5, b"ACME", 1, 3, b"N", 4, b"C", 100, 0, 0, 0, b"N", 1, 1),
        feed.TIME_REFERENCE.pack(3, SECOND),
        feed.ADD.pack(1, 5, 1, 11, 100_000, 300, b"B", b""),
        feed.MODIFY.pack(2, 5, 2, 11, 100_000, 200, 0, b"B"),
        feed.REPLACE.pack(3, 5, 3, 11, 12, 100_100, 500, b"B"),
        feed.EXECUTION.pack(4, 5, 4, 12, 1, 100_100, 100, 1, *plain),
        feed.HIDDEN_TRADE.pack(5, 5, 5, 2, 100_200, 30, 1, *plain),
        feed.EXECUTION.pack(6, 5, 6, 12, 3, 100_100, 400, 0, *plain),
        feed.CROSS.pack(7, 5, 7, 4, 100_100, 9000, b"6"),
    ]
    packets = [feed.packet(feed.ORIGINAL, n, 0, [each]) for n, each in enumerate(messages)]
    lines = [Framer(("127.0.0.1", port)) for port in (1, 2)]
    records = [line.record(packet) for packet in packets for line in lines]
    path = saved(tmp_path, FILE_HEADER + b"".join(records), "feed.pcap")
    assert events_of(path) == INTEGRATED
    assert rows_of(path)[0] == "2026-03-02 10:00:00.000000001 ACME XNYS 10.00x300 0.00x0"
    with pytest.raises(QuoteFileError, match="no Symbol Index Mapping"):
        store_of(saved(tmp_path, FILE_HEADER + b"".join(records[2:]), "late.pcap"))


def test_verify_counts_an_execution_out_of_turn_as_a_miss(tmp_path):
    rows = [f"A B 10.00 100 {n}" for n in (1, 2, 3)]
    for n in (1, 3, 2, 9):
        rows += ["T A 10.00 100 0", f"F B 10.00 100 {n}", f"C B 10.00 100 {n}"]
    store = store_of(mbo(tmp_path, *rows))
    assert verify(store, rulebook_for("nyse-national")) == Verdict(4, 1, 1, 1, 2, 1)
    assert json.loads(report(store, as_json=True))["agreement"] == 2 / 3
    with pytest.raises(UserError, match="needs an order-by-order file"):
        report(store_of(mbo(tmp_path, rows[0])), as_json=False)


def test_the_deeper_levels_of_a_market_whose_book_is_not_wanted_are_not_read(tmp_path):
    levels = ",".join(f"{s}_{k}_0{n}" for n in (0, 1) for s in ("bid", "ask") for k in ("px", "sz"))
    header = f"ts_event,publisher_id,action,side,price,size,{levels},symbol\n"
    path = saved(tmp_path, f"{header}{SECOND}000000000,2,T,A,10,1,10,300,,0,9 .9,100,,0,ACME\n")
    assert load(path, ReadOptions(trades=True, book=True, book_of="XNYS")).store.rows == 1
    with pytest.raises(QuoteFileError, match="bid_px_01"):
        store_of(path)
