"""Planning an allocation changes nothing, and committing it does what the plan says."""

from exchange.book.aggressor import Aggressor
from exchange.book.allocation import Trade
from exchange.book.order import Order
from exchange.book.quantities import register
from exchange.events import Filled
from exchange.matching.allocate import plan
from exchange.matching.entry import admit
from exchange.matching.execute import commit
from openbell.model.terms import HIDDEN, SELL, STPN, STPO, Terms
from tests.rules.market import Market


def test_a_plan_leaves_the_book_alone_until_it_is_committed():
    m = Market()
    setter = m.b.buy(100, "10.00")
    broker = m.floor.buy(300, "10.00")
    own = m.a.buy(200, "10.00", STPN)
    hidden = m.c.buy(500, "9.99", HIDDEN)
    book, seller = m.engine.book, Order(99, m.a2.owner, Terms(SELL, 600, m.price("9.99"), STPO))
    admit(book, seller)
    register(book, seller)
    before, book.events = m.engine.snapshot(), []

    allocation = plan(book, Aggressor(seller, 600, True), seller.limit, [])

    assert (m.engine.snapshot(), book.events) == (before, [])
    trades = [step for step in allocation.steps if isinstance(step, Trade)]
    planned = [(step.part.order.id, step.shares) for step in trades]
    assert planned == [(setter.id, 100), (broker.id, 300), (hidden.id, 200)]
    commit(book, allocation)
    fills = [each for each in book.events if isinstance(each, Filled) and each.order_id != 99]
    assert [(each.order_id, each.quantity) for each in fills] == planned
    assert own.view is None
