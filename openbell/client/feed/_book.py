"""One symbol, as the feed's messages describe it."""

from collections import deque
from decimal import Decimal
from typing import NamedTuple

from openbell.client.feed._messages import Message
from openbell.model import feed

TRADES_KEPT = 1000
CENT = Decimal("0.01")


class Order(NamedTuple):
    side: str  # B or S
    price: Decimal
    shares: int


class Level(NamedTuple):
    price: Decimal
    shares: int
    orders: int


class Quote(NamedTuple):
    bid: Decimal | None
    bid_size: int
    ask: Decimal | None
    ask_size: int


class Trade(NamedTuple):
    trade_id: int
    time_ns: int
    price: Decimal
    shares: int
    order_id: int  # of the displayed order that traded, or 0
    cross_type: str  # empty, but for an auction


def dollars(price: int, scale: int) -> Decimal:
    """With two decimals, or as many more as it needs."""
    exact = Decimal(price).scaleb(-scale)
    cents = exact.quantize(CENT)
    return cents if cents == exact else exact.normalize()


class Book:
    def __init__(self, index: int) -> None:
        self.index = index
        self.symbol = ""
        self.scale = 0
        self.round_lot = 0
        self.previous_close = Decimal(0)
        self.market_state = ""  # P, E, O, L or X
        self.halt = ""  # the condition, while halted
        self.short_sale_restricted = False
        self.orders: dict[int, Order] = {}  # by feed ID, oldest first
        self.trades: deque[Trade] = deque(maxlen=TRADES_KEPT)  # printable ones, and crosses
        self.volume = 0  # of the trades seen today: a refresh does not bring earlier ones
        self.imbalance: Message | None = None
        self.summary: Message | None = None
        self.quote: Quote | None = None  # on the BBO channel

    def bids(self) -> list[Level]:
        """Best first."""
        return self._levels("B")[::-1]

    def asks(self) -> list[Level]:
        """Best first."""
        return self._levels("S")

    def dollars(self, price: int) -> Decimal:
        """The price that a message's price field stands for."""
        return dollars(price, self.scale)

    def _clear(self) -> None:
        self.orders.clear()
        self.imbalance = self.quote = None

    def _apply(self, message: Message, time_ns: int) -> None:
        """Raises KeyError if the message names an order that is not on the book."""
        m = message.fields
        match message.type:
            case feed.ADD.type | feed.ADD_REFRESH.type:
                self.orders[m["order_id"]] = Order(m["side"], self.dollars(m["price"]), m["volume"])
            case feed.MODIFY.type:
                old, price = self.orders[m["order_id"]], self.dollars(m["price"])
                if m["lost_position"] or price != old.price:
                    del self.orders[m["order_id"]]
                self.orders[m["order_id"]] = Order(old.side, price, m["volume"])
            case feed.DELETE.type:
                del self.orders[m["order_id"]]
            case feed.EXECUTION.type:
                old = self.orders[m["order_id"]]
                self.orders[m["order_id"]] = old._replace(shares=old.shares - m["volume"])
                if old.shares <= m["volume"]:
                    del self.orders[m["order_id"]]
                self._print(message, time_ns)
            case feed.REPLACE.type:
                side = self.orders.pop(m["order_id"]).side
                self.orders[m["new_order_id"]] = Order(side, self.dollars(m["price"]), m["volume"])
            case feed.HIDDEN_TRADE.type | feed.CROSS.type:
                self._print(message, time_ns)
            case feed.TRADE_CANCEL.type:
                self._correct(m["trade_id"], False, 0)
            case feed.CROSS_CORRECTION.type:
                self._correct(m["cross_id"], True, m["volume"])
            case _:
                self._describe(message)

    def _describe(self, message: Message) -> None:
        match message.type:
            case feed.MAPPING.type:
                self.symbol, self.scale = message.symbol, message.price_scale
                self.round_lot = message.lot_size
                self.previous_close = self.dollars(message.previous_close)
            case feed.CLEAR.type:
                self._clear()
            case feed.STATUS.type:
                self._status(message)
            case feed.IMBALANCE.type:
                self.imbalance = message
            case feed.QUOTE.type:
                bid, ask = (self.dollars(p) if p else None for p in (message.bid, message.ask))
                self.quote = Quote(bid, message.bid_volume, ask, message.ask_volume)
            case feed.SUMMARY.type:
                self.summary = message

    def _status(self, message: Message) -> None:
        if message.status == "X":
            self.orders.clear()
        elif message.status == "P":
            self.trades.clear()
            self.volume = 0
        if message.status == "5" or self.market_state not in ("", message.market_state):
            self.imbalance = None
        self.market_state = message.market_state
        self.halt = message.halt_condition.strip("~ ")
        self.short_sale_restricted = message.ssr_state == "E"

    def _print(self, message: Message, time_ns: int) -> None:
        m = message.fields
        price = self.dollars(m["price"])
        if message.type == feed.CROSS.type:
            self.imbalance = None
            trade = Trade(m["cross_id"], time_ns, price, m["volume"], 0, m["cross_type"])
        else:
            trade = Trade(m["trade_id"], time_ns, price, m["volume"], m.get("order_id", 0), "")
        if m.get("printable", True):
            self.trades.append(trade)
            self.volume += trade.shares

    def _correct(self, trade_id: int, cross: bool, shares: int) -> None:
        for position, trade in enumerate(self.trades):
            if trade.trade_id == trade_id and bool(trade.cross_type) == cross:
                self.volume += shares - trade.shares
                self.trades[position] = trade._replace(shares=shares)
                if not shares:
                    del self.trades[position]
                return

    def _levels(self, side: str) -> list[Level]:
        sizes: dict[Decimal, list[int]] = {}
        for order in self.orders.values():
            if order.side == side:
                sizes.setdefault(order.price, []).append(order.shares)
        return [Level(price, sum(sizes[price]), len(sizes[price])) for price in sorted(sizes)]
