"""Under random flow, no fill breaks a restriction that the rules put on its price or its moment."""

from random import Random

import pytest

from exchange import events as e
from exchange.book.order import Order as NewOrder
from openbell.model import terms as t
from openbell.model.prices import PENNY
from tests.properties.flow import Flow
from tests.rules.market import EVERY, FLOOR_2015, Market
from tests.seeds import long_seeds


class Watched(Market):
    """Follows the symbol's state from the events alone."""

    def __init__(self, *arguments, **options):
        self.terms, self.elected, self.checked = {}, set(), set()
        self.status, self.band = None, (0, 0)
        self.sale, self.tick = 0, 0
        super().__init__(*arguments, **options)

    def _tell(self, command):
        if isinstance(command, NewOrder):
            self.terms[command.id] = command.terms
        first = len(self.events)
        super()._tell(command)
        for event in self.events[first:]:
            match event:
                case e.StatusChanged():
                    self.status = event
                    self.sale = event.previous_close if event.change == "P" else self.sale
                case e.BandsChanged():
                    self.band = event.lower, event.upper
                case e.Replaced():
                    self.terms[event.order_id] = event.terms
                case e.Noted(step="elected"):
                    self.elected.add(event.order_id)
                case e.Filled() if not event.market:
                    self._check(event, self.terms[event.order_id])
                case e.Crossed() | e.Traded(auction=""):
                    self._print(event)

    def _print(self, trade):
        """A fill follows its print, and is judged against the sale before that."""
        self.before = self.sale, self.tick
        if trade.quantity >= self.security.round_lot and trade.price != self.sale:
            self.sale, self.tick = trade.price, 1 if trade.price > self.sale else -1

    def _check(self, fill, terms):
        marks, automatic = terms.instructions, not fill.liquidity & (e.OPENING | e.CLOSING)
        old = self.rulebook == FLOOR_2015
        if automatic:
            assert not self.status.halt and not marks & (t.AT_OPEN | t.AT_CLOSE)
            self.checked.add("halt")
        if automatic and self.band[1]:
            assert self.band[0] <= fill.price <= self.band[1]
            self.checked.add("band")
        if automatic and marks & t.SHORT and self.status.short_sale_test:
            displayed = fill.liquidity & e.ADDED and not fill.liquidity & e.UNDISPLAYED
            assert displayed or fill.price > fill.pbb
            self.checked.add("short")
        if marks & t.MPL:
            assert automatic
        if old and marks & t.ALO:
            assert not fill.liquidity & e.REMOVED
        if marks & t.STOP:
            assert fill.order_id in self.elected
        if marks & t.TICK_SENSITIVE:
            sale, tick = self.before
            assert terms.side * (sale - fill.price) >= (0 if tick == -terms.side else PENNY)


def play(rulebook, seed):
    random = Random(seed)
    m = Watched(rulebook, start=random.choice(("09:29", "11:00", "15:40")), slow_routes=seed % 2)
    flow = Flow(m, random, events=True)
    for _ in range(200):
        flow.step()
    return m.checked


@pytest.mark.parametrize("rulebook", EVERY)
@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(long_seeds(500), marks=pytest.mark.long)], ids=len
)
def test_fills_obey_halts_bands_the_short_sale_test_ticks_and_stops(rulebook, seeds):
    checked = set().union(*(play(rulebook, seed) for seed in seeds))
    assert checked == {"halt", "band", "short"}
