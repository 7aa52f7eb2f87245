"""Reserve Orders, with a minimum display or none: Rule 13(d)(2), and Rule 70(f) for e-Quotes."""

from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.order import Order
from exchange.book.order_type import Placement
from exchange.rules.common.hidden import NonDisplayed
from exchange.rules.common.reserve import Reserve, ReserveReasons
from exchange.rules.rule13 import RESTING
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
REASONS: Final = ReserveReasons(
    round_lots=reason("rule13.reserve.round-lots", "13(d)(2)(C)",
        "the displayable portion must be in round lots", codes.BAD_DISPLAY),
    replenished=reason("rule13.reserve.replenished", "13(d)(2)(C)",
        "replenished from the reserve, with a new time stamp"),
    waits=reason("rule13.reserve.waits", "13(d)(2)(C)",
        "under a round lot is left, so it waits for its route"),
    reserve_price=reason("rule13.reserve.price", "13(d)(2)(C)",
        "the reserve works at the price that the order may display"),
    routed=reason("rule13.reserve.routed", "15A.50",
        "routed from the reserve before any shares were displayed"),
    returned=reason("rule13.reserve.returned", "15A.50", "returned shares join the reserve"),
    reduced=reason("rule13.reserve.reduced", "72(c)(xii)",
        "a reduction takes the reserve first, and keeps its time"),
)
ODD_LOT: Final = reason("rule13.reserve.odd-lot", "13(d)(2)(C)",
    "a Minimum Display Reserve Order needs a displayable round lot", codes.BAD_DISPLAY)
HIDDEN_ACCEPTED: Final = reason("rule13.non-displayed", "13(d)(2)(D)",
    "a Non-Displayed Reserve Order")
HIDDEN_PRICED: Final = reason("rule13.non-displayed.priced", "13(d)(2)(D)",
    "works at its limit, but not through the contra PBBO")
E_QUOTE_ODD_LOT: Final = reason("rule13.reserve.e-quote-odd-lot", "70(f)",
    "a Minimum Display Reserve Order needs a displayable round lot", codes.BAD_DISPLAY)
NOTHING_TO_EXCLUDE: Final = reason("rule13.reserve.nothing-to-exclude", "70(f)",
    "only a Reserve e-Quote can be excluded from the DMM", codes.NOT_OFFERED)
# fmt: on


class MinimumDisplay(Reserve):
    def shortfall(self, book: Book, order: Order) -> int:
        """(C): the display is topped up as soon as it is below its size."""
        return max(0, order.terms.display - order.displayed())

    def reserve_price(self, book: Book, order: Order, at: Placement) -> int:
        """No paragraph moves it for an away quote, so it works where its latest child shows."""
        if order.displayed() < book.lot:
            return super().reserve_price(book, order, at)
        shown = order.children[-1].price
        return min(max(shown, super().reserve_price(book, order, at)), bound(book, order))


class NonDisplayedReserve(NonDisplayed):
    def __init__(self) -> None:
        super().__init__(
            "non-displayed-reserve-order", "Non-Displayed Reserve Order", HIDDEN_ACCEPTED, t.HIDDEN,
            RESTING | t.NO_ROUTE,
        )  # fmt: skip
        self.why_priced = HIDDEN_PRICED


def admit(book: Book, order: Order) -> None:
    instructions = order.instructions
    if instructions & t.EXCLUDE_FROM_DMM and not instructions & (t.RESERVE | t.HIDDEN):
        raise Reject(NOTHING_TO_EXCLUDE)
    if instructions & t.RESERVE and order.leaves < book.lot:
        raise Reject(E_QUOTE_ODD_LOT if order.owner.role == t.FLOOR_BROKER else ODD_LOT)
