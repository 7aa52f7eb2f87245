"""One engine and its away markets, in the words of a rule.

A test is written for a buyer. With `mirrored`, buys become sells, bids become offers, and each
price is reflected around the previous close, so the same test holds the other side to the rule.
"""

from dataclasses import dataclass

from exchange.book.order import Order as NewOrder
from exchange.commands import (
    AwayQuote,
    Cancel,
    LastSale,
    Replace,
    RouteReturn,
    Security,
    SetBands,
    StartDay,
    Wake,
)
from exchange.engine import Engine
from exchange.events import (
    Cancelled,
    CancelRejected,
    Expired,
    Filled,
    OrderEvent,
    Rejected,
    Replaced,
    Routed,
)
from exchange.ids import Ids
from exchange.rules import rulebook_for
from openbell.journal.order_store import OrderStore
from openbell.model import terms as t
from openbell.model.durations import HOUR, MINUTE, SECOND
from openbell.model.prices import HALF_PENNY, PENNY, format_price, parse_price
from openbell.model.values import replace
from openbell.venue.blotter import Blotter
from openbell.venue.dmm import BuiltInDmm

NYSE, NATIONAL, FLOOR_2015 = "nyse", "nyse-national", "nyse-2015"
NYSE_2026, NATIONAL_2026 = "nyse-2026", "nyse-national-2026"
PILLAR = (NYSE, NATIONAL)
TODAY = (NYSE_2026, NATIONAL_2026)
EVERY = (NYSE, NATIONAL, FLOOR_2015)
DAY = 24 * HOUR
PRICE_FIELDS = ("stop", "auction_price")
AMOUNT_FIELDS = ("discretion", "peg_offset")


def time_of_day(text):
    hours, minutes, seconds = (*text.split(":"), 0)[:3]
    return int(hours) * HOUR + int(minutes) * MINUTE + round(float(seconds) * SECOND)


