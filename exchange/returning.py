"""An away market's answer to a route, and what was waiting for it."""

from exchange.book import Book
from exchange.changing import replace_order
from exchange.commands import Refused, RouteReturn
from exchange.events import ROUTED, Filled
from exchange.ledger import cancel, fill
from exchange.order import Order
from exchange.resting import shortfall
from exchange.routing import refresh, set_quote
from exchange.settling import settle
from exchange.signed import UNLIMITED
from exchange.tape import record_sale
from exchange.working import work
from openbell.model.terms import INSIDE_LIMIT, RESERVE


def take_return(book: Book, command: RouteReturn) -> None:
    route = book.routes.get(command.route_id)
    if route is None:
        raise Refused(f"route {command.route_id} is not out")
    if not 0 <= command.filled <= route.quantity:
        raise Refused(f"route {command.route_id} is for {route.quantity} shares")
    order = book.orders[route.order_id]
    shares: int = command.filled
    back: int = route.quantity - shares
    order.routed -= shares
    book.touch(order)
    if shares:
        _fill(book, order, shares, command.price, route.market)
    del book.routes[route.route_id]
    set_quote(book, command.quote)
    if command.quote.market != route.market:
        refresh(book, route.market)
    settle(book)  # Other orders follow the new quote before the returned shares meet them.
    if back:
        order.routed -= back
        order.free += back
        why = book.says.reserve_returned if order.instructions & RESERVE else book.says.returned
        book.note(order, "returned", why, back)
    if not order.done:
        _carry_on(book, order)


def _fill(book: Book, order: Order, shares: int, price: int, market: str) -> None:
    report = Filled(
        order.id,
        book.now,
        book.says.filled_away,
        book.bids.quoted,
        book.asks.quoted,
        shares,
        price,
        order.leaves - shares,
        book.ids.next_trade(),
        ROUTED,
        order.feed_id,
        market,
    )
    fill(book, order, report)
    if shares >= book.lot:
        record_sale(book, price, shares)


def _carry_on(book: Book, order: Order) -> None:
    ending = order.ending
    replacing = order.replacing
    if order.routed and (ending is not None or replacing is not None):
        return
    if ending is not None:
        cancel(book, order, ending.why, ending.code, ending.ref)
    elif replacing is not None:
        order.replacing = None
        replace_order(book, replacing)
    if not order.is_working():
        return
    shares = order.undisplayed()
    may_route = not order.instructions & RESERVE or shortfall(book, order) > 0
    if order.instructions & INSIDE_LIMIT and not order.routed:
        # Rule 7.31(a)(3): only now does it look at the next price.
        order.cap = UNLIMITED
        shares = order.leaves
        may_route = True
    if shares:
        work(book, order, shares, may_route, True)
