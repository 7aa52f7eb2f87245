"""The Discretionary Order, or D Order: Rule 7.31(d)(4).

On arrival it trades up to its limit or the midpoint. It then rests as a Primary Pegged Order does,
and uses its discretion against aggressors that are priced between the PBB and the midpoint.
"""

from typing import Final

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.book import Book
from exchange.book.bounds import bound, display_bound
from exchange.book.discretion import oldest_first
from exchange.book.order import P_DISCRETION, Order, by_limit
from exchange.book.order_type import Modifier
from exchange.book.rulebook import Restriction
from exchange.book.signed import NONE, ahead
from exchange.matching.allocate import plan
from exchange.matching.execute import commit
from exchange.rules.pillar import DESCRIBING, OFF_FLOOR
from exchange.rules.pillar.primary_peg import Pegged, PegReasons
from exchange.rules.pillar.state import state_of
from openbell.model import codes
from openbell.model import terms as t
from openbell.model.reasons import Reason, Reject, reason

ALLOWS: Final = DESCRIBING & ~t.RETAIL | t.STPN | t.STPO | t.NO_ROUTE
_OTHERS: Final = ~(t.ANY_D_ORDER | ALLOWS | t.ROUTE | t.AT_OPEN | t.AT_CLOSE | t.AUCTION_PRICE)

# fmt: off
FLOOR_ONLY: Final = Restriction(0, t.ANY_D_ORDER, "pillar.d-order.role", "7.31(d)(4)",
    "only a Floor broker may enter a D Order", OFF_FLOOR)
RESTRICTIONS: Final[tuple[Restriction, ...]] = (
    Restriction(t.IOC, t.ANY_D_ORDER, "pillar.d-order.day-only", "7.31(d)(4)",
        "a D Order must be a Day order"),
    Restriction(t.D_LIMIT, _OTHERS, "pillar.d-order.limit-price.modifiers", "7.31(d)(4)(F)",
        "a D Order takes no modifier but STPN or STPO"),
    Restriction(t.D_MIDPOINT, _OTHERS, "pillar.d-order.midpoint-price.modifiers", "7.31(d)(4)(F)",
        "a D Order takes no modifier but STPN or STPO"),
)
LIMIT_PRICE: Final = reason("pillar.d-order.limit-price", "7.31(d)(4)(A)(i)",
    "a Limit Price D Order")
MIDPOINT_PRICE: Final = reason("pillar.d-order.midpoint-price", "7.31(d)(4)(A)(ii)",
    "a Midpoint Price D Order, which never routes")
NO_MIDPOINT: Final = reason("pillar.d-order.no-midpoint", "7.31(d)(4)(A)(ii)",
    "the PBBO is one-sided, locked or crossed", codes.NO_PEG_QUOTE)
PEG_REASONS: Final = PegReasons(
    odd_lot=reason("pillar.d-order.odd-lot", "7.31(d)(4)",
        "a D Order needs a displayed round lot", codes.BAD_QUANTITY),
    locked=reason("pillar.d-order.locked", "7.31(d)(4)(A)(i)",
        "the PBBO is locked or crossed, so a D Order cannot display", codes.NO_PEG_QUOTE),
    pegged=reason("pillar.d-order.pegged", "7.31(d)(4)(B)",
        "a D Order is pegged to the same-side PBBO"),
    no_quote=reason("pillar.d-order.no-quote", "7.31(d)(4)(B)",
        "there is no same-side PBBO for a D Order to peg to", codes.NO_PEG_QUOTE),
    waits=reason("pillar.d-order.waits", "7.31(d)(4)(B)(i)",
        "waits at its price while the PBBO is locked or crossed", predicate=True),
)
AT_AGGRESSORS_PRICE: Final = reason("pillar.d-order.discretion", "7.31(d)(4)(C)(i)",
    "exercised discretion at the Aggressing Order's price")
STEPPED_AHEAD: Final = reason("pillar.d-order.stepped-ahead", "7.31(d)(4)(C)(ii)",
    "exercised discretion one MPV ahead of other resting interest, as far as the midpoint and its "
    "limit allow")
MIDPOINT_IS_BACK: Final = reason("pillar.d-order.midpoint-is-back", "7.31(d)(4)(E)",
    "marketable within its range, now that a midpoint is back")
NO_QUOTE_ON_ARRIVAL: Final = reason("pillar.d-order.no-quote-on-arrival", "7.31(d)(4)(F)",
    "there is no same-side PBBO", codes.NO_PEG_QUOTE)
WITHHELD: Final = reason("pillar.d-order.withheld", "7.31(i)(2)(E)",
    "withheld its discretion from the same firm's order")
WITHHELD_BEFORE_STPD: Final = reason("pillar.d-order.withheld-before-stpd", "7.31(i)(2)(C)",
    "withheld its discretion from the same firm's order")
# fmt: on


