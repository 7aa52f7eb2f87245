"""The live market in every symbol, as a source of the away markets."""

from collections.abc import Iterable
from typing import Final

from exchange.commands import CorporateAction, Security, StartDay
from marketdata.away.live.orders import OrderEntry
from marketdata.away.live.quotes import Markets
from marketdata.away.live.symbol import LiveSymbol
from marketdata.away.saving import SavedLive, SavedLiveSymbol, SavedSource, Stress
from marketdata.away.settings import AwaySettings
from marketdata.away.source import Source, Update
from marketdata.away.venue import Venue
from marketdata.draws import key_of
from marketdata.schedule import Schedule
from openbell.model.times import parse_time, to_date

REACTION_NS: Final = 500_000  # from a user's fill to the quotes' answer


class LiveMarket(Source):
    """It deals with the venue directly, since what it does next depends on each answer."""

    def __init__(self, settings: AwaySettings, seed: int, venue: Venue) -> None:
        self._settings, self._seed, self._venue = settings, seed, venue
        self._markets = Markets(settings)
        self.symbols: dict[str, LiveSymbol] = {}
        self._all: list[LiveSymbol] = []
        self._wakes: Schedule[LiveSymbol] = Schedule()
        self._changed: dict[str, LiveSymbol] = {}
        self._restored: dict[str, SavedLiveSymbol] = {}
        self._days = self._open_ns = self._close_ns = 0

    def next_ns(self) -> int:
        return self._wakes.due_ns

    def step(self, now_ns: int) -> list[Update]:
        symbol = self._wakes.first()
        symbol.step(now_ns)
        self._schedule(symbol)
        return []

    def add_symbol(self, security: Security, now_ns: int) -> None:
        name, settings = security.symbol, self._settings
        symbol = LiveSymbol(
            len(self._all), OrderEntry(self._venue, name), self._markets,
            settings.symbol_quotes.get(name, settings.quotes), key_of(self._seed, "live", name),
            security.previous_close,
        )  # fmt: skip
        self.symbols[name] = symbol
        self._all.append(symbol)
        if self._days:
            self._start_day(symbol, now_ns)
        self._changed[name] = symbol

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self._days += 1
        self._open_ns, self._close_ns = day.open_ns, day.close_ns
        for symbol in self._all:
            self._start_day(symbol, now_ns)

    def corporate_action(self, name: str, action: CorporateAction) -> None:
        symbol = self._changed[name] = self.symbols[name]
        symbol.actions.append(action)

    def skip_to(self, time_ns: int) -> None:
        for symbol in self._all:
            symbol.skip_to(time_ns)
            self._schedule(symbol)

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        return self.symbols[symbol].auction_price(auction, shares, now_ns)

    def add_user_fill(self, name: str, shares: int, auction: bool, now_ns: int) -> None:
        self.symbols[name].add_fill(shares, auction)
        self.review(name, now_ns + REACTION_NS)

    def review(self, name: str, time_ns: int) -> None:
        symbol = self.symbols[name]
        symbol.review_at(time_ns)
        self._schedule(symbol)

    def set_stresses(self, name: str, stresses: Iterable[Stress], only: bool, now_ns: int) -> None:
        symbol = self.symbols[name]
        symbol.set_stresses(list(stresses), only, now_ns)
        self._schedule(symbol)

    def adopt_orders(self) -> None:
        for name, orders in self._venue.open_orders().items():
            self.symbols[name].adopt(orders)

    def save(self, whole: bool) -> SavedLive:
        symbols = [each.save() for each in (self._all if whole else list(self._changed.values()))]
        self._changed = {}
        return SavedLive(self._days, self._open_ns, self._close_ns, symbols)

    def restore(self, saved: SavedSource, last: bool) -> None:
        if not isinstance(saved, SavedLive):
            return
        for each in saved.symbols:
            self._restored[each.symbol] = each
        if last:
            self._days, self._open_ns, self._close_ns = saved.days, saved.open_ns, saved.close_ns
            for name, each in self._restored.items():
                self.symbols[name].restore(each, saved.open_ns, saved.close_ns)
                self._schedule(self.symbols[name])
            self._restored = {}
            self.adopt_orders()

    def _start_day(self, symbol: LiveSymbol, now_ns: int) -> None:
        """A stress that is set for a time of day comes every day."""
        for each in self._settings.stresses:
            try:
                start_ns = parse_time(each.at, now_ns)
            except ValueError:  # New York skips that hour today
                continue
            today = to_date(start_ns) == to_date(now_ns) and start_ns + each.duration_ns >= now_ns
            if today and each.symbol in ("", symbol.name):
                stress = Stress(each.kind, start_ns, start_ns + each.duration_ns, each.size)
                symbol.stresses.all.append(stress)
        symbol.start_day(self._days, self._open_ns, self._close_ns, now_ns)
        self._schedule(symbol)

    def _schedule(self, symbol: LiveSymbol) -> None:
        self._changed[symbol.name] = symbol
        self._wakes.set(symbol, symbol.next_ns())
