"""What must hold of a whole venue, whatever has been done to it."""

from decimal import Decimal

from openbell.api.firm_views import firm_risk
from openbell.faults.kinds import FEED_KINDS
from openbell.model.feed import MAX_PX, MAX_U32
from openbell.model.prices import format_price
from openbell.model.terms import BUY, SELL
from tests.venue.floor import facts


def check_books(world):
    """The engines, the blotter and a reader of the feed have the same orders."""
    venue = world.venue
    recorded = {each.id: each for each in venue.orders(status="open", limit=10**6)}
    resting = {}
    for symbol in venue.securities:
        engine = venue.engine(symbol)
        for each in _engines(venue, symbol):
            resting |= {order.id: order.leaves for order in each.book.orders.values()}
        bids, asks = engine.depth(BUY), engine.depth(SELL)
        assert (bids, asks) == (venue.feed.depth(symbol, BUY), venue.feed.depth(symbol, SELL))
        if world.has_had(*FEED_KINDS):
            continue
        book = world.feed.handler.books[symbol]
        assert world.feed.handler.synced
        if symbol in venue.feed._publisher.before_open:  # It shows orders that wait off the book.
            for feed_id, shown in book.orders.items():
                assert shown.shares <= venue.order(feed_id).leaves_qty, shown
        else:
            _check_feed(book, book.bids(), bids)
            _check_feed(book, book.asks(), asks)
    assert resting == {order.id: order.leaves_qty for order in recorded.values()}
    for order in recorded.values():
        assert 0 < order.leaves_qty <= order.reported_terms.quantity - order.cum_qty


def _engines(venue, symbol):
    return [venue.at(rules.mic).engine(symbol) for rules in venue.rulebooks.values()]


def _check_feed(book, heard, depth):
    """Its fields are narrower than the venue's numbers, so the largest are clamped."""
    unit = 10 ** (6 - book.scale)
    if all(not price % unit and price // unit <= MAX_PX and n <= MAX_U32 for price, n in depth):
        wanted = [(Decimal(format_price(price)), shares) for price, shares in depth]
        found = [(level.price, level.shares) for level in heard]
        assert found == wanted, f"{book.symbol}: {found} on the feed, {wanted} on the book"


def visible_state(world):
    """All that a restart must keep."""
    venue, symbols = world.venue, {}
    for symbol in venue.securities:
        engines, tape = _engines(venue, symbol), venue.tape(symbol)
        day = tape.day
        symbols[symbol] = (
            [(each.market(), each.ladder(BUY, 1000), each.ladder(SELL, 1000)) for each in engines],
            venue.status_history(symbol), tape.prints(max(0, tape.count - 50), 50),
            (day.high, day.low, day.volume, day.notional),
        )  # fmt: skip
    return {
        "now": venue.now_ns,
        "symbols": symbols,
        "orders": facts(venue.orders(limit=40)),
        "risk": [vars(firm_risk(venue, *key)) | {"rejects": 0} for key in venue.risk.entities],
        "mass cancels": [
            each.progress for each in venue.processor.sequencer.mass_cancels.unfinished
        ],
        "trades": venue.latest_trades(limit=40),
        # A fault of the feed may strike the packets of the start itself.
        "faults": [(f.fault_id, f.kind in FEED_KINDS or f.struck) for f in venue.faults.all],
        # A start sends the reports that a fault was delaying.
        "numbers": [
            (each.next_in, world.has_had("delay_reports") or each.next_out)
            for each in venue.gateway.sessions.values()
        ],
    }


def check_tape(venue):
    for symbol in venue.securities:
        tape = venue.tape(symbol)
        standing = [each for each in tape.prints(0, tape.count) if not each.busted]
        assert tape.day.volume == sum(each.quantity for each in standing)
        assert tape.day.notional == sum(each.quantity * each.price for each in standing)
        assert tape.day.high == max([each.price for each in standing], default=0)
        assert tape.day.low == min([each.price for each in standing], default=0)


def check_reports(world, firm, since_seq):
    """Call it with nothing held or in flight. A reset forgets the reports before `since_seq`."""
    heard = {seq for seq in firm.heard if seq >= since_seq}
    firm.ask_for_all()
    assert heard <= firm.resent.keys(), f"{firm.name} was told what is now lost"
    latest = {each["37"]: each for _, each in sorted(firm.resent.items()) if each["35"] == "8"}
    if firm.pillar:  # Its reports name an order by its latest feed ID.
        return
    for order in world.venue.orders(session=firm.name, limit=10**6):
        report = latest[str(order.id)]
        assert (int(report["151"]), int(report["14"])) == (order.leaves_qty, order.cum_qty), report
