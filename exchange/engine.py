"""One symbol's matching engine: commands in, events out."""

from exchange import inspection, persistence
from exchange.bands import fix_bands
from exchange.book import Book
from exchange.changing import cancel_order, replace_order
from exchange.commands import (
    AnyCommand,
    AwayQuote,
    Cancel,
    CorporateAction,
    Halt,
    LastSale,
    NewOrder,
    Refused,
    Replace,
    Resume,
    RouteReturn,
    Security,
    SetBands,
    SetShortSaleTest,
    StartDay,
    SuspendExecution,
)
from exchange.entry import enter
from exchange.events import Event
from exchange.exdate import announce_action
from exchange.halts import halt, resume, suspend
from exchange.ids import Ids
from exchange.imbalance import note_change
from exchange.returning import take_return
from exchange.routing import check_quote, set_quote
from exchange.rulebook import Rulebook
from exchange.saving import Saved
from exchange.schedule import next_wake, start_day, wake
from exchange.settling import settle
from exchange.tape import record_sale, set_short_sale_test
from exchange.views import LevelView, MarketView, OrderView


class Engine:
    """Closed until its first StartDay. Whoever drives it sends Wake when `wake_ns` is reached."""

    __slots__ = ("_no_events", "book", "wake_ns")

    def __init__(self, security: Security, rulebook: Rulebook, ids: Ids) -> None:
        self.book = Book(security, rulebook, ids)
        self._no_events = self.book.events
        self.wake_ns = 0  # 0: nothing is due

    def apply(self, command: AnyCommand, now_ns: int) -> list[Event]:
        """Raises Refused, with nothing changed, for a command that makes no sense now."""
        book = self.book
        book.now = now_ns
        events: list[Event] = []
        book.events = events
        timed = False
        changed = True
        if type(command) is NewOrder:
            enter(book, command)
        elif type(command) is Cancel:
            cancel_order(book, command)
        elif type(command) is Replace:
            replace_order(book, command)
        elif type(command) is AwayQuote:
            check_quote(command)
            set_quote(book, command)
        else:
            timed = True
            changed = self._control(command)
        settle(book)
        if book.gathering and changed and (book.orders or book.day.imbalance is not None):
            note_change(book)
        if timed or book.banded or book.gathering:
            self.wake_ns = next_wake(book)
        book.events = self._no_events  # Freed at its next command, they would have left the cache.
        return events

    def _control(self, command: AnyCommand) -> bool:
        """Returns False if the command cannot have changed an imbalance."""
        book = self.book
        if isinstance(command, RouteReturn):
            take_return(book, command)
        elif isinstance(command, LastSale):
            if not 0 < command.price <= book.max_price:
                raise Refused("a last sale needs a price above zero that the feed can carry")
            record_sale(book, command.price, 0)
        elif isinstance(command, StartDay):
            start_day(book, command)
        elif isinstance(command, Halt):
            halt(book, command.condition, command.until_ns)
        elif isinstance(command, Resume):
            resume(book)
        elif isinstance(command, SetBands):
            fix_bands(book, command.lower, command.upper)
        elif isinstance(command, SetShortSaleTest):
            set_short_sale_test(book, command.active)
        elif isinstance(command, SuspendExecution):
            suspend(book, command.suspended)
        elif isinstance(command, CorporateAction):
            announce_action(book, command)
        else:
            return wake(book)
        return True

    def market(self) -> MarketView:
        return inspection.market_view(self.book)

    def depth(self, side: int) -> list[tuple[int, int]]:
        """The displayed shares at each display price, best first."""
        return inspection.depth(self.book.side(side))

    def ladder(self, side: int, most_levels: int) -> list[LevelView]:
        """Everything that rests, by working price, best first."""
        return inspection.ladder(self.book.side(side), most_levels)

    def order(self, order_id: int) -> OrderView | None:
        order = self.book.orders.get(order_id)
        return None if order is None else inspection.order_view(order)

    def snapshot(self) -> Saved:
        return persistence.snapshot(self.book)

    def track_changes(self) -> None:
        persistence.track_changes(self.book)

    def changes(self) -> Saved:
        return persistence.changes(self.book)

    def restore(self, values: list[Saved]) -> None:
        """Fill a new engine from a snapshot and the changes after it."""
        persistence.restore(self.book, values)
        self.wake_ns = next_wake(self.book)
