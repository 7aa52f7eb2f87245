"""One test's execution quality and conduct."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Report:
    """The lists of `openbell report --json`. As text, it is that command's summary."""

    executions: list[dict[str, Any]]
    findings: list[dict[str, Any]]
    sessions: list[dict[str, Any]]
    summary: str = field(repr=False)

    def __str__(self) -> str:
        return self.summary
