"""Market events in, numbered messages out. Nothing here touches a socket or a clock."""

from typing import Final

from exchange import events
from exchange.commands import Security
from exchange.events import (
    Crossed,
    Displayed,
    Event,
    Imbalance,
    Indicated,
    MarketEvent,
    Modified,
    OrderEvent,
    StatusChanged,
    Superseded,
    Traded,
    Withdrawn,
)
from marketdata.feed import messages
from marketdata.feed.book import NO_QUOTE, Book, DisplayedOrder, SymbolState, scale_for
from marketdata.feed.channel import Channel
from marketdata.feed.messages import SIDES, OrderFields
from marketdata.feed.pre_open import PreOpenOrders, PreOpenSource
from marketdata.feed.saving import SavedFeed, SavedSymbol
from openbell.model import feed
from openbell.model.feed import MAX_PX, MAX_U32
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, SELL

NYSE: Final = 1  # its market ID
LAST_SEQ: Final = 0xF000_0000  # numbering restarts here, well before 32 bits run out
CROSS_TYPES: Final = {events.OPEN: b"O", events.REOPEN: b"5", events.CLOSE: b"6"}
UNQUOTED_PHASES: Final = (events.PRE_OPEN, events.CLOSED)


def _conditions(bits: int, auction: str) -> tuple[bytes, bytes, bytes, bytes]:
    """A trade's four conditions: settlement, kind of trade, trading session and odd lot."""
    kind = CROSS_TYPES[auction] if auction else b"F" if bits & events.SWEEP else b" "
    hours = b"T" if bits & events.EXTENDED_HOURS else b" "
    return b"@", kind, hours, b"I" if bits & events.ODD_LOT else b" "


