"""How the vendors name the markets."""

import re
import zlib
from typing import Final

from marketdata.quotes.cells import is_nothing, tidy
from openbell.model import sip

NO_MARKET: Final = ""  # a row from the consolidator itself, or one side that nobody quotes
OFF_EXCHANGE: Final = "FINR"  # FINRA's display facility, and every trade reporting facility

# The Participant IDs of CTS 2.11b and CQS 2.10a. UTP 3.0c adds Q for Nasdaq, and E for itself.
_LETTERS: Final = sip.MARKETS | {"Q": "XNAS", "E": NO_MARKET, sip.PROCESSOR: NO_MARKET}
_NAMES: Final = {
    "NYSE": "XNYS", "ARCA": "ARCX", "NYSEARCA": "ARCX", "AMEX": "XASE", "NYSEAMERICAN": "XASE",
    "NYSEMKT": "XASE", "NYSENATIONAL": "XCIS", "NSX": "XCIS", "NYSETEXAS": "XCHI",
    "NYSECHICAGO": "XCHI", "CHX": "XCHI", "NASDAQ": "XNAS", "NSDQ": "XNAS", "BX": "XBOS",
    "NASDAQBX": "XBOS", "PSX": "XPSX", "NASDAQPSX": "XPSX", "BZX": "BATS", "CBOEBZX": "BATS",
    "BYX": "BATY", "CBOEBYX": "BATY", "CBOEEDGA": "EDGA", "CBOEEDGX": "EDGX", "IEX": "IEXG",
    "MIAX": "EPRL", "MIAXPEARL": "EPRL", "24X": "24EQ", "ISE": "XISX",
    **dict.fromkeys(("FINRA", "ADF", "TRF", "XADF", "FINN", "FINY", "FINC"), OFF_EXCHANGE),
}  # fmt: skip

# Massive, once Polygon: its reference list of exchanges.
POLYGON_IDS: Final = (
    {0: NO_MARKET, 62: "OOTC"}
    | {number: _LETTERS[letter] for number, letter in enumerate("ABCDEIJKMNPTSLVWXYZHUGF", start=1)}
    | dict.fromkeys((201, 202, 203), OFF_EXCHANGE)
)
# The publishers of US stocks in Databento's Python package. DBEQ and EQUS are consolidated.
_PUBLISHERS: Final = {
    "XNAS": (2, 46, 47, 52, 66, 81, 124), "XBOS": (3, 75, 86, 88, 112),
    "XPSX": (4, 76, 87, 89, 127), "BATS": (5, 71, 129), "BATY": (6, 72, 128),
    "EDGA": (7, 73, 118), "EDGX": (8, 74, 119), "XNYS": (9, 44, 45, 53, 67, 92, 122),
    "XCIS": (10, 13, 14, 40, 49, 63, 91, 113), "XASE": (11, 78, 111),
    "XCHI": (12, 39, 48, 62, 121), "MEMX": (15, 77, 125), "EPRL": (16, 42, 51, 65, 116),
    "IEXG": (38, 41, 50, 64, 126), "ARCX": (43, 79, 123), "LTSE": (80, 120), "OCEA": (107,),
    "TXSE": (114,), "24EQ": (115,), "XISX": (117,), "DBEQ": (59,),
    "EQUS": (60, 90, 93, 94, 95, 96), NO_MARKET: (0, 134, 135),
    OFF_EXCHANGE: (17, 18, 19, 54, 55, 56, 68, 69, 70, 82, 83, 130, 131, 132, 133),
}  # fmt: skip
DATABENTO_IDS: Final = {number: mic for mic, numbers in _PUBLISHERS.items() for number in numbers}
# The stock markets among ThetaData's exchange codes.
THETADATA_IDS: Final = {
    0: NO_MARKET, 1: "XNAS", 3: "XNYS", 4: "XASE", 5: "CBSX", 6: "XISX", 7: "ARCX", 8: "XCIS",
    9: "XPSX", 11: "XBOS", 12: "XNAS", 13: "XNAS", 17: "XCHI", 29: "XNAS", 43: "EPRL", 47: "XBOS",
    60: "BATS", 63: "BATY", 64: "EDGA", 65: "EDGX", 68: "IEXG", 69: "EPRL", 73: "MEMX",
    75: "LTSE", 77: "24EQ", **dict.fromkeys((2, 57, 58, 59), OFF_EXCHANGE),
}  # fmt: skip

KNOWN_MARKETS: Final = frozenset((*_LETTERS.values(), *POLYGON_IDS.values(), *_PUBLISHERS))


def read_market(text: str, ids: dict[int, str] | None) -> str:
    """A MIC. A market that no table has gets one made of its number or name, such as V095."""
    name = tidy(text).upper().replace(" ", "")
    if number := re.fullmatch(r"([0-9]{1,5})([.,]0*)?", name):
        if ids is None:
            raise ValueError(
                "is not a market: each vendor has its own exchange numbers, and this header is no "
                "known vendor's. Give a MIC such as XNAS, or a TAQ letter such as P"
            )
        return ids.get(int(number[1]), _made_up(str(int(number[1]))))
    if name in _LETTERS:
        return _LETTERS[name]
    if name in _NAMES:
        return _NAMES[name]
    if re.fullmatch("(?=.*[A-Z])[A-Z0-9]{1,30}", name) and not is_nothing(name):
        return name if len(name) == 4 else _made_up(name)
    raise ValueError("is not a market: give a MIC such as XNAS, or a TAQ letter such as P")


def _made_up(name: str) -> str:
    return f"V{name:0>3}" if len(name) < 4 else f"U{zlib.crc32(name.encode()) % 4096:03X}"
