"""A queue that the journal follows: each batch records what joined it, and how many left."""

from collections import deque
from typing import Generic, TypeVar

from gateway.session.saving import Held

T = TypeVar("T")


class Holding(Generic[T]):
    """Whoever changes it must also touch its session."""

    def __init__(self) -> None:
        self.items: deque[T] = deque()
        self._added = 0  # in this batch, and still here
        self._removed = 0  # in this batch, of those that were here before it

    def add(self, item: T) -> None:
        self.items.append(item)
        self._added += 1

    def take(self) -> T:
        if self._added == len(self.items):
            self._added -= 1
        else:
            self._removed += 1
        return self.items.popleft()

    def clear(self) -> None:
        self._removed += len(self.items) - self._added
        self._added = 0
        self.items.clear()

    def changes(self) -> Held | None:
        """Since the last call. What came and went in that time is left out."""
        if not self._added and not self._removed:
            return None
        newest = reversed(self.items)
        held = Held([next(newest) for _ in range(self._added)][::-1], self._removed)
        self.end_batch()
        return held

    def snapshot(self) -> Held | None:
        return Held(list(self.items), 0) if self.items else None

    def end_batch(self) -> None:
        self._added = self._removed = 0

    def replay(self, held: Held | None) -> None:
        if held is not None:
            self.items.extend(held.added)
            for _ in range(held.removed):
                self.items.popleft()
