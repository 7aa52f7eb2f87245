"""A symbol as the public sees it. It is built from market events, so it holds nothing hidden."""

from dataclasses import dataclass
from typing import Final

from exchange import events
from exchange.commands import Security
from exchange.events import CLOSE, CLOSED, CORE_SESSION, Imbalance
from marketdata.feed.depth import Depth
from marketdata.feed.pre_open import PreOpenOrders
from openbell.model.compiling import mypyc_attr
from openbell.model.feed import MAX_PX, feed_symbol
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, SELL

NO_QUOTE: Final = (0, 0, 0, 0)

Level = tuple[int, int, int]  # side, price, shares
# Trade ID, price, shares, and the auction if it was one. With no price, it gives an earlier
# trade's new shares, of which a bust leaves none.
Print = tuple[int, int, int, str]


def scale_for(previous_close: int) -> int:
    """The decimals in a symbol's feed prices."""
    if previous_close < 500 * DOLLAR:
        return 6
    return 4 if previous_close < 100_000 * DOLLAR else 3


@mypyc_attr(acyclic=True)
class DisplayedOrder:
    """One displayed slice."""

    def __init__(self, feed_id: int, side: int, price: int, shares: int) -> None:
        self.feed_id = feed_id
        self.side = side
        self.price = price
        self.shares = shares


@dataclass
class SymbolState:
    """All that the feed knows of a symbol, except its orders."""

    index: int
    previous_close: int
    scale: int
    seq: int = 0  # the symbol's last sequence number on the Integrated Feed
    bbo_seq: int = 0
    change: str = events.MARKET_CLOSED  # the code of the last Security Status message
    phase: str = CLOSED
    halt: str = ""
    short_sale_test: bool = False
    status_ns: int = 0
    quoted: bool = False  # whether today's Core session has had its first quote
    open: int = 0
    high: int = 0
    low: int = 0
    close: int = 0
    volume: int = 0
    previous_volume: int = 0
    imbalance: Imbalance | None = None
    imbalance_ns: int = 0
    last_trade: Print | None = None
    pre_opening: bool = False  # from status P to the next session code, whatever the phase


