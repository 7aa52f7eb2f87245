"""A journal's inputs as steps, with the recorded outcomes as their expectations."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

from exchange.commands import PlanAuction
from exchange.events import (
    BandsChanged,
    Cancelled,
    CancelRejected,
    Filled,
    Noted,
    OrderEvent,
    Rejected,
    Routed,
)
from openbell.analysis.reading import FIRST, Folder, Place, Progress
from openbell.config.loader import LARGEST_FILE
from openbell.errors import UserError
from openbell.explain import average_price
from openbell.journal.order_store import OrderStore
from openbell.journal.recording import Recording
from openbell.journal.schema import Batch
from openbell.journal.words import describe_input
from openbell.model.prices import format_price
from openbell.model.reasons import Reason
from openbell.model.terms import BUY, Owner, Terms
from openbell.model.times import format_time, parse_time
from openbell.model.values import replace
from openbell.scenarios.limits import MOST_STEPS
from openbell.scenarios.phrases import Spread, order_line
from openbell.scenarios.staging import Stage
from openbell.scenarios.writing import Draft, clock_text, file_lines, instruction_step, quote_step
from openbell.venue import inputs
from openbell.venue.blotter import Blotter
from openbell.venue.entries import (
    At,
    ChangePending,
    ChangeRejected,
    DmmPrices,
    Entry,
    OrderEntered,
    Outcome,
    TradeCorrected,
)
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import Change, MassCancelRequest, ReplaceRequest
from openbell.venue.risk.reasons import is_of_risk
from openbell.venue.saving import follow
from openbell.venue.screening import mass_cancel_targets

# A file ends here, which leaves room for its head and its last steps.
MOST_CHARACTERS = LARGEST_FILE * 15 // 16
_MOST_STEPS: Final = MOST_STEPS * 15 // 16
_MADE: Final = (inputs.BUILT_IN_DMM, inputs.ROUTES)  # their orders follow from the steps
# An excerpt starts and ends ahead of one of these, and so never amid the outcomes of an input.
_BOUNDARIES: Final = (
    At, OrderEntered, ChangePending, MassCancelRequest, inputs.SetQuote, inputs.Instruct,
)  # fmt: skip


@dataclass(frozen=True)
class Excerpt:
    """The part of a journal to export. A time without a date is on the day its run starts."""

    since: str = ""
    until: str = ""
    run: int = 0  # counted from 1; 0 takes each
    order_id: int = 0  # it ends with this order and, with no `since`, starts with it


WHOLE: Final = Excerpt()


class File(NamedTuple):
    lines: list[str]
    end_ns: int  # where the next file starts; 0 for the last
    order_name: str  # of the excerpt's order


class _TradeSkipped(Exception):
    """A bust or a correction names a trade from before the snapshot at which reading began."""


class TooLong(UserError):
    def __init__(self, end_ns: int) -> None:
        self.end = format_time(end_ns)
        super().__init__(f"by {self.end} the scenario has all that `openbell run` reads at once")


def export(recording: Recording, name: str, symbol: str = "") -> list[str]:
    """The lines of a scenario file, with a scenario for each stretch that has an order."""
    return one_file(recording, name, symbol).lines


def one_file(
    recording: Recording,
    name: str,
    symbol: str = "",
    excerpt: Excerpt = WHOLE,
    progress: Progress | None = None,
) -> File:
    nothing, arguments = File([], 0, ""), (recording, name, symbol, excerpt, progress)
    try:
        file = next(files(*arguments, skips=True), nothing)
    except _TradeSkipped:
        file = next(files(*arguments), nothing)
    if file.end_ns:
        raise TooLong(file.end_ns)
    return file


def files(
    recording: Recording,
    name: str,
    symbol: str = "",
    excerpt: Excerpt = WHOLE,
    progress: Progress | None = None,
    skips: bool = False,
) -> Iterator[File]:
    """As many as it takes. Each starts from the book that the one before it left.

    With `skips`, an order is read from the last segment that starts before it.
    """
    exporter, folder = _Exporter(recording, symbol, excerpt), Folder(recording.folder, progress)
    start = _start_of(excerpt, folder) if skips and excerpt.order_id else FIRST

    def take(end_ns: int) -> Iterator[File]:
        if drafts := exporter.take_drafts():
            yield File([*file_lines(recording.config, drafts, name)], end_ns, exporter.order_name)

    try:
        reads = folder.batches(start)
        if start != FIRST:
            exporter.restore(next(reads).batch)
        for read in reads:
            for entry in read.batch.venue.entries:
                if exporter.is_full(entry):
                    yield from take(exporter.now_ns)
                    exporter.start_from_book(exporter.now_ns)
                exporter.follow(entry)
            exporter.stage.batch_ends(read.batch)
            if exporter.done:
                break
        yield from take(0)
    finally:
        exporter.store.close()


def _start_of(excerpt: Excerpt, folder: Folder) -> Place:
    def is_too_late(segment: int) -> bool:
        return next(folder.batches(Place(segment, 0))).batch.venue.last_order_id >= excerpt.order_id

    after = bisect_left(range(len(folder.segments)), True, key=is_too_late)
    for segment in reversed(range(1, after)):
        batch = next(folder.batches(Place(segment, 0))).batch
        assert batch.snapshot is not None
        run_ns = batch.snapshot.venue.start_ns
        if not excerpt.since or batch.venue.time_ns < parse_time(excerpt.since, run_ns):
            return Place(segment, 0)
    return FIRST


def _is_boundary(entry: Entry) -> bool:
    is_route = isinstance(entry, OrderEntered) and entry.session == inputs.ROUTES
    return isinstance(entry, _BOUNDARIES) and not is_route


def _unique(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", wanted).lstrip("_.-")[:50] or "unnamed"
    name = stem if stem not in taken and stem != "null" else f"{stem}.{len(taken)}"
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _with_shares(terms: Terms, shares: int) -> Terms:
    display = terms.display if terms.display < shares else 0
    return replace(terms, quantity=shares, display=display, min_size=min(terms.min_size, shares))


class _Exporter:
    """Its blotter follows the recorded events, so the expectations depend on no engine."""

    def __init__(self, recording: Recording, symbol: str, excerpt: Excerpt) -> None:
        self._symbol, self._excerpt = symbol, excerpt
        self.store = OrderStore()
        self.blotter = Blotter(self.store)
        rules, symbols = recording.config.venue.rules(), recording.config.symbols
        kept = [rules.listed(each.security()) for each in symbols if self._keeps(each.symbol)]
        self.stage = Stage(self.blotter, kept, symbol)
        self.done = False
        self.order_name = ""
        self.now_ns = self._written_ns = 0
        self._drafts: list[Draft] = []
        self._earlier_characters = self._earlier_steps = 0  # of all drafts but the last
        self._run = self._since_ns = self._until_ns = 0
        self._writes = self._waits = False  # the excerpt is under way in this run, or is to come
        self._step: dict[str, Any] | None = None
        self._own = 0  # the order that the step is about
        self._touched: dict[int, OrderRecord] = {}
        self._ref = ""  # the cancel or replace that it sends
        self._refused = False
        self._names: dict[int, str] = {}
        self._stepwise: list[Reason] = []  # of the mass cancels that went in steps
        self._taken: set[str] = set()
        self._before: dict[
            int, tuple[int, int]
        ] = {}  # of staged orders: shares filled, their value
        self._last_trade_id = 0  # before the book was staged
        self._unstaged: set[int] = set()

    def restore(self, batch: Batch) -> None:
        assert batch.snapshot is not None
        self._begin(batch.snapshot.venue.start_ns)
        self.blotter.restore(batch.snapshot.venue.blotter)
        self.stage.restore(batch)
        self.now_ns = batch.venue.time_ns

    def follow(self, entry: Entry) -> None:
        if isinstance(entry, inputs.Begin | inputs.Reset):
            self._begin(entry.start_ns)
        elif isinstance(entry, TradeCorrected):
            if not self.store.todays_trade(entry.request.trade_id):
                raise _TradeSkipped
        elif _is_boundary(entry):
            self._start_or_end(entry)
        if self._writes:
            self._write(entry)
        if isinstance(entry, At):
            self.now_ns = entry.time_ns
        self.stage.follow(entry, self.now_ns)
        follow(self.blotter, entry, self.now_ns)
        if self._writes and isinstance(entry, Outcome) and self._drafts[-1].staged:
            self._bands(entry)

    def is_full(self, entry: Entry) -> bool:
        """A file ends where no route is out, since a scenario cannot start with one."""
        if not (self._writes and _is_boundary(entry)):
            return False
        draft = self._drafts[-1]
        share = max(
            (self._earlier_characters + draft.characters) / MOST_CHARACTERS,
            (self._earlier_steps + draft.steps) / _MOST_STEPS,
        )
        return share > 1 and (share > 1.03 or not self.stage.routes_are_out())

    def take_drafts(self) -> list[Draft]:
        self.close_step()
        drafts, self._drafts = self._drafts, []
        return [draft for draft in drafts if draft.orders]

    def start_from_book(self, time_ns: int) -> None:
        start_ns = self.stage.start_ns(time_ns)
        draft = self._start_draft(start_ns, staged=True)
        self._last_trade_id = self.stage.last_trade_id
        draft.add(f"The book at {format_time(time_ns)}")
        for at_ns, what in self.stage.steps(time_ns):
            if at_ns // 1000 > self._written_ns // 1000:
                draft.add({"clock": clock_text(at_ns, self._written_ns)})
                self._written_ns = at_ns
            draft.add(self._staged(what) if isinstance(what, OrderRecord) else what)
        if draft.characters > MOST_CHARACTERS / 2:
            raise UserError(
                f"at {format_time(time_ns)} the book has {draft.orders:,} orders, too many for a "
                "scenario to start from: end earlier with --to"
                + (", or keep one --symbol" if len(draft.symbols) > 1 else "")
            )
        draft.add("What happened from then on")
        self.now_ns = time_ns

    def _staged(self, order: OrderRecord) -> dict[str, Any]:
        """Only its leaves are entered, so its earlier fills are taken off all that follows."""
        if order.cum_qty:
            self._before[order.id] = order.cum_qty, order.notional
        terms = _with_shares(order.reported_terms, order.leaves_qty)
        step = self._order_step(order.id, order, terms)
        return step | {"expect": [{"leaves": order.leaves_qty}]}

    def _start_draft(self, start_ns: int, staged: bool) -> Draft:
        self._drafts = [draft for draft in self._drafts if draft.orders]
        self._earlier_characters = sum(draft.characters for draft in self._drafts)
        self._earlier_steps = sum(draft.steps for draft in self._drafts)
        self._drafts.append(Draft(start_ns, self.stage.securities(), staged))
        self._names, self._taken, self._before, self._last_trade_id = {}, set(), {}, 0
        self._written_ns, self._writes, self._waits = start_ns, True, False
        self._unstaged = set()
        return self._drafts[-1]

    def _start_or_end(self, entry: Entry) -> None:
        wanted = self._excerpt.order_id
        time_ns = entry.time_ns if isinstance(entry, At) else self.now_ns
        if self._waits:
            if self._since_ns and time_ns >= self._since_ns:
                self.start_from_book(max(self._since_ns, self.now_ns))
            elif isinstance(entry, OrderEntered) and entry.order_id == wanted:
                self.start_from_book(self.now_ns)
        ended = bool(wanted and self.order_name) and wanted not in self.blotter.open
        if self._writes and (ended or 0 < self._until_ns < time_ns):
            self.close_step()
            self._writes = False
            self.done = bool(self._excerpt.run or self.order_name)

    def _bands(self, outcome: Outcome) -> None:
        """The sales that the bands were worked out from are not staged, so the bands are given."""
        for event in outcome.events if self._keeps(outcome.symbol) and not outcome.venue else ():
            if type(event) is BandsChanged and "luld" not in (self._step or ()):
                bands = str(Spread(event.lower, event.upper))
                self._open_step({"luld": bands, "symbol": outcome.symbol})

    def _write(self, entry: Entry) -> None:
        match entry:
            case At():
                if self._step is not None and "clock" not in self._step:
                    self.close_step()
            case Outcome():
                self._step_of_mass_cancel(entry)
                self._outcome(entry)
            case DmmPrices() if self._keeps(entry.symbol):
                self._dmm_prices(entry)
            case OrderEntered() if entry.session not in _MADE:
                self._entered(entry)
            case ChangePending():
                self._change(entry.request, entry.order_id)
            case ChangeRejected():
                self._leave_out(entry.request, entry.reason.text)
            case TradeCorrected():
                self._corrected(entry.request, entry.new_trade_id)
            case MassCancelRequest():
                self._mass_cancel(entry)
            case inputs.AddSymbol() if self._keeps(entry.security.symbol):
                self._drafts[-1].symbols[entry.security.symbol] = entry.security
            case inputs.CancelOrder():
                self._cancel_unasked(entry.order_id)
            case inputs.Instruct(command=PlanAuction()) if self._keeps(entry.symbol):
                self.close_step()
                self._drafts[-1].add("Left out: a real day's auction time and volume")
            case inputs.SetQuote() | inputs.Instruct() if self._keeps(entry.symbol):
                self._open_step(self._with_symbol(entry))
            case inputs.TripBreaker():
                self._open_step({"circuit_breaker": entry.level})

    def close_step(self) -> None:
        step, self._step = self._step, None
        if step is None:
            return
        if "clock" in step:
            self._written_ns = self.now_ns
            step["clock"] = clock_text(self.now_ns, step["clock"])
        expected = [self._expectation(order) for order in self._touched.values()]
        self._drafts[-1].add(step | ({"expect": expected} if expected else {}))
        self._touched, self._own, self._ref, self._refused = {}, 0, "", False

    def _keeps(self, symbol: str) -> bool:
        return self._symbol in ("", symbol)

    def _open_step(self, step: dict[str, Any], own: int = 0) -> None:
        self.close_step()
        if self.now_ns // 1000 != self._written_ns // 1000:
            self._step = {"clock": self._written_ns}
            self.close_step()
        self._step, self._own = step, own

    def _begin(self, start_ns: int) -> None:
        self.close_step()
        self.blotter.reset()
        self.stage.reset()
        if self._excerpt.order_id and not self.order_name:
            self._drafts = []  # Only the run that has the order is wanted.
        self._run += 1
        self.now_ns, excerpt = start_ns, self._excerpt
        self.done |= 0 < excerpt.run < self._run or bool(excerpt.order_id and self.order_name)
        self._since_ns = parse_time(excerpt.since, start_ns) if excerpt.since else 0
        self._until_ns = parse_time(excerpt.until, start_ns) if excerpt.until else 0
        if 0 < self._until_ns < self._since_ns:
            raise UserError(f"--to {excerpt.until} is before --from {excerpt.since}")
        self._writes = False
        self._waits = excerpt.run in (0, self._run) and not self.done
        if 0 < self._until_ns < start_ns:
            self._waits = False
        if self._waits and self._since_ns <= start_ns and (excerpt.since or not excerpt.order_id):
            self._start_draft(start_ns, staged=False)

    def _follow_risk(self, event: OrderEvent) -> None:
        """The scenario has no limits: their rejects are left out, and their cancels are steps."""
        if type(event) is Rejected:
            self._step, self._own = None, 0
            self._drafts[-1].orders -= 1
            name = self._names.pop(event.order_id)
            self._drafts[-1].add(f"Left out, as it reached no book: {name} ({event.reason.text})")
        elif type(event) is Cancelled:
            self._cancel_unasked(event.order_id)

    def _outcome(self, outcome: Outcome) -> None:
        for event in outcome.events:
            if (
                isinstance(event, OrderEvent)
                and event.order_id in self._names
                and is_of_risk(event.reason)
            ):
                self._follow_risk(event)
        for event in outcome.events:
            if not isinstance(event, OrderEvent) or event.order_id not in self._names:
                continue
            order = self.blotter.order(event.order_id)
            if order is not None and not isinstance(event, Noted | Routed):
                self._step = self._step or {"clock": self._written_ns}
                self._touched[event.order_id] = order
                if type(event) is CancelRejected and event.order_id == self._own:
                    self._refused |= event.cl_ord_id == self._ref

    def _expectation(self, order: OrderRecord) -> dict[str, Any]:
        own = order.id == self._own
        expected: dict[str, Any] = {} if own else {"order": self._names[order.id]}
        shares, value = self._before.get(order.id, (0, 0))
        since = order.as_reported() if shares else order
        if shares:
            since.cum_qty, since.notional = order.cum_qty - shares, order.notional - value
        is_emptied = order.status == "filled" and not since.cum_qty  # by a replace
        expected |= {"status": "cancelled" if is_emptied else order.status, "filled": since.cum_qty}
        if since.cum_qty:
            expected["average_price"] = format_price(average_price(since))
        if order.leaves_qty:
            expected["leaves"] = order.leaves_qty
        return expected | ({"refused": True} if own and self._refused else {})

    def _entered(self, request: OrderEntered) -> None:
        draft = self._drafts[-1]
        why = "a duplicate ClOrdID" if request.duplicate else ""
        why = request.refusal.text if request.refusal else why
        if why or request.symbol not in draft.symbols:
            self._leave_out(request, why or "an unknown symbol")
        else:
            step = self._order_step(request.order_id, request, request.terms)
            self._open_step(step, request.order_id)

    def _order_step(
        self, order_id: int, order: OrderEntered | OrderRecord, terms: Terms
    ) -> dict[str, Any]:
        draft = self._drafts[-1]
        name = self._names[order_id] = _unique(order.cl_ord_id, self._taken)
        if order_id == self._excerpt.order_id:
            self.order_name = name
        key: tuple[str, Owner] = order.session, order.owner
        if key not in draft.participants:
            draft.participants[key] = _unique(order.session, {*draft.participants.values()})
        draft.orders += 1
        side = "buy" if terms.side == BUY else "sell"
        step = {side: order_line(terms, order.symbol), "as": name, "by": draft.participants[key]}
        return step | {"venue": order.venue} if order.venue else step

    def _dmm_prices(self, given: DmmPrices) -> None:
        """They go ahead of the step that is open, since that is what brings on the auction."""
        prices = dict(zip(given.shares, map(format_price, given.prices), strict=True))
        step = {"dmm_prices": prices, "in_auction": given.auction, "symbol": given.symbol}
        self._drafts[-1].add(step)

    def _change(self, request: Change, order_id: int) -> None:
        if order_id not in self._names:
            return
        step: dict[str, Any] = {"cancel": self._names[order_id]}
        if isinstance(request, ReplaceRequest):
            before = self.blotter.open[order_id].reported_terms
            terms, filled = request.terms, self._before.get(order_id, (0, 0))[0]
            if not filled or terms.quantity > filled:
                terms = _with_shares(terms, terms.quantity - filled) if filled else terms
                step = {"replace": step["cancel"], "to": order_line(terms, before=before)}
        excuse = {"legitimate_error": True} if request.legitimate_error else {}
        self._open_step(step | excuse, order_id)
        self._ref = request.cl_ord_id

    def _cancel_unasked(self, order_id: int) -> None:
        if order_id in self._names:
            self._open_step({"cancel": self._names[order_id], "unsolicited": True}, order_id)

    def _mass_cancel(self, request: MassCancelRequest) -> None:
        if request.step:
            self._stepwise.append(request.reason)
        for order in [] if request.step else mass_cancel_targets(self.blotter, request):
            self._cancel_unasked(order.id)

    def _step_of_mass_cancel(self, outcome: Outcome) -> None:
        """Other input may come between the cancels of a large one, so each goes where it fell."""
        for event in outcome.events if self._stepwise else ():
            if type(event) is Cancelled and event.reason in self._stepwise:
                self._cancel_unasked(event.order_id)

    def _corrected(self, given: inputs.BustOrCorrect, new_trade_id: int) -> None:
        blotter = self.blotter
        trade = self.store.todays_trade(given.trade_id)[0]
        sides = [blotter.order(each) for each in (trade.buy_order_id, trade.sell_order_id)]
        orders = [order for order in sides if order is not None and order.id in self._names]
        if self._is_earlier(trade.trade_id):
            for order in orders:
                shares, value = self._before.get(order.id, (0, 0))
                value += given.quantity * given.price - trade.quantity * trade.price
                self._before[order.id] = shares + given.quantity - trade.quantity, value
            self._unstaged.add(new_trade_id)
        elif orders and self._keeps(trade.symbol):
            standing = [
                0 if event.market else event.trade_id
                for event in orders[0].history
                if type(event) is Filled
                and not self._is_earlier(event.trade_id)
                and event.trade_id not in blotter.corrected
            ]
            name, number = self._names[orders[0].id], standing.index(trade.trade_id) + 1
            terms = f"{given.quantity} at {format_price(given.price)}"
            step = {"correct": name, "to": terms} if given.quantity else {"bust": name}
            self._open_step(step | {"trade": number}, orders[0].id)
            self._touched = {order.id: order for order in orders}

    def _is_earlier(self, trade_id: int) -> bool:
        """Whether the trade came before the book was staged, or is a correction of one that did."""
        return 0 < trade_id <= self._last_trade_id or trade_id in self._unstaged

    def _leave_out(self, request: OrderEntered | Change, why: str) -> None:
        if not self._keeps(request.symbol):
            return
        self.close_step()
        text = f"Left out, as it reached no book: {describe_input(request)} ({why})"
        self._drafts[-1].add(text)

    def _with_symbol(self, entry: inputs.SetQuote | inputs.Instruct) -> dict[str, Any]:
        if isinstance(entry, inputs.SetQuote):
            step = quote_step(entry)
        else:
            step = instruction_step(entry.command, entry.symbol)
            step |= {"venue": entry.venue} if entry.venue else {}
        implied = entry.symbol == next(iter(self._drafts[-1].symbols)) or {"halt", "resume"} & {
            *step
        }
        return step if implied else step | {"symbol": entry.symbol}
