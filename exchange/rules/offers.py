"""What a rulebook lets each role enter, found by asking the rulebook itself."""

from dataclasses import dataclass
from typing import Final

from exchange.book.order_type import OrderType
from exchange.book.rulebook import Rulebook
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.reasons import Reject
from openbell.model.values import replace

# The fields of Terms that each modifier sets, with example values. Instructions are added.
MODIFIERS: Final[dict[str, dict[str, int]]] = {
    "Reserve": {"display": 100},
    "GTC": {"instructions": t.GTC},
    "Market": {"instructions": t.MARKET, "limit": 0},
    "Minimum trade size": {"min_size": 100},
    "Minimum triggering volume": {"trigger_volume": 100},
    "STPN": {"instructions": t.STPN},
    "STPO": {"instructions": t.STPO},
    "STPD": {"instructions": t.STPD},
    "STPC": {"instructions": t.STPC},
    "Cancel if repriced": {"instructions": t.CANCEL_IF_REPRICED},
    "Cancel at a price band": {"instructions": t.CANCEL_AT_BAND},
    "Non-Display Remove": {"instructions": t.NON_DISPLAY_REMOVE},
    "Yielding": {"instructions": t.YIELDING},
    "Peg offset": {"peg_offset": PENNY},
    "Peg minimum size": {"peg_min_size": 100},
    "d-Quote": {"discretion": PENNY},
    "Tick-sensitive": {"instructions": t.TICK_SENSITIVE},
    "DNR": {"instructions": t.DNR},
    "DNI": {"instructions": t.DNI},
    "Retail": {"instructions": t.RETAIL},
    "Partial fills": {"instructions": t.CCS_PARTIAL_FILL},
}


@dataclass(frozen=True)
class Offer:
    name: str
    paragraph: str
    terms: t.Terms  # an example
    modifiers: tuple[str, ...]


def offers(rulebook: Rulebook, role: str) -> list[Offer]:
    found = []
    for order_type in rulebook.order_types:
        terms = _example(order_type)
        if _type_of(rulebook, terms, role) is order_type:
            modifiers = tuple(
                name
                for name in MODIFIERS
                if (changed := modified(terms, name)) != terms
                and _type_of(rulebook, changed, role) is order_type
            )
            found.append(Offer(order_type.name, order_type.accepted.paragraph, terms, modifiers))
    return found


def modified(terms: t.Terms, modifier: str) -> t.Terms:
    fields = dict(MODIFIERS[modifier])
    fields["instructions"] = terms.instructions | fields.get("instructions", 0)
    return replace(terms, **fields)


def _example(order_type: OrderType) -> t.Terms:
    price = 10 * DOLLAR
    return t.Terms(
        t.SELL if order_type.needs & t.STOP else t.BUY,  # the sides that DNR and DNI apply to
        200,
        0 if order_type.needs & (t.MARKET | t.STOP) else price,
        order_type.needs & ~t.DERIVED,
        discretion=PENNY if order_type.needs & t.DISCRETION else 0,
        stop=price if order_type.needs & t.STOP else 0,
        auction_price=price if order_type.needs & t.AUCTION_PRICE else 0,
    )


def _type_of(rulebook: Rulebook, terms: t.Terms, role: str) -> OrderType | None:
    try:
        return rulebook.order_type_for(terms.all_instructions(), role)
    except Reject:
        return None
