"""The live market in one symbol: what happens at each background order, and after a user's fill."""

from bisect import bisect_right
from typing import Final

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.book.signed import NONE
from exchange.commands import CorporateAction, LastSale
from exchange.events import CLOSE, OPEN
from marketdata.away.live import prints
from marketdata.away.live.auctions import AuctionOrders
from marketdata.away.live.depth import Depth, Midpoint
from marketdata.away.live.flow import Flow, MarketableOrder, width_of
from marketdata.away.live.impact import Impact
from marketdata.away.live.inside import Inside
from marketdata.away.live.orders import AUCTION, BROKER, DEPTH, MIDPOINT, TAKER, OrderEntry
from marketdata.away.live.profile import Profile
from marketdata.away.live.quotes import Markets, Quotes
from marketdata.away.live.stress import Stresses
from marketdata.away.saving import SavedLiveSymbol, Stress
from marketdata.away.settings import SPREAD, QuoteSettings
from marketdata.draws import draw, key_of, part_of
from marketdata.schedule import Scheduled
from marketdata.ticks import snap
from openbell.model.prices import SUB_PENNY
from openbell.model.terms import BUY, CORE, IOC, NO_ROUTE, SELL, SHORT, Terms

_SHORT_PART: Final = 0.45  # of the sales
_MOST_PRICES_TAKEN: Final = 256  # in one move of the quotes; the next move takes the rest
_LAST_MOMENT_NS: Final = 1_000_000  # before the close, when the resting orders leave it to the DMM