class Market:
    """Routes are answered at once, or with `slow_routes` by `routes_return`."""

    def __init__(
        self,
        rulebook=NYSE,
        mirrored=False,
        start="11:00",
        off=(),
        on=(),
        slow_routes=False,
        previous_close="10.00",
        always_open=False,
        auctions=None,
        **security,
    ):
        self.rulebook = rulebook
        self.mirrored = mirrored
        self.slow_routes = slow_routes
        self.always_open = always_open
        self.center = parse_price(previous_close)
        self.ids = Ids()
        self.rules = rulebook_for(rulebook, off, on)
        self.off = off
        self.mpv = HALF_PENNY if "half-penny-tick" in on else PENNY  # as the tests expect it
        by_price = "round_lot" not in security
        self.security = self.rules.listed(
            Security("IBM", self.center, lot_by_price=by_price, **security)
        )
        self.engine = Engine(self.security, self.rules, self.ids, self._built_in_dmm(auctions))
        self.events = []
        self.quotes = {}
        self.fading = set()
        self.routes = []
        self.midnight = DAY
        self.now = DAY + time_of_day(start)
        self.a, self.a2, self.b, self.c = (
            Trader(self, t.Owner(mpid)) for mpid in ("AAAA", "AAAA", "BBBB", "CCCC")
        )
        self.floor = Trader(self, t.Owner("FLRA", t.FLOOR_BROKER))
        self.floor2 = Trader(self, t.Owner("FLRB", t.FLOOR_BROKER))
        self.dmm = Trader(self, t.Owner("DMMA", t.DMM))
        self.retail = Trader(self, t.Owner("RRRR", retail_attested=True))
        self._start_day()

    def price(self, text):
        """A written price as the engine has it."""
        if text is None:
            return 0
        return 2 * self.center - parse_price(text) if self.mirrored else parse_price(text)

    def text(self, price):
        """An engine's price as the test writes it."""
        if not price:
            return None
        return format_price(2 * self.center - price if self.mirrored else price)

    def side(self, sign):
        return -sign if self.mirrored else sign

    def apply(self, command):
        """Returns the events of the command, and of all that it made due at once."""
        first = len(self.events)
        self._tell(command)
        while (self.routes and not self.slow_routes) or 0 < self.engine.wake_ns <= self.now:
            self._tell(self._answer() if self.routes and not self.slow_routes else Wake())
        return self.events[first:]

    def away(self, bid, ask, size=500, mic="ARCX", firm=True):
        prices = [self.price(bid), self.price(ask)][:: self.side(1)]
        sizes = [size if price else 0 for price in prices]
        self.quotes[mic] = AwayQuote(mic, prices[0], sizes[0], prices[1], sizes[1])
        (self.fading.discard if firm else self.fading.add)(mic)
        return self.apply(self.quotes[mic])

    def last_sale(self, price):
        return self.apply(LastSale(self.price(price)))

    def bands(self, lower, upper):
        return self.apply(SetBands(*sorted((self.price(lower), self.price(upper)))))

    def routes_return(self, count=None):
        for _ in range(count or len(self.routes)):
            self.apply(self._answer())

    def clock(self, to, days=0):
        """Move to a time of day, `days` days on. Returns the events on the way."""
        first = len(self.events)
        for _ in range(days):
            self.advance(self.midnight + DAY - self.now)
            self.midnight += DAY
            self._start_day()
        self.advance(self.midnight + time_of_day(to) - self.now)
        return self.events[first:]

    def advance(self, nanoseconds):
        assert nanoseconds >= 0
        until = self.now + nanoseconds
        while 0 < self.engine.wake_ns <= until:
            self.now = max(self.now, self.engine.wake_ns)
            self.apply(Wake())
        self.now = until

    def trade(self, price, shares=100):
        """Print a trade between two bystanders."""
        self.c.sell(shares, price)
        self.b.buy(shares, price).expect("filled", fills=[(shares, price)])

    def bbo(self):
        return self._pair(self.engine.market().bbo)

    def pbbo(self):
        return self._pair(self.engine.market().pbbo)

    def of_type(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def _built_in_dmm(self, auctions):
        """It takes its prices from `dmm_price`, which by default has no opinion."""
        self.dmm_price = lambda shares: 0
        self.dmm_log = []
        dmm = BuiltInDmm(self.ids, Blotter(OrderStore()), self._ask_dmm, self.dmm_log.append)
        dmm.runs_auctions = auctions == "dmm" if auctions else self.rules.dmm_by_default
        return dmm

    def _ask_dmm(self, symbol, auction, shares, now_ns):
        price = self.dmm_price(self.side(shares))
        return 2 * self.center - price if price and self.mirrored else price

    def _pair(self, quote):
        return (self.text(quote.bid), self.text(quote.ask))[:: self.side(1)]

    def _start_day(self):
        hours = (self.midnight + time_of_day("09:30"), self.midnight + time_of_day("16:00"))
        self.apply(StartDay(0, 0) if self.always_open else StartDay(*hours))

    def _tell(self, command):
        events = self.engine.apply(command, self.now)
        self.events += events
        self.routes += [event for event in events if isinstance(event, Routed)]

    def _answer(self):
        route = self.routes.pop(0)
        quote = self.quotes[route.market]
        name = "ask" if route.side == t.BUY else "bid"
        price, size = getattr(quote, name), getattr(quote, f"{name}_size")
        filled = 0
        if size and route.side * (route.price - price) >= 0:
            fades = route.market in self.fading
            filled = 0 if fades else min(size, route.quantity)
            left = 0 if fades else size - filled
            quote = replace(quote, **{name: price if left else 0, f"{name}_size": left})
        self.quotes[route.market] = quote
        return RouteReturn(route.route_id, filled, price if filled else 0, quote)


@dataclass
class Trader:
    """Instructions are the bits of Terms.instructions, and keywords are its other fields."""

    market: Market
    owner: t.Owner

    def buy(self, shares, price, *instructions, **fields):
        return self._enter(t.BUY, shares, price, instructions, fields)

    def sell(self, shares, price, *instructions, **fields):
        return self._enter(t.SELL, shares, price, instructions, fields)

    def _enter(self, side, shares, price, instructions, fields):
        m = self.market
        bits = sum(set(instructions))
        if price is None:
            bits |= t.STOP if "stop" in fields else t.MARKET
        terms = t.Terms(m.side(side), shares, m.price(price), bits, **_converted(m, fields))
        order = Order(m, m.ids.next_order(), terms)
        m.apply(NewOrder(order.id, self.owner, terms))
        return order


def _converted(market, fields):
    prices = {name: market.price(fields[name]) for name in PRICE_FIELDS if name in fields}
    amounts = {name: parse_price(fields[name]) for name in AMOUNT_FIELDS if name in fields}
    return fields | prices | amounts


@dataclass
class Order:
    market: Market
    id: int
    terms: t.Terms

    def cancel(self, legitimate_error=False):
        self.market.apply(Cancel(self.id, f"X{len(self.market.events)}", legitimate_error))
        return self

    def replace(self, shares, price=None, legitimate_error=False, **fields):
        m = self.market
        limit = m.price(price) or self.terms.limit
        terms = replace(self.terms, quantity=shares, limit=limit, **_converted(m, fields))
        events = m.apply(Replace(self.id, f"R{len(m.events)}", terms, legitimate_error))
        if not any(isinstance(event, CancelRejected) for event in events):
            self.terms = terms
        return self

    @property
    def history(self):
        return [event for event in self.market.of_type(OrderEvent) if event.order_id == self.id]

    @property
    def view(self):
        return self.market.engine.order(self.id)

    @property
    def fills(self):
        """Shares at each price, in the order of the first fill there."""
        totals = {}
        for event in self.history:
            if isinstance(event, Filled):
                price = self.market.text(event.price)
                totals[price] = totals.get(price, 0) + event.quantity
        return [(shares, price) for price, shares in totals.items()]

    @property
    def filled(self):
        return sum(shares for shares, _ in self.fills)

    @property
    def status(self):
        if self.view is not None:
            return "open"
        endings = {Rejected: "rejected", Cancelled: "cancelled", Expired: "expired"}
        last = [each for each in self.history if type(each) in (*endings, Filled, Replaced)][-1]
        return endings.get(type(last), "filled" if self.filled else "cancelled")

    @property
    def paragraphs(self):
        return [event.reason.paragraph for event in self.history]

    def expect(self, status=None, **wanted):
        """`cites` is the paragraph of the latest step, and `explained_by` that of any step.

        The other keys: fills, filled, leaves, displayed, reserve, routed, prices (working and
        display), children (shares and display price of each), setter.
        """
        story = "\n".join(f"{type(event).__name__}: {event.reason.text}" for event in self.history)
        assert self.status == (status or self.status), story
        assert status or self.status != "rejected", story
        for key, value in wanted.items():
            if key == "explained_by":
                assert value in self.paragraphs, story
            else:
                assert self._value(key) == value, f"{key} is {self._value(key)}\n{story}"
        return self

    def _value(self, key):
        view, text = self.view, self.market.text
        if key in ("fills", "filled"):
            return getattr(self, key)
        if key == "cites":
            return self.paragraphs[-1]
        if key == "prices":
            return text(view.working_price), text(view.display_price)
        if key == "children":
            return [(child.quantity, text(child.display_price)) for child in view.children]
        if key == "setter":
            return any(child.setter for child in view.children)
        return 0 if view is None else getattr(view, key)
