"""The fields of a framed FIX message."""

import re
from typing import Final

from openbell.model.framing import NATIVE, SOH, TRAILER_BYTES

if NATIVE:
    from openbell.model._codec import reread, tag_sequence

# Each data field may hold any byte, and is measured by the length field that comes before it.
LENGTH_OF: Final = {
    89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 353: 352, 355: 354, 357: 356,
    359: 358, 361: 360, 363: 362, 365: 364, 446: 445, 619: 618, 622: 621,
}  # fmt: skip

_TAG: Final = re.compile(r"0|-?[1-9][0-9]{0,8}")
_PLAIN_TAGS: Final = {str(tag): tag for tag in range(1, 1000) if tag not in LENGTH_OF}
_MOST_PLAIN_TAGS: Final = 4096
_MOST_SHAPES: Final = 2048
_MOST_SHAPE_TAGS: Final = 100
_ORDER_TYPES: Final = ("D", "F", "G")
_SECRET_TAGS: Final = frozenset((91, 96, 554, 925))


def whole_number(text: str) -> int:
    """The value of up to 18 plain digits, or else -1."""
    if not 0 < len(text) <= 18:
        return -1
    if not NATIVE:
        return int(text) if text.isascii() and text.isdigit() else -1
    number = 0  # Compiled, this loop beats the three calls above.
    for at in range(len(text)):
        digit = ord(text[at]) - 48
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
    return number


class Shape:
    """A MsgType and a sequence of tags. What follows from these alone is worked out once."""

    __slots__ = ("fields", "is_kept", "is_public", "tags", "values")

    def __init__(self, tags: list[int], is_kept: bool) -> None:
        self.tags = tags
        self.is_kept = is_kept  # so later messages may share it
        self.is_public = _SECRET_TAGS.isdisjoint(tags)
        # The latest order of this shape. The next differs from it in only a few values.
        self.values: list[str] = []
        self.fields: dict[int, str] = {}


_SHAPES: Final[dict[tuple[str, tuple[int, ...]], Shape]] = {}
_ORDER_SHAPES: Final[dict[bytes, Shape]] = {}  # by `tag_sequence`


def _shape_of(msg_type: str, tags: list[int]) -> Shape:
    if len(tags) > _MOST_SHAPE_TAGS or len(msg_type) > 2:
        return Shape(tags, False)
    key = (msg_type, tuple(tags))
    shape = _SHAPES.get(key)
    if shape is None:
        if len(_SHAPES) >= _MOST_SHAPES:
            _SHAPES.clear()
            _ORDER_SHAPES.clear()
        shape = _SHAPES[key] = Shape(tags, True)
    return shape


class Message:
    """The fields of a framed message but its CheckSum. `fields` has each tag's last value.

    Messages share these lists and dicts: read them, and never change them.
    """

    __slots__ = ("bad_length", "bad_tag", "fields", "raw", "seq", "shape", "tags", "type", "values")

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self.bad_tag = False  # a field without a tag number was left out
        self.bad_length = 0  # a length field that does not measure its data field
        sequence = tag_sequence(raw) if NATIVE else b""
        shape = _ORDER_SHAPES.get(sequence)
        if shape is None:
            self._read(sequence)
        else:
            self.shape = shape
            self.tags = shape.tags
            self.values = shape.values = shape.values.copy()
            self.fields = shape.fields = shape.fields.copy()
            reread(raw, shape.tags, shape.values, shape.fields)
        self.type: str = self.values[2]
        self.seq: int = whole_number(self.fields.get(34, ""))

    def _read(self, sequence: bytes) -> None:
        tags: list[int] = []
        values: list[str] = []
        self.tags, self.values = tags, values
        is_plain = True
        parts = self.raw[: -TRAILER_BYTES - 1].decode("latin-1").split(SOH)
        for part in parts:
            name, equals, value = part.partition("=")
            tag = _PLAIN_TAGS.get(name, 0)
            if not tag or not equals:
                self._read_with_care(parts, len(tags))
                is_plain = False
                break
            tags.append(tag)
            values.append(value)
        self.fields = dict(zip(tags, values, strict=False))
        self.shape = shape = _shape_of(values[2], tags)
        is_order = is_plain and values[2] in _ORDER_TYPES and len(self.fields) == len(tags)
        if sequence and is_order and shape.is_kept and shape.is_public:
            shape.values, shape.fields = values, self.fields
            _ORDER_SHAPES[sequence] = shape

    def is_public(self) -> bool:
        """Whether it is sure to hold no password."""
        return self.shape.is_public and not self.bad_tag and not self.bad_length

    def _read_with_care(self, parts: list[str], at: int) -> None:
        lengths = dict(zip(self.tags, self.values, strict=True))
        while at < len(parts):
            name, equals, value = parts[at].partition("=")
            at += 1
            if not equals or not _TAG.fullmatch(name):
                self.bad_tag = True
                continue
            tag = int(name)
            if tag not in LENGTH_OF:
                if tag > 0 and len(_PLAIN_TAGS) < _MOST_PLAIN_TAGS:
                    _PLAIN_TAGS[name] = tag
                lengths[tag] = value
            elif self.bad_length == 0:
                wanted = whole_number(lengths.pop(LENGTH_OF[tag], ""))
                size, stop = len(value), at
                while size < wanted and stop < len(parts):
                    size += 1 + len(parts[stop])
                    stop += 1
                if size == wanted:
                    value, at = SOH.join([value, *parts[at:stop]]), stop
                else:
                    self.bad_length = LENGTH_OF[tag]
            self.tags.append(tag)
            self.values.append(value)

    def drop(self, unwanted: frozenset[int]) -> None:
        if not unwanted.isdisjoint(self.fields):
            kept = [at for at, tag in enumerate(self.tags) if tag not in unwanted]
            self.tags = [self.tags[at] for at in kept]
            self.values = [self.values[at] for at in kept]
            self.fields = dict(zip(self.tags, self.values, strict=True))
            self.shape = _shape_of(self.type, self.tags)
