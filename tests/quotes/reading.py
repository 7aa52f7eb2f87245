from pathlib import Path

from exchange.prices import format_price
from marketdata.quotes.files import load
from marketdata.quotes.options import ReadOptions
from marketdata.quotes.times import new_york_time

FILES = Path(__file__).with_name("files")
HEADER = "time,symbol,venue,bid,bid_size,ask,ask_size\n"


def rows_of(path, **options):
    """Each quote as one line, in New York time."""
    tape = load(path, ReadOptions(**options)).tape
    return [
        f"{new_york_time(ns):%F %T}.{ns % 10**9:09d} {tape.symbols[symbol]} {tape.markets[market]}"
        f" {format_price(bid)}x{bid_size} {format_price(ask)}x{ask_size}"
        for ns, _, symbol, market, bid, bid_size, ask, ask_size in tape.read()
    ]


def saved(folder, content, name="quotes.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
