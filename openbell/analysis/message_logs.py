"""Finds clients' own messages in a data folder's FIX logs. The journal has only the venue's."""

from pathlib import Path
from typing import Any, Final

from gateway.session.store import file_stem
from gateway.wire.masking import escaped
from openbell.analysis.findings import Finding, cl_ord_id_field, shown
from openbell.analysis.reading import Mapped, mapped

MOST_SEARCHES: Final = 200  # examples, in one report
_LOOK_BACK_BYTES: Final = 16 << 20
_DIRECTION_AT: Final = len("20260302-16:00:00.000 ")


def log_paths(folder: Path, session: str) -> list[Path]:
    """The newer first."""
    stem = folder / "fix" / file_stem(session)
    return [stem.with_suffix(".log"), stem.with_suffix(".log.1")]


def add_requests(findings: list[Finding], folder: Path) -> None:
    """Complete each example's messages from the logs, as far as they still have them."""
    examples = [(each["session"], example) for each in findings for example in each["examples"]]
    for session, example in [each for each in examples if each[1]["cl_ord_ids"]][:MOST_SEARCHES]:
        for path in log_paths(folder, session):
            with mapped(path) as log:
                if _complete(example, log):
                    break


def _complete(example: dict[str, Any], log: Mapped) -> bool:
    """A ClOrdID may be used again, so each request is the nearest before the example's reports."""
    known = {_start_of(log, each["text"]): each for each in example["messages"]}
    places = list(known) or [log.rfind(b"\x0137=%d\x01" % each) for each in example["order_ids"]]
    if max(places, default=-1) < 0 or -1 in known:
        return False
    end = log.find(b"\n", max(places))
    for name in example["cl_ord_ids"]:
        field = escaped(cl_ord_id_field(name))
        before, answer = end, None
        while (at := log.rfind(field, max(0, end - _LOOK_BACK_BYTES), before)) >= 0:
            before = log.rfind(b"\n", 0, at) + 1
            direction, _, raw = log[before + _DIRECTION_AT : log.find(b"\n", at)].partition(b" ")
            start = before + _DIRECTION_AT + len(direction) + 1
            if direction == b"out":
                answer = start, shown("out", raw)
            elif direction == b"in":
                known[start] = shown("in", raw)
                known.update([answer] if answer else [])
                break
    example["messages"][:] = [known[at] for at in sorted(known)]
    return True


def _start_of(log: Mapped, text: str) -> int:
    return log.rfind(escaped(text.encode("latin-1").replace(b"|", b"\x01")))
