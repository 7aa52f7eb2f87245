"""Writing an object's attributes as FIX fields, or as a binary message of the feed.

native/codec.c reads the numbers of a compiled object where they lie. That is several times as fast
as passing them as arguments, each of which Python would make an object of.
"""

from operator import attrgetter
from struct import calcsize
from typing import Final

from openbell.model.framing import NATIVE
from openbell.model.layout import Layout
from openbell.model.prices import format_price

if NATIVE:
    from openbell.model import _codec

_write_fields: Final = _codec.write_fields if NATIVE else None
_write_message: Final = _codec.write_message if NATIVE else None


class FieldWriter:
    """`description` lists two or more fields as `tag=name`, by the names of attributes of `kind`.

    `$` before a name marks a price, which is `0` if there is none. `?` after it leaves the field
    out while it is 0 or empty. A name without a tag stands for text that is whole fields already.
    """

    def __init__(self, kind: type, description: str) -> None:
        parts: list[tuple[str, bytes, bool, bool, int, int]] = []
        self._template = ""
        self._special: list[tuple[int, str, bool, bool]] = []
        for at, word in enumerate(description.split()):
            tag, equals, name = word.rpartition("=")
            is_price, is_optional = name.startswith("$"), name.endswith("?")
            parts.append((name.strip("$?"), (tag + equals).encode(), is_price, is_optional, 0, 0))
            form = f"{tag}=%s\x01" if tag else "%s"
            if is_price or is_optional:
                self._special.append((at, form, is_price, is_optional))
            self._template += "%s" if is_price or is_optional else form
        self._get = attrgetter(*[part[0] for part in parts])
        self._plan = _codec.new_plan(kind, b"", tuple(parts)) if NATIVE else None

    def write(self, source: object) -> str:
        text = "" if _write_fields is None else _write_fields(self._plan, source)
        return text or self.write_in_python(source)

    def write_in_python(self, source: object) -> str:
        values = list(self._get(source))
        for at, form, is_price, is_optional in self._special:
            value = values[at]
            if value:
                values[at] = form % (format_price(value) if is_price else value)
            else:
                values[at] = "" if is_optional else form % value
        return self._template % tuple(values)


class MessageWriter:
    """For a little-endian layout. `kind` has an attribute for each field that is not reserved."""

    def __init__(self, kind: type, layout: Layout) -> None:
        assert layout.body.format.startswith("<")
        parts: list[tuple[str, bytes, bool, bool, int, int]] = []
        zeros: list[int | bytes] = []
        offset = layout.size - layout.body.size
        for name, letters in layout.formats.items():
            width = calcsize(f"<{letters}")
            if layout.is_given(name):
                parts.append((name, b"", name in layout.prices, False, offset, width))
                zeros.append(b"" if name in layout.texts else 0)
            offset += width
        self._pack = layout.pack
        self._get = attrgetter(*[part[0] for part in parts])
        self._plan = _codec.new_plan(kind, layout.pack(*zeros), tuple(parts)) if NATIVE else None

    def write(self, source: object) -> bytes:
        message = b"" if _write_message is None else _write_message(self._plan, source)
        return message or self.write_in_python(source)

    def write_in_python(self, source: object) -> bytes:
        return self._pack(*self._get(source))
