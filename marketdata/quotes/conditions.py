"""What a quote's condition, and a trade's conditions and correction, let it count as.

The letters are those of CQS 2.10a and CTS 2.11b, and of UTP 3.0c for Nasdaq's listings.
"""

import re
from typing import Final

from marketdata.quotes.cells import is_nothing, tidy
from marketdata.quotes.events import (
    AUCTION,
    CLOSING,
    CORRECTED,
    FILLS,
    LAST_SALE,
    OPENING,
    REGULAR,
    REOPENING,
)

BID: Final = 1
OFFER: Final = 2
BOTH: Final = BID | OFFER
NOT_A_TRADE: Final = -1

# E and F say that one side is slow, and leave the other eligible for the NBBO.
_SIDES: Final = {"E": OFFER, "F": BID} | dict.fromkeys("ABHORWY", BOTH)
_INELIGIBLE_MODES: Final = frozenset((4, 7, 9, 11, 13, 14, 15, 19, 20, 27, 28))  # monthly TAQ's

# What each sale condition leaves of a regular trade. Of several, any one's "no" decides.
# Readings of ours: a late report (L) sets the last sale, and the conditions that do so only as
# the day's first trade (G, P, Z and 4) never do. B is CTS's average price, not UTP's bunched.
_LEAVES: Final = (
    dict.fromkeys("@EFY18", REGULAR)
    | dict.fromkeys("IT", FILLS)
    | dict.fromkeys("ADKLSXO56", LAST_SALE)
    | dict.fromkeys("BCGHNPRUVWZ47", 0)
)
_AUCTIONS: Final = {"O": OPENING, "5": REOPENING, "6": CLOSING}
_NO_VOLUME: Final = "MQ9"  # a market's official close and open, and the corrected close

# Massive's numbers for the same conditions. Those from 56 to 71 are about the security.
_MASSIVE: Final = {
    0: "@", 1: "A", 2: "W", 3: "E", 4: "S", 5: "G", 6: "@", 7: "C", 8: "6", 9: "X", 10: "4",
    11: "D", 12: "T", 13: "U", 14: "F", 15: "M", 16: "Q", 17: "O", 18: "5", 19: "6", 20: "N",
    21: "H", 22: "P", 23: "K", 24: "K", 25: "O", 27: "1", 28: "5", 29: "R", 30: "L", 31: "L",
    32: "Z", 33: "Z", 34: "S", 35: "V", 36: "Y", 37: "I", 38: "9", 41: "@", 52: "V", 53: "7",
    55: "O", **dict.fromkeys(range(56, 72), "@"),
}  # fmt: skip
_MASSIVE_NO_VOLUME: Final = frozenset((44, 49, 51, 54))  # cancelled, a summary, or in error

# 1 has the first time and the corrected terms, and 12 repeats the wrong ones. 7 to 9 were later
# cancelled, and 10 and 11 are the records that did it. 2 is monthly TAQ's corrected symbol.
_CORRECTIONS: Final = {0: 0, 1: CORRECTED, 2: CORRECTED} | dict.fromkeys(range(7, 13), NOT_A_TRADE)


def eligible_sides(condition: str) -> int:
    condition = tidy(condition).upper()
    if mode := re.fullmatch(r"([0-9]{1,2})([.,]0*)?", condition):
        return 0 if int(mode[1]) in _INELIGIBLE_MODES else BOTH
    if is_nothing(condition):
        return BOTH
    if not re.fullmatch("[A-Z]", condition):
        raise ValueError("is not a quote condition, such as R")
    return _SIDES.get(condition, 0)


def sale_flags(conditions: str, numbered: bool) -> tuple[int, bool]:
    """A trade's flags or NOT_A_TRADE, and whether all its conditions are known."""
    text = "" if is_nothing(conditions) else tidy(conditions).upper()
    if numbered:
        if not re.fullmatch(r"[][(){}0-9,.;| ]*", text):
            raise ValueError("is not a list of Massive's conditions, such as 12,37")
        numbers = [int(number[:9]) for number in re.findall("[0-9]+", text)]
        if _MASSIVE_NO_VOLUME.intersection(numbers):
            return NOT_A_TRADE, True
        letters = "".join(_MASSIVE.get(number, "?") for number in numbers)
    else:
        letters = re.sub(r" |(?<=[0-9])[.,]0+$", "", text)
        if not re.fullmatch("[@A-Z0-9]{0,4}", letters):
            raise ValueError("is not up to four sale conditions, such as @FTI")
    if any(letter in _NO_VOLUME for letter in letters):
        return NOT_A_TRADE, True
    flags = REGULAR
    for letter in letters:
        flags = flags & (_LEAVES.get(letter, 0) | AUCTION) | _AUCTIONS.get(letter, 0)
    return flags, all(letter in _LEAVES for letter in letters)


def correction_flags(text: str) -> int:
    if is_nothing(text):
        return 0
    number = re.fullmatch(r"([0-9]{1,2})([.,]0*)?", tidy(text))
    if not number or int(number[1]) not in _CORRECTIONS:
        raise ValueError("is not a correction indicator: 0, 1, 2, or 7 to 12")
    return _CORRECTIONS[int(number[1])]
