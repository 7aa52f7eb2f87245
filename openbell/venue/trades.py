"""A trade, as the control API lists it."""

from exchange.events import Traded
from openbell.model.compiling import mypyc_attr
from openbell.model.values import Value


@mypyc_attr(acyclic=True)
class Trade(Value):
    """One match on a venue. The matches of an auction name it, and the ID of its cross.

    In older journals they have no `cross_id`, and share the cross's ID as their own.
    """

    def __init__(
        self, trade_id: int, time_ns: int, symbol: str, price: int, quantity: int,
        buy_order_id: int, sell_order_id: int, auction: str = "", cross_id: int = 0,
        venue: str = "",
    ) -> None:  # fmt: skip
        self.trade_id = trade_id
        self.time_ns = time_ns
        self.symbol = symbol
        self.price = price
        self.quantity = quantity
        self.buy_order_id = buy_order_id
        self.sell_order_id = sell_order_id
        self.auction = auction
        self.cross_id = cross_id
        self.venue = venue

    def print_id(self) -> int:
        """The ID under which it was printed, which for an auction is the cross's."""
        return self.cross_id or self.trade_id


def trade_of(event: Traded, symbol: str, time_ns: int, venue: str) -> Trade:
    return Trade(
        event.trade_id, time_ns, symbol, event.price, event.quantity, event.buy_order_id,
        event.sell_order_id, event.auction, event.cross_id, venue,
    )  # fmt: skip
