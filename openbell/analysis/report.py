"""The report of a run: its execution quality and its conduct, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import Any, Final

from openbell.analysis.conduct import Conduct
from openbell.analysis.findings import Thresholds
from openbell.analysis.follower import Follower
from openbell.analysis.message_logs import add_requests
from openbell.analysis.passes import follow_folder
from openbell.analysis.quality import Execution, Grouping, Quality
from openbell.analysis.reading import FIRST, Folder, Place
from openbell.analysis.selection import Selection
from openbell.analysis.series import Series
from openbell.errors import UserError

FORMAT: Final = 1  # Keys may be added. It goes up only if one changes its meaning.

_STARTS_LATE: Final = (
    "The journal's oldest segments are gone (venue.keep_segments), so run 1 is the oldest that it "
    "still has, and its first day is not whole."
)
_NO_INCIDENTS: Final = (
    "An earlier release wrote some or all of this journal, and kept no logouts, sequence faults, "
    "session rejects or ExDestination. In that part they cannot be found."
)
_NO_PARENTS: Final = (
    "no order has a parent's name in tag {}. The journal keeps tags 1, 11, 50, 66, 100, 109, 115, "
    "116, 526 and 583, and those from 5000 up that are in the session's ignore_tags"
)
NEED_INCIDENTS: Final = ("open_at_logout", "ex_destination", "sequence_fault")

Report = dict[str, Any]


@dataclass(frozen=True)
class Options:
    selection: Selection = field(default_factory=Selection)
    grouping: Grouping = field(default_factory=Grouping)
    thresholds: Thresholds = field(default_factory=Thresholds)
    charts: bool = False


class Reporter:
    """Add it to a follower before the first batch. `report` may be asked for after any batch."""

    def __init__(self, follower: Follower, options: Options) -> None:
        self._follower, self._options = follower, options
        self._quality = Quality(follower, options.selection, options.grouping, options.charts)
        self._conduct = Conduct(follower, options.selection, options.thresholds)

    @property
    def charted(self) -> list[tuple[Execution, Series]]:
        return self._quality.charted

    def report(self) -> Report:
        follower, conduct = self._follower, self._conduct
        notes = [_STARTS_LATE] * follower.starts_late + [_NO_INCIDENTS] * conduct.lacks_incidents
        return {
            "format": FORMAT,
            "rulebook": follower.rulebook.name,
            "seed": follower.header.config["venue"]["seed"],
            "runs": follower.run,
            "thresholds": asdict(self._options.thresholds),
            "notes": notes,
            "unchecked": list(NEED_INCIDENTS) if conduct.lacks_incidents else [],
            "executions": self._quality.executions(),
            "sessions": conduct.sessions(),
            "findings": conduct.findings.all,
        }


def report_on(
    folder: Folder, options: Options, start: Place = FIRST
) -> tuple[Report, list[tuple[Execution, Series]]]:
    """The report, and what its charts draw."""
    reporter = follow_folder(folder, lambda each: Reporter(each, options), start, sessions=True)
    report = reporter.report()
    tag, parents = options.grouping.tag, [each["parent"] for each in report["executions"]]
    if tag and parents and not any(parents):
        raise UserError(_NO_PARENTS.format(tag))
    add_requests(report["findings"], folder.path)
    return report, reporter.charted
