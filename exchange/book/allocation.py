"""An allocation: the steps that one aggressor's shares will take, and the book as they leave it.

Adding a step changes nothing. `matching/allocate.py` decides the steps, and `matching/execute.py`
commits them, so a rule that depends on the outcome can read it first.
"""

from collections.abc import Iterator

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.book import Book
from exchange.book.bounds import modifier_bound
from exchange.book.order import Order, Slice
from exchange.book.side import rotates
from exchange.book.wheel import Participant
from openbell.model.reasons import Reason


class Step:
    pass


class Trade(Step):
    """With `resting_takes`, the resting order counts as the one that removed liquidity."""

    def __init__(self, part: Slice, shares: int, cause: Reason, resting_takes: bool) -> None:
        self.part = part
        self.shares = shares
        self.reason = cause
        self.resting_takes = resting_takes


class Cancellation(Step):
    """`prevented` shares would have traded at `price`."""

    def __init__(self, order: Order, cause: Reason, prevented: int, price: int) -> None:
        self.order = order
        self.reason = cause
        self.prevented = prevented
        self.price = price


class Decrement(Step):
    """Both orders lose the shares: the resting one from `part` or, unless `exact`, from any."""

    def __init__(self, part: Slice, shares: int, cause: Reason, exact: bool) -> None:
        self.part = part
        self.shares = shares
        self.reason = cause
        self.exact = exact


class MovePointer(Step):
    """The wheel that `part` is on now runs in this order."""

    def __init__(self, part: Slice, wheel: list[Participant]) -> None:
        self.part = part
        self.wheel = wheel


class Offer(Step):
    """All the discretionary interest at one price, and the slices in which it is offered."""

    def __init__(self, interests: list[DiscretionaryInterest]) -> None:
        self.interests = interests
        self.price = interests[0].price
        self.slices: dict[Slice, DiscretionaryInterest] = {}


class WithdrawOffer(Step):
    pass


class SeatView:
    """A participant's resting slices in one queue, followed by those that it offers there."""

    def __init__(self, participant: str, takes_turns: bool, first: Slice | None) -> None:
        self.participant = participant
        self.rotates = takes_turns
        self.first = first
        self.offered: list[Slice] = []


