"""What a parent's charts draw, thinned so that a long day takes no more room than a short one."""

from typing import Final, Generic, NamedTuple, TypeVar

from openbell.model.durations import MINUTE

MOST_POINTS: Final = 600
MOST_MARKS: Final = 400
SHOWN_AFTER_NS: Final = MINUTE  # the market is drawn for so long after the parent's last step

Item = TypeVar("Item")


class Point(NamedTuple):
    time_ns: int
    bid: int
    ask: int
    displacement: float | None  # the session's own impact
    volume: int  # since the parent's first order
    filled: int


class Mark(NamedTuple):
    time_ns: int
    price: int
    shares: int
    passive: bool = False


class Sample(Generic[Item]):
    """Every item or, of too many, every second, fourth and so on."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self.every = 1
        self._seen = 0

    def add(self, item: Item) -> None:
        if not self._seen % self.every:
            self.items.append(item)
            if len(self.items) > MOST_MARKS:
                self.items, self.every = self.items[::2], 2 * self.every
        self._seen += 1


class _Line:
    """The first point, and the last of each interval. The intervals double as it fills up."""

    def __init__(self) -> None:
        self.points: list[Point] = []
        self._interval_ns = 1

    def add(self, point: Point) -> None:
        points, interval_ns = self.points, self._interval_ns
        if len(points) > 1 and points[-1].time_ns // interval_ns == point.time_ns // interval_ns:
            points[-1] = point
            return
        points.append(point)
        if len(points) > MOST_POINTS:
            span_ns = point.time_ns - points[0].time_ns
            self.points, self._interval_ns = [], max(2 * interval_ns, 2 * span_ns // MOST_POINTS)
            for each in points:
                self.add(each)


class Series:
    def __init__(self) -> None:
        self.orders: Sample[Mark] = Sample()
        self.fills: Sample[Mark] = Sample()
        self._line = _Line()
        self._idle = _Line()  # from a pause, which is drawn only if the parent goes on after it
        self._active_ns = 0

    @property
    def points(self) -> list[Point]:
        return self._line.points

    def note_activity(self, now_ns: int) -> None:
        self._active_ns = now_ns
        if self._idle.points:
            for point in self._idle.points:
                self._line.add(point)
            self._idle = _Line()

    def add(self, point: Point) -> None:
        idle = point.time_ns > self._active_ns + SHOWN_AFTER_NS
        (self._idle if idle else self._line).add(point)
