"""Built from native/codec.c. An empty result means: use the Python code."""

def cut(buffer: bytes, at: int, most_body_bytes: int, /) -> bytes:
    """The message that starts here, if it is whole and its length and checksum are right."""

def tag_sequence(raw: bytes, /) -> bytes:
    """The message without its values, but for its MsgType."""

def reread(raw: bytes, tags: list[int], values: list[str], fields: dict[int, str], /) -> None:
    """Turn the values of another message with these tags into this one's."""

def frame(version: str, /, *body: str) -> bytes: ...
