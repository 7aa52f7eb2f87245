"""Reads NYSE's Integrated Feed, as a packet capture or as the TAQ product's CSV."""

import re
from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any, Final

from marketdata.quotes import cells
from marketdata.quotes import events as e
from marketdata.quotes.book_rows import BookRows, Mapped
from marketdata.quotes.cells import Memo
from marketdata.quotes.options import QuoteFileError
from marketdata.quotes.reading import LEFT_OUT, Reading
from marketdata.quotes.table import is_filler
from marketdata.quotes.times import EPOCH, NEW_YORK, PACKED, Times
from openbell.capture import FeedError, datagrams
from openbell.model import feed
from openbell.model.durations import HOUR, SECOND
from openbell.model.layout import Layout
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, SELL

Message = dict[str, Any]  # by the field names of openbell.model.feed, with prices as ours

_MARKETS: Final = {1: "XNYS", 3: "ARCX", 9: "XASE", 10: "XCIS", 11: "XCHI"}
_NAMED: Final = {
    "NYSE": 1, "ARCA": 3, "AMEX": 9, "MKT": 9, "NATIONAL": 10, "CHICAGO": 11, "TEXAS": 11,
}  # fmt: skip
_CROSSES: Final = {"O": e.OPENING, "6": e.CLOSING}
_SIDES: Final = {"B": BUY, "S": SELL}
# A line of the CSV has the type, sequence number, time, symbol and its sequence number, then these.
_FIELDS: Final = {
    feed.ADD: "order_id price volume side",
    feed.MODIFY: "order_id price volume lost_position",
    feed.DELETE: "order_id",
    feed.EXECUTION: "order_id trade_id price volume printable",
    feed.REPLACE: "order_id new_order_id price volume",
    feed.ADD_REFRESH: "order_id price volume side",
    feed.HIDDEN_TRADE: "trade_id price volume printable",
    feed.CROSS: "cross_id price volume cross_type",
}
_LINE: Final = re.compile(r"(3,\d+,[A-Z]|(34|10[0-6]|11[0-4]),\d+,\d\d:\d\d:\d\d\.\d+,)")


def _apply(book: BookRows, layout: Layout, message: Message) -> None:
    order_id, price, shares = (message.get(key, 0) for key in ("order_id", "price", "volume"))
    order = book.real.orders.get(order_id)
    side = _SIDES.get(message.get("side", ""), 0) or (0 if order is None else order.side)
    if layout is feed.ADD or layout is feed.ADD_REFRESH:
        if not (side and price > 0):
            raise ValueError("adds an order without a side or a price")
        book.change(e.ADD, side, price, shares, order_id)
    elif layout is feed.MODIFY and side:
        book.change(e.ADD if message["lost_position"] else e.MODIFY, side, price, shares, order_id)
    elif layout is feed.DELETE or layout is feed.REPLACE:
        book.change(e.DELETE, side, 0, 0, order_id)
        if layout is feed.REPLACE and side:
            book.change(e.ADD, side, price, shares, message["new_order_id"])
    elif layout is feed.EXECUTION:
        if message["printable"]:  # An auction's executions are not: its cross has their shares.
            book.trade(side, e.REGULAR, price, shares, order_id)
        book.change(e.REDUCE, side, price, shares, order_id)
    elif layout is feed.HIDDEN_TRADE and message["printable"]:
        book.trade(0, e.REGULAR | e.HIDDEN, price, shares)
    elif layout is feed.CROSS:
        book.trade(0, e.LAST_SALE | _CROSSES.get(message["cross_type"], e.REOPENING), price, shares)
    book.quote()


def is_integrated_csv(reading: Reading) -> bool:
    lines = reading.table.head[:20]
    return bool(lines) and all(map(_LINE.match, lines))


def csv_rows(reading: Reading) -> Iterator[bytes]:
    table, rows = reading.table, reading.books
    times = Times(PACKED, NEW_YORK, table.path.name, reading.options)
    reading.recognise("TAQ Integrated", times)
    named = re.search(r"EQY_US_([A-Z]+)_IBF", table.path.name.upper())
    market_id = _NAMED.get(named[1], 0) if named else 0
    fields = {str(layout.type): (layout, names.split()) for layout, names in _FIELDS.items()}
    symbols, prices = Memo(reading.symbol_number), Memo(lambda text: cells.read_price(text, "."))
    refreshing: set[int] = set()
    for row in table.rows(0, ","):
        try:
            if row and row[0] == str(feed.MAPPING.type):
                market_id = int(row[3])
            if not row or row[0] not in fields:
                if not (is_filler(row) or row[0].isdigit()):
                    raise ValueError("does not begin with a message type")
                continue
            layout, names = fields[row[0]]
            if layout is feed.ADD_REFRESH and not row[3]:
                del row[3]  # Some years' files leave a column empty here.
            if (symbol := symbols[row[3]]) == LEFT_OUT:
                continue
            if market_id not in _MARKETS:
                raise ValueError("is of an unknown market: name the file as NYSE does")
            message: Message = {}
            for name, cell in zip(names, row[5 : 5 + len(names)], strict=True):
                is_text = name in ("side", "cross_type")
                message[name] = cell if is_text else _number(name, cell, prices)
            book = rows.book(symbol, reading.market_number(_MARKETS[market_id]))
            book.at(max(book.time_ns, times.read(row[2])))  # The lines are in the feed's order.
            if layout is not feed.ADD_REFRESH:
                refreshing.discard(symbol)
            elif symbol not in refreshing:
                refreshing.add(symbol)
                book.change(e.CLEAR, 0, 0, 0)
            _apply(book, layout, message)
        except QuoteFileError:
            raise
        except (ValueError, IndexError) as error:
            short = isinstance(error, IndexError) or "zip()" in str(error)
            raise table.problem(
                f"the message {'has too few columns' if short else error}"
            ) from None
        yield from rows.take()