class Allocation:
    def __init__(self, book: Book, aggressor: Aggressor) -> None:
        self.aggressor = aggressor
        self.order = aggressor.order
        self.contra = aggressor.order.side.contra
        self.steps: list[Step] = []
        self.remaining = aggressor.remaining
        self.traded = 0
        self.bound = modifier_bound(book, aggressor.order)
        self.offers_made = 0
        self.set_off: list[Order] = []  # contra orders that go on to trade with resting interest
        self._lot = book.lot
        self._offer: Offer | None = None
        self._from_slice: dict[Slice, int] = {}
        self._from_order: dict[Order, int] = {}

    # The steps.

    def trade(self, part: Slice, shares: int, cause: Reason, resting_takes: bool = False) -> None:
        self.steps.append(Trade(part, shares, cause, resting_takes))
        self._take(part, shares, True)
        self.traded += shares
        if shares >= self._lot:
            for modifier in self.order.modifiers:
                self.bound = min(self.bound, modifier.bound_after(-part.price))

    def decrement(self, part: Slice, shares: int, cause: Reason, exact: bool) -> None:
        self.steps.append(Decrement(part, shares, cause, exact))
        self._take(part, shares, exact)

    def cancel(self, order: Order, cause: Reason, prevented: int = 0, price: int = 0) -> None:
        """Cancel the aggressor, or a resting order unless an earlier step has."""
        if order is self.order:
            self.remaining = 0
        elif self.unrouted(order):
            self._from_order[order] = order.unrouted()
        else:
            return
        self.steps.append(Cancellation(order, cause, prevented, price))

    def withhold(self, part: Slice, shares: int) -> None:
        """These shares are due to interest that rests on the aggressor's own side."""
        self._from_slice[part] = self._from_slice.get(part, 0) + shares
        self.set_off.append(part.order)

    def offer(self, interests: list[DiscretionaryInterest]) -> None:
        offer = self._offer = Offer(interests)
        for interest in interests:
            for order, most in interest.orders:
                if order.is_live() and min(most, self.unrouted(order)):
                    part = Slice(order, min(most, self.unrouted(order)))
                    part.price = interest.price
                    part.category = interest.category
                    offer.slices[part] = interest
        self.steps.append(offer)
        self.offers_made += len(interests)

    def withdraw_offer(self) -> None:
        self._offer = None
        self.steps.append(WithdrawOffer())

    # The contra side, as the steps so far leave it.

    def unrouted(self, order: Order) -> int:
        return order.unrouted() - self._from_order.get(order, 0)

    def left(self, part: Slice) -> int:
        if not self.steps and not self.set_off:
            return part.quantity
        return min(part.quantity - self._from_slice.get(part, 0), self.unrouted(part.order))

    def below(self, price: int) -> int:
        """The next price after this one at which shares rest or are offered."""
        resting = self.contra.below(price)
        if self._offer is not None and resting < self._offer.price < price:
            return self._offer.price
        return resting

    def offered_at(self, price: int) -> list[Slice]:
        offer = self._offer
        return [] if offer is None or offer.price != price else list(offer.slices)

    def categories(self, price: int) -> list[int]:
        level = self.contra.levels.get(price)
        found = [] if level is None else [queue.category for queue in level.queues]
        if self._offer is not None and self._offer.price == price:
            return sorted({*found, *[each.category for each in self._offer.interests]})
        return found

    def seats(self, price: int, category: int) -> list[SeatView]:
        """The wheel, from its pointer on."""
        level = self.contra.levels.get(price)
        seats = [
            SeatView(seat.participant, seat.rotates, seat.first)
            for queue in ([] if level is None else level.queues)
            if queue.category == category
            for seat in queue.seats
        ]
        if self._offer is None:
            return seats
        offered = [part for part in self.offered_at(price) if part.category == category]
        if not offered:
            return seats
        by_name = {seat.participant: seat for seat in seats if any(self.slices(seat))}
        for part in offered:
            name = self.contra.participant(part)
            if name not in by_name:
                by_name[name] = SeatView(name, rotates(name, category), None)
            by_name[name].offered.append(part)
        return list(by_name.values())

    def slices(self, seat: SeatView) -> Iterator[Slice]:
        """Those with shares left, in rank order. A long queue is walked only as far as needed."""
        while seat.first is not None and not self.left(seat.first):
            seat.first = seat.first.after
        part = seat.first
        while part is not None:
            if self.left(part):
                yield part
            part = part.after
        for offered in seat.offered:
            if self.left(offered):
                yield offered

    def queue(self, price: int, category: int) -> Iterator[Slice]:
        for seat in self.seats(price, category):
            yield from self.slices(seat)

    def level(self, price: int) -> Iterator[Slice]:
        for category in self.categories(price):
            yield from self.queue(price, category)

    def _take(self, part: Slice, shares: int, exact: bool) -> None:
        """As `quantities.py` will: unless they are a resting slice's, see Rule 7.31(d)(1)(E)."""
        order = part.order
        if exact:
            self._from_slice[part] = self._from_slice.get(part, 0) + shares
        if not exact or part.seat is None:
            resting = sum([self.left(each) for each in order.slices()])
            lacking = shares - (self.unrouted(order) - resting)
            for each in reversed(order.slices()):
                taken = max(0, min(lacking, self.left(each)))
                self._from_slice[each] = self._from_slice.get(each, 0) + taken
                lacking -= taken
        self._from_order[order] = self._from_order.get(order, 0) + shares
        self.remaining -= shares


def may_trade(book: Book, allocation: Allocation, part: Slice) -> bool:
    """Whether the resting order's own conditions let it trade with the aggressor."""
    order = part.order
    for modifier in order.modifiers:
        if not modifier.may_trade(book, allocation, part):
            return False
    return order.type.may_trade(book, allocation, part)
