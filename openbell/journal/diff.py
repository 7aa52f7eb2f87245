"""Plays one journal's inputs under two rulebooks, and finds the orders that fare differently."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from msgspec import structs

from exchange.events import (
    Accepted,
    Cancelled,
    CancelRejected,
    Expired,
    Filled,
    Noted,
    OrderEvent,
    Rejected,
    Replenished,
)
from openbell.config.parts import setup_of
from openbell.errors import UserError
from openbell.journal.order_store import OrderStore
from openbell.journal.recording import Recording, play
from openbell.venue.entries import (
    At,
    ChangeRejected,
    Entry,
    OrderEntered,
    Outcome,
    TradeCorrected,
    input_of,
)
from openbell.venue.inputs import BACKGROUND, BUILT_IN_DMM, ROUTES, CancelOrder, Reset
from openbell.venue.order_record import OrderRecord
from openbell.venue.sequencer import Sequencer
from openbell.venue.setup import Setup

TOTALS: Final = ("orders", "fills", "shares", "cancels", "expiries", "rejects", "cancel_rejects")
_SCENERY: Final = (BACKGROUND, BUILT_IN_DMM, ROUTES)
_COUNTED: Final[dict[type, str]] = {
    Filled: "fills",
    Cancelled: "cancels",
    Expired: "expiries",
    Rejected: "rejects",
    CancelRejected: "cancel_rejects",
}


class Rules(NamedTuple):
    rulebook: str
    amendments_off: tuple[str, ...] = ()
    amendments_on: tuple[str, ...] = ()

    def __str__(self) -> str:
        on, off = ", ".join(self.amendments_on), ", ".join(self.amendments_off)
        return self.rulebook + (on and f" with {on}") + (off and f" without {off}")


@dataclass(slots=True)
class Course:
    """One order under one rulebook."""

    order: OrderRecord
    step: OrderEvent | None = None  # the most telling of its latest turn
    turn: int = -1
    prices: tuple[int, int] = (0, 0)  # working and display
    refusals: int = 0

    def standing(self) -> tuple[str, int, int, int, int]:
        order = self.order
        return order.status, order.leaves_qty, order.cum_qty, order.notional, self.refusals


class Fate(NamedTuple):
    """An order at the moment that its courses part, and in `order` as it was left at the end."""

    step: OrderEvent | None
    moved: bool  # `step` is of that moment, and not an earlier one
    prices: tuple[int, int]
    order: OrderRecord


class Divergence(NamedTuple):
    order_id: int  # as in the recorded run
    request: OrderEntered
    input_number: int
    time_ns: int
    cause: Entry
    fates: tuple[Fate, Fate]


@dataclass
class Comparison:
    rules: tuple[Rules, Rules]
    totals: tuple[Counter[str], Counter[str]]
    inputs: int = 0
    differing: int = 0
    divergences: list[Divergence] = field(default_factory=list)  # the first of them


def _under(setup: Setup, rules: Rules, venue: str) -> Setup:
    if not venue:
        return structs.replace(setup, **rules._asdict())
    others = [
        structs.replace(each, **rules._asdict()) if each.mic == venue else each
        for each in setup.others
    ]
    return structs.replace(setup, others=tuple(others))


class _Run:
    """One side of the comparison. Its OrderIDs may drift, so orders go by the recorded ones."""

    def __init__(self, recording: Recording, rules: Rules, venue: str) -> None:
        self.store = OrderStore()
        try:
            self.sequencer = Sequencer(_under(setup_of(recording.config), rules, venue), self.store)
        except ValueError as error:
            raise UserError(str(error)) from None
        self.courses: dict[int, Course] = {}
        self.totals: Counter[str] = Counter()
        self._recorded_ids: dict[int, int] = {}

    def play(self, entry: Entry, recorded_id: int, turn: int) -> list[int]:
        """Returns the orders that it touched."""
        if type(entry) is CancelOrder:
            course = self.courses.get(entry.order_id)
            entry = CancelOrder(course.order.id if course else 0, entry.why)
        order_id = self.sequencer.ids.order + 1  # Its routes may become later orders.
        play(self.sequencer, entry)
        if recorded_id:
            order = self.sequencer.blotter.order(order_id)
            assert order is not None
            self.courses[recorded_id] = Course(order)
            self._recorded_ids[order.id] = recorded_id
            self.totals["orders"] += 1
        touched: list[int] = []
        for record in self.sequencer.take_log():
            if type(record) is Outcome:
                for event in record.events:
                    if isinstance(event, OrderEvent) and event.order_id in self._recorded_ids:
                        touched.append(self._follow(event, turn))
            elif type(record) is ChangeRejected and record.request.session != BACKGROUND:
                self.totals["cancel_rejects"] += 1
        return touched

    def forget(self, recorded_id: int) -> None:
        del self._recorded_ids[self.courses.pop(recorded_id).order.id]

    def look_up_prices(self, course: Course) -> None:
        order = course.order
        is_open = order.status == "open"
        view = self.sequencer.listings.of(order).engine.order(order.id) if is_open else None
        course.prices = (view.working_price, view.display_price) if view else (0, 0)

    def _follow(self, event: OrderEvent, turn: int) -> int:
        recorded_id = self._recorded_ids[event.order_id]
        course = self.courses[recorded_id]
        if course.turn != turn or course.step is None or _weight(event) >= _weight(course.step):
            course.step, course.turn = event, turn
        if isinstance(event, Accepted | Noted) and event.working_price:
            course.prices = event.working_price, event.display_price
        if type(event) in _COUNTED:
            self.totals[_COUNTED[type(event)]] += 1
        if type(event) is Filled:
            self.totals["shares"] += event.quantity
        course.refusals += type(event) is CancelRejected
        return recorded_id


def _weight(event: OrderEvent) -> tuple[bool, bool, bool]:
    """A step that cites a rule says most, and an ack little. Earning priority says least."""
    setter = type(event) is Noted and event.step == "setter"
    return not setter, event.reason.paragraph != "", type(event) not in (Accepted, Replenished)


class _Comparer:
    def __init__(
        self, recording: Recording, rules: tuple[Rules, Rules], most: int, venue: str
    ) -> None:
        self.runs = _Run(recording, rules[0], venue), _Run(recording, rules[1], venue)
        self.result = Comparison(rules, (self.runs[0].totals, self.runs[1].totals))
        self._most, self._turn = most, 0
        self._requests: dict[int, OrderEntered] = {}  # of the orders that either run has open
        self._parted: set[int] = set()

    def turn(self, entry: Entry, recorded_id: int = 0) -> None:
        self._turn += 1
        self.result.inputs += type(entry) is not At
        if type(entry) is OrderEntered and recorded_id:
            self._requests[recorded_id] = entry
        elif type(entry) is Reset:
            for order_id in list(self._requests):
                self._forget(order_id)
        first, second = (run.play(entry, recorded_id, self._turn) for run in self.runs)
        for order_id in dict.fromkeys(first + second):
            one, other = self.runs[0].courses[order_id], self.runs[1].courses[order_id]
            if order_id not in self._parted and self._differ(one, other):
                self._part(order_id, entry)
            if "open" not in (one.order.status, other.order.status):
                self._forget(order_id)

    def _differ(self, one: Course, other: Course) -> bool:
        if one.standing() != other.standing():
            return True
        if one.prices == other.prices:
            return False
        self.runs[0].look_up_prices(one)  # Not every step says where the order stands.
        self.runs[1].look_up_prices(other)
        return one.prices != other.prices

    def _part(self, order_id: int, cause: Entry) -> None:
        result = self.result
        self._parted.add(order_id)
        result.differing += 1
        if len(result.divergences) < self._most:
            fates = self._fate(self.runs[0], order_id), self._fate(self.runs[1], order_id)
            times = [fate.step.time_ns for fate in fates if fate.step and fate.moved]
            request = self._requests[order_id]
            result.divergences.append(
                Divergence(order_id, request, result.inputs, min(times), cause, fates)
            )

    def _fate(self, run: _Run, order_id: int) -> Fate:
        course = run.courses[order_id]
        run.look_up_prices(course)
        return Fate(course.step, course.turn == self._turn, course.prices, course.order)

    def _forget(self, order_id: int) -> None:
        del self._requests[order_id]
        self._parted.discard(order_id)
        for run in self.runs:
            run.forget(order_id)


def compare(
    recording: Recording, rules: tuple[Rules, Rules], most: int, venue: str = ""
) -> Comparison:
    """Lists the first `most` divergences, and counts all. Background orders are only scenery.

    The rules are those of the venue with this key, and the other venues keep theirs.
    """
    comparer = _Comparer(recording, rules, most, venue)
    try:
        for batch in recording.batches(*[run.sequencer for run in comparer.runs]):
            for entry in batch.venue.entries:
                if isinstance(entry, OrderEntered) and entry.session not in _SCENERY:
                    comparer.turn(entry, entry.order_id)
                elif isinstance(entry, TradeCorrected):
                    continue  # It changes no book, and the other rules may not make that trade.
                elif isinstance(entry, At) or input_of(entry) is not None:
                    comparer.turn(entry)
    finally:
        for run in comparer.runs:
            run.store.close()
    comparer.result.divergences.sort(key=lambda each: (each.input_number, each.time_ns))
    return comparer.result
