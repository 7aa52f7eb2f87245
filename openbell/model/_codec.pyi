"""Built from native/codec.c. An empty result means: use the Python code."""

def cut(buffer: bytes, at: int, most_body_bytes: int, /) -> bytes:
    """The message that starts here, if it is whole and its length and checksum are right."""

def fill(template: str, /, *values: str | int) -> str:
    """`template % values`. It always answers."""

def reread(raw: bytes, tags: list[int], values: list[str], fields: dict[int, str], /) -> bool:
    """Turn another message's values into this one's, if it has the same MsgType and tags."""

def frame(version: str, /, *body: str) -> bytes: ...
