"""The away markets as the venue sees them. They have no clock or I/O loop of their own."""

from collections import deque
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Final

from msgspec.structs import replace

from exchange.book.order import Order
from exchange.commands import (
    AwayQuote,
    CorporateAction,
    RouteReturn,
    Security,
    StartDay,
)
from exchange.events import Routed
from marketdata.away.live.market import LiveMarket
from marketdata.away.protection import Protection
from marketdata.away.random_quotes import RandomQuotes
from marketdata.away.replay.day import RealDay
from marketdata.away.replay.quotes import Replay
from marketdata.away.saving import Route, SavedAway, Standing, Stress
from marketdata.away.settings import AwaySettings, Market
from marketdata.away.source import Source, Update
from marketdata.away.venue import Venue
from marketdata.draws import draw, fraction, key_of
from marketdata.schedule import NEVER
from marketdata.ticks import showing, shown

_PLAIN: Final = Market()


class AwayMarkets:
    """Call `step` whenever the clock reaches `wake_ns`, which is 0 when nothing is to come."""

    def __init__(self, settings: AwaySettings, seed: int, start_ns: int, venue: Venue) -> None:
        self._settings, self._seed, self._venue = settings, seed, venue
        self._ignores_venue: bool = settings.ignore_venue
        self._key = key_of(seed, "routes")
        self.restores_source = True  # False: the saved state is that of other settings
        self.reset(start_ns)

    def reset(self, start_ns: int) -> None:
        """Forget everything, the symbols and the day included. Take a new snapshot afterwards."""
        self.wake_ns = 0
        self._lots: dict[str, int] = {}
        self._quotes: dict[str, dict[str, AwayQuote]] = {}  # by symbol and market
        self._not_firm: set[tuple[str, str]] = set()
        self._routes: list[Route] = []  # a heap
        self._answers = 0
        self._changed: dict[tuple[str, str], Standing] = {}
        self._sent: dict[int, Route] = {}
        self._returned: list[int] = []
        self.start_source(start_ns)

    def start_source(self, start_ns: int) -> None:
        """A new source, which has yet to be given the symbols and the day."""
        settings = self._settings
        self._queued: deque[Update] = deque()
        self._queued_ns = 0
        self._protection = Protection(settings, self._venue)
        self.source: Source | None = None
        self.live: LiveMarket | None = None
        self.real_day: RealDay | None = None
        if settings.store is not None and settings.history is not None:
            self.source = self.real_day = RealDay(
                settings.store, settings.history, settings.own_market, start_ns, self._venue,
                settings.ignore_venue,
            )  # fmt: skip
            self._protection.real_orders = self.real_day.real_orders
        elif settings.store is not None:
            self.source = Replay(settings.store, settings.own_market, start_ns)
        elif settings.live:
            self.source = self.live = LiveMarket(settings, self._seed, self._venue)
        elif settings.quoting:
            self.source = RandomQuotes(settings, self._seed, self._quotes_of, self._venue)
        self.watches = self.source is not None
        self._reschedule()

    def set_routing(self, latency_ns: int, markets: dict[str, Market]) -> None:
        self._settings = replace(self._settings, route_latency_ns=latency_ns, markets=markets)

    def add_symbol(self, security: Security, now_ns: int) -> None:
        self._lots[security.symbol] = security.round_lot
        if self.source:
            self.source.add_symbol(security, now_ns)
            self._reschedule()

    def start_day(self, day: StartDay, now_ns: int) -> None:
        if self.source:
            self.source.start_day(day, now_ns)
            self._reschedule()

    def corporate_action(self, symbol: str, action: CorporateAction) -> None:
        """Random quotes are adjusted for it at the next `start_day`."""
        if self.source:
            self.source.corporate_action(symbol, action)
            self._reschedule()

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        """See `Source.auction_price`."""
        return self.source.auction_price(symbol, auction, shares, now_ns) if self.source else 0

    def look_ahead(self, now_ns: int, to_ns: int) -> None:
        """The clock is about to move. Random quotes play only the end of a very long move."""
        if self.source and (target_ns := self.source.skip_target(now_ns, to_ns)):
            self.skip_to(target_ns)

    def skip_to(self, time_ns: int) -> None:
        """Quote nothing until then. Routes still come back on time."""
        if self.source:
            self.source.skip_to(time_ns)
            self._reschedule()

    def quote(self, symbol: str, market: str) -> AwayQuote:
        return self._quotes_of(symbol).get(market) or AwayQuote(market, 0, 0, 0, 0)

    def is_firm(self, symbol: str, market: str) -> bool:
        return not self._not_firm or (symbol, market) not in self._not_firm

    def source_markets(self) -> list[str]:
        """Those that the source quotes, so that a quote set for one of them does not last."""
        settings = self._settings
        mics = list(settings.quoting) if settings.store is None else settings.store.markets
        return sorted(set(mics) - {settings.own_market, *settings.venues})

    def set_quote(self, symbol: str, quote: AwayQuote, firm: bool = True) -> None:
        """Record a quote. The caller gives it to the engine."""
        self._change_quote(symbol, quote, firm)
        self._protection.forget(symbol, quote.market)

    def standing(self) -> list[Standing]:
        return [each for each in self._every_quote() if each.quote.bid or each.quote.ask]

    def add_fill(self, symbol: str, shares: int, auction: bool, now_ns: int) -> None:
        """This and the next three say what has happened here, and matter only while `watches`."""
        if self.source is not None:
            self.source.add_user_fill(symbol, shares, auction, now_ns)
            self._reschedule()

    def add_real_fill(
        self, symbol: str, order: Order, shares: int, by_user: bool, now_ns: int
    ) -> None:
        if self.real_day is not None:
            self.real_day.add_fill(symbol, order, shares, by_user, now_ns)
            self._reschedule()

    def status_changed(self, symbol: str, answer_ns: int) -> None:
        if self.source is not None:
            self.source.review(symbol, answer_ns)
        self._protection.notice(symbol, answer_ns)
        self._reschedule()

    def quote_changed(self, symbol: str, answer_ns: int) -> None:
        if symbol in self._protection.locking:
            self._protection.notice(symbol, answer_ns)
            self._reschedule()

    def set_stresses(
        self, symbol: str, stresses: Iterable[Stress], only: bool, now_ns: int
    ) -> None:
        if self.live is not None:
            self.live.set_stresses(symbol, stresses, only, now_ns)
            self._reschedule()

    def round_trip_ns(self, mic: str) -> int:
        return self._settings.round_trip_ns(mic)

    def route(self, symbol: str, routed: Routed, now_ns: int) -> RouteReturn | None:
        """The answer to a routed order, or None if it is to come from `step`."""
        latency = self.round_trip_ns(routed.market)
        order = (routed.market, routed.side, routed.quantity, routed.price)
        route = Route(now_ns + latency, routed.route_id, symbol, *order)
        if not latency:
            return self._answer(route)
        heappush(self._routes, route)
        self._sent[route.route_id] = route
        self._reschedule()
        return None

    def step(self, now_ns: int) -> None:
        """One thing at a time, since it may cause a route that changes the next quote."""
        if self._queued:
            self._publish(self._queued.popleft(), now_ns)
        elif self._routes and self._routes[0].due_ns <= now_ns:
            route = heappop(self._routes)
            if self._sent.pop(route.route_id, None) is None:
                self._returned.append(route.route_id)
            self._venue.return_route(route.symbol, self._answer(route))
        elif 0 < self._protection.next_ns() <= now_ns:
            self._protection.step(now_ns)
        elif self.source and self.source.next_ns() <= now_ns:
            updates = self.source.step(now_ns)
            if len(updates) > 1:
                self._queued_ns = now_ns
                self._queued.extend(updates[1:])
            if updates:
                self._publish(updates[0], now_ns)
        self._reschedule()

    def snapshot(self) -> SavedAway:
        """The whole state. The next `changes` counts from here."""
        self._changed, self._sent, self._returned, self._dirty = {}, {}, [], False
        return self._save(self._every_quote(), sorted(self._routes), [], whole=True)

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
            for each in saved.quotes:
                self._keep_quote(each.symbol, each.quote, each.firm)
            routes.update((route.route_id, route) for route in saved.sent)
            for route_id in saved.returned:
                routes.pop(route_id, None)
            if self.source and saved.source and self.restores_source:
                self.source.restore(saved.source, last=False)
        if saved is None:
            return
        self._routes = sorted(routes.values())
        self._answers = saved.answers
        if self.restores_source:
            self._queued, self._queued_ns = deque(saved.queued), saved.queued_ns
            if saved.protection:
                self._protection.restore(saved.protection)
            if self.source and saved.source:
                self.source.restore(saved.source, last=True)
        self._reschedule()

    def _quotes_of(self, symbol: str) -> dict[str, AwayQuote]:
        quotes = self._quotes.get(symbol)
        if quotes is None:
            quotes = self._quotes[symbol] = {}
        return quotes

    def _keep_quote(self, symbol: str, quote: AwayQuote, firm: bool) -> None:
        self._quotes_of(symbol)[quote.market] = quote
        if not firm:
            self._not_firm.add((symbol, quote.market))
        elif self._not_firm:
            self._not_firm.discard((symbol, quote.market))

    def _change_quote(self, symbol: str, quote: AwayQuote, firm: bool) -> None:
        self._keep_quote(symbol, quote, firm)
        self._changed[symbol, quote.market] = Standing(symbol, quote, firm)
        self._dirty = True

    def _every_quote(self) -> list[Standing]:
        return [
            Standing(symbol, quote, self.is_firm(symbol, quote.market))
            for symbol, quotes in self._quotes.items()
            for quote in quotes.values()
        ]

    def _save(
        self, quotes: list[Standing], sent: list[Route], returned: list[int], whole: bool
    ) -> SavedAway:
        queued = list(self._queued)
        source = self.source.save(whole) if self.source else None
        queued_ns = self._queued_ns if queued else 0
        protection = self._protection.save()
        return SavedAway(
            self._answers, quotes, sent, returned, queued, queued_ns, source, protection
        )

    def _publish(self, update: Update, now_ns: int) -> None:
        symbol, command = update
        if not self._ignores_venue:
            if isinstance(command, AwayQuote):
                self._protection.quote(symbol, command, now_ns)
            else:
                self._protection.sale(symbol, command, now_ns)
        elif isinstance(command, AwayQuote):
            self._venue.set_quote(symbol, command)
        else:
            self._venue.report_sale(symbol, command)

    def _reschedule(self) -> None:
        self._dirty = True
        if self._queued:
            self.wake_ns = self._queued_ns
            return
        wake = self.source.next_ns() if self.source else NEVER
        if self._routes:
            wake = min(wake, self._routes[0].due_ns)
        wake = min(wake, self._protection.next_ns() or NEVER)
        self.wake_ns = 0 if wake == NEVER else wake

    def _answer(self, route: Route) -> RouteReturn:
        """Fill at the quote as it stands now, and shrink it."""
        firm = self.is_firm(route.symbol, route.market)
        quote = self.quote(route.symbol, route.market)
        price, size = shown(quote, -route.side)
        filled = 0
        if not firm:
            size = 0
        elif price and (route.price - price) * route.side >= 0:
            wanted = min(route.quantity, size)
            filled = self._shares_filled(route, wanted)
            size = size - filled if filled == wanted else 0
        if filled and self.real_day is not None and not self._ignores_venue:
            self._protection.add_routed_fill(route.symbol, quote, -route.side, price, filled)
        quote = showing(quote, -route.side, price, size)
        self._change_quote(route.symbol, quote, firm)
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
