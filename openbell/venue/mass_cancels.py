"""Large mass cancels, which are carried out in steps so that other input is served in between."""

from collections import deque
from dataclasses import dataclass
from typing import Final

from openbell.venue.blotter import Blotter
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import MassCancelRequest
from openbell.venue.screening import is_target, mass_cancel_targets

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
        first, last = progress.next_id, progress.last_id
        self._orders = [
            each for each in reversed(blotter.open.values()) if first <= each.id <= last
        ]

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
        most = self.most_at_once
        is_large = len(blotter.open) > most and len(mass_cancel_targets(blotter, request)) > most
        return self.step_orders if is_large else 0

    def snapshot(self) -> list[Progress]:
        self.changed = False
        return [each.progress for each in self.unfinished]

    def changes(self) -> list[Progress] | None:
        return self.snapshot() if self.changed else None

    def restore(self, saved: list[Progress], blotter: Blotter) -> None:
        self.unfinished = deque([MassCancel(each, blotter) for each in saved])
