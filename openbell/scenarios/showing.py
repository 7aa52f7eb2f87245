"""A failure as plain text, with the expected and the actual side by side."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import zip_longest

from openbell.scenarios.comparing import Findings, Row
from openbell.scenarios.running import Result
from openbell.text import printable

DIFFERS = "!"


def failure_lines(result: Result) -> list[str]:
    head = f"{result.case.path}:{result.line}: {result.problem}"
    return [printable(line) for line in (head, *findings_lines(result.findings))]


def findings_lines(findings: Findings) -> list[str]:
    if not findings.rows:
        return []
    cells = [("", "", "", "expected", "actual")]
    cells += [line for row in findings.rows for line in _cells(row)]
    subject, key, expected = (max(len(line[at]) for line in cells) for at in (1, 2, 3))
    lines = [
        f"{mark:1} {name:{subject}}  {what:{key}}  {left:{expected}} | {right}".rstrip()
        for mark, name, what, left, right in cells
    ]
    for note in findings.notes:
        lines += ["", *note.split("\n")]
    return ["", *lines]


def _cells(row: Row) -> Iterator[tuple[str, str, str, str, str]]:
    """The entries of two lists are lined up, so that one missing entry marks one line."""
    subject, key = row.subject, row.key
    matcher = SequenceMatcher(None, row.expected, row.actual, autojunk=False)
    for change, start, end, other_start, other_end in matcher.get_opcodes():
        sides = row.expected[start:end], row.actual[other_start:other_end]
        for left, right in zip_longest(*sides, fillvalue=""):
            yield "" if change == "equal" else DIFFERS, subject, key, left, right
            subject = key = ""
