"""How fast quote and trade files are read, and in how much memory, at two sizes.

Each file is read in a process of its own. The rate covers checking and sorting it, and handing
every quote to the caller as the venue takes it, in processor time. The engines are not included.
"""

import gzip
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from exchange.commands import Security
from marketdata.away.replay.quotes import Replay
from marketdata.quotes.files import load
from marketdata.quotes.options import ReadOptions
from marketdata.schedule import NEVER

SYMBOLS = [f"S{first}{second}" for first in "ABCDE" for second in "ABCDEFGHIJ"]
SESSION_NS = 23_400 * 10**9
TAQ_HEADER = "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition"
TRADE_HEADER = (
    "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator"
)


def quotes(rows, by_symbol):
    rng = random.Random(1)
    cents = {symbol: rng.randrange(2_000, 30_000) for symbol in SYMBOLS}
    each = rows // len(SYMBOLS)
    for row in range(rows):
        symbol = SYMBOLS[row // each] if by_symbol else rng.choice(SYMBOLS)
        into = row % each * SESSION_NS // each if by_symbol else row * SESSION_NS // rows
        seconds, ns = divmod(into + rng.randrange(1_000), 10**9)
        clock = time.gmtime(34_200 + seconds)[3:6]
        cents[symbol] += rng.choice((-1, 0, 0, 1))
        bid, ask = cents[symbol] / 100, (cents[symbol] + rng.randint(1, 4)) / 100
        sizes = rng.randint(1, 20) * 100, rng.randint(1, 20) * 100
        yield (*clock, ns), symbol, rng.choice("PTZKY"), bid, sizes[0], ask, sizes[1]


def write_plain(folder, rows):
    path = folder / "plain.csv"
    with path.open("w") as file:
        file.write("time,symbol,venue,bid,bid_size,ask,ask_size\n")
        for clock, *rest in quotes(rows, by_symbol=False):
            stamp = "2026-03-02T{:02}:{:02}:{:02}.{:09}".format(*clock)
            file.write(",".join(map(str, (stamp, *rest))) + "\n")
    return path


def write_taq(folder, rows):
    path = folder / "SPLITS_US_ALL_BBO_S_20260302.gz"
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.write(TAQ_HEADER + "".join(f"|Other_{n}" for n in range(15)) + "\n")
        for clock, symbol, venue, *quote in quotes(rows, by_symbol=True):
            stamp = "{:02}{:02}{:02}{:09}".format(*clock)
            cells = (stamp, venue, symbol, *quote, f"R|4115894|4||||N||0||||{stamp}||| ")
            file.write("|".join(map(str, cells)) + "\n")
    return path


def write_taq_trades(folder, rows):
    path = folder / "EQY_US_ALL_TRADE_20260302.gz"
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.write(TRADE_HEADER + "".join(f"|Other_{n}" for n in range(8)) + "\n")
        for clock, symbol, venue, price, size, *_ in quotes(rows, by_symbol=True):
            stamp = "{:02}{:02}{:02}{:09}".format(*clock)
            rest = f"00|N|113201|52983525033037|C||{stamp}||1"
            file.write(f"{stamp}|{venue}|{symbol}| F  |{size}|{price}|{rest}\n")
    return path


def play(store):
    start_ns = store.first_ns - 1
    replay = Replay(store, "", start_ns)
    for symbol in store.symbols:
        replay.add_symbol(Security(symbol, 1), start_ns)
    played = 0
    while (due_ns := replay.next_ns()) != NEVER:
        played += len(replay.step(due_ns))
    return played


def measure(path):
    began = time.process_time()
    store = load(path, ReadOptions()).store
    rows = play(store) if store.rows else sum(1 for _ in store.events.read())
    took = time.process_time() - began
    assert rows == store.rows + store.events.rows
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows / took, peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def measure_apart(write, rows):
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
    ):
        return process.submit(measure, write(Path(folder), rows)).result()


def main(quick):
    rows = 5_000 if quick else 200_000
    for title, write in (
        ("plain, by time", write_plain),
        ("Daily TAQ, by symbol, gzip", write_taq),
        ("Daily TAQ trades, by symbol, gzip", write_taq_trades),
    ):
        peaks = []
        for count in (rows, 10 * rows):
            rate, peak = measure_apart(write, count)
            show(f"{title}, {count:,} rows", rate, "rows/s", digits=0, least=100_000)
            peaks.append(peak)
        show(
            "  peak memory, {:.0f} and {:.0f} MB".format(*peaks),
            peaks[1] / peaks[0],
            "times",
            most=1.1,
        )


if __name__ == "__main__":
    main(is_quick())
