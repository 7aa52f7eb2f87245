"""Pegging interest: Rule 13(f)(3). Its price range ends at its limit."""

from typing import Final

from exchange.auction.orders import in_last_seconds
from exchange.book.book import Book
from exchange.book.bounds import bound
from exchange.book.dependents import Reference
from exchange.book.order import Order
from exchange.book.order_type import THE_CLOSE, OrderType, Placement, waiting
from exchange.book.references import AWAY_QUOTE, SAME_DEPTH, SAME_QUOTE, for_every_limit
from exchange.book.rulebook import Restriction
from exchange.book.side import Side
from exchange.book.signed import NONE, UNLIMITED, behind, short_of, unsigned
from exchange.matching.sweep import limit_here
from exchange.rules.common.terms import require_round_lot
from exchange.rules.rule13 import COMMON, D_QUOTE, E_QUOTE, alo
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reject, reason

# fmt: off
ACCEPTED: Final = reason("rule13.pegging", "13(f)(3)", "pegging interest")
NOT_TICK_SENSITIVE: Final = Restriction(t.PRIMARY_PEG, t.TICK_SENSITIVE,
    "rule13.pegging.not-tick-sensitive", "13(f)(3)(A)(i)(a)",
    "pegging interest cannot be Sell Plus or Buy Minus")
LAST_SECONDS: Final = reason("rule13.pegging.last-seconds", "13(f)(3)(A)(i)(b)",
    "no pegging interest is taken in the last ten seconds", codes.PAST_CUTOFF)
WAITS: Final = reason("rule13.pegging.waits", "13(f)(3)(A)(iii)",
    "waits for a price within its range to peg to", predicate=True)
OUT_OF_RANGE: Final = reason("rule13.pegging.out-of-range", "13(f)(3)(A)(iv)(a)",
    "the PBBO is out of its range, so it joins the next price")
END_OF_RANGE: Final = reason("rule13.pegging.end-of-range", "13(f)(3)(A)(iv)(b)",
    "stays at the end of its price range")
PEGGED: Final = reason("rule13.pegging.pegged", "13(f)(3)(B)", "pegged to the same-side PBBO")
WOULD_LOCK: Final = reason("rule13.pegging.would-lock", "13(f)(3)(B)(i)",
    "the PBBO would lock, so it joins the next price")
UNDER_MINIMUM: Final = reason("rule13.pegging.under-minimum", "13(f)(3)(B)(iv)",
    "the PBBO is under its minimum, so it joins the next price")
BEHIND_HIDDEN: Final = reason("rule13.pegging.behind-hidden", "13(f)(3)(B)(v)",
    "pegs one MPV behind hidden interest that it would take")
# fmt: on


def _short_of_offer(book: Book, side: Side) -> int:
    """(B)(i) names this market's offer alone. Nor may it lock an odd lot that it cannot take."""
    contra = side.contra
    return min(short_of(-max(contra.bbo, contra.shown_below(contra.away))), UNLIMITED)


# What else can move pegging interest that is not simply at the PBB or its limit.
_FOLLOWS: Final[tuple[Reference, ...]] = (
    Reference("any_same_quote", lambda _, side: for_every_limit(unsigned(side.unpegged))),
    Reference("short_of_offer", _short_of_offer, hidden=True),
    SAME_DEPTH,
    AWAY_QUOTE,
)
_BEST_HERE: Final = Reference(
    "best_contra_here", lambda _, side: min(-alo.best_priced(side.contra), UNLIMITED), hidden=True
)
_QUOTE_SIZE: Final = Reference(
    "same_quote_size", lambda _, side: for_every_limit(_volume(side, side.unpegged)), hidden=True
)


class Pegging(OrderType):
    def __init__(self, type_id: str, name: str, needs: int, allows: int) -> None:
        allows |= COMMON | E_QUOTE | t.NO_ROUTE | t.PEG_MIN_SIZE
        super().__init__(type_id, name, ACCEPTED, t.PRIMARY_PEG | needs, allows)
        self.auctions = THE_CLOSE
        self.removes_liquidity = not needs & t.ALO
        self.displayed = not needs & t.HIDDEN
        self.pegged = True
        self.keeps_display_price = False
        self.why_priced = PEGGED

    def check_size(self, book: Book, order: Order) -> None:
        if not self.removes_liquidity:
            require_round_lot(book, order, alo.ODD_LOT)

    def marketable_limit(self, book: Book, order: Order) -> int:
        return self.placement(book, order).working

    def placement(self, book: Book, order: Order) -> Placement:
        side, contra = order.side, order.side.contra
        quote, in_range = side.unpegged, bound(book, order)
        furthest = min(in_range, _short_of_offer(book, side))
        price, why = quote, PEGGED
        if quote > in_range == order.price:
            price, why = in_range, END_OF_RANGE
        elif quote > furthest:
            price = _next_displayable(side, furthest)
            why = WOULD_LOCK if quote <= in_range else OUT_OF_RANGE
        elif quote != NONE and _volume(side, quote) < order.terms.peg_min_size:
            price, why = _next_displayable(side, short_of(quote)), UNDER_MINIMUM
        if price == NONE:
            return waiting(WAITS)
        if not self.removes_liquidity and price != order.price:
            best = alo.best_priced(contra)
            if price + best >= 0:
                price, why = behind(-best), BEHIND_HIDDEN
        return Placement(price, price, why)

    def takes_before_repricing(self, book: Book, order: Order, at: Placement) -> bool:
        """Pegged across the away offer, it could not take a sell here until that offer rose."""
        is_freed = order.side.contra_rose and self.removes_liquidity
        return is_freed and limit_here(order, at.working) + order.side.contra.best >= 0

    def follows_now(self, book: Book, order: Order) -> tuple[Reference, ...]:
        """In the plain cases, most changes to the book cannot move it."""
        quote = order.side.unpegged
        if order.instructions & (t.ALO | t.PEG_MIN_SIZE | t.SHORT) or book.is_locked():
            alo_follows = () if self.removes_liquidity else (_BEST_HERE,)
            size_follows = (_QUOTE_SIZE,) if order.terms.peg_min_size else ()
            return (*_FOLLOWS, *alo_follows, *size_follows)
        if order.price == min(quote, order.limit) != NONE:
            return (SAME_QUOTE,)
        return (SAME_QUOTE, SAME_DEPTH) if quote > order.limit else _FOLLOWS


ORDER_TYPES: Final = (
    Pegging("pegging-e-quote", "Pegging e-Quote", 0, D_QUOTE | t.RESERVE),
    Pegging("non-displayed-pegging-e-quote", "Non-Displayed Pegging e-Quote", t.HIDDEN, D_QUOTE),
    Pegging("pegging-alo-e-quote", "Pegging ALO e-Quote", t.ALO, t.RESERVE),
)


def admit(book: Book, order: Order) -> None:
    if order.type.pegged and in_last_seconds(book):
        raise Reject(LAST_SECONDS)


def _volume(side: Side, price: int) -> int:
    pegged = sum([shares for at, shares in side.pegged.items() if at >= price])
    return side.shown_from(price) - pegged + side.away_from(price)


def _next_displayable(side: Side, furthest: int) -> int:
    """The best price up to `furthest` that is quoted away, or displayed here without a peg."""
    best = max([NONE] + [price for price, _ in side.away_sizes.values() if price <= furthest])
    for price in reversed(side.shown_prices):
        if price <= best:
            break
        if price <= furthest and side.shown[price] > side.pegged.get(price, 0):
            return price
    return best
