"""Built from native/codec.c. An empty result means: use the Python code."""

def cut(buffer: bytes, at: int, most_body_bytes: int, /) -> bytes:
    """The message that starts here, if it is whole and its length and checksum are right."""

def reread(
    raw: bytes, names: bytes, tags: list[int], values: list[str], fields: dict[int, str] | None, /
) -> int:
    """Turn another message's values into this one's, if it has the same MsgType and tags.

    `names` is the tags as in `8=9=35=`. Returns a bit for each position that changed, or else -1.
    No value may hold a separator.
    """

def frame(version: str, /, *body: str | int) -> bytes:
    """One piece of the body may be a number."""

def has_controls(lines: list[bytes], /) -> bool:
    """It always answers."""

def draw(key: int, count: int, /) -> int:
    """SplitMix64. It always answers."""

def new_plan(
    kind: type, blank: bytes, parts: tuple[tuple[str, bytes, bool, bool, int, int], ...], /
) -> object:
    """How to write attributes of this class, for one of the two functions below.

    Each part has an attribute's name, its `tag=`, whether it is a price, whether it is left out
    while empty, and its offset and width in `blank`, which is a binary message of zeros.
    """

def write_fields(plan: object, source: object, /) -> str: ...
def write_message(plan: object, source: object, /) -> bytes: ...
