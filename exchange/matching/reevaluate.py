"""After each command: all that it sets off among the resting orders, until nothing more moves.

Each round does the first of these that is due, so the order is fixed: what the rulebook puts first;
replenishment; repricing; trades by orders that repricing made marketable; what the rulebook puts
last; the price bands. No step recurses, and the rounds are capped.
"""

from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.references import look_at
from exchange.book.side import Side
from exchange.book.signed import NONE
from exchange.market.luld import review_bands, watch_limit_state
from exchange.matching.marketable import Marketable
from exchange.matching.post import post
from exchange.matching.reprice import reprice
from exchange.matching.work import work

_MOST_ROUNDS: Final = 10_000
_MOST_ROUNDS_PER_ORDER: Final = 100


def reevaluate(book: Book) -> None:
    if book.status.trading and _is_due(book):
        marketable = Marketable()
        rounds = _MOST_ROUNDS + _MOST_ROUNDS_PER_ORDER * len(book.orders)
        while _take_round(book, marketable):
            rounds -= 1
            if not rounds:
                raise RuntimeError(f"the book of {book.security.symbol} does not come to rest")
        if marketable.moved_children:
            book.unpublished.put_in_time_order()
    forgo_replenishment(book)
    book.unevaluated.every_order = False
    book.rules.procedures.evaluated(book)
    book.publish()


def reevaluate_quotes(book: Book) -> None:
    """As if the quotes had moved."""
    book.unevaluated.quotes = True
    reevaluate(book)


def replenish(book: Book, reserve_orders: list[Order]) -> None:
    """Let these orders replenish, in this order and ahead of any other."""
    book.unevaluated.depleted = reserve_orders
    reevaluate(book)


def forgo_replenishment(book: Book) -> None:
    """The shares that Reserve Orders have lost so far cause no replenishment by themselves."""
    if book.unevaluated.depleted:
        book.unevaluated.depleted = []


def trade_by_rank(book: Book, orders: list[Order]) -> None:
    """Let non-displayed shares that came to the book together trade. Nothing replenishes yet."""
    marketable = Marketable()
    for order in orders:
        part = order.hidden
        if part is None:  # It trades before it is posted.
            marketable.add(order, order.limit, NONE, order.time)
        elif part.price + order.side.contra.best >= 0:
            marketable.add(order, part.price, NONE, part.time)
    while marketable.orders:
        if not reprice(book, marketable):
            marketable.trade_next(book)


def _is_due(book: Book) -> bool:
    """Most commands set nothing off, and this finds that out cheaply."""
    unevaluated, bids, asks = book.unevaluated, book.bids, book.asks
    if unevaluated.depleted or unevaluated.every_order or book.status.banded:
        return True
    if book.rules.procedures.may_act(book):
        return True
    if not (unevaluated.quotes and (bids.followers or asks.followers)):
        return False
    if _moves_a_follower(book, bids) or _moves_a_follower(book, asks):
        return True
    unevaluated.quotes = False
    return False


def _moves_a_follower(book: Book, side: Side) -> bool:
    for group in side.followers:
        look_at(book, side, group)
        if group.any_affected():
            return True
    return False


def _take_round(book: Book, marketable: Marketable) -> bool:
    """Returns whether another is needed."""
    procedures = book.rules.procedures
    if procedures.act_first(book):
        return True
    if book.unevaluated.depleted:
        _replenish(book)
        return True
    if reprice(book, marketable):
        return True
    if marketable.orders:
        marketable.trade_next(book)
        return True
    if procedures.act_last(book):
        return True
    if book.status.banded and not book.status.governed:
        watch_limit_state(book)
        review_bands(book)
    return book.unevaluated.every_order


def _replenish(book: Book) -> None:
    """Rule 7.31(d)(1)(D): each replenishment is evaluated for routing first."""
    orders = book.unevaluated.depleted
    book.unevaluated.depleted = []
    for order in dict.fromkeys(orders):
        reserve = order.replenishment
        due = reserve is not None and reserve.shortfall(book, order) > 0
        if due and order.is_working() and order.undisplayed():
            if order.type.takes_before_replenishing(book, order):
                work(book, order, order.undisplayed(), may_route=True, triggers_discretion=False)
            else:
                post(book, order, order.type.placement(book, order), replenishes=True)
