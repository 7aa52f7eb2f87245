"""An order's terms, in the same words for FIX and for the control API."""

from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Literal, TypedDict

PriceLike = str | Decimal | int | float
Side = Literal["buy", "sell"]
PRICE_TERMS = frozenset({"price", "stop", "discretion", "peg_offset", "auction_price"})


class Terms(TypedDict, total=False):
    """The terms that are not named instructions."""

    sessions: Sequence[Literal["early", "core", "late"]]
    display: int | None
    stop: PriceLike | None
    min_size: int | None
    trigger_volume: int | None
    discretion: PriceLike | None
    discretion_size: int | None
    min_contra_size: int | None
    peg_min_size: int | None
    peg_offset: PriceLike | None
    auction_price: PriceLike | None


class Changes(Terms, total=False):
    """What a replace may change. `quantity` is the new total, filled shares included."""

    quantity: int
    price: PriceLike | None
    instructions: Sequence[str]


def as_names(names: Iterable[str]) -> list[str]:
    """A lone name is a list of one, not of its letters."""
    return [names] if isinstance(names, str) else list(names)


def price_text(price: object) -> str | None:
    """A plain decimal. A string goes as it is, so that a test can send a bad one."""
    if price is None or isinstance(price, str):
        return price
    try:
        # Nine decimals, so that the float 10.1 + 0.2 is 10.3.
        return format(Decimal(str(round(price, 9) if isinstance(price, float) else price)), "f")
    except InvalidOperation:
        raise ValueError(f"{price!r} is not a price") from None
