"""With no user, the book that a real day rests in the venue equals the vendor's own.

Usage: real_books.py SHARED. The answers are read here with the csv module, not with our readers.
"""

import csv
import gzip
import sys
import tempfile
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from openbell.assembly import open_venue
from openbell.config import Config
from openbell.model.terms import BUY, SELL
from openbell.venue.inputs import MoveClock

LEVELS = 10
SECOND = 10**9


def rows(path, reader=csv.reader):
    with gzip.open(path, "rt") as text:
        yield from reader(text)


def utc_ns(text):
    whole, _, part = text.rstrip("Z").partition(".")
    return int(datetime.fromisoformat(whole + "+00:00").timestamp()) * SECOND + int(part)


def arl_books(days):
    """The MBP-10 file has the exchange's times, so each sequence number's comes from the MBO."""
    orders = rows(days / "xnas_ARL_20250717.mbo.csv.gz", csv.DictReader)
    times = {row["sequence"]: utc_ns(row["ts_recv"]) for row in orders}
    for row in rows(days / "xnas_ARL_20250717.mbp-10.csv.gz", csv.DictReader):
        sides = [
            [
                (int(Decimal(row[f"{side}_px_{n:02}"]) * 10**6), int(row[f"{side}_sz_{n:02}"]))
                for n in range(LEVELS)
                if row[f"{side}_px_{n:02}"]
            ]
            for side in ("bid", "ask")
        ]
        yield times[row["sequence"]], sides


def goog_books(messages):
    midnight_ns = utc_ns("2012-06-21T04:00:00.0Z")
    books = rows(str(messages).replace("message", "orderbook"))
    for message, book in zip(rows(messages), books, strict=True):
        cells = list(map(int, book))
        sides = [
            [(p * 100, n) for p, n in zip(cells[at::4], cells[at + 1 :: 4], strict=True) if n]
            for at in (2, 0)
        ]
        yield midnight_ns + int(Decimal(message[0]) * SECOND), sides


def compare(path, symbol, close, start, books, volume):
    config = {
        "clock": {"mode": "manual", "start": start, "always_open": True},
        "symbols": [{"symbol": symbol, "previous_close": close}],
        "away": {"mode": "replay", "file": str(path), "trades": True, "own_book": True},
    }
    with tempfile.TemporaryDirectory() as folder:
        venue = open_venue(Config.model_validate(config), Path(folder), None)
        count = 0
        for time_ns, same_time in groupby(books, lambda each: each[0]):
            *_, (_, wanted) = same_time
            venue.execute(MoveClock(time_ns))
            found = [venue.engine(symbol).depth(side)[:LEVELS] for side in (BUY, SELL)]
            assert found == wanted, f"{path.name}, at {time_ns}:\n{found}, not\n{wanted}"
            count += 1
        printed = venue.processor.sequencer.tape.of(symbol).day.volume
        venue.close()
    assert count > 1000 and printed == volume, f"{path.name}: {printed} shares, not {volume}"
    print(f"{path.name}: the books are equal at {count:,} instants, and {volume:,} shares printed")


def main(days):
    orders = days / "xnas_ARL_20250717.mbo.csv.gz"
    volume = sum(int(row["size"]) for row in rows(orders, csv.DictReader) if row["action"] == "T")
    compare(orders, "ARL", "13.40", "2025-07-17T03:00:00", arl_books(days), volume)
    messages = days / "GOOG_2012-06-21_34200000_52200000_message_10.csv.gz"
    volume = sum(int(row[3]) for row in rows(messages) if row[1] in "45")
    compare(messages, "GOOG", "579.00", "2012-06-21T09:29:00", goog_books(messages), volume)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "data" / "days")