class DOrder(Pegged):
    """(A) and (B)."""

    def __init__(self, type_id: str, name: str, needs: int, allows: int, odd_lots: bool) -> None:
        accepted = MIDPOINT_PRICE if needs & t.D_MIDPOINT else LIMIT_PRICE
        super().__init__(type_id, name, accepted, needs, allows, PEG_REASONS, odd_lots)
        self.to_midpoint = needs & t.D_MIDPOINT != 0
        self.routes = needs & t.ROUTE != 0
        self.arrives_again = False  # (A) applies on entry only.

    def admit_to_trading(self, book: Book, order: Order) -> None:
        if order.side.unpegged == NONE:
            raise Reject(NO_QUOTE_ON_ARRIVAL)
        if self.to_midpoint and not book.midpoint():
            raise Reject(NO_MIDPOINT)

    def marketable_limit(self, book: Book, order: Order) -> int:
        # (A)(i): returned shares join the part that rests. If none does, they arrive afresh.
        returned = self.routes and order.price != NONE and not order.children
        if not order.arriving and not returned:
            return super().marketable_limit(book, order)
        price = bound(book, order)
        return min(price, order.side.sign * book.midpoint()) if self.to_midpoint else price


def order_types(odd_lots: bool) -> tuple[DOrder, ...]:
    return (
        DOrder("limit-price-d-order", "Limit Price D Order", t.D_LIMIT, ALLOWS, odd_lots),
        DOrder("routable-limit-price-d-order", "Routable Limit Price D Order",
            t.D_LIMIT | t.ROUTE, ALLOWS & ~t.NO_ROUTE, odd_lots),
        DOrder("midpoint-price-d-order", "Midpoint Price D Order",
            t.D_MIDPOINT, ALLOWS | t.ROUTE, odd_lots),
    )  # fmt: skip


class Discretion(Modifier):
    """Keeps each side's resting D Orders indexed by limit."""

    def __init__(self) -> None:
        super().__init__(t.ANY_D_ORDER)

    def register(self, book: Book, order: Order) -> None:
        see_midpoint(book)

    def placed(self, book: Book, order: Order) -> None:
        if order.children:
            if not _has_d_orders(book):  # Nothing has watched the midpoint meanwhile.
                see_midpoint(book)
            order.side.add_discretionary(order, order.limit, order.working_time())
        else:
            order.side.discretionary.discard(order)

    def deregister(self, book: Book, order: Order) -> None:
        order.side.discretionary.discard(order)


class _DOrderInterest(DiscretionaryInterest):
    def why_traded(self, book: Book, aggressor: Order) -> Reason:
        improves = self.price + aggressor.type.marketable_limit(book, aggressor) > 0
        return STEPPED_AHEAD if improves else AT_AGGRESSORS_PRICE


def exercise_discretion(
    book: Book, aggressor: Aggressor, limit: int, withheld: Reason
) -> list[DiscretionaryInterest]:
    """(C) and (D), against the PBBO that the aggressor found."""
    side = aggressor.order.side.contra
    midpoint = side.sign * book.midpoint()
    asked = -limit
    if not midpoint or not side.protected < asked <= midpoint:  # (C)(i)
        return []
    price = asked if side.best < asked else min(ahead(side.best, book.mpv), midpoint)  # (C)(ii)
    offers: list[DiscretionaryInterest] = []
    timed: list[tuple[int, Order]] = []
    for group in side.discretionary.reaching(asked):
        timed += group.enough_for(aggressor.remaining, book.lot)
    for order in sorted(oldest_first(timed), key=by_limit):  # (D)(ii)
        at = min(price, display_bound(book, order))
        if not order.is_working() or at < asked:
            continue
        if book.rules.self_trade.is_own(aggressor.order, order):
            book.note(order, "withheld", withheld)
            continue
        if not offers or offers[-1].price != at:
            offers.append(_DOrderInterest(at, P_DISCRETION, AT_AGGRESSORS_PRICE))
        offers[-1].orders.append((order, order.leaves))
    return offers


def see_midpoint(book: Book) -> None:
    state_of(book).had_midpoint = book.midpoint() != 0


def midpoint_came_or_went(book: Book) -> bool:
    return _has_d_orders(book) and state_of(book).had_midpoint != (book.midpoint() != 0)


def _has_d_orders(book: Book) -> bool:
    return bool(book.bids.discretionary.keys or book.asks.discretionary.keys)


def trade_if_midpoint_is_back(book: Book) -> bool:
    """(E): D Orders then take what rests within their range. Returns whether the book changed."""
    midpoint, had_midpoint, revision = book.midpoint(), state_of(book).had_midpoint, book.revision
    see_midpoint(book)
    if had_midpoint or not midpoint:
        return False
    for side in (book.bids, book.asks):
        ranks = [
            (-min(side.sign * midpoint, display_bound(book, order)), order.working_time(), order.id)
            for order in side.discretionary.orders_reaching(-side.contra.best)
        ]
        for contra_price, _, order_id in sorted(ranks):
            order = book.orders.get(order_id)
            if order is not None and order.is_working() and side.contra.best >= contra_price:
                book.note(order, "discretion", MIDPOINT_IS_BACK, 0, -contra_price)
                aggressor = Aggressor(order, order.unrouted(), arriving=False)
                commit(book, plan(book, aggressor, -contra_price, []))
    return book.revision != revision
