"""Symbols whose suffix travels apart, as in 55=BRK 65=B."""

from gateway.orders import Desk


def find_symbol(fields: dict[int, str], desk: Desk) -> str:
    """The venue's name for tags 55 and 65: `BRK B`, as on the feed, or else `BRK.B`."""
    root = fields.get(55, "")
    if 65 not in fields:
        return root
    dotted = f"{root}.{fields[65]}"
    spaced = f"{root} {fields[65]}"
    return dotted if desk.previous_close(dotted) and not desk.previous_close(spaced) else spaced
