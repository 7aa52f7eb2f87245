"""After any command, each resting order is where its paragraph says. Prices here are signed."""

from math import inf

import pytest

from openbell.model import terms as t
from tests.properties.runs import FEW, run_each
from tests.rules.market import PILLAR, TODAY, Market
from tests.seeds import long_seeds


class Quotes:
    """What one side's orders depend on, worked out from the away quotes and the resting slices."""

    def __init__(self, m, side):
        self.slices = [part for level in m.engine.ladder(side, 1000) for part in level.slices]
        prices = [each.bid if side == t.BUY else each.ask for each in m.engine.market().away]
        self.away = max((side * price for price in prices if price), default=-inf)
        shown = [part for part in self.slices if part.display_price]
        unpegged = [part for part in shown if not m.terms_of(part).instructions & PEGGED]
        self.shown = max((side * part.display_price for part in shown), default=-inf)
        self.protected = max(self.away, round_lot_price(side, shown))
        self.unpegged = max(self.away, round_lot_price(side, unpegged))


PEGGED = t.PRIMARY_PEG | t.D_LIMIT | t.D_MIDPOINT | t.LAST_SALE_PEG


def round_lot_price(side, slices):
    shares = 0
    for part in sorted(slices, key=lambda part: -side * part.display_price):
        shares += part.quantity
        if shares >= 100:
            return side * part.display_price
    return -inf


class Priced(Market):
    def terms_of(self, part):
        return self.engine.book.orders[part.order_id].terms

    def _tell(self, command):
        super()._tell(command)
        quotes = {side: Quotes(self, side) for side in (t.BUY, t.SELL)}
        for order_id, order in self.engine.book.orders.items():
            if order.is_working() and order.pending_replace is None:
                side = order.terms.side
                self._check(order.terms, self.engine.order(order_id), quotes[side], quotes[-side])

    def _check(self, terms, view, same, contra):
        side, marks = terms.side, terms.instructions
        limit = side * terms.limit
        working = side * view.working_price or None
        bid, offer = same.protected, -contra.protected
        locked = bid >= offer
        if terms.display and view.reserve and not view.routed:
            assert view.displayed >= 100, "7.31(d)(1)(A): a reserve is not replenished"
        if marks & t.MPL:
            midpoint = (bid + offer) / 2 if -inf < bid < offer < inf else inf
            if self.rulebook in TODAY and "mpl-at-limit" not in self.off and midpoint < inf:
                midpoint = min(midpoint, limit)
            assert working == (midpoint if midpoint <= limit else None), "7.31(d)(3)"
        elif marks & t.MARKET_PEG:
            assert offer < inf
            assert working == (None if locked else min(limit, offer - terms.peg_offset))
        elif marks & t.LAST_SALE_PEG:
            last_sale = self.engine.market().last_sale // self.mpv * self.mpv
            assert working == min(limit, last_sale, offer), "7.31(i)(4)"
        elif marks & PEGGED and view.leaves > view.routed:
            assert same.unpegged > -inf, "7.31(h)(2): there is nothing to peg to"
            if not locked:
                assert working == min(limit, same.unpegged), "7.31(h)(2), (h)(4), (d)(4)(B)"
            assert (working is None) == (locked and bool(marks & t.HIDDEN))
        elif marks & t.HIDDEN and not marks & t.ALO:
            assert working == min(limit, offer), "7.31(d)(2)(A)"
        elif marks & t.HIDDEN:
            furthest = min(limit, -contra.away)
            assert min(furthest, -contra.shown - self.mpv) <= working <= furthest, "7.31(e)(2)"
        elif marks & (t.NO_ROUTE | t.ALO):
            for child in view.children:
                self._check_non_routable(terms, child, contra)

    def _check_non_routable(self, terms, child, contra):
        limit = terms.side * terms.limit
        working, display = terms.side * child.working_price, terms.side * child.display_price
        assert working <= limit
        assert display >= min(limit, -contra.away - self.mpv, -contra.shown - self.mpv), (
            "left behind"
        )
        assert working in (display, -contra.away), "7.31(e)(1)(A)"


@pytest.mark.parametrize("rulebook", PILLAR)
def test_every_resting_order_is_priced_as_its_paragraph_says(rulebook):
    run_each(FEW, rulebook, False, Priced)


@pytest.mark.parametrize("rulebook", TODAY)
def test_so_it_is_under_todays_rules(rulebook):
    run_each(FEW[:6], rulebook, False, Priced)


@pytest.mark.long
@pytest.mark.parametrize("rulebook", (*PILLAR, *TODAY))
def test_prices_hold_on_many_seeds(rulebook):
    run_each(long_seeds(300), rulebook, False, Priced)
