"""Rule 7.31, a class for each order type.

Each says whether an order is admitted, how far it trades, where it rests, and what moves it. A pair
of prices is the working price and the display price. `CANCEL` in its place ends the order.
"""

from math import inf

from .book import DISPLAYED, LOT, MPV

CANCEL = "cancel"


class Limit:
    """7.31(a)(2). It may route, and works and displays at its limit."""

    routes = True
    immediate = False  # what does not trade at once is cancelled
    trades_before_moving = False  # it is not shown at a new price at which it is marketable
    follows_as_it_takes = False  # its marketable limit moves with its own trades

    def admits(self, book, order):
        return True

    def once_resting(self):
        """The rule that an order follows after it has come to rest."""
        return self

    def marketable_limit(self, book, order):
        """Only an ISO takes here above the away offer."""
        return min(order.limit, book.away_offer(order.side))

    def takes_at(self, book, order, price):
        return True

    def provides(self, book, piece, aggressor):
        """Whether an aggressor may trade with this resting slice."""
        return True

    def prices(self, book, order):
        return order.limit, order.limit

    def moved_prices(self, book, piece):
        """7.36(b)(4): it keeps its price when an away market locks or crosses it."""
        return piece.working, piece.display

    def judged_again(self, book, piece):
        """Whether a resting slice is now to be treated as on arrival, even if it does not move."""
        return False

    def cancels_when_moved(self, book, order):
        """Whether it is cancelled in place of a move."""
        return False

    def may_replenish(self, book):
        return True

    def takes_to_replenish(self, book, order):
        return self.may_replenish(book)

    def reserve_price(self, book, order):
        """7.31(d)(1): reserve interest is priced as a Non-Displayed Limit Order."""
        return min(order.limit, book.pbo(order.side))


class RoutableIoc(Limit):
    """7.31(b)(2)(B)."""

    immediate = True


class Ioc(RoutableIoc):
    """7.31(b)(2)(A)."""

    routes = False


class NonDisplayed(Limit):
    """7.31(d)(2)(A). It works at the lower of its limit and the PBO, and follows both ways."""

    routes = False

    def prices(self, book, order):
        return self.reserve_price(book, order), None

    def moved_prices(self, book, piece):
        return self.prices(book, piece.order)

    def judged_again(self, book, piece):
        """Held at the offer here, it does not move when the away offer rises, but may now take."""
        return piece.working != piece.order.limit and book.offer_rose(piece.order.side)


class Mpl(NonDisplayed):
    """7.31(d)(3). It works at the midpoint, and waits while there is none within its limit."""

    follows_as_it_takes = True  # Unstated. The resting orders that it meets stay where they are.
    judged_again = Limit.judged_again

    def marketable_limit(self, book, order):
        working, _ = self.prices(book, order)
        return -inf if working is None else working

    def prices(self, book, order):
        midpoint = book.midpoint(order.side)
        return (midpoint if midpoint is not None and midpoint <= order.limit else None), None


class MplIoc(Mpl):
    """7.31(d)(3)(D)."""

    immediate = True

    def admits(self, book, order):
        return order.leaves >= LOT and book.midpoint(order.side) is not None


class MplAlo(Mpl):
    """7.31(d)(3)(E). It takes only below the midpoint."""

    def takes_at(self, book, order, price):
        return price < max(order.reach, self.marketable_limit(book, order))

    def provides(self, book, piece, aggressor):
        """Not while it locks a displayed sell. Unstated: the aggressor's own does not count."""
        locked = (aggressor.side, -piece.working, DISPLAYED)
        return not any(s.queue == locked and s.order is not aggressor for s in book.slices)


class NonRoutable(Limit):
    """7.31(e)(1)(A)."""

    routes = False
    trades_before_moving = True

    def prices(self, book, order):
        offer = book.away_offer(order.side)
        if order.limit >= offer:
            return offer, offer - MPV  # (i), and (ii) when the offer rises
        return order.limit, order.limit

    def moved_prices(self, book, piece):
        order = piece.order
        if piece.display == order.limit:
            return order.limit, order.limit  # (iv): at its limit for good
        if book.away_offer(order.side) <= piece.display:
            return piece.display, piece.display  # (iii)
        return NonRoutable.prices(self, book, order)


class Alo(NonRoutable):
    """7.31(e)(2) on NYSE."""

    def admits(self, book, order):
        return order.leaves >= LOT

    def takes_at(self, book, order, price):
        """(B)(ii) and (iii): it takes what its limit crosses, and not what it only locks."""
        return price < order.limit

    def prices(self, book, order):
        """(B)(ii): locking a displayed sell at or below the away offer cancels it."""
        side, limit = order.side, order.limit
        if limit <= book.away_offer(side) and displayed_sell_at(book, side, limit):
            return CANCEL
        return super().prices(book, order)

    def cancels_when_moved(self, book, order):
        return self.prices(book, order) == CANCEL

    def judged_again(self, book, piece):
        """(C)(i)."""
        return piece.display != piece.order.limit and book.offer_rose(piece.order.side)


