"""What a session's own fills did to the price in the live market.

The live market's price is an undisturbed path, which depends on the seed alone, plus a displacement
that is a function of three decaying sums of users' fills. A session's impact is that displacement,
less what it would be without the session's part of the sums.
"""

from exchange import events as e
from marketdata.away.live.impact import Impact
from marketdata.away.live.profile import Profile
from marketdata.away.saving import SavedLive, SavedLiveSymbol
from marketdata.away.settings import AwaySettings
from marketdata.draws import key_of
from openbell.analysis.follower import Follower
from openbell.analysis.observer import Observer, Order
from openbell.journal.format import Header
from openbell.journal.schema import Batch
from openbell.journal.settings import for_replay


class _Symbol:
    """The sums decay with each background order, and the journal counts those for each batch."""

    def __init__(self, saved: SavedLiveSymbol, profile: Profile, now_ns: int) -> None:
        self.saved, self.saved_ns = saved, now_ns  # as the last batch left it
        self.next, self.next_ns = saved, now_ns  # as this batch will
        self.profile = profile
        self.count = float(saved.count)  # of background orders, by which the sums have decayed
        self.total = _copy(saved)
        self.without: dict[str, Impact] = {}  # for each session that has traded, the others' sums

    def add(self, session: str, shares: int, auction: bool) -> None:
        if session not in self.without:
            self.without[session] = _copy(self.total)
        self.total.add(shares, auction)
        for name, sums in self.without.items():
            if name != session:
                sums.add(shares, auction)

    def decay_to(self, now_ns: int) -> None:
        """A batch's background orders are taken as evenly spread over its time."""
        if self.next.day == self.saved.day:
            span_ns = self.next_ns - self.saved_ns
            part = min(1.0, (now_ns - self.saved_ns) / span_ns) if span_ns > 0 else 0.0
            self._decay(self.saved.count + part * (self.next.count - self.saved.count), now_ns)

    def end_batch(self, profile: Profile, now_ns: int) -> None:
        if self.next.day != self.saved.day:
            self.count, self.profile = 0.0, profile
            for action in self.saved.actions or ():
                for sums in self.without.values():
                    sums.split(action.new_shares / action.old_shares)
        self._decay(self.next.count, now_ns)
        self.saved, self.saved_ns, self.total = self.next, now_ns, _copy(self.next)

    def _decay(self, count: float, now_ns: int) -> None:
        passed = count - self.count
        if passed > 0 and self.without:
            kept = Impact()
            kept.add(1, False)
            kept.decay(self.profile.pace(now_ns).size / self.profile.orders)
            for sums in (self.total, *self.without.values()):
                sums.book *= kept.book**passed
                sums.medium *= kept.medium**passed
                sums.slow *= kept.slow**passed
        self.count = max(self.count, count)


class OwnImpact(Observer):
    """Amounts are in millionths of a dollar, and positive where the price was pushed up."""

    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._header: Header | None = None
        self._settings: AwaySettings | None = None
        self._symbols: dict[str, _Symbol] = {}
        self._run = 0

    def displacement(self, session: str, symbol: str) -> float | None:
        """How far the price now stands from where it would without the session's fills."""
        state = self._symbols.get(symbol)
        if state is None:
            return None
        state.decay_to(self._follower.now_ns)
        others, curve = state.without.get(session, state.total), state.profile.curve
        return state.total.displacement(curve, 0) - others.displacement(curve, 0)

    def add_fill(self, order: Order, fill: e.Filled) -> float | None:
        """The mean displacement over the fill's shares. A bust does not take its impact back."""
        session, symbol = order.session, order.market.symbol
        before = self.displacement(session, symbol)
        if before is None:
            return None
        state, shares = self._symbols[symbol], order.terms.side * fill.quantity
        auction = fill.liquidity in (e.OPENING, e.CLOSING)
        others, curve = state.without.get(session, state.total), state.profile.curve
        paid = state.total.in_auction(curve, shares) - others.in_auction(curve, 0)
        state.add(session, shares, auction)
        return paid if auction else (before + (self.displacement(session, symbol) or 0.0)) / 2

    def batch_begins(self, batch: Batch) -> None:
        live = _live(batch)
        for saved in live.symbols if live else ():
            state = self._symbols.get(saved.symbol)
            if state is not None:
                state.saved_ns = self._follower.now_ns
                state.next, state.next_ns = saved, batch.venue.time_ns

    def batch_ends(self, batch: Batch) -> None:
        live, follower = _live(batch), self._follower
        if follower.header is not self._header:
            self._header, self._settings = follower.header, _settings(follower)
        if self._run != follower.run or self._settings is None:
            self._run, self._symbols = follower.run, {}
        if live is None or self._settings is None:
            return
        for saved in live.symbols:
            state = self._symbols.get(saved.symbol)
            if state is not None and state.saved.day == saved.day:
                state.end_batch(state.profile, follower.now_ns)
                continue
            quotes = self._settings.symbol_quotes.get(saved.symbol, self._settings.quotes)
            seed, lot = (
                follower.header.config["venue"]["seed"],
                follower.market(saved.symbol).round_lot,
            )
            key = key_of(key_of(seed, "live", saved.symbol), saved.day)
            profile = Profile(quotes, saved.day_price, lot, key, live.open_ns, live.close_ns)
            if state is None:
                self._symbols[saved.symbol] = _Symbol(saved, profile, follower.now_ns)
            else:
                state.end_batch(profile, follower.now_ns)


def _live(batch: Batch) -> SavedLive | None:
    away = batch.venue.away if batch.snapshot is None else batch.snapshot.venue.away
    return away.source if away is not None and isinstance(away.source, SavedLive) else None


def _settings(follower: Follower) -> AwaySettings | None:
    config = follower.header.config
    if config["away"]["mode"] != "live":
        return None
    return for_replay(config, config).away.settings(follower.venue)


def _copy(saved: SavedLiveSymbol | Impact) -> Impact:
    sums = Impact()
    sums.book, sums.medium, sums.slow = saved.book, saved.medium, saved.slow
    return sums
