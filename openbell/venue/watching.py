"""Tells observers what a batch touched. It is read off the log, so it costs nothing unwatched."""

from dataclasses import dataclass

from exchange.events import OrderEvent, Traded
from openbell.venue.entries import At, Entry, Outcome, TradeCorrected
from openbell.venue.inputs import MoveClock, Reset
from openbell.venue.listings import Listing
from openbell.venue.trades import Trade, trade_of


@dataclass
class Changed:
    """What one batch touched. After a reset, everything has changed."""

    symbols: set[str]
    order_ids: set[int]
    trades: list[Trade]
    reset: bool


def changes_in(log: list[Entry], touched: list[Listing], time_ns: int) -> Changed | None:
    order_ids: set[int] = set()
    trades: list[Trade] = []
    reset = moved = False
    for entry in log:
        if type(entry) is Outcome:
            for event in entry.events:
                if isinstance(event, OrderEvent):
                    order_ids.add(event.order_id)
                elif type(event) is Traded:
                    trades.append(trade_of(event, entry.symbol, time_ns, entry.venue))
        elif type(entry) is At:
            time_ns = entry.time_ns
        elif type(entry) is MoveClock or type(entry) is TradeCorrected:
            moved = True
        elif type(entry) is Reset:
            reset, time_ns = True, entry.start_ns
    if not (touched or order_ids or reset or moved):
        return None
    return Changed({listing.symbol for listing in touched}, order_ids, trades, reset)
