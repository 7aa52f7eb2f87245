"""Checks a message against a dictionary. What depends on its tags alone is worked out once."""

from typing import Final

from gateway.wire import dictionary as d
from gateway.wire.dictionary import Dictionary, Field, Members, MessageSpec
from gateway.wire.message import Message, Shape, whole_number
from gateway.wire.timestamps import read_timestamp
from openbell.model.framing import printable

_MOST_LAYOUTS: Final = 2048
_MOST_KNOWN_VALUES: Final = 256
_ALWAYS_NEW: Final = (11, 34, 41)
_SECRET: Final = (554, 925)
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


class Problem:
    """The grounds for a Reject (35=3)."""

    __slots__ = ("reason", "tag", "text")

    def __init__(self, reason: int, tag: int | None, detail: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text: str = f"{_TITLES[reason]}: {detail}" if reason in _TITLES else detail


class ValueCheck:
    """One field's rules, and the values that have lately passed them."""

    __slots__ = ("field", "is_count", "judged_later", "known", "last", "longest_text", "remembers")

    def __init__(self, field: Field, judged_later: bool) -> None:
        self.field = field
        self.judged_later = judged_later
        self.known: set[str] = set()
        self.remembers = field.tag not in _ALWAYS_NEW + _SECRET and field.type != "DATA"
        self.last: str | None = None  # the latest known value; an unchanged field shares it
        # IDs and sequence numbers are new in every message, and need few of the rules.
        is_free = not self.remembers and field.pattern is None and not field.values
        self.is_count = is_free and field.type in ("INT", "SEQNUM") and field.longest >= 18
        self.longest_text: int = field.longest if is_free and field.type == "STRING" else 0
        self.longest_text = min(self.longest_text, d.LONGEST_VALUE)

    def passes(self, value: str) -> bool:
        """True is certain. After False, ask `problem`."""
        if not self.remembers:
            return 0 < len(value) <= self.longest_text or (
                self.is_count and whole_number(value) >= 0
            )
        if value not in self.known:
            return False
        self.last = value
        return True

    def problem(self, value: str) -> Problem | None:
        field = self.field
        if not value:
            return Problem(d.NO_VALUE, field.tag, str(field))
        if (field.format is not None and field.format.fullmatch(value) is None) or (
            field.type == "UTCTIMESTAMP" and read_timestamp(value) is None
        ):
            return Problem(d.BAD_FORMAT, field.tag, f"{field} must be of type {field.type}")
        if self.judged_later:
            if len(value) > d.LONGEST_VALUE:
                return Problem(d.BAD_VALUE, field.tag, range_fault(field, value))
        elif fault := range_fault(field, value):
            reason = d.BAD_FORMAT if field.type == "UTCTIMESTAMP" else d.BAD_VALUE
            return Problem(reason, field.tag, fault)
        if self.remembers and len(value) <= d.LONGEST_VALUE:
            if len(self.known) >= _MOST_KNOWN_VALUES:
                self.known.clear()
            self.known.add(value)
        return None


def range_fault(field: Field, value: str) -> str:
    """Why a well-formed value is not one that the field takes, or else nothing."""
    if len(value) > field.longest and field.type != "DATA":
        return f"{field} has over {field.longest} characters"
    if field.pattern is not None and field.pattern.fullmatch(value) is None:
        return f"{field} is not in the form that this dialect requires"
    if field.values and value not in field.values:
        words = value.split(" ") if field.type == "MULTIPLEVALUESTRING" else [value]
        for word in words:
            if word not in field.values:
                return f"{field} cannot be {printable(word, 20)}"
    return ""


class Layout:
    """What one sequence of tags amounts to."""

    __slots__ = ("checks", "counts", "problem")

    def __init__(self) -> None:
        self.problem: Problem | None = None
        self.checks: list[ValueCheck] = []  # one for each field
        self.counts: list[tuple[int, int]] = []  # a group counter's position, and its entries


class Misplaced(Exception):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.text)
        self.problem = problem


