"""Large mass cancels, which are carried out in steps so that other input is served in between."""

from bisect import bisect_left, bisect_right
from collections import deque
from dataclasses import dataclass
from typing import Final

from openbell.venue.blotter import Blotter
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import MassCancelRequest
from openbell.venue.screening import is_target

MOST_AT_ONCE: Final = 5000  # orders; a mass cancel of more goes in steps
STEP_ORDERS: Final = 500


@dataclass
class Progress:
    """It has yet to look at the orders from `next_id` to `last_id`, the newest when it began."""

    request: MassCancelRequest
    next_id: int
    last_id: int
    count: int  # cancelled so far


class MassCancel:
    def __init__(self, progress: Progress, blotter: Blotter) -> None:
        self.progress = progress
        ids = list(blotter.open)  # oldest first, and so in order
        first, end = bisect_left(ids, progress.next_id), bisect_right(ids, progress.last_id)
        self._orders = list(blotter.open.values())[first:end]
        self._orders.reverse()

    def take(self, most: int) -> list[OrderRecord]:
        """The next so many of its orders, oldest first."""
        found: list[OrderRecord] = []
        while len(found) < most and not self.is_done():
            found.append(self._orders.pop())
            self.progress.next_id = found[-1].id + 1
        return found

    def is_done(self) -> bool:
        orders, progress = self._orders, self.progress
        while orders and not (
            orders[-1].status == "open" and is_target(orders[-1], progress.request)
        ):
            progress.next_id = orders.pop().id + 1
        return not orders


class MassCancels:
    def __init__(self) -> None:
        self.unfinished: deque[MassCancel] = deque()  # they take turns
        self.changed = False
        self.most_at_once, self.step_orders = MOST_AT_ONCE, STEP_ORDERS

    def step_for(self, blotter: Blotter, request: MassCancelRequest) -> int:
        """0 if it is small enough to be done at once."""
        count = 0
        if len(blotter.open) > self.most_at_once:
            for order in blotter.open.values():
                if is_target(order, request):
                    count += 1
                    if count > self.most_at_once:
                        return self.step_orders
        return 0

    def snapshot(self) -> list[Progress]:
        self.changed = False
        return [each.progress for each in self.unfinished]

    def changes(self) -> list[Progress] | None:
        return self.snapshot() if self.changed else None

    def restore(self, saved: list[Progress], blotter: Blotter) -> None:
        self.unfinished = deque([MassCancel(each, blotter) for each in saved])
