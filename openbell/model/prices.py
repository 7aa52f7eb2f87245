"""Prices are whole millionths of a dollar. In commands and events, 0 means no price."""

from typing import Final

DOLLAR: Final = 1_000_000
PENNY: Final = 10_000
HALF_PENNY: Final = 5_000
SUB_PENNY: Final = 100
MAX_PRICE: Final = 1_000_000 * DOLLAR - 1
_CENTS: Final = [f".{cents:02d}" for cents in range(100)]


def parse_price(text: str) -> int:
    """Read a plain decimal exactly. A sign, an exponent or a seventh decimal is a ValueError."""
    whole, _, fraction = text.partition(".")
    digits = whole + fraction
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(f"{text!r} is not a price such as 10.25")
    whole, fraction = whole.lstrip("0"), fraction.rstrip("0")
    if len(fraction) > 6:
        raise ValueError(f"{text!r} has more than six decimals")
    if len(whole) > 6:
        raise ValueError(f"{text!r} is not below 1,000,000")
    return int(whole + fraction.ljust(6, "0"))


def format_price(price: int) -> str:
    """Write a price with two decimals, or as many more as it needs."""
    dollars, millionths = price // DOLLAR, price % DOLLAR
    if not millionths % PENNY:
        return f"{dollars}{_CENTS[millionths // PENNY]}"
    return f"{dollars}." + f"{millionths:06d}".rstrip("0").ljust(2, "0")


def tick(price: int, mpv: int = PENNY) -> int:
    """The minimum price variation at this price: Rule 7.6, and Rule 62.10 in 2015.

    `mpv`, here and wherever a price is rounded, is the symbol's own from $1.00 up.
    """
    return mpv if price >= DOLLAR else SUB_PENNY


def price_or_none(price: int) -> str | None:
    """A price as JSON gives it, where an absent price is null."""
    return format_price(price) if price else None
