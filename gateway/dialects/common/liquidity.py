"""A fill's LiquidityIndicator (9730).

NYSE keeps the list in a spreadsheet. The version histories of its gateways' specifications name
some of the codes, and docs/pillar.md says which of these are readings.
"""

from typing import Final

from exchange import events as e
from openbell.model import terms as t
from openbell.model.prices import DOLLAR
from openbell.model.terms import Terms

_ADDED_AS: Final = {t.MPL: "AML", t.RETAIL: "ARE"}
_REMOVED_AS: Final = {t.MPL: "RML", t.HIDDEN: "RND", t.IOC: "RI"}
# Under $1 a code ends in Z. These lose a letter to it.
_SHORTENED: Final = {"AML": "AM", "AND": "AN", "RML": "RM", "RND": "RN"}
# A routed fill has X and the market's letter on the consolidated tape.
_MARKET_LETTERS: Final = {
    "XASE": "A", "XBOS": "B", "XCIS": "C", "EPRL": "H", "EDGA": "J", "EDGX": "K", "LTSE": "L",
    "XCHI": "M", "XNYS": "N", "ARCX": "P", "XNAS": "Q", "MEMX": "U", "IEXG": "V", "XPSX": "X",
    "BATY": "Y", "BATS": "Z",
}  # fmt: skip
_OTHER_MARKET: Final = "D"


def liquidity_indicator(fill: e.Filled, terms: Terms) -> str:
    flags, instructions = fill.liquidity, terms.instructions
    if flags & e.ROUTED:
        code = "X" + _MARKET_LETTERS.get(fill.market, _OTHER_MARKET)
    elif flags & (e.OPENING | e.CLOSING):
        code = ("O" if flags & e.OPENING else "C") + ("IO" if instructions & t.OFFSET else "")
    elif flags & e.ADDED:
        plain = "AND" if flags & e.UNDISPLAYED else "ASP" if flags & e.SETTER else "A"
        code = _first_code(instructions, _ADDED_AS, plain)
    else:
        code = _first_code(instructions, _REMOVED_AS, "R")
    return code if fill.price >= DOLLAR else _SHORTENED.get(code, code) + "Z"


def _first_code(instructions: int, choices: dict[int, str], otherwise: str) -> str:
    """The code of the first choice that is among the instructions."""
    for instruction, code in choices.items():
        if instructions & instruction:
            return code
    return otherwise
