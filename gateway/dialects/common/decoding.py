"""From an order's tags to its Terms. The engine judges combinations; this refuses only what
Terms cannot say: a tag or value that the venue lacks, a bad number, or a contradiction."""

from collections.abc import Iterator, Mapping
from typing import Final

from gateway.dialects.pillar.tables import BAD_VALUE_CODES
from gateway.wire.dictionary import Dictionary, Field, Member, Members
from gateway.wire.message import Message, Shape
from openbell.model import terms as t
from openbell.model.codes import NOT_OFFERED
from openbell.model.framing import SOH, printable
from openbell.model.prices import parse_price
from openbell.model.terms import Terms

# Marks that exist only while an order is read.
_PEGGED: Final = 1 << 58
_FROM_DISPLAYED_PRICE: Final = 1 << 59
_DARK_PEG: Final = 1 << 60
_MARKS: Final = _PEGGED | _FROM_DISPLAYED_PRICE | _DARK_PEG

Spellings = Mapping[int, Mapping[str, int]]

SIDES: Final = {"1": t.BUY, "2": t.SELL, "3": t.BUY, "4": t.SELL, "5": t.SELL, "6": t.SELL}
SELF_TRADE_MODES: Final = {"T": 0, "N": t.STPN, "O": t.STPO, "D": t.STPD, "C": t.STPC}
SESSIONS: Final = {
    "1": t.EARLY,
    "2": t.CORE,
    "3": t.LATE,
    "4": t.EARLY | t.CORE,
    "5": t.CORE | t.LATE,
    "6": t.EARLY | t.CORE | t.LATE,
}

# The instructions that each value of a tag stands for. A value that is not here is refused.
PILLAR_SPELLINGS: Final[Spellings] = {
    18: {
        "f": t.ISO,
        "M": t.MPL,
        "N": t.HIDDEN,
        "L": t.LAST_SALE_PEG,
        "R": t.PRIMARY_PEG,
        "P": t.MARKET_PEG,
    },
    40: {"1": t.MARKET, "2": 0, "7": t.INSIDE_LIMIT, "P": _PEGGED},
    54: {"1": 0, "2": 0, "5": t.SHORT, "6": t.SHORT_EXEMPT},
    59: {"0": 0, "2": t.AT_OPEN, "3": t.IOC, "7": t.AT_CLOSE},
    528: {"A": 0, "P": t.PRINCIPAL, "R": 0},
    7928: {"0": 0, **SELF_TRADE_MODES},
    9202: {},
    9303: {"N": t.NO_ROUTE, "R": t.ROUTE, "8": t.MIN_SIZE_EACH},
    9416: {"A": t.ALO, "8": t.OFFSET, "L": t.D_LIMIT, "M": t.D_MIDPOINT, "D": _DARK_PEG},
    9478: {"Y": t.YIELDING},
    20001: {"0": 0},
    20002: {"0": 0, "2": t.NON_DISPLAY_REMOVE},
    20003: {"0": 0, "1": t.CANCEL_AT_BAND, "3": t.CANCEL_IF_REPRICED},
    20052: {},
}
_ADDITIONS: Final[Spellings] = {
    15: {"USD": 0},
    18: {"1": 0, "6": t.ALO, "E": t.DNI, "F": t.DNR},
    40: {"3": t.STOP, "5": t.MARKET | t.AT_CLOSE, "B": t.AT_CLOSE},
    47: dict.fromkeys("ABFHIJKLMNORTUWXYZ", 0) | dict.fromkeys("CDEPS", t.PRINCIPAL),
    54: {"3": t.TICK_SENSITIVE, "4": t.TICK_SENSITIVE},
    59: {"1": t.GTC},
    63: {"0": 0},  # regular way
    120: {"USD": 0},
    167: {"CS": 0},
    388: {"0": _FROM_DISPLAYED_PRICE},
    460: {"5": 0},  # equity
    528: {"G": t.PRINCIPAL, "I": 0, "W": 0},
    9487: {
        "ALO": t.ALO,
        "CO": t.AT_CLOSE | t.OFFSET,
        "DNS": t.NO_ROUTE,
        "ISO": t.ISO,
        "SOC": t.NO_ROUTE,
    },
    22004: {"N": 0, "Y": t.COUNT_AWAY_VOLUME},
    22005: {
        "O": t.DISCRETION_AT_OPEN,
        "C": t.DISCRETION_AT_CLOSE,
        "B": t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE,
    },
    22006: {"N": 0, "Y": t.EXCLUDE_FROM_DMM},
    22007: {"N": 0, "Y": t.CCS, "P": t.CCS | t.CCS_PARTIAL_FILL},
}
STANDARD_SPELLINGS: Final[Spellings] = {
    tag: {**PILLAR_SPELLINGS.get(tag, {}), **_ADDITIONS.get(tag, {})}
    for tag in {*PILLAR_SPELLINGS, *_ADDITIONS}
}

