"""From a request's tags to its Terms, by the table in openbell.model.term_table.

The rulebook judges combinations of terms. This rejects only what Terms cannot say: a tag or value
that the venue lacks, a bad number, or a contradiction.
"""

from collections.abc import Iterable
from typing import Final

from gateway.dialects.common.echo import KEPT_TAGS, SUFFIX_TAGS, user_defined_fields
from gateway.dialects.common.reasons import UNSUPPORTED_TAG, UNSUPPORTED_VALUE, code_for, fix_reason
from gateway.wire.dictionary import Dictionary, Field, unsupported_tags
from gateway.wire.message import Message, ShapePlan
from gateway.wire.text import plain_price, printable
from openbell.model import codes
from openbell.model import term_table as table
from openbell.model import terms as t
from openbell.model.framing import whole_number
from openbell.model.prices import parse_price
from openbell.model.reasons import Reason, Reject
from openbell.model.tags import MsgType, Tag
from openbell.model.terms import Terms

_BAD_SHARES: Final = fix_reason("bad_shares", "{0} must be whole shares, below 1,000,000,000")
_BAD_PRICE: Final = fix_reason("bad_price", "{0}: {1}")
_NO_QUANTITY: Final = fix_reason("no_quantity", "OrderQty (38) is missing", codes.BAD_QUANTITY)
_NO_PRICE: Final = fix_reason(
    "no_price", "this order type needs a Price (44) above 0", codes.BAD_PRICE
)
_TWO_ROUTINGS: Final = fix_reason(
    "two_routings", "the order is marked both to route and not to route"
)
_TWO_TIMES: Final = fix_reason("two_times_in_force", "the order has two different times in force")
_TWO_PEGS: Final = fix_reason("two_pegs", "ExecInst (18) names two different prices to peg to")
_PEGGED_TO_NOTHING: Final = fix_reason(
    "pegged_to_nothing",
    "a pegged order (40=P) needs ExecInst (18) to say what it pegs to",
    code_for(Tag.EXEC_INST),
)
_PEG_NOT_PEGGED: Final = fix_reason(
    "peg_not_pegged", "a peg instruction needs OrdType (40) = P", code_for(Tag.ORD_TYPE)
)
_HIDDEN_WITH_DISPLAY: Final = fix_reason(
    "hidden_with_display",
    "a non-displayed order cannot show shares in MaxFloor (111)",
    codes.BAD_DISPLAY,
)
_HALF_OF_DISCRETION: Final = fix_reason(
    "half_of_discretion", "discretion needs both 388=0 and a positive amount in tag 389"
)

_MOST_SHARES: Final = 999_999_999
_SIDES: Final = table.SIDES
_NO_OTHERS: Final[dict[str, int]] = {}


class TagDecoder:
    """Turns one tag's value into a number for the field of Terms called `name`."""

    def __init__(self, field: Field, name: str) -> None:
        self.field = field
        self.tag: int = field.tag
        self.name = name

    def decode(self, value: str) -> int:
        """Raises Reject."""
        raise NotImplementedError


class SharesDecoder(TagDecoder):
    def decode(self, value: str) -> int:
        shares = whole_number(value)
        if shares < 0:  # a FIX quantity may have decimals, such as 100.0
            whole, _, fraction = value.partition(".")
            shares = -1 if fraction.strip("0") else whole_number(whole.lstrip("0") or "0")
        if not 0 <= shares <= _MOST_SHARES:
            raise Reject(_BAD_SHARES.given(str(self.field), code=code_for(self.tag)))
        return shares


class PriceDecoder(TagDecoder):
    def decode(self, value: str) -> int:
        price = plain_price(value)
        try:
            return price if price >= 0 else parse_price(value)
        except ValueError as error:
            why = _BAD_PRICE.given(str(self.field), str(error), code=code_for(self.tag))
            raise Reject(why) from None


class BitsDecoder(TagDecoder):
    """For a tag whose values stand for instructions, or for trading sessions."""

    def __init__(self, field: Field, name: str, meanings: dict[str, int]) -> None:
        super().__init__(field, name)
        self._meanings = meanings

    def decode(self, value: str) -> int:
        known = self._meanings.get(value)
        if known is not None:
            return known
        bits = 0
        for word in self.field.words(value):
            if word not in self._meanings:
                raise Reject(UNSUPPORTED_VALUE.given(str(self.field), printable(word, 20)))
            bits |= self._meanings[word]
        return bits


class Plan(ShapePlan):
    """How to decode the requests of one shape."""

    def __init__(self, decoder: object) -> None:
        super().__init__(decoder)
        self.unsupported: Reason | None = None  # names the first tag that the venue lacks
        self.steps: list[Step] = []
        self.echoed: list[tuple[str, int]] = []  # each `tag=`, and its position


class Step:
    """Decodes the value at one position of a message."""

    def __init__(self, position: int, decoder: TagDecoder) -> None:
        self.position = position
        self.decoder = decoder
        self.is_instructions = decoder.name == "instructions"


