"""The Add Liquidity Only Order: Rule 7.31(e)(2).

Three texts number the same steps differently: NYSE's, NYSE's before an ALO was cancelled on a lock,
and NYSE National's. The comments cite the first.
"""

from dataclasses import dataclass, replace
from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.book import Book
from exchange.book.bounds import bound, why_bound
from exchange.book.order import Order
from exchange.book.order_type import OrderType, Placement, cancelled
from exchange.book.references import AWAY_QUOTE, CONTRA_DISPLAY
from exchange.book.signed import behind, short_of
from exchange.matching.sweep import away_limit, limit_here
from exchange.rules.common.terms import require_round_lot
from exchange.rules.pillar import LOCAL
from exchange.rules.pillar.non_displayed import offer_to_removers
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, reason


@dataclass(frozen=True)
class AloText:
    needs_round_lot: bool
    cancels_on_lock: bool
    accepted: Reason
    odd_lot: Reason
    took: Reason  # on arrival
    at_away: Reason
    at_away_after_taking: Reason
    at_away_locking_hidden: Reason
    locks_displayed: Reason
    locks_hidden: Reason
    follows_away: Reason  # once resting
    comes_to_lock: Reason
    stays: Reason
    clear: Reason


# fmt: off
NYSE: Final = AloText(
    needs_round_lot=True,
    cancels_on_lock=True,
    accepted=reason("pillar.alo", "7.31(e)(2)", "an Add Liquidity Only Order"),
    odd_lot=reason("pillar.alo.odd-lot", "7.31(e)(2)",
        "an ALO Order needs a displayed round lot", codes.BAD_QUANTITY),
    at_away=reason("pillar.alo.at-away", "7.31(e)(2)(B)(i)",
        "works at the away quote, and displays one MPV behind it"),
    took=reason("pillar.alo.took", "7.31(e)(2)(B)(ii)",
        "its limit crosses a resting order, so it takes"),
    at_away_after_taking=reason("pillar.alo.rest-at-away", "7.31(e)(2)(B)(ii)",
        "the rest works at the away quote"),
    at_away_locking_hidden=reason("pillar.alo.locks-hidden-at-away", "7.31(e)(2)(B)(iii)",
        "locks a non-displayed order at the away quote, and displays one MPV behind it"),
    locks_displayed=reason("pillar.alo.locks-displayed", "7.31(e)(2)(B)(ii)",
        "ALO would lock a displayed order", codes.LOCKS_DISPLAYED),
    locks_hidden=reason("pillar.alo.locks-hidden", "7.31(e)(2)(B)(iii)",
        "rests at its limit against a non-displayed order"),
    follows_away=reason("pillar.alo.follows-away", "7.31(e)(2)(C)(i)",
        "follows the away quote, and displays one MPV behind it"),
    comes_to_lock=reason("pillar.alo.comes-to-lock", "7.31(e)(2)(C)(i)",
        "ALO would now lock a displayed order, which Rule 7.31(e)(2)(B)(ii) forbids",
        codes.LOCKS_DISPLAYED),
    stays=reason("pillar.alo.stays", "7.31(e)(2)(C)(ii)",
        "the away quote reached its display price, so it works there"),
    clear=reason("pillar.alo.clear", "7.31(e)(2)(C)(ii)", "its limit is clear of the away quote"),
)
NYSE_REPRICING: Final = replace(NYSE,
    cancels_on_lock=False,
    locks_displayed=reason("pillar.repricing-alo.locks-displayed", "7.31(e)(2)(B)(iii)",
        "priced one MPV behind the displayed order it locks"),
    locks_hidden=reason("pillar.repricing-alo.locks-hidden", "7.31(e)(2)(B)(iv)",
        "rests at its limit against a non-displayed order"),
    at_away_locking_hidden=reason("pillar.repricing-alo.locks-hidden-at-away", "7.31(e)(2)(B)(iv)",
        "locks a non-displayed order at the away quote, and displays one MPV behind it"),
    comes_to_lock=reason("pillar.repricing-alo.comes-to-lock", "7.31(e)(2)(C)(i)",
        "priced one MPV behind the displayed order it locks"),
)
_NATIONAL_AT_AWAY: Final = reason("national.alo.at-away", "7.31(e)(2)(B)(ii)",
    "works at the away quote, and may not display there")
