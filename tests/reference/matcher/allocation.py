"""Who is due an aggressor's shares within one queue: a side, a working price and a category.

An allocation is worked out first, so that self-trade prevention can look at it.
"""

from collections import Counter
from dataclasses import dataclass, field

from .book import LOT


@dataclass
class Allocation:
    due: Counter = field(default_factory=Counter)  # shares by slice, in the order of their turns
    seats_passed: list = field(default_factory=list)  # a slice for each seat that the pointer left
    turns_ended: list = field(default_factory=list)  # the same among a Floor broker's own orders

    def left(self, piece):
        return piece.shares - self.due[piece]

    def give(self, piece, most):
        shares = min(self.left(piece), most)
        if shares:
            self.due[piece] += shares
        return shares


def by_time(slices, shares):
    allocation = Allocation()
    give_by_time(allocation, slices, shares)
    return allocation


def on_parity(queue, shares):
    """Rule 7.37(b): the Participant at the pointer gets a round lot, and the pointer moves on."""
    allocation = Allocation()
    wheel = [
        sorted((piece for piece in queue if piece.seat == seat), key=lambda piece: piece.turn)
        for seat in sorted({piece.seat for piece in queue})
    ]
    while shares and wheel:
        own = wheel[0]
        size = sum(allocation.left(piece) for piece in own)
        lot = min(LOT, shares, size)
        in_turns = own[0].order.is_floor_brokers and not own[0].discretionary  # (d)(4)(D)(ii)
        serve = give_in_turns if in_turns else give_by_time
        serve(allocation, own, lot)
        shares -= lot
        if lot in (LOT, size):  # It stays after an odd lot that does not empty the Participant.
            allocation.seats_passed.append(wheel.pop(0)[0])
            if lot < size:
                wheel.append(own)
    return allocation


def give_by_time(allocation, own, lot):
    """The Book and the DMM fill their orders by working time."""
    for piece in own:
        lot -= allocation.give(piece, lot)


def give_in_turns(allocation, own, lot):
    """A Floor broker's orders are a wheel of their own."""
    while lot:
        given = allocation.give(own[0], lot)
        lot -= given
        if given == LOT or not allocation.left(own[0]):
            allocation.turns_ended.append(own[0])
            own.append(own.pop(0))


def move_pointers(book, allocation):
    """The pointer is remembered for the next aggressor: whoever has had a turn sits last."""
    for piece in allocation.seats_passed:
        seat = book.next_time()
        for each in book.seated_with(piece):
            each.seat = seat
    for piece in allocation.turns_ended:
        piece.turn = book.next_time()
