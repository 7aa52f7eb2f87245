"""Seeded orders of many types, and the venue's own account of the book that they make."""

import random
from decimal import Decimal

KINDS = [
    *[((), {})] * 4,
    (("hidden",), {}),
    (("mpl",), {}),
    (("alo",), {}),
    (("ioc",), {}),
    (("no_route",), {}),
    ((), {"display": 100}),
]


class Trader:
    def __init__(self, client, seed):
        self.client = client
        self.random = random.Random(seed)

    def step(self, wait=True):
        draw = self.random
        resting = [order for order in self.client.orders if order.status == "open"]
        chance = draw.random()
        if resting and chance < 0.15:
            return self.client.cancel(draw.choice(resting), wait=wait)
        if resting and chance < 0.3:
            order = draw.choice(resting)
            changes = {"price": self.price(order.side)}, {"quantity": order.quantity + 100}
            return self.client.replace(order, wait=wait, **draw.choice(changes))
        side = draw.choice(["buy", "sell"])
        instructions, terms = draw.choice(KINDS)
        shares = 500 if terms else draw.choice([30, 100, 100, 250, 400])
        price = self.price(side)
        return self.client.submit(side, shares, "IBM", price, *instructions, wait=wait, **terms)

    def price(self, side):
        cents = self.random.randint(-2, 8) * (-1 if side == "buy" else 1)
        return Decimal(1000 + cents).scaleb(-2)

    def run(self, steps, wait=True):
        for _ in range(steps):
            self.step(wait)
        self.client.sync()


def shown(control):
    """Bids and asks, best first, each a price and shares."""
    book = control.book("IBM")
    return [[(level.price, level.displayed) for level in side] for side in (book.bids, book.asks)]


def levels(books):
    """A feed client's book, in the same form."""
    book = books["IBM"]
    return [[level[:2] for level in side] for side in (book.bids(), book.asks())]
