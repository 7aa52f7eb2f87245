"""A risk entity: an MPID or one of its sub-IDs, with its limits, its usage and its blocks."""

from collections import deque
from typing import Final

from openbell.model.durations import MILLISECOND
from openbell.model.reasons import Reason
from openbell.venue.risk import reasons as why
from openbell.venue.risk.limits import (
    CLEARING_FIRM,
    ENTERING_FIRM,
    EXECUTED,
    OPEN,
    CountLimit,
    CreditLimit,
    Limits,
)
from openbell.venue.risk.order_checks import OrderChecks
from openbell.venue.risk.saving import Alert, SavedEntity

ALERT_PERCENTS: Final = (50, 75, 90, 100)
MOST_ALERTS: Final = 100
MOST_RECENT_ORDERS: Final = 100_000  # that a duplicate is looked for among
NO_LIMITS: Final = Limits()


class Entity:
    def __init__(self, mpid: str, sub_id: str, since_ns: int, since_trade_id: int) -> None:
        self.mpid = mpid
        self.sub_id = sub_id
        self.name: str = f"{mpid}/{sub_id}" if sub_id else mpid
        self.has_limits = False  # then it is kept even with no block, and even if they are empty
        self.limits = NO_LIMITS
        self.checks = OrderChecks(self.name, NO_LIMITS)
        self.since_ns = since_ns  # its executed value counts the fills after these two
        self.since_trade_id = since_trade_id
        self.open_value = self.open_auction = 0
        self.executed = self.executed_auction = 0
        self.killed = False
        self.self_blocked = False  # by its own bulk cancel
        self.awaits: list[str] = []  # the approvals that a credit block still needs
        self.alerts: deque[Alert] = deque(maxlen=MOST_ALERTS)
        self.rejects = 0  # since this process started
        self.unsaved = False
        self._alerted: list[int] = []  # for each credit limit, the highest percentage told
        self._reviewed: list[int] = []  # and its value at the last review
        self._arrivals: deque[int] = deque()
        self._order_times: deque[int] = deque()
        self._order_keys: deque[str] = deque()
        self._key_counts: dict[str, int] = {}
        self._new_alerts = self._new_arrivals = self._new_orders = 0

    def set_limits(self, limits: Limits | None, now_ns: int) -> None:
        """Blocks stay. An unchanged credit limit does not repeat its alerts."""
        self._slide_windows(now_ns)  # so that a longer one does not bring back what has left
        alerted = dict(zip(self.limits.credit, self._alerted, strict=True))
        self.has_limits = limits is not None
        self.limits = NO_LIMITS if limits is None else limits
        self.checks = OrderChecks(self.name, self.limits)
        self._alerted = [alerted.get(limit, 0) for limit in self.limits.credit]
        self.take_stock()
        if self.limits.order_rate is None:
            self._arrivals.clear()
        while self.limits.duplicates is None and self._order_keys:
            self._forget_oldest_order()

    def is_idle(self) -> bool:
        return not (self.has_limits or self.killed or self.self_blocked or self.awaits)

    def block(self) -> Reason | None:
        if self.killed:
            return why.KILL_BLOCKED.given(self.name)
        if self.awaits:
            return why.CREDIT_BLOCKED.given(self.name)
        return why.SELF_BLOCKED.given(self.name) if self.self_blocked else None

    def new_day(self, now_ns: int) -> None:
        self.since_ns, self.executed, self.executed_auction = now_ns, 0, 0
        self.self_blocked = False
        self.repeat_alerts()
        self.take_stock()

    # Gross credit. Buys and sells add up, with no netting.

    def value(self, limit: CreditLimit, more_open: int = 0) -> int:
        if limit.counts == EXECUTED:
            return self.executed
        return self.open_value + more_open + (0 if limit.counts == OPEN else self.executed)

    def take_stock(self) -> None:
        """The values as they stand are no rise, and so breach nothing."""
        self._reviewed = [self.value(limit) for limit in self.limits.credit]

    def repeat_alerts(self) -> None:
        self._alerted = [0] * len(self.limits.credit)

    def risen(self) -> list[CreditLimit]:
        """The limits whose values have risen since the last look."""
        before = self._reviewed
        self.take_stock()
        limits = self.limits.credit
        return [limits[at] for at in range(len(limits)) if self._reviewed[at] > before[at]]

    def alert(self, limit: CreditLimit, value: int, now_ns: int, again: bool) -> Alert | None:
        """Tells of the highest level that the value is above: once, unless `again`."""
        at, percent = self.limits.credit.index(limit), 0
        for level in ALERT_PERCENTS:
            if value * 100 > limit.dollars * level:
                percent = level
        if percent <= self._alerted[at] and not again:
            return None
        self._alerted[at] = percent
        action = limit.action if percent == 100 else ""
        alert = Alert(now_ns, limit.counts, percent, value, limit.dollars, action)
        self.alerts.append(alert)
        self._new_alerts += 1
        return alert

    def block_for_credit(self) -> None:
        both = self.limits.clearing_approval
        self.awaits = [ENTERING_FIRM, CLEARING_FIRM] if both else [ENTERING_FIRM]

    # Counts within a time. Only the orders that pass every control count.

    def check_counts(self, key: str, now_ns: int) -> Reason | None:
        """`key` is the same for identical new orders, and empty for a replace."""
        rate, duplicates = self.limits.order_rate, self.limits.duplicates
        self._slide_windows(now_ns)
        if rate is not None and len(self._arrivals) >= rate.count:
            return self._over(why.TOO_FAST, rate)
        if duplicates is not None and self._key_counts.get(key, 0) >= duplicates.count:
            return self._over(why.DUPLICATIVE, duplicates)
        return None

    def count(self, key: str, now_ns: int) -> None:
        if self.limits.order_rate is not None:
            self._arrivals.append(now_ns)
            self._new_arrivals += 1
        if self.limits.duplicates is not None and key:
            self._add_order(now_ns, key)
            self._new_orders += 1

    def _slide_windows(self, now_ns: int) -> None:
        rate, duplicates = self.limits.order_rate, self.limits.duplicates
        if rate is not None:
            while self._arrivals and self._arrivals[0] <= now_ns - rate.window_ns:
                self._arrivals.popleft()
        if duplicates is not None:
            while self._order_times and self._order_times[0] <= now_ns - duplicates.window_ns:
                self._forget_oldest_order()

    def _over(self, cause: Reason, limit: CountLimit) -> Reason:
        return cause.given(self.name, str(limit.count), str(limit.window_ns // MILLISECOND))

    def _add_order(self, time_ns: int, key: str) -> None:
        if len(self._order_keys) >= MOST_RECENT_ORDERS:
            self._forget_oldest_order()
        self._order_times.append(time_ns)
        self._order_keys.append(key)
        self._key_counts[key] = self._key_counts.get(key, 0) + 1

    def _forget_oldest_order(self) -> None:
        self._order_times.popleft()
        key = self._order_keys.popleft()
        self._key_counts[key] -= 1
        if not self._key_counts[key]:
            del self._key_counts[key]

    # State.

    def save(self, whole: bool) -> SavedEntity:
        alerts, arrivals, times, keys = (
            self.alerts, self._arrivals, self._order_times, self._order_keys,
        )  # fmt: skip
        orders = _latest(len(keys), self._new_orders, whole)
        saved = SavedEntity(
            self.mpid, self.sub_id, self.limits if whole and self.has_limits else None,
            self.since_ns, self.since_trade_id, self.executed, self.executed_auction, self.killed,
            self.self_blocked, list(self.awaits), list(self._alerted),
            [alerts[at] for at in _latest(len(alerts), self._new_alerts, whole)],
            [arrivals[at] for at in _latest(len(arrivals), self._new_arrivals, whole)],
            [times[at] for at in orders], [keys[at] for at in orders],
        )  # fmt: skip
        self.unsaved = False
        self._new_alerts = self._new_arrivals = self._new_orders = 0
        return saved

    def restore(self, saved: SavedEntity) -> None:
        """What has left its window since goes at the next check."""
        if saved.limits is not None:
            self.set_limits(saved.limits, 0)
        self.executed, self.executed_auction = saved.executed, saved.executed_auction
        self.killed, self.self_blocked = saved.killed, saved.self_blocked
        self.awaits, self._alerted = saved.awaits, saved.alerted
        self.alerts.extend(saved.alerts)
        self._arrivals.extend(saved.arrivals)
        for time_ns, key in zip(saved.order_times, saved.order_keys, strict=True):
            self._add_order(time_ns, key)


def _latest(length: int, new: int, whole: bool) -> list[int]:
    """The positions to save."""
    return list(range(0 if whole else max(0, length - new), length))
