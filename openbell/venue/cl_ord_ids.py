"""Which order each of today's ClOrdIDs named.

A dict would take about 150 bytes a name, and stall the venue each time it doubled. Here a name
takes its own length and a few bytes, inside one of a fixed number of strings that its hash picks.
"""

from typing import Final

from openbell.model.framing import fill, whole_number

_BUCKETS: Final = 1 << 16


def key_of(session: str, cl_ord_id: str) -> str:
    """Neither part may be empty or hold SOH, so that no key is found inside another."""
    return fill("\x01\x01%s\x01%s\x01", session, cl_ord_id)


class ClOrdIds:
    def __init__(self) -> None:
        self._buckets = ["\x01"] * _BUCKETS  # An ID ends at the next key's SOH, or at this one.

    def add(self, key: str, order_id: int) -> None:
        """A name that is added again names the later order."""
        index = hash(key) % _BUCKETS
        self._buckets[index] = fill("%s%s%s", key, order_id, self._buckets[index])

    def get(self, key: str) -> int:
        """The order's ID, or 0."""
        bucket = self._buckets[hash(key) % _BUCKETS]
        start = bucket.find(key)
        if start < 0:
            return 0
        start += len(key)
        return whole_number(bucket[start : bucket.index("\x01", start)])
