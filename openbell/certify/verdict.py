"""What a certification found. As JSON, these names are the report's format."""

from datetime import UTC, datetime
from typing import Final, Literal

from msgspec import Struct, field

FORMAT_VERSION: Final = 1


class Failed(Exception):
    """The client fails the step. `details` are further lines."""

    def __init__(self, reason: str, details: list[str] | None = None) -> None:
        super().__init__(reason)
        self.details = details or []


class Evidence(Struct):
    """A message from the `client` or the `venue`, a `prompt`, or a `note` of what was done."""

    kind: Literal["client", "venue", "prompt", "note"]
    text: str
    msg_type: str = ""  # its name
    fate: Literal["", "held", "lost"] = ""
    fields: list[tuple[int, str]] = []
    time: datetime = field(default_factory=lambda: datetime.now(UTC))


class StepResult(Struct):
    id: str
    title: str
    status: Literal["passed", "failed", "skipped", "not_run"] = "not_run"
    reason: str = "the run ended before this step"
    details: list[str] = []
    seconds: float = 0
    evidence: list[Evidence] = []


class PlanResult(Struct):
    plan: str
    title: str
    rulebook: str
    dialect: str
    fix_version: str
    comp_id: str
    role: str
    steps: list[StepResult]
    client_exit_status: int | None = None
    client_output: str = ""

    @property
    def name(self) -> str:
        return f"{self.plan} ({self.dialect})"


class Verdict(Struct, kw_only=True):
    version: int = FORMAT_VERSION
    release: str
    started: datetime
    passed: bool = False
    plans: list[PlanResult]

    def count(self, status: str) -> int:
        return sum(step.status == status for plan in self.plans for step in plan.steps)

    def conclude(self) -> None:
        """A run in which nothing was judged has not passed."""
        unmet = self.count("failed") + self.count("not_run")
        self.passed = bool(self.count("passed")) and not unmet

    def summary(self) -> str:
        counts = [(self.count(each), each) for each in ("passed", "failed", "skipped", "not_run")]
        return ", ".join(f"{count} {name.replace('_', ' ')}" for count, name in counts if count)
