"""One working price: a queue for each priority category, and in it a seat for each participant.

A seat is the participant's place on the allocation wheel, and holds its slices in rank order.
"""

from __future__ import annotations

from exchange.book.order import Slice


class Seat:
    def __init__(self, queue: Queue, participant: str, rotates: bool) -> None:
        self.queue = queue
        self.participant = participant
        self.rotates = rotates  # a Floor broker's orders share on parity among themselves
        self.first: Slice | None = None
        self.last: Slice | None = None
        self._inserted: Slice | None = None  # the latest that did not go last

    def insert(self, part: Slice) -> None:
        before = self.last
        if before is not None and before.ranks_after(part):
            before = self._place_of(part)
            self._inserted = part
        after = self.first if before is None else before.after
        part.seat = self
        self._join(before, part)
        self._join(part, after)

    def remove(self, part: Slice) -> None:
        if part is self._inserted:
            self._inserted = part.before
        self._join(part.before, part.after)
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

    def _place_of(self, part: Slice) -> Slice | None:
        """The slice that it follows. Slices that move together land near each other."""
        before = self.last if self._inserted is None else self._inserted
        while before is not None and before.after is not None and part.ranks_after(before.after):
            before = before.after
        while before is not None and before.ranks_after(part):
            before = before.before
        return before

    def _join(self, before: Slice | None, after: Slice | None) -> None:
        if before is None:
            self.first = after
        else:
            before.after = after
        if after is None:
            self.last = before
        else:
            after.before = before


class Queue:
    """`seats` is the allocation wheel, from its pointer on. A newcomer sits last."""

    def __init__(self, level: Level, category: int) -> None:
        self.level = level
        self.category = category
        self.seats: list[Seat] = []
        self.shares = 0
        self.length = 0
        self.marked: dict[tuple[str, str], dict[Slice, None]] | None = None  # by MPID and sub-ID

    def mark(self, part: Slice) -> None:
        """The slice's order has a self-trade prevention modifier."""
        if self.marked is None:
            self.marked = {}
        owner = part.order.owner
        self.marked.setdefault((owner.mpid, owner.sub_id), {})[part] = None

    def unmark(self, part: Slice) -> None:
        assert self.marked is not None
        firm = (part.order.owner.mpid, part.order.owner.sub_id)
        del self.marked[firm][part]
        if not self.marked[firm]:
            del self.marked[firm]

    def seat_for(self, participant: str, rotates: bool) -> Seat:
        for seat in self.seats:
            if seat.participant == participant:
                return seat
        seat = Seat(self, participant, rotates)
        self.seats.append(seat)
        return seat

    def participants(self) -> list[str]:
        return [seat.participant for seat in self.seats]

    def reseat(self, participants: list[str]) -> None:
        """Put these participants first, in this order. Those without a seat are passed over."""
        seats = {seat.participant: seat for seat in self.seats}
        named = [seats.pop(name) for name in participants if name in seats]
        self.seats = named + list(seats.values())


class Level:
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

    def first(self) -> Slice:
        """The first slice at the pointer of the best category. A level is never empty."""
        part = self.queues[0].seats[0].first
        assert part is not None
        return part

    def shares(self) -> int:
        shares = 0
        for queue in self.queues:
            shares += queue.shares
        return shares

    def slices(self) -> list[Slice]:
        return [part for queue in self.queues for seat in queue.seats for part in seat.slices()]
