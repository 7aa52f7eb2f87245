"""A venue in this process, and the actions that steps take on it."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Final

from exchange import commands
from exchange.commands import Refused
from exchange.events import CancelRejected, Filled
from gateway.wire.timestamps import WallClock
from openbell.api.routes.faults import arm
from openbell.api.views import HALTS
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.facade import Venue
from openbell.model.terms import BUY, SELL, Terms
from openbell.model.times import parse_time
from openbell.scenarios.listener import FeedListener
from openbell.scenarios.market_setup import MarketSetup, owner_name
from openbell.scenarios.steps import Step
from openbell.scenarios.traders import FixTrader, Trader
from openbell.scratch import scratch_folder
from openbell.venue.dmm import ANY_TIME
from openbell.venue.entries import DmmPrices
from openbell.venue.errors import NotFound
from openbell.venue.inputs import (
    BustOrCorrect,
    CancelOrder,
    Instruct,
    Instruction,
    KillSwitch,
    MoveClock,
    Reinstate,
    RiskInput,
    SetLimits,
    SetQuote,
    TripBreaker,
)
from openbell.venue.order_record import OrderRecord

# What an action raises when it makes no sense at that point of the scenario.
CANNOT: Final = (Refused, NotFound, ValueError)
_TICK_NS: Final = 10_000_000


@dataclass
class Placed:
    """An order that a step entered."""

    name: str
    trader: Trader
    cl_ord_id: str
    last_change: str = ""  # the ClOrdID of its latest cancel or replace
    known: OrderRecord | None = None


class ManualClock:
    """The sessions' timers run on this, so that a busy machine cannot change a result."""

    def __init__(self) -> None:
        self.now_ns = 10**12

    def read(self) -> int:
        return self.now_ns


@asynccontextmanager
async def running_venue(config: Config, wall: WallClock | None = None) -> AsyncIterator[Venue]:
    """A venue with a temporary folder, which listens on no socket yet."""
    with scratch_folder() as scratch:
        venue = open_venue(config, scratch, wall=wall)
        try:
            yield venue
        finally:
            venue.gateway.abort("the run has ended")
            venue.close()


@asynccontextmanager
async def open_driver(setup: MarketSetup, reads_feed: bool) -> AsyncIterator["Driver"]:
    async with AsyncExitStack() as stack:
        config, clock, listener = setup.config, ManualClock(), None
        if reads_feed:
            listener = FeedListener()
            stack.callback(listener.close)
            feed = config.feed.model_copy(update={"udp": (listener.address,)})
            config = config.model_copy(update={"feed": feed})
        venue = await stack.enter_async_context(
            running_venue(config, WallClock(read_steady=clock.read))
        )
        if listener is not None:
            await venue.feed.listen(venue.processor)
            stack.push_async_callback(venue.feed.close)
            venue.sync()
            listener.take()
        driver = Driver(venue, setup, clock, listener)
        for session in driver.sessions.values():
            session.log_on()
            session.unread.clear()
        yield driver


def _risk_input(step: Step, mpid: str) -> RiskInput:
    if step.limits is not None:
        return SetLimits(mpid, step.sub_id, step.limits.limits())
    if step.action == "reinstate":
        return Reinstate(mpid, step.sub_id, step.reinstate)
    how = step.kill_switch
    blocks = {"kill": True, "block": True, "unblock": False}.get(how)
    auction, others = (how in ("kill", each) for each in ("cancel_auction", "cancel_others"))
    return KillSwitch(mpid, step.sub_id, blocks, auction, others)


