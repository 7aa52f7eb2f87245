"""Random quotes and trades: several markets follow one random price, each with its own lag."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from exchange.commands import OFF_EXCHANGE, AwayQuote, CorporateAction, LastSale, Security, StartDay
from marketdata.away.price_path import PricePath
from marketdata.away.saving import Anchor, SavedRandomQuotes, SavedSource
from marketdata.away.settings import RANDOM_VOLATILITY, AwaySettings, Market, QuoteSettings
from marketdata.away.source import Update
from marketdata.away.timers import ALL_DAY, CORE_HOURS, NEVER, RandomTimer, Timers
from marketdata.away.venue import Venue
from marketdata.draws import draw, fraction, key_of
from marketdata.ticks import behind, best, showing, shown, snap, usual_spread
from openbell.model.prices import SUB_PENNY, tick
from openbell.model.terms import BUY, SELL

_TRADES: Final = -1  # marks the timer for trades, where the other timers have a market's rank
_STEADY_UPDATES: Final = 8  # a market keeps its sizes and its offset for this many updates
_OFF_EXCHANGE_PERCENT: Final = 40
_ODD_LOT_PERCENT: Final = 45
# The other sizes, in round lots, each as likely as the next.
_TRADE_LOTS: Final = (1,) * 21 + (2,) * 5 + (3, 3, 4, 5, 10, 20)


class _Symbol:
    def __init__(
        self, security: Security, settings: QuoteSettings, key: int, markets: list[str]
    ) -> None:
        self.name = security.symbol
        self.lot = security.round_lot
        self.mpv = security.mpv()
        self.settings = settings
        self.key = key
        self.keys = [key_of(key, market) for market in markets]
        self.timer = RandomTimer(None, key_of(key, "updates"), settings.updates_per_s, ALL_DAY)

    def set_anchor(self, anchor: Anchor) -> None:
        self.anchor = anchor
        given = self.settings.volatility
        volatility = RANDOM_VOLATILITY if given is None else given
        self.path = PricePath(key_of(self.key, "value"), volatility, anchor)
        self.last_inside = (-1, 0, 0)

    def inside(self, firing: int) -> tuple[int, int]:
        """The best bid and offer that this update calls for."""
        if self.last_inside[0] != firing:
            value = self.path.at(max(self.timer.time_of(firing), self.anchor.time_ns))
            spread = self.settings.spread or usual_spread(self.anchor.price, self.mpv)
            bid = snap(value - (spread - tick(value, self.mpv)) // 2, BUY, self.mpv) or SUB_PENNY
            self.last_inside = (firing, bid, snap(bid + spread, SELL, self.mpv))
        return self.last_inside[1], self.last_inside[2]


class RandomQuotes:
    def __init__(
        self,
        settings: AwaySettings,
        seed: int,
        quote_of: Callable[[str, str], AwayQuote],
        venue: Venue,
    ) -> None:
        self._settings, self._seed = settings, seed
        self._quote_of, self._venue = quote_of, venue
        self._lags = {mic: settings.markets.get(mic, Market()).lag_ns for mic in settings.quoting}
        self._markets = sorted(self._lags, key=lambda mic: (self._lags[mic], mic))
        self._symbols: dict[str, _Symbol] = {}
        self._timers: Timers[tuple[_Symbol, int]] = Timers()
        self._stale: list[str] = []  # symbols to quote afresh, at the timers' `through_ns`
        self._moved: dict[str, Anchor] = {}

    def next_ns(self) -> int:
        through = self._timers.through_ns
        if self._stale:
            return through
        opens, closes = self._timers.span()
        edge = opens if through < opens else closes if through < closes else NEVER
        return min(edge, self._timers.next_ns)

    def step(self, now_ns: int) -> list[Update]:
        opens, closes = self._timers.span()
        through = self._timers.through_ns
        if through < opens <= now_ns or through < closes <= now_ns:
            self._stale = list(self._symbols)
        updates: list[Update] = []
        latest: dict[tuple[str, str], AwayQuote] = {}
        for name in self._stale:
            self._refresh(self._symbols[name], now_ns, opens <= now_ns < closes, latest, updates)
        self._stale = []
        for (symbol, rank), firing in self._timers.take(now_ns):
            if rank == _TRADES:
                self._trade(symbol, firing, updates)
            else:
                self._update(symbol, rank, firing, latest, updates)
        return updates

    def add_symbol(self, security: Security, now_ns: int) -> None:
        name = security.symbol
        settings = self._settings.symbol_quotes.get(name, self._settings.quotes)
        symbol = _Symbol(security, settings, key_of(self._seed, "away", name), self._markets)
        self._symbols[name] = symbol
        self._set_anchor(symbol, Anchor(security.previous_close, now_ns))
        for rank, mic in enumerate(self._markets):
            rate, lag = settings.updates_per_s, self._lags[mic]
            self._timers.add(
                RandomTimer((symbol, rank), symbol.timer.key, rate, ALL_DAY, lag), now_ns
            )
        if settings.trades_per_s:
            # Trades outside core hours are not eligible to be the last sale.
            key = key_of(symbol.key, "trades")
            trades = RandomTimer((symbol, _TRADES), key, settings.trades_per_s, CORE_HOURS)
            self._timers.add(trades, now_ns)
        self._stale.append(name)

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self._timers.start_day(day, now_ns)
        self._stale = list(self._symbols)
        for symbol in self._symbols.values():
            if symbol.anchor.actions:
                price = symbol.path.at(now_ns)
                for action in symbol.anchor.actions:
                    price -= action.cash_dividend + action.rights_value
                    price = max(SUB_PENNY, price * action.old_shares // action.new_shares)
                self._set_anchor(symbol, Anchor(price, now_ns))

    def corporate_action(self, name: str, action: CorporateAction) -> None:
        symbol = self._symbols[name]
        self._set_anchor(symbol, replace(symbol.anchor, actions=(*symbol.anchor.actions, action)))

    def auction_price(self, symbol: str, auction: str, shares: int, now_ns: int) -> int:
        return 0

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        return self._timers.skip_target(now_ns, to_ns)

    def skip_to(self, time_ns: int) -> None:
        self._timers.skip_to(time_ns)
        self._stale = list(self._symbols)

    def save(self, whole: bool) -> SavedRandomQuotes:
        if whole:
            anchors = {name: symbol.anchor for name, symbol in self._symbols.items()}
        else:
            anchors, self._moved = self._moved, {}
        return SavedRandomQuotes(self._timers.save(), list(self._stale), anchors)

    def restore(self, saved: SavedSource, last: bool) -> None:
        if not isinstance(saved, SavedRandomQuotes):
            return
        for name in saved.anchors.keys() & self._symbols.keys():
            self._symbols[name].set_anchor(saved.anchors[name])
            self._moved.pop(name, None)
        if last:
            self._timers.restore(saved.timers)
            self._stale = [n for n in self._symbols if n in saved.stale or n in self._moved]

    def _set_anchor(self, symbol: _Symbol, anchor: Anchor) -> None:
        symbol.set_anchor(anchor)
        self._moved[symbol.name] = anchor

    def _refresh(
        self,
        symbol: _Symbol,
        now_ns: int,
        quoting: bool,
        latest: dict[tuple[str, str], AwayQuote],
        updates: list[Update],
    ) -> None:
        """Give every market's present quote, or withdraw it outside the day's hours."""
        for rank, mic in enumerate(self._markets):
            if quoting:
                firing = symbol.timer.latest(now_ns - self._lags[mic])
                self._update(symbol, rank, firing, latest, updates, repeat=True)
            elif self._quote_of(symbol.name, mic) != (empty := AwayQuote(mic, 0, 0, 0, 0)):
                updates.append((symbol.name, empty))

    def _update(
        self,
        symbol: _Symbol,
        rank: int,
        firing: int,
        latest: dict[tuple[str, str], AwayQuote],
        updates: list[Update],
        repeat: bool = False,
    ) -> None:
        """Update one market. `latest` has this step's quotes, which the venue has not seen yet."""
        name = symbol.name
        others = [latest.get((name, mic)) or self._quote_of(name, mic) for mic in self._markets]
        standing = others.pop(rank)
        quote = self._ordinary(symbol, rank, firing)
        changed = _uncross(others, quote, symbol.mpv)
        if rank == len(others):
            quote = _locking(symbol, firing, quote, others)
        if repeat or quote != standing:
            changed.append(quote)
        for each in changed:
            latest[name, each.market] = each
            updates.append((name, each))

    def _ordinary(self, symbol: _Symbol, rank: int, firing: int) -> AwayQuote:
        """The fastest market quotes the best prices. Others are a tick behind half the time."""
        bid, ask = symbol.inside(firing)
        key = symbol.keys[rank]
        bits = draw(key, (firing + key) // _STEADY_UPDATES)
        if rank:
            bid = (bits & 1 and behind(bid, BUY, symbol.mpv)) or bid
            ask = (bits & 2 and behind(ask, SELL, symbol.mpv)) or ask
        bid_size = (1 + (bits >> 8 & 0xFFFF) % 10) * symbol.lot
        ask_size = (1 + (bits >> 24 & 0xFFFF) % 10) * symbol.lot
        quote = AwayQuote(self._markets[rank], bid, bid_size, ask, ask_size if ask else 0)
        rate = symbol.settings.one_sided_rate
        if rate and fraction(~key, firing) < rate:
            return showing(quote, BUY if bits & 4 else SELL, 0, 0)
        return quote

    def _trade(self, symbol: _Symbol, firing: int, updates: list[Update]) -> None:
        """A trade at the best away bid or offer, unless the rules would forbid it there."""
        bits = draw(~symbol.key, firing)
        side = BUY if bits & 1 else SELL
        quotes = [self._quote_of(symbol.name, mic) for mic in self._markets]
        price = best(quotes, side)
        book = self._venue.book(symbol.name)
        # A trade through this venue's own quote becomes an order, unless the venue is ignored.
        ignored = self._settings.ignore_venue
        floor, ceiling = (
            min(each.band, -(each.contra.protected if ignored else each.contra.away))
            for each in (book.asks, book.bids)
        )
        if price and -floor <= price <= ceiling and not book.day.halt:
            shares = _TRADE_LOTS[(bits >> 8 & 0xFF) % len(_TRADE_LOTS)] * symbol.lot
            if (bits >> 16 & 0xFFFF) % 100 < _ODD_LOT_PERCENT:
                shares = max(1, symbol.lot * (bits >> 1 & 0x7F) ** 2 >> 14)  # mostly small
            market = OFF_EXCHANGE
            if (bits >> 32 & 0xFFFF) % 100 >= _OFF_EXCHANGE_PERCENT:
                at_price = [quote for quote in quotes if shown(quote, side)[0] == price]
                quote = at_price[(bits >> 48) % len(at_price)]
                market, shares = quote.market, min(shares, shown(quote, side)[1])
            updates.append((symbol.name, LastSale(price, shares, market)))


def _uncross(others: list[AwayQuote], quote: AwayQuote, mpv: int) -> list[AwayQuote]:
    """Move back each of `others` that the quote would lock, and return those.

    Without this, lagging markets would lock the others more often than `locked_rate` allows.
    """
    moved = []
    for index, other in enumerate(others):
        if other.ask and quote.bid >= other.ask:
            other = showing(other, SELL, behind(quote.bid, SELL, mpv), other.ask_size)
        if quote.ask and other.bid >= quote.ask:
            other = showing(other, BUY, behind(quote.ask, BUY, mpv), other.bid_size)
        if other is not others[index]:
            others[index] = other
            moved.append(other)
    return moved


def _locking(symbol: _Symbol, firing: int, quote: AwayQuote, others: list[AwayQuote]) -> AwayQuote:
    """The slowest market's quote, which now and then locks or crosses the rest."""
    settings = symbol.settings
    if not (settings.locked_rate or settings.crossed_rate):
        return quote
    chance = fraction(symbol.key, firing)
    side = BUY if draw(symbol.key, firing) & 1 else SELL
    price = best(others, -side)
    if chance >= settings.locked_rate + settings.crossed_rate or not price:
        return quote
    if chance >= settings.locked_rate:
        price = behind(price, -side, symbol.mpv) or price
    quote = showing(quote, side, price, shown(quote, side)[1] or symbol.lot)
    return showing(quote, -side, behind(price, -side, symbol.mpv), shown(quote, -side)[1])
