"""Writing the feed's messages. Live channels and refreshes share them."""

from typing import Final

from exchange import events
from exchange.commands import HALT_LULD_PAUSE
from exchange.events import Displayed, Imbalance, Indicated, StatusChanged
from marketdata.feed.book import Book, DisplayedOrder
from marketdata.feed.channel import PARTITION
from openbell.model import feed
from openbell.model.durations import SECOND
from openbell.model.feed import MAX_U32
from openbell.model.prices import SUB_PENNY, tick
from openbell.model.terms import BUY, SELL
from openbell.model.times import to_datetime
from openbell.model.writers import MessageWriter

NO_FIRM: Final = b"     "  # orders are anonymous
SIDES: Final = {BUY: b"B", SELL: b"S", 0: b" "}
MARKET_STATES: Final = {
    events.PRE_OPEN: b"P",
    events.EARLY_SESSION: b"E",
    events.CORE_SESSION: b"O",
    events.LATE_SESSION: b"L",
    events.CLOSED: b"X",
}
AUCTION_TYPES: Final = {events.OPEN: b"M", events.REOPEN: b"H", events.CLOSE: b"C"}
# The SSR Triggering Exchange IDs of Common Client 4.5, by MIC.
EXCHANGE_IDS: Final = {
    "XASE": b"A", "XBOS": b"B", "XCIS": b"C", "FINR": b"D", "24EQ": b"G", "EPRL": b"H",
    "XISX": b"I", "EDGA": b"J", "EDGX": b"K", "LTSE": b"L", "XCHI": b"M", "XNYS": b"N",
    "ARCX": b"P", "XNAS": b"Q", "MEMX": b"U", "IEXG": b"V", "CBSX": b"W", "XPSX": b"X",
    "BATY": b"Y", "BATS": b"Z",
}  # fmt: skip
SESSION_CODES: Final = (
    events.NEW_DAY, events.TAKING_ORDERS, events.EARLY_BEGAN, events.CORE_BEGAN, events.LATE_BEGAN,
    events.MARKET_CLOSED,
)  # fmt: skip


class OrderFields:
    """The fields of the commonest messages, under their layouts' names."""

    def __init__(self) -> None:
        self.nanoseconds = self.symbol_index = self.symbol_seq = 0
        self.order_id = self.trade_id = self.price = self.volume = self.printable = 0
        self.side = self.condition1 = self.condition2 = self.condition3 = self.condition4 = b" "
        self.firm = NO_FIRM


ADD: Final = MessageWriter(OrderFields, feed.ADD)
DELETE: Final = MessageWriter(OrderFields, feed.DELETE)
EXECUTION: Final = MessageWriter(OrderFields, feed.EXECUTION)
HIDDEN_TRADE: Final = MessageWriter(OrderFields, feed.HIDDEN_TRADE)


def mapping(book: Book, market: int) -> bytes:
    security, state = book.security, book.state
    # A UTP security's listing market is not configured, so report Arca for a fund, else Nasdaq.
    listing = b"N" if security.listed else b"P" if security.etp else b"Q"
    lot = min(security.round_lot, 0xFFFF)
    mpv = tick(state.previous_close, security.mpv())
    return feed.MAPPING.pack(
        state.index, book.name.encode(), market, PARTITION, listing, state.scale,
        b"E" if security.etp else b"C", lot, book.px(state.previous_close),
        min(state.previous_volume, MAX_U32), 0, b"N", mpv // SUB_PENNY, 1,
    )  # fmt: skip


