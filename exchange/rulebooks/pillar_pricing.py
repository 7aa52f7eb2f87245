"""How the orders of Rule 7.31 are priced."""

from dataclasses import dataclass
from typing import Final

from exchange.book import Book
from exchange.index import AWAY_QUOTE, CONTRA_DISPLAY, CONTRA_QUOTE, LAST_SALE, SAME_QUOTE
from exchange.order import Order
from exchange.pricing import HOLD, Placement, Pricing, cancelled, wait
from exchange.references import bound, why_bound
from exchange.signed import NONE, behind, collar_percent, floor, through
from openbell.model import codes
from openbell.model.codes import Barred
from openbell.model.terms import BUY, ISO

NO_NBBO: Final = "Rule 7.31(a)(1)(A): there is no contra NBBO for a Market Order"


def away_limit(order: Order) -> int:
    """The away quote that the order may not lock. An arriving ISO has swept it."""
    return -NONE if order.arriving and order.instructions & ISO else -order.side.contra.away


class Market(Pricing):
    def __init__(self) -> None:
        super().__init__("Rule 7.31(a)(1)(A): works at the contra NBBO")
        self.follows = CONTRA_QUOTE | LAST_SALE
        self.stands = False
        self.steps = True

    def admit(self, book: Book, order: Order) -> None:
        if order.side.contra.protected == NONE:
            raise Barred(NO_NBBO, codes.NO_MARKET)

    def reach(self, book: Book, order: Order) -> int:
        quote = order.side.contra.protected
        if quote == NONE:
            return NONE
        return min(-quote, min(_inside_collar(book, order), bound(book, order)))

    def place(self, book: Book, order: Order) -> Placement:
        price = self.reach(book, order)
        side = order.side
        if order.routed and (price == NONE or order.leaves == order.routed):
            return wait("Rule 7.31(a)(1)(A): waits for its routed shares")
        if price == NONE:
            return cancelled(NO_NBBO, codes.NO_MARKET)
        if price == side.band < -side.contra.protected:
            why = "Rule 7.11(a)(5): a Market Order cannot trade beyond the price band"
            return cancelled(why, codes.PRICE_BAND)
        if price == _inside_collar(book, order):
            return Placement(price, NONE, "Rule 7.31(a)(1)(B): rests one MPV inside the collar")
        return Placement(price, NONE, why_bound(book, order, price, self.why))


def _inside_collar(book: Book, order: Order) -> int:
    last: int = book.last_sale or book.day.previous_close
    return behind(through(order.side.sign * last, collar_percent(last)))


