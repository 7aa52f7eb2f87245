"""Random quotes and trades: several markets follow one random price, each with its own lag."""

from collections.abc import Callable
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from exchange.commands import OFF_EXCHANGE, AwayQuote, CorporateAction, LastSale, Security, StartDay
from marketdata.away.price_path import PricePath
from marketdata.away.saving import Anchor, SavedRandomQuotes, SavedSource
from marketdata.away.settings import RANDOM_VOLATILITY, AwaySettings, QuoteSettings
from marketdata.away.source import Source, Update
from marketdata.away.timers import ALL_DAY, CORE_HOURS, Firings, RandomTimer, Timers
from marketdata.away.venue import Venue
from marketdata.draws import draw, fraction, key_of
from marketdata.schedule import NEVER
from marketdata.ticks import behind, best, showing, shown, snap, usual_spread
from openbell.model.compiling import mypyc_attr
from openbell.model.prices import SUB_PENNY, tick
from openbell.model.terms import BUY, SELL

_STEADY_UPDATES: Final = 8  # a market keeps its sizes and its offset for this many updates
_OFF_EXCHANGE_PERCENT: Final = 40
_ODD_LOT_PERCENT: Final = 45
# The other sizes, in round lots, each as likely as the next.
_TRADE_LOTS: Final[tuple[int, ...]] = (1,) * 21 + (2,) * 5 + (3, 3, 4, 5, 10, 20)


@mypyc_attr(acyclic=True)
class _Keys:
    """Those of one symbol's draws."""

    def __init__(self, seed: int, name: str, mics: tuple[str, ...]) -> None:
        self.symbol = key = key_of(seed, "away", name)
        self.updates, self.trades = key_of(key, "updates"), key_of(key, "trades")
        self.value = key_of(key, "value")
        self.markets = tuple([key_of(key, mic) for mic in mics])


# Each reset asks for every symbol's again. A venue has at most so many symbols.
_keys_of: Final = lru_cache(maxsize=20_000)(_Keys)


