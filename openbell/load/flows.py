"""Seeded, endless order flow: about 55% passive orders, 35% cancels and 10% marketable orders.

Near orders rest where marketable orders reach, and are never cancelled. Far orders rest beyond
that, and all are cancelled in time. So the book stays small, and a cancel finds its order without
the generator having to read a report.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

from openbell.model import terms as t
from openbell.model.tags import Tag
from openbell.model.term_table import ord_type, time_in_force, values_of

BUY: Final = 1
SELL: Final = 2
NEAR: Final = 5  # cents from the middle that orders trade within
FAR_LEVELS: Final = 15
FAR_ORDERS: Final = 200  # about this many rest, over all symbols
LOWEST_CENTS: Final = 150  # leaves every far bid above $1.00, where the tick is a cent
HALF_SPREAD: Final = 2  # of the mixed flow's away quote, whose sides stay within NEAR
QUOTE_EVERY: Final = 500  # requests


def _spelled(instructions: int) -> str:
    """In FIX's own tags where it has them."""
    fields = f"40={ord_type(instructions)}|59={time_in_force(instructions)}|"
    for tag in (Tag.EXEC_INST, Tag.ROUTING_INST):
        fields += "".join(f"{tag}={value}|" for value in values_of(tag, instructions))
    return fields


LIMIT: Final = _spelled(0)
ALO: Final = _spelled(t.ALO)
MIDPOINT: Final = _spelled(t.MPL)
PEG: Final = _spelled(t.PRIMARY_PEG)
RESERVE: Final = LIMIT + f"{Tag.MAX_FLOOR}={{lot}}|"
IOC: Final = _spelled(t.IOC | t.NO_ROUTE)


class Move(NamedTuple):
    """A new away quote, in cents."""

    symbol: str
    bid: int
    ask: int


class Request(NamedTuple):
    link: int  # which connection sends it
    msg_type: str
    fields: str  # each ends in |
    move: Move | None = None  # follows the request


@dataclass(frozen=True)
class Market:
    symbol: str
    cents: int
    lot: int = 100

    @property
    def far(self) -> int:
        """Cents to the first far level, with room for a live quote to drift during the run."""
        return NEAR + 1 + self.cents * 3 // 1000

    def quote(self, shift: int = 0) -> Move:
        middle = self.cents + shift
        return Move(self.symbol, middle - HALF_SPREAD, middle + HALF_SPREAD)

    def terms(self, side: int, lots: int, back: int, kind: str = LIMIT) -> str:
        """`back` is in cents from the middle, away from the other side."""
        price = dollars(self.cents - back if side == BUY else self.cents + back)
        basics = f"21=1|55={self.symbol}|54={side}|38={lots * self.lot}|44={price}|"
        return basics + kind.format(lot=self.lot)


def dollars(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02d}"


class _Book:
    """What the flow expects to rest in one symbol, in lots by side."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.near = {BUY: 0, SELL: 0}
        self.midpoint = {BUY: 0, SELL: 0}
        self.shift = 0  # of the away quote


class PlainFlow:
    """Day limit orders. `prefix` keeps one run's ClOrdIDs apart from another's."""

    def __init__(self, markets: Sequence[Market], links: int, seed: int, prefix: str) -> None:
        self._books = [_Book(market) for market in markets]
        self._links = links
        self._chance = random.Random(seed)
        self._prefix = prefix
        self._far: list[tuple[int, str]] = []  # the link, and the fields of the cancel
        self._count = 0

    def __iter__(self) -> Iterator[Request]:
        return self

    def __next__(self) -> Request:
        chance, far = self._chance, self._far
        self._count += 1
        name, draw = f"{self._prefix}-{self._count}", chance.random()
        if draw < 0.35 and far:
            link, fields = far.pop(chance.randrange(len(far)))
            return Request(link, "F", f"11={name}|{fields}")
        book, side = chance.choice(self._books), chance.choice((BUY, SELL))
        market, lots, other = book.market, chance.randint(1, 5), BUY + SELL - side
        if draw >= 0.9 and (resting := book.near[other]):
            lots = min(resting, lots + resting // 40)  # larger as the near levels fill
            book.near[other] -= lots
            lots, back, kind = self._marketable(book, other, lots)
        elif chance.random() < (0.8 if len(far) < FAR_ORDERS else 0.5):
            back, kind = market.far + chance.randrange(FAR_LEVELS), self._kind(lots)
            order = f"41={name}|55={market.symbol}|54={side}|38={lots * market.lot}|"
            far.append((self._link(kind), order))
        else:
            kind = self._kind(lots)
            back = self._rest_near(book, side, lots, kind)
        return Request(self._link(kind), "D", f"11={name}|{market.terms(side, lots, back, kind)}")

    def _kind(self, lots: int) -> str:
        return LIMIT

    def _link(self, kind: str) -> int:
        return self._count % self._links

    def _marketable(self, book: _Book, against: int, lots: int) -> tuple[int, int, str]:
        return lots, -NEAR, LIMIT

    def _rest_near(self, book: _Book, side: int, lots: int, kind: str) -> int:
        book.near[side] += lots
        return self._chance.randint(1, NEAR)


class MixedFlow(PlainFlow):
    """Passive orders are reserve, pegged, ALO or midpoint, under an away quote that moves.

    With `floor`, pegged orders go over one more link, after the others: a Floor broker's.
    """

    def __init__(
        self, markets: Sequence[Market], links: int, seed: int, prefix: str, floor: bool
    ) -> None:
        super().__init__(markets, links, seed, prefix)
        self._floor = floor

    def __next__(self) -> Request:
        request = super().__next__()
        if self._count % QUOTE_EVERY:
            return request
        book, reach = self._chance.choice(self._books), NEAR - HALF_SPREAD
        steps = [step for step in (-1, 1) if abs(book.shift + step) <= reach]
        book.shift += self._chance.choice(steps)
        return request._replace(move=book.market.quote(book.shift))

    def _kind(self, lots: int) -> str:
        # A Reserve Order needs more than the lot that it shows.
        return self._chance.choice((PEG, ALO, MIDPOINT, RESERVE if lots > 1 else ALO))

    def _link(self, kind: str) -> int:
        return self._links if kind == PEG and self._floor else super()._link(kind)

    def _marketable(self, book: _Book, against: int, lots: int) -> tuple[int, int, str]:
        lots += book.midpoint[against]  # they come first
        book.midpoint[against] = 0
        return lots, -NEAR, IOC

    def _rest_near(self, book: _Book, side: int, lots: int, kind: str) -> int:
        if kind == MIDPOINT:
            crossed = min(lots, book.midpoint[BUY + SELL - side])
            book.midpoint[BUY + SELL - side] -= crossed
            book.midpoint[side] += lots - crossed
        else:
            book.near[side] += lots
        if kind in (PEG, MIDPOINT):
            return -NEAR  # a limit that leaves it free to follow the quote
        return HALF_SPREAD + (-book.shift if side == BUY else book.shift)  # joins the away quote
