"""How the vendors name the markets, and which of their quotes are protected."""

import re
from typing import Final

from marketdata.quotes.cells import is_nothing, tidy

NO_MARKET: Final = ""  # a row from the consolidator itself, or one side that nobody quotes

_LETTERS: Final = {
    "A": "XASE", "B": "XBOS", "C": "XCIS", "D": "FINR", "G": "24EQ", "H": "EPRL", "I": "XISX",
    "J": "EDGA", "K": "EDGX", "L": "LTSE", "M": "XCHI", "N": "XNYS", "P": "ARCX", "Q": "XNAS",
    "T": "XNAS", "U": "MEMX", "V": "IEXG", "W": "CBSX", "X": "XPSX", "Y": "BATY", "Z": "BATS",
    "E": NO_MARKET, "S": NO_MARKET,
}  # fmt: skip
_NAMES: Final = {
    "NYSE": "XNYS", "ARCA": "ARCX", "NYSEARCA": "ARCX", "AMEX": "XASE", "NYSEAMERICAN": "XASE",
    "NYSENATIONAL": "XCIS", "NASDAQ": "XNAS", "NSDQ": "XNAS", "BX": "XBOS", "PSX": "XPSX",
    "BZX": "BATS", "BYX": "BATY", "IEX": "IEXG", "MIAX": "EPRL",
}  # fmt: skip

POLYGON_IDS: Final = {0: NO_MARKET} | {
    number: _LETTERS[letter] for number, letter in enumerate("ABCDEIJKMNPTSLVWXYZHU", start=1)
}
_PUBLISHERS: Final = {
    "XNAS": (2, 46, 47, 52, 66), "XBOS": (3,), "XPSX": (4,), "BATS": (5,), "BATY": (6,),
    "EDGA": (7,), "EDGX": (8,), "XNYS": (9, 44, 45, 53, 67), "XCIS": (10, 13, 14, 40, 49, 63),
    "XASE": (11,), "XCHI": (12, 39, 48, 62), "MEMX": (15,), "EPRL": (16, 42, 51, 65),
    "IEXG": (38, 41, 50, 64), "ARCX": (43,), "DBEQ": (59,), "EQUS": (60,),
}  # fmt: skip
DATABENTO_IDS: Final = {number: mic for mic, numbers in _PUBLISHERS.items() for number in numbers}

# Quote conditions that count towards the NBBO, and the monthly TAQ's modes that do not.
_ELIGIBLE: Final = frozenset("ABHORWY")
_INELIGIBLE_MODES: Final = frozenset((4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28))


def read_market(text: str, ids: dict[int, str] | None) -> str:
    """A MIC. A vendor's number that is not in `ids` becomes one such as V095."""
    name = tidy(text).upper().replace(" ", "")
    if number := re.fullmatch(r"([0-9]{1,3})([.,]0*)?", name):
        if ids is not None:
            return ids.get(int(number[1]), f"V{int(number[1]):03d}")
    elif name in _LETTERS:
        return _LETTERS[name]
    elif name in _NAMES:
        return _NAMES[name]
    elif re.fullmatch("(?=.*[A-Z])[A-Z0-9]{4}", name) and not is_nothing(name):
        return name
    raise ValueError("is not a market: give a MIC such as XNAS, or a TAQ letter such as P")


def is_eligible(condition: str) -> bool:
    condition = tidy(condition).upper()
    if mode := re.fullmatch(r"([0-9]{1,2})([.,]0*)?", condition):
        return int(mode[1]) not in _INELIGIBLE_MODES
    if is_nothing(condition):
        return True
    if not re.fullmatch("[A-Z]", condition):
        raise ValueError("is not a quote condition, such as R")
    return condition in _ELIGIBLE
