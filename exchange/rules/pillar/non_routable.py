"""The Non-Routable Limit Order: Rule 7.31(e)(1)."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement
from exchange.book.references import AWAY_QUOTE
from exchange.book.signed import behind
from exchange.matching.sweep import away_limit
from exchange.rules.pillar import COMMON
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason

# fmt: off
ACCEPTED: Final = reason("pillar.non-routable", "7.31(e)(1)", "a Non-Routable Limit Order")
AT_AWAY: Final = reason("pillar.non-routable.at-away", "7.31(e)(1)(A)(i)",
    "works at the away quote, and displays one MPV behind it")
FOLLOWS_AWAY: Final = reason("pillar.non-routable.follows-away", "7.31(e)(1)(A)(ii)",
    "follows the away quote, and displays one MPV behind it")
STAYS: Final = reason("pillar.non-routable.stays", "7.31(e)(1)(A)(iii)",
    "the away quote has reached its display price, so it keeps that price and works there")
CLEAR: Final = reason("pillar.non-routable.clear", "7.31(e)(1)(A)(iv)",
    "its limit is clear of the away quote")
# fmt: on


class NonRoutable(OrderType):
    """If its limit locks or crosses the away quote, it works there and displays one MPV behind."""

    def __init__(self, type_id: str, name: str, accepted: Reason, needs: int, allows: int) -> None:
        super().__init__(type_id, name, accepted, needs, allows)
        self.follows = (AWAY_QUOTE,)
        self.why_priced = CLEAR
        self.why_stays = STAYS

    def placement(self, book: Book, order: Order) -> Placement:
        price, away = bound(book, order), away_limit(order)
        if price < away:
            return self.displayed_at(book, order, price)
        return Placement(away, behind(away, book.mpv), AT_AWAY if order.arriving else FOLLOWS_AWAY)


def non_routable_limit(also_allows: int) -> NonRoutable:
    allows = COMMON | t.RESERVE | also_allows
    name = "Non-Routable Limit Order"
    return NonRoutable("non-routable-limit-order", name, ACCEPTED, t.NO_ROUTE, allows)
