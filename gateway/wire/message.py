"""A received message, and its shape.

A client sends the same tags in the same order again and again. So whatever follows from the tags
alone, such as whether one is missing, is worked out once and kept with the shape.
"""

from typing import Any, Final

from gateway.wire.cache import remember
from gateway.wire.masking import SECRET_TAGS
from openbell.model.compiling import mypyc_attr
from openbell.model.framing import LENGTH_OF, NATIVE, Fields, whole_number
from openbell.model.tags import MsgType, Tag

if NATIVE:
    from openbell.model._codec import reread

_MOST_TAGS_CACHED: Final = 100
_MOST_SHAPES_KEPT: Final = 32  # for each connection
_REQUEST_TYPES: Final = (MsgType.NEW_ORDER, MsgType.CANCEL, MsgType.REPLACE)


class Shape:
    """A MsgType and a sequence of tags."""

    def __init__(self, msg_type: str, tags: list[int]) -> None:
        self.tags = tags
        # A Logon may have its password under a mistyped tag, and a long type may be a whole Logon.
        self.has_secret = (
            msg_type == MsgType.LOGON or len(msg_type) > 2 or not SECRET_TAGS.isdisjoint(tags)
        )
        self.plans: dict[object, Any] = {}  # what each validator and decoder has worked out


_SHAPES: Final[dict[object, Shape]] = {}  # by MsgType and tags


def _shape_of(msg_type: str, tags: list[int]) -> Shape:
    if len(tags) > _MOST_TAGS_CACHED or len(msg_type) > 2:
        return Shape(msg_type, tags)
    key = (msg_type, tuple(tags))
    return _SHAPES.get(key) or remember(_SHAPES, key, Shape(msg_type, tags))


@mypyc_attr(acyclic=True)
class Message:
    """The fields of a framed message but its CheckSum. `fields` has each tag's last value.

    With `like`, it shares the lists and the dict of that message, which hold its values already.
    """

    def __init__(self, raw: bytes, like: "Message | None" = None) -> None:
        self.raw = raw
        self.bad_tag = False  # these two are as in Fields
        self.bad_length = 0
        if like is None:
            parsed = Fields(raw)
            self.bad_tag, self.bad_length = parsed.bad_tag, parsed.bad_length
            self._set(parsed.tags, parsed.values)
        else:
            self.tags: list[int] = like.tags
            self.values: list[str] = like.values
            self.fields: dict[int, str] = like.fields
            self.shape: Shape = like.shape
        self.version: str = self.values[0]
        self.type: str = self.values[2]
        self.seq: int = whole_number(self.fields.get(Tag.MSG_SEQ_NUM, ""))

    def _set(self, tags: list[int], values: list[str]) -> None:
        self.tags, self.values = tags, values
        self.fields = dict(zip(tags, values, strict=False))
        self.shape = _shape_of(values[2], tags)

    def suits_c_codec(self) -> bool:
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


class MessageReader:
    """Reads one connection's messages. Each is good only until the next is read.

    A request mostly repeats the last of its shape, so the C codec replaces only what differs.
    """

    def __init__(self) -> None:
        self._latest: list[Message] = []  # one of each shape

    def read(self, raw: bytes) -> Message:
        for like in self._latest:
            if reread(raw, like.tags, like.values, like.fields):
                return Message(raw, like)
        message = Message(raw)
        if NATIVE and message.suits_c_codec():
            self._latest = [Message(raw, message), *self._latest[: _MOST_SHAPES_KEPT - 1]]
        return message
