"""How the orders of Rule 13 are priced."""

from exchange.book import Book
from exchange.index import AWAY_QUOTE, SAME_DEPTH, SAME_QUOTE, WHOLE_BOOK
from exchange.order import Order
from exchange.pricing import HOLD, Midpoint, Placement, Pricing, cancelled, wait
from exchange.references import bound, why_bound
from exchange.side import Side
from exchange.signed import NONE, UNLIMITED, behind
from openbell.model import codes
from openbell.model.prices import DOLLAR, SUB_PENNY
from openbell.model.terms import ALO, ISO, MPL, PEG_MIN_SIZE, SELL, SHORT, TICK_SENSITIVE

AT_LIMIT = "Rule 13(a)(2): works and displays at its limit"


def best_priced(side: Side, with_pegs: bool = False) -> int:
    """Rule 13.10: the best interest here, less what is hidden and priced from the PBBO."""
    price = side.best
    while price != NONE:
        for queue in side.levels[price].queues:
            for seat in queue.seats:
                part = seat.first
                while part is not None:
                    kind = part.order.kind
                    hidden_peg = kind.hidden and kind.pricing.pegged
                    if not part.order.instructions & MPL and (with_pegs or not hidden_peg):
                        return price
                    part = part.after
        price = side.below(price)
    return NONE


class Market(Pricing):
    """It rests only while Buy Minus or the short sale test holds it back."""

    def __init__(self) -> None:
        super().__init__("Rule 13(a)(1): waits for a price that it may trade at")
        self.stands = False
        self.follows = AWAY_QUOTE
        self.market_leads = False  # Rule 72(c)(i)

    def place(self, book: Book, order: Order) -> Placement:
        side = order.side
        price = bound(book, order)
        contra = max(side.contra.best, side.contra.away)
        # Rule 13(a)(1) cancels only a sale that has no eligible interest left, as Sell Plus may.
        sells_plus = side.sign == SELL and order.instructions & TICK_SENSITIVE != 0
        if contra != NONE and not sells_plus and price < min(side.band, UNLIMITED):
            price = min(price, order.cap)
            return Placement(price, NONE, why_bound(book, order, price, self.why))
        if order.routed:
            return wait("Rule 13(a)(1): waits for its routed shares")
        if contra != NONE and price == side.band and price + contra < 0:
            why = f"{book.says.bands}: a Market Order cannot trade beyond the price band"
            return cancelled(why, codes.PRICE_BAND)
        return cancelled(
            "Rule 13(a)(1): the eligible contra interest is exhausted", codes.NO_MARKET
        )


class DoNotShip(Pricing):
    def place(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        if price + order.side.contra.away >= 0:
            why = "Rule 13(e)(2): a DNS Order would have to route, or would lock an away quote"
            return Placement(price, price, why, HOLD, codes.LOCKS_AWAY)
        return Placement(price, price, why_bound(book, order, price, self.why))


class DayIso(Pricing):
    def __init__(self) -> None:
        super().__init__(AT_LIMIT)
        self.follows = AWAY_QUOTE

    def place(self, book: Book, order: Order) -> Placement:
        price = bound(book, order)
        away = -order.side.contra.away
        if order.arriving or price < away:
            return Placement(price, price, why_bound(book, order, price, self.why))
        why = "Rule 13(e)(3)(C)(i): once posted, it stays one MPV behind the away quote"
        return Placement(behind(away), behind(away), why)


class AddLiquidity(Pricing):
    """One MPV behind the best-priced contra interest. It climbs, and never retreats."""

    def __init__(self, behind_contra: str) -> None:
        super().__init__("Rule 13(e)(1)(B): has climbed to its limit")
        self.behind_contra = behind_contra
        self.follows = WHOLE_BOOK

    def place(self, book: Book, order: Order) -> Placement:
        contra = order.side.contra
        if order.arriving and order.instructions & ISO:
            best = best_priced(contra, True)  # Rule 13(e)(3)(C)(ii) leaves out only MPL Orders.
        else:
            best = max(best_priced(contra), contra.away)
        price = bound(book, order)
        if price + best < 0:
            return Placement(price, price, why_bound(book, order, price, self.why))
        return Placement(behind(-best), behind(-best), self.behind_contra)


class MidpointPassive(Midpoint):
    def __init__(self) -> None:
        super().__init__(
            "Rule 13(d)(1)(A): works at the midpoint of the PBBO, and keeps its time of entry",
            "Rule 13(d)(1)(A): waits for a midpoint within its limit that it may trade at",
        )
        self.keeps_time = True
        self.trades_at_own_price = True

    def reach(self, book: Book, order: Order) -> int:
        price = super().reach(book, order)
        return NONE if abs(price) < DOLLAR or price % SUB_PENNY else price


class Pegging(Pricing):
    """Rule 13(f)(3). Its price range ends at its limit."""

    def __init__(self) -> None:
        super().__init__("Rule 13(f)(3)(B): pegged to the same-side PBBO")
        self.follows = WHOLE_BOOK
        self.stands = False
        self.pegged = True

    def dependencies(self, book: Book, order: Order) -> int:
        """In the plain cases, most changes to the book cannot move it."""
        quote = order.side.reference
        if order.instructions & (ALO | PEG_MIN_SIZE | SHORT) or book.is_locked():
            return WHOLE_BOOK
        if order.price == min(quote, order.limit) != NONE:
            return SAME_QUOTE
        return SAME_QUOTE | SAME_DEPTH if quote > order.limit else WHOLE_BOOK

    def reach(self, book: Book, order: Order) -> int:
        return self.place(book, order).working

    def place(self, book: Book, order: Order) -> Placement:
        side = order.side
        contra = side.contra
        quote = side.reference
        in_range = bound(book, order)
        clear = min(-contra.bbo - 1, -contra.away)
        most = min(in_range, clear)
        why = self.why
        if quote > in_range == order.price:
            price = in_range
            why = "Rule 13(f)(3)(A)(iv)(b): stays at the end of its price range"
        elif quote > most:
            price = _next_displayable(side, most)
            why = (
                "Rule 13(f)(3)(A)(iv)(a): the PBBO is out of its range, so it joins the next price"
            )
            if quote <= in_range:
                why = "Rule 13(f)(3)(B)(i): the PBBO would lock, so it joins the next price"
        elif quote != NONE and _volume(side, quote) < order.terms.peg_min_size:
            price = _next_displayable(side, quote - 1)
            why = "Rule 13(f)(3)(B)(iv): the PBBO is under its minimum, so it joins the next price"
        else:
            price = quote
        if price == NONE:
            return wait("Rule 13(f)(3)(A)(iii): waits for a price within its range to peg to")
        if order.instructions & ALO and price != order.price:
            best = best_priced(contra)
            if price + best >= 0:
                price = behind(-best)
                why = "Rule 13(f)(3)(B)(v): pegs one MPV behind hidden interest that it would take"
        return Placement(price, price, why)


def _volume(side: Side, price: int) -> int:
    pegged = sum([shares for at, shares in side.pegged.items() if at >= price])
    return side.shown_from(price) - pegged + side.away_from(price)


def _next_displayable(side: Side, most: int) -> int:
    best = NONE
    for price, _ in side.away_sizes.values():
        if best < price <= most:
            best = price
    for price in reversed(side.shown_prices):
        if price <= best:
            break
        if price <= most and side.shown[price] > side.pegged.get(price, 0):
            return price
    return best
