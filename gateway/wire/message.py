"""A received message, and its shape.

A client sends the same tags in the same order again and again. So whatever follows from the tags
alone, such as whether one is missing, is worked out once and kept with the shape.
"""

from typing import Final

from gateway.wire.cache import remember
from gateway.wire.masking import SECRET_TAGS
from openbell.model.compiling import i64, mypyc_attr
from openbell.model.framing import LENGTH_OF, NATIVE, Fields, whole_number
from openbell.model.tags import MsgType, Tag

if NATIVE:
    from openbell.model import _codec

_reread: Final = _codec.reread if NATIVE else None
EVERY_POSITION: Final = -1  # as a set of bits
_MOST_TAGS_CACHED: Final = 100
_MOST_TAGS_REREAD: Final = 60
_MOST_SHAPES_KEPT: Final = 32  # for each connection
_LOW_TAGS: Final = 1000  # FIX's own are below this
_REQUEST_TYPES: Final = (MsgType.NEW_ORDER, MsgType.CANCEL, MsgType.REPLACE)


class ShapePlan:
    """What one validator or decoder has worked out from a shape."""

    def __init__(self, owner: object) -> None:
        self.owner = owner


class Shape:
    """A MsgType and a sequence of tags."""

    def __init__(self, msg_type: str, tags: list[int]) -> None:
        self.tags = tags
        # A Logon may have its password under a mistyped tag, and a long type may be a whole Logon.
        self.has_secret = (
            msg_type == MsgType.LOGON or len(msg_type) > 2 or not SECRET_TAGS.isdisjoint(tags)
        )
        self.plans: list[ShapePlan] = []
        # Each tag's last position, from 1. Looking in the bytes is the quicker.
        self._low_tags: i64 = _LOW_TAGS if len(tags) <= 0xFF else 0
        self._other_places: dict[int, int] = {}
        low = bytearray(self._low_tags)
        for place, tag in enumerate(tags, 1):
            if 0 <= tag < len(low):
                low[tag] = place
            else:
                self._other_places[tag] = place
        self._low_places = bytes(low)

    def place(self, tag: i64) -> i64:
        if 0 <= tag < self._low_tags:
            return self._low_places[tag]
        return self._other_places.get(tag, 0) if self._other_places else 0

    def plan_of(self, owner: object) -> ShapePlan | None:
        for plan in self.plans:
            if plan.owner is owner:
                return plan
        return None


_SHAPES: Final[dict[object, Shape]] = {}  # by MsgType and tags


def _shape_of(msg_type: str, tags: list[int]) -> Shape:
    if len(tags) > _MOST_TAGS_CACHED or len(msg_type) > 2:
        return Shape(msg_type, tags)
    key = (msg_type, tuple(tags))
    return _SHAPES.get(key) or remember(_SHAPES, key, Shape(msg_type, tags))


@mypyc_attr(acyclic=True)
class Values:
    """A message's values, by position. The next message of its shape may take them over."""

    def __init__(self, tags: list[int], values: list[str]) -> None:
        self.shape = _shape_of(values[2], tags)
        self.values = values
        self.by_tag: dict[int, str] | None = None  # made when it is first asked for
        self.names = b""  # the tags as the C codec reads them
        self.checked_by: ShapePlan | None = None
        self.unchecked = EVERY_POSITION  # those that have changed since it found them valid


@mypyc_attr(acyclic=True)
class Message:
    """The fields of a framed message but its CheckSum. `known` holds its values already."""

    def __init__(self, raw: bytes, known: Values | None = None) -> None:
        self.raw = raw
        self.bad_tag = False  # these two are as in Fields
        self.bad_length = 0
        if known is None:
            parsed = Fields(raw)
            self.bad_tag, self.bad_length = parsed.bad_tag, parsed.bad_length
            known = Values(parsed.tags, parsed.values)
        self.known = known
        self.shape = known.shape
        self.values = known.values
        self.version = known.values[0]
        self.type = known.values[2]
        place = known.shape.place(Tag.MSG_SEQ_NUM)
        self.seq = whole_number(known.values[place - 1]) if place else -1

    @property
    def tags(self) -> list[int]:
        return self.shape.tags

    @property
    def fields(self) -> dict[int, str]:
        """Each tag's last value. The order path does without it, by `has` and `get`."""
        by_tag = self.known.by_tag
        if by_tag is None:
            by_tag = self.known.by_tag = dict(zip(self.tags, self.values, strict=True))
        return by_tag

    def has(self, tag: i64) -> bool:
        return self.shape.place(tag) != 0

    def get(self, tag: i64) -> str:
        """The tag's last value, or nothing."""
        place = self.shape.place(tag)
        return self.values[place - 1] if place else ""

    def suits_c_codec(self) -> bool:
        """Whether it is a request with no password, data field, repeated tag or bad field."""
        return (
            self.type in _REQUEST_TYPES
            and not self.may_hold_password()
            and len(set(self.tags)) == len(self.tags) <= _MOST_TAGS_REREAD
            and not any(tag in LENGTH_OF for tag in self.tags)
        )

    def may_hold_password(self) -> bool:
        return self.shape.has_secret or self.bad_tag or self.bad_length != 0

    def drop(self, unwanted: frozenset[int]) -> None:
        tags = self.tags
        if not unwanted.isdisjoint(tags):
            kept = [at for at, tag in enumerate(tags) if tag not in unwanted]
            self.known = known = Values([tags[at] for at in kept], [self.values[at] for at in kept])
            self.shape, self.values = known.shape, known.values


class MessageReader:
    """Reads one connection's messages. Each is good only until the next is read.

    A request mostly repeats the last of its shape, so the C codec replaces only what differs.
    """

    def __init__(self) -> None:
        self._latest: list[Values] = []  # one of each shape

    def read(self, raw: bytes) -> Message:
        if _reread is None:
            return Message(raw)
        for known in self._latest:
            changed = _reread(raw, known.names, known.shape.tags, known.values, known.by_tag)
            if changed >= 0:
                known.unchecked |= changed
                return Message(raw, known)
        message = Message(raw)
        if message.suits_c_codec():
            message.known.names = "".join([f"{tag}=" for tag in message.tags]).encode()
            self._latest = [message.known, *self._latest[: _MOST_SHAPES_KEPT - 1]]
        return message
