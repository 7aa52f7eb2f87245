"""Under random flow, each fill of the 2015 rulebook keeps to its order's instructions."""

from collections import Counter

import pytest

from exchange import events as e
from exchange.book.order import Order as NewOrder
from openbell.model import terms as t
from tests.properties.invariants import Audited
from tests.properties.runs import FEW, run_each
from tests.rules.market import FLOOR_2015
from tests.seeds import long_seeds


class Instructed(Audited):
    def __init__(self, *arguments, **options):
        self.sale = self.tick = 0
        super().__init__(*arguments, **options)

    def _tell(self, command):
        first = len(self.events)
        pbbo = self.engine.market().pbbo
        self.quotes_found = {(pbbo.bid, pbbo.ask)}
        super()._tell(command)
        if isinstance(command, NewOrder) and command.terms.min_size:
            self._check_minimum(command, self.events[first:])

    def _check_minimum(self, command, events):
        shares = Counter()
        for event in events:
            if getattr(event, "order_id", 0) == command.id:
                shares[type(event)] += getattr(event, "quantity", 1)
        if shares[e.Accepted] and command.owner.role != t.DMM:  # Rule 104(b)(ii) may cancel it.
            assert shares[e.Filled] + shares[e.Routed] >= command.terms.min_size, "13(b)(3)(C)"

    def _tally(self, event):
        super()._tally(event)
        if isinstance(event, e.Traded) and not event.auction:
            self._check_parties(event.buy_order_id, event.sell_order_id)
            self._check_tick(event)
        elif isinstance(event, e.Filled):
            self._check_fill(event, self.terms[event.order_id].instructions)

    def _check_parties(self, *ids):
        one, other = (self.owners[each] for each in ids)
        marked = all(self.terms[each].instructions & t.ANY_STP for each in ids)
        assert not (marked and one.mpid == other.mpid), "13(f)(5)(A)"
        assert not one.role == other.role == t.DMM, "104(b)(ii)"

    def _check_tick(self, trade):
        last = self.sale or self.center
        for each in (trade.buy_order_id, trade.sell_order_id):
            terms = self.terms[each]
            if terms.instructions & t.TICK_SENSITIVE:
                step = 0 if self.tick == -terms.side else 1
                assert terms.side * (last - trade.price) >= step, "13(f)(6)"
        if trade.quantity >= 100:
            self.tick = self.tick if trade.price == last else 1 if trade.price > last else -1
            self.sale = trade.price

    def _check_fill(self, fill, marks):
        self.quotes_found.add((fill.pbb, fill.pbo))
        if marks & t.MPL:
            doubled = [bid + ask for bid, ask in self.quotes_found if 0 < bid < ask]
            assert 2 * fill.price in doubled, "13(d)(1)(A)"
        if marks & t.ALO:
            assert not fill.liquidity & (e.REMOVED | e.ROUTED), "13(e)(1)(A)"


def test_every_fill_keeps_to_its_instructions():
    run_each(FEW, FLOOR_2015, False, Instructed)


@pytest.mark.long
def test_fills_keep_to_their_instructions_on_many_seeds():
    run_each(long_seeds(500), FLOOR_2015, False, Instructed)
