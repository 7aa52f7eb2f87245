"""What resting orders cost the commands that do not concern them: python -m benchmarks.resting"""

import time
from collections.abc import Callable

from exchange.commands import AwayQuote, Cancel, NewOrder, Security, StartDay
from exchange.engine import Engine
from exchange.ids import Ids
from exchange.prices import DOLLAR, PENNY
from exchange.rulebooks import rulebook_for
from exchange.terms import BUY, FLOOR_BROKER, PRIMARY_PEG, SELL, Owner, Terms

PRICE = 100 * DOLLAR
MEMBER = Owner("AAAA")
BROKER = Owner("FLRA", FLOOR_BROKER)
ROUNDS = 9
CALLS = 2_000


class Market:
    def __init__(self, rulebook: str, limits: int = 0, pegs: int = 0) -> None:
        self.ids = Ids()
        self.engine = Engine(Security("IBM", PRICE), rulebook_for(rulebook), self.ids)
        self.engine.apply(StartDay(0, 0), 1)
        self.quote(0)
        for number in range(limits):
            side = BUY if number % 2 else SELL
            self.enter(MEMBER, Terms(side, 100, PRICE - side * (20 + number % 500) * PENNY))
        for number in range(pegs):  # each is held at its limit, short of the PBB
            self.enter(BROKER, Terms(BUY, 100, PRICE - (20 + number % 50) * PENNY, PRIMARY_PEG))
        assert len(self.engine.book.orders) == limits + pegs

    def enter(self, owner: Owner, terms: Terms) -> int:
        order_id = self.ids.next_order()
        self.engine.apply(NewOrder(order_id, owner, terms), 1)
        return order_id

    def quote(self, call: int) -> None:
        middle = PRICE + call % 3 * PENNY
        self.engine.apply(AwayQuote("ARCX", middle - 5 * PENNY, 500, middle + 5 * PENNY, 500), 1)

    def limit_order(self, call: int) -> None:
        """It sets the PBB, and is then cancelled or filled."""
        order_id = self.enter(MEMBER, Terms(BUY, 100, PRICE))
        if call % 2:
            self.engine.apply(Cancel(order_id, "X"), 1)
        else:
            self.enter(MEMBER, Terms(SELL, 100, PRICE))


def seconds(action: Callable[[int], None]) -> float:
    start = time.process_time()
    for call in range(CALLS):
        action(call)
    return (time.process_time() - start) / CALLS


def compare(what: str, few: Callable[[int], None], many: Callable[[int], None]) -> None:
    """The best of alternating rounds, so that both meet the same noise."""
    rounds = [(seconds(few), seconds(many)) for _ in range(ROUNDS)]
    base, loaded = (min(times) for times in zip(*rounds, strict=True))
    print(f"{what}: {base * 1e6:.1f} and {loaded * 1e6:.1f} us, ratio {loaded / base:.2f}")


def main() -> None:
    for name in ("nyse", "nyse-national"):
        compare(
            f"{name}: an away quote, with 100 and 10,000 resting orders",
            Market(name, limits=100).quote,
            Market(name, limits=10_000).quote,
        )
        compare(
            f"{name}: a limit order and its end, with 0 and 1,000 idle pegs",
            Market(name, limits=100).limit_order,
            Market(name, limits=100, pegs=1_000).limit_order,
        )


if __name__ == "__main__":
    main()
