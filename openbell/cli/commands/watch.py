"""Show a symbol's live book, from the feed."""

import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Annotated

import typer

from openbell.cli.options import host_and_port
from openbell.client.feed import Book, FeedClient, FeedError, Level, Trade
from openbell.errors import UserError
from openbell.model.times import to_datetime
from openbell.text import printable

REDRAW_S = 0.1
TRADES_SHOWN = 5
STATES = {"P": "pre-open", "E": "early session", "O": "open", "L": "late session", "X": "closed"}
CROSSES = {"E": "early open", "O": "open", "5": "reopening", "6": "close"}
IMBALANCES = {"B": "to buy", "S": "to sell"}

app = typer.Typer(add_completion=False)


@app.command()
def watch(
    symbol: Annotated[str, typer.Argument(help="Such as IBM.")],
    feed: Annotated[
        str, typer.Option(envvar="OPENBELL_FEED", metavar="HOST:PORT", help="The TCP stream.")
    ] = "127.0.0.1:9879",
    levels: Annotated[int, typer.Option(min=1, help="Prices to show on each side.")] = 10,
    once: Annotated[
        bool, typer.Option("--once", help="Print the book as it is, and exit.")
    ] = False,
) -> None:
    """Show the displayed book and the latest trades, until Ctrl-C."""
    try:
        client = FeedClient(host_and_port(feed))
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(f"no feed at {feed} ({cause}). Is `openbell serve` running?") from None
    with client:
        try:
            client.wait_for(timeout_s=5)
            symbol = _find(client, symbol)
            if once:
                print(render(client.books[symbol], levels))
            else:
                with suppress(KeyboardInterrupt):
                    _show(_frames(client, symbol, levels))
        except (TimeoutError, FeedError):
            raise UserError(f"{feed} sends no book. Is it the feed's port?") from None


def _find(client: FeedClient, symbol: str) -> str:
    for spelling in (symbol, symbol.upper()):
        if spelling in client.books:
            return spelling
    known = ", ".join(islice(client.books, 20)) + (", ..." if len(client.books) > 20 else "")
    raise UserError(f"the feed has no symbol {symbol!r}; it has {printable(known)}")


def _frames(client: FeedClient, symbol: str, levels: int) -> Iterator[str]:
    shown = ""
    while True:
        book = client.books.get(symbol)
        if book and client.synced and (frame := render(book, levels)) != shown:
            yield (shown := frame)
        due = time.monotonic() + REDRAW_S
        while (left := due - time.monotonic()) > 0:
            client.poll(left)


def _show(frames: Iterator[str]) -> None:
    if not sys.stdout.isatty():
        for frame in frames:
            print(frame, end="\n\n", flush=True)
        return
    from rich.live import Live
    from rich.text import Text

    with Live(auto_refresh=False) as live:
        for frame in frames:
            live.update(Text(frame), refresh=True)


def render(book: Book, levels: int) -> str:
    state = f"halted ({book.halt})" if book.halt else STATES.get(book.market_state, "")
    state += ", short sale test on" if book.short_sale_restricted else ""
    lines = [
        printable(f"{book.symbol}  {state}  previous close {book.previous_close}"),
        "",
        f"{'Orders':>6} {'Shares':>10} {'Bid':>11}   {'Ask':<11} {'Shares':>10} {'Orders':>6}",
    ]
    rows = zip_longest(book.bids()[:levels], book.asks()[:levels])
    lines += [_row(bid, ask) for bid, ask in rows] or ["No orders are displayed.".center(61)]
    if (imbalance := book.imbalance) is not None:
        excess = f"{imbalance.total_imbalance:,} {IMBALANCES.get(imbalance.side, 'left over')}"
        price = book.dollars(imbalance.reference_price)
        lines += ["", f"Auction: {imbalance.paired:,} paired at {price}, {excess}"]
    if book.trades:
        lines += ["", "Trades", *map(_trade, islice(reversed(book.trades), TRADES_SHOWN))]
    return "\n".join(line.rstrip() for line in lines)


def _row(bid: Level | None, ask: Level | None) -> str:
    left = f"{bid.orders:>6} {bid.shares:>10,} {bid.price:>11}" if bid else ""
    right = f"{ask.price:<11} {ask.shares:>10,} {ask.orders:>6}" if ask else ""
    return f"{left:29}   {right}"


def _trade(trade: Trade) -> str:
    when = to_datetime(trade.time_ns)
    auction = CROSSES.get(trade.cross_type, "")
    return f"{when:%H:%M:%S} {trade.shares:>8,} {trade.price:>11}   {auction}"
