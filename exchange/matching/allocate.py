"""Who gets an aggressor's shares: price, then category, then the setter, then parity or time.

Rule 7.37(b), and Rule 72(c) in 2015. Planning changes nothing; `execute.py` commits the plan.
"""

from exchange.book.aggressor import Aggressor, DiscretionaryInterest
from exchange.book.allocation import Allocation, MovePointer, SeatView, may_trade
from exchange.book.book import Book
from exchange.book.order import P_DISPLAYED, P_MINIMUM_SIZE, Slice
from exchange.book.signed import UNLIMITED
from exchange.book.wheel import Claim, Participant, allocate_on_parity
from openbell.model.reasons import Reason


def plan(
    book: Book, aggressor: Aggressor, limit: int, offers: list[DiscretionaryInterest]
) -> Allocation:
    """Allocate as far as `limit`. The offers, best first, join the interest at their prices."""
    allocation = Allocation(book, aggressor)
    planner = _Planner(book, allocation)
    while allocation.offers_made < len(offers) and allocation.remaining:
        price = offers[allocation.offers_made].price
        if price + limit < 0:
            break
        allocation.offer([interest for interest in offers if interest.price == price])
        planner.allocate(-price)
        allocation.withdraw_offer()
    planner.allocate(limit)
    return allocation


def plan_price(book: Book, aggressor: Aggressor, price: int) -> Allocation:
    """Allocate at one contra price, as if the aggressor had come through the better ones."""
    allocation = Allocation(book, aggressor)
    _Planner(book, allocation).allocate(-price, price + 1)
    return allocation


class _Planner:
    def __init__(self, book: Book, allocation: Allocation) -> None:
        self.book = book
        self.allocation = allocation
        self.least_fill = allocation.aggressor.least_fill
        self.self_trade = book.rules.self_trade
        self.provides = not allocation.order.type.removes_liquidity
        self.prevents_self_trades = self.self_trade.concerns(allocation.order) and not self.provides

    def allocate(self, limit: int, behind: int = UNLIMITED) -> None:
        allocation = self.allocation
        price = allocation.below(behind)
        while allocation.remaining and price + min(limit, allocation.bound) >= 0:
            if price + allocation.contra.contra.best >= 0:
                self.book.rules.procedures.serve_resting_first(self.book, allocation, price)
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
        if self.prevents_self_trades and self.self_trade.owns_queue(allocation, price, category):
            return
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
                by_size = part.category == P_MINIMUM_SIZE
                if by_size and part.order.terms.min_size > allocation.remaining:
                    return  # The rest have minimums at least as large.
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
            if allocation.remaining:
                self._void_successors(seats, served)
            return False
        if served and (len(seats) > 1 or seats[0].rotates):
            allocation.steps.append(MovePointer(served[0].slice(), idle + wheel))
        for claim in served:
            if not own or not self._is_own(claim.slice()):
                allocation.trade(claim.slice(), claim.given, self.book.rules.reasons.on_parity)
        if own:
            self.self_trade.decrement(allocation, own)
        return True

    def _void_successors(self, seats: list[SeatView], served: list[Claim]) -> None:
        """Own slices that would step into the voided places go too, without a new wheel each."""
        allocation = self.allocation
        due: dict[str, int] = {}
        for claim in served:
            name = claim.order.participant()
            due[name] = due.get(name, 0) + claim.given
        own: list[Claim] = []
        for seat in seats:
            shares = due.get(seat.participant, 0)
            for part in allocation.slices(seat):
                if shares <= 0 or seat.rotates:
                    break
                if self._is_eligible(part) and self._is_own(part):
                    own.append(Claim(part.order, part, allocation.left(part)))
                elif self._is_eligible(part):
                    shares -= allocation.left(part)
        if own:
            self.self_trade.voids(allocation, own)

    def _claims(self, seat: SeatView) -> Participant:
        """Enough of the seat's slices to take all that remains, and to tell if any is left then."""
        allocation = self.allocation
        participant = Participant(seat.participant, seat.rotates)
        first_turns = 0
        for part in allocation.slices(seat):
            if self._is_eligible(part):
                shares = allocation.left(part)
                participant.add(Claim(part.order, part, shares))
                first_turns += min(shares, self.book.lot) if seat.rotates else shares
                if first_turns > allocation.remaining:
                    break
        return participant

    def _is_own(self, part: Slice) -> bool:
        order = self.allocation.order
        return self.prevents_self_trades and self.self_trade.is_own(order, part.order)

    def _is_eligible(self, part: Slice) -> bool:
        if self.self_trade.passes_over and self._is_own(part):
            return False
        order = self.allocation.order
        if self.provides and not order.type.provides_to(order, part.order):
            return False
        return may_trade(self.book, self.allocation, part)