class _Symbol:
    def __init__(
        self, security: Security, settings: QuoteSettings, keys: _Keys,
        standing: dict[str, AwayQuote], anchor: Anchor,
    ) -> None:  # fmt: skip
        self.name = security.symbol
        self.lot = security.round_lot
        self.mpv = security.mpv()
        self.key = keys.symbol
        self.standing = standing  # by market
        self.locked_rate = float(settings.locked_rate)
        self.locking_rate = float(settings.locked_rate + settings.crossed_rate)
        self.one_sided_rate = float(settings.one_sided_rate)
        self.firings = Firings(keys.updates, settings.updates_per_s)
        self.markets: list[_Market] = []  # the fastest first
        self.step = 0  # the last in which a market was updated
        self.bid = self.ask = 0  # the inside, as last found
        self._settings, self._value_key = settings, keys.value
        self.set_anchor(anchor)

    def set_anchor(self, anchor: Anchor) -> None:
        self.anchor = anchor
        given = self._settings.volatility
        volatility = RANDOM_VOLATILITY if given is None else given
        self.path = PricePath(self._value_key, volatility, anchor)
        self._anchor_ns: int = anchor.time_ns
        self._spread: int = self._settings.spread or usual_spread(anchor.price, self.mpv)
        self._firing = -1

    def find_inside(self, firing: int) -> None:
        """The best bid and offer that this update calls for."""
        if firing != self._firing:
            value = self.path.at(max(self.firings.time_of(firing), self._anchor_ns))
            spread, mpv = self._spread, self.mpv
            self.bid = snap(value - (spread - tick(value, mpv)) // 2, BUY, mpv) or SUB_PENNY
            self.ask = snap(self.bid + spread, SELL, mpv)
            self._firing = firing


class _Market:
    """One market in one symbol."""

    def __init__(self, key: int, rank: int, empty: AwayQuote) -> None:
        self.rank = rank
        self.mic = empty.market
        self.empty = empty
        self.quote = empty  # with this step's changes, which the venue has not seen yet
        self._key = key
        self._phase = key % _STEADY_UPDATES
        self._period = -1
        self._bits = 0  # of that period

    def ordinary(self, symbol: _Symbol, firing: int) -> AwayQuote:
        """The fastest market quotes the best prices. Others are a tick behind half the time."""
        symbol.find_inside(firing)
        period = (firing + self._phase) // _STEADY_UPDATES
        if period != self._period:
            self._period = period
            self._bits = draw(self._key, self._key // _STEADY_UPDATES + period) & 0xFF_FFFF_FFFF
        bid, ask, bits = symbol.bid, symbol.ask, self._bits
        if self.rank and bits & 1:
            bid = behind(bid, BUY, symbol.mpv) or bid
        if self.rank and bits & 2:
            ask = behind(ask, SELL, symbol.mpv) or ask
        bid_size = (1 + (bits >> 8 & 0xFFFF) % 10) * symbol.lot
        ask_size = (1 + (bits >> 24 & 0xFFFF) % 10) * symbol.lot
        quote = AwayQuote(self.mic, bid, bid_size, ask, ask_size if ask else 0)
        if symbol.one_sided_rate and fraction(~self._key, firing) < symbol.one_sided_rate:
            return showing(quote, BUY if bits & 4 else SELL, 0, 0)
        return quote


class RandomQuotes(Source):
    """`standing_of` gives a symbol's quotes by market, in a dict that is kept up to date."""

    def __init__(
        self, settings: AwaySettings, seed: int,
        standing_of: Callable[[str], dict[str, AwayQuote]], venue: Venue,
    ) -> None:  # fmt: skip
        self._settings, self._seed = settings, seed
        self._standing_of, self._venue = standing_of, venue
        known = settings.markets
        self._lags: dict[str, int] = {
            mic: known[mic].lag_ns if mic in known else 0 for mic in settings.quoting
        }
        by_lag = sorted([(lag_ns, mic) for mic, lag_ns in self._lags.items()])
        self._mics = tuple([mic for _, mic in by_lag])
        self._empty = [AwayQuote(mic, 0, 0, 0, 0) for mic in self._mics]
        self._symbols: dict[str, _Symbol] = {}
        self._timers: Timers[tuple[_Symbol, _Market | None]] = Timers()  # None: the trades
        self._stale: list[str] = []  # symbols to quote afresh, at the timers' `through_ns`
        self._moved: dict[str, Anchor] = {}
        self._steps = 0

    def next_ns(self) -> int:
        timers = self._timers
        through, opens, closes = timers.through_ns, timers.opens_ns, timers.closes_ns
        if self._stale:
            return through
        edge = opens if through < opens else closes if through < closes else NEVER
        return min(edge, timers.next_ns)

    def step(self, now_ns: int) -> list[Update]:
        timers = self._timers
        through, opens, closes = timers.through_ns, timers.opens_ns, timers.closes_ns
        if through < opens <= now_ns or through < closes <= now_ns:
            self._stale = list(self._symbols)
        self._steps += 1
        updates: list[Update] = []
        if self._stale:
            for name in self._stale:
                self._refresh(self._symbols[name], now_ns, opens <= now_ns < closes, updates)
            self._stale = []
        for (symbol, market), firing in timers.take(now_ns):
            if market is None:
                self._trade(symbol, firing, updates)
            else:
                self._update(symbol, market, firing, updates)
        return updates

    def add_symbol(self, security: Security, now_ns: int) -> None:
        name, anchor = security.symbol, Anchor(security.previous_close, now_ns)
        settings = self._settings.symbol_quotes.get(name, self._settings.quotes)
        keys = _keys_of(self._seed, name, self._mics)
        symbol = _Symbol(security, settings, keys, self._standing_of(name), anchor)
        self._symbols[name] = symbol
        self._moved[name] = anchor
        timers: list[RandomTimer[tuple[_Symbol, _Market | None]]] = []
        for rank, empty in enumerate(self._empty):
            market = _Market(keys.markets[rank], rank, empty)
            symbol.markets.append(market)
            lag_ns = self._lags[market.mic]
            timers.append(RandomTimer((symbol, market), symbol.firings, ALL_DAY, lag_ns))
        if settings.trades_per_s:
            # Trades outside core hours are not eligible to be the last sale.
            trades = Firings(keys.trades, settings.trades_per_s)
            timers.append(RandomTimer((symbol, None), trades, CORE_HOURS))
        self._timers.add(timers, now_ns)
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

    def skip_target(self, now_ns: int, to_ns: int) -> int:
        return self._timers.skip_target(now_ns, to_ns)

    def skip_to(self, time_ns: int) -> None:
        self._timers.skip_to(time_ns)
        self._stale = list(self._symbols)

    def save(self, whole: bool) -> SavedRandomQuotes:
        anchors, self._moved = self._moved, {}
        if whole:
            anchors = {name: symbol.anchor for name, symbol in self._symbols.items()}
        return SavedRandomQuotes(self._timers.save(), list(self._stale), anchors)

    def restore(self, saved: SavedSource, last: bool) -> None:
        if not isinstance(saved, SavedRandomQuotes):
            return
        for name in saved.anchors.keys() & self._symbols.keys():
            self._symbols[name].set_anchor(saved.anchors[name])
            self._moved.pop(name, None)
        if last:
            self._timers.restore(saved.timers)
            stale = set(saved.stale)
            self._stale = [name for name in self._symbols if name in stale or name in self._moved]

    def _set_anchor(self, symbol: _Symbol, anchor: Anchor) -> None:
        symbol.set_anchor(anchor)
        self._moved[symbol.name] = anchor

    def _refresh(self, symbol: _Symbol, now_ns: int, quoting: bool, updates: list[Update]) -> None:
        """Give every market's present quote, or withdraw it outside the day's hours."""
        for market in symbol.markets:
            if quoting:
                firing = symbol.firings.latest(now_ns - self._lags[market.mic])
                self._update(symbol, market, firing, updates, repeat=True)
            elif symbol.standing.get(market.mic, market.empty) != market.empty:
                updates.append((symbol.name, market.empty))

    def _update(
        self, symbol: _Symbol, market: _Market, firing: int, updates: list[Update],
        repeat: bool = False,
    ) -> None:  # fmt: skip
        if symbol.step != self._steps:
            symbol.step = self._steps
            for each in symbol.markets:
                each.quote = symbol.standing.get(each.mic, each.empty)
        quote = market.ordinary(symbol, firing)
        for other in symbol.markets:
            if other is not market and _step_back(other, quote, symbol.mpv):
                updates.append((symbol.name, other.quote))
        if symbol.locking_rate and market is symbol.markets[-1]:
            quote = _locking(symbol, firing, quote)
        if repeat or quote != market.quote:
            market.quote = quote
            updates.append((symbol.name, quote))

    def _trade(self, symbol: _Symbol, firing: int, updates: list[Update]) -> None:
        """A trade at the best away bid or offer, unless the rules would forbid it there."""
        drawn = draw(~symbol.key, firing)
        bits = drawn & 0xFFFF_FFFF_FFFF
        side = BUY if bits & 1 else SELL
        quotes = [symbol.standing.get(each.mic, each.empty) for each in symbol.markets]
        price = best(quotes, side)
        book = self._venue.book(symbol.name)
        # A trade through this venue's own quote becomes an order, unless the venue is ignored.
        ignored: bool = self._settings.ignore_venue
        bids, asks = book.bids, book.asks
        floor = min(asks.band, -(bids.protected if ignored else bids.away))
        ceiling = min(bids.band, -(asks.protected if ignored else asks.away))
        if price and -floor <= price <= ceiling and not book.day.halt:
            shares = _TRADE_LOTS[(bits >> 8 & 0xFF) % len(_TRADE_LOTS)] * symbol.lot
            if (bits >> 16 & 0xFFFF) % 100 < _ODD_LOT_PERCENT:
                root = bits >> 1 & 0x7F  # so that most are small
                shares = max(1, symbol.lot * root * root >> 14)
            market = OFF_EXCHANGE
            if (bits >> 32 & 0xFFFF) % 100 >= _OFF_EXCHANGE_PERCENT:
                at_price = [each for each in quotes if shown(each, side)[0] == price]
                quote = at_price[(drawn >> 48) % len(at_price)]
                market, shares = quote.market, min(shares, shown(quote, side)[1])
            updates.append((symbol.name, LastSale(price, shares, market)))


def _step_back(market: _Market, quote: AwayQuote, mpv: int) -> bool:
    """Move the market back if another's quote would lock it, and say whether it moved.

    Without this, lagging markets would lock the others more often than `locked_rate` allows.
    """
    own = before = market.quote
    if own.ask and quote.bid >= own.ask:
        own = showing(own, SELL, behind(quote.bid, SELL, mpv), own.ask_size)
    if quote.ask and own.bid >= quote.ask:
        own = showing(own, BUY, behind(quote.ask, BUY, mpv), own.bid_size)
    market.quote = own
    return own is not before


def _locking(symbol: _Symbol, firing: int, quote: AwayQuote) -> AwayQuote:
    """The slowest market's quote, which now and then locks or crosses the rest."""
    chance = fraction(symbol.key, firing)
    side = BUY if draw(symbol.key, firing) & 1 else SELL
    price = best([each.quote for each in symbol.markets[:-1]], -side)
    if chance >= symbol.locking_rate or not price:
        return quote
    if chance >= symbol.locked_rate:
        price = behind(price, -side, symbol.mpv) or price
    quote = showing(quote, side, price, shown(quote, side)[1] or symbol.lot)
    return showing(quote, -side, behind(price, -side, symbol.mpv), shown(quote, -side)[1])
