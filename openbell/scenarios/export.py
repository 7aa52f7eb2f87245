"""A journal's inputs as steps, with the recorded outcomes as their expectations."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Final

from exchange import commands
from exchange.events import Cancelled, CancelRejected, Filled, Noted, OrderEvent, Rejected, Routed
from openbell.api.views import HALT_NAMES
from openbell.explain import average_price
from openbell.journal.order_store import OrderStore
from openbell.journal.recording import Recording
from openbell.journal.words import describe_input
from openbell.model.prices import format_price
from openbell.model.reasons import Reason
from openbell.model.terms import BUY, Owner
from openbell.model.times import format_time
from openbell.scenarios.model import VERSION
from openbell.scenarios.phrases import Spread, order_line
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

_PLAIN: Final = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9_.+= -]|:(?=[0-9]))*(?<! )")
_AWAY_KEYS: Final = {"route_latency_ms", "markets"}

Line = dict[str, Any] | str  # a step, or a comment


@dataclass
class Draft:
    """The run from its start or a reset to the next reset."""

    start_ns: int
    symbols: dict[str, commands.Security]
    participants: dict[tuple[str, Owner], str] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    orders: int = 0


def export(recording: Recording, name: str, symbol: str = "") -> Iterator[str]:
    """The lines of a scenario file, with a scenario for each stretch that has an order."""
    exporter = _Exporter(recording, symbol)
    try:
        for batch in recording.batches():
            for entry in batch.venue.entries:
                exporter.follow(entry)
        exporter.close_step()
    finally:
        exporter.store.close()
    drafts = [draft for draft in exporter.drafts if draft.orders]
    if not drafts:
        return
    venue, away = recording.config.venue, recording.config.away
    head = {"version": VERSION, "rulebook": venue.rulebook}
    given = {
        "amendments_off": list(venue.amendments_off),
        "amendments_on": list(venue.amendments_on),
        "auctions": venue.auctions,
        "always_open": recording.config.clock.always_open,
        "seed": venue.seed,
        "away": away.model_dump(mode="json", include=_AWAY_KEYS, exclude_defaults=True),
    }
    yield from (f"{key}: {_flow(value)}" for key, value in head.items())
    yield from (f"{k}: {_flow(v)}" for k, v in given.items() if v or k == "seed")
    if len(drafts) == 1:
        yield from _scenario(drafts[0], name)
        return
    yield "scenarios:"
    for number, draft in enumerate(drafts, 1):
        for at, line in enumerate(_scenario(draft, f"{name}, part {number}")):
            yield f"    {line}" if at else f"  - {line}"


def _scenario(draft: Draft, name: str) -> Iterator[str]:
    yield f"name: {_flow(name)}"
    yield f"start: {format_time(draft.start_ns)}"
    yield "symbols:"
    for symbol, security in draft.symbols.items():
        close, plain = format_price(security.previous_close), commands.Security("", 0)
        traits = {
            key: getattr(security, key)
            for key in ("round_lot", "listed", "etp", "luld_tier", "closing_volume", "index")
            if getattr(security, key) != getattr(plain, key)
        }
        if security.leverage_percent:
            traits["leverage"] = security.leverage()
        yield f"  {symbol}: {_flow({'previous_close': close} | traits if traits else close)}"
    yield "participants:"
    for (_, owner), participant in draft.participants.items():
        keys = {"mpid": owner.mpid, "role": owner.role, "desk": owner.sub_id}
        given = keys | {"retail_attested": owner.retail_attested}
        yield f"  {participant}: {_flow({key: value for key, value in given.items() if value})}"
    yield "steps:"
    for line in draft.lines:
        yield from _step_lines(line)


def _step_lines(line: Line) -> Iterator[str]:
    if isinstance(line, str):
        yield f"  # {ascii(line)[1:-1]}"
        return
    for at, (key, value) in enumerate(line.items()):
        lead = "    " if at else "  - "
        if key == "expect" and len(value) > 1:
            yield f"{lead}expect:"
            yield from (f"      - {_flow(each)}" for each in value)
        else:
            yield f"{lead}{key}: {_flow(value[0] if key == 'expect' else value)}"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    plain = isinstance(value, str) and _PLAIN.fullmatch(value) and value != "null"
    return str(value) if plain else json.dumps(value)


def _unique(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", wanted).lstrip("_.-")[:50] or "unnamed"
    name = stem if stem not in taken and stem != "null" else f"{stem}.{len(taken)}"
    while name in taken:
        name += "_"
    taken.add(name)
    return name


class _Exporter:
    """Its blotter follows the recorded events, so the expectations depend on no engine."""

    def __init__(self, recording: Recording, symbol: str) -> None:
        self._symbol = symbol
        self.store = OrderStore()
        self.blotter = Blotter(self.store)
        self.drafts: list[Draft] = []
        self._securities = {each.symbol: each.security() for each in recording.config.symbols}
        self._now_ns = self._written_ns = 0
        self._step: dict[str, Any] | None = None
        self._own = 0  # the order that the step is about
        self._touched: dict[int, OrderRecord] = {}
        self._ref = ""  # the cancel or replace that it sends
        self._refused = False
        self._names: dict[int, str] = {}
        self._stepwise: list[Reason] = []  # of the mass cancels that went in steps
        self._taken: set[str] = set()

    def follow(self, entry: Entry) -> None:
        match entry:
            case inputs.Begin() | inputs.Reset():
                self._begin(entry.start_ns)
            case At():
                if self._step is not None and "clock" not in self._step:
                    self.close_step()
                self._now_ns = entry.time_ns
            case Outcome():
                self._step_of_mass_cancel(entry)
                self._outcome(entry)
            case DmmPrices() if self._keeps(entry.symbol):
                self._dmm_prices(entry)
            case OrderEntered() if entry.session != inputs.BUILT_IN_DMM:
                self._entered(entry)
            case ChangePending():
                self._change(entry.request, entry.order_id)
            case ChangeRejected():
                self._leave_out(entry.request, entry.reason.text)
            case TradeCorrected():
                self._corrected(entry.request)
            case MassCancelRequest():
                self._mass_cancel(entry)
            case inputs.AddSymbol() if self._keeps(entry.security.symbol):
                self.drafts[-1].symbols[entry.security.symbol] = entry.security
            case inputs.CancelOrder():
                self._cancel_unasked(entry.order_id)
            case inputs.Instruct(command=commands.PlanAuction()) if self._keeps(entry.symbol):
                self.close_step()
                self.drafts[-1].lines.append("Left out: a real day's auction time and volume")
            case inputs.SetQuote() | inputs.Instruct() if self._keeps(entry.symbol):
                self._open_step(self._with_symbol(entry))
            case inputs.TripBreaker():
                self._open_step({"circuit_breaker": entry.level})
        follow(self.blotter, entry, self._now_ns)

    def close_step(self) -> None:
        step, self._step = self._step, None
        if step is None:
            return
        if "clock" in step:
            self._written_ns = self._now_ns
            step["clock"] = _clock_text(self._now_ns, step["clock"])
        expected = [self._expectation(order) for order in self._touched.values()]
        self.drafts[-1].lines.append(step | ({"expect": expected} if expected else {}))
        self._touched, self._own, self._ref, self._refused = {}, 0, "", False

    def _keeps(self, symbol: str) -> bool:
        return self._symbol in ("", symbol)

    def _open_step(self, step: dict[str, Any], own: int = 0) -> None:
        self.close_step()
        if self._now_ns // 1000 != self._written_ns // 1000:
            self._step = {"clock": self._written_ns}
            self.close_step()
        self._step, self._own = step, own

    def _begin(self, start_ns: int) -> None:
        self.close_step()
        self.blotter.reset()
        self._now_ns = self._written_ns = start_ns
        self._names, self._taken = {}, set()
        kept = {name: each for name, each in self._securities.items() if self._keeps(name)}
        self.drafts.append(Draft(start_ns, kept))

    def _follow_risk(self, event: OrderEvent) -> None:
        """The scenario has no limits: their rejects are left out, and their cancels are steps."""
        if type(event) is Rejected:
            self._step, self._own = None, 0
            self.drafts[-1].orders -= 1
            name = self._names.pop(event.order_id)
            self.drafts[-1].lines.append(
                f"Left out, as it reached no book: {name} ({event.reason.text})"
            )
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
        expected |= {"status": order.status, "filled": order.cum_qty}
        if order.cum_qty:
            expected["average_price"] = format_price(average_price(order))
        if order.leaves_qty:
            expected["leaves"] = order.leaves_qty
        return expected | ({"refused": True} if own and self._refused else {})

    def _entered(self, request: OrderEntered) -> None:
        draft = self.drafts[-1]
        why = "a duplicate ClOrdID" if request.duplicate else ""
        why = request.refusal.text if request.refusal else why
        if why or request.symbol not in draft.symbols:
            self._leave_out(request, why or "an unknown symbol")
        else:
            name = self._names[request.order_id] = _unique(request.cl_ord_id, self._taken)
            key = request.session, request.owner
            if key not in draft.participants:
                draft.participants[key] = _unique(request.session, {*draft.participants.values()})
            side = "buy" if request.terms.side == BUY else "sell"
            line = order_line(request.terms, request.symbol)
            self._open_step(
                {side: line, "as": name, "by": draft.participants[key]}, request.order_id
            )
            draft.orders += 1

    def _dmm_prices(self, given: DmmPrices) -> None:
        """They go ahead of the step that is open, since that is what brings on the auction."""
        prices = dict(zip(given.shares, map(format_price, given.prices), strict=True))
        step = {"dmm_prices": prices, "in_auction": given.auction, "symbol": given.symbol}
        self.drafts[-1].lines.append(step)

    def _change(self, request: Change, order_id: int) -> None:
        if order_id not in self._names:
            return
        step: dict[str, Any] = {"cancel": self._names[order_id]}
        if isinstance(request, ReplaceRequest):
            before = self.blotter.open[order_id].reported_terms
            step = {"replace": step["cancel"], "to": order_line(request.terms, before=before)}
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

    def _corrected(self, given: inputs.BustOrCorrect) -> None:
        blotter = self.blotter
        trade = self.store.todays_trade(given.trade_id)[0]
        sides = [blotter.order(each) for each in (trade.buy_order_id, trade.sell_order_id)]
        orders = [order for order in sides if order is not None and order.id in self._names]
        if orders and self._keeps(trade.symbol):
            standing = [
                0 if event.market else event.trade_id
                for event in orders[0].history
                if type(event) is Filled
                and (event.market or event.trade_id not in blotter.corrected)
            ]
            name, number = self._names[orders[0].id], standing.index(trade.trade_id) + 1
            terms = f"{given.quantity} at {format_price(given.price)}"
            step = {"correct": name, "to": terms} if given.quantity else {"bust": name}
            self._open_step(step | {"trade": number}, orders[0].id)
            self._touched = {order.id: order for order in orders}

    def _leave_out(self, request: OrderEntered | Change, why: str) -> None:
        if not self._keeps(request.symbol):
            return
        self.close_step()
        text = f"Left out, as it reached no book: {describe_input(request)} ({why})"
        self.drafts[-1].lines.append(text)

    def _with_symbol(self, entry: inputs.SetQuote | inputs.Instruct) -> dict[str, Any]:
        if isinstance(entry, inputs.SetQuote):
            step = _quote_step(entry)
        else:
            step = _instruction_step(entry.command, entry.symbol)
        implied = entry.symbol == next(iter(self.drafts[-1].symbols)) or {"halt", "resume"} & {
            *step
        }
        return step if implied else step | {"symbol": entry.symbol}


def _clock_text(time_ns: int, since_ns: int) -> str:
    text = format_time(time_ns)
    return text[11:] if text[:10] == format_time(since_ns)[:10] else text


def _quote_step(given: inputs.SetQuote) -> dict[str, Any]:
    quote = given.quote
    step: dict[str, Any] = {"quote": str(Spread(quote.bid, quote.ask)), "mic": quote.market}
    sizes = {"bid_size": quote.bid_size, "ask_size": quote.ask_size}
    step |= {key: size for key, size in sizes.items() if size not in (0, 100)}
    return step if given.firm else step | {"firm": False}


def _last_sale_step(sale: commands.LastSale) -> dict[str, Any]:
    step = {
        "last_sale": format_price(sale.price),
        "quantity": sale.quantity,
        "mic": "" if sale.market == commands.OFF_EXCHANGE else sale.market,
        "auction": sale.auction,
        "volume_only": sale.volume_only,
    }
    return {key: value for key, value in step.items() if value}


def _instruction_step(command: inputs.Instruction, symbol: str) -> dict[str, Any]:
    match command:
        case commands.Halt():
            until = {"until": format_time(command.until_ns)} if command.until_ns else {}
            return {"halt": symbol, "condition": HALT_NAMES[command.condition]} | until
        case commands.Resume():
            return {"resume": symbol}
        case commands.SetBands():
            return {"luld": str(Spread(command.lower, command.upper))}
        case commands.SetShortSaleTest():
            return {"short_sale_restriction": command.active}
        case commands.SuspendExecution():
            return {"suspend_execution": command.suspended}
        case commands.LastSale():
            return _last_sale_step(command)
    assert isinstance(command, commands.CorporateAction)
    amounts = {"cash_dividend": command.cash_dividend, "rights_value": command.rights_value}
    action = {key: format_price(amount) for key, amount in amounts.items() if amount}
    ratio = Fraction(command.new_shares, command.old_shares)
    if max(ratio.numerator, ratio.denominator) > 9999:  # beyond a split's four digits
        action["stock_dividend"] = f"{float(ratio - 1) * 100:.2f}%"
    elif ratio != 1:
        action["split"] = f"{ratio.numerator}:{ratio.denominator}"
    return {"corporate_action": action}
