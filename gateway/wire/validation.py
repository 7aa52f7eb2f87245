"""Checks a message against a dictionary: its tags once for each shape, and then its values."""

from typing import Final

from gateway.wire import dictionary as d
from gateway.wire.dictionary import Dictionary, Field, Members, MessageSpec
from gateway.wire.masking import SECRET_TAGS, masked_value
from gateway.wire.message import EVERY_POSITION, Message, ShapePlan
from gateway.wire.text import plain_price, printable
from gateway.wire.timestamps import read_timestamp
from openbell.model.compiling import i64
from openbell.model.framing import SOH, whole_number
from openbell.model.tags import MsgType, Tag

_TITLES: Final = {
    d.INVALID_TAG: "Invalid tag number",
    d.TAG_MISSING: "Required tag missing",
    d.TAG_NOT_IN_MESSAGE: "Tag not defined for this message type",
    d.NO_VALUE: "Tag specified without a value",
    d.BAD_VALUE: "Value is incorrect (out of range) for this tag",
    d.BAD_FORMAT: "Incorrect data format for value",
    d.COMP_ID_PROBLEM: "CompID problem",
    d.SENDING_TIME_PROBLEM: "SendingTime accuracy problem",
    d.INVALID_MSG_TYPE: "Invalid MsgType",
    d.TAG_REPEATED: "Tag appears more than once",
    d.TAG_OUT_OF_ORDER: "Tag specified out of required order",
    d.GROUP_OUT_OF_ORDER: "Repeating group fields out of order",
    d.GROUP_COUNT: "Incorrect NumInGroup count for repeating group",
}
# The forms of value that have a quick test.
_NO_QUICK_TEST: Final = 0
_ANY_TEXT: Final = 1
_WHOLE_NUMBER: Final = 2
_PRICE: Final = 3
_TIMESTAMP: Final = 4
_LISTED: Final = 5
_QUICK_TESTS: Final = {
    "STRING": _ANY_TEXT,
    "INT": _WHOLE_NUMBER,
    "LENGTH": _WHOLE_NUMBER,
    "SEQNUM": _WHOLE_NUMBER,
    "QTY": _WHOLE_NUMBER,
    "PRICE": _PRICE,
    "UTCTIMESTAMP": _TIMESTAMP,
}