NATIONAL: Final = replace(NYSE_REPRICING,
    needs_round_lot=False,
    took=reason("national.alo.took", "7.31(e)(2)(A)",
        "its limit crosses a resting order, so it takes"),
    locks_displayed=reason("national.alo.locks-displayed", "7.31(e)(2)(B)(i)",
        "priced one MPV behind the displayed order it locks"),
    at_away=_NATIONAL_AT_AWAY,
    at_away_locking_hidden=_NATIONAL_AT_AWAY,
    locks_hidden=reason("national.alo.locks-hidden", "7.31(e)(2)(C)",
        "rests at its limit against a non-displayed order"),
    follows_away=reason("national.alo.follows-away", "7.31(e)(2)(E)(i)",
        "follows the away quote, and may not display there"),
    comes_to_lock=reason("national.alo.comes-to-lock", "7.31(e)(2)(E)(i)",
        "priced one MPV behind the displayed order it locks"),
    stays=reason("national.alo.stays", "7.31(e)(2)(E)(ii)",
        "the away quote reached its display price, so it works there"),
    clear=reason("national.alo.clear", "7.31(e)(2)(E)(ii)",
        "its limit is clear of the away quote and displayed orders"),
)
NATIONAL_NON_DISPLAYED: Final = replace(NATIONAL,
    accepted=reason("national.hidden-alo", "7.31(e)(2)",
        "a non-displayed Add Liquidity Only Order"),
    stays=reason("national.hidden-alo.falls-back", "7.31(e)(2)(E)(ii)",
        "a non-displayed ALO falls back to the away quote"),
)
# fmt: on


class Alo(OrderType):
    def __init__(self, type_id: str, name: str, text: AloText, needs: int, allows: int) -> None:
        super().__init__(type_id, name, text.accepted, t.ALO | needs, LOCAL | allows)
        self.text = text
        self.displayed = self.keeps_display_price = not needs & t.HIDDEN  # (C)(ii)
        self.follows = (AWAY_QUOTE,) if text.cancels_on_lock else (AWAY_QUOTE, CONTRA_DISPLAY)
        self.why_priced = text.clear
        self.why_stays = text.stays

    def check_size(self, book: Book, order: Order) -> None:
        if self.text.needs_round_lot:
            require_round_lot(book, order, self.text.odd_lot)

    def takes_up_to(self, limit: int) -> int:
        """(B)(ii): it takes an order whose price its limit crosses, and not one that it locks."""
        return short_of(limit)

    def why_took(self, book: Book) -> Reason:
        return self.text.took

    def swept(self, book: Book, aggressor: Aggressor, limit: int) -> None:
        offer_to_removers(book, aggressor, limit)

    def placement(self, book: Book, order: Order) -> Placement:
        text, contra = self.text, order.side.contra
        price, away, shown = bound(book, order), away_limit(order), -contra.best_shown()
        working = min(price, away)
        # (B)(ii): it may not lock a displayed order. But a later order that locks a working price
        # at which the ALO is not displayed does not push it back.
        was_there_first = order.price >= working and (not self.displayed or away <= price)
        if shown == price and _replenishes(book, order):  # Rule 7.31(d)(1)(B)(ii)
            was_there_first = False
        if shown <= working and not was_there_first:
            if not self.displayed and order.price >= shown:
                return Placement(order.price, order.price, text.comes_to_lock)
            why = text.locks_displayed if order.arriving else text.comes_to_lock
            if text.cancels_on_lock:
                return cancelled(why)
            return Placement(behind(shown, book.mpv), behind(shown, book.mpv), why)
        # (B)(iii) and (iv): clear of the away quote, it rests at its limit.
        locks_hidden = order.arriving and order.limit + contra.best == 0
        if price < away:
            why = text.locks_hidden if locks_hidden else text.clear
            return Placement(price, price, why_bound(book, order, price, why))
        # (B)(i) and (C): otherwise it works at the away quote, and displays one MPV behind.
        if locks_hidden:
            why = text.at_away_locking_hidden
        elif order.arriving:
            why = text.at_away_after_taking if order.filled > order.filled_before else text.at_away
        else:
            why = text.stays if away < order.price else text.follows_away
        return Placement(away, behind(away, book.mpv), why)

    def takes_before_repricing(self, book: Book, order: Order, at: Placement) -> bool:
        """(C)(i): when what held it back moves away, it takes what its limit now crosses."""
        limit, side = self.marketable_limit(book, order), order.side
        if min(limit, -side.contra.away) <= order.price:
            return False
        # One MPV behind a displayed order it has room all along, which is no cause by itself.
        is_behind = not self.text.cancels_on_lock and behind(limit, book.mpv) <= order.price
        has_cause = side.contra_rose or not is_behind
        return has_cause and limit_here(order, limit) + side.contra.best >= 0

    def takes_before_replenishing(self, book: Book, order: Order) -> bool:
        """A new child is only priced, by Rule 7.31(d)(1)(B)(ii), unless the order moves up too."""
        return self.placement(book, order).working > order.price


def _replenishes(book: Book, order: Order) -> bool:
    reserve = order.replenishment
    return reserve is not None and order.undisplayed() > 0 and reserve.shortfall(book, order) > 0
