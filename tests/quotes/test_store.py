import random

import pytest

from marketdata.quotes import store as stores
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
