"""An away market's answer to a route, and what was waiting for it."""

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.quantities import cancel, fill_away, report_fill, take_back
from exchange.commands import Refused, RouteReturn
from exchange.events import ROUTED, Filled, Printed
from exchange.market.away_quotes import refresh_quote, remove_route, set_quote
from exchange.market.last_sale import record_sale
from exchange.matching.cancel_replace import replace_order
from exchange.matching.reevaluate import reevaluate
from exchange.matching.work import work


def take_return(book: Book, command: RouteReturn) -> None:
    route = book.away.routes.get(command.route_id)
    if route is None:
        raise Refused(f"route {command.route_id} is not out")
    if not 0 <= command.filled <= route.quantity:
        raise Refused(f"route {command.route_id} is for {route.quantity} shares")
    order = book.orders[route.order_id]
    if command.fills is not None:
        for fill in command.fills:
            _fill(book, order, fill.quantity, fill.price, route.market, fill.trade_id)
    elif command.filled:
        _print_fill(book, order, command.filled, command.price, route.market)
    remove_route(book, route)
    if command.quote is not None:
        set_quote(book, command.quote)
    if command.quote is None or command.quote.market != route.market:
        refresh_quote(book, route.market)
    reevaluate(book)  # Other orders follow the new quote before the returned shares meet them.
    unfilled = route.quantity - command.filled
    if unfilled:
        take_back(book, order, unfilled)
        reserve = order.replenishment
        why = book.rules.reasons.returned if reserve is None else reserve.why_returned
        book.note(order, "returned", why, unfilled)
    if not order.ended:
        _carry_on(book, order)


def _print_fill(book: Book, order: Order, shares: int, price: int, market: str) -> None:
    trade_id = book.ids.next_trade()
    book.events.append(Printed(trade_id, price, shares, market))
    _fill(book, order, shares, price, market, trade_id)
    if shares >= book.lot:
        record_sale(book, price, shares, market)


def _fill(book: Book, order: Order, shares: int, price: int, market: str, trade_id: int) -> None:
    fill_away(book, order, shares)
    fill = Filled(
        order.id, book.now, book.rules.reasons.filled_away, book.bids.quoted, book.asks.quoted,
        shares, price, order.leaves, trade_id, ROUTED, order.feed_id, market,
    )  # fmt: skip
    report_fill(book, order, fill)


def _carry_on(book: Book, order: Order) -> None:
    pending_cancel, pending_replace = order.pending_cancel, order.pending_replace
    if order.routed and (pending_cancel is not None or pending_replace is not None):
        return
    if pending_cancel is not None:
        cancel(book, order, pending_cancel.reason, pending_cancel.cl_ord_id)
    elif pending_replace is not None:
        order.pending_replace = None
        book.touch(order)
        if replace_order(book, pending_replace):
            return
    if not order.is_working():
        return
    if order.type.returned(order):
        work(book, order, order.leaves, may_route=True)
    elif order.undisplayed():
        reserve = order.replenishment
        may_route = reserve is None or reserve.shortfall(book, order) > 0
        work(book, order, order.undisplayed(), may_route)
