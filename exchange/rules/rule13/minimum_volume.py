"""An aggressor that completes a minimum volume does not pass the interest that was there first.

The minimum is an MPL Order's triggering volume, Rule 13(d)(1)(C), or a d-Quote's contra size,
Rule 70.25(c)(ii). Once it is met, Rule 72(c) allocates the shares among all that met it.
"""

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation, Trade, may_trade
from exchange.book.book import Book
from exchange.book.order import P_HIDDEN, Order, Slice, in_time_order
from exchange.book.signed import NONE
from exchange.matching.allocate import plan
from exchange.matching.post import category_at


def serve_resting_first(book: Book, allocation: Allocation, price: int) -> None:
    if allocation.order.slices():  # An aggressor that rests has its own place in the queue.
        return
    parts = [part for part in allocation.offered_at(price) if part.order.terms.min_contra_size]
    for order in in_time_order(allocation.contra.conditional.at_least(price)):
        part = order.hidden
        if part is not None and part.price == price and may_trade(book, allocation, part):
            parts.append(part)
    parts = [part for part in parts if allocation.left(part)]
    due = _due_to_resting(book, allocation, parts) if parts else 0
    for each in parts:
        shares = min(due, allocation.left(each))
        if shares:
            allocation.withhold(each, shares)
            due -= shares


def _due_to_resting(book: Book, allocation: Allocation, parts: list[Slice]) -> int:
    """Their shares are allocated as if the aggressor had just joined the hidden interest."""
    order, price = allocation.order, parts[0].price
    category = max(P_HIDDEN, category_at(order, -price, NONE))
    joining = DiscretionaryInterest(-price, category, order.type.accepted)
    joining.orders.append((order, allocation.remaining))
    together = Aggressor(parts[0].order, sum([allocation.left(part) for part in parts]), False)
    return _traded_with_others(plan(book, together, price, [joining]), order)


def _traded_with_others(allocation: Allocation, order: Order) -> int:
    trades = [step for step in allocation.steps if isinstance(step, Trade)]
    return sum([trade.shares for trade in trades if trade.part.order is not order])