class Publisher:
    def __init__(self, market: int, history: int, quoting: bool) -> None:
        self.market = market
        self.lists = market == NYSE  # the securities that are marked as listed
        self.quoting = quoting  # whether the BBO channel is in use
        self.integrated = Channel("integrated", feed.INTEGRATED_PRODUCTS[market], 1, history)
        self.bbo = Channel("bbo", feed.BBO_PRODUCTS[market], 1, history)
        self.summary = Channel("summary", feed.INTEGRATED_PRODUCTS[market], 2, history)
        self.books: dict[str, Book] = {}
        self._by_name: dict[str, Book] = {}  # the first with each name in NYSE's symbology
        self.pre_open_source: PreOpenSource | None = None
        self.before_open: dict[str, Book] = {}  # the books that have `pre_open`
        self.now_ns = 0
        self.started = False
        self.tracking = False
        self.unsaved: dict[str, Book] = {}
        self.saved_seqs = (1, 1, 1)
        self._fields = OrderFields()

    def add_symbol(self, security: Security, now_ns: int) -> None:
        if security.symbol in self.books:
            self.books[security.symbol].security = security
            return
        book = self.books[security.symbol] = Book(security, len(self.books) + 1)
        # Symbols that differ only in how they set off their suffix go out as they are configured.
        twin = self._by_name.setdefault(book.name, book)
        if twin is not book:
            book.name = security.symbol
            if twin.name != twin.security.symbol:
                twin.name = twin.security.symbol
                if self.started:
                    self._announce(self._touch(twin.name, now_ns), now_ns)
        if self.started:
            self._announce(self._touch(security.symbol, now_ns), now_ns)

    def start(self, now_ns: int) -> None:
        """Open the channels, or after a restart carry on their numbers, and send every book."""
        self.started = True
        self.now_ns = now_ns
        for channel in self._channels():
            if channel.next_seq() == 1:
                channel.restart(now_ns)
        for symbol, book in self.books.items():
            if book.state.phase == events.PRE_OPEN:
                orders = self._open_pre_open(book)
                for order_id, shown in self._ask_pre_open(symbol, None).items():
                    orders.put(order_id, shown)
            self._announce(self._touch(symbol, now_ns), now_ns)
            self._finish_command(book, now_ns)

    def new_day(self, now_ns: int) -> None:
        """Number from 1. A closed symbol is announced by its status P, which comes next."""
        self._renumber(now_ns, with_closed=False)
        self.summary.restart(now_ns)

    def fail_over(self, now_ns: int) -> None:
        """What a backup publisher sends as it takes over: Common Client 8.2."""
        self.now_ns = now_ns
        for channel in self._channels():
            channel.begin_failover(now_ns)
        for symbol in self.books:
            book = self._touch(symbol, now_ns)
            self._announce(book, now_ns)
            self.integrated.repeat_time(now_ns)
            if self.quoting:
                self.bbo.repeat_time(now_ns)
                self._requote(book, now_ns)
        self.summarize(now_ns)
        for channel in self._channels():
            channel.end_failover(now_ns)

    def reset(self, now_ns: int) -> None:
        self.before_open.clear()
        for symbol in self.books:
            book = self._touch(symbol, now_ns)
            book.pre_open = None
            for feed_id in list(book.orders):
                book.remove(feed_id)
            old, close = book.state, book.security.previous_close
            book.state = SymbolState(old.index, close, scale_for(close), old.seq, old.bbo_seq)
            book.set_scale(book.state.scale)
            self._announce(book, now_ns)

    def drop_symbol(self, symbol: str) -> None:
        """Forget a symbol that a reset has cleared. Drop later ones too, to keep indexes dense."""
        book, name = self.books.pop(symbol), feed.feed_symbol(symbol)
        if self._by_name.get(name) is book:
            del self._by_name[name]
        self.unsaved.pop(symbol, None)

    def publish(self, symbol: str, batch: list[Event], now_ns: int) -> None:
        """Take all the events of one command at once, since the BBO is computed after the last."""
        book: Book | None = None
        last = batch[-1] if batch else None
        if isinstance(last, StatusChanged) and last.change == events.MARKET_CLOSED:
            self._close(self._touch(symbol, now_ns), batch, now_ns)
            return
        for event in batch:
            if isinstance(event, MarketEvent):
                if book is None:
                    book = self._touch_orders(symbol, now_ns)
                self._encode(book, event, now_ns)
        if self.before_open and symbol in self.before_open:
            self._follow_pre_open(self.before_open[symbol], batch, now_ns)
        if book is not None:
            self._finish_command(book, now_ns)

    def _close(self, book: Book, batch: list[Event], now_ns: int) -> None:
        """Integrated Feed 4: status X ends the day's orders, and no delete is sent for them."""
        shown_again = {event.feed_id for event in batch if isinstance(event, Displayed)}
        for event in batch:
            if isinstance(event, Withdrawn) and event.feed_id not in shown_again:
                book.remove(event.feed_id)
            elif isinstance(event, MarketEvent):
                self._encode(book, event, now_ns)
        self._finish_command(book, now_ns)

    def _open_pre_open(self, book: Book) -> PreOpenOrders:
        orders = book.pre_open = PreOpenOrders()
        self.before_open[book.security.symbol] = book
        return orders

    def _ask_pre_open(self, symbol: str, order_ids: list[int] | None) -> dict[int, Displayed]:
        source = self.pre_open_source
        return {} if source is None else source(symbol, order_ids)

    def _follow_pre_open(self, book: Book, batch: list[Event], now_ns: int) -> None:
        """Publish what a command has changed in the orders that wait for the open."""
        symbol, orders = book.security.symbol, book.pre_open
        assert orders is not None
        if any(isinstance(event, StatusChanged) for event in batch):
            shown = self._ask_pre_open(symbol, None)
            order_ids = list(orders.by_order_id | shown)
        else:
            order_ids = [event.order_id for event in batch if isinstance(event, OrderEvent)]
            shown = self._ask_pre_open(symbol, order_ids)
        for order_id in order_ids:
            old, new = orders.by_order_id.get(order_id), shown.get(order_id)
            if old != new:
                self._send_change(self._touch_orders(symbol, now_ns), old, new, now_ns)
                orders.put(order_id, new)
        if book.state.phase != events.PRE_OPEN and not orders.by_order_id:
            book.pre_open = None
            del self.before_open[symbol]

    def _send_change(
        self, book: Book, old: Displayed | None, new: Displayed | None, now_ns: int
    ) -> None:
        ns = self.integrated.stamp(now_ns)
        self.integrated.pending.append(messages.change(book, book.next_seq(), ns, old, new))

    def _encode(self, book: Book, event: MarketEvent, now_ns: int) -> None:
        if isinstance(event, Displayed):
            self._add(book, event, now_ns)
        elif isinstance(event, Withdrawn):
            self._delete(book, event, now_ns)
        elif isinstance(event, Superseded):
            self._replace(book, event, now_ns)
        elif isinstance(event, Modified):
            self._modify(book, event, now_ns)
        else:
            self._encode_state_change(book, event, now_ns)

    def _encode_state_change(self, book: Book, event: MarketEvent, now_ns: int) -> None:
        book.restated = True
        if isinstance(event, Traded):
            if event.auction and book.pre_open is not None:
                self._trade_pre_open(book, book.pre_open, event, now_ns)
            else:
                self._trade(book, event, event.feed_id, now_ns)
            if event.other_feed_id:
                self._trade(book, event, event.other_feed_id, now_ns)
        elif isinstance(event, Crossed):
            self._cross(book, event, now_ns)
        elif isinstance(event, StatusChanged):
            self._status(book, event, now_ns)
        elif isinstance(event, Imbalance):
            book.state.imbalance, book.state.imbalance_ns = event, now_ns
            self.integrated.pending.append(messages.imbalance(book, book.next_seq(), event))
        elif isinstance(event, Indicated):
            self._px(book, event.high, now_ns)
            self.integrated.pending.append(messages.indication(book, book.next_seq(), event))
            if self.quoting:
                self.bbo.pending.append(messages.indication(book, book.next_bbo_seq(), event))
        # These feeds have no message for price bands, which only the consolidated tape carries.

    def _finish_command(self, book: Book, now_ns: int) -> None:
        if self.quoting:
            self._requote(book, now_ns)
        if self.integrated.seq > LAST_SEQ or self.bbo.seq > LAST_SEQ:
            self._renumber(now_ns, with_closed=True)

    def cancel_trade(self, symbol: str, trade_id: int, shares: int, now_ns: int) -> None:
        book = self._touch(symbol, now_ns)
        book.amend(trade_id, shares, 0)
        ns = self.integrated.stamp(now_ns)
        index, seq = book.state.index, book.next_seq()
        message = feed.TRADE_CANCEL.pack(ns, index, seq, trade_id & MAX_U32)
        self.integrated.pending.append(message)

    def correct_cross(self, symbol: str, cross_id: int, old: int, new: int, now_ns: int) -> None:
        book = self._touch(symbol, now_ns)
        book.amend(cross_id, old, new)
        ns = self.integrated.stamp(now_ns)
        index, seq, shares = book.state.index, book.next_seq(), min(new, MAX_U32)
        message = feed.CROSS_CORRECTION.pack(ns, index, seq, cross_id & MAX_U32, shares)
        self.integrated.pending.append(message)

    def summarize(self, now_ns: int) -> None:
        """Each summary follows its mapping, so that this channel can be read by itself."""
        self.now_ns = now_ns
        if self.summary.seq > LAST_SEQ:
            self.summary.restart(now_ns)
        for book in self.books.values():
            self.summary.pending.append(messages.mapping(book, self.market))
            self.summary.pending.append(messages.summary(book, now_ns))

    def track_changes(self) -> None:
        self.tracking = True

    def snapshot(self) -> SavedFeed:
        symbols = [
            SavedSymbol(symbol, book.state, list(book.orders.values()))
            for symbol, book in self.books.items()
        ]
        self.changes()  # The snapshot holds them.
        return SavedFeed(*self._seqs(), symbols)

    def changes(self) -> SavedFeed | None:
        seqs = self._seqs()
        if not self.tracking or (seqs == self.saved_seqs and not self.unsaved):
            return None
        symbols: list[SavedSymbol] = []
        for symbol, book in self.unsaved.items():
            symbols.append(SavedSymbol(symbol, book.state if book.restated else book.state.seq))
            book.unsaved = book.restated = False
        self.unsaved.clear()
        self.saved_seqs = seqs
        return SavedFeed(seqs[0], seqs[1], seqs[2], symbols)

    def restore(self, saved: SavedFeed) -> None:
        self.saved_seqs = (saved.integrated_seq, saved.bbo_seq, saved.summary_seq)
        self.integrated.seq, self.bbo.seq, self.summary.seq = self.saved_seqs
        for entry in saved.symbols:
            book = self.books.get(entry.symbol)
            if book is None:  # It has left the configuration.
                continue
            if isinstance(entry.state, int):
                book.state.seq = entry.state
            else:
                entry.state.index = book.state.index
                book.state = entry.state
                book.set_scale(entry.state.scale)
            for order in entry.orders or []:
                book.put(order)

    def _channels(self) -> list[Channel]:
        return [self.integrated, self.bbo, self.summary]

    def _seqs(self) -> tuple[int, int, int]:
        return self.integrated.next_seq(), self.bbo.next_seq(), self.summary.next_seq()

    def _touch(self, symbol: str, now_ns: int) -> Book:
        book = self._touch_orders(symbol, now_ns)
        book.restated = True
        return book

    def _touch_orders(self, symbol: str, now_ns: int) -> Book:
        self.now_ns = now_ns
        book = self.books[symbol]
        if self.tracking and not book.unsaved:
            book.unsaved = True
            self.unsaved[symbol] = book
        return book

    def _px(self, book: Book, price: int, now_ns: int) -> int:
        """A price that overflows its field moves the symbol to a coarser scale for the day."""
        if price // book.unit > MAX_PX:
            scale = self._scale_to_hold(book, price)
            if scale < book.state.scale:
                book.set_scale(scale)
                self._announce(book, now_ns)
        return book.px(price)

    def _scale_to_hold(self, book: Book, price: int) -> int:
        # A cheap stock needs four decimals, so one huge price is clamped and does not get three.
        close = book.state.previous_close
        if price // 100 > MAX_PX and close >= 500 * DOLLAR:
            return 3
        return min(scale_for(close), 4 if price > MAX_PX else 6)

    def _add(self, book: Book, event: Displayed, now_ns: int) -> None:
        px = self._px(book, event.price, now_ns)
        book.put(DisplayedOrder(event.feed_id, event.side, event.price, event.quantity))
        if book.pre_open is not None:
            old = book.pre_open.take(event.feed_id)
            if old != event:
                self._send_change(book, old, event, now_ns)
            return
        fields = self._about_order(book, event.feed_id, now_ns)
        fields.price, fields.volume = px, min(event.quantity, MAX_U32)
        fields.side = b"B" if event.side == BUY else b"S"
        self.integrated.pending.append(messages.ADD.write(fields))

    def _about_order(self, book: Book, feed_id: int, now_ns: int) -> OrderFields:
        """Begin the next message on the Integrated Feed."""
        fields = self._fields
        fields.nanoseconds, fields.order_id = self.integrated.stamp(now_ns), feed_id
        fields.symbol_index, fields.symbol_seq = book.state.index, book.next_seq()
        return fields

    def _delete(self, book: Book, event: Withdrawn, now_ns: int) -> None:
        book.remove(event.feed_id)
        fields = self._about_order(book, event.feed_id, now_ns)
        self.integrated.pending.append(messages.DELETE.write(fields))

    def _modify(self, book: Book, event: Modified, now_ns: int) -> None:
        px = self._px(book, event.price, now_ns)
        if book.modify(event):
            # Integrated Feed 3: a Modify at the same price always keeps its position.
            shown = Displayed(event.feed_id, event.side, event.price, event.quantity)
            self._send_change(book, shown, None, now_ns)
            self._send_change(book, None, shown, now_ns)
            return
        ns = self.integrated.stamp(now_ns)
        message = feed.MODIFY.pack(
            ns, book.state.index, book.next_seq(), event.feed_id, px,
            min(event.quantity, MAX_U32), 0, SIDES[event.side],
        )  # fmt: skip
        self.integrated.pending.append(message)

    def _replace(self, book: Book, event: Superseded, now_ns: int) -> None:
        px = self._px(book, event.price, now_ns)
        book.remove(event.feed_id)
        book.put(DisplayedOrder(event.new_feed_id, event.side, event.price, event.quantity))
        ns = self.integrated.stamp(now_ns)
        message = feed.REPLACE.pack(
            ns, book.state.index, book.next_seq(), event.feed_id, event.new_feed_id, px,
            min(event.quantity, MAX_U32), SIDES[event.side],
        )  # fmt: skip
        self.integrated.pending.append(message)

    def _trade_pre_open(
        self, book: Book, orders: PreOpenOrders, event: Traded, now_ns: int
    ) -> None:
        """An execution for each side's shown shares, and a trade for what neither side showed."""
        px, hidden = self._px(book, event.price, now_ns), event.quantity
        if event.feed_id:
            self._trade(book, event, event.feed_id, now_ns)
            hidden = 0
        for order_id in (event.buy_order_id, event.sell_order_id):
            feed_id, shares = orders.execute(order_id, event.quantity)
            if shares:
                self._send_trade(book, event, feed_id, px, shares, now_ns)
                hidden = min(hidden, event.quantity - shares)
        if hidden:
            self._send_trade(book, event, 0, px, hidden, now_ns)

    def _trade(self, book: Book, event: Traded, feed_id: int, now_ns: int) -> None:
        px = self._px(book, event.price, now_ns)
        if not event.auction:
            book.record(event.trade_id, event.price, event.quantity, "")
        if feed_id:
            book.reduce(feed_id, event.quantity)
        self._send_trade(book, event, feed_id, px, event.quantity, now_ns)

    def _send_trade(
        self, book: Book, event: Traded, feed_id: int, px: int, quantity: int, now_ns: int
    ) -> None:
        fields = self._about_order(book, feed_id, now_ns)
        fields.trade_id, fields.printable = event.trade_id & MAX_U32, 0 if event.auction else 1
        fields.price, fields.volume = px, min(quantity, MAX_U32)
        fields.condition1, fields.condition2, fields.condition3, fields.condition4 = _conditions(
            event.conditions, event.auction
        )
        writer = messages.EXECUTION if feed_id else messages.HIDDEN_TRADE
        self.integrated.pending.append(writer.write(fields))

    def _cross(self, book: Book, event: Crossed, now_ns: int) -> None:
        px = self._px(book, event.price, now_ns)
        book.state.imbalance = None
        if event.quantity:
            book.record(event.trade_id, event.price, event.quantity, event.auction)
        ns = self.integrated.stamp(now_ns)
        message = feed.CROSS.pack(
            ns, book.state.index, book.next_seq(), event.trade_id & MAX_U32, px,
            min(event.quantity, MAX_U32), CROSS_TYPES[event.auction],
        )  # fmt: skip
        self.integrated.pending.append(message)

    def _status(self, book: Book, event: StatusChanged, now_ns: int) -> None:
        state = book.state
        if event.change == events.NEW_DAY:
            state.previous_volume, state.quoted = state.volume, False
            state.last_trade = None
            state.open = state.high = state.low = state.close = state.volume = 0
        if not state.seq:  # It has not been announced since the day's reset.
            state.previous_close = event.previous_close
            book.set_scale(scale_for(event.previous_close))
            self._map_and_clear(book, now_ns)
        elif event.change == events.NEW_DAY or event.previous_close != state.previous_close:
            self._remap(book, event.previous_close, now_ns)
        if event.change in messages.SESSION_CODES:
            state.pre_opening = event.change == events.NEW_DAY
        if event.phase == events.PRE_OPEN and book.pre_open is None:
            self._open_pre_open(book)
        if event.phase != state.phase or event.change == events.RESUMED:
            state.imbalance = None
        state.change, state.phase, state.halt = event.change, event.phase, event.halt
        state.short_sale_test, state.status_ns = event.short_sale_test, now_ns
        trigger = event if self._lists(book) else None
        self.integrated.pending.append(messages.status(book, book.next_seq(), trigger))
        if self.quoting:
            if event.change == events.MARKET_CLOSED:  # BBO 2: the day ends with a zero quote.
                self._send_quote(book, NO_QUOTE, b"R", now_ns)
            self.bbo.pending.append(messages.status(book, book.next_bbo_seq(), trigger))
        if event.change == events.MARKET_CLOSED and book.orders:
            # Feed handlers empty the book at the close, so send the orders that outlast the day.
            self._announce(book, now_ns)

    def _remap(self, book: Book, previous_close: int, now_ns: int) -> None:
        book.state.previous_close = previous_close
        scale = self._scale_to_hold(book, max([0] + [each.price for each in book.orders.values()]))
        if scale != book.state.scale:
            book.set_scale(scale)
            self._announce(book, now_ns)
            return
        mapping = messages.mapping(book, self.market)
        self.integrated.pending.append(mapping)
        if self.quoting:
            self.bbo.pending.append(mapping)

    def _announce(self, book: Book, now_ns: int) -> None:
        """Send a symbol afresh: its mapping, a clear, its status and all that it shows."""
        state, out = book.state, self.integrated.pending
        state.status_ns, book.restated = now_ns, True
        self._map_and_clear(book, now_ns)
        out.append(messages.status(book, book.next_seq()))
        if state.imbalance is not None:
            out.append(messages.imbalance(book, book.next_seq(), state.imbalance))
        for order in book.shown():
            out.append(messages.add_refresh(book, book.next_seq(), order, now_ns))
        if self.quoting:
            self.bbo.pending.append(messages.status(book, book.next_bbo_seq()))

    def _map_and_clear(self, book: Book, now_ns: int) -> None:
        state, mapping = book.state, messages.mapping(book, self.market)
        self.integrated.pending += [mapping, messages.clear(book, state.seq + 1, now_ns)]
        if self.quoting:
            self.bbo.pending += [mapping, messages.clear(book, state.bbo_seq + 1, now_ns)]
            book.quote = NO_QUOTE

    def _lists(self, book: Book) -> bool:
        """Whether this is the symbol's listing market."""
        return book.security.listed and self.lists

    def _requote(self, book: Book, now_ns: int) -> None:
        state, lot = book.state, book.security.round_lot
        quote: tuple[int, int, int, int] = NO_QUOTE
        if not state.halt and state.phase not in UNQUOTED_PHASES:
            quote = book.side(BUY).quote(lot) + book.side(SELL).quote(lot)
        if quote == book.quote:
            return
        self._touch(book.security.symbol, now_ns)
        opening = state.phase == events.CORE_SESSION and not state.quoted
        state.quoted = state.quoted or opening
        self._send_quote(book, quote, b"O" if opening and self._lists(book) else b"R", now_ns)

    def _send_quote(
        self, book: Book, quote: tuple[int, int, int, int], condition: bytes, now_ns: int
    ) -> None:
        book.quote = quote
        ns = self.bbo.stamp(now_ns)
        self.bbo.pending.append(messages.quote(book, book.next_bbo_seq(), ns, condition))

    def _renumber(self, now_ns: int, with_closed: bool) -> None:
        self.integrated.restart(now_ns)
        self.bbo.restart(now_ns)
        for symbol in self.books:
            book = self._touch(symbol, now_ns)
            book.state.seq = book.state.bbo_seq = 0
            if with_closed or book.orders or book.state.phase != events.CLOSED:
                self._announce(book, now_ns)
                self._finish_command(book, now_ns)
