"""Signed prices, which give buys and sells one code path.

Inside the engine a price is multiplied by its side: a bid of 10 is 10 and an offer of 10 is -10.
Higher is then more aggressive on both sides, `-p` is a contra price as this side sees it, and two
prices can trade when their sum is not negative.
"""

from typing import Final

from openbell.model.prices import DOLLAR, PENNY, SUB_PENNY

NONE: Final = -(1 << 60)  # no price: worse than any
UNLIMITED: Final = 1 << 59  # a Market Order's limit: it reaches every price but NONE


def floor(price: int, mpv: int = PENNY) -> int:
    """The most aggressive valid price that does not pass this one."""
    return price - price % (mpv if abs(price) >= DOLLAR else SUB_PENNY)


def behind(price: int, mpv: int = PENNY) -> int:
    """One minimum price variation less aggressive."""
    return floor(price - 1, mpv)


def short_of(price: int) -> int:
    """A limit that reaches every less aggressive price, on or off the tick, but not this one."""
    return price - 1


def ahead(price: int, mpv: int = PENNY) -> int:
    return -behind(-price, mpv)


def unsigned(price: int) -> int:
    """The price as events and views give it."""
    price = abs(price)
    return price if price < UNLIMITED else 0


def collar_percent(price: int) -> int:
    price = abs(price)
    return 10 if price <= 25 * DOLLAR else 5 if price <= 50 * DOLLAR else 3


def through(price: int, percent: int, mpv: int = PENNY) -> int:
    """`percent`, and at least $0.15, more aggressive than `price`."""
    return floor(price + max(15 * PENNY, abs(price) * percent // 100), mpv)