class Driver:
    def __init__(
        self,
        venue: Venue,
        setup: MarketSetup,
        clock: ManualClock | None = None,
        listener: FeedListener | None = None,
    ) -> None:
        self.venue, self.setup, self.listener = venue, setup, listener
        self.traders = {
            name: (FixTrader if each.fix else Trader)(venue, name, each)
            for name, each in setup.participants.items()
        }
        self.sessions = {n: each for n, each in self.traders.items() if isinstance(each, FixTrader)}
        self.orders: dict[str, Placed] = {}
        self.client_mpid = ""
        self._faults: dict[str, int] = {}
        self._clock = clock or ManualClock()

    def perform(self, step: Step) -> Placed | None:
        """Returns the order that the step is about. Raises one of CANNOT."""
        placed = self.orders.get(step.named_order)
        if step.line:
            placed = self._enter(step)
        elif placed is not None:
            self._act_on(placed, step)
        elif step.action:
            self._act(step)
        self._deliver_messages()
        return placed

    def symbol_of(self, step: Step) -> str:
        return step.named_symbol or self.setup.first_symbol

    def mpid_of(self, participant: str) -> str:
        """With no name, that of a plan's client, or else the buyer's."""
        if not participant and self.client_mpid:
            return self.client_mpid
        return self.setup.participants[participant or "buyer"].mpid or ""

    def order(self, placed: Placed) -> OrderRecord | None:
        """None while the order has not reached the venue."""
        if placed.known is None:
            placed.known = self.venue.named_order(placed.trader.session, placed.cl_ord_id)
        elif placed.known.status != "open":
            with suppress(NotFound):  # the venue forgets an earlier day's orders
                placed.known = self.venue.order(placed.known.id)
        return placed.known

    def refusal(self, placed: Placed) -> str:
        """Why the order's latest cancel or replace was refused, if it was."""
        order, ref = self.order(placed), placed.last_change
        for event in order.history if order and ref else ():
            if type(event) is CancelRejected and event.cl_ord_id == ref:
                return event.reason.text
        return placed.trader.refusals.get(ref, "") if ref else ""

    def rejection(self, placed: Placed) -> str:
        order, refusal = self.order(placed), self.refusal(placed)
        if order is not None and order.status == "rejected":
            return f"the venue rejected the order: {order.history[-1].reason.text}"
        return refusal and f"the venue refused the request: {refusal}"

    def fills(self, order: OrderRecord) -> list[Filled]:
        """The fills that stand. A bust removes one, and a correction adds its new one last."""
        return [
            event
            for event in order.history
            if type(event) is Filled and self.venue.trade_status(event.trade_id) == "good"
        ]

    def _act(self, step: Step) -> None:
        """Take an action that is about no order."""
        venue = self.venue
        match step.action:
            case "quote":
                self._quote(step)
            case "circuit_breaker":
                venue.execute(TripBreaker(step.circuit_breaker))
            case "dmm_prices":
                self._stage_dmm_prices(step)
            case "clock":
                venue.execute(MoveClock(parse_time(step.clock, venue.now_ns)))
            case "advance":
                venue.execute(MoveClock(venue.now_ns + step.advance))
            case "wait":
                self._wait(step)
            case "fault":
                assert step.fault is not None
                self._faults[step.name] = arm(step.fault, venue, self.setup.config).fault_id
            case "end_fault":
                with venue.batch():
                    venue.faults.remove(self._faults[step.end_fault])
            case "limits" | "kill_switch" | "reinstate":
                venue.execute(_risk_input(step, self.mpid_of(step.by)))
            case "disconnect":
                self.sessions[step.disconnect].hang_up()
            case "logon":
                self.sessions[step.logon].log_on()
            case _:
                key = venue.at(step.venue).key if step.venue else ""
                venue.execute(Instruct(self.symbol_of(step), self._instruction(step), key))

    def _enter(self, step: Step) -> Placed:
        assert step.line is not None
        trader = self.traders[owner_name(step)]
        terms = step.line.over(Terms(BUY if step.buy else SELL, 0))
        placed = Placed(step.name, trader, trader.enter(self.symbol_of(step), terms, step.venue))
        self.order(placed)
        if step.name:
            self.orders[step.name] = placed
        return placed

    def _act_on(self, placed: Placed, step: Step) -> None:
        order = self.order(placed)
        if order is None:
            raise ValueError(f"{placed.name} has not reached the venue")
        if step.unsolicited:
            self.venue.execute(CancelOrder(order.id))
        elif step.cancel or step.replace:
            terms = step.to.over(order.reported_terms) if step.to else None
            placed.last_change = placed.trader.change(order, terms, step.legitimate_error)
        elif step.fill:
            self.venue.fill(order.id, step.quantity)
        elif step.to:
            quantity, price = (step.to.given.get(key, 0) for key in ("quantity", "limit"))
            self.venue.correct(self._trade_id(order, step), quantity, price)
        else:
            self.venue.execute(BustOrCorrect(self._trade_id(order, step)))

    def _trade_id(self, order: OrderRecord, step: Step) -> int:
        fills = self.fills(order)
        number = step.trade if "trade" in step.model_fields_set else len(fills)
        if not 0 < number <= len(fills):
            raise ValueError(f"{step.named_order} has {len(fills)} fills that stand")
        if fills[number - 1].market not in ("", *self.setup.mics):
            raise ValueError(f"that fill was on {fills[number - 1].market}, not here")
        return fills[number - 1].trade_id

    def _quote(self, step: Step) -> None:
        assert step.quote is not None
        bid, ask = step.quote
        bid_size = (step.bid_size or step.size) if bid else 0
        ask_size = (step.ask_size or step.size) if ask else 0
        quote = commands.AwayQuote(step.mic, bid, bid_size, ask, ask_size)
        self.venue.execute(SetQuote(self.symbol_of(step), quote, step.firm))

    def _stage_dmm_prices(self, step: Step) -> None:
        dmm, sizes = self.venue.processor.sequencer.dmm, sorted(step.dmm_prices)
        if not dmm.runs_auctions:
            raise ValueError("the exchange runs the auctions here: set `auctions: dmm`")
        prices = [step.dmm_prices[size] for size in sizes]
        dmm.stage(DmmPrices(self.symbol_of(step), step.in_auction, ANY_TIME, sizes, prices))

    def _instruction(self, step: Step) -> Instruction:
        if step.luld is not None:
            return commands.SetBands(*step.luld)
        if step.corporate_action is not None:
            return step.corporate_action.command()
        match step.action:
            case "halt":
                until_ns = parse_time(step.until, self.venue.now_ns) if step.until else 0
                if 0 < until_ns <= self.venue.now_ns:
                    raise ValueError(f"until: {step.until} has passed on the venue clock")
                return commands.Halt(HALTS[step.condition], until_ns)
            case "last_sale":
                market = step.mic if "mic" in step.model_fields_set else commands.OFF_EXCHANGE
                return commands.LastSale(
                    step.last_sale, step.quantity, market, step.volume_only, step.auction
                )
            case "short_sale_restriction":
                return commands.SetShortSaleTest(step.short_sale_restriction)
            case "suspend_execution":
                return commands.SuspendExecution(step.suspend_execution)
        return commands.Resume()

    def _wait(self, step: Step) -> None:
        end_ns = self._clock.now_ns + step.wait
        while self._clock.now_ns < end_ns:
            self._clock.now_ns = min(end_ns, self._clock.now_ns + _TICK_NS)
            self.venue.gateway.tick()
            self._deliver_messages()

    def _deliver_messages(self) -> None:
        while sum(session.pump() for session in self.sessions.values()):
            pass
        if self.listener is not None:
            self.listener.listen()
