"""What makes a report fail: kinds of finding, and bounds on figures."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Final

from openbell.analysis.figures import FIGURES
from openbell.analysis.findings import KINDS, THRESHOLDS, Thresholds
from openbell.analysis.report import Report
from openbell.analysis.summary import finding_lines, name_of
from openbell.config.shapes import not_among
from openbell.junit import Test

ANY: Final = "any"


@dataclass(frozen=True)
class Bound:
    figure: str
    limit: float
    is_most: bool

    def __str__(self) -> str:
        return f"{self.figure} at {'most' if self.is_most else 'least'} {self.limit:g}"

    def is_passed(self, value: float | None) -> bool:
        return value is not None and (value > self.limit if self.is_most else value < self.limit)


def read_thresholds(pairs: Iterable[str]) -> Thresholds:
    """Each of these readers raises ValueError."""
    given = dict(_pair(each, THRESHOLDS) for each in pairs)
    for name, value in given.items():
        if not 0 <= value <= 1e9:
            raise ValueError(f"{name} should be from 0 to 1,000,000,000")
    return Thresholds(**given)


def read_bounds(pairs: Iterable[str], is_most: bool) -> list[Bound]:
    return [Bound(*_pair(each, FIGURES), is_most) for each in pairs]


def read_allowances(given: Iterable[str]) -> dict[str, int]:
    """From KIND, KIND=COUNT and `any`: how many of each kind a session's day may have."""
    allowed: dict[str, int] = {}
    for each in (word.strip() for words in given for word in words.split(",")):
        kind, count = _pair(each if "=" in each else f"{each}=0", (*KINDS, ANY))
        if count < 0 or count % 1:
            raise ValueError(f"{each}: the count should be a whole number")
        named = dict.fromkeys(KINDS if kind == ANY else [kind], int(count))
        allowed = named | allowed if kind == ANY else allowed | named
    return allowed


def _pair(text: str, names: Collection[str]) -> tuple[str, float]:
    name, _, value = text.partition("=")
    if name not in names:
        raise ValueError(f"{name!r}: {not_among(name, list(names))}")
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{text!r} should be {name}=NUMBER")
    return name, number


def judge(report: Report, allowed: dict[str, int], bounds: list[Bound]) -> dict[str, list[Test]]:
    """A test for each kind and each bound. A kind that was not asked for shows, but cannot fail."""
    suites = {"conduct": [_of_kind(report, kind, allowed.get(kind)) for kind in KINDS]}
    if bounds:
        suites["execution quality"] = [_of_bound(report, bound) for bound in bounds]
    return suites


def _of_kind(report: Report, kind: str, allowed: int | None) -> Test:
    found = [each for each in report["findings"] if each["kind"] == kind]
    details = "\n".join(line for each in found for line in finding_lines(each, messages=True))
    over = [each for each in found if allowed is not None and each["count"] > allowed]
    if over:
        sessions = ", ".join(dict.fromkeys(each["session"] for each in over))
        count = sum(each["count"] for each in over)
        return Test(kind, 0, f"{KINDS[kind]}: {count:,}, by {sessions}", details=details)
    if kind in report["unchecked"] and not found:
        return Test(kind, 0, skipped="the release that wrote the journal did not record it")
    return Test(kind, 0, details=details)


def _of_bound(report: Report, bound: Bound) -> Test:
    """A bound that no parent can be held to fails, so that an algo that did nothing cannot pass."""
    measured = [each for each in report["executions"] if each[bound.figure] is not None]
    if not measured:
        return Test(str(bound), 0, f"no parent has the figure {bound.figure}")
    lines = [
        f"{name_of(each)}: {bound.figure} is {each[bound.figure]:g}"
        for each in measured
        if bound.is_passed(each[bound.figure])
    ]
    more = f", and {len(lines) - 1:,} more" if len(lines) > 1 else ""
    return Test(str(bound), 0, f"{lines[0]}{more}" if lines else "", details="\n".join(lines))
