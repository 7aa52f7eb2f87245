"""Runs one case on a venue of its own, to its end or its first failure."""

import time
from dataclasses import dataclass, field

from openbell.scenarios.comparing import Findings, compare
from openbell.scenarios.driver import CANNOT, open_driver
from openbell.scenarios.loading import Case
from openbell.venue.errors import CannotStart


@dataclass
class Result:
    case: Case
    problem: str = ""
    line: int = 1
    findings: Findings = field(default_factory=Findings)
    compared: int = 0
    seconds: float = 0

    @property
    def passed(self) -> bool:
        return not self.problem


async def run_case(case: Case) -> Result:
    result, began = Result(case), time.monotonic()
    reads_feed = any(each.feed is not None for _, step in case.steps for each in step.expect)
    try:
        async with open_driver(case.setup, reads_feed) as driver:
            for result.line, step in case.steps:
                try:
                    own = driver.perform(step)
                except CANNOT as error:
                    result.problem = f"{step.action}: {error}"
                    break
                result.findings = compare(driver, step, own)
                result.compared += len(result.findings.rows)
                if not result.findings.agree:
                    result.problem = "not as expected"
                    break
                result.findings = Findings()
    except CannotStart as error:
        result.problem = f"the venue cannot start: {error}"
    result.seconds = time.monotonic() - began
    return result