# The field of Terms that each numeric tag fills.
SHARES: Final = {
    38: "quantity",
    110: "min_size",
    111: "display",
    9568: "trigger_volume",
    22001: "discretion_size",
    22002: "min_contra_size",
    22003: "peg_min_size",
}
PRICES: Final = {
    44: "limit",
    99: "stop",
    389: "discretion",
    9403: "peg_offset",
    9565: "auction_price",
}

_ONE_OF: Final = (
    (t.ROUTE | t.NO_ROUTE, "the order is marked both to route and not to route"),
    (t.GTC | t.IOC | t.AT_OPEN | t.AT_CLOSE, "the order has two different times in force"),
    (t.ANY_PEG, "ExecInst (18) names two different prices to peg to"),
)

_SLOTS: Final = {name: at for at, name in enumerate(Terms.__struct_fields__)}
_LIMIT: Final = _SLOTS["limit"]
_INSTRUCTIONS: Final = _SLOTS["instructions"]
_DISPLAY: Final = _SLOTS["display"]
_DISCRETION: Final = _SLOTS["discretion"]
_MOST_KNOWN_VALUES: Final = 4096
_MOST_SHARE_DIGITS: Final = 9


class Refusal(Exception):
    """Why a well-formed request cannot be accepted, with Pillar's reason code."""

    def __init__(self, why: str, code: int = NOT_OFFERED) -> None:
        super().__init__(why)
        self.why = why
        self.code = code


def bad_value(tag: int, why: str) -> Refusal:
    return Refusal(why, BAD_VALUE_CODES.get(tag, NOT_OFFERED))


class TagReader:
    """Turns one tag's values into numbers for one field of Terms."""

    __slots__ = ("field", "known", "slot", "spellings")

    def __init__(self, field: Field, name: str, spellings: Mapping[str, int] | None) -> None:
        self.field = field
        self.slot = _SLOTS[name]
        self.spellings = spellings
        self.known: dict[str, int] = {}

    def learn(self, value: str) -> int:
        field = self.field
        if self.spellings is not None:
            number = 0
            for word in value.split(" ") if field.type == "MULTIPLEVALUESTRING" else [value]:
                if word not in self.spellings:
                    raise Refusal(f"{field} = {printable(word, 20)} is not supported")
                number |= self.spellings[word]
        elif field.tag in SHARES:
            whole, _, fraction = value.partition(".")
            whole = whole.lstrip("0")
            if whole.startswith("-") or fraction.strip("0") or len(whole) > _MOST_SHARE_DIGITS:
                raise bad_value(field.tag, f"{field} must be whole shares, below 1,000,000,000")
            number = int(whole or "0")
        else:
            try:
                number = parse_price(value)
            except ValueError as error:
                raise bad_value(field.tag, f"{field}: {error}") from None
        if len(self.known) >= _MOST_KNOWN_VALUES:
            self.known.clear()
        self.known[value] = number
        return number


def _every_member(members: Members) -> Iterator[Member]:
    for member in members.values():
        yield member
        yield from _every_member(member.group or {})


class Plan:
    """How to read the messages of one shape."""

    __slots__ = ("positions", "unsupported")

    def __init__(self, positions: list[int], unsupported: int) -> None:
        self.positions = positions  # of the values that make the Terms
        self.unsupported = unsupported  # the first such tag, or 0


