"""Reports that a fault keeps from a session. They have no sequence numbers until they go."""

from collections import deque

from gateway.session.saving import Outbound


class Holding:
    def __init__(self) -> None:
        self.reports: deque[Outbound] = deque()
        self._added: list[Outbound] = []  # in this batch
        self._removed = 0  # in this batch

    def add(self, report: Outbound) -> None:
        self.reports.append(report)
        self._added.append(report)

    def take(self) -> Outbound:
        self._removed += 1
        return self.reports.popleft()

    def clear(self) -> None:
        self._removed += len(self.reports)
        self.reports.clear()

    def changes(self) -> tuple[list[Outbound] | None, int]:
        """The reports added since the last call, and how many of the oldest then went."""
        added, removed = self._added or None, self._removed
        self.end_batch()
        return added, removed

    def end_batch(self) -> None:
        if self._added:
            self._added = []
        self._removed = 0

    def replay(self, added: list[Outbound] | None, removed: int) -> None:
        self.reports.extend(added or ())
        for _ in range(removed):
            self.reports.popleft()
