"""Built from native/rows.c."""

from openbell.journal.rows import NativeLayout

def encode(value: object, layouts: dict[type, NativeLayout], /) -> bytes:
    """What msgspec makes of `rows.stored(value)`."""
