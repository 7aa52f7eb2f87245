"""The layout of one binary market data message, from which it is both written and read."""

from collections.abc import Callable
from functools import partial
from struct import Struct


class Layout:
    """`header` packs a message's size and type, and gives the byte order of all its fields.

    `description` lists the other fields as `name:format`, in the letters of `struct`. Only prices
    are signed, so `i` marks a price. The fields after a bar may be absent from a message.
    """

    def __init__(self, header: Struct, number: int, name: str, description: str) -> None:
        formats = dict([field.split(":") for field in description.split() if field != "|"])
        self.type = number
        self.name = name
        self.formats = formats
        self.fields = list(formats)
        self.texts = [field for field in formats if formats[field].endswith("s")]
        self.prices = [field for field in formats if formats[field] == "i"]
        self.body = Struct(header.format[0] + "".join(formats.values()))
        self.size = header.size + self.body.size
        # Takes the fields in order, without the reserved numbers, which it writes as zeros.
        written = "".join([self._written(field) for field in formats])
        self.pack: Callable[..., bytes] = partial(
            Struct(header.format + written).pack, self.size, number
        )
        required, bar, _ = description.partition("|")
        self.shortest: Layout = Layout(header, number, name, required) if bar else self

    def is_given(self, field: str) -> bool:
        """Whether `pack` takes a value for it."""
        return not field.startswith("reserved") or field in self.texts

    def _written(self, field: str) -> str:
        letters = self.formats[field]
        return letters if self.is_given(field) else f"{Struct('<' + letters).size}x"