class Validator:
    __slots__ = ("_checks", "_layouts", "dictionary")

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self._checks: dict[int, ValueCheck] = {}
        self._layouts: dict[Shape, Layout] = {}

    def problem(self, message: Message) -> Problem | None:
        if message.bad_length or message.bad_tag:
            return self._unreadable(message)
        layout = self._layouts.get(message.shape)
        if layout is None:
            layout = self._lay_out(message)
            if len(self._layouts) >= _MOST_LAYOUTS:
                self._layouts.clear()
            if message.shape.is_kept:
                self._layouts[message.shape] = layout
        if layout.problem is not None:
            return layout.problem
        values = message.values
        for position, check in enumerate(layout.checks):
            value = values[position]
            if value is not check.last and not check.passes(value):
                problem = check.problem(value)
                if problem is not None:
                    return problem
        for at, entries in layout.counts:
            if whole_number(message.values[at]) != entries:
                field = self.dictionary.field(message.tags[at])
                return Problem(d.GROUP_COUNT, field.tag, f"{field} is followed by {entries}")
        return None

    def _unreadable(self, message: Message) -> Problem:
        if not message.bad_length:
            return Problem(d.INVALID_TAG, None, "a field does not start with a number and =")
        field = self.dictionary.field(message.bad_length)
        reason = d.BAD_VALUE if field.tag in message.fields else d.TAG_MISSING
        return Problem(reason, field.tag, f"{field} must give the length of the data after it")

    def spec(self, message: Message) -> MessageSpec | None:
        inbound, fields = self.dictionary.inbound, message.fields
        # A bulk cancel has a code in OrderID, and nothing of a single order.
        if message.type == "F" and 37 in fields and 41 not in fields and 38 not in fields:
            return inbound.get("F*") or inbound["F"]
        return inbound.get(message.type)

    def _lay_out(self, message: Message) -> Layout:
        layout, dictionary = Layout(), self.dictionary
        if message.type not in dictionary.msg_types:
            if message.type:
                layout.problem = Problem(d.INVALID_MSG_TYPE, None, printable(message.type, 20))
            else:
                layout.problem = Problem(d.NO_VALUE, 35, str(dictionary.field(35)))
            return layout
        spec = self.spec(message)
        tags = message.tags
        if spec is None:  # not served: only its header is worth checking
            tags = tags[: self._header_length(tags)]
        try:
            self._walk(tags, {} if spec is None else spec.members, layout)
        except Misplaced as error:
            layout.problem = error.problem
            return layout
        for tag in tags:
            if tag not in self._checks:
                self._checks[tag] = ValueCheck(
                    dictionary.field(tag), tag in dictionary.judged_later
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
                raise self._stray(tag, body)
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
        if tags[counter] not in self.dictionary.judged_later or entries != 1:
            layout.counts.append((counter, entries))
        if group[first].required and first not in tags:
            raise self._fault(d.TAG_MISSING, first)
        return at

    def _require(self, members: Members, seen: set[int]) -> None:
        for member in members.values():
            if member.required and member.tag not in seen:
                raise self._fault(d.TAG_MISSING, member.tag)

    def _stray(self, tag: int, body: Members) -> Misplaced:
        dictionary = self.dictionary
        if _in_a_group(tag, body) or _in_a_group(tag, dictionary.header):
            return self._fault(d.GROUP_OUT_OF_ORDER, tag)
        others = dictionary.other_tags
        known = tag in dictionary.fields or (tag > 0 if others is None else tag in others)
        return self._fault(d.TAG_NOT_IN_MESSAGE if known else d.INVALID_TAG, tag)

    def _fault(self, reason: int, tag: int) -> Misplaced:
        return Misplaced(Problem(reason, tag, str(self.dictionary.field(tag))))


def _in_a_group(tag: int, members: Members) -> bool:
    for member in members.values():
        if member.group is not None and (tag in member.group or _in_a_group(tag, member.group)):
            return True
    return False