class NationalAlo(Alo):
    """7.31(e)(2) on NYSE National."""

    def admits(self, book, order):
        return True

    def prices(self, book, order):
        working, display = NonRoutable.prices(self, book, order)  # (B)(ii) and (C)
        if displayed_sell_at(book, order.side, order.limit):  # (B)(i)
            return min(working, order.limit - MPV), min(display, order.limit - MPV)
        return working, display

    def moved_prices(self, book, piece):
        """(E)(i) when it may move up, and (E)(ii)."""
        if piece.display == piece.order.limit or book.away_offer(piece.order.side) <= piece.display:
            return piece.display, piece.display
        working, display = self.prices(book, piece.order)
        if piece.affected:
            return working, display
        return max(working, min(piece.working, book.away_offer(piece.order.side))), display

    def judged_again(self, book, piece):
        """(E)(i)."""
        side, limit = piece.order.side, piece.order.limit
        freed = book.displayed_sell_rose(side) and book.earlier_sell[side] <= limit
        held = piece.working < min(limit, book.away_offer(side))
        return super().judged_again(book, piece) or (freed and held)

    def takes_to_replenish(self, book, order):
        """(E) gives the causes for which a resting ALO trades, and this is none."""
        return False

    def reserve_price(self, book, order):
        """(B)(i) is for any untraded quantity. A later sell that locks it does not push it back."""
        children = book.children(order)
        price = max(self.prices(book, order)[0], children[-1].working if children else -inf)
        return min(super().reserve_price(book, order), price)


class NonDisplayedAlo(NationalAlo):
    """7.31(e)(2) on NYSE National. By (E)(ii) it follows the away offer down."""

    def prices(self, book, order):
        working, _ = super().prices(book, order)
        return working, None

    def moved_prices(self, book, piece):
        working, _ = self.prices(book, piece.order)
        if not piece.affected:
            working = piece.working
        return min(max(working, piece.working), book.away_offer(piece.order.side)), None


class DayIso(Limit):
    """7.31(e)(3)(C). It trades and displays up to its limit, whatever the away quotes."""

    routes = False

    def marketable_limit(self, book, order):
        return order.limit


class IocIso(DayIso):
    """7.31(e)(3)(B)."""

    immediate = True


class DayIsoAlo(DayIso):
    """7.31(e)(3)(D) on NYSE."""

    admits = Alo.admits
    takes_at = Alo.takes_at

    def prices(self, book, order):
        if displayed_sell_at(book, order.side, order.limit):
            return CANCEL  # (i)
        return order.limit, order.limit


class NationalDayIsoAlo(DayIsoAlo):
    """7.31(e)(3)(D) in its bracketed wording."""

    def prices(self, book, order):
        if displayed_sell_at(book, order.side, order.limit):
            return order.limit - MPV, order.limit - MPV  # (ii)
        return order.limit, order.limit

    def once_resting(self):
        """(iv)."""
        return NationalAlo()


class PrimaryPeg(Limit):
    """7.31(h)(2). It works and displays at the PBB, within its limit."""

    routes = False
    trades_before_moving = True

    def reference(self, book, order):
        """Nothing pegs to pegged interest."""
        return book.pbb(order.side, lambda piece: not piece.order.pegged)

    def admits(self, book, order):
        return abs(self.reference(book, order)) < inf and not book.locked_or_crossed()

    def marketable_limit(self, book, order):
        price = self.reference(book, order)
        if book.locked_or_crossed():  # (B): it is held where it is
            return -inf
        return min(super().marketable_limit(book, order), price)

    def prices(self, book, order):
        price = min(order.limit, self.reference(book, order))
        return CANCEL if price == -inf else (price, price)

    def moved_prices(self, book, piece):
        """(B): it waits where it is while the PBBO is locked or crossed."""
        prices = self.prices(book, piece.order)
        if prices != CANCEL and book.locked_or_crossed():
            return piece.working, piece.display
        return prices

    def may_replenish(self, book):
        """(B): replenishing in a locked or crossed PBBO cancels the whole order."""
        return not book.locked_or_crossed()

    def reserve_price(self, book, order):
        children = book.children(order) or [book.reserve(order)]
        return min(children[0].working, book.pbo(order.side))


class NonDisplayedPeg(PrimaryPeg):
    """7.31(h)(4). It works at the PBB, and cannot trade while the PBBO is locked or crossed."""

    trades_before_moving = False

    def admits(self, book, order):
        return abs(self.reference(book, order)) < inf

    def marketable_limit(self, book, order):
        return -inf if book.locked_or_crossed() else super().marketable_limit(book, order)

    def prices(self, book, order):
        reference = self.reference(book, order)
        if abs(reference) == inf:
            return CANCEL
        return (None if book.locked_or_crossed() else min(order.limit, reference)), None

    def moved_prices(self, book, piece):
        return self.prices(book, piece.order)


class MarketPeg(NonDisplayedPeg):
    """7.31(h)(1). The same, at the PBO."""

    follows_as_it_takes = True

    def reference(self, book, order):
        price = -book.pbb(-order.side, lambda piece: not piece.order.pegged)
        return -inf if price == inf else price


def displayed_sell_at(book, side, price):
    """Whether a contra order of any size ranks Priority 2 at this price."""
    return any(each.queue == (-side, -price, DISPLAYED) for each in book.slices)


ON_BOTH = {
    "limit": Limit(),
    "ioc": Ioc(),
    "routable ioc": RoutableIoc(),
    "hidden": NonDisplayed(),
    "mpl": Mpl(),
    "mpl-ioc": MplIoc(),
    "mpl-alo": MplAlo(),
    "non-routable": NonRoutable(),
    "day iso": DayIso(),
    "ioc iso": IocIso(),
    "primary peg": PrimaryPeg(),
}
ON_NYSE = ON_BOTH | {"alo": Alo(), "day iso alo": DayIsoAlo(), "hidden peg": NonDisplayedPeg()}
ON_NATIONAL = ON_BOTH | {
    "alo": NationalAlo(),
    "hidden alo": NonDisplayedAlo(),
    "day iso alo": NationalDayIsoAlo(),
    "market peg": MarketPeg(),
}