class OrderReader:
    """Orders with the same terms share one Terms value, which saves time and memory."""

    __slots__ = ("_dictionary", "_known", "_plans", "_readers", "_unsupported")

    def __init__(self, dictionary: Dictionary, spellings: Spellings) -> None:
        self._dictionary = dictionary
        self._unsupported: dict[str, set[int]] = {}  # by MsgType
        for spec in dictionary.inbound.values():
            self._unsupported.setdefault(spec.type, set()).update(
                [member.tag for member in _every_member(spec.members) if not member.supported]
            )
        self._plans: dict[Shape, Plan] = {}
        self._known: dict[str, tuple[Plan, Terms]] = {}
        field = dictionary.field
        self._readers = {336: TagReader(field(336), "sessions", SESSIONS)}
        for tag, values in spellings.items():
            self._readers[tag] = TagReader(field(tag), "instructions", values)
        for tag, name in (SHARES | PRICES).items():
            self._readers[tag] = TagReader(field(tag), name, None)

    def unsupported(self, message: Message) -> Refusal | None:
        tag = self._plan(message).unsupported
        return Refusal(f"{self._dictionary.field(tag)} is not supported") if tag else None

    def read(self, message: Message, self_trade: int) -> tuple[Terms, Refusal | None]:
        plan, values = self._plan(message), message.values
        parts = [values[at] for at in plan.positions]
        if self_trade:
            parts.append(str(self_trade))
        key = SOH.join(parts)
        known = self._known.get(key)
        if known is not None and known[0] is plan:
            return known[1], None
        terms, refusal = self._read(message, self_trade)
        if refusal is None:
            if len(self._known) >= _MOST_KNOWN_VALUES:
                self._known.clear()
            self._known[key] = (plan, terms)
        return terms, refusal

    def _plan(self, message: Message) -> Plan:
        plan = self._plans.get(message.shape)
        if plan is None:
            tags, unsupported = message.tags, self._unsupported[message.type]
            positions = [at for at, tag in enumerate(tags) if tag in self._readers or tag == 57]
            plan = Plan(positions, next((tag for tag in tags if tag in unsupported), 0))
            if len(self._plans) >= _MOST_KNOWN_VALUES:
                self._plans.clear()
            if message.shape.is_kept:
                self._plans[message.shape] = plan
        return plan

    def _read(self, message: Message, self_trade: int) -> tuple[Terms, Refusal | None]:
        """After a refusal the rest is still read, so that the reject can repeat it."""
        fields, readers = message.fields, self._readers
        refusal = self.unsupported(message)
        slots = [0] * len(_SLOTS)
        slots[0] = SIDES.get(fields[54], t.BUY)
        for tag, value in zip(message.tags, message.values, strict=False):
            reader = readers.get(tag)
            if reader is not None:
                number = reader.known.get(value)
                if number is None:
                    try:
                        number = reader.learn(value)
                    except Refusal as error:
                        refusal = refusal or error
                        continue
                slots[reader.slot] |= number
        marks = slots[_INSTRUCTIONS]
        if 111 in fields and not slots[_DISPLAY]:
            marks |= t.HIDDEN
        if refusal is None and (marks or slots[_DISCRETION]):
            refusal = _contradiction(marks, slots)
        if refusal is None and 38 not in fields:
            refusal = bad_value(38, "OrderQty (38) is missing")
        if refusal is None and not slots[_LIMIT] and not marks & (t.MARKET | t.STOP):
            refusal = bad_value(44, "this order type needs a Price (44) above 0")
        if marks & _DARK_PEG:
            marks |= t.PRIMARY_PEG | t.HIDDEN
        if marks & t.ANY_D_ORDER:  # its display is always pegged, whether or not the tags say so
            marks &= ~t.PRIMARY_PEG
        if fields.get(57) == "RET":
            marks |= t.RETAIL
        if self_trade and fields.get(7928, "0") == "0":
            marks |= self_trade
        slots[_INSTRUCTIONS] = marks & ~_MARKS
        return Terms(*slots), refusal


def _contradiction(marks: int, slots: list[int]) -> Refusal | None:
    if marks & _DARK_PEG:
        marks |= t.PRIMARY_PEG
    for choices, why in _ONE_OF:
        chosen = marks & choices
        if chosen & (chosen - 1):
            return Refusal(why)
    if marks & _PEGGED and not marks & (t.ANY_PEG | t.MPL | t.ANY_D_ORDER):
        return bad_value(18, "a pegged order (40=P) needs ExecInst (18) to say what it pegs to")
    if marks & t.ANY_PEG and not marks & (_PEGGED | t.ANY_D_ORDER):
        return bad_value(40, "a peg instruction needs OrdType (40) = P")
    if marks & (t.HIDDEN | _DARK_PEG) and slots[_DISPLAY]:
        return bad_value(111, "a non-displayed order cannot show shares in MaxFloor (111)")
    if bool(marks & _FROM_DISPLAYED_PRICE) != bool(slots[_DISCRETION]):
        return Refusal("discretion needs both 388=0 and a positive amount in tag 389")
    return None
