"""The one table of order terms: their names, and how FIX spells them in each dialect.

The gateway reads it from tags to Terms, and its reports and the client from Terms to tags. The
control API, scenarios and explanations take their names for terms from it.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Final, Literal, NamedTuple, TypedDict

from openbell.model import terms as t
from openbell.model.tags import Tag


class Term(NamedTuple):
    """A field of Terms that holds a number of shares or a price."""

    name: str
    kind: Literal["shares", "price"]
    tag: int
    tag_name: str = ""  # for a tag that FIX itself does not define
    in_pillar: bool = False  # the standard dialect has every term


BASIC_TERMS: Final = (
    Term("quantity", "shares", Tag.ORDER_QTY, in_pillar=True),
    Term("limit", "price", Tag.PRICE, in_pillar=True),
)
NAMED_TERMS: Final = (
    Term("display", "shares", Tag.MAX_FLOOR, in_pillar=True),
    Term("stop", "price", Tag.STOP_PX),
    Term("min_size", "shares", Tag.MIN_QTY, in_pillar=True),
    Term("trigger_volume", "shares", 9568, "MinTriggerVolume"),
    Term("discretion", "price", Tag.DISCRETION_OFFSET),
    Term("discretion_size", "shares", 22001, "DiscretionQty"),
    Term("min_contra_size", "shares", 22002, "MinContraQty"),
    Term("peg_min_size", "shares", 22003, "PegMinQty"),
    Term("peg_offset", "price", 9403, "OffsetPrice", in_pillar=True),
    Term("auction_price", "price", 9565, "DOrderAuctionPrice", in_pillar=True),
)
SHARE_TERMS: Final = tuple(term.name for term in NAMED_TERMS if term.kind == "shares")
PRICE_TERMS: Final = tuple(term.name for term in NAMED_TERMS if term.kind == "price")

PriceLike = str | Decimal | int | float


class TermKeywords(TypedDict, total=False):
    """The named terms as the client's keyword arguments, for a user's type checker."""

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


SIDES: Final = {"1": t.BUY, "2": t.SELL, "3": t.BUY, "4": t.SELL, "5": t.SELL, "6": t.SELL}
SESSIONS: Final = {"early": t.EARLY, "core": t.CORE, "late": t.LATE}
TRADING_SESSION_IDS: Final = {
    "1": t.EARLY,
    "2": t.CORE,
    "3": t.LATE,
    "4": t.EARLY | t.CORE,
    "5": t.CORE | t.LATE,
    "6": t.EARLY | t.CORE | t.LATE,
}
SELF_TRADE_MODES: Final = {"T": 0, "N": t.STPN, "O": t.STPO, "D": t.STPD, "C": t.STPC}
PEGGED: Final = "P"  # the OrdType of a pegged order, whose ExecInst says what it pegs to
RETAIL: Final = "RET"  # the TargetSubID of a retail order
FROM_DISPLAYED_PRICE: Final = "0"  # the DiscretionInst that goes with `discretion`

# For each tag, the instructions that its values stand for. Any other value is rejected.
Spellings = dict[int, dict[str, int]]

PILLAR_SPELLINGS: Final[Spellings] = {
    Tag.EXEC_INST: {
        "f": t.ISO,
        "M": t.MPL,
        "N": t.HIDDEN,
        "L": t.LAST_SALE_PEG,
        "R": t.PRIMARY_PEG,
        "P": t.MARKET_PEG,
    },
    Tag.ORD_TYPE: {"1": t.MARKET, "2": 0, "7": t.INSIDE_LIMIT, PEGGED: 0},
    Tag.SIDE: {"1": 0, "2": 0, "5": t.SHORT, "6": t.SHORT_EXEMPT},
    Tag.TIME_IN_FORCE: {"0": 0, "2": t.AT_OPEN, "3": t.IOC, "7": t.AT_CLOSE},
    Tag.ORDER_CAPACITY: {"A": 0, "P": t.PRINCIPAL, "R": 0},
    Tag.SELF_TRADE_TYPE: {"0": 0, **SELF_TRADE_MODES},
    Tag.SPECIAL_ORD_TYPE: {},
    Tag.ROUTING_INST: {"N": t.NO_ROUTE, "R": t.ROUTE, "8": t.MIN_SIZE_EACH},
    Tag.EXTENDED_EXEC_INST: {
        "A": t.ALO,
        "2": 0,  # no route to an indication of interest, which this venue never takes
        "8": t.OFFSET,
        "L": t.D_LIMIT,
        "M": t.D_MIDPOINT,
        "D": t.PRIMARY_PEG | t.HIDDEN,
    },
    Tag.INTEREST_TYPE: {"Y": t.YIELDING},
    Tag.ATTRIBUTED_QUOTE: {"0": 0},
    Tag.PROACTIVE_IF_LOCKED: {"0": 0, "2": t.NON_DISPLAY_REMOVE},
    Tag.CANCEL_INSTEAD_OF_REPRICE: {"0": 0, "1": t.CANCEL_AT_BAND, "3": t.CANCEL_IF_REPRICED},
    Tag.ROUTING_STRATEGY: {},
}
_STANDARD_ONLY: Final[Spellings] = {
    Tag.CURRENCY: {"USD": 0},
    Tag.EXEC_INST: {"1": 0, "6": t.ALO, "E": t.DNI, "F": t.DNR},
    Tag.ORD_TYPE: {"3": t.STOP, "5": t.MARKET | t.AT_CLOSE, "B": t.AT_CLOSE},
    Tag.RULE_80A: dict.fromkeys("ABFHIJKLMNORTUWXYZ", 0) | dict.fromkeys("CDEPS", t.PRINCIPAL),
    Tag.SIDE: {"3": t.TICK_SENSITIVE, "4": t.TICK_SENSITIVE},
    Tag.TIME_IN_FORCE: {"1": t.GTC},
    Tag.SETTL_TYPE: {"0": 0},  # regular way
    Tag.SETTL_CURRENCY: {"USD": 0},
    Tag.SECURITY_TYPE: {"CS": 0},
    Tag.DISCRETION_INST: {FROM_DISPLAYED_PRICE: 0},
    Tag.PRODUCT: {"5": 0},  # equity
    Tag.ORDER_CAPACITY: {"G": t.PRINCIPAL, "I": 0, "W": 0},
    Tag.ROUTING_INSTRUCTION: {
        "ALO": t.ALO,
        "CO": t.AT_CLOSE | t.OFFSET,
        "DNS": t.NO_ROUTE,
        "ISO": t.ISO,
        "SOC": t.NO_ROUTE,
    },
    Tag.COUNT_AWAY_VOLUME: {"N": 0, "Y": t.COUNT_AWAY_VOLUME},
    Tag.DISCRETION_AUCTION: {
        "O": t.DISCRETION_AT_OPEN,
        "C": t.DISCRETION_AT_CLOSE,
        "B": t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE,
    },
    Tag.EXCLUDE_FROM_DMM: {"N": 0, "Y": t.EXCLUDE_FROM_DMM},
    Tag.CAPITAL_COMMITMENT: {"N": 0, "Y": t.CCS, "P": t.CCS | t.CCS_PARTIAL_FILL},
}
STANDARD_SPELLINGS: Final[Spellings] = {
    tag: PILLAR_SPELLINGS.get(tag, {}) | _STANDARD_ONLY.get(tag, {})
    for tag in PILLAR_SPELLINGS | _STANDARD_ONLY
}


def spelling_of(instructions: int) -> dict[int, str]:
    """The one field that says these instructions: Pillar's, if it has one, since both take it."""
    for spellings in (PILLAR_SPELLINGS, _STANDARD_ONLY):
        for tag, values in spellings.items():
            for value, meaning in values.items():
                if meaning & instructions == instructions:
                    return {tag: value}
    raise ValueError(f"no one field says the instructions {instructions:#x}")


def values_of(tag: int, instructions: int) -> list[str]:
    """Each value of this tag that says some of these instructions, and no others."""
    values = STANDARD_SPELLINGS[tag].items()
    return sorted(value for value, meaning in values if meaning and not meaning & ~instructions)


def ord_type(instructions: int) -> str:
    for instruction in (t.STOP, t.MARKET, t.INSIDE_LIMIT):
        if instructions & instruction:
            return values_of(Tag.ORD_TYPE, instruction)[0]
    return PEGGED if instructions & t.ANY_PEG else "2"


def time_in_force(instructions: int) -> str:
    return min(values_of(Tag.TIME_IN_FORCE, instructions), default="0")


def side_code(side: int, instructions: int) -> str:
    if side == t.BUY:
        return "3" if instructions & t.TICK_SENSITIVE else "1"
    if instructions & t.ANY_SHORT:
        return "5" if instructions & t.SHORT else "6"
    return "4" if instructions & t.TICK_SENSITIVE else "2"


def trading_session_id(sessions: int) -> str:
    """Empty for none, and for the Early and Late sessions without Core, which FIX cannot say."""
    return next((code for code, bits in TRADING_SESSION_IDS.items() if bits == sessions), "")
