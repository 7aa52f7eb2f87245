"""Things that each wake at a time of their own, in the order in which they are due."""

from typing import Final, Generic, TypeVar

NEVER: Final = (1 << 62) - 1


class Scheduled:
    """Of several that are due at one time, the lowest `index` is first."""

    def __init__(self, index: int) -> None:
        self.index = index
        self.wake_ns = 0  # as last scheduled; 0: not at all
        self.position = 0  # in the heap, while it is scheduled

    def is_before(self, other: "Scheduled") -> bool:
        if self.wake_ns == other.wake_ns:
            return self.index < other.index
        return self.wake_ns < other.wake_ns


T = TypeVar("T", bound=Scheduled)


class Schedule(Generic[T]):
    """A binary heap whose items move in place, so a change leaves no old entry and makes no new."""

    def __init__(self) -> None:
        self.due_ns: int = NEVER  # when the first is due
        self._heap: list[T] = []

    def first(self) -> T:
        return self._heap[0]

    def set(self, item: T, wake_ns: int) -> None:
        """A time of 0 takes it off the schedule."""
        if wake_ns == item.wake_ns:
            return
        heap = self._heap
        if not item.wake_ns:
            item.position = len(heap)
            heap.append(item)
        item.wake_ns = wake_ns
        if wake_ns:
            self._place(item, item.position)
        else:
            last = heap.pop()
            if last is not item:
                self._place(last, item.position)
        self.due_ns = heap[0].wake_ns if heap else NEVER

    def _place(self, item: T, at: int) -> None:
        """Move it up or down from this position, as far as its time says."""
        heap = self._heap
        while at:
            parent = heap[(at - 1) >> 1]
            if parent.is_before(item):
                break
            heap[at], parent.position = parent, at
            at = (at - 1) >> 1
        while (below := 2 * at + 1) < len(heap):
            child = heap[below]
            if below + 1 < len(heap) and heap[below + 1].is_before(child):
                below += 1
                child = heap[below]
            if item.is_before(child):
                break
            heap[at], child.position = child, at
            at = below
        heap[at], item.position = item, at
