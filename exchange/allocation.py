"""Who gets an aggressor's shares: price, then category, then the setter, then parity or time."""

from collections import deque

from exchange import selftrade
from exchange.book import Book
from exchange.execution import execute, may_trade
from exchange.order import P_DISPLAYED, P_MINIMUM_SIZE, P_YIELDING, P_YIELDING_HIDDEN, Order, Slice
from exchange.queues import Level, Queue, Seat
from exchange.references import tick_price
from exchange.wheel import Claim, Participant, spin
from openbell.model.terms import ANY_STP, MIN_SIZE, MIN_SIZE_EACH, TICK_SENSITIVE


def take(book: Book, taker: Order, cap: int, bbo: int) -> None:
    """Trade with the book as far as `cap`. `bbo` is the contra quote that the aggressor found."""
    contra = taker.side.contra
    price = contra.best
    while taker.hand and price + cap >= 0:
        if taker.instructions & TICK_SENSITIVE and price + tick_price(book, taker.side) < 0:
            return
        level = contra.levels[price]
        if book.rules.stp_by_price:
            selftrade.clear_price_point(book, taker, level, cap)
        for queue in level.queues.copy():
            if taker.hand and queue.category == P_DISPLAYED and price == bbo:
                _serve_setter(book, taker, level)
            if taker.hand and queue.seats:
                _serve(book, taker, queue)
        if book.rules.stp_by_price and taker.hand:
            selftrade.leave_price_point(book, taker, level)
        price = contra.below(price)


def available(book: Book, taker: Order, cap: int) -> int:
    """The resting shares within `cap` that could trade with the aggressor, counted to its size."""
    contra = taker.side.contra
    shares = 0
    price = contra.best
    while shares < taker.hand and price + cap >= 0:
        for part in contra.levels[price].slices():
            if may_trade(book, taker, part) and not selftrade.is_own(taker, part.order):
                shares += part.quantity
        price = contra.below(price)
    return shares


def needs_size_from_each(taker: Order) -> bool:
    """Rule 7.31(i)(3): contra orders may add up to a minimum size only on arrival."""
    instructions = taker.instructions
    return instructions & MIN_SIZE != 0 and (
        instructions & MIN_SIZE_EACH != 0 or not taker.arriving
    )


def is_too_small(taker: Order, shares: int) -> bool:
    """Whether the aggressor's minimum size bars one trade of so many shares."""
    return bool(needs_size_from_each(taker) and shares < taker.terms.min_size)


def _is_eligible(book: Book, taker: Order, part: Slice) -> bool:
    if book.rules.stp_by_price and selftrade.is_own(taker, part.order):
        return False
    return may_trade(book, taker, part)


def _meet(book: Book, taker: Order, part: Slice, most: int, why: str) -> None:
    shares = min(most, min(taker.hand, part.quantity))
    if is_too_small(taker, shares):
        taker.hand = 0
    elif selftrade.is_own(taker, part.order):
        selftrade.prevent_by_time(book, taker, part)
    else:
        execute(book, taker, part, shares, why)


def setter_share(book: Book, taker: Order) -> int:
    rule = book.rules.setter
    return 0 if rule is None else -(-taker.hand * rule.percent // (100 * book.lot)) * book.lot


def _serve_setter(book: Book, taker: Order, level: Level) -> None:
    part = taker.side.contra.setters.get(level.price)
    if part is None or part.price != level.price:
        return
    if not _is_eligible(book, taker, part):
        return
    most = taker.hand if needs_size_from_each(taker) else setter_share(book, taker)
    if selftrade.is_own(taker, part.order) and not is_too_small(taker, min(most, part.quantity)):
        # The setter is in a category that allocates on parity, and this is its allocation.
        claim = Claim(part.order, part, part.quantity)
        claim.given = min(most, min(taker.hand, part.quantity))
        if not selftrade.voids_allocation(book, taker, [claim], abs(level.price)):
            selftrade.decrement_allocation(book, taker, [claim], abs(level.price))
    else:
        _meet(book, taker, part, most, book.says.setter_share)


def _serve(book: Book, taker: Order, queue: Queue) -> None:
    if not taker.side.contra.shares_on_parity(queue):
        _serve_by_time(book, taker, queue.seats[0], _why_by_time(book, queue.category))
        return
    # With one participant and no self-trade or size condition to mind, the wheel is time.
    alone = len(queue.seats) == 1 and not (
        queue.seats[0].rotates or taker.side.contra.conditional.keys
    )
    if needs_size_from_each(taker) or (alone and not taker.instructions & ANY_STP):
        for seat in queue.seats.copy():
            _serve_by_time(book, taker, seat, book.says.on_parity)
        return
    while taker.hand and not _serve_on_parity(book, taker, queue):
        pass


def _why_by_time(book: Book, category: int) -> str:
    says = book.says
    if category == P_MINIMUM_SIZE:
        return says.by_minimum_size or says.by_time
    if category in (P_YIELDING, P_YIELDING_HIDDEN):
        return says.after_yielding or says.by_time
    return says.by_time


def _serve_by_time(book: Book, taker: Order, seat: Seat, why: str) -> None:
    passed: Slice | None = None
    while taker.hand:
        part = seat.first if passed is None or passed.seat is None else passed.after
        if part is None:
            return
        if _is_eligible(book, taker, part):
            _meet(book, taker, part, taker.hand, why)
        else:
            passed = part


def _serve_on_parity(book: Book, taker: Order, queue: Queue) -> bool:
    """Returns False if self-trade prevention voided the allocation."""
    seated = [claims(book, taker, seat) for seat in queue.seats]
    wheel = deque([participant for participant in seated if participant.shares])
    idle = [participant for participant in seated if not participant.shares]
    served = spin(wheel, taker.hand, book.lot)
    own = [claim for claim in served if selftrade.is_own(taker, claim.order)]
    price = abs(queue.level.price)
    if own and selftrade.voids_allocation(book, taker, own, price):
        return False
    _move_pointer(book, queue, idle + list(wheel), served)
    for claim in served:
        if claim not in own:
            assert claim.part is not None
            execute(book, taker, claim.part, claim.given, book.says.on_parity)
    selftrade.decrement_allocation(book, taker, own, price)
    return True


def claims(book: Book, taker: Order, seat: Seat) -> Participant:
    participant = Participant(seat.participant, seat.rotates)
    part = seat.first
    while part is not None and (seat.rotates or participant.shares <= taker.hand):
        if _is_eligible(book, taker, part):
            participant.add(Claim(part.order, part, part.quantity))
        part = part.after
    return participant


def _move_pointer(book: Book, queue: Queue, wheel: list[Participant], served: list[Claim]) -> None:
    """Seat the participants as `wheel` has them. Those that it lacks were emptied, and go last."""
    if not served:
        return
    seats = {seat.participant: seat for seat in queue.seats}
    queue.seats = [seats.pop(participant.name) for participant in wheel] + list(seats.values())
    if len(queue.seats) > 1:
        served[0].order.side.note_turned(queue)
    for position, participant in enumerate(wheel):
        if participant.rotates and len(participant.claims) > 1:
            for claim in participant.claims:
                assert claim.part is not None
                queue.seats[position].remove(claim.part)
                claim.part.turn = book.stamp()
                queue.seats[position].insert(claim.part)
                book.touch(claim.order)