class LiveSymbol(Scheduled):
    def __init__(
        self, index: int, entry: OrderEntry, markets: Markets, settings: QuoteSettings, key: int,
        price: int,
    ) -> None:  # fmt: skip
        super().__init__(index)
        self.name = entry.symbol
        self.stresses = Stresses()
        self.actions: list[CorporateAction] = []  # to apply when the next day starts
        self.profile = Profile(settings, price, entry.book.lot, key, 0, 0, entry.book.mpv)
        self._entry, self._book = entry, entry.book
        self._markets, self._settings, self._key = markets, settings, key
        self._flow = Flow(float(price))
        self._impact = Impact()
        self._quotes = Quotes(entry, markets, settings)
        self._bids, self._asks = Depth(entry, BUY), Depth(entry, SELL)
        self._midpoint = Midpoint(entry)
        self._auctions = AuctionOrders(entry)
        self._times: list[int] = []  # of today's sessions and auction orders
        self._day = 0  # counts from 1
        self._done_ns = 0  # all that is scheduled up to this time has happened
        self._review_ns = 0  # when the quotes answer a fill or a change of status
        self._bid = self._ask = 0  # the inside, as last quoted

    def next_ns(self) -> int:
        """When `step` is due, or 0."""
        if not self._day:
            return 0
        due_ns = _sooner(self._flow.order_ns, self._review_ns)
        for follow_ns in self._quotes.follow_ns:
            due_ns = _sooner(due_ns, follow_ns)
        if self.stresses.all:
            due_ns = _sooner(due_ns, self.stresses.next_change(self._done_ns))
        return _sooner(due_ns, self._next_scheduled())

    def start_day(self, number: int, open_ns: int, close_ns: int, now_ns: int) -> None:
        flow, key = self._flow, key_of(self._key, number)
        for action in self.actions:
            ratio = action.new_shares / action.old_shares
            flow.value = (flow.value - action.cash_dividend - action.rights_value) / ratio
            self._impact.split(ratio)
        self.actions = []
        if self._day and close_ns:
            flow.pass_night(key, self.profile.volatility)
        self._keep_value_in_range()
        flow.count = 0
        self._follow_day(number, round(flow.value), open_ns, close_ns)
        self.skip_to(now_ns)

    def skip_to(self, time_ns: int) -> None:
        """Nothing happens before this time, and then the market goes on from where it stood."""
        self._done_ns = self._review_ns = max(self._done_ns, time_ns)
        self._quotes.follow_ns = [0] * len(self._quotes.follow_ns)
        if self._day:
            self._flow.plan(self.profile, self.stresses, self._done_ns)

    def review_at(self, time_ns: int) -> None:
        self._review_ns = _sooner(self._review_ns, max(time_ns, self._done_ns))

    def add_fill(self, shares: int, auction: bool) -> None:
        self._impact.add(shares, auction)

    def set_stresses(self, stresses: list[Stress], only: bool, now_ns: int) -> None:
        """A move that is cut short leaves the price where it has taken it."""
        if only:
            self._flow.value = self._value(now_ns)
            self.stresses.all = []
        self.stresses.all += stresses
        self.skip_to(now_ns)

    def step(self, now_ns: int) -> None:
        flow = self._flow
        due_ns = self._next_scheduled()
        scheduled = 0 < due_ns <= now_ns
        reviewing = scheduled or 0 < self._review_ns <= now_ns
        self._done_ns = now_ns
        if self.stresses.all:
            flow.value *= self.stresses.finish(now_ns)
            self._keep_value_in_range()
        if 0 < flow.order_ns <= now_ns:
            self._take_order(now_ns)
        else:
            self._quote(now_ns)
        if reviewing:
            self._join_auctions(now_ns, scheduled)

    def auction_price(self, auction: str, shares: int, now_ns: int) -> int:
        """Users pay half the spread and their mean impact. The background's own rest costs less."""
        profile, impact = self.profile, self._impact
        time_ns = min(now_ns, profile.close_ns - 1) if profile.close_ns else now_ns
        half_spread = self._inside(time_ns, 0).half_spread
        value = self._value(now_ns)
        own = self._auctions.imbalance(auction, value + impact.in_auction(profile.curve, 0))
        users = shares - own
        lean = min(max(own * 25 / self._auctions.volume(profile, auction), -0.5), 0.5)
        lean += 0 if not users else 1 if users > 0 else -1
        price = value + impact.in_auction(profile.curve, users) + lean * half_spread
        return min(max(round(price), SUB_PENNY), self._book.status.max_price)

    def undisturbed(self, now_ns: int) -> int:
        """The price as it would be without users."""
        return round(self._value(now_ns))

    def displacement(self) -> int:
        return round(self._impact.displacement(self.profile.curve, 0))

    def save(self) -> SavedLiveSymbol:
        flow, impact, profile = self._flow, self._impact, self.profile
        follow_ns = self._quotes.follow_ns
        return SavedLiveSymbol(
            self.name, self._day, profile.price, flow.value, flow.count, flow.sign, flow.trend,
            flow.order_ns, self._done_ns, self._bid, self._ask, self._entry.placed,
            self._review_ns, impact.book, impact.medium, impact.slow,
            tuple(follow_ns) if any(follow_ns) else None, tuple(self.stresses.all) or None,
            tuple(self.actions) or None,
        )  # fmt: skip

    def restore(self, saved: SavedLiveSymbol, open_ns: int, close_ns: int) -> None:
        flow, impact = self._flow, self._impact
        self._follow_day(saved.day, saved.day_price, open_ns, close_ns)
        flow.value, flow.count, flow.order_ns = saved.value, saved.count, saved.order_ns
        flow.sign, flow.trend = saved.sign, saved.trend
        impact.book, impact.medium, impact.slow = saved.book, saved.medium, saved.slow
        self._done_ns, self._review_ns = saved.done_ns, saved.review_ns
        self._bid, self._ask, self._entry.placed = saved.bid, saved.ask, saved.placed
        self._quotes.follow_ns = list(saved.follow_ns or self._quotes.follow_ns)
        self.stresses.all, self.actions = list(saved.stresses or ()), list(saved.actions or ())

    def adopt(self, orders: list[Order]) -> None:
        """Take back the traders' open orders, which the venue has kept."""
        resting = [each for each in orders if each.owner == DEPTH]
        self._bids.restore(resting)
        self._asks.restore(resting)
        self._auctions.orders = [each for each in orders if each.owner in (AUCTION, BROKER)]
        for order in orders:
            if order.owner == MIDPOINT:
                self._midpoint.order = order

    def _follow_day(self, number: int, price: int, open_ns: int, close_ns: int) -> None:
        key = key_of(self._key, number)
        self._day = number
        self.profile = profile = Profile(
            self._settings, price, self._book.lot, key, open_ns, close_ns, self._book.mpv
        )
        self._flow.follow(profile)
        self._quotes.key = key_of(key, "quotes")
        last = [close_ns - _LAST_MOMENT_NS] if close_ns else []
        self._times = sorted(profile.edges() + self._auctions.times(profile) + last)

    def _next_scheduled(self) -> int:
        position = bisect_right(self._times, self._done_ns)
        return self._times[position] if position < len(self._times) else 0

    def _keep_value_in_range(self) -> None:
        most = (self._book.status.max_price or self.profile.price * 2) * 0.85
        self._flow.value = min(max(self._flow.value, 2.0 * SUB_PENNY), most)

    def _value(self, now_ns: int) -> float:
        value, stresses = self._flow.value, self.stresses
        return value * stresses.price_factor(now_ns) if stresses.all else value

    def _inside(self, now_ns: int, more: int) -> Inside:
        """As it stands once users have bought `more`."""
        profile, stresses, value = self.profile, self.stresses, self._value(now_ns)
        half_spread = (
            profile.spread / 2 * width_of(profile, stresses, now_ns) * value / profile.price
        )
        if stresses.all:
            half_spread *= stresses.factor(SPREAD, now_ns)
        middle = value + self._impact.displacement(profile.curve, more)
        return Inside(self._book, profile.curve, middle, half_spread)

    def _is_quoting(self, now_ns: int) -> bool:
        return self.profile.pace(now_ns).orders_per_ns > 0 and not self._book.day.halt

    def _take_order(self, now_ns: int) -> None:
        """In a halt the order does not trade, but its news still moves the value."""
        flow, profile = self._flow, self.profile
        size = profile.pace(now_ns).size
        order = flow.next_order(size)
        if self._is_quoting(now_ns):
            inside = self._inside(now_ns, 0)
            if self._review_ns or inside.bid != self._bid or inside.ask != self._ask:
                self._quote(now_ns)
                inside = self._inside(now_ns, 0)
            self._trade(order, inside, now_ns)
        flow.move(order, profile.step * width_of(profile, self.stresses, now_ns))
        self._keep_value_in_range()
        self._impact.decay(size / profile.orders)
        flow.plan(profile, self.stresses, now_ns)
        bits = draw(order.bits, 1)
        self._bids.cancel_at_random(part_of(bits, 0))
        self._asks.cancel_at_random(part_of(bits, 1))
        self._quote(now_ns)

    def _trade(self, order: MarketableOrder, inside: Inside, now_ns: int) -> None:
        entry, side, off_exchange = self._entry, order.side, order.off_exchange
        short = side == SELL and part_of(order.bits, 1) < _SHORT_PART
        marks, filled, wanted = SHORT if short else 0, 0, sum(order.trades)
        for book in entry.books:
            contra, chosen = book.side(-side), order.here and book is self._book
            if chosen or (contra.bbo > contra.away and not off_exchange):
                filled += self._take(book, side, wanted - filled, marks, inside, now_ns)
        self._quotes.read()
        chance = part_of(order.bits, 2) if off_exchange else 1.0
        price = prints.price_of(entry, self._quotes, inside, side, short, chance)
        for index, shares in enumerate(order.trades):
            if price and shares > filled and off_exchange:
                prints.report(entry, price, shares)
            elif price and shares > filled:
                bits, left = draw(order.bits, 2 + index), shares - filled
                market = self._markets.pick(part_of(bits, 0))
                if market in entry.others:
                    left -= self._take(entry.others[market], side, left, marks, inside, now_ns)
                    market = self._markets.instead_of_venue(part_of(bits, 1))
                if left:
                    prints.report(entry, price, left, market)
            filled = max(0, filled - shares)

    def _take(
        self, book: Book, side: int, shares: int, marks: int, inside: Inside, now_ns: int
    ) -> int:
        """Trade there at the inside or better. A user's shares go in parts that each move it."""
        entry, contra, filled = self._entry, book.side(-side), 0
        depth = self._asks if side == BUY else self._bids
        while filled < shares and contra.best >= inside.best(-side) and book.status.trading:
            limit = inside.best(-side)
            part = depth.shares_from(limit) if book is self._book else 0
            part += max(book.lot, int(inside.depth(0) / 4))
            size = min(shares - filled, part, entry.most_shares)
            order = entry.place(TAKER, Terms(side, size, abs(limit), IOC | NO_ROUTE | marks), book)
            filled += order.filled
            if self._review_ns:
                inside = self._move_quotes(now_ns)
            if order.filled < size:
                break
        return filled

    def _quote(self, now_ns: int) -> None:
        """Bring the away quotes and the resting orders to the inside."""
        book, count = self._book, self._flow.count
        inside = self._move_quotes(now_ns)
        if self._is_quoting(now_ns):
            for _ in range(_MOST_PRICES_TAKEN):
                bought = self._take_locked(BUY, inside, now_ns)
                if not (bought or self._take_locked(SELL, inside, now_ns)):
                    break
                inside = self._move_quotes(now_ns)
        if self._rests(now_ns):
            bits, quotes = draw(self._quotes.key, -count - 1), self._quotes
            self._bids.replenish(inside, quotes.furthest(inside, BUY), quotes.bids, bits)
            self._asks.replenish(inside, quotes.furthest(inside, SELL), quotes.asks, draw(bits, 1))
            if book.status.trading:
                self._midpoint.offer(inside, part_of(bits, 3))

    def _move_quotes(self, now_ns: int) -> Inside:
        """The traders here step back first, so that the away markets meet only users' orders."""
        inside, quotes, rests = self._inside(now_ns, 0), self._quotes, self._rests(now_ns)
        self._review_ns = 0
        self._bid, self._ask = inside.bid, inside.ask
        quotes.plan(inside, self._flow.count)
        self._midpoint.withdraw()
        self._bids.withdraw_past(quotes.furthest(inside, BUY) if rests else NONE)
        self._asks.withdraw_past(quotes.furthest(inside, SELL) if rests else NONE)
        if self._is_quoting(now_ns):
            quotes.publish(now_ns)
        else:
            quotes.withdraw()
        return inside

    def _rests(self, now_ns: int) -> bool:
        """With no DMM, the resting orders also stay for the auctions, which need them."""
        status, close_ns = self._book.status, self.profile.close_ns
        if not self._book.dmm.runs_auctions:
            return status.trading or status.imbalance_period
        closing = status.listed and close_ns - _LAST_MOMENT_NS <= now_ns < close_ns
        return status.trading and not closing

    def _take_locked(self, side: int, inside: Inside, now_ns: int) -> bool:
        """Trade with orders that the inside has reached, until their fills move it clear."""
        entry, limit, book, contra = self._entry, inside.best(side), self._book, NONE
        for each in entry.books:
            if each.status.trading and each.side(-side).best > contra:
                book, contra = each, each.side(-side).best
        if limit + contra < 0:
            return False
        lot = self._book.lot
        too_few, enough = 0, max(1, entry.most_shares // lot)
        while enough - too_few > 1:
            lots = min(2 * too_few + 1, (too_few + enough) // 2)
            if self._inside(now_ns, -side * lots * lot).best(side) + contra < 0:
                enough = lots
            else:
                too_few = lots
        # No further than the protected quote, so that limit price protection takes it after a jump.
        price = abs(min(limit, -book.side(-side).protected))
        return entry.place(TAKER, Terms(side, enough * lot, price, IOC | NO_ROUTE), book).filled > 0

    def _join_auctions(self, now_ns: int, scheduled: bool) -> None:
        book, profile = self._book, self.profile
        price = self._value(now_ns) + self._impact.in_auction(profile.curve, 0)
        if book.status.listed:
            if profile.close_ns and book.status.sessions_left:
                self._auctions.enter(profile, price, now_ns)
            if book.day.halt and book.status.session == CORE:
                self._auctions.enter_reopening(profile, price)
        elif scheduled and now_ns in (profile.open_ns, profile.close_ns) and not book.day.halt:
            shares = self._auctions.volume(profile, OPEN if now_ns == profile.open_ns else CLOSE)
            at = snap(round(price + self._inside(now_ns, 0).tick / 2), BUY, self._book.mpv)
            sale = LastSale(at, shares, self._markets.listing(book.security), auction=True)
            self._entry.venue.report_sale(self.name, sale)


def _sooner(one_ns: int, other_ns: int) -> int:
    """Of two times, where 0 is never."""
    return other_ns if not one_ns or 0 < other_ns < one_ns else one_ns
