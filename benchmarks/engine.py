"""What resting orders cost the commands that do not concern them. One engine, in process.

An away quote steps to and fro before 100 or 10,000 limit orders. A limit order comes and goes with
none or 1,000 pegs that it leaves in place: it sets the PBB above their limits, or rests behind
the PBB that they follow. The two books take turns; a figure is the best round's processor time.
"""

import time

from benchmarks.support.figures import is_quick, show
from exchange.book.order import Order
from exchange.commands import AwayQuote, Cancel, Security, StartDay
from exchange.engine import Engine
from exchange.ids import Ids
from exchange.rules import RULEBOOKS, rulebook_for
from openbell.model.durations import HOUR
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.terms import BUY, FLOOR_BROKER, PRIMARY_PEG, SELL, Owner, Terms

NOW_NS = 11 * HOUR
MIDDLE = 100 * DOLLAR
FIRM, BROKER = Owner("AAAA"), Owner("FLRA", FLOOR_BROKER)
ROUNDS = 9
BATCH = 24  # calls between two readings of the clock


class Book:
    def __init__(self, rulebook, limits=100, peg_limits=()):
        self.ids = Ids()
        self.engine = Engine(Security("IBM", MIDDLE), rulebook_for(rulebook, ()), self.ids)
        self.engine.apply(StartDay(0, 0), NOW_NS)
        self.move_quote(0)
        for number in range(limits):
            side = (BUY, SELL)[number % 2]
            self.enter(FIRM, Terms(side, 100, MIDDLE - side * (20 + number % 500) * PENNY))
        for limit in peg_limits:
            self.enter(BROKER, Terms(BUY, 100, limit, PRIMARY_PEG))
        assert len(self.engine.book.orders) == limits + len(peg_limits), "each should rest"

    def enter(self, owner, terms):
        order_id = self.ids.next_order()
        self.engine.apply(Order(order_id, owner, terms), NOW_NS)
        return order_id

    def move_quote(self, call):
        middle = MIDDLE + call % 3 * PENNY
        quote = AwayQuote("ARCX", middle - 5 * PENNY, 500, middle + 5 * PENNY, 500)
        self.engine.apply(quote, NOW_NS)

    def set_the_pbb(self, call):
        """The order is then cancelled or filled."""
        order_id = self.enter(FIRM, Terms(BUY, 100, MIDDLE))
        if call % 2:
            self.engine.apply(Cancel(order_id, "X"), NOW_NS)
        else:
            self.enter(FIRM, Terms(SELL, 100, MIDDLE))

    def rest_behind(self, call):
        order_id = self.enter(FIRM, Terms(BUY, 100, MIDDLE - (10 + call) * PENNY))
        self.engine.apply(Cancel(order_id, "X"), NOW_NS)


def microseconds_each(act, book, seconds):
    """Bounded by time, not by count, so that a bad result does not take all day."""
    began, calls = time.process_time(), 0
    while (took := time.process_time() - began) < seconds or not calls:
        for call in range(BATCH):
            act(book, call)
        calls += BATCH
    return took / calls * 1e6


def main(quick):
    rounds, seconds = (2, 0.02) if quick else (ROUNDS, 0.1)
    held = [MIDDLE - (20 + number % 50) * PENNY for number in range(1_000)]
    cases = (
        ("away quote, 10,000 orders", Book.move_quote, {"limits": 10_000}, 2),
        ("new PBB, 1,000 pegs at their limits", Book.set_the_pbb, {"peg_limits": held}, 1.2),
        ("order behind 1,000 pegs", Book.rest_behind, {"peg_limits": [MIDDLE] * 1_000}, 1.2),
    )
    for rulebook in RULEBOOKS:
        print(f"{rulebook}, each against 100 limit orders alone")
        for name, act, contents, most in cases:
            books = Book(rulebook), Book(rulebook, **contents)
            runs = [
                [microseconds_each(act, book, seconds) for book in books] for _ in range(rounds)
            ]
            small, large = map(min, zip(*runs, strict=True))
            show(f"  {name}: {large:,.1f} and {small:.1f} us", large / small, "times", most=most)


if __name__ == "__main__":
    main(is_quick())
