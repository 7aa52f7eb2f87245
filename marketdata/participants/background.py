"""All the background participants, as the venue sees them."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Final

from exchange.commands import Security, StartDay
from exchange.views import MarketView
from marketdata.away.timers import (
    AUCTION_WINDOW_NS,
    BEFORE_CLOSE,
    BEFORE_OPEN,
    CORE_HOURS,
    Firings,
    RandomTimer,
    Timers,
)
from marketdata.draws import draw, key_of
from marketdata.participants.intents import Intent
from marketdata.participants.saving import SavedBackground, SavedTraders
from marketdata.participants.settings import BackgroundSettings
from marketdata.participants.traders import SymbolTraders
from marketdata.schedule import NEVER
from openbell.model.durations import SECOND

REACTION_NS: Final = 500_000  # from a move of an away quote to the participants' answer
_REVIEWS_PER_S: Final = 1.0  # regular reviews, which replace orders that have been filled

_Turn = Callable[[MarketView, int], None]  # takes the market and 64 random bits
_Job = tuple[SymbolTraders, _Turn, int]  # with the key of its random bits


class BackgroundParticipants:
    """Call `due` whenever the clock reaches `wake_ns`, which is 0 when nothing is to come.

    `leaves_of` gives the open shares of the order that was placed with a ClOrdID, or 0.
    """

    def __init__(
        self,
        settings: BackgroundSettings,
        seed: int,
        market_of: Callable[[str], MarketView],
        leaves_of: Callable[[str], int],
    ) -> None:
        self._settings, self._seed = settings, seed
        self._market_of, self._leaves_of = market_of, leaves_of
        self._has_resting_orders = settings.market_maker or settings.depth_orders > 0
        self._trades = bool(settings.takes_per_s or settings.auction_orders)
        self.reset()

    def reset(self) -> None:
        """Forget everything, the symbols and the day included. Take a new snapshot afterwards."""
        self.wake_ns = 0
        self._traders: dict[str, SymbolTraders] = {}
        self._timers: Timers[_Job] = Timers()
        self._reviews: deque[tuple[int, str]] = deque()  # in time order
        self._reviewing: set[str] = set()
        self._changed: dict[str, SymbolTraders] = {}
        self._dirty = False

    def add_symbol(self, security: Security, now_ns: int) -> None:
        settings = self._settings
        if not (self._has_resting_orders or self._trades):
            return
        if settings.symbols is not None and security.symbol not in settings.symbols:
            return
        traders = SymbolTraders(security, settings, self._leaves_of)
        auction_rate = settings.auction_orders * SECOND / AUCTION_WINDOW_NS * security.listed
        depth_rate = settings.depth_orders_per_s if settings.depth_orders else 0.0
        timers: list[RandomTimer[_Job]] = []
        for name, turn, per_s, hours in (
            ("review", traders.review, _REVIEWS_PER_S * self._has_resting_orders, CORE_HOURS),
            ("depth", traders.add_depth, depth_rate, CORE_HOURS),
            ("take", traders.take, settings.takes_per_s, CORE_HOURS),
            ("open", traders.join_open, auction_rate, BEFORE_OPEN),
            ("close", traders.join_close, auction_rate, BEFORE_CLOSE),
        ):
            if per_s:
                key = key_of(self._seed, "background", security.symbol, name)
                timers.append(RandomTimer((traders, turn, ~key), Firings(key, per_s), hours))
        if timers:
            self._timers.add(timers, now_ns)
            self._traders[security.symbol] = traders
        self._review_at(security.symbol, now_ns)
        self._reschedule()

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self._timers.start_day(day, now_ns)
        self._reschedule()

    def notice(self, symbol: str, now_ns: int) -> None:
        """An away quote in this symbol has changed."""
        self._review_at(symbol, now_ns + REACTION_NS)

    def look_ahead(self, now_ns: int, to_ns: int) -> None:
        """The clock is about to move. Only the end of a very long move is played."""
        if target_ns := self._timers.skip_target(now_ns, to_ns):
            self.skip_to(target_ns)

    def skip_to(self, time_ns: int) -> None:
        self._timers.skip_to(time_ns)
        self._reschedule()

    def due(self, now_ns: int) -> list[Intent]:
        """The next participant's orders and cancels. Send them all before asking again."""
        if not 0 < self.wake_ns <= now_ns:
            return []
        if self._reviews and self._reviews[0][0] == self.wake_ns:
            traders = self._traders[self._reviews.popleft()[1]]
            self._reviewing.discard(traders.symbol)
            self._timers.advance_to(self.wake_ns - 1)
            turns: list[tuple[_Job, int]] = [((traders, traders.review, 0), 0)]
        else:
            turns = self._timers.take(self.wake_ns)
        intents: list[Intent] = []
        for (traders, turn, key), firing in turns:
            turn(self._market_of(traders.symbol), draw(key, firing))
            if traders.intents:
                intents += traders.intents
                traders.intents.clear()
                self._changed[traders.symbol] = traders
        self._reschedule()
        return intents

    def snapshot(self) -> SavedBackground:
        """The whole state. The next `changes` counts from here."""
        return self._save(self._traders.values())

    def changes(self) -> SavedBackground | None:
        return self._save(self._changed.values()) if self._dirty else None

    def restore(self, values: Iterable[SavedBackground]) -> None:
        """Take a snapshot and the changes after it, once the symbols have been added."""
        symbols: dict[str, SavedTraders] = {}
        saved = None
        for saved in values:
            symbols.update((traders.symbol, traders) for traders in saved.symbols)
        if saved is None:
            return
        for symbol in symbols.keys() & self._traders.keys():
            self._traders[symbol].restore(symbols[symbol])
        self._timers.restore(saved.timers)
        self._reviews = deque(review for review in saved.reviews if review[1] in self._traders)
        self._reviewing = {symbol for _, symbol in self._reviews}
        self._reschedule()

    def _save(self, symbols: Iterable[SymbolTraders]) -> SavedBackground:
        traders = [each.save() for each in symbols]
        saved = SavedBackground(self._timers.save(), list(self._reviews), traders)
        self._changed, self._dirty = {}, False
        return saved

    def _review_at(self, symbol: str, time_ns: int) -> None:
        if self._has_resting_orders and symbol in self._traders and symbol not in self._reviewing:
            self._reviewing.add(symbol)
            latest = self._reviews[-1][0] if self._reviews else 0
            self._reviews.append((max(time_ns, latest), symbol))
            self._reschedule()

    def _reschedule(self) -> None:
        self._dirty = bool(self._traders)
        wake = min(self._timers.next_ns, self._reviews[0][0] if self._reviews else NEVER)
        self.wake_ns = 0 if wake == NEVER else wake
