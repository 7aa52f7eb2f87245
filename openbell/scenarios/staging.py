"""Follows a journal, and says by which steps a scenario gets to the market as it now stands.

No step can set an allocation wheel, Setter Priority, a Reserve Order's children or a route that is
out. So whoever needs a staged scenario to be exact must run it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Final

from exchange import commands
from exchange import events as e
from exchange.market.luld import PAUSE_LASTS
from marketdata.ticks import showing, shown
from openbell.journal.schema import Batch
from openbell.model import terms as t
from openbell.model.durations import MINUTE
from openbell.model.values import replace
from openbell.scenarios.writing import instruction_step, quote_step
from openbell.venue import inputs
from openbell.venue.blotter import Blotter
from openbell.venue.calendar import trading_day
from openbell.venue.entries import Entry, NewDay, OrderEntered, Outcome, TradeCorrected
from openbell.venue.order_record import OrderRecord

_BEFORE_CUTOFFS: Final = 16 * MINUTE  # before the close, when every rulebook takes on-close orders
_LASTS: Final = {commands.HALT_LULD_PAUSE: PAUSE_LASTS, "1": 15 * MINUTE, "2": 15 * MINUTE}
_PRICED_BY_QUOTES: Final = (
    t.MARKET | t.STOP | t.NO_ROUTE | t.ALO | t.HIDDEN | t.MPL | t.ANY_PEG | t.AT_OPEN | t.AT_CLOSE
)

Staged = dict[str, Any] | OrderRecord  # a step, or an order to enter


@dataclass
class _Symbol:
    security: commands.Security
    quotes: dict[str, inputs.SetQuote] = field(default_factory=dict)  # by market
    last_sale: int = 0
    bands: commands.SetBands | None = None
    action: commands.CorporateAction | None = None  # for the next day
    halt_until_ns: int = 0
    # Each state that holds, after its turn among the orders.
    states: dict[str, tuple[int, dict[str, Any]]] = field(default_factory=dict)


class Stage:
    """Give it each entry before the blotter has that entry."""

    def __init__(self, blotter: Blotter, listed: list[commands.Security], only: str) -> None:
        self._blotter, self._listed, self._only = blotter, listed, only
        self._turn = count()
        self.last_trade_id = 0
        self.reset()

    def reset(self) -> None:
        self._symbols = {each.symbol: _Symbol(each) for each in self._listed}
        self._turns: dict[int, int] = {}  # of the open orders, by working time
        self._prices: dict[int, int] = {}  # the working prices of those that have been repriced
        self._routes = 0
        self._between_venues: set[int] = set()  # the routes in transit, by serial

    def restore(self, batch: Batch) -> None:
        """From the batch's snapshot, in place of all the entries up to its end."""
        assert batch.snapshot is not None
        state, self.last_trade_id = batch.snapshot.venue, batch.venue.last_trade_id
        kept = [each for each in state.securities if self._only in ("", each.symbol)]
        self._symbols = {each.symbol: _Symbol(each) for each in kept}
        for name, symbol in self._symbols.items():
            engine = state.engines[name]
            day, symbol.last_sale = engine.day, engine.last_sale
            assert day is not None
            symbol.action, symbol.halt_until_ns = day.action, day.halt_ends_ns
            if day.upper_band:
                symbol.bands = commands.SetBands(day.lower_band, day.upper_band)
            self._instruct(symbol, commands.SuspendExecution(day.suspended))
            self._status(symbol, day.previous_close, day.halt, day.short_sale_days > 0, 0)
        for engine in state.engines.values():  # of every venue
            for order in sorted(engine.orders, key=lambda o: (o.slices[0] if o.slices else o).time):
                self._turns[order.order_id] = next(self._turn)
                self._prices[order.order_id] = order.working_price
        self.batch_ends(batch)

    def securities(self) -> dict[str, commands.Security]:
        return {name: each.security for name, each in self._symbols.items()}

    def routes_are_out(self) -> bool:
        return self._routes > 0 or bool(self._between_venues)

    def follow(self, entry: Entry, now_ns: int) -> None:
        if isinstance(entry, Outcome):
            if entry.symbol in self._symbols:
                for event in entry.events:
                    if entry.venue and isinstance(event, e.StatusChanged | e.BandsChanged):
                        continue  # It follows from the first venue's.
                    self._event(self._symbols[entry.symbol], event, now_ns)
        elif isinstance(entry, inputs.SetQuote):
            if entry.symbol in self._symbols:
                self._symbols[entry.symbol].quotes[entry.quote.market] = entry
        elif isinstance(entry, OrderEntered):
            self._turns[entry.order_id] = next(self._turn)
        elif isinstance(entry, inputs.Instruct):
            if entry.symbol in self._symbols and not entry.venue:
                self._instruct(self._symbols[entry.symbol], entry.command)
        elif isinstance(entry, inputs.AddSymbol):
            if self._only in ("", entry.security.symbol):
                self._symbols[entry.security.symbol] = _Symbol(entry.security)
        elif isinstance(entry, TradeCorrected):
            self.last_trade_id = max(self.last_trade_id, entry.new_trade_id)
        elif isinstance(entry, NewDay):
            for each in self._symbols.values():
                each.last_sale = 0

    def batch_ends(self, batch: Batch) -> None:
        """What routes did to the quotes is in no entry, but the batch has the quotes they left."""
        away = batch.snapshot.venue.away if batch.snapshot else batch.venue.away
        if away is not None:
            self._routes = len(away.sent) + (0 if batch.snapshot else self._routes)
            self._routes -= len(away.returned)
            for each in away.quotes:
                self.follow(inputs.SetQuote(each.symbol, each.quote, each.firm), 0)
        links = batch.snapshot.venue.links if batch.snapshot else batch.venue.links
        if links is not None:
            routes = [each for each in links.sent if type(each.content) is not commands.AwayQuote]
            self._between_venues.update(each.serial for each in routes)
            self._between_venues.difference_update(links.delivered)
        is_open = self._blotter.open
        if len(self._turns) > 2 * len(is_open) + 1000:
            self._turns = {key: turn for key, turn in self._turns.items() if key in is_open}
            self._prices = {key: price for key, price in self._prices.items() if key in is_open}

    def start_ns(self, time_ns: int) -> int:
        """On-close orders are entered at their own times, where the cutoffs have begun."""
        if not any(order.reported_terms.instructions & t.AT_CLOSE for order in self._orders()):
            return time_ns
        day = trading_day(time_ns)
        return min(time_ns, day.close_ns - _BEFORE_CUTOFFS) if day else time_ns

    def steps(self, time_ns: int) -> Iterator[tuple[int, Staged]]:
        """Each after its time."""
        start_ns, turns = self.start_ns(time_ns), list[tuple[int, Staged]]()
        for name, each in self._symbols.items():
            sale = commands.LastSale(each.last_sale) if each.last_sale else None
            for command in (sale, each.bands, each.action):
                if command is not None:
                    yield start_ns, instruction_step(command, name) | {"symbol": name}
            turns += each.states.values()
        limits: dict[tuple[str, int], int] = {}  # the best signed limit that could be routed
        for order in self._orders():
            terms = order.reported_terms
            if start_ns < time_ns and terms.instructions & t.AT_CLOSE:
                yield order.entered_ns, order
                continue
            turns.append((self._turns[order.id], order))
            if not terms.instructions & _PRICED_BY_QUOTES:
                key, limit = (order.symbol, terms.side), terms.side * terms.limit
                limits[key] = max(limit, limits.get(key, limit))
        # A quote that locks a resting order came after it, or the order would have been routed.
        later = []
        for name, each in self._symbols.items():
            for given in each.quotes.values():
                if given.quote.bid or given.quote.ask:
                    step = quote_step(given) | {"symbol": name}
                    if _locks(given, limits):
                        later.append(step)
                    else:
                        yield time_ns, step
        yield from ((time_ns, what) for _, what in sorted(turns, key=lambda turn: turn[0]))
        yield from ((time_ns, step) for step in later)

    def _orders(self) -> Iterator[OrderRecord]:
        for order in self._blotter.open.values():
            if order.symbol in self._symbols and order.session != inputs.BUILT_IN_DMM:
                yield order

    def _instruct(self, symbol: _Symbol, command: inputs.Instruction) -> None:
        name = symbol.security.symbol
        if isinstance(command, commands.LastSale):
            if not (command.volume_only or 0 < command.quantity < symbol.security.round_lot):
                symbol.last_sale = command.price
        elif isinstance(command, commands.Halt):
            symbol.halt_until_ns = command.until_ns
            symbol.states.pop("halt", None)
        elif isinstance(command, commands.CorporateAction):
            symbol.action = command
        elif isinstance(command, commands.SuspendExecution):
            step = {"suspend_execution": True, "symbol": name}
            self._set_state(symbol, "suspended", step if command.suspended else None)

    def _event(self, symbol: _Symbol, event: e.Event, now_ns: int) -> None:
        if isinstance(event, e.Filled):
            self.last_trade_id = max(self.last_trade_id, event.trade_id)
            if event.market:
                self._filled_away(symbol, event)
        elif isinstance(event, e.Traded | e.Crossed):
            is_part_of_cross = isinstance(event, e.Traded) and event.auction
            if event.quantity >= symbol.security.round_lot and not is_part_of_cross:
                symbol.last_sale = event.price
        elif isinstance(event, e.Accepted):
            self._prices[event.order_id] = event.working_price
        elif isinstance(event, e.Noted):
            if event.working_price and event.working_price != self._prices.get(event.order_id):
                self._prices[event.order_id] = event.working_price
                self._turns[event.order_id] = next(self._turn)
        elif isinstance(event, e.Replenished) or (
            type(event) is e.Replaced and not event.kept_time
        ):
            self._turns[event.order_id] = next(self._turn)
        elif isinstance(event, e.BandsChanged):
            symbol.bands = commands.SetBands(event.lower, event.upper) if event.upper else None
        elif isinstance(event, e.StatusChanged):
            if event.change == e.NEW_DAY:
                symbol.action = None
            self._status(symbol, event.previous_close, event.halt, event.short_sale_test, now_ns)

    def _filled_away(self, symbol: _Symbol, fill: e.Filled) -> None:
        given, order = symbol.quotes.get(fill.market), self._blotter.open.get(fill.order_id)
        if fill.quantity >= symbol.security.round_lot:
            symbol.last_sale = fill.price
        if given is not None and order is not None:
            side = -order.reported_terms.side
            price, size = shown(given.quote, side)
            quote = showing(given.quote, side, price, max(0, size - fill.quantity))
            symbol.quotes[fill.market] = inputs.SetQuote(given.symbol, quote, given.firm)

    def _status(
        self, symbol: _Symbol, close: int, halt: str, restricted: bool, now_ns: int
    ) -> None:
        name, step = symbol.security.symbol, None
        if close:
            symbol.security = replace(symbol.security, previous_close=close)
        restriction = {"short_sale_restriction": True, "symbol": name}
        self._set_state(symbol, "short sales", restriction if restricted else None)
        if halt:
            lasts = _LASTS.get(halt)
            until_ns = symbol.halt_until_ns or (now_ns + lasts if lasts and now_ns else 0)
            # No step halts one symbol for a circuit breaker.
            condition = commands.HALT_REGULATORY if halt in commands.HALT_BREAKERS else halt
            step = instruction_step(commands.Halt(condition, until_ns), name)
        else:
            symbol.halt_until_ns = 0
        self._set_state(symbol, "halt", step)

    def _set_state(self, symbol: _Symbol, key: str, step: dict[str, Any] | None) -> None:
        if step is None:
            symbol.states.pop(key, None)
        elif key not in symbol.states:
            symbol.states[key] = next(self._turn), step


def _locks(given: inputs.SetQuote, limits: dict[tuple[str, int], int]) -> bool:
    for side in (t.BUY, t.SELL):
        price, limit = shown(given.quote, -side)[0], limits.get((given.symbol, side))
        if price and limit is not None and limit >= side * price:
            return True
    return False
