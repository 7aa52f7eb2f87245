"""The tables of a run: their columns, and the rows that a follower's observer makes."""

from collections.abc import Callable
from typing import Any, Final

from exchange import events as e
from exchange.commands import AwayQuote
from openbell.analysis.follower import Follower
from openbell.analysis.market import Market
from openbell.analysis.observer import Fill, Observer, Order
from openbell.model.reasons import Reason
from openbell.model.terms import BUY, INSTRUCTIONS
from openbell.venue.requests import Change, MassCancelRequest, ReplaceRequest

# The kinds of column. In a row, a time or a price of 0 is absent, and so is None or an empty text.
TEXT: Final = "text"
INTEGER: Final = "integer"
PRICE: Final = "price"
MONEY: Final = "money"  # signed, and 0 is an amount
TIME: Final = "time"
DATE: Final = "date"
BOOLEAN: Final = "boolean"

Row = tuple[Any, ...]
Columns = list[tuple[str, str]]


def _columns(text: str) -> Columns:
    pairs = [word.split(":") for word in f"run:integer day:date time:time {text}".split()]
    return [(pair[0], pair[1] if len(pair) > 1 else TEXT) for pair in pairs]


_OF_AN_ORDER: Final = "venue session order_id:integer cl_ord_id symbol side"
TABLES: Final[dict[str, Columns]] = {
    "orders": _columns(
        f"""{_OF_AN_ORDER} first_cl_ord_id mpid order_type instructions quantity:integer
        price:price status filled:integer notional:money average_price:price fees:money
        arrival_bid:price arrival_ask:price end_time:time reason"""
    ),
    "events": _columns(
        f"""{_OF_AN_ORDER} event quantity:integer price:price leaves:integer market bid:price
        ask:price reason rule text"""
    ),
    "fills": _columns(
        f"""{_OF_AN_ORDER} market quantity:integer price:price fee:money liquidity order_type mpid
        trade_id:integer bid:price ask:price status first_quantity:integer first_price:price"""
    ),
    "quotes": _columns(
        """symbol market bid:price bid_size:integer ask:price ask_size:integer pbb:price
        pbo:price"""
    ),
    "tape": _columns(
        """symbol id:integer market quantity:integer price:price trade_id:integer auction:boolean
        volume_only:boolean busted:boolean"""
    ),
}
_MOST_NAMED: Final = 4096  # combinations of instructions whose text is kept


