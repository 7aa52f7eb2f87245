"""What a log or a view may show of a client's bytes: no password, and no control character."""

import re
from typing import Final

from openbell.model.framing import NATIVE
from openbell.model.tags import Tag

if NATIVE:
    from openbell.model import _codec

SECRET_TAGS: Final = frozenset((Tag.SECURE_DATA, Tag.RAW_DATA, Tag.PASSWORD, Tag.NEW_PASSWORD))

# Before FIX 4.3 a password travels in RawData. Pillar's three option letters are no secret.
_SECRET: Final = rb"((?:554|925|91|96(?!=[0-2][01][TNOCD](?:\x01|$)))=)"
_SECRET_FIELD: Final = re.compile(
    rb"(?<=\x01)0*" + _SECRET + rb"[^\x01]*(?:\x01[^\x01=]*(?=\x01))*"
)
_SECRET_ANYWHERE: Final = re.compile(_SECRET + rb"[^\x01]*")
_LOGON: Final = re.compile(rb"\x0135=(?:A|BE)(?![A-Z])")  # BE is a User Request
_ANY_SIGN_OF_LOGON: Final = re.compile(rb"35=(?:A|BE)(?![A-Z])|(?<![0-9])(?:98|108|553)=")
_FIELD_OF_LOGON: Final = re.compile(
    rb"(?:8|9|10|34|35|43|49|50|52|56|57|58|90|95|97|98|108|115|116|122|128|129|141|14[2-5]|347"
    rb"|369|372|38[345]|464|553|789|1137|1409)=[^=]*|96=[0-2][01][TNOCD]|"
)
_TAG: Final = re.compile(rb"[0-9]{1,5}=")
_CONTROLS: Final = re.compile(rb"[\x00\x02-\x1f\x7f-\x9f]")  # but for the separator
_HARMLESS: Final = bytes([1, *range(0x20, 0x7F), *range(0xA0, 0x100)])


def masked(raw: bytes) -> bytes:
    """A whole message, with stars in place of its passwords."""
    return _masked_logon(raw) if _LOGON.search(raw) else _SECRET_FIELD.sub(rb"\1***", raw)


def masked_garbled(data: bytes) -> bytes:
    """The same for bytes in which any tag or separator may be damaged."""
    if _ANY_SIGN_OF_LOGON.search(data):
        return _masked_logon(data)
    return _SECRET_ANYWHERE.sub(rb"\1***", masked(data))


def masked_value(text: str) -> str:
    """One field's value, which holds the fields after it too if their separators were wrong."""
    return _SECRET_ANYWHERE.sub(rb"\1***", text.encode("latin-1", "replace")).decode("latin-1")


def _masked_logon(data: bytes) -> bytes:
    """A password may be under a mistyped tag, or hold a separator, so only known fields show."""
    parts = data.split(b"\x01")
    for at, part in enumerate(parts):
        if not _FIELD_OF_LOGON.fullmatch(part):
            tag = _TAG.match(part)
            parts[at] = (tag[0] if tag else b"") + b"***"
    return b"\x01".join(parts)


def has_controls(lines: list[bytes]) -> bool:
    if NATIVE:
        return _codec.has_controls(lines)
    return bool(b"".join(lines).translate(None, _HARMLESS))


def escaped(data: bytes) -> bytes:
    """With each control character spelled out, so that it cannot forge a line or drive a screen."""
    return _CONTROLS.sub(_spelled, data)


def _spelled(found: re.Match[bytes]) -> bytes:
    return repr(found[0])[2:-1].encode()
