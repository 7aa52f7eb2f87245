"""A received message, and its shape.

A client sends the same tags in the same order again and again. So whatever follows from the tags
alone, such as whether one is missing, is worked out once and kept with the shape.
"""

from typing import Any, Final

from gateway.wire.cache import remember
from gateway.wire.text import SECRET_TAGS
from openbell.model.framing import LENGTH_OF, NATIVE, Fields, whole_number
from openbell.model.tags import MsgType, Tag

if NATIVE:
    from openbell.model._codec import reread, tag_sequence

_MOST_TAGS_CACHED: Final = 100
_REQUEST_TYPES: Final = (MsgType.NEW_ORDER, MsgType.CANCEL, MsgType.REPLACE)


class Shape:
    """A MsgType and a sequence of tags."""

    def __init__(self, tags: list[int]) -> None:
        self.tags = tags
        self.has_secret = not SECRET_TAGS.isdisjoint(tags)
        self.plans: dict[object, Any] = {}  # what each validator and decoder has worked out
        # The latest request of this shape. The C codec replaces only the values that differ.
        self.values: list[str] = []
        self.fields: dict[int, str] = {}


# By MsgType and tags. A request's shape is also here by the C codec's `tag_sequence`.
_SHAPES: Final[dict[object, Shape]] = {}


def _shape_of(msg_type: str, tags: list[int]) -> Shape:
    if len(tags) > _MOST_TAGS_CACHED or len(msg_type) > 2:
        return Shape(tags)
    key = (msg_type, tuple(tags))
    return _SHAPES.get(key) or remember(_SHAPES, key, Shape(tags))


class Message:
    """The fields of a framed message but its CheckSum. `fields` has each tag's last value.

    Messages share these lists and dicts: read them, and never change them.
    """

    def __init__(self, raw: bytes) -> None:
        self.raw = raw
        self.bad_tag = False  # these two are as in Fields
        self.bad_length = 0
        sequence = tag_sequence(raw) if NATIVE else b""
        shape = _SHAPES.get(sequence)
        if shape is None:
            self._parse(sequence)
        else:
            self.shape = shape
            self.tags = shape.tags
            self.values = shape.values = shape.values.copy()
            self.fields = shape.fields = shape.fields.copy()
            reread(raw, shape.tags, shape.values, shape.fields)
        self.version: str = self.values[0]
        self.type: str = self.values[2]
        self.seq: int = whole_number(self.fields.get(Tag.MSG_SEQ_NUM, ""))

    def _parse(self, sequence: bytes) -> None:
        parsed = Fields(self.raw)
        self.bad_tag, self.bad_length = parsed.bad_tag, parsed.bad_length
        self._set(parsed.tags, parsed.values)
        if sequence and self._suits_c_codec():
            self.shape.values, self.shape.fields = self.values, self.fields
            remember(_SHAPES, sequence, self.shape)

    def _set(self, tags: list[int], values: list[str]) -> None:
        self.tags, self.values = tags, values
        self.fields = dict(zip(tags, values, strict=False))
        self.shape = _shape_of(values[2], tags)

    def _suits_c_codec(self) -> bool:
        """Whether it is a request with no password, data field, repeated tag or bad field."""
        return (
            self.values[2] in _REQUEST_TYPES
            and not self.may_hold_password()
            and len(self.fields) == len(self.tags) <= _MOST_TAGS_CACHED
            and not any(tag in LENGTH_OF for tag in self.tags)
        )

    def may_hold_password(self) -> bool:
        return self.shape.has_secret or self.bad_tag or self.bad_length != 0

    def drop(self, unwanted: frozenset[int]) -> None:
        if not unwanted.isdisjoint(self.fields):
            kept = [at for at, tag in enumerate(self.tags) if tag not in unwanted]
            self._set([self.tags[at] for at in kept], [self.values[at] for at in kept])
