"""Which order each of today's ClOrdIDs named.

A dict would take about 150 bytes a name, and stall the venue each time it doubled. Here a name
takes its own length and a few bytes: in the table of native/names.c or, in pure Python, inside one
of a fixed number of strings that its hash picks.
"""

from typing import Final

from openbell.model.framing import NATIVE

if NATIVE:
    from openbell.venue import _names

_add: Final = _names.add if NATIVE else None
_get: Final = _names.get if NATIVE else None
_BUCKETS: Final = 1 << 16


def key_of(session: str, cl_ord_id: str) -> str:
    """Neither part may be empty or hold SOH, so that no key is found inside another."""
    return f"\x01\x01{session}\x01{cl_ord_id}\x01"


class ClOrdIds:
    def __init__(self) -> None:
        self._table = _names.new_table() if NATIVE else None
        # An ID ends at the next key's SOH, or at this one.
        self._buckets = ["\x01"] * (0 if NATIVE else _BUCKETS)

    def add(self, key: str, order_id: int) -> None:
        """A name that is added again names the later order."""
        if _add is not None:
            _add(self._table, key, order_id)
        else:
            index = hash(key) % _BUCKETS
            self._buckets[index] = f"{key}{order_id}{self._buckets[index]}"

    def get(self, key: str) -> int:
        """The order's ID, or 0."""
        if _get is not None:
            return _get(self._table, key)
        bucket = self._buckets[hash(key) % _BUCKETS]
        start = bucket.find(key)
        if start < 0:
            return 0
        start += len(key)
        return int(bucket[start : bucket.index("\x01", start)])
