"""Each symbol's latest changes of status and bands, and where they fell among an order's steps."""

from typing import Final

from exchange.events import BandsChanged, StatusChanged
from openbell.model.compiling import mypyc_attr
from openbell.model.values import Value
from openbell.venue.order_record import OrderRecord, book_key

MOST_STATUSES: Final = 256  # for each symbol
_MOST_MARKS: Final = 256


@mypyc_attr(acyclic=True)
class Status(Value):
    """A change of a symbol's status or bands. Times may tie, so the last two give its place."""

    def __init__(
        self, time_ns: int, event: StatusChanged | BandsChanged, serial: int, last_order_id: int
    ) -> None:
        self.time_ns = time_ns
        self.event = event
        self.serial = serial
        self.last_order_id = last_order_id


class Statuses:
    def __init__(self) -> None:
        self.by_symbol: dict[str, list[Status]] = {}  # by book_key
        self.serial = 0
        self.last_order_id = 0  # later orders have seen no change, and need no `mark`

    def add(
        self, symbol: str, event: StatusChanged | BandsChanged, now_ns: int, last_order_id: int
    ) -> None:
        self.serial += 1
        self.last_order_id = last_order_id
        statuses = self.by_symbol.setdefault(symbol, [])
        statuses.append(Status(now_ns, event, self.serial, last_order_id))
        if len(statuses) > MOST_STATUSES:
            del statuses[:-MOST_STATUSES]

    def mark(self, order: OrderRecord) -> None:
        """Call it before an order's step. If its symbol has changed since its last one, this adds
        a pair to its marks: its steps so far, and the serial of the symbol's latest change."""
        statuses, marks = self.by_symbol.get(book_key(order.symbol, order.held_at())), order.marks
        if not statuses or statuses[-1].last_order_id < order.id:
            return
        if not marks or marks[-1] != statuses[-1].serial:
            order.marks = (*marks[2 - _MOST_MARKS :], order.steps, statuses[-1].serial)

    def during(self, order: OrderRecord) -> list[tuple[int, int, StatusChanged | BandsChanged]]:
        marks = list(zip(order.marks[::2], order.marks[1::2], strict=True))
        if order.status == "open":
            marks.append((order.steps, self.serial))
        found: list[tuple[int, int, StatusChanged | BandsChanged]] = []
        for status in self.by_symbol.get(book_key(order.symbol, order.held_at()), []):
            steps = [count for count, serial in marks if serial >= status.serial]
            if steps and status.last_order_id >= order.id:
                found.append((steps[0], status.time_ns, status.event))
        return found

    def restore(self, by_symbol: dict[str, list[Status]], serial: int) -> None:
        self.by_symbol, self.serial = by_symbol, serial
        self.last_order_id = max([0] + [each[-1].last_order_id for each in by_symbol.values()])
