"""Random days with the built-in DMM: the invariants hold, and so does its guarantee."""

from functools import partial

import pytest

from exchange.commands import Resume, Wake
from exchange.events import CLOSE, Crossed
from tests.properties.runs import run, run_each
from tests.properties.test_engine import Shadowed
from tests.rules.market import FLOOR_2015, NYSE, NYSE_2026
from tests.seeds import long_seeds

LISTING = (NYSE, FLOOR_2015, NYSE_2026)


class Guaranteed(Shadowed):
    def _tell(self, command):
        first, book = len(self.events), self.engine.book
        rules, sides = self.rules.auctions.rules, {}
        if isinstance(command, Wake | Resume) and book.status.listed:
            book.now = self.now
            for closing in (False, True):
                sides[closing] = rules.sides(book, CLOSE if closing else "open", book.by_time())
        filled = {order: order.filled for order in book.orders.values()}
        super()._tell(command)
        for cross in self.events[first:]:
            if isinstance(cross, Crossed) and sides:
                for side, sign in zip(sides[cross.auction == CLOSE], (1, -1), strict=True):
                    for each in side.ranked:
                        if each.limit > sign * cross.price:
                            assert each.order.filled - filled[each.order] >= each.shares


WITH_DMM = partial(Guaranteed, auctions="dmm")


@pytest.mark.parametrize("rulebook", LISTING)
def test_every_better_priced_order_fills(rulebook):
    markets = [run(rulebook, seed, True, WITH_DMM) for seed in range(6)]
    assert any(market.dmm_log for market in markets), "the DMM supplied nothing"


@pytest.mark.long
@pytest.mark.parametrize("rulebook", LISTING)
def test_every_better_priced_order_fills_on_many_seeds(rulebook):
    run_each(long_seeds(100), rulebook, True, WITH_DMM)
