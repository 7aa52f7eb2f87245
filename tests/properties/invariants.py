"""What must hold after every command, whatever came before."""

from collections import Counter

from exchange import events as e
from exchange.book.order import Order as NewOrder
from exchange.engine import Engine
from exchange.ids import Ids
from openbell.journal.order_store import OrderStore
from openbell.model import terms as t
from openbell.model.prices import DOLLAR, PENNY, SUB_PENNY
from openbell.venue.blotter import Blotter
from openbell.venue.dmm import BuiltInDmm
from openbell.venue.entries import OrderEntered
from tests.rules.market import FLOOR_2015, Market


def is_off_tick(price, mpv=PENNY):
    return price % (mpv if price >= DOLLAR else SUB_PENNY) != 0


class Audited(Market):
    """A market that checks the engine against its own tally of the events."""

    def __init__(self, *arguments, **options):
        self.terms = {}
        self.owners = {}
        self.leaves = {}
        self.shown = {}  # the feed's book: side, price and shares by feed ID
        self.quote = (0, 0, 0, 0)
        self.saves = []
        super().__init__(*arguments, **options)
        self.engine.track_changes()
        self.saves = [self.engine.snapshot()]

    def _tell(self, command):
        first = len(self.events)
        if isinstance(command, NewOrder):
            self.terms[command.id] = command.terms
            self.owners[command.id] = command.owner
        before = self.engine.market()
        super()._tell(command)
        events = self.events[first:]
        for entered in self.dmm_log:
            if isinstance(entered, OrderEntered):
                self.terms[entered.order_id] = entered.terms
                self.owners[entered.order_id] = entered.owner
        for event in events:
            self._tally(event)
        self._check_no_trade_through(events, before, self.engine.market())
        self._check_ticks(events, before.pbbo)
        self._check_shares(events)
        self._check_minimum_sizes(events)
        self._check_feed()
        self._check_tape(events)
        self._check_display()
        self._check_nothing_could_trade()
        if self.saves:
            self.saves.append(self.engine.changes())

    def restored(self):
        """Another engine, built from what a journal would hold."""
        ids = Ids(self.ids.order, self.ids.trade)
        dmm = BuiltInDmm(ids, Blotter(OrderStore()), self._ask_dmm, [].append)
        dmm.runs_auctions = self.engine.book.dmm.runs_auctions
        engine = Engine(self.security, self.rules, ids, dmm)
        orders = {key: NewOrder(key, self.owners[key], self.terms[key]) for key in self.leaves}
        engine.restore(self.saves, orders)
        return engine

    def _tally(self, event):
        match event:
            case e.Accepted():
                self.leaves[event.order_id] = self.terms[event.order_id].quantity
            case e.Filled():
                self._check_limit(event)
                assert event.quantity > 0
                self.leaves[event.order_id] -= event.quantity
                assert self.leaves[event.order_id] == event.leaves >= 0
            case e.Cancelled() | e.Expired():
                assert self.leaves.pop(event.order_id) == event.quantity > 0
            case e.Replaced() | e.Restated():
                change = event.terms.quantity - self.terms[event.order_id].quantity
                assert event.leaves == max(0, self.leaves[event.order_id] + change)
                self.terms[event.order_id] = event.terms
                self.leaves[event.order_id] = event.leaves
            case e.Displayed():
                assert event.feed_id not in self.shown
                self.shown[event.feed_id] = (event.side, event.price, event.quantity)
            case e.Modified():
                assert event.feed_id in self.shown
                self.shown[event.feed_id] = (event.side, event.price, event.quantity)
            case e.Withdrawn():
                del self.shown[event.feed_id]
            case e.Superseded():
                del self.shown[event.feed_id]
                self.shown[event.new_feed_id] = (event.side, event.price, event.quantity)
            case e.Traded():
                for feed_id in filter(None, (event.feed_id, event.other_feed_id)):
                    side, price, shares = self.shown.pop(feed_id)
                    assert shares >= event.quantity
                    if shares > event.quantity:
                        self.shown[feed_id] = (side, price, shares - event.quantity)

    def _check_limit(self, fill):
        terms = self.terms[fill.order_id]
        if terms.limit:
            reach = terms.side * (terms.auction_price or terms.limit) + terms.discretion
            assert terms.side * fill.price <= reach, "a fill is outside its limit"

    def _check_ticks(self, events, found):
        """Rules 7.6 and 62.10. Only a trade at a midpoint of the PBBO may be between two ticks."""
        quotes = {(each.pbb, each.pbo) for each in events if isinstance(each, e.OrderEvent)}
        midpoints = {(bid + ask) / 2 for bid, ask in {*quotes, (found.bid, found.ask)} if bid < ask}
        for event in events:
            if isinstance(event, e.Printed) and is_off_tick(event.price, self.mpv):
                assert not event.auction and event.price in midpoints, "a trade is off the tick"
        for side in (t.BUY, t.SELL):
            for price, _ in self.engine.depth(side):
                assert not is_off_tick(price, self.mpv), "a quote is off the tick"

    def _check_shares(self, events):
        book = self.engine.book
        assert {id_: left for id_, left in self.leaves.items() if left} == {
            order.id: order.leaves for order in book.orders.values()
        }
        routed = Counter()
        for route in self.routes:
            routed[route.order_id] += route.quantity
        for order_id in book.orders:
            view = self.engine.order(order_id)
            assert view.routed == routed[order_id]
            assert view.leaves == view.displayed + view.reserve + view.routed
        here = [each for each in events if isinstance(each, e.Filled) and not each.market]
        printed = sum(each.quantity for each in events if isinstance(each, e.Traded))
        for side in (t.BUY, t.SELL):
            assert printed == sum(f.quantity for f in here if self.terms[f.order_id].side == side)

    def _check_minimum_sizes(self, events):
        """Rule 7.31(i)(3). In 2015 an order may route towards its minimum, and not get it."""
        traded = Counter()
        for event in events:
            if isinstance(event, e.Filled) and self.rulebook != FLOOR_2015:
                traded[event.order_id] += event.quantity
        for order_id, shares in traded.items():
            assert shares >= self.terms[order_id].min_size, "a minimum trade size is not met"

    def _check_feed(self):
        for side in (t.BUY, t.SELL):
            levels = Counter()
            for each, price, shares in self.shown.values():
                if each == side:
                    levels[price] += shares
            assert levels == dict(self.engine.depth(side))

    def _check_tape(self, events):
        """The quote and the prints that the engine reports are those of its book and its fills."""
        for event in events:
            if isinstance(event, e.QuoteChanged):
                quote = (event.bid, event.bid_size, event.ask, event.ask_size)
                assert quote != self.quote, "an unchanged quote is reported again"
                self.quote = quote
        bbo = self.engine.market().bbo
        assert self.quote == (bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size)
        traded = Counter()
        crosses = {each.trade_id: each.cross_id for each in events if isinstance(each, e.Traded)}
        assert len(crosses) == sum(isinstance(each, e.Traded) for each in events)
        for fill in events:
            if isinstance(fill, e.Filled) and (fill.market or self.terms[fill.order_id].side > 0):
                print_id = crosses.get(fill.trade_id) or fill.trade_id
                traded[print_id, fill.price, fill.market or self.rules.mic] += fill.quantity
        prints = [each for each in events if isinstance(each, e.Printed) and each.trade_id]
        printed = [((each.trade_id, each.price, each.market), each.quantity) for each in prints]
        assert printed == list(traded.items())

    def _check_display(self):
        bids, asks = self.engine.depth(t.BUY), self.engine.depth(t.SELL)
        assert not (bids and asks) or bids[0][0] < asks[0][0], "the displayed book is locked"

    def _check_no_trade_through(self, events, before, after):
        """Against quotes that stood through the whole command, so that no route has taken them."""
        seen = [(each.pbb, each.pbo) for each in events if isinstance(each, e.OrderEvent)]
        if any(bid > ask > 0 for bid, ask in seen):  # Rule 611(b)(4): the PBBO was crossed
            return
        standing = [quote for quote in after.away if quote in before.away]
        bids = [quote.bid for quote in standing if quote.bid_size]
        asks = [quote.ask for quote in standing if quote.ask_size]
        for event in events:
            if not isinstance(event, e.Traded) or event.auction:  # Rule 611(b)(3): single price
                continue
            if event.conditions & e.SWEEP:  # Rule 7.31(e)(3): an ISO
                continue
            # Rule 7.36(b)(4): an odd lot stands when an away quote crosses it, and is no quote.
            if event.feed_id and event.quantity < self.security.round_lot:
                continue
            assert max(bids, default=0) <= event.price <= min(asks, default=event.price)

    def _check_nothing_could_trade(self):
        market = self.engine.market()
        buys, sells = (
            [part for level in self.engine.ladder(side, 1000) for part in level.slices]
            for side in (t.BUY, t.SELL)
        )
        for buy in buys:
            for sell in sells:
                if buy.working_price >= sell.working_price:
                    assert self._excuse(market, buy, sell), f"{buy} and {sell} could trade"

    def _excuse(self, market, buy, sell):
        """The paragraph that lets these two rest against each other, if there is one."""
        pair = [self.terms[part.order_id] for part in (buy, sell)]
        marks = [terms.instructions for terms in pair]
        either = marks[0] | marks[1]
        old = self.rulebook == FLOOR_2015
        hidden = not (buy.display_price == sell.display_price == buy.working_price)
        if market.pbbo.bid > market.pbbo.ask > 0:
            return "7.37: neither may trade through a crossed PBBO"
        if either & t.ALO and hidden and buy.working_price == sell.working_price and not old:
            return "7.31(e)(2): an ALO may lock hidden interest"
        offers = [price for price, _ in self.engine.depth(t.SELL) if price <= buy.working_price]
        bids = [price for price, _ in self.engine.depth(t.BUY) if price >= sell.working_price]
        mpl_alo = [each & t.MPL and each & t.ALO for each in marks]
        if not old and ((mpl_alo[0] and offers) or (mpl_alo[1] and bids)):
            return "7.31(d)(3)(E): an MPL-ALO is out of reach while it locks a displayed order"
        if any(terms.min_size for terms in pair):
            return "7.31(i)(3): a minimum trade size"
        if old and any(terms.trigger_volume for terms in pair):
            return "13(d)(1)(C): a minimum triggering volume"
        if old and either & t.ALO and either & t.MPL:
            return "13(d)(1)(E) and 13(e)(1)(D): an ALO sets off no MPL Order, nor is set off"
        if old and either & t.ALO and either & t.PRIMARY_PEG and either & t.HIDDEN:
            return "13.10: an ALO is not priced from hidden interest that follows the PBBO"
        same_firm = self.owners[buy.order_id].mpid == self.owners[sell.order_id].mpid
        if old and same_firm and either & t.MPL and all(each & t.ANY_STP for each in marks):
            return "13(d)(1)(D): an MPL Order with STP is passed over, and not cancelled"
        return ""
