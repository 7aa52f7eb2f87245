"""Prices, sizes and symbols as quote files spell them. A ValueError says what is wrong."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Final, TypeVar

from openbell.model.prices import DOLLAR, MAX_PRICE

MISSING: Final = -1
MOST_SHARES: Final = 999_999_999

_MOST_REMEMBERED: Final = 20_000
_NOTHING: Final = frozenset(("", ".", "-", "nan", "na", "n/a", "<na>", "null", "none", "\\n"))
_NUMBER: Final = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?", re.ASCII)
_GROUPED: Final = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_EITHER: Final = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # a decimal mark, or a thousands mark
_SYMBOL: Final = re.compile(r"[A-Z][A-Za-z0-9.+=^#*/$ -]{0,16}(?<![. ])")
_LOWER_SUFFIX: Final = re.compile(r"[A-Z]+p[A-Z]+|[A-Z]{2,}[prw]{1,2}")  # preferreds and rights

V = TypeVar("V")


class Memo(dict[str, V]):
    """A parser with a bounded cache, since most cells of a quote file are repeats."""

    def __init__(self, parse: Callable[[str], V]) -> None:
        self._parse = parse

    def __missing__(self, text: str) -> V:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        value = self[text] = self._parse(text)
        return value


def tidy(text: str) -> str:
    """Without padding, full-width forms or no-break spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return text.strip(" \t\r\n\0\ufeff\u200b")


def is_nothing(text: str) -> bool:
    return tidy(text).lower() in _NOTHING


def reads_two_ways(text: str) -> bool:
    return bool(_EITHER.fullmatch(tidy(text)))


def decimal_mark(prices: Iterable[str]) -> str:
    """The mark in the first price that can be read only one way, or none."""
    for text in map(tidy, prices):
        marks = re.findall("[.,]", text)
        readable = re.fullmatch(r"\$?[\d.,' ]*\d", text) and not _EITHER.fullmatch(text)
        if marks and readable and marks.count(marks[-1]) == 1:
            return str(marks[-1])
    return ""


def read_number(text: str, mark: str) -> Decimal | None:
    """None for an empty cell. `mark` is the file's decimal mark, if that is known."""
    if is_nothing(text):
        return None
    text = tidy(text).removeprefix("$")
    if not mark and "," in text and _EITHER.fullmatch(text):
        raise ValueError("may have a decimal comma or a thousands comma: save it without either")
    mark = mark or "."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub("[. ']" if mark == "," else "[, ']", "", text)
    if mark == "," and "." in text:
        raise ValueError("has a decimal point, where earlier prices have a decimal comma")
    text = text.replace(mark, ".")
    if not _NUMBER.fullmatch(text):
        raise ValueError("is not a number")
    return Decimal(text)


def to_price(dollars: Decimal | None) -> int:
    if dollars is None:
        return MISSING
    price = round(dollars * DOLLAR)
    if not 0 <= price <= MAX_PRICE:
        raise ValueError("is not a price from 0 to 999,999.99")
    # A float's rounding error, as in 156.57000000000002, does not count as a seventh decimal.
    if abs(dollars * DOLLAR - price) > Decimal("0.001"):
        raise ValueError("has more than six decimals")
    return price


def read_price(text: str, mark: str) -> int:
    whole, _, part = text.partition(mark or ".")
    digits = whole + part
    if digits.isascii() and digits.isdigit() and len(whole) < 7 and len(part) < 7:
        return int(whole + part.ljust(6, "0"))
    return to_price(read_number(text, mark))


def read_size(text: str, mark: str, bare: bool = False) -> int:
    """`bare`: other sizes have no decimals, so that 1.000 may be a thousand."""
    if bare and _EITHER.fullmatch(tidy(text)) and (mark or ".") in tidy(text):
        raise ValueError("may have a decimal mark or a thousands mark: save it without either")
    size = read_number(text, mark)
    if size is None:
        return MISSING
    if not 0 <= size <= MOST_SHARES or size % 1:
        raise ValueError(f"is not a whole number from 0 to {MOST_SHARES:,}")
    return int(size)


def read_symbol(text: str) -> str:
    symbol = re.sub(" +", " ", tidy(text))
    if not _LOWER_SUFFIX.fullmatch(symbol):
        symbol = symbol.upper()
    if not _SYMBOL.fullmatch(symbol):
        raise ValueError("is not a symbol such as IBM or BRK A")
    return symbol
