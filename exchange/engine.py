"""One symbol's matching engine: commands in, events out."""

from collections.abc import Mapping

from exchange import commands as c
from exchange import inspection, persistence, pre_open
from exchange.book.book import Book
from exchange.book.dmm import Dmm
from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.book.signed import unsigned
from exchange.events import Displayed, Event, QuoteChanged
from exchange.ids import Ids
from exchange.market import away_quotes, last_sale, luld, short_sales
from exchange.matching.cancel_replace import cancel_order, replace_order
from exchange.matching.entry import enter
from exchange.matching.reevaluate import reevaluate
from exchange.matching.route_return import take_return
from exchange.state import EngineState
from exchange.trading_day import corporate_actions, halts, listing_market, timetable
from exchange.views import LevelView, MarketView, OrderView, QueueView


class Engine:
    """Closed until its first StartDay. Whoever drives it sends Wake when `wake_ns` is reached."""

    def __init__(
        self, security: c.Security, rulebook: Rulebook, ids: Ids, dmm: Dmm | None = None
    ) -> None:
        self.book = Book(security, rulebook, ids)
        if dmm is not None:
            self.book.dmm = dmm
        self.wake_ns = 0  # 0: nothing is due
        self.quote = QuoteChanged(0, 0, 0, 0, rulebook.mic)  # as last reported
        self._no_events = self.book.events

    def apply(self, command: c.Command | Order, now_ns: int) -> list[Event]:
        """Raises Refused, with nothing changed, for a command that makes no sense now."""
        book = self.book
        book.now = now_ns
        events: list[Event] = []
        book.events = events
        may_move_timers = False
        may_move_imbalance = True
        if isinstance(command, Order):
            enter(book, command)
        elif isinstance(command, c.Cancel):
            cancel_order(book, command)
        elif isinstance(command, c.Replace):
            replace_order(book, command)
        elif isinstance(command, c.AwayQuote):
            away_quotes.check_quote(command, book.mpv)
            away_quotes.set_quote(book, command)
        else:
            may_move_timers = True
            may_move_imbalance = self._control(command)
        reevaluate(book)
        status = book.status
        if status.imbalance_period and may_move_imbalance:
            book.rules.auctions.changed(book)
        if may_move_timers or status.banded or status.imbalance_period:
            self.wake_ns = timetable.next_wake(book)
        if self._update_quote():
            events.append(self.quote)
        book.events = self._no_events  # so that the caller frees them while they are in the cache
        return events

    def _control(self, command: c.Command) -> bool:
        """Returns False if the command cannot have changed an imbalance."""
        book = self.book
        if isinstance(command, c.RouteReturn):
            take_return(book, command)
        elif isinstance(command, c.LastSale):
            last_sale.record_away_sale(book, command)
        elif isinstance(command, c.StartDay):
            timetable.start_day(book, command)
        elif isinstance(command, c.PlanAuction):
            timetable.plan_auction(book, command)
        elif isinstance(command, c.Halt):
            halts.halt(book, command.condition, command.until_ns)
        elif isinstance(command, c.Resume):
            halts.resume(book)
        elif isinstance(command, c.SetBands):
            luld.fix_bands(book, command.lower, command.upper)
        elif isinstance(command, c.SetShortSaleTest):
            short_sales.set_test(book, command.active)
        elif isinstance(command, c.SuspendExecution):
            book.rules.procedures.suspend(book, command.suspended)
        elif isinstance(command, c.CorporateAction):
            corporate_actions.announce_action(book, command)
        elif isinstance(command, c.RouteSeen):
            away_quotes.see_route(book, command)
        elif isinstance(command, c.TapeSale):
            last_sale.record_sale(book, command.price, command.quantity, command.market)
        elif isinstance(command, c.ListingStatus):
            listing_market.follow(book, command)
        else:
            assert isinstance(command, c.Wake)
            return timetable.wake(book)
        return True

    def _update_quote(self) -> bool:
        bids, asks, quote = self.book.bids, self.book.asks, self.quote
        bid, ask = unsigned(bids.bbo), unsigned(asks.bbo)
        same_sizes = bids.bbo_size == quote.bid_size and asks.bbo_size == quote.ask_size
        if same_sizes and bid == quote.bid and ask == quote.ask:
            return False
        self.quote = QuoteChanged(bid, bids.bbo_size, ask, asks.bbo_size, quote.market)
        return True

    def market(self) -> MarketView:
        return inspection.market_view(self.book)

    def depth(self, side: int) -> list[tuple[int, int]]:
        """The displayed shares at each display price, best first."""
        return inspection.depth(self.book.side(side))

    def ladder(self, side: int, most_levels: int) -> list[LevelView]:
        """Everything that rests, by working price, best first."""
        return inspection.ladder(self.book.side(side), most_levels)

    def copy_next_level(
        self, side: int, after: inspection.LevelCopy | None, in_fill_order: int = 0
    ) -> inspection.LevelCopy | None:
        """As `ladder`, a level at a time, with so many of its first slices in fill order."""
        return inspection.copy_next_level(self.book, self.book.side(side), after, in_fill_order)

    def queue(self, side: int, price: int, most_slices: int) -> QueueView:
        """Price 0 has the Market Orders."""
        return inspection.queue_at(self.book, self.book.side(side), price, most_slices)

    def order(self, order_id: int) -> OrderView | None:
        order = self.book.orders.get(order_id)
        return None if order is None else inspection.order_view(order)

    def shown_before_open(self, order_ids: list[int] | None) -> dict[int, Displayed]:
        return pre_open.shown_orders(self.book, order_ids)

    def snapshot(self) -> EngineState:
        return persistence.snapshot(self.book)

    def track_changes(self) -> None:
        self.book.unsaved.tracking = True

    def start_changes(self) -> EngineState:
        """The whole state. The next `changes` counts from here."""
        return persistence.start_changes(self.book)

    def changes(self) -> EngineState:
        """What differs from the last call."""
        return persistence.changes(self.book)

    def restore(self, states: list[EngineState], orders: Mapping[int, Order]) -> None:
        """Fill a new engine from a snapshot and the changes after it.

        `orders` has each open order, as a new object with its owner and its latest terms.
        """
        persistence.restore(self.book, states, orders)
        self.wake_ns = timetable.next_wake(self.book)
        self._update_quote()
