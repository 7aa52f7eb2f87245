"""Data dictionaries, read from compact tables.

A field is a line: `tag Name TYPE`, then any of `<=N` (longest value), `~REGEX` and the values
that it may take, each `value:NAME`. A later line for a tag replaces an earlier one.

A message is a list of tags. `!` marks a required one, `?` one that the standard defines and the
venue does not support, and `386( 336 )` is a repeating group.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Final

_WHOLE: Final = r"[0-9]{1,18}"
_DECIMAL: Final = r"-?([0-9]+\.?[0-9]*|\.[0-9]+)"
_MONTH: Final = r"[0-9]{4}(0[1-9]|1[0-2])"
_DAY: Final = r"(0[1-9]|[12][0-9]|3[01])"
_FORMATS: Final = {
    "INT": "-?" + _WHOLE,
    "LENGTH": _WHOLE,
    "SEQNUM": _WHOLE,
    "NUMINGROUP": _WHOLE,
    "DAYOFMONTH": f"[1-9]|{_DAY}",
    "FLOAT": _DECIMAL,
    "QTY": _DECIMAL,
    "PRICE": _DECIMAL,
    "PRICEOFFSET": _DECIMAL,
    "CHAR": r"[!-~]",
    "BOOLEAN": "[YN]",
    "LOCALMKTDATE": _MONTH + _DAY,
    "MONTHYEAR": f"{_MONTH}({_DAY}|w[1-5])?",
}
_UNFORMATTED: Final = ("STRING", "MULTIPLEVALUESTRING", "DATA", "UTCTIMESTAMP")
LONGEST_VALUE: Final = 256  # unless the field says otherwise; data fields have no limit

# Session reject reasons, tag 373.
INVALID_TAG: Final = 0
TAG_MISSING: Final = 1
TAG_NOT_IN_MESSAGE: Final = 2
NO_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11
TAG_REPEATED: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
GROUP_COUNT: Final = 16
OTHER: Final = 99


@dataclass(frozen=True)
class Field:
    tag: int
    name: str
    type: str
    longest: int = LONGEST_VALUE
    format: re.Pattern[str] | None = None
    pattern: re.Pattern[str] | None = None
    values: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.name} ({self.tag})" if self.name else f"tag {self.tag}"

    def words(self, value: str) -> list[str]:
        """The values in this text: one, unless the field takes several."""
        return value.split(" ") if self.type == "MULTIPLEVALUESTRING" else [value]


@dataclass(frozen=True)
class Member:
    tag: int
    required: bool
    supported: bool
    group: "dict[int, Member] | None"


Members = dict[int, Member]


@dataclass(frozen=True)
class MessageSpec:
    type: str
    name: str
    members: Members


@dataclass(frozen=True, eq=False)
class Dictionary:
    """`inbound` and `outbound` are by MsgType. A second form of a message has a `*` after it."""

    version: str
    fields: Mapping[int, Field]
    header: Members
    trailer: Members
    inbound: Mapping[str, MessageSpec]
    outbound: Mapping[str, MessageSpec]
    msg_types: frozenset[str]  # all that the version defines, served here or not
    other_tags: frozenset[int] | None  # the version's tags beyond `fields`; None: any number
    reject_reasons: Mapping[int, int | None]  # those that the version spells otherwise, or lacks
    # Tags whose out-of-range values pass validation, since the dialect rejects the order instead.
    range_checked_later: frozenset[int] = frozenset()

    def field(self, tag: int) -> Field:
        return self.fields.get(tag) or Field(tag, "", "STRING")


def _typed(tag: int, name: str, kind: str) -> Field:
    return Field(
        tag, name, kind, format=None if kind in _UNFORMATTED else re.compile(_FORMATS[kind])
    )


def read_fields(*tables: str) -> dict[int, Field]:
    """An indented line goes on from the one above, and `TYPE: tags` types fields with no name."""
    fields: dict[int, Field] = {}
    for line in "\n".join(tables).replace("\n ", " ").splitlines():
        if not (words := line.split()):
            continue
        if words[0].endswith(":"):
            fields |= {int(tag): _typed(int(tag), "", words[0][:-1]) for tag in words[1:]}
            continue
        made = _typed(int(words[0]), words[1], words[2])
        values = {}
        for word in words[3:]:
            if word.startswith("<="):
                made = replace(made, longest=int(word[2:]))
            elif word.startswith("~"):
                made = replace(made, pattern=re.compile(word[1:]))
            else:
                value, _, name = word.partition(":")
                values[value] = name
        fields[made.tag] = replace(made, values=values)
    return fields


def read_members(text: str) -> Members:
    return _members(iter(text.split()), True)


def _members(words: Iterator[str], supported: bool) -> Members:
    members = {}
    for word in words:
        if word == ")":
            break
        tag, wanted = int(word.rstrip("!?(")), supported and "?" not in word
        group = _members(words, wanted) if word.endswith("(") else None
        members[tag] = Member(tag, "!" in word, wanted, group)
    return members


def unsupported(text: str) -> str:
    """Marks each tag of a list with `?`."""
    return " " + re.sub(r"([0-9]+)", r"\1?", text) + " "


def unsupported_tags(members: Members) -> list[int]:
    """The tags marked with `?`, in groups too."""
    tags = []
    for member in members.values():
        if not member.supported:
            tags.append(member.tag)
        tags += unsupported_tags(member.group or {})
    return tags


def read_messages(table: Mapping[str, str]) -> dict[str, MessageSpec]:
    """The table's keys are a MsgType and a name, and its values the tags."""
    specs = {}
    for title, tags in table.items():
        key, name = title.split()
        specs[key] = MessageSpec(key.rstrip("*"), name, read_members(tags))
    return specs


def tag_ranges(text: str) -> frozenset[int]:
    """Reads `1-3 7` as 1, 2, 3 and 7."""
    spans = [word.split("-") for word in text.split()]
    return frozenset(tag for span in spans for tag in range(int(span[0]), int(span[-1]) + 1))
