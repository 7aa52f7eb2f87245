"""Who has yet to hear of a change to the book: the feed, the journal, and the resting orders."""

from exchange.book.level import Queue
from exchange.book.order import Order, Slice
from exchange.book.signed import NONE
from exchange.day import Day
from exchange.events import Displayed, Event, Modified, Superseded, Withdrawn


class Unpublished:
    """Displayed slices that have changed. The feed hears only the net change in each."""

    def __init__(self) -> None:
        self.slices: list[Slice] = []

    def publish(self, events: list[Event]) -> None:
        if not self.slices:
            return
        for part in self.slices:
            shares = part.quantity
            moved = part.display != part.published_price
            if shares == part.published and not (moved and shares):
                continue
            sign = part.order.side.sign
            if not shares:
                events.append(Withdrawn(part.feed_id))
            elif not part.published:
                events.append(Displayed(part.feed_id, sign, abs(part.display), shares))
            else:
                events.append(Modified(part.feed_id, sign, abs(part.display), shares, moved))
            part.published = shares
            part.published_price = part.display
        self.slices.clear()

    def put_in_time_order(self) -> None:
        """For slices that were moved in another order than the one in which they rank."""
        self.slices.sort(key=lambda part: part.time if part.quantity else 0)

    def executed(self, part: Slice, shares: int) -> None:
        """A Traded event has told the feed that these shares are gone."""
        part.published -= shares

    def lost_position(self, part: Slice) -> None:
        part.published_price = NONE

    def superseded(self, old: Slice, new: Slice) -> Superseded:
        """One event in place of the old slice's withdrawal and the new one's display."""
        old.published = 0
        new.published = new.quantity
        new.published_price = new.display
        sign = new.order.side.sign
        return Superseded(old.feed_id, new.feed_id, sign, abs(new.display), new.quantity)


class Unsaved:
    """What has changed since the state was last taken. It is kept only while `tracking`."""

    def __init__(self) -> None:
        self.tracking = False
        self.orders: list[Order] = []
        self.wheels: list[Queue] = []
        self.away = False  # the away quotes
        self.routes: list[int] = []  # the IDs of those sent or returned
        self.day: Day | None = None  # as it was last taken

    def start(self, day: Day | None) -> None:
        """All has just been taken."""
        self.tracking, self.away, self.day = True, False, day
        self.orders.clear()
        self.wheels.clear()
        self.routes.clear()

    def add_route(self, route_id: int) -> None:
        if self.tracking:
            self.routes.append(route_id)

    def add_wheel(self, queue: Queue) -> None:
        if self.tracking:
            self.wheels.append(queue)


class Unevaluated:
    """What re-evaluation must look at before the command ends, besides the reference prices."""

    def __init__(self) -> None:
        self.quotes = False  # a reference price may have moved
        self.every_order = False  # the bands or the short sale test have changed
        self.depleted: list[Order] = []  # Reserve Orders that have lost shares
        # The working times that await shares whose reference prices have moved. A child order is
        # its own key, and the order is the key of its non-displayed shares.
        self.times: dict[Slice | Order, int] = {}

    def forget_times(self, order: Order, children: tuple[Slice, ...]) -> None:
        """The order has moved as far as it will."""
        self.times.pop(order, 0)
        for child in children:
            self.times.pop(child, 0)

    def is_moving(self, order: Order) -> bool:
        return order in self.times