def _number(name: str, cell: str, prices: Memo[int]) -> int:
    if name == "price":
        return max(0, prices[cell])
    most = cells.MOST_SHARES if name == "volume" else (1 << 64) - 1
    if cell and not (cell.isascii() and cell.isdigit() and int(cell) <= most):
        raise ValueError(f"has no whole number for its {name.replace('_', ' ')}")
    return int(cell or 0)


def capture_rows(reading: Reading, data: BufferedIOBase) -> Iterator[bytes]:
    """Lines A and B, and retransmissions, repeat messages: each symbol's sequence drops those."""
    path, rows = reading.table.path, reading.books
    reading.recognise("Integrated Feed capture", Times(EPOCH, "UTC", path.name, reading.options))
    mapped, seconds = rows.mapped, rows.seconds
    try:
        for layout, message, sent_s in _messages(data):
            index = message.get("symbol_index")
            if layout is feed.TIME_REFERENCE:
                seconds[message["partition"]] = message["seconds"]
            elif layout is feed.MAPPING:
                if message["symbol_index"] not in mapped:
                    mapped[message["symbol_index"]] = _map(reading, message)
            elif index is not None and index not in mapped:
                text = "messages whose symbol has no mapping before them are left out"
                reading.warnings["unmapped"] = text
            elif index is not None and (symbol := mapped[index]):
                second = message.get("seconds") or seconds.get(symbol.system, sent_s)
                _follow(reading, symbol, layout, message, second * SECOND)
                yield from rows.take()
    except (FeedError, ValueError) as error:
        raise QuoteFileError(f"{path}: {error}") from None
    if not mapped:
        raise QuoteFileError(
            f"{path}: has no Symbol Index Mapping of the Integrated Feed, so its symbols and price "
            "scales are unknown: capture from the start of the day, or with a refresh"
        )


def _map(reading: Reading, message: Message) -> Mapped | None:
    symbol = reading.symbol_number(message["symbol"])
    if message["market"] not in _MARKETS:
        raise ValueError(f"the market ID {message['market']} is none of NYSE's equity markets")
    if symbol == LEFT_OUT:
        return None
    book = reading.books.book(symbol, reading.market_number(_MARKETS[message["market"]]))
    return Mapped(book, message["system"], 10 ** message["price_scale"])


def _follow(
    reading: Reading, symbol: Mapped, layout: Layout, message: Message, second_ns: int
) -> None:
    book, seq = symbol.book, message.get("symbol_seq", 0)
    if 0 < seq <= symbol.seq and second_ns > book.time_ns + HOUR:  # another day
        symbol.seq = 0
        book.change(e.CLEAR, 0, 0, 0)
    if layout is feed.CLEAR:
        if (
            message["next_symbol_seq"] <= symbol.seq
            and second_ns + message["nanoseconds"] <= book.time_ns
        ):
            return
        symbol.seq = 0
    elif layout is feed.ADD_REFRESH:
        if symbol.seq:
            return
    elif seq <= symbol.seq:
        return
    else:
        if symbol.seq and seq > symbol.seq + 1:
            reading.warnings["gap"] = "messages are missing, so the book may hold stale orders"
        symbol.seq = seq
    book.at(max(book.time_ns, second_ns + message["nanoseconds"]))
    if layout is feed.CLEAR:
        book.change(e.CLEAR, 0, 0, 0)
    if "price" in message:
        message["price"] = max(0, message["price"]) * DOLLAR // symbol.scale
    _apply(book, layout, message)


def _messages(file: BufferedIOBase) -> Iterator[tuple[Layout, Message, int]]:
    """Each with the second in which its packet was sent. Other UDP traffic is passed over."""
    for _, datagram in datagrams(file):
        data, at = datagram.payload, feed.PACKET_HEADER_SIZE
        if len(data) < at or feed.PACKET_HEADER.unpack_from(data)[0] != len(data):
            continue
        sent_s = feed.PACKET_HEADER.unpack_from(data)[4]
        while at + feed.MESSAGE_HEADER.size <= len(data):
            size, number = feed.MESSAGE_HEADER.unpack_from(data, at)
            layout = feed.LAYOUTS.get(number)
            least = layout.shortest if layout else None
            if at + size > len(data) or size < (least.size if least else feed.MESSAGE_HEADER.size):
                raise ValueError(f"frame {datagram.frame} has a message of the wrong size")
            if layout and least and layout is not feed.QUOTE:
                values = least.body.unpack_from(data, at + feed.MESSAGE_HEADER.size)
                message = dict(zip(least.fields, values, strict=True))
                for name in least.texts:
                    message[name] = message[name].rstrip(b"\0").decode("latin-1")
                yield layout, message, sent_s
            at += size
