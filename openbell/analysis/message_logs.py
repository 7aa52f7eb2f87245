"""Finds clients' own messages in a data folder's FIX logs. The journal has only the venue's."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from gateway.session.store import file_stem
from gateway.wire.masking import escaped
from openbell.analysis.findings import Finding, cl_ord_id_field, shown

MOST_SEARCHES: Final = 500  # for one report
_LOOK_BACK_BYTES: Final = 16 << 20
_DIRECTION_AT: Final = len("20260302-16:00:00.000")


def log_paths(folder: Path, session: str) -> list[Path]:
    """The newer first."""
    stem = folder / "fix" / file_stem(session)
    return [stem.with_suffix(".log"), stem.with_suffix(".log.1")]


@contextmanager
def mapped(path: Path) -> Iterator[bytes | mmap.mmap]:
    """A file that is missing has no bytes."""
    data = None
    with suppress(OSError, ValueError), path.open("rb") as file:  # ValueError: it is empty
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    try:
        yield b"" if data is None else data
    finally:
        if data is not None:
            data.close()


def add_requests(findings: list[Finding], folder: Path) -> None:
    """Put each request before its first report, as far as the logs still have it."""
    searches = 0
    for finding in findings:
        for example in finding["examples"]:
            messages, placed = example["messages"], []
            for name in dict.fromkeys(example["cl_ord_ids"]) if searches < MOST_SEARCHES else ():
                field = cl_ord_id_field(name)
                wanted = shown("", field)["text"]
                at = next((n for n, each in enumerate(messages) if wanted in each["text"]), None)
                if at is not None and messages[at]["direction"] == "out":
                    searches += 1
                    report = messages[at]["text"].encode("latin-1").replace(b"|", b"\x01")
                    if request := _request(folder, finding["session"], field, report):
                        placed.append((at, shown("in", request)))
            for at, message in sorted(placed, key=lambda pair: -pair[0]):
                messages.insert(at, message)


def _request(folder: Path, session: str, field: bytes, report: bytes) -> bytes:
    """A ClOrdID may be used again, so it is the nearest with that name before the report."""
    for path in log_paths(folder, session):
        with mapped(path) as log:
            end = log.rfind(escaped(report))
            least = max(0, end - _LOOK_BACK_BYTES)
            while end > 0 and (at := log.rfind(escaped(field), least, end)) >= 0:
                end = log.rfind(b"\n", 0, at) + 1
                start = end + _DIRECTION_AT
                if log[start : start + 4] == b" in ":
                    return log[start + 4 : log.find(b"\n", at)]
    return b""
