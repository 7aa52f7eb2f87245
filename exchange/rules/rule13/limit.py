"""The Limit Order, Rule 13(a)(2), and the Do Not Ship Order, Rule 13(e)(2)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import HOLD, OrderType, Placement
from exchange.rules.rule13 import RESTING
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
ACCEPTED: Final = reason("rule13.limit", "13(a)(2)", "a Limit Order")
AT_LIMIT: Final = reason("rule13.limit.at-limit", "13(a)(2)", "works and displays at its limit")
STAYS: Final = reason("rule13.limit.stays", "13(a)(2)", "keeps the price that it displays")
DNS_ACCEPTED: Final = reason("rule13.dns", "13(e)(2)", "a Do Not Ship Order")
WOULD_SHIP: Final = reason("rule13.dns.would-ship", "13(e)(2)",
    "a DNS Order would have to route, or would lock an away quote", codes.LOCKS_AWAY)
# fmt: on


class Limit(OrderType):
    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        super().__init__(type_id, name, accepted, needs, allows)
        self.routes = allows & t.ROUTE != 0
        self.why_priced = AT_LIMIT
        self.why_stays = STAYS


LIMIT: Final = Limit(
    "limit-order", "Limit Order", ACCEPTED, 0, RESTING & ~t.DISCRETION | t.ROUTE | t.RESERVE
)


class DoNotShip(Limit):
    def __init__(self) -> None:
        super().__init__("dns-order", "DNS Order", DNS_ACCEPTED, t.NO_ROUTE, RESTING | t.RESERVE)

    def placement(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        if price + order.side.contra.away >= 0:
            return Placement(price, price, WOULD_SHIP, HOLD)
        return self.displayed_at(book, order, price)