class OrderDecoder:
    """`echoed` are the tags of a request that the dialect's reports need."""

    def __init__(
        self, dictionary: Dictionary, spellings: table.Spellings, echoed: Iterable[int]
    ) -> None:
        self._dictionary = dictionary
        self._echoed = frozenset(echoed) | KEPT_TAGS
        field = dictionary.field
        decoders: list[TagDecoder] = [
            BitsDecoder(field(Tag.TRADING_SESSION_ID), "sessions", table.TRADING_SESSION_IDS)
        ]
        for tag, meanings in spellings.items():
            decoders.append(BitsDecoder(field(tag), "instructions", meanings))
        for term in table.BASIC_TERMS + table.NAMED_TERMS:
            if term.kind == "price":
                decoders.append(PriceDecoder(field(term.tag), term.name))
            else:
                decoders.append(SharesDecoder(field(term.tag), term.name))
        self._decoders = {decoder.tag: decoder for decoder in decoders}

    def unsupported(self, message: Message) -> Reason | None:
        """For a request that has no terms."""
        plan = self._plan(message)
        if plan.unsupported is None and message.type == MsgType.MASS_CANCEL:
            try:  # these are filters, and to ignore one would cancel more than was meant
                for step in plan.steps:
                    if step.decoder.tag in (Tag.SECURITY_TYPE, Tag.PRODUCT):
                        step.decoder.decode(message.values[step.position])
            except Reject as reject:
                return reject.reason
        return plan.unsupported

    def echo(self, message: Message) -> bytes:
        text = ""
        for before, position in self._plan(message).echoed:
            text = f"{text}{before}{message.values[position]}\x01"
        return text.encode("latin-1") if text else b""

    def ignored_fields(self, message: Message, ignored: frozenset[int]) -> bytes:
        """For the echo, less any that a report would repeat, since those are to have no effect."""
        return user_defined_fields(message.raw, ignored - self._echoed)

    def decode(self, message: Message, self_trade: int) -> tuple[Terms, Reason | None]:
        """The terms, and any reason to reject them. `self_trade` is the session's default mode.

        After a bad value the others are still decoded, so that the reject can repeat them.
        """
        plan = self._plan(message)
        reason = plan.unsupported
        quantity = limit = instructions = sessions = 0
        others = _NO_OTHERS  # the rarer fields of Terms, by name
        for step in plan.steps:
            decoder = step.decoder
            try:
                number = decoder.decode(message.values[step.position])
            except Reject as reject:
                reason = reason or reject.reason
                number = 0
            if step.is_instructions:
                instructions |= number
            elif decoder.tag == Tag.ORDER_QTY:
                quantity = number
            elif decoder.tag == Tag.PRICE:
                limit = number
            elif decoder.tag == Tag.TRADING_SESSION_ID:
                sessions |= number
            else:
                others = others | {decoder.name: number}
        if others and others.get("display") == 0:
            instructions |= t.HIDDEN  # MaxFloor = 0
        reason = reason or _contradiction(message, instructions, others)
        if reason is None and not quantity and not message.has(Tag.ORDER_QTY):
            reason = _NO_QUANTITY
        if reason is None and not limit and not instructions & (t.MARKET | t.STOP):
            reason = _NO_PRICE
        if instructions & t.ANY_D_ORDER:  # its display is always pegged, whatever the tags say
            instructions &= ~t.PRIMARY_PEG
        if message.get(Tag.TARGET_SUB_ID) == table.RETAIL:
            instructions |= t.RETAIL
        if self_trade and message.get(Tag.SELF_TRADE_TYPE) in ("", "0"):
            instructions |= self_trade
        side = _SIDES.get(message.get(Tag.SIDE), t.BUY)
        if others:
            return Terms(side, quantity, limit, instructions, sessions, **others), reason
        return Terms(side, quantity, limit, instructions, sessions), reason

    def _plan(self, message: Message) -> Plan:
        plan = message.shape.plan_of(self)
        if not isinstance(plan, Plan):
            plan = self._make_plan(message)
            message.shape.plans.append(plan)
        return plan

    def _make_plan(self, message: Message) -> Plan:
        plan, dictionary = Plan(self), self._dictionary
        unsupported = unsupported_tags(dictionary.inbound[message.type].members)
        for position, tag in enumerate(message.tags):
            if tag in unsupported and plan.unsupported is None:
                plan.unsupported = UNSUPPORTED_TAG.given(str(dictionary.field(tag)))
            if tag in self._decoders:
                plan.steps.append(Step(position, self._decoders[tag]))
        tags = dict.fromkeys(message.tags)
        echoed = [tag for tag in tags if tag in self._echoed]
        if Tag.SYMBOL_SFX in tags:
            echoed += [tag for tag in tags if tag in SUFFIX_TAGS]
        plan.echoed = [(f"{tag}=", message.shape.place(tag) - 1) for tag in echoed]
        return plan


def _has_two(instructions: int, choices: int) -> bool:
    chosen = instructions & choices
    return chosen & (chosen - 1) != 0


def _contradiction(message: Message, instructions: int, others: dict[str, int]) -> Reason | None:
    if _has_two(instructions, t.ROUTE | t.NO_ROUTE):
        return _TWO_ROUTINGS
    if _has_two(instructions, t.GTC | t.IOC | t.AT_OPEN | t.AT_CLOSE):
        return _TWO_TIMES
    if _has_two(instructions, t.ANY_PEG):
        return _TWO_PEGS
    if not instructions & t.ANY_D_ORDER:
        is_pegged = message.get(Tag.ORD_TYPE) == table.PEGGED
        if is_pegged and not instructions & (t.ANY_PEG | t.MPL):
            return _PEGGED_TO_NOTHING
        if instructions & t.ANY_PEG and not is_pegged:
            return _PEG_NOT_PEGGED
    if instructions & t.HIDDEN and others.get("display"):
        return _HIDDEN_WITH_DISPLAY
    has_discretion = bool(others) and others.get("discretion", 0) != 0
    if message.has(Tag.DISCRETION_INST) != has_discretion:
        return _HALF_OF_DISCRETION
    return None
