"""Keeps only the rows of a stretch of time, as they are read."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from typing import Final

from marketdata.quotes.events import EVENT, TRADE
from marketdata.quotes.store import ROW
from openbell.model.durations import HOUR
from openbell.model.times import to_date, to_ns

_TIME: Final = slice(8)  # of a packed row
_QUOTER: Final = slice(16, 22)  # its symbol and market
_NEVER: Final = 1 << 63


def within(
    rows: Iterable[bytes], since: time | datetime | None, until: time | datetime | None
) -> Iterator[bytes]:
    """A time of day holds on each day of the file.

    Each market's last quote from before `since` is kept, with that time, as it still stands then.
    The changes to a book are kept too, because its orders are made of them.
    """
    standing: dict[tuple[bytes, bytes], bytes] = {}
    hour = next_hour = first = last = b""
    for row in rows:
        stamp = row[_TIME]
        if not hour <= stamp < next_hour:
            hour_ns = int.from_bytes(stamp) // HOUR * HOUR
            day = to_date(hour_ns)
            limits = (hour_ns, hour_ns + HOUR, _on(day, since, 0), _on(day, until, _NEVER))
            hour, next_hour, first, last = (time_ns.to_bytes(8) for time_ns in limits)
        if stamp >= first:
            if stamp <= last:
                yield row
        elif len(row) == ROW.size:
            key = (first, row[_QUOTER])
            standing[key] = max(row, standing.get(key, row))
        elif EVENT.unpack(row)[4] != TRADE:
            yield row
    for (first, _), row in standing.items():
        quote = ROW.unpack(row)
        if quote[4] or quote[6]:
            yield ROW.pack(int.from_bytes(first), 0, *quote[2:])


def _on(day: date, limit: time | datetime | None, otherwise: int) -> int:
    if limit is None:
        return otherwise
    return to_ns(limit if isinstance(limit, datetime) else datetime.combine(day, limit))
