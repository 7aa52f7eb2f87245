"""Set-ups that the tests of continuous trading share."""

from exchange.events import Noted


def bids_without_a_setter(m, *entries):
    """Rest bids at 10.00 behind a better away bid, so that none sets the NBBO.

    An entry is a trader, the shares, and any instructions.
    """
    m.away("10.01", "10.10")
    bids = [trader.buy(shares, "10.00", *marks) for trader, shares, *marks in entries]
    m.away("9.90", "10.10")
    return bids


def filled(orders):
    return [order.filled for order in orders]


def notes(order, step):
    return [event for event in order.history if isinstance(event, Noted) and event.step == step]