def clear(book: Book, next_seq: int, now_ns: int) -> bytes:
    return feed.CLEAR.pack(now_ns // SECOND, now_ns % SECOND, book.state.index, next_seq)


def status(book: Book, seq: int, event: StatusChanged | None = None) -> bytes:
    """The symbol's status. On the listing market, `event` adds the short sale test's trigger."""
    state = book.state
    second, ns = state.status_ns // SECOND, state.status_ns % SECOND
    price, exchange, shares, time = 0, b" ", 0, 0
    if event is not None and event.trigger_price:
        price, shares = book.px(event.trigger_price), event.trigger_quantity
        exchange = EXCHANGE_IDS.get(event.trigger_market or "XNYS", b" ")
        time = int(to_datetime(state.status_ns).strftime("%H%M%S")) * 1000 + ns // 1_000_000
    halt = state.halt or (state.change if state.change == events.SUSPENDED else "~")
    return feed.STATUS.pack(
        second, ns, state.index, seq, state.change.encode(), halt.encode(), price, 0,
        exchange, min(shares, MAX_U32), time, b"E" if state.short_sale_test else b"~",
        b"P" if state.pre_opening else MARKET_STATES[state.phase], b"",
    )  # fmt: skip


def indication(book: Book, seq: int, event: Indicated) -> bytes:
    """A Security Status whose two prices are the range. It changes no status."""
    state = book.state
    second, ns = divmod(event.time_ns, SECOND)
    return feed.STATUS.pack(
        second, ns, state.index, seq, b"G" if event.auction == events.OPEN else b"I",
        (state.halt or "~").encode(), book.px(event.low), book.px(event.high), b" ", 0, 0,
        b"E" if state.short_sale_test else b"~", MARKET_STATES[state.phase], b"",
    )  # fmt: skip


def imbalance(book: Book, seq: int, event: Imbalance) -> bytes:
    """NYSE leaves the market imbalance, the indicative price, collars and extensions at 0."""
    second, ns = divmod(book.state.imbalance_ns, SECOND)
    hhmm = int(to_datetime(event.auction_ns).strftime("%H%M")) if event.auction_ns else 0
    # Status 3: a pause with no end will not reopen, and goes on to the closing auction.
    paused = book.state.halt == HALT_LULD_PAUSE and event.auction == events.REOPEN
    auction_status = 3 if paused and not event.auction_ns else 0
    return feed.IMBALANCE.pack(
        second, ns, book.state.index, seq, book.px(event.reference_price),
        min(event.paired, MAX_U32), min(event.imbalance, MAX_U32), 0, hhmm,
        b"R" if event.regulatory else AUCTION_TYPES[event.auction], SIDES[event.side],
        book.px(event.book_clearing_price), book.px(event.auction_clearing_price),
        book.px(event.short_sale_price), 0, 0, 0, auction_status,
        event.frozen, 0, min(event.unpaired, MAX_U32), SIDES[event.unpaired_side], b" ",
    )  # fmt: skip


def add_refresh(book: Book, seq: int, order: DisplayedOrder, now_ns: int) -> bytes:
    feed_id, side, price, shares = order.feed_id, order.side, order.price, order.shares
    return feed.ADD_REFRESH.pack(
        now_ns // SECOND, now_ns % SECOND, book.state.index, seq, feed_id, book.px(price),
        min(shares, MAX_U32), SIDES[side], NO_FIRM,
    )  # fmt: skip


def change(book: Book, seq: int, ns: int, old: Displayed | None, new: Displayed | None) -> bytes:
    """The add, modify, replace or delete that makes `new` of `old`."""
    head = ns, book.state.index, seq
    if new is None:
        assert old is not None
        return feed.DELETE.pack(*head, old.feed_id)
    order = new.feed_id, book.px(new.price), min(new.quantity, MAX_U32)
    if old is None:
        return feed.ADD.pack(*head, *order, SIDES[new.side], NO_FIRM)
    if old.feed_id == new.feed_id:
        return feed.MODIFY.pack(*head, *order, 0, SIDES[new.side])
    return feed.REPLACE.pack(*head, old.feed_id, *order, SIDES[new.side])


def quote(book: Book, seq: int, ns: int, condition: bytes = b"R") -> bytes:
    bid, bid_size, ask, ask_size = book.quote
    return feed.QUOTE.pack(
        ns, book.state.index, seq, book.px(ask), min(ask_size, MAX_U32), book.px(bid),
        min(bid_size, MAX_U32), condition, b" ",
    )  # fmt: skip


def summary(book: Book, now_ns: int) -> bytes:
    """The close is 0 until the Core session has ended."""
    state = book.state
    close = state.close if state.phase in (events.LATE_SESSION, events.CLOSED) else 0
    return feed.SUMMARY.pack(
        now_ns // SECOND, now_ns % SECOND, state.index, book.px(state.high),
        book.px(state.low), book.px(state.open), book.px(close), min(state.volume, MAX_U32),
    )  # fmt: skip
