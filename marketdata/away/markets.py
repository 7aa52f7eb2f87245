"""The away markets as the venue sees them. They have no clock or I/O loop of their own."""

from collections import deque
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import Final

from exchange.commands import (
    AwayQuote,
    CorporateAction,
    LastSale,
    RouteReturn,
    Security,
    StartDay,
)
from exchange.events import Routed
from exchange.views import MarketView
from marketdata.away.random_quotes import RandomQuotes
from marketdata.away.replay import Replay
from marketdata.away.saving import Route, SavedAway, Standing
from marketdata.away.settings import AwaySettings, Market
from marketdata.away.source import Source, Update
from marketdata.away.timers import NEVER
from marketdata.draws import draw, fraction, key_of
from marketdata.ticks import showing, shown

_PLAIN: Final = Market()


class AwayMarkets:
    """Call `due` whenever the clock reaches `wake_ns`, which is 0 when nothing is to come."""

    def __init__(
        self,
        settings: AwaySettings,
        seed: int,
        start_ns: int,
        market_of: Callable[[str], MarketView],
    ) -> None:
        self._settings, self._seed, self._market_of = settings, seed, market_of
        self._key = key_of(seed, "routes")
        self.reset(start_ns)

    def reset(self, start_ns: int) -> None:
        """Forget everything, the symbols and the day included. Take a new snapshot afterwards."""
        settings = self._settings
        self.wake_ns = 0
        self._lots: dict[str, int] = {}
        self._standing: dict[tuple[str, str], Standing] = {}
        self._routes: list[Route] = []  # a heap
        self._answers = 0
        self._queued: deque[Update] = deque()
        self._queued_ns = 0
        self._source: Source | None = None
        if settings.store is not None:
            self._source = Replay(settings.store, settings.own_market, start_ns)
        elif settings.quoting:
            self._source = RandomQuotes(settings, self._seed, self.quote, self._market_of)
        self._changed: dict[tuple[str, str], Standing] = {}
        self._sent: dict[int, Route] = {}
        self._returned: list[int] = []
        self._reschedule()

    def add_symbol(self, security: Security, now_ns: int) -> None:
        self._lots[security.symbol] = security.round_lot
        if self._source:
            self._source.add_symbol(security, now_ns)
            self._reschedule()

    def start_day(self, day: StartDay, now_ns: int) -> None:
        if self._source:
            self._source.start_day(day, now_ns)
            self._reschedule()

    def corporate_action(self, symbol: str, action: CorporateAction) -> None:
        """Random quotes are adjusted for it at the next `start_day`."""
        if self._source:
            self._source.corporate_action(symbol, action)
            self._reschedule()

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """See `Source.auction_price`."""
        return self._source.auction_price(symbol, auction, shares, now_ns) if self._source else 0

    def look_ahead(self, now_ns: int, to_ns: int) -> None:
        """The clock is about to move. Random quotes play only the end of a very long move."""
        if self._source and (target_ns := self._source.skip_target(now_ns, to_ns)):
            self.skip_to(target_ns)

    def skip_to(self, time_ns: int) -> None:
        """Quote nothing until then. Routes still come back on time."""
        if self._source:
            self._source.skip_to(time_ns)
            self._reschedule()

    def quote(self, symbol: str, market: str) -> AwayQuote:
        standing = self._standing.get((symbol, market))
        return standing.quote if standing else AwayQuote(market, 0, 0, 0, 0)

    def set_quote(self, symbol: str, quote: AwayQuote, firm: bool = True) -> None:
        """Record a quote. The caller gives it to the engine."""
        key = (symbol, quote.market)
        self._standing[key] = self._changed[key] = Standing(symbol, quote, firm)
        self._dirty = True

    def route(self, symbol: str, routed: Routed, now_ns: int) -> RouteReturn | None:
        """The answer to a routed order, or None if it is to come from `due`."""
        latency = self._settings.markets.get(routed.market, _PLAIN).route_latency_ns
        if latency is None:
            latency = self._settings.route_latency_ns
        order = (routed.market, routed.side, routed.quantity, routed.price)
        route = Route(now_ns + latency, routed.route_id, symbol, *order)
        if not latency:
            return self._answer(route)
        heappush(self._routes, route)
        self._sent[route.route_id] = route
        self._reschedule()
        return None

    def due(self, now_ns: int) -> list[tuple[str, AwayQuote | LastSale | RouteReturn]]:
        """One command at a time, since it may cause a route that changes the next quote."""
        if not 0 < self.wake_ns <= now_ns:
            return []
        commands: list[tuple[str, AwayQuote | LastSale | RouteReturn]] = []
        if not self._queued:
            if self._routes and self._routes[0].due_ns == self.wake_ns:
                route = heappop(self._routes)
                if self._sent.pop(route.route_id, None) is None:
                    self._returned.append(route.route_id)
                commands.append((route.symbol, self._answer(route)))
            elif self._source:
                self._queued_ns = self.wake_ns
                self._queued.extend(self._source.step(self.wake_ns))
        if self._queued:
            symbol, command = update = self._queued.popleft()
            if isinstance(command, AwayQuote):
                self.set_quote(symbol, command)
            commands.append(update)
        self._reschedule()
        return commands

    def snapshot(self) -> SavedAway:
        """The whole state. The next `changes` counts from here."""
        self.changes()
        return self._save(list(self._standing.values()), sorted(self._routes), [], whole=True)

    def changes(self) -> SavedAway | None:
        if not self._dirty:
            return None
        quotes, sent = list(self._changed.values()), list(self._sent.values())
        saved = self._save(quotes, sent, self._returned, whole=False)
        self._changed, self._sent, self._returned, self._dirty = {}, {}, [], False
        return saved

    def restore(self, values: Iterable[SavedAway]) -> None:
        """Take a snapshot and the changes after it, once the symbols have been added."""
        routes: dict[int, Route] = {}
        saved = None
        for saved in values:
            self._standing.update(((s.symbol, s.quote.market), s) for s in saved.quotes)
            routes.update((route.route_id, route) for route in saved.sent)
            for route_id in saved.returned:
                routes.pop(route_id, None)
            if self._source and saved.source:
                self._source.restore(saved.source, last=False)
        if saved is None:
            return
        self._routes = sorted(routes.values())
        self._answers = saved.answers
        self._queued, self._queued_ns = deque(saved.queued), saved.queued_ns
        if self._source and saved.source:
            self._source.restore(saved.source, last=True)
        self._reschedule()

    def _save(
        self, quotes: list[Standing], sent: list[Route], returned: list[int], whole: bool
    ) -> SavedAway:
        queued = list(self._queued)
        source = self._source.save(whole) if self._source else None
        queued_ns = self._queued_ns if queued else 0
        return SavedAway(self._answers, quotes, sent, returned, queued, queued_ns, source)

    def _reschedule(self) -> None:
        self._dirty = True
        if self._queued:
            self.wake_ns = self._queued_ns
            return
        wake = self._source.next_ns() if self._source else NEVER
        if self._routes:
            wake = min(wake, self._routes[0].due_ns)
        self.wake_ns = 0 if wake == NEVER else wake

    def _answer(self, route: Route) -> RouteReturn:
        """Fill at the quote as it stands now, and shrink it."""
        standing = self._standing.get((route.symbol, route.market))
        firm = standing.firm if standing else True
        quote = self.quote(route.symbol, route.market)
        price, size = shown(quote, -route.side)
        filled = 0
        if not firm:
            size = 0
        elif price and (route.price - price) * route.side >= 0:
            wanted = min(route.quantity, size)
            filled = self._shares_filled(route, wanted)
            size = size - filled if filled == wanted else 0
        quote = showing(quote, -route.side, price, size)
        self.set_quote(route.symbol, quote, firm)
        return RouteReturn(route.route_id, filled, price if filled else 0, quote)

    def _shares_filled(self, route: Route, wanted: int) -> int:
        """The shares that the market fills, after its random fades and partial fills.

        The draw goes by a count of answers, because route IDs do not start again at a reset.
        """
        market = self._settings.markets.get(route.market, _PLAIN)
        self._answers += 1
        chance = fraction(self._key, self._answers)
        if chance < market.fade_rate:
            return 0
        if chance >= market.fade_rate + market.partial_fill_rate or wanted < 2:
            return wanted
        lot = self._lots.get(route.symbol, 1)
        unit = lot if wanted > lot else 1
        return (1 + draw(~self._key, self._answers) % ((wanted - 1) // unit)) * unit
