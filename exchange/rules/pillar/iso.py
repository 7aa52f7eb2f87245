"""Intermarket Sweep Orders: Rule 7.31(e)(3).

On arrival an ISO ignores the away quotes. Afterwards a Day ISO is priced as a Non-Routable Limit
Order is, and a Day ISO ALO as an ALO Order is.
"""

from dataclasses import replace
from typing import Final

from exchange.book.book import Book
from exchange.book.bounds import is_restricted, permitted_price
from exchange.book.order import Order
from exchange.book.rulebook import Restriction
from exchange.rules.pillar import LOCAL
from exchange.rules.pillar.alo import Alo, AloText
from exchange.rules.pillar.ioc import Immediate
from exchange.rules.pillar.non_routable import NonRoutable
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
NOT_FLOOR: Final = Restriction(0, t.ISO, "pillar.iso.role", "7.31(e)(3)",
    "a Floor broker may not enter an ISO", (t.FLOOR_BROKER,))
IOC_ACCEPTED: Final = reason("pillar.ioc-iso", "7.31(e)(3)(B)",
    "an IOC ISO, which may trade through away quotes")
IOC_UNFILLED: Final = reason("pillar.ioc-iso.unfilled", "7.31(e)(3)(B)",
    "the rest of an IOC ISO cannot trade here now", codes.IOC_REMAINDER)
DAY_ACCEPTED: Final = reason("pillar.day-iso", "7.31(e)(3)(C)",
    "a Day ISO, which may lock or cross the away quotes that it finds")
SHORT_AT_BID: Final = reason("pillar.day-iso.short", "7.16(f)(5)",
    "a short Day ISO must be priced above the national best bid", codes.SHORT_ISO)
ALO_ACCEPTED: Final = reason("pillar.iso-alo", "7.31(e)(3)(D)", "a Day ISO ALO")
ALO_ODD_LOT: Final = reason("pillar.iso-alo.odd-lot", "7.31(e)(3)(D)",
    "a Day ISO ALO needs a displayed round lot", codes.BAD_QUANTITY)
ALO_TOOK: Final = reason("pillar.iso-alo.took", "7.31(e)(3)(D)(i)",
    "its limit crosses a resting order, so it takes")
ALO_LOCKS_DISPLAYED: Final = reason("pillar.iso-alo.locks-displayed", "7.31(e)(3)(D)(i)",
    "Day ISO ALO would lock a displayed order", codes.LOCKS_DISPLAYED)
ALO_LOCKS_HIDDEN: Final = reason("pillar.iso-alo.locks-hidden", "7.31(e)(3)(D)(ii)",
    "rests at its limit against a non-displayed order")
# Paragraph (D) where an ALO is repriced on a lock, and not cancelled.
REPRICED: Final = reason("pillar.repricing-iso-alo.locks-displayed", "7.31(e)(3)(D)(ii)",
    "priced one MPV behind a displayed order it locks")
LOCKS_HIDDEN: Final = reason("pillar.repricing-iso-alo.locks-hidden", "7.31(e)(3)(D)(iii)",
    "rests at its limit against a non-displayed order")
FOLLOWS_AWAY: Final = reason("pillar.repricing-iso-alo.follows-away", "7.31(e)(3)(D)(iv)",
    "follows the away quote, as an ALO Order does")
COMES_TO_LOCK: Final = reason("pillar.repricing-iso-alo.comes-to-lock", "7.31(e)(3)(D)(iv)",
    "priced one MPV behind the displayed order it locks")
CLEAR: Final = reason("pillar.repricing-iso-alo.clear", "7.31(e)(3)(D)(iv)",
    "its limit is clear of the away quote and displayed orders")
# fmt: on

IOC_ISO: Final = Immediate("ioc-iso", "IOC ISO", IOC_ACCEPTED, t.ISO, LOCAL, IOC_UNFILLED)


class DayIso(NonRoutable):
    def __init__(self) -> None:
        super().__init__("day-iso", "Day ISO", DAY_ACCEPTED, t.ISO, LOCAL)

    def admit_to_trading(self, book: Book, order: Order) -> None:
        _check_short_sale(book, order)


class DayIsoAlo(Alo):
    def __init__(self, alo: AloText, also_allows: int = 0, odd_lots: bool = False) -> None:
        text = replace(
            alo, needs_round_lot=not odd_lots, accepted=ALO_ACCEPTED, odd_lot=ALO_ODD_LOT,
            took=ALO_TOOK, locks_displayed=ALO_LOCKS_DISPLAYED, locks_hidden=ALO_LOCKS_HIDDEN,
        )  # fmt: skip
        if not alo.cancels_on_lock:
            text = replace(
                text, locks_displayed=REPRICED, locks_hidden=LOCKS_HIDDEN,
                follows_away=FOLLOWS_AWAY, comes_to_lock=COMES_TO_LOCK, clear=CLEAR,
            )  # fmt: skip
        super().__init__("day-iso-alo", "Day ISO ALO", text, t.ISO, also_allows)

    def admit_to_trading(self, book: Book, order: Order) -> None:
        _check_short_sale(book, order)


def _check_short_sale(book: Book, order: Order) -> None:
    if is_restricted(book, order) and order.limit > permitted_price(order.side):
        raise Reject(SHORT_AT_BID)
