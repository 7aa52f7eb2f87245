"""Busts and corrections of today's trades. They change the record, and never the book."""

from msgspec.structs import replace

from exchange.commands import Refused
from exchange.events import Filled, Noted
from openbell.model.prices import format_price
from openbell.venue.blotter import Blotter
from openbell.venue.entries import BUSTED, CORRECTED, Trade
from openbell.venue.errors import NotFound
from openbell.venue.inputs import INTERNAL, BustOrCorrect
from openbell.venue.order_record import BustOrCorrection, OrderRecord


class Corrections:
    def __init__(self, blotter: Blotter) -> None:
        self._blotter = blotter

    def matches(self, trade_id: int) -> list[Trade]:
        """One, unless the ID is an auction's."""
        found = self._blotter.archive.today.trades_after("", trade_id - 1, 1)
        return [trade for trade in found if trade.trade_id == trade_id]

    def obstacle(self, trade_id: int) -> str:
        """Why this trade cannot be busted or corrected, or nothing."""
        matches = self.matches(trade_id)
        if not matches:
            return f"trade {trade_id} is not one of today's"
        if trade_id in self._blotter.corrected:
            return f"trade {trade_id} is already {self._blotter.corrected[trade_id]}"
        for order in self._orders(matches):
            if not _fills(order, trade_id):
                return f"the history of order {order.id} is too long to hold that fill still"
        return ""

    def check(self, given: BustOrCorrect) -> list[Trade]:
        matches, why = self.matches(given.trade_id), self.obstacle(given.trade_id)
        if why:
            raise Refused(why) if matches else NotFound(why)
        if given.quantity and matches[0].auction:
            raise Refused("an auction has one price for all: its trade can only be busted")
        if given.quantity > matches[0].quantity:
            raise Refused(f"a correction cannot add to the trade's {matches[0].quantity} shares")
        return matches

    def record(self, given: BustOrCorrect, new_trade_id: int, now_ns: int) -> None:
        blotter, matches = self._blotter, self.matches(given.trade_id)
        blotter.corrected[given.trade_id] = CORRECTED if given.quantity else BUSTED
        for order in self._orders(matches):
            for fill in _fills(order, given.trade_id):
                self._correct(order, fill, given, new_trade_id, now_ns)
            if order.status != "open":
                blotter.archive.today.orders[order.id] = order
        if given.quantity:
            changes = {"time_ns": now_ns, "price": given.price, "quantity": given.quantity}
            corrected = replace(matches[0], trade_id=new_trade_id, **changes)
            blotter.archive.today.trades.append(corrected)

    def _orders(self, matches: list[Trade]) -> list[OrderRecord]:
        """The background participants' finished orders are not kept."""
        ids = [each for trade in matches for each in (trade.buy_order_id, trade.sell_order_id)]
        orders = [self._blotter.order(order_id) for order_id in dict.fromkeys(ids)]
        return [order for order in orders if order is not None]

    def _correct(
        self, order: OrderRecord, fill: Filled, given: BustOrCorrect, new_trade_id: int, now_ns: int
    ) -> None:
        blotter, quantity, price = self._blotter, given.quantity, given.price
        step = CORRECTED if quantity else BUSTED
        why = given.why or f"trade {step} by the exchange"
        order.cum_qty += quantity - fill.quantity
        order.notional += quantity * price - fill.quantity * fill.price
        if order.status == "filled" and quantity < fill.quantity:
            order.status = "cancelled"  # the shares do not go back on the book
        reported = order.session[0] != INTERNAL
        blotter.exec_id += reported
        exec_id = blotter.exec_id if reported else 0
        was = f"{why} (trade {fill.trade_id}, at {format_price(fill.price)})"
        blotter.note(order, Noted(order.id, now_ns, was, 0, 0, step, fill.quantity))
        if quantity:
            standing = Filled(
                order.id, now_ns, f"in place of trade {fill.trade_id}", 0, 0, quantity,
                price, order.leaves_qty, new_trade_id, fill.liquidity, fill.feed_id, "", exec_id,
            )  # fmt: skip
            blotter.note(order, standing)
        if reported and blotter.reports is not None:
            correction = BustOrCorrection(
                fill, fill.exec_id, exec_id, now_ns, why, quantity, price, new_trade_id
            )
            blotter.reports.bust_or_correct(order, correction)


def _fills(order: OrderRecord, trade_id: int) -> list[Filled]:
    return [
        event
        for event in order.history
        if type(event) is Filled and event.trade_id == trade_id and not event.market
    ]
