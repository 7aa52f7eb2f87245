import gzip
import re
from pathlib import Path

from marketdata.quotes.files import load
from marketdata.quotes.options import ReadOptions
from openbell.model.prices import format_price
from openbell.model.times import to_datetime

FILES = Path(__file__).with_name("files")
HEADER = "time,symbol,venue,bid,bid_size,ask,ask_size\n"


def rows_of(path, **options):
    """Each quote as one line, in New York time."""
    store = load(path, ReadOptions(**options)).store
    return [
        f"{to_datetime(ns):%F %T}.{ns % 10**9:09d} {store.symbols[symbol]}"
        f" {store.markets[market]} {format_price(bid)}x{bid_size} {format_price(ask)}x{ask_size}"
        for ns, _, symbol, market, bid, bid_size, ask, ask_size in store.read()
    ]


def trades_of(path, **options):
    store = load(path, ReadOptions(**options)).store
    return [
        (f"{to_datetime(ns):%T.%f}"[:-3], store.markets[market], format_price(price), size, flags)
        for ns, _, _, market, _, _, flags, price, size, _ in store.events.read()
    ]


def saved(folder, content, name="quotes.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def separated(by):
    return lambda text: re.sub(r'("[^"]*")|[,|]', lambda found: found[1] or by, text)


def indexed(text):
    separator, lines = "|" if "|" in text else ",", text.splitlines()
    labels = range(len(lines)) if text[0].isdigit() else ["", *range(len(lines))]
    return "".join(f"{n}{separator}{line}\n" for n, line in zip(labels, lines, strict=False))


SAVINGS = {
    "as it is": lambda text: text,
    "semicolons": separated(";"),
    "tabs": separated("\t"),
    "spaces after separators": separated(", "),
    "lower case": str.lower,
    "upper case": str.upper,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a BOM": lambda text: text.encode("utf-16-le"),
    "Latin-1 title": lambda text: ("Cotisé, 19 mars\n\n" + text).encode("latin-1"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "index column": indexed,
    "gzip": lambda text: gzip.compress(text.encode()),
}
