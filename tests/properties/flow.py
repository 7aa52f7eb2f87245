"""Random input for one engine: every order type that its rulebook offers, in a narrow market."""

from exchange.book.order import Order as NewOrder
from exchange.commands import (
    CorporateAction,
    Halt,
    Refused,
    Resume,
    SetBands,
    SetShortSaleTest,
    SuspendExecution,
)
from exchange.rules.offers import modified, offers
from openbell.model import terms as t
from openbell.model.durations import MINUTE, SECOND
from openbell.model.prices import DOLLAR, PENNY, SUB_PENNY, format_price
from openbell.model.values import replace
from tests.rules.market import TODAY, Order

SIZES = (30, 70, 100, 100, 100, 150, 200, 300, 500, 1000)
MARKETS = ("ARCX", "XNAS", "BATS")
_MENUS = {}


def menu_of(rulebook, role):
    """Working it out takes as long as a whole run. `rulebook_for` keeps each rulebook alive."""
    key = id(rulebook), role
    if key not in _MENUS:
        _MENUS[key] = offers(rulebook, role)
    return _MENUS[key]


def on_tick(price, mpv=PENNY):
    return price if price < DOLLAR else price - price % mpv


class Flow:
    """With `events`, also halts, bands, the short sale test, and a clock that runs for days."""

    def __init__(self, market, random, events):
        self.m = market
        self.random = random
        self.orders = {}
        self.modifier_chance = 0.08
        traders = (market.a, market.a2, market.b, market.floor, market.floor2, market.dmm)
        owners = [each.owner for each in traders]
        self.displays, self.minimums = (100, 200), (100, 200)
        if market.rulebook in TODAY:
            owners += [replace(each.owner, client_id="C1") for each in (market.a, market.floor)]
            self.displays, self.minimums = (100, 150, 200), (30, 100, 200)
        self.menus = [(owner, menu_of(market.rules, owner.role)) for owner in owners]
        # Each run favours a few order types, so that they meet each other often.
        self.weights = {kind.name: random.choice((1, 1, 1, 8)) for kind in market.rules.order_types}
        self.weights["Limit Order"] = 12
        self.actions = {self.enter: 50, self.cancel: 10, self.change: 8, self.quote: 20}
        self.actions |= {self.answer: 8, self.sale: 2}
        if events:
            self.actions |= {self.wait: 4, self.halt: 1, self.band: 1, self.restrict: 1}
            self.actions |= {self.resume: 5, self.rarity: 1}

    def step(self):
        (action,) = self.random.choices(list(self.actions), list(self.actions.values()))
        try:
            action()
        except Refused:
            assert action not in (self.enter, self.cancel, self.change, self.quote, self.answer)

    def price(self, lean=0):
        return self.at(self.random.randint(-4, 4) + lean)

    def at(self, ticks):
        """So many ticks from the center. Below $1.00 a price may have hundredths of a penny."""
        price = self.m.center + ticks * self.m.mpv
        return on_tick(price + self.fraction(), self.m.mpv) if price < DOLLAR else price

    def fraction(self):
        return self.random.choice((0, 0, 1, 50, 99)) * SUB_PENNY

    def enter(self):
        random = self.random
        owner, menu = random.choice(self.menus)
        (offer,) = random.choices(menu, [self.weights[each.name] for each in menu])
        terms = self.terms(offer)
        order = Order(self.m, self.m.ids.next_order(), terms)
        self.orders[order.id] = order
        self.m.apply(NewOrder(order.id, owner, terms))

    def terms(self, offer):
        random, terms = self.random, offer.terms
        for name in offer.modifiers:
            if random.random() < (0.3 if name in ("Reserve", "d-Quote") else self.modifier_chance):
                terms = modified(terms, name)
        side = random.choice((t.BUY, t.SELL))
        limit = terms.limit and self.price(-side)
        short = side == t.SELL and random.random() < 0.25
        return replace(
            terms,
            side=side,
            quantity=random.choice(SIZES),
            limit=limit,
            instructions=terms.instructions | (t.SHORT if short else 0),
            display=terms.display and random.choice(self.displays),
            stop=terms.stop and self.price(side),
            min_size=terms.min_size and random.choice(self.minimums),
            trigger_volume=terms.trigger_volume and random.choice((100, 300)),
            discretion=terms.discretion and self.discretion(limit),
            discretion_size=terms.discretion and random.choice((0, 0, 100, 200)),
            min_contra_size=terms.discretion and random.choice((0, 0, 200, 400)),
            auction_price=terms.auction_price and on_tick(limit + side * PENNY),
        )

    def discretion(self, limit):
        return self.random.randint(1, 3) * PENNY + (self.fraction() if limit < DOLLAR else 0)

    def _open_order(self):
        ids = sorted(self.m.engine.book.orders)
        return self.orders[self.random.choice(ids)] if ids else None

    def cancel(self):
        if order := self._open_order():
            order.cancel(self.random.random() < 0.5)

    def change(self):
        if order := self._open_order():
            moves = order.terms.limit and self.random.random() < 0.5
            price = format_price(self.price(-order.terms.side)) if moves else None
            order.replace(self.random.choice(SIZES), price)

    def quote(self):
        """The quotes lock, cross and vanish."""
        random = self.random
        bid = self.price(-2)
        ask = on_tick(bid + random.choice((0, 1, 2, 3, 4, 5, 6, 6, 7)) * self.m.mpv, self.m.mpv)
        sides = [None if random.random() < 0.15 else format_price(each) for each in (bid, ask)]
        self.m.away(
            *sides, random.choice((100, 300)), random.choice(MARKETS), random.random() < 0.7
        )

    def answer(self):
        if self.m.routes:
            self.m.routes_return(1)

    def sale(self):
        self.m.last_sale(format_price(self.price()))

    def wait(self):
        m = self.m
        if m.engine.market().phase == "closed" or m.now - m.midnight > 21 * 60 * MINUTE:
            m.clock(self.random.choice(("07:45", "09:29", "15:40")), days=1)
        else:
            m.advance(self.random.choice((SECOND, 20 * SECOND, 4 * MINUTE, 15 * MINUTE)))

    def halt(self):
        self.m.apply(Halt())

    def resume(self):
        self.m.apply(SuspendExecution(False) if self.m.engine.book.day.suspended else Resume())

    def band(self):
        self.m.apply(SetBands(self.price(-5), self.price(5)))

    def restrict(self):
        self.m.apply(SetShortSaleTest(self.random.random() < 0.6))

    def rarity(self):
        commands = (SuspendExecution(True), CorporateAction(cash_dividend=PENNY), SetBands(0, 0))
        self.m.apply(self.random.choice(commands))
