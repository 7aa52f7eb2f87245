"""Busts and corrections of today's trades. They change the record, and never the book."""

from typing import Final

from exchange.commands import Refused
from exchange.events import Filled, Noted
from marketdata.feed.service import Feed
from openbell.model.prices import format_price
from openbell.model.reasons import reason, stated
from openbell.model.values import replace
from openbell.venue.blotter import Blotter
from openbell.venue.errors import NotFound
from openbell.venue.inputs import INTERNAL, ROUTES, BustOrCorrect
from openbell.venue.order_record import BustOrCorrection, OrderRecord, Step, routed_by
from openbell.venue.trades import Trade

_BUSTED: Final = reason("venue.busted", "", "trade busted by the exchange")
_CORRECTED: Final = reason("venue.corrected", "", "trade corrected by the exchange")
_UNDONE: Final = reason("venue.fill_undone", "", "{0} (trade {1}, at {2})")
_IN_PLACE: Final = reason("venue.fill_in_place", "", "in place of trade {0}")


def obstacle(blotter: Blotter, trade_id: int) -> str:
    """Why this trade cannot be busted or corrected, or nothing."""
    matches = blotter.store.todays_trade(trade_id)
    if not matches:
        return f"trade {trade_id} is not one of today's"
    if trade_id in blotter.corrected:
        return f"trade {trade_id} is already {blotter.corrected[trade_id]}"
    trade_ids = {match.trade_id for match in matches}
    for order in orders_of(blotter, matches):
        if not _fills(order, trade_ids):
            if order.routed:
                return f"order {order.id} has routed shares that are not back yet"
            return f"the history of order {order.id} is too long to hold that fill still"
    return ""


def check(blotter: Blotter, given: BustOrCorrect) -> list[Trade]:
    matches, why = blotter.store.todays_trade(given.trade_id), obstacle(blotter, given.trade_id)
    if why:
        raise Refused(why) if matches else NotFound(why)
    if given.quantity and matches[0].auction:
        raise Refused("an auction has one price for all: its trade can only be busted")
    if given.quantity > matches[0].quantity:
        raise Refused(f"a correction cannot add to the trade's {matches[0].quantity} shares")
    return matches


def record(blotter: Blotter, given: BustOrCorrect, new_trade_id: int, now_ns: int) -> None:
    matches = blotter.store.todays_trade(given.trade_id)
    trade_ids = {match.trade_id for match in matches}
    for trade_id in (given.trade_id, *sorted(trade_ids)):
        blotter.corrected[trade_id] = "corrected" if given.quantity else "busted"
    cause = stated(given.why) if given.why else _CORRECTED if given.quantity else _BUSTED
    for order in orders_of(blotter, matches):
        for fill, fill_exec_id in _fills(order, trade_ids):
            reported = not order.session.startswith(INTERNAL)
            blotter.exec_id += reported
            correction = BustOrCorrection(
                fill, fill_exec_id, blotter.exec_id if reported else 0, now_ns, cause,
                given.quantity, given.price, new_trade_id,
            )  # fmt: skip
            _apply(blotter, order, correction)
            if reported and blotter.reports is not None:
                blotter.reports.bust_or_correct(order, correction)
        if order.status != "open":
            blotter.store.add_order(order)
    if given.quantity and matches:  # A reader of a part of the journal may lack the trade.
        changes = {"time_ns": now_ns, "price": given.price, "quantity": given.quantity}
        blotter.store.add_trade(replace(matches[0], trade_id=new_trade_id, **changes))


def publish(
    feed: Feed, matches: list[Trade], given: BustOrCorrect, new_trade_id: int, now_ns: int
) -> None:
    symbol, shares = matches[0].symbol, sum(match.quantity for match in matches)
    if matches[0].auction:
        feed.correct_cross(symbol, given.trade_id, shares, 0, now_ns)
    elif new_trade_id:
        feed.correct_trade(
            symbol, given.trade_id, shares, new_trade_id, given.price, given.quantity, now_ns
        )
    else:
        feed.cancel_trade(symbol, given.trade_id, shares, now_ns)


def orders_of(blotter: Blotter, matches: list[Trade]) -> list[OrderRecord]:
    """Less the background participants' finished orders, which are not kept.

    A route from another venue brings in the order that it is for.
    """
    ids = [each for trade in matches for each in (trade.buy_order_id, trade.sell_order_id)]
    orders = [blotter.order(order_id) for order_id in dict.fromkeys(ids)]
    routes = [order.cl_ord_id for order in orders if order is not None and order.session == ROUTES]
    orders += [blotter.order(each) for each in map(routed_by, routes) if each not in ids]
    return [order for order in orders if order is not None]


def _apply(blotter: Blotter, order: OrderRecord, correction: BustOrCorrection) -> None:
    fill, quantity, now_ns = correction.fill, correction.quantity, correction.time_ns
    order.cum_qty += quantity - fill.quantity
    order.notional += quantity * correction.price - fill.quantity * fill.price
    if order.status == "filled" and quantity < fill.quantity:
        order.status = "cancelled"  # the shares do not go back on the book
    undone = _UNDONE.given(correction.reason.text, str(fill.trade_id), format_price(fill.price))
    noted = Noted(order.id, now_ns, undone, 0, 0, blotter.corrected[fill.trade_id], fill.quantity)
    blotter.add_step(order, Step(noted, 0, 0, 0))
    if quantity:
        standing = Filled(
            order.id, now_ns, _IN_PLACE.given(str(fill.trade_id)), 0, 0, quantity, correction.price,
            order.leaves_qty, correction.trade_id, fill.liquidity, fill.feed_id, fill.market,
        )  # fmt: skip
        blotter.add_step(order, Step(standing, 0, 0, correction.exec_id))


def _fills(order: OrderRecord, trade_ids: set[int]) -> list[tuple[Filled, int]]:
    """Each with the ExecID of its report."""
    return [
        (event, step.exec_id)
        for event, step in zip(order.history, order.kept_steps, strict=True)
        if isinstance(event, Filled) and event.trade_id in trade_ids
    ]
