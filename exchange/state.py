"""An engine's state as plain data, whole or as what has changed. A price of 0 is an absent price.

What follows from it is left out and rebuilt: quotes, priority categories, indexes, the timetable.
"""

from exchange.commands import AwayQuote, Replace
from exchange.day import Day
from openbell.model.compiling import mypyc_attr
from openbell.model.reasons import Reason
from openbell.model.values import Value


class PendingCancel(Value):
    """A cancel or expiry that waits for routed shares."""

    def __init__(self, reason: Reason, cl_ord_id: str) -> None:
        self.reason = reason
        self.cl_ord_id = cl_ord_id


class Route(Value):
    def __init__(
        self, route_id: int, order_id: int, market: str, side: int, quantity: int, price: int,
        seen: bool = False,
    ) -> None:  # fmt: skip
        self.seen = seen  # the market's quote already shows what it took
        self.route_id = route_id
        self.order_id = order_id
        self.market = market
        self.side = side
        self.quantity = quantity
        self.price = price


@mypyc_attr(acyclic=True)
class SliceState(Value):
    def __init__(
        self, quantity: int, working_price: int, display_price: int, time: int, turn: int,
        feed_id: int, setter: bool,
    ) -> None:  # fmt: skip
        self.quantity = quantity
        self.working_price = working_price
        self.display_price = display_price
        self.time = time
        self.turn = turn  # its working time, until a Floor broker's orders take turns
        self.feed_id = feed_id
        self.setter = setter


@mypyc_attr(acyclic=True)
class OrderState(Value):
    """An open order's place in the book. Its owner and terms are on the order itself."""

    def __init__(
        self, order_id: int, order_type: str, sessions: int, time: int, leaves: int, filled: int,
        feed_id: int, working_price: int, slices: list[SliceState], displayed_before: bool,
        follows: tuple[str, ...] = (), waiting: bool = False, cap: int = 0,
        discretionary_shares: int = 0, pending_cancel: PendingCancel | None = None,
        pending_replace: Replace | None = None, swept_price: int = 0,
    ) -> None:  # fmt: skip
        self.order_id = order_id
        self.order_type = order_type  # its stable ID
        self.sessions = sessions
        self.time = time
        self.leaves = leaves
        self.filled = filled
        self.feed_id = feed_id
        self.working_price = working_price
        self.slices = slices
        self.displayed_before = displayed_before
        self.follows = follows  # the names of the reference prices that it was priced from
        self.waiting = waiting
        self.cap = cap
        self.discretionary_shares = discretionary_shares
        self.pending_cancel = pending_cancel
        self.pending_replace = pending_replace
        self.swept_price = swept_price


class WheelState(Value):
    """The participants at one price and priority category, from the pointer on."""

    def __init__(self, side: int, price: int, category: str, participants: list[str]) -> None:
        self.side = side
        self.price = price
        self.category = category
        self.participants = participants


@mypyc_attr(acyclic=True)
class EngineState(Value):
    """Among changes, None stands for unchanged."""

    def __init__(
        self, last_time: int, last_sale: int, own_last_sale: int, tick: int, volume: int,
        orders: list[OrderState], ended: list[int], wheels: list[WheelState] | None = None,
        quotes: list[AwayQuote] | None = None, routes: list[Route] | None = None,
        day: Day | None = None, routes_sent: list[Route] | None = None,
        routes_returned: list[int] | None = None,
    ) -> None:  # fmt: skip
        self.last_time = last_time  # the latest working time given out
        self.last_sale = last_sale
        self.own_last_sale = own_last_sale
        self.tick = tick
        self.volume = volume
        self.orders = orders
        self.ended = ended  # order IDs
        self.wheels = wheels
        self.quotes = quotes
        self.routes = routes  # all that are out
        self.day = day
        self.routes_sent = routes_sent  # these two change `routes`
        self.routes_returned = routes_returned