class SessionReject(Exception):
    """The grounds for a Reject (35=3). `reason` is its SessionRejectReason."""

    def __init__(self, reason: int, tag: int | None, detail: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text: str = f"{_TITLES[reason]}: {detail}" if reason in _TITLES else detail
        super().__init__(self.text)


class ValueCheck:
    """One field's rules. Most values pass a quick test, and `check` has the rules in full."""

    def __init__(self, field: Field, range_checked_later: bool) -> None:
        self._field = field
        self._range_checked_later = range_checked_later
        self._longest: int = min(field.longest, d.LONGEST_VALUE)
        self._is_secret = field.tag in SECRET_TAGS
        self._listed = {value for value in field.values if self.check(value) is None}
        self._quick_test = _NO_QUICK_TEST
        if field.values:
            self._quick_test = _LISTED
        elif field.pattern is None:
            self._quick_test = _QUICK_TESTS.get(field.type, _NO_QUICK_TEST)
        # Most fields do not change from one message to the next. No value can be a lone
        # separator but that of a data field, where it is valid.
        self.last_valid = SOH

    def check_new(self, value: str) -> SessionReject | None:
        reject = None if self._is_plainly_valid(value) else self.check(value)
        if reject is None and not self._is_secret:
            self.last_valid = value
        return reject

    def _is_plainly_valid(self, value: str) -> bool:
        test = self._quick_test
        if not 0 < len(value) <= self._longest:
            return False
        if test == _WHOLE_NUMBER:
            return whole_number(value) >= 0
        if test == _LISTED:
            return value in self._listed
        if test == _PRICE:
            return plain_price(value) >= 0
        if test == _TIMESTAMP:
            return read_timestamp(value) is not None
        return test == _ANY_TEXT

    def check(self, value: str) -> SessionReject | None:
        field = self._field
        if not value:
            return SessionReject(d.NO_VALUE, field.tag, str(field))
        if (field.format is not None and field.format.fullmatch(value) is None) or (
            field.type == "UTCTIMESTAMP" and read_timestamp(value) is None
        ):
            return SessionReject(d.BAD_FORMAT, field.tag, f"{field} must be of type {field.type}")
        if self._range_checked_later and len(value) <= d.LONGEST_VALUE:
            return None
        if fault := range_fault(field, value):
            reason = d.BAD_FORMAT if field.type == "UTCTIMESTAMP" else d.BAD_VALUE
            return SessionReject(reason, field.tag, fault)
        return None


def shown_type(message: Message) -> str:
    """Its MsgType, whatever it holds, as a reject or a log may repeat it."""
    return printable(masked_value(message.type), 20)


def range_fault(field: Field, value: str) -> str:
    """Why a well-formed value is not one that the field takes, or else nothing."""
    if len(value) > field.longest and field.type != "DATA":
        return f"{field} has over {field.longest} characters"
    if field.pattern is not None and field.pattern.fullmatch(value) is None:
        return f"{field} is not in the form that this dialect requires"
    if field.values and value not in field.values:
        for word in field.words(value):
            if word not in field.values:
                return f"{field} cannot be {printable(masked_value(word), 20)}"
    return ""


class Layout(ShapePlan):
    """What follows from a shape: a reject for all its messages, or what to check in each."""

    def __init__(self, validator: object) -> None:
        super().__init__(validator)
        self.reject: SessionReject | None = None
        self.checks: list[ValueCheck] = []  # one for each field
        self.counts: list[tuple[int, int]] = []  # a group counter's position, and its entries


class Validator:
    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self.inbound_types = set(dictionary.inbound)
        self._checks: dict[int, ValueCheck] = {}

    def check(self, message: Message) -> SessionReject | None:
        if message.bad_length or message.bad_tag:
            return self._unreadable(message)
        layout = message.shape.plan_of(self)
        if not isinstance(layout, Layout):
            layout = self._lay_out(message)
            message.shape.plans.append(layout)
        if layout.reject is not None:
            return layout.reject
        known, checks = message.known, layout.checks
        unchecked: i64 = known.unchecked if known.checked_by is layout else EVERY_POSITION
        for position in range(i64(len(checks))):
            if unchecked & 1:
                check, value = checks[position], known.values[position]
                reject = None if value == check.last_valid else check.check_new(value)
                if reject is not None:
                    return reject
            unchecked >>= 1
        known.checked_by, known.unchecked = layout, 0
        for at, entries in layout.counts:
            if whole_number(message.values[at]) != entries:
                field = self.dictionary.field(message.tags[at])
                return SessionReject(d.GROUP_COUNT, field.tag, f"{field} is followed by {entries}")
        return None

    def _unreadable(self, message: Message) -> SessionReject:
        if not message.bad_length:
            return SessionReject(d.INVALID_TAG, None, "a field does not start with a number and =")
        field = self.dictionary.field(message.bad_length)
        reason = d.BAD_VALUE if message.has(field.tag) else d.TAG_MISSING
        return SessionReject(
            reason, field.tag, f"{field} must give the length of the data after it"
        )

    def spec(self, message: Message) -> MessageSpec | None:
        inbound = self.dictionary.inbound
        # A bulk cancel has a code in OrderID, and nothing of a single order.
        names_order = message.has(Tag.ORIG_CL_ORD_ID) or message.has(Tag.ORDER_QTY)
        if message.type == MsgType.CANCEL and message.has(Tag.ORDER_ID) and not names_order:
            return inbound.get("F*") or inbound["F"]
        return inbound.get(message.type)

    def _lay_out(self, message: Message) -> Layout:
        layout, dictionary = Layout(self), self.dictionary
        if message.type not in dictionary.msg_types:
            if message.type:
                layout.reject = SessionReject(d.INVALID_MSG_TYPE, None, shown_type(message))
            else:
                layout.reject = SessionReject(
                    d.NO_VALUE, Tag.MSG_TYPE, str(dictionary.field(Tag.MSG_TYPE))
                )
            return layout
        spec = self.spec(message)
        tags = message.tags
        if spec is None:  # not served: only its header is worth checking
            tags = tags[: self._header_length(tags)]
        try:
            self._walk(tags, {} if spec is None else spec.members, layout)
        except SessionReject as error:
            layout.reject = error.with_traceback(None)
            return layout
        for tag in tags:
            if tag not in self._checks:
                self._checks[tag] = ValueCheck(
                    dictionary.field(tag), tag in dictionary.range_checked_later
                )
            layout.checks.append(self._checks[tag])
        return layout

    def _header_length(self, tags: list[int]) -> int:
        header = self.dictionary.header
        for at, tag in enumerate(tags):
            if tag not in header and not _in_a_group(tag, header):
                return at
        return len(tags)

    def _walk(self, tags: list[int], body: Members, layout: Layout) -> None:
        dictionary = self.dictionary
        parts = [dictionary.header, body, dictionary.trailer]
        seen: set[int] = set()
        reached = at = 0
        while at < len(tags):
            tag = tags[at]
            part = 0 if tag in parts[0] else 1 if tag in body else 2
            if tag not in parts[part]:
                raise self._misplaced(tag, body)
            if tag in seen:
                raise self._fault(d.TAG_REPEATED, tag)
            if part < reached:
                raise self._fault(d.TAG_OUT_OF_ORDER, tag)
            reached = part
            seen.add(tag)
            group = parts[part][tag].group
            at = at + 1 if group is None else self._walk_group(tags, at, group, layout)
        self._require(dictionary.header, seen)
        self._require(body, seen)

    def _walk_group(self, tags: list[int], counter: int, group: Members, layout: Layout) -> int:
        """Returns the position after the group."""
        first = next(iter(group))
        at, entries = counter + 1, 0
        seen: set[int] = set()
        while at < len(tags) and tags[at] in group:
            tag = tags[at]
            if tag == first:
                entries += 1
                seen.clear()
            elif not entries or tag in seen:
                raise self._fault(d.GROUP_OUT_OF_ORDER, tag)
            seen.add(tag)
            inner = group[tag].group
            at = at + 1 if inner is None else self._walk_group(tags, at, inner, layout)
        if tags[counter] not in self.dictionary.range_checked_later or entries != 1:
            layout.counts.append((counter, entries))
        if group[first].required and first not in tags:
            raise self._fault(d.TAG_MISSING, first)
        return at

    def _require(self, members: Members, seen: set[int]) -> None:
        for member in members.values():
            if member.required and member.tag not in seen:
                raise self._fault(d.TAG_MISSING, member.tag)

    def _misplaced(self, tag: int, body: Members) -> SessionReject:
        dictionary = self.dictionary
        if _in_a_group(tag, body) or _in_a_group(tag, dictionary.header):
            return self._fault(d.GROUP_OUT_OF_ORDER, tag)
        others = dictionary.other_tags
        known = tag in dictionary.fields or (tag > 0 if others is None else tag in others)
        return self._fault(d.TAG_NOT_IN_MESSAGE if known else d.INVALID_TAG, tag)

    def _fault(self, reason: int, tag: int) -> SessionReject:
        return SessionReject(reason, tag, str(self.dictionary.field(tag)))


def _in_a_group(tag: int, members: Members) -> bool:
    for member in members.values():
        if member.group is not None and (tag in member.group or _in_a_group(tag, member.group)):
            return True
    return False
