"""Symbols whose suffix travels apart, as in 55=BRK 65=B."""

from openbell.model.tags import Tag
from openbell.venue.ports import VenuePort


def find_symbol(fields: dict[int, str], venue: VenuePort) -> str:
    """The venue's name for tags 55 and 65: `BRK B`, as on the feed, or else `BRK.B`."""
    root = fields.get(Tag.SYMBOL, "")
    if Tag.SYMBOL_SFX not in fields:
        return root
    dotted = f"{root}.{fields[Tag.SYMBOL_SFX]}"
    spaced = f"{root} {fields[Tag.SYMBOL_SFX]}"
    return dotted if venue.previous_close(dotted) and not venue.previous_close(spaced) else spaced