class Book:
    def __init__(self, security: Security, index: int) -> None:
        self.security = security
        self.name = feed_symbol(security.symbol)
        close = security.previous_close
        self.state = SymbolState(index, close, scale_for(close))
        self.unit = 1  # millionths in one step of a feed price
        self.set_scale(self.state.scale)
        self.orders: dict[int, DisplayedOrder] = {}  # in time priority
        self.pre_open: PreOpenOrders | None = None  # only before the open
        self.unsaved = False  # whether it has changes that the journal has not taken yet
        self.restated = False  # whether `state` may have changed in more than its `seq`
        self.depth: dict[int, Depth] | None = None  # by side; built when it is first asked for
        self.quote: tuple[int, int, int, int] = NO_QUOTE  # the last on the BBO channel
        self.watched = False  # whether FIX market data or a WebSocket follows this symbol
        self.moved: dict[tuple[int, int], None] = {}  # side and price, while watched
        self.prints: list[Print] = []  # while watched

    def set_scale(self, scale: int) -> None:
        self.state.scale = scale
        self.unit = int(10 ** (6 - scale))

    def px(self, price: int) -> int:
        """`price` at this symbol's scale, clamped to the field. A real price never becomes 0."""
        steps = price // self.unit
        if steps > MAX_PX:
            return MAX_PX
        return 1 if price and not steps else steps

    def next_seq(self) -> int:
        self.state.seq += 1
        return self.state.seq

    def next_bbo_seq(self) -> int:
        self.state.bbo_seq += 1
        return self.state.bbo_seq

    def put(self, order: DisplayedOrder) -> None:
        """Add an order, change it where it stands in the queue, or with no shares remove it."""
        if self.depth is not None:
            old = self.orders.get(order.feed_id)
            if old is not None:
                self._count(self.depth, old.side, old.price, -old.shares)
            if order.shares:
                self._count(self.depth, order.side, order.price, order.shares)
        if order.shares:
            self.orders[order.feed_id] = order
        elif order.feed_id in self.orders:
            del self.orders[order.feed_id]

    def shown(self) -> list[DisplayedOrder]:
        """All that a refresh holds."""
        waiting = [] if self.pre_open is None else list(self.pre_open.by_order_id.values())
        return list(self.orders.values()) + [
            DisplayedOrder(each.feed_id, each.side, each.price, each.quantity) for each in waiting
        ]

    def remove(self, feed_id: int) -> None:
        old = self.orders.pop(feed_id, None)
        if old is not None and self.depth is not None:
            self._count(self.depth, old.side, old.price, -old.shares)

    def reduce(self, feed_id: int, shares: int) -> None:
        old = self.orders[feed_id]
        if old.shares == shares:
            self.remove(feed_id)
        else:
            self.put(DisplayedOrder(feed_id, old.side, old.price, old.shares - shares))

    def modify(self, event: events.Modified) -> bool:
        """Returns whether the order lost its position though its feed price is the same."""
        old = self.orders.get(event.feed_id)
        lost_position = event.lost_position or (old is not None and old.price != event.price)
        if lost_position:
            self.remove(event.feed_id)
        self.put(DisplayedOrder(event.feed_id, event.side, event.price, event.quantity))
        return lost_position and old is not None and self.px(old.price) == self.px(event.price)

    def follow(self, event: events.Event) -> None:
        """Change the orders as publishing this event did. For a restart."""
        if isinstance(event, events.Displayed):
            self.put(DisplayedOrder(event.feed_id, event.side, event.price, event.quantity))
        elif isinstance(event, events.Withdrawn):
            self.remove(event.feed_id)
        elif isinstance(event, events.Superseded):
            self.remove(event.feed_id)
            self.put(DisplayedOrder(event.new_feed_id, event.side, event.price, event.quantity))
        elif isinstance(event, events.Modified):
            self.modify(event)
        elif isinstance(event, events.Traded):
            for feed_id in (event.feed_id, event.other_feed_id):
                if feed_id:
                    self.reduce(feed_id, event.quantity)

    def record(self, trade_id: int, price: int, shares: int, auction: str) -> None:
        """Count a printable trade or a cross in the day's figures."""
        state = self.state
        state.volume += shares
        if not state.open:
            state.open = state.high = state.low = price
        elif price > state.high:
            state.high = price
        elif price < state.low:
            state.low = price
        if auction == CLOSE or state.phase == CORE_SESSION:
            state.close = price
        state.last_trade = (trade_id, price, shares, auction)
        if self.watched:
            self.prints.append((trade_id, price, shares, auction))

    def amend(self, trade_id: int, old_shares: int, shares: int) -> None:
        """A trade has been busted, or a cross has a new volume."""
        state, last = self.state, self.state.last_trade
        state.volume = max(0, state.volume + shares - old_shares)
        if last is not None and last[0] == trade_id:
            state.last_trade = (trade_id, last[1], shares, last[3]) if shares else None
        if self.watched:
            self.prints.append((trade_id, 0, shares, ""))

    def side(self, side: int) -> Depth:
        if self.depth is None:
            self.depth = {BUY: Depth(BUY), SELL: Depth(SELL)}
            for order in self.orders.values():
                self.depth[order.side].add(order.price, order.shares)
        return self.depth[side]

    def watch(self, watched: bool) -> None:
        if watched:
            self.side(BUY)  # Builds the levels, which `put` then keeps up to date.
        else:
            self.moved, self.prints = {}, []
        self.watched = watched

    def take_moved(self) -> list[Level]:
        """The levels that have changed, as they stand now."""
        levels = [(side, price, self.side(side).shares.get(price, 0)) for side, price in self.moved]
        self.moved.clear()
        return levels

    def _count(self, depth: dict[int, Depth], side: int, price: int, shares: int) -> None:
        depth[side].add(price, shares)
        if self.watched:
            self.moved[side, price] = None
