"""Who gets an aggressor's shares: price, then category, then the setter, then parity or time.

Rule 7.37(b), and Rule 72(c) in 2015. Planning changes nothing; `execute.py` commits the plan.
"""

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation, MovePointer, SeatView, may_trade
from exchange.book.book import Book
from exchange.book.order import P_DISPLAYED, Slice
from exchange.book.signed import UNLIMITED
from exchange.book.wheel import Claim, Participant, allocate_on_parity
from openbell.model.reasons import Reason


def plan(
    book: Book,
    aggressor: Aggressor,
    limit: int,
    offers: list[DiscretionaryInterest],
    prevents_self_trades: bool = True,
) -> Allocation:
    """Allocate as far as `limit`. Each offer in turn joins the interest at its price."""
    allocation = Allocation(book, aggressor)
    planner = _Planner(book, allocation, prevents_self_trades)
    for interest in offers:
        if not allocation.remaining or interest.price + limit < 0:
            break
        allocation.offer(interest)
        planner.allocate(-interest.price)
        allocation.withdraw_offer()
    planner.allocate(limit)
    return allocation


class _Planner:
    def __init__(self, book: Book, allocation: Allocation, prevents_self_trades: bool) -> None:
        self.book = book
        self.allocation = allocation
        self.least_fill = allocation.aggressor.least_fill
        self.self_trade = book.rules.self_trade
        self.prevents_self_trades = prevents_self_trades and self.self_trade.concerns(
            allocation.order
        )

    def allocate(self, limit: int) -> None:
        allocation = self.allocation
        price = allocation.below(UNLIMITED)
        while allocation.remaining and price + min(limit, allocation.bound) >= 0:
            if self.prevents_self_trades:
                self.self_trade.before_price(self.book, allocation, price, limit)
            for category in allocation.categories(price):
                at_bbo = category == P_DISPLAYED and price == allocation.aggressor.found_bbo
                if allocation.remaining and at_bbo:
                    self._to_setter(price)
                if allocation.remaining:
                    self._to_category(price, category)
            if self.prevents_self_trades and allocation.remaining:
                self.self_trade.after_price(allocation, price)
            price = allocation.below(price)

    def _to_setter(self, price: int) -> None:
        allocation, rules, lot = self.allocation, self.book.rules, self.book.lot
        part = allocation.contra.setters.get(price)
        if part is None or part.price != price:
            return
        if not allocation.left(part) or not self._is_eligible(part):
            return
        shares = min(allocation.remaining, allocation.left(part))
        if not self.least_fill:  # Its percentage is rounded up to whole lots.
            lots = -(-allocation.remaining * rules.setter_percent // (100 * lot))
            shares = min(shares, lots * lot)
        if self._is_own(part) and shares >= self.least_fill:
            # The setter is in a category that allocates on parity, and this is its allocation.
            claim = Claim(part.order, part, shares)
            claim.given = shares
            if not self.self_trade.voids(allocation, [claim]):
                self.self_trade.decrement(allocation, [claim])
        else:
            self._to_slice(part, shares, rules.reasons.setter_share)

    def _to_category(self, price: int, category: int) -> None:
        allocation, reasons = self.allocation, self.book.rules.reasons
        seats = allocation.seats(price, category)
        if not allocation.contra.on_parity(category):
            self._by_time(seats, reasons.by_category.get(category, reasons.by_time))
        elif self.least_fill:  # A round lot a turn would be less than its minimum.
            self._by_time(seats, reasons.on_parity)
        else:
            while allocation.remaining and not self._on_parity(seats):
                pass

    def _by_time(self, seats: list[SeatView], why: Reason) -> None:
        allocation = self.allocation
        for seat in seats:
            for part in allocation.slices(seat):
                if self._is_eligible(part):
                    self._to_slice(part, min(allocation.remaining, allocation.left(part)), why)
                if not allocation.remaining:
                    return

    def _to_slice(self, part: Slice, shares: int, why: Reason) -> None:
        if shares < self.least_fill:
            self.allocation.remaining = 0  # It may not pass over an order that ranks first.
        elif self._is_own(part):
            self.self_trade.prevent(self.allocation, part)
        else:
            self.allocation.trade(part, shares, why)

    def _on_parity(self, seats: list[SeatView]) -> bool:
        """Returns False if self-trade prevention voided the allocation."""
        allocation = self.allocation
        seated = [self._claims(seat) for seat in seats]
        idle = [participant for participant in seated if not participant.shares]
        wheel = [participant for participant in seated if participant.shares]
        served = allocate_on_parity(wheel, allocation.remaining, self.book.lot)
        own = [claim for claim in served if self._is_own(claim.slice())]
        if own and self.self_trade.voids(allocation, own):
            return False
        if served and (len(seats) > 1 or seats[0].rotates):
            allocation.steps.append(MovePointer(served[0].slice(), idle + wheel))
        for claim in served:
            if claim not in own:
                allocation.trade(claim.slice(), claim.given, self.book.rules.reasons.on_parity)
        if own:
            self.self_trade.decrement(allocation, own)
        return True

    def _claims(self, seat: SeatView) -> Participant:
        """Enough of the seat's slices to take all that remains, and to tell if any is left then."""
        allocation = self.allocation
        participant = Participant(seat.participant, seat.rotates)
        for part in allocation.slices(seat):
            if self._is_eligible(part):
                participant.add(Claim(part.order, part, allocation.left(part)))
            if participant.shares > allocation.remaining and not seat.rotates:
                break
        return participant

    def _is_own(self, part: Slice) -> bool:
        order = self.allocation.order
        return self.prevents_self_trades and self.self_trade.is_own(order, part.order)

    def _is_eligible(self, part: Slice) -> bool:
        if self.self_trade.passes_over and self._is_own(part):
            return False
        return may_trade(self.book, self.allocation, part)
