"""Check quote or trade files, and print what was understood of them."""

import json
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Any

import typer

from marketdata.quotes import events
from marketdata.quotes.files import QuoteFile, span
from marketdata.quotes.survey import survey
from openbell.cli import reading
from openbell.model.durations import SECOND
from openbell.model.prices import format_price, price_or_none
from openbell.model.times import to_datetime

app = typer.Typer(add_completion=False)

MOST_NAMED = 20
COLUMNS = ("time", "symbol", "venue", "bid", "bid_size", "ask", "ask_size")
TRADE_COLUMNS = ("time", "symbol", "venue", "price", "size", "counts_as")
COUNTS_AS = {
    events.OPENING: "open",
    events.REOPENING: "reopening",
    events.CLOSING: "close",
    events.LAST_SALE: "last sale",
    events.FILLS: "fill",
}


@app.command()
def quotes(
    files: reading.Files,
    rows: Annotated[int, typer.Option(min=0, max=1_000_000, help="How many rows to show.")] = 10,
    trades: Annotated[
        bool, typer.Option("--trades", help="A quote file's own trades too.")
    ] = False,
    symbol: reading.Symbols = None,
    since: reading.Since = None,
    until: reading.Until = None,
    date: reading.Date = None,
    ticker: reading.Ticker = None,
    sizes: reading.Sizes = None,
    time_zone: reading.TimeZone = None,
    date_order: reading.DateOrder = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Compare our allocation with the real executions.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Read every row of some files. Print their format, symbols, venues, span and first rows."""
    keys = {"since": since, "until": until, "date": date, "ticker": ticker, "sizes": sizes}
    keys |= {"time_zone": time_zone, "date_order": date_order}
    found = reading.read_files(files, symbol, trades or verify, verify, **keys)
    if verify:
        from openbell.cli.verifying import report  # It imports the engine.

        print(report(found.store, as_json))
        return
    facts = _facts(found, rows)
    print(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _facts(found: QuoteFile, rows: int) -> dict[str, Any]:
    store, seen = found.store, survey(found.store)

    def clock(time_ns: int) -> str:
        pattern = "%Y-%m-%d %H:%M:%S" if found.dated else "%H:%M:%S"
        return f"{to_datetime(time_ns):{pattern}}.{time_ns % SECOND:09d}"

    first = [
        (clock(ns), store.symbols[symbol], store.markets[market],
         price_or_none(bid), bid_size, price_or_none(ask), ask_size)
        for ns, _, symbol, market, bid, bid_size, ask, ask_size in islice(store.read(), rows)
    ]  # fmt: skip
    symbols, markets = Counter(seen.symbols), Counter(seen.markets)
    prints, trades, volume = [], 0, 0
    for ns, _, symbol, market, kind, _, flags, price, shares, _ in store.events.read():
        if kind == events.TRADE:
            name, mic = store.symbols[symbol], store.markets[market]
            symbols[name] += 1
            markets[mic] += 1
            trades, volume = trades + 1, volume + shares
            if trades <= rows:
                words = ", ".join(word for flag, word in COUNTS_AS.items() if flags & flag)
                prints.append(
                    (clock(ns), name, mic, format_price(price), shares, words or "volume")
                )
    first_ns, last_ns = span(store)
    return {
        "format": found.format,
        "quotes": store.rows,
        "trades": trades,
        "volume": volume,
        "in_time_order": store.in_order and store.events.in_order,
        "symbols": dict(sorted(symbols.items())),
        "venues": dict(sorted(markets.items())),
        "first": clock(first_ns),
        "last": clock(last_ns),
        "dated": found.dated,
        "time_zone": found.time_zone or None,
        "sizes": found.sizes,
        "warnings": found.warnings,
        "rows": [dict(zip(COLUMNS, row, strict=True)) for row in first],
        "trade_rows": [dict(zip(TRADE_COLUMNS, row, strict=True)) for row in prints],
    }


def _lines(facts: dict[str, Any]) -> Iterable[str]:
    order = "" if facts["in_time_order"] else ", put in time order"
    undated = "" if facts["dated"] else " (the file has no date)"
    zone = facts["time_zone"] or "the zone that each states"
    yield f"Format   {facts['format']}"
    if facts["quotes"]:
        yield f"Quotes   {facts['quotes']:,}{order}"
    if facts["trades"]:
        yield f"Trades   {facts['trades']:,}, of {facts['volume']:,} shares{order}"
    yield f"Symbols  {_counted(facts['symbols'])}"
    yield f"Venues   {_counted(facts['venues'])}"
    yield f"Span     {facts['first']} to {facts['last']}, New York time{undated}"
    yield f"Read as  times in {zone}; sizes in {facts['sizes']}"
    yield from (f"Warning  {warning}" for warning in facts["warnings"])
    yield from _table(facts["rows"], "<<<>>>>")
    yield from _table(facts["trade_rows"], "<<<>><")


def _table(rows: list[dict[str, Any]], alignment: str) -> Iterable[str]:
    if rows:
        cells = [["-" if v is None else str(v) for v in row.values()] for row in rows]
        table = [list(rows[0]), *cells]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        yield ""
        for line in table:
            aligned = zip(line, alignment, widths, strict=True)
            yield "  ".join(f"{cell:{align}{width}}" for cell, align, width in aligned).rstrip()


def _counted(counts: dict[str, int]) -> str:
    named = [f"{name} ({count:,})" for name, count in islice(counts.items(), MOST_NAMED)]
    more = len(counts) - len(named)
    return ", ".join(named) + (f" and {more:,} more" if more else "")
