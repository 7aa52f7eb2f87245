"""An order's terms, in the same words for FIX and for the control API."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, Literal

from openbell.model.term_table import PRICE_TERMS, PriceLike, TermKeywords

Side = Literal["buy", "sell"]
PRICE_KEYWORDS = frozenset({"price", *PRICE_TERMS})

# What traders call an order, and how it is written here. By spelling alone, moc is nearest to ioc.
_TRADERS_WORDS = {
    word: spelling
    for words, spelling in {
        "moo": "at_open, with no price",
        "loo opg": "at_open",
        "moc": "at_close, with no price",
        "loc": "at_close",
        "co io": "at_close with offset",
        "mkt": "no price",
        "mid midpoint": "mpl",
        "peg pegged": "primary_peg",
        "post_only": "alo",
        "dns non_routable": "no_route",
        "non_displayed": "hidden",
        "reserve iceberg": "display=SHARES",
    }.items()
    for word in words.split()
}


class Changes(TermKeywords, total=False):
    """What a replace may change. `quantity` is the new total, filled shares included."""

    quantity: int
    price: PriceLike | None
    instructions: Sequence[str]


def as_names(names: Iterable[str]) -> list[str]:
    """A lone name is a list of one, not of its letters."""
    return [names] if isinstance(names, str) else list(names)


def traders_hint(word: object) -> str:
    """How to write the order that traders know by this word, or nothing."""
    spelling = _TRADERS_WORDS.get(str(word).lower().replace("-", "_"))
    return f"for that, give {spelling}" if spelling else ""


def not_an_instruction(word: object, allowed: Iterable[str]) -> str:
    hint = traders_hint(word) or f"allowed: {', '.join(allowed)}"
    return f"{word!a:.40} is not an instruction; {hint}"


def with_instructions(named: Sequence[str], terms: Mapping[str, Any]) -> dict[str, Any]:
    """A replace takes `instructions=`, so an order may be given them both ways."""
    return {**terms, "instructions": [*named, *as_names(terms.get("instructions") or ())]}


def price_text(price: object) -> str | None:
    """A plain decimal. A string goes as it is, so that a test can send a bad one."""
    if price is None or isinstance(price, str):
        return price
    try:
        # Nine decimals, so that the float 10.1 + 0.2 is 10.3.
        return format(Decimal(str(round(price, 9) if isinstance(price, float) else price)), "f")
    except InvalidOperation:
        raise ValueError(f"{price!r} is not a price") from None
