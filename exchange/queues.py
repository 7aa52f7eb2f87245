"""One working price: a queue for each priority category, and in each a seat per participant."""

from __future__ import annotations

from exchange.order import Slice


class Seat:
    """One participant's slices, linked in the order of their turns."""

    __slots__ = ("first", "last", "participant", "queue", "rotates")

    def __init__(self, queue: Queue, participant: str, rotates: bool) -> None:
        self.queue = queue
        self.participant = participant
        self.rotates = rotates  # a Floor broker's orders share on parity among themselves
        self.first: Slice | None = None
        self.last: Slice | None = None

    def insert(self, part: Slice) -> None:
        before = self.last
        while before is not None and before.turn > part.turn:
            before = before.before
        after = self.first if before is None else before.after
        part.seat = self
        part.before = before
        part.after = after
        if before is None:
            self.first = part
        else:
            before.after = part
        if after is None:
            self.last = part
        else:
            after.before = part

    def remove(self, part: Slice) -> None:
        before = part.before
        after = part.after
        if before is None:
            self.first = after
        else:
            before.after = after
        if after is None:
            self.last = before
        else:
            after.before = before
        part.seat = None
        part.before = None
        part.after = None

    def slices(self) -> list[Slice]:
        parts = []
        part = self.first
        while part is not None:
            parts.append(part)
            part = part.after
        return parts


class Queue:
    """`seats` is the allocation wheel, from its pointer on. A newcomer sits last."""

    __slots__ = ("category", "level", "seats", "shares")

    def __init__(self, level: Level, category: int) -> None:
        self.level = level
        self.category = category
        self.seats: list[Seat] = []
        self.shares = 0

    def seat_for(self, participant: str, rotates: bool) -> Seat:
        for seat in self.seats:
            if seat.participant == participant:
                return seat
        seat = Seat(self, participant, rotates)
        self.seats.append(seat)
        return seat

    def slices(self) -> list[Slice]:
        return [part for seat in self.seats for part in seat.slices()]


class Level:
    __slots__ = ("price", "queues")

    def __init__(self, price: int) -> None:
        self.price = price
        self.queues: list[Queue] = []  # by category

    def queue_for(self, category: int) -> Queue:
        position = 0
        for queue in self.queues:
            if queue.category == category:
                return queue
            if queue.category < category:
                position += 1
        queue = Queue(self, category)
        self.queues.insert(position, queue)
        return queue

    def shares(self) -> int:
        shares = 0
        for queue in self.queues:
            shares += queue.shares
        return shares

    def slices(self) -> list[Slice]:
        return [part for queue in self.queues for part in queue.slices()]
