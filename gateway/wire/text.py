"""The text of single values: prices, quickly, and making text safe to send or to log."""

import re
from typing import Final

from gateway.wire.cache import remember
from openbell.model.compiling import i64
from openbell.model.prices import DOLLAR, MAX_PRICE, format_price

_UNPRINTABLE: Final = re.compile(r"[^ -~]")
_PRICE_TEXTS: Final[dict[int, str]] = {}


def plain_price(text: str) -> int:
    """A price such as 10.25, or -1 for any text that needs the rules of `parse_price`.

    Compiled, this loop is several times as fast as a regular expression, and makes no object.
    """
    price: i64 = 0
    unit: i64 = 0  # the worth of the last decimal read, and 0 before the point
    for at in range(i64(len(text))):
        digit = i64(ord(text[at])) - ord("0")
        if digit == ord(".") - ord("0") and at and not unit:
            unit = DOLLAR
        elif not 0 <= digit <= 9 or unit == 1 or price > MAX_PRICE:
            return -1
        elif unit:
            unit //= 10
            price += digit * unit
        else:
            price = price * 10 + digit * DOLLAR
    return price if text and price <= MAX_PRICE else -1


def price_text(price: int) -> str:
    """`format_price`, for the prices that reports repeat."""
    return _PRICE_TEXTS.get(price) or remember(_PRICE_TEXTS, price, format_price(price))


def printable(text: str, most: int = 400) -> str:
    """Text that is safe in a field or a log line, whoever wrote it."""
    text = text[:most]
    return text if text.isascii() and text.isprintable() else _UNPRINTABLE.sub("?", text)