class InsideLimit(Pricing):
    def place(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        if order.cap < price:
            why = "Rule 7.31(a)(3): stays at the price it routed to until those shares are back"
            return Placement(order.cap, order.cap, why)
        return Placement(price, price, why_bound(book, order, price, self.why))


class NonRoutable(Pricing):
    def __init__(self) -> None:
        super().__init__("Rule 7.31(e)(1)(A)(iv): its limit is clear of the away quote")
        self.why_standing = (
            "Rule 7.31(e)(1)(A)(iii): the away quote has reached its display price, so it keeps "
            "that price and works there"
        )
        self.follows = AWAY_QUOTE

    def place(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        away = away_limit(order)
        if price < away:
            return Placement(price, price, why_bound(book, order, price, self.why))
        why = "Rule 7.31(e)(1)(A)(ii): follows the away quote, and displays one MPV behind it"
        if order.arriving:
            why = "Rule 7.31(e)(1)(A)(i): works at the away quote, and displays one MPV behind it"
        return Placement(away, behind(away), why)


@dataclass(frozen=True)
class AloReasons:
    """The texts number the same steps differently."""

    at_away: str  # on arrival
    at_away_after_taking: str
    locks_displayed: str
    locks_hidden: str
    follows_away: str  # once resting
    comes_to_lock: str
    stands: str
    clear: str


class AddLiquidity(Pricing):
    def __init__(self, reasons: AloReasons, cancels_on_lock: bool, hidden: bool = False) -> None:
        super().__init__(reasons.clear)
        self.reasons = reasons
        self.why_standing = reasons.stands
        self.cancels_on_lock = cancels_on_lock
        self.follows = AWAY_QUOTE if cancels_on_lock else AWAY_QUOTE | CONTRA_DISPLAY
        self.stands = not hidden

    def place(self, book: Book, order: Order) -> Placement:
        reasons = self.reasons
        contra = order.side.contra
        price = bound(book, order)
        away = away_limit(order)
        shown = -contra.best_shown()
        working = min(price, away)
        # A later order that locks an undisplayed working price does not push it back.
        stays = order.price >= working and (order.kind.hidden or away <= price)
        if shown <= working and not stays:
            why = reasons.locks_displayed if order.arriving else reasons.comes_to_lock
            if self.cancels_on_lock:
                return cancelled(why, codes.LOCKS_DISPLAYED)
            return Placement(behind(shown), behind(shown), why)
        locks_hidden = order.arriving and order.limit + contra.best == 0
        if price < away:
            why = reasons.locks_hidden if locks_hidden else self.why
            return Placement(price, price, why_bound(book, order, price, why))
        if not order.arriving:
            why = reasons.stands if away < order.price else reasons.follows_away
        else:
            why = reasons.at_away_after_taking if order.filled else reasons.at_away
        return Placement(away, behind(away), why)


class PrimaryPeg(Pricing):
    """At the same-side PBBO without pegged interest, and in place while the PBBO is locked.

    Its own display is part of the PBBO, so an away quote that reaches it holds it there.
    """

    def __init__(self, why: str, no_quote: str, locked: str, waits: str) -> None:
        super().__init__(why)
        self.no_quote = no_quote
        self.locked = locked
        self.why_standing = waits
        self.follows = SAME_QUOTE
        self.stands = False
        self.pegged = True

    def admit(self, book: Book, order: Order) -> None:
        if order.side.reference == NONE:
            raise Barred(self.no_quote, codes.NO_PEG_QUOTE)
        if book.is_locked():
            raise Barred(self.locked, codes.NO_PEG_QUOTE)

    def reach(self, book: Book, order: Order) -> int:
        return min(bound(book, order), order.price if book.is_locked() else order.side.reference)

    def place(self, book: Book, order: Order) -> Placement:
        side = order.side
        if side.reference == NONE:
            return cancelled(self.no_quote, codes.NO_PEG_QUOTE)
        if not book.is_locked():
            price = min(bound(book, order), side.reference)
            return Placement(price, price, why_bound(book, order, price, self.why))
        if order.price == NONE:
            return cancelled(self.locked, codes.NO_PEG_QUOTE)
        price = min(order.price, side.band)
        why = why_bound(book, order, price, self.locked) if price < order.price else self.locked
        return Placement(price, price, why, HOLD, codes.NO_PEG_QUOTE)


class Discretionary(PrimaryPeg):
    """A D Order reaches for its limit or the midpoint on arrival, and then rests as a peg."""

    def __init__(self, to_midpoint: bool) -> None:
        super().__init__(
            "Rule 7.31(d)(4)(B): a D Order is pegged to the same-side PBBO",
            "Rule 7.31(d)(4)(B): there is no same-side PBBO for a D Order to peg to",
            "Rule 7.31(d)(4)(A)(i): the PBBO is locked or crossed, so a D Order cannot display",
            "Rule 7.31(d)(4)(B)(i): waits at its price while the PBBO is locked or crossed",
        )
        self.to_midpoint = to_midpoint

    def admit(self, book: Book, order: Order) -> None:
        if order.side.reference == NONE:
            raise Barred("Rule 7.31(d)(4)(F): there is no same-side PBBO", codes.NO_PEG_QUOTE)
        if self.to_midpoint and not book.midpoint():
            why = "Rule 7.31(d)(4)(A)(ii): the PBBO is one-sided, locked or crossed"
            raise Barred(why, codes.NO_PEG_QUOTE)

    def reach(self, book: Book, order: Order) -> int:
        # Returned shares join the part that rests. If none does, they arrive afresh.
        returned = order.price != NONE and not order.children and order.kind.routes
        if not order.arriving and not returned:
            return super().reach(book, order)
        price = bound(book, order)
        return min(price, order.side.sign * book.midpoint()) if self.to_midpoint else price


class HiddenPeg(Pricing):
    """At the same-side PBBO or, less its offset, the contra one. It waits out a lock."""

    def __init__(self, paragraph: str, to_contra: bool) -> None:
        quote = "contra PBBO" if to_contra else "same-side PBBO"
        super().__init__(f"Rule {paragraph}: works at the {quote}, within its limit")
        self.no_quote = f"Rule {paragraph}: there is no {quote} to peg to"
        self.locked = f"Rule {paragraph}: waits while the PBBO is locked or crossed"
        self.to_contra = to_contra
        self.steps = to_contra
        self.follows = CONTRA_QUOTE if to_contra else SAME_QUOTE
        self.stands = False
        self.pegged = True

    def admit(self, book: Book, order: Order) -> None:
        if self._quote(order) == NONE:
            raise Barred(self.no_quote, codes.NO_PEG_QUOTE)

    def reach(self, book: Book, order: Order) -> int:
        quote = self._quote(order)
        if quote == NONE or book.is_locked():
            return NONE
        price = floor(-quote - order.terms.peg_offset) if self.to_contra else quote
        return min(price, bound(book, order))

    def place(self, book: Book, order: Order) -> Placement:
        if self._quote(order) == NONE:
            return cancelled(self.no_quote, codes.NO_PEG_QUOTE)
        price = self.reach(book, order)
        if price == NONE:
            return wait(self.locked)
        return Placement(price, NONE, why_bound(book, order, price, self.why))

    def _quote(self, order: Order) -> int:
        return order.side.contra.protected if self.to_contra else order.side.reference


class LastSalePeg(Pricing):
    def __init__(self) -> None:
        super().__init__(
            "Rule 7.31(i)(4): works at the lowest of its limit, the last sale and the PBO"
        )
        self.follows = LAST_SALE | AWAY_QUOTE
        self.steps = True
        self.stands = False
        self.pegged = True

    def admit(self, book: Book, order: Order) -> None:
        if order.side.sign != BUY:
            raise Barred("Rule 7.31(i)(4): a Last Sale Peg Order only buys", codes.BAD_SIDE)
        if not book.last_sale:
            raise Barred("Rule 7.31(i)(4): there is no last sale to peg to", codes.NO_LAST_SALE)

    def reach(self, book: Book, order: Order) -> int:
        return min(bound(book, order), floor(book.last_sale))

    def place(self, book: Book, order: Order) -> Placement:
        price = self.reach(book, order)
        # Its own trades can lift the last sale to an offer that it has yet to meet.
        offer = min(-order.side.contra.away, -order.side.contra.best_shown())
        if price < offer:
            return Placement(price, price, why_bound(book, order, price, self.why))
        return Placement(offer, behind(offer), self.why)
