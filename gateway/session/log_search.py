"""Finds one order's messages in a session's message log."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Final

from gateway.session.message_log import IN, OUT, MessageLog
from gateway.session.views import LoggedMessage
from gateway.wire.masking import escaped
from gateway.wire.timestamps import in_millis
from openbell.model.durations import MILLISECOND

SEARCHED_BYTES: Final = 16 << 20
MOST_FOUND: Final = 200  # of more, the first and the last halves of this many
_LINE: Final = re.compile(rb"(\d{8}-\d\d:\d\d:\d\d\.\d{3}) (in|out) (.*)")
_REJECT: Final = b"\x01150=8\x01"
_CL_ORD_ID: Final = re.compile(rb"\x0111=[^\x01]*\x01")


def read_tail(log: MessageLog) -> bytes:
    """The end of the log's files or, where none is written, the lines in memory."""
    with suppress(OSError):
        log.write()
        text = _end_of(log.path, SEARCHED_BYTES)
        text = _end_of(log.path.with_suffix(".log.1"), SEARCHED_BYTES - len(text)) + text
        if text:
            return text
    lines = [f"{in_millis(each.time_ns)} {each.direction} {each.text}" for each in log.recent()]
    return "".join([line + "\n" for line in lines]).encode("latin-1")


def reports_of(ids: set[int], reject_exec_id: int) -> re.Pattern[bytes]:
    """A reject goes by its ExecID, since that of a duplicate has the first order's tag 37."""
    if reject_exec_id:
        return re.compile(b"\x0117=%d\x01" % reject_exec_id)
    return re.compile(b"\x0137=(?:%b)\x01" % b"|".join([b"%d" % each for each in ids]))


def messages_of_order(
    log: bytes, ids: set[int], cl_ord_id: str, reject_exec_id: int = 0
) -> list[LoggedMessage]:
    """The reports with one of these IDs in tag 37, and the request that each one answers.

    A ClOrdID may be used again after a reset or on another day, so a request is the nearest
    with that name before the report. An order that has had no report yet has its request alone.
    """
    named = reports_of(ids, reject_exec_id)
    starts = {log.rfind(b"\n", 0, found.start()) + 1 for found in named.finditer(log)}
    if not reject_exec_id:
        starts = {start for start in starts if _REJECT not in _line(log, start)}
    reports = _ends(sorted([start for start in starts if _direction(log, start) == OUT]))
    firsts: dict[bytes, int] = {}
    for start in reports:
        if name := _CL_ORD_ID.search(_line(log, start)):
            firsts.setdefault(name[0], start)
    if not reports:
        firsts[escaped(f"\x0111={cl_ord_id}\x01".encode("latin-1", "replace"))] = len(log)
    requests = {start for name, end in firsts.items() for start in _request(log, name, end)}
    return [_message(_line(log, start)) for start in _ends(sorted({*reports, *requests}))]


def _end_of(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, 2) - most))
            return file.read()
    except FileNotFoundError:
        return b""


def _ends(starts: list[int]) -> list[int]:
    half = MOST_FOUND // 2
    return starts if len(starts) <= MOST_FOUND else starts[:half] + starts[-half:]


def _request(log: bytes, name: bytes, end: int) -> Iterator[int]:
    while (at := log.rfind(name, 0, end)) >= 0:
        end = log.rfind(b"\n", 0, at) + 1
        if _direction(log, end) == IN:
            yield end
            return


def _line(log: bytes, start: int) -> bytes:
    end = log.find(b"\n", start)
    return log[start:end] if end >= 0 else log[start:]


def _direction(log: bytes, start: int) -> str:
    """Empty for a note, and for a line that the start of the text cuts."""
    found = _LINE.match(log, start)
    return found[2].decode() if found else ""


def _message(line: bytes) -> LoggedMessage:
    stamp, direction, text = line.decode("latin-1").split(" ", 2)
    moment = datetime.strptime(stamp, "%Y%m%d-%H:%M:%S.%f").replace(tzinfo=UTC)
    return LoggedMessage(round(moment.timestamp() * 1000) * MILLISECOND, direction, text)
