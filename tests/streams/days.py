"""Long seeded days of every kind of input, recorded as plain data."""

from random import Random

from exchange.book.order import Order
from exchange.commands import HALT_BREAKERS, Cancel, CorporateAction, Halt, Replace, Security
from exchange.rules import AMENDMENTS
from openbell.model import terms as t
from openbell.model.durations import MINUTE
from openbell.model.prices import PENNY, format_price
from openbell.model.values import Value, fields_of, replace
from tests.properties.flow import Flow
from tests.rules.market import Market

MARKINGS = (0, t.SHORT, t.SHORT_EXEMPT)


def data(value):
    if isinstance(value, Order):
        return "Order", value.id, data(value.owner), data(value.terms)
    if isinstance(value, Cancel):
        return "Cancel", value.order_id, value.cl_ord_id, value.legitimate_error
    if isinstance(value, Value):
        return type(value).__name__, *map(data, fields_of(value).values())
    return value


class Recorded(Market):
    def __init__(self, *arguments, **options):
        self.inputs = []
        super().__init__(*arguments, **options)

    def _tell(self, command):
        self.inputs.append((self.now, self.ids.order, data(command)))
        super()._tell(command)


class WideFlow(Flow):
    """Adds what the offers never ask for: stray terms, sub-IDs, changes of type, big moves."""

    def __init__(self, market, random, events):
        super().__init__(market, random, events)
        self.actions |= {self.retype: 2}
        self.modifier_chance = random.choice((0.08, 0.08, 0.25))
        self.menus += [(replace(owner, sub_id="X"), menu) for owner, menu in self.menus[:1]]

    def terms(self, offer):
        random, terms = self.random, super().terms(offer)
        marks = terms.instructions
        if terms.min_size and random.random() < 0.3:
            marks |= t.MIN_SIZE_EACH
        if terms.discretion and random.random() < 0.3:
            marks |= random.choice(
                (t.COUNT_AWAY_VOLUME, t.DISCRETION_AT_OPEN, t.DISCRETION_AT_CLOSE)
            )
        if random.random() < 0.03:
            marks |= random.choice(list(t.INSTRUCTIONS.values()))
        terms = replace(terms, instructions=marks)
        if random.random() < 0.03:
            name = random.choice(("sessions", "limit", "stop", "quantity", *t.FIELDS))
            values = (
                range(8) if name == "sessions" else (-100, 0, 50, 100, PENNY, self.price(), 10**12)
            )
            terms = replace(terms, **{name: random.choice(values)})
        return terms

    def retype(self):
        if order := self._open_order():
            terms = replace(order.terms, instructions=order.terms.instructions & ~t.ANY_SHORT)
            if self.random.random() < 0.5:
                terms = self.terms(self.random.choice(self.random.choice(self.menus)[1]))
            marks = terms.instructions | self.random.choice(MARKINGS)
            self.m.apply(Replace(order.id, "T", replace(terms, instructions=marks)))

    def sale(self):
        percent = self.random.choice((100, 100, 100, 100, 97, 104, 89))
        self.m.last_sale(format_price(self.price() * percent // 100 // PENNY * PENNY))

    def halt(self):
        condition = self.random.choice(("P", "P", "I", "M", *HALT_BREAKERS[::2]))
        is_timed = condition != HALT_BREAKERS[2] and self.random.random() < 0.5
        self.m.apply(Halt(condition, self.m.now + 5 * MINUTE if is_timed else 0))

    def rarity(self):
        if self.random.random() < 0.9:
            super().rarity()
        else:
            self.m.apply(CorporateAction(0, 0, *self.random.choice(((101, 100), (99, 100)))))


def record(rulebook, seed, steps):
    """The arguments of `driver.play`."""
    random = Random(seed)
    events = random.random() < 0.6
    released = [name for name in AMENDMENTS[rulebook] if name != "locked-orders-stand"]
    off = [name for name in released if random.random() < 0.25]
    m = Recorded(
        rulebook,
        start=random.choice(("08:50", "09:29", "11:00", "15:40")) if events else "11:00",
        off=off,
        slow_routes=random.random() < 0.5,
        always_open=events and random.random() < 0.1,
        previous_close=random.choice(("10.00", "10.00", "10.00", "1.02", "0.50", "10000.00")),
        listed=random.random() < 0.8,
        etp=random.random() < 0.2,
        luld_tier=random.choice((0, 0, 1, 2)) if events else 0,
    )
    flow = WideFlow(m, random, events)
    for _ in range(steps):
        flow.step()
    assert isinstance(m.security, Security)
    return rulebook, off, data(m.security), m.inputs