class TableRows(Observer):
    """An order's row is made when it ends, and every other row when its event happens."""

    def __init__(self, follower: Follower, sinks: dict[str, Callable[[Row], None]]) -> None:
        self._follower = follower
        self._orders = sinks["orders"]
        self._events = sinks["events"]
        self._fills = sinks["fills"]
        self._quotes = sinks["quotes"]
        self._tape = sinks["tape"]
        self._away: list[AwayQuote] = []  # whose rows wait for the PBBO that they leave
        self._instructions: dict[int, str] = {}
        self._day_entered: dict[int, str] = {}  # of the orders that were open at a midnight
        follower.observers.append(self)

    def day_ends(self) -> None:
        follower, known = self._follower, self._day_entered
        self._day_entered = {each: known.get(each, follower.day) for each in follower.orders}

    def ended(self, order: Order, event: e.OrderEvent | None) -> None:
        follower, terms, filled = self._follower, order.terms, order.filled
        self._orders((
            follower.run, self._day_entered.get(order.id, follower.day), order.entered_ns,
            order.venue, order.session, order.id, order.cl_ord_id, order.market.symbol,
            _side(terms.side), order.first_cl_ord_id, order.owner.mpid, order.order_type,
            self._names(terms.instructions), terms.quantity, terms.limit, order.status, filled,
            order.notional, (2 * order.notional + filled) // (2 * filled) if filled else 0,
            order.fees if follower.charges_fees(order.venue) else None, order.arrival_bid,
            order.arrival_ask, 0 if event is None else event.time_ns,
            "" if event is None else event.reason.id,
        ))  # fmt: skip

    def stepped(self, order: Order, event: e.OrderEvent) -> None:
        name, quantity, price, market, cl_ord_id = "", 0, 0, "", order.cl_ord_id
        if isinstance(event, (e.Accepted, e.Rejected, e.Replaced, e.Restated)):
            name, quantity, price = _NAMES[type(event)], order.terms.quantity, order.terms.limit
        elif isinstance(event, e.Filled):
            name, quantity, price = "filled", event.quantity, event.price
            market = event.market or self._follower.held_at(order.terms, order.venue)
        elif isinstance(event, e.Cancelled):
            name, quantity = "cancelled", event.quantity
        elif isinstance(event, e.Expired):
            name, quantity = "expired", event.quantity
        elif isinstance(event, e.Routed):
            name, quantity, price, market = "routed", event.quantity, event.price, event.market
        elif isinstance(event, e.Replenished):
            name, quantity, price = "replenished", event.quantity, event.display_price
        elif isinstance(event, e.CancelRejected):
            name = "replace_refused" if event.replace else "cancel_refused"
            cl_ord_id = event.cl_ord_id
        elif isinstance(event, e.Noted):
            name, quantity, price = event.step, event.quantity, event.working_price
        follower, reason = self._follower, event.reason
        self._events((
            follower.run, follower.day, event.time_ns, order.venue, order.session, order.id,
            cl_ord_id, order.market.symbol, _side(order.terms.side), name, quantity or None, price,
            order.leaves, market, event.pbb, event.pbo, reason.id, reason.paragraph, reason.wording,
        ))  # fmt: skip

    def change_asked(self, request: Change, order: Order | None, refusal: Reason | None) -> None:
        """One that reached its order has that order's next event."""
        if refusal is not None:
            name = "replace_refused" if isinstance(request, ReplaceRequest) else "cancel_refused"
            who = request.session, request.cl_ord_id, request.symbol, request.side
            self._other_event(who, None, name, 0, 0, refusal)

    def mass_cancel_asked(self, request: MassCancelRequest) -> None:
        who = request.session, request.cl_ord_id, request.symbol, request.side
        self._other_event(who, None, "mass_cancel", 0, 0, request.reason)

    def corrected(self, order: Order, fill: e.Filled, quantity: int, price: int) -> None:
        who = order.session, order.cl_ord_id, order.market.symbol, order.terms.side
        if quantity:
            self._other_event(who, order, "corrected", quantity, price, None)
        else:
            self._other_event(who, order, "busted", fill.quantity, fill.price, None)

    def filled(self, order: Order, fill: Fill) -> None:
        follower, event = self._follower, fill.event
        self._fills((
            follower.run, follower.day, event.time_ns, order.venue, order.session, order.id,
            order.cl_ord_id, order.market.symbol, _side(order.terms.side), fill.market,
            fill.quantity, fill.price, fill.fee, _liquidity(event.liquidity), order.order_type,
            order.owner.mpid, event.trade_id, fill.bid, fill.ask, fill.status, event.quantity,
            event.price,
        ))  # fmt: skip

    def printed(self, market: Market, printed: e.Printed, busted: bool) -> None:
        follower = self._follower
        self._tape((
            follower.run, follower.day, follower.now_ns, market.symbol, market.prints,
            printed.market, printed.quantity, printed.price, printed.trade_id or None,
            printed.auction != "", printed.volume_only, busted,
        ))  # fmt: skip

    def away_quoted(self, market: Market, quote: AwayQuote) -> None:
        self._away.append(quote)

    def quoted(self, market: Market, here: bool) -> None:
        bids, asks = market.bids, market.asks
        if self._away:
            for each in self._away:
                self._quote(market, each.market, each.bid, each.bid_size, each.ask, each.ask_size)
            self._away = []
        if here:
            self._quote(market, self._follower.venue, bids.price, bids.size, asks.price, asks.size)

    def _quote(
        self, market: Market, mic: str, bid: int, bid_size: int, ask: int, ask_size: int
    ) -> None:
        follower = self._follower
        self._quotes((
            follower.run, follower.day, follower.now_ns, market.symbol, mic, bid if bid_size else 0,
            bid_size, ask if ask_size else 0, ask_size, market.bids.best, market.asks.best,
        ))  # fmt: skip

    def _other_event(
        self, who: tuple[str, str, str, int], order: Order | None, name: str, quantity: int,
        price: int, reason: Reason | None,
    ) -> None:  # fmt: skip
        """`who` is the session, the ClOrdID, the symbol and the side."""
        follower = self._follower
        venue = follower.home_of(who[0]) if order is None else order.venue
        why = ("", "", "") if reason is None else (reason.id, reason.paragraph, reason.wording)
        self._events((
            follower.run, follower.day, follower.now_ns, venue, who[0],
            None if order is None else order.id, who[1], who[2], _side(who[3]) if who[3] else "",
            name, quantity or None, price, None, "", 0, 0, why[0], why[1], why[2],
        ))  # fmt: skip

    def _names(self, instructions: int) -> str:
        text = self._instructions.get(instructions)
        if text is None:
            text = " ".join([name for name, bit in INSTRUCTIONS.items() if instructions & bit])
            if len(self._instructions) < _MOST_NAMED:
                self._instructions[instructions] = text
        return text


_NAMES: Final[dict[object, str]] = {
    e.Accepted: "accepted",
    e.Rejected: "rejected",
    e.Replaced: "replaced",
    e.Restated: "restated",
}


def _side(side: int) -> str:
    return "buy" if side == BUY else "sell"


def _liquidity(bits: int) -> str:
    if bits & e.ROUTED:
        return "routed"
    if bits & (e.OPENING | e.CLOSING):
        return "opening" if bits & e.OPENING else "closing"
    return "added" if bits & e.ADDED else "removed"
