import random

import pytest

from marketdata.quotes import store as stores
from marketdata.quotes.events import EVENT, REGULAR, TRADE
from marketdata.quotes.store import ROW, QuoteStore


@pytest.mark.parametrize("order", ["by time", "by symbol", "shuffled"])
def test_rows_come_out_by_time_and_then_as_they_went_in(order, monkeypatch):
    monkeypatch.setattr(stores, "RUN_ROWS", 16)
    monkeypatch.setattr(stores, "MERGE_WIDTH", 3)
    rng = random.Random(1)
    pairs = [(rng.randrange(1, 300), rng.randrange(20)) for _ in range(2_000)]
    if order != "shuffled":
        pairs.sort(key=lambda pair: pair if order == "by time" else pair[::-1])
    rows = [(ns, place, symbol, 0, 1, 2, 3, 4) for place, (ns, symbol) in enumerate(pairs)]
    store = QuoteStore("", (ROW.pack(*row) for row in rows), [], [])
    assert list(store.read()) == sorted(rows)
    assert store.in_order == (order == "by time")
    assert list(store.read(store.rows_through(150))) == sorted(row for row in rows if row[0] > 150)


def test_events_are_kept_apart_and_leave_the_quotes_checksum_alone():
    quotes = [ROW.pack(9 - n, n, 0, 0, 10, 100, 11, 100) for n in range(5)]
    trades = [(7 - n, n, 0, 0, TRADE, -1, REGULAR, 11, 100, 0) for n in range(3)]
    mixed = QuoteStore("", [*quotes[:2], *(EVENT.pack(*t) for t in trades), *quotes[2:]], [], [])
    plain = QuoteStore("", quotes, [], [])
    assert (list(mixed.read()), mixed.checksum) == (list(plain.read()), plain.checksum)
    assert list(mixed.events.read()) == sorted(trades)
