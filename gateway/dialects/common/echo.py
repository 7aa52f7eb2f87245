"""A request's echo: the fields, as received, that its reports must repeat."""

import re
from collections.abc import Container, Iterable, Mapping
from typing import Final

from openbell.model.tags import Tag

# A symbol with a suffix is repeated as it came, since the venue's own name for it joins the two.
SUFFIX_TAGS: Final = frozenset((Tag.SYMBOL, Tag.SYMBOL_SFX))
# No report repeats these: ListID, ExDestination, ClientID and ClOrdLinkID. The journal keeps them
# for `openbell report`, with the user-defined tags that a session's `ignore_tags` lets through.
KEPT_TAGS: Final = frozenset((66, 100, 109, 583))
_USER_DEFINED: Final = re.compile(rb"(?<=\x01)(?:[5-9]\d{3}|\d{5,9})=[^\x01]{1,64}\x01")


def user_defined_fields(raw: bytes, tags: Container[int]) -> bytes:
    found: list[bytes] = _USER_DEFINED.findall(raw)
    return b"".join([field for field in found if int(field.partition(b"=")[0]) in tags])


def write_fields(fields: dict[int, str], tags: Iterable[int]) -> str:
    """Those of the tags that the fields have, in the order of the tags."""
    return "".join([f"{tag}={fields[tag]}\x01" for tag in tags if tag in fields])


def read_echo(echo: bytes) -> dict[int, str]:
    pairs = [field.partition("=") for field in echo.decode("latin-1").split("\x01")[:-1]]
    return {int(tag): value for tag, _, value in pairs}


def reversed_route(fields: Mapping[int, str], reverse: Mapping[int, int]) -> str:
    """The header fields that send an answer back the way that a message came."""
    return "".join(
        [f"{back}={fields[tag]}\x01" for tag, back in reverse.items() if fields.get(tag)]
    )
