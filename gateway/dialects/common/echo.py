"""A request's echo: the fields, as received, that its reports must repeat."""

from collections.abc import Mapping
from typing import Final

from openbell.model import terms as t
from openbell.model.prices import format_price

_MOST_PRICE_TEXTS: Final = 4096
_PRICE_TEXTS: Final[dict[int, str]] = {}


def write_echo(fields: Mapping[int, str], tags: frozenset[int]) -> bytes:
    if tags.isdisjoint(fields):
        return b""
    return "".join([f"{tag}={fields[tag]}\x01" for tag in fields if tag in tags]).encode("latin-1")


def read_echo(echo: bytes) -> dict[int, str]:
    pairs = [field.partition("=") for field in echo.decode("latin-1").split("\x01")[:-1]]
    return {int(tag): value for tag, _, value in pairs}


def reversed_route(fields: Mapping[int, str], reverse: Mapping[int, int]) -> str:
    """The header fields that send an answer back the way that a message came."""
    return "".join(
        [f"{back}={fields[tag]}\x01" for tag, back in reverse.items() if fields.get(tag)]
    )


def price_text(price: int) -> str:
    text = _PRICE_TEXTS.get(price)
    if text is None:
        if len(_PRICE_TEXTS) >= _MOST_PRICE_TEXTS:
            _PRICE_TEXTS.clear()
        text = _PRICE_TEXTS[price] = format_price(price)
    return text


def side_code(side: int, marks: int) -> str:
    if side == t.BUY:
        return "3" if marks & t.TICK_SENSITIVE else "1"
    if marks & t.ANY_SHORT:
        return "5" if marks & t.SHORT else "6"
    return "4" if marks & t.TICK_SENSITIVE else "2"


def first_code(marks: int, codes: Mapping[int, str], otherwise: str) -> str:
    """The code of the first entry whose instructions the order has."""
    for bits, code in codes.items():
        if marks & bits:
            return code
    return otherwise
