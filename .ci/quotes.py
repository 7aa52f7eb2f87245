"""Vendors' own quote files replay, and read the same however they were saved.

.venv/bin/python .ci/quotes.py SHARED_FOLDER
"""

import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from marketdata.quotes.files import load
from marketdata.quotes.options import ReadOptions
from openbell.model.prices import format_price
from openbell.model.times import to_datetime
from tests.quotes.reading import SAVINGS, rows_of, saved
from tests.serving import Server

# For each file: its rows, and its last quote as worked out from the vendor's description.
EXPECTED = {
    "AMZN": (2_000, "2012-06-21 09:42:37.487159401 AMZN XNAS 223.75x100 224.10x200"),
    "EQY": (69, "2026-04-01 07:00:00.055088849 YCY EDGX 10.02x100 0.00x0"),
    "databento": (199, "2024-10-21 07:58:06.339737678 AAPL XNAS 233.65x1 233.74x500"),
    "highfrequency": (5_200, "2018-01-02 09:46:38.857000000 XXX BATY 157.57x100 158.25x100"),
}


def check_reading(path, scratch):
    rows = rows_of(path)
    assert (len(rows), rows[-1]) == EXPECTED[path.name.split("_")[0]], (len(rows), rows[-1])
    for sibling in path.parent.iterdir():
        shutil.copyfile(sibling, scratch / sibling.name)
    for name, save in SAVINGS.items():
        assert rows_of(saved(scratch, save(path.read_text()), path.name)) == rows, name


def check_replay(path, scratch):
    """At the end of the file, the PBBO is the best of each away market's last quote."""
    store = load(path, ReadOptions()).store
    last = {(store.symbols[row[2]], store.markets[row[3]]): row for row in store.read()}
    flags = ["--set=clock.mode=manual", "--set=background.market_maker=false"]
    with Server(scratch / "venue", None, "--quotes", path, *flags) as venue:
        end = to_datetime(store.last_ns + 10**9).replace(tzinfo=None)
        venue.call("POST", "/clock", {"to": end.isoformat()})
        for symbol in {symbol for (symbol, _), row in last.items() if row[4] or row[6]}:
            rows = [row for key, row in last.items() if key[0] == symbol and key[1] != "XNYS"]
            bid = max((row[4] for row in rows if row[4]), default=0)
            ask = min((row[6] for row in rows if row[6]), default=0)
            pbbo = venue.call("GET", f"/symbols/{symbol}/book")["pbbo"]
            wanted = [format_price(price) if price else None for price in (bid, ask)]
            assert [pbbo["bid"], pbbo["ask"]] == wanted, (symbol, pbbo, wanted)


def main(shared):
    paths = sorted((shared / "data" / "quotes").iterdir())
    assert paths, "no quote files"
    for path in paths:
        with tempfile.TemporaryDirectory() as scratch:
            check_reading(path, Path(scratch))
            check_replay(path, Path(scratch))
        print(f"ok {path.name}: replays, and reads the same saved in {len(SAVINGS)} ways")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
