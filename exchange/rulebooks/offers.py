"""What a rulebook lets each role enter, found by asking the rulebook itself."""

from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from exchange.entry import DERIVED, all_instructions
from exchange.rulebook import Kind, Rulebook
from openbell.model import terms as t
from openbell.model.codes import Barred
from openbell.model.prices import DOLLAR, PENNY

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
    for kind in rulebook.kinds:
        terms = _example(kind)
        if _kind_of(rulebook, terms, role) is kind:
            modifiers = tuple(
                name
                for name in MODIFIERS
                if modified(terms, name) != terms
                and _kind_of(rulebook, modified(terms, name), role) is kind
            )
            found.append(Offer(kind.name, kind.cites[5:].partition(": ")[0], terms, modifiers))
    return found


def modified(terms: t.Terms, modifier: str) -> t.Terms:
    fields = dict(MODIFIERS[modifier])
    fields["instructions"] = terms.instructions | fields.get("instructions", 0)
    return replace(terms, **fields)


def _example(kind: Kind) -> t.Terms:
    price = 10 * DOLLAR
    return t.Terms(
        t.SELL if kind.needs & t.STOP else t.BUY,  # the sides that DNR and DNI apply to
        200,
        0 if kind.needs & (t.MARKET | t.STOP) else price,
        kind.needs & ~DERIVED,
        discretion=PENNY if kind.needs & t.DISCRETION else 0,
        stop=price if kind.needs & t.STOP else 0,
        auction_price=price if kind.needs & t.AUCTION_PRICE else 0,
    )


def _kind_of(rulebook: Rulebook, terms: t.Terms, role: str) -> Kind | None:
    try:
        return rulebook.kind_for(all_instructions(terms), role)
    except Barred:
        return None
