"""The operator's side of a Market: halts, the short sale test, and what the feed is told."""

from exchange.commands import (
    HALT_NEWS_PENDING,
    Halt,
    Resume,
    SetShortSaleTest,
    SuspendExecution,
)
from exchange.events import Crossed, Imbalance, StatusChanged


def halt(m, condition=HALT_NEWS_PENDING, until_ns=0):
    return m.apply(Halt(condition, until_ns))


def resume(m):
    return m.apply(Resume())


def suspend(m, suspended=True):
    return m.apply(SuspendExecution(suspended))


def restrict(m, active=True):
    return m.apply(SetShortSaleTest(active))


def state(m):
    return m.engine.market().state


def bands(m):
    view = m.engine.market()
    return (m.text(view.lower_band), m.text(view.upper_band))[:: m.side(1)]


def changes(events):
    """The Security Status letters among these events."""
    return "".join(event.change for event in events if isinstance(event, StatusChanged))


def crosses(m):
    return [(cross.auction, cross.quantity, m.text(cross.price)) for cross in m.of_type(Crossed)]


def imbalance(m):
    """The latest one: reference price, paired shares, and the imbalance, negative to sell."""
    last = m.of_type(Imbalance)[-1]
    return m.text(last.reference_price), last.paired, m.side(last.side) * last.imbalance


def filled(*orders):
    return [order.filled for order in orders]
