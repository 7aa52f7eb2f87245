"""Built from native/rows.c."""

def define(
    kind: type, tag: int, names: tuple[str, ...], required: int, write: object, recurs: bool, /
) -> None:
    """Takes a `rows.Layout`, once for each class."""

def encode(value: object, /) -> bytes:
    """What msgspec makes of `rows.stored(value)`."""
