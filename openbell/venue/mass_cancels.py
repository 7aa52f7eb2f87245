"""Mass cancels. A large one goes in steps, so that other input is served in between."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from exchange.events import Noted
from openbell.model.reasons import Reason
from openbell.venue.blotter import Blotter
from openbell.venue.order_record import OrderRecord
from openbell.venue.ports import SessionsPort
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
    def __init__(self, blotter: Blotter, cancel: Callable[[OrderRecord, Reason], None]) -> None:
        self._blotter, self._cancel = blotter, cancel
        self.sessions: SessionsPort | None = None
        self.unfinished: deque[MassCancel] = deque()  # they take turns
        self.changed = False
        self.most_at_once, self.step_orders = MOST_AT_ONCE, STEP_ORDERS

    def step_for(self, request: MassCancelRequest) -> int:
        """0 if it is small enough to be done at once."""
        count = 0
        if len(self._blotter.open) > self.most_at_once:
            for order in self._blotter.open.values():
                if is_target(order, request):
                    count += 1
                    if count > self.most_at_once:
                        return self.step_orders
        return 0

    def begin(self, request: MassCancelRequest) -> int:
        """Returns the orders cancelled so far, which is none if it goes in steps."""
        if not request.step:
            return self._cancel_each(mass_cancel_targets(self._blotter, request), request)
        progress = Progress(request, 0, self._blotter.last_order_id, 0)
        self.unfinished.append(MassCancel(progress, self._blotter))
        self.changed = True
        if self.sessions is not None:
            self.sessions.mass_cancel_began(request)
        return 0

    def resume(self) -> None:
        """After a restart, each session's input waits again."""
        if self.sessions is not None:
            for each in self.unfinished:
                self.sessions.mass_cancel_began(each.progress.request)

    def cancel_more(self, last: bool) -> bool:
        """One step, or all that are left. Returns whether every mass cancel has ended.

        Under other rules, as in `diff`, the last step may find more than a step's orders.
        """
        self.changed = True
        while self.unfinished:
            job = self.unfinished.popleft()
            request = job.progress.request
            job.progress.count += self._cancel_each(job.take(request.step), request)
            if job.is_done():
                self._end(job.progress)
            else:
                self.unfinished.append(job)
            if not last:
                break
        return not self.unfinished

    def abandon(self) -> None:
        while self.unfinished:
            self._end(self.unfinished.popleft().progress)

    def snapshot(self) -> list[Progress]:
        self.changed = False
        return [each.progress for each in self.unfinished]

    def changes(self) -> list[Progress] | None:
        return self.snapshot() if self.changed else None

    def restore(self, saved: list[Progress]) -> None:
        self.unfinished = deque([MassCancel(each, self._blotter) for each in saved])

    def _cancel_each(self, orders: list[OrderRecord], request: MassCancelRequest) -> int:
        count = 0
        for order in orders:
            if order.status == "open":  # an earlier cancel may have set off a trade
                self._cancel(order, request.reason)
                last = order.kept_steps[-1].event
                if not (isinstance(last, Noted) and last.step == "kept"):  # past its cutoff
                    count += 1
        return count

    def _end(self, progress: Progress) -> None:
        if self.sessions is not None:
            self.sessions.mass_cancel_ended(progress.request, progress.count)
