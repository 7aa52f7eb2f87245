"""FIX messages as the client shows them, and their way to and from bytes."""

import re
from collections.abc import Iterable, Iterator, Mapping

from openbell.client._errors import Disconnected
from openbell.model import framing
from openbell.model.tags import Tag
from openbell.text import printable

# Pairs, where a tag must repeat. A value of None leaves the tag out.
Fields = Mapping[int, object] | Iterable[tuple[int, object]]

LARGEST_BODY = 16 << 20
SECRET_TAGS = frozenset({Tag.PASSWORD, Tag.NEW_PASSWORD, Tag.RAW_DATA, Tag.SECURE_DATA})
_PILLAR_OPTIONS = re.compile("[0-2][01][TNOCD]")
HEADER_TAGS = frozenset({
    34, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145, 212, 213,
    347, 369, 370, 627, 628, 629, 630,
})  # fmt: skip
_FRAMING_TAGS = frozenset({Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.MSG_TYPE, Tag.CHECKSUM})


class Message(Mapping[int, str]):
    """A message, read by tag: `message[11]`. Where a tag repeats, that is its first value."""

    __slots__ = ("_first", "outgoing", "pairs")

    def __init__(self, pairs: Iterable[tuple[int, str]], outgoing: bool = False) -> None:
        self.pairs = tuple(pairs)
        self.outgoing = outgoing
        self._first: dict[int, str] = {}
        for tag, value in self.pairs:
            self._first.setdefault(tag, value)

    @property
    def type(self) -> str:
        return self[Tag.MSG_TYPE]

    def all(self, tag: int) -> list[str]:
        """Every value of a tag that repeats in a group."""
        return [value for each, value in self.pairs if each == tag]

    def __getitem__(self, tag: int) -> str:
        return self._first[tag]

    def __iter__(self) -> Iterator[int]:
        return iter(self._first)

    def __len__(self) -> int:
        return len(self._first)

    def __str__(self) -> str:
        """`8=FIX.4.2|9=…|`, with passwords masked and control characters escaped."""
        return "".join(f"{tag}={_shown(tag, text)}|" for tag, text in self.pairs)

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"


def _shown(tag: int, text: str) -> str:
    # Before FIX 4.3 a password travels in RawData. Pillar's three option letters are no secret.
    if tag in SECRET_TAGS and not (tag == Tag.RAW_DATA and _PILLAR_OPTIONS.fullmatch(text)):
        return "***"
    return text if text.isprintable() else printable(text)


def as_pairs(fields: Fields) -> list[tuple[int, str]]:
    items = fields.items() if isinstance(fields, Mapping) else fields
    return [(int(tag), _text(value)) for tag, value in items if value is not None]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def encode(version: str, msg_type: str, pairs: list[tuple[int, str]]) -> bytes:
    """A BeginString or MsgType among the pairs takes the place of the one given."""
    given = dict(pairs)
    body = f"35={given.get(Tag.MSG_TYPE, msg_type)}\x01"
    for tag, value in sorted(pairs, key=lambda pair: pair[0] not in HEADER_TAGS):
        if not value.isascii() and max(value) > "\xff":
            raise ValueError(f"tag {tag} has a character that is not in Latin-1")
        if tag not in _FRAMING_TAGS:
            body += f"{tag}={value}\x01"
    return framing.frame(given.get(Tag.BEGIN_STRING, version), body)


def decode(raw: bytes) -> Message:
    fields, checksum = framing.Fields(raw), (Tag.CHECKSUM, raw[-4:-1].decode())
    message = Message([*zip(fields.tags, fields.values, strict=True), checksum])
    if fields.bad_tag or not message.get(Tag.MSG_SEQ_NUM, "").isdecimal():
        raise Disconnected(f"the venue sent a garbled message: {raw[:200]!r}")
    return message


def receive(framer: framing.Framer, data: bytes) -> Iterator[Message]:
    """The messages that this data completes."""
    framer.feed(data)
    while True:
        try:
            raw = framer.take()
        except framing.Oversized as error:
            raise Disconnected(f"the venue announced a message of {error.length} bytes") from None
        except framing.Garbled as error:
            if not error.data:
                raise Disconnected(f"the peer does not speak FIX: {data[:40]!r}") from None
            continue  # The gap in the numbers will bring a damaged message again.
        if not raw:
            return
        yield decode(raw)
