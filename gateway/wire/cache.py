"""The gateway's one kind of cache: a plain dict, read directly, that is emptied when it is full."""

from typing import Final, TypeVar

MOST_ENTRIES: Final = 4096

K = TypeVar("K")
V = TypeVar("V")


def remember(cache: dict[K, V], key: K, value: V) -> V:
    if len(cache) >= MOST_ENTRIES:
        cache.clear()
    cache[key] = value
    return value
