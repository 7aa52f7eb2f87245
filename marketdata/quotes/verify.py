"""Rebuilds a file's orders in the engine, and asks whom our allocation names for each execution."""

from dataclasses import dataclass
from typing import Final

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Trade
from exchange.book.order import Order
from exchange.book.rulebook import Rulebook
from exchange.commands import Cancel, Replace, Security, StartDay
from exchange.engine import Engine
from exchange.ids import Ids
from exchange.matching.allocate import plan
from exchange.matching.entry import admit
from marketdata.quotes.book import RealBook, RealOrder, level_key
from marketdata.quotes.events import FILLS, HIDDEN, TRADE
from marketdata.quotes.store import QuoteStore
from openbell.model.reasons import Reject
from openbell.model.terms import IOC, ISO, Owner, Terms
from openbell.model.values import replace

_OWNER: Final[Owner] = Owner("REAL")


@dataclass
class Verdict:
    """Counts of displayed executions. A `contested` one had two or more orders at its price."""

    executions: int = 0
    unknown: int = 0  # The file does not give every order at the price, or the engine refused one.
    alone: int = 0
    alone_agreed: int = 0
    contested: int = 0
    contested_agreed: int = 0


class _EngineBook(RealBook):
    """The engine follows the real book, and never trades, so one miss causes no other."""

    def __init__(self, security: Security, rulebook: Rulebook, now_ns: int) -> None:
        super().__init__()
        self._ids, self._now_ns = Ids(), now_ns
        self._engine = Engine(security, rulebook, self._ids)
        self._engine.apply(StartDay(0, 0), now_ns)
        self._entered: dict[int, Order] = {}  # by key

    def resize(self, order: RealOrder, shares: int) -> None:
        super().resize(order, shares)
        engine, entered = self._engine, self._entered.get(order.key)
        if entered is not None and not entered.ended and shares:
            terms = replace(entered.terms, quantity=shares)
            engine.apply(Replace(entered.id, "", terms), self._now_ns)
        elif entered is not None:
            if not entered.ended:
                engine.apply(Cancel(entered.id), self._now_ns)
            del self._entered[order.key]
        elif shares and order.side * order.price + engine.book.side(-order.side).best < 0:
            terms = Terms(order.side, shares, order.price)
            self._entered[order.key] = Order(self._ids.next_order(), _OWNER, terms)
            engine.apply(self._entered[order.key], self._now_ns)

    def judge(self, order_id: int, shares: int, verdict: Verdict) -> None:
        verdict.executions += 1
        real, entered, book = (
            self.orders.get(order_id),
            self._entered.get(order_id),
            self._engine.book,
        )
        if (
            not real
            or not entered
            or entered.ended
            or level_key(real.side, real.price) in self.orders
        ):
            verdict.unknown += 1
            return
        taker = Order(0, _OWNER, Terms(-real.side, shares, real.price, IOC | ISO))
        try:
            admit(book, taker)
        except Reject:
            verdict.unknown += 1
            return
        steps = plan(book, Aggressor(taker, shares, True), taker.limit, []).steps
        agreed = next((s.part.order for s in steps if isinstance(s, Trade)), None) is entered
        if self.sizes[real.side * real.price] > real.shares:
            verdict.contested += 1
            verdict.contested_agreed += int(agreed)
        else:
            verdict.alone += 1
            verdict.alone_agreed += int(agreed)


def verify(store: QuoteStore, rulebook: Rulebook) -> Verdict:
    verdict = Verdict()
    books: dict[tuple[int, int], _EngineBook] = {}
    for now_ns, _, symbol, market, kind, side, flags, price, shares, key in store.events.read():
        book = books.get((symbol, market))
        if book is None and price:
            security = Security(store.symbols[symbol], price)
            book = books[symbol, market] = _EngineBook(security, rulebook, now_ns)
        if book is not None and kind != TRADE:
            book.apply(kind, side, price, shares, key)
        elif book is not None and flags & FILLS and not flags & HIDDEN:
            book.judge(key, shares, verdict)
    return verdict
