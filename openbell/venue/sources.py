"""A restart with other settings for the away markets or the background participants."""

from collections.abc import Collection
from typing import Final

from exchange.commands import AwayQuote
from openbell.model.codes import BY_EXCHANGE
from openbell.model.reasons import stated
from openbell.model.values import replace
from openbell.venue.inputs import BACKGROUND, SetQuote, SetRouting
from openbell.venue.requests import MassCancelRequest
from openbell.venue.sequencer import Sequencer

_CHANGED: Final = stated("the market's settings have changed", BY_EXCHANGE)


def change_sources(sequencer: Sequencer, markets: Collection[str] | None) -> None:
    """The old orders go, with these markets' quotes or all. The new sources start afresh."""
    away, background, now_ns = sequencer.away, sequencer.background, sequencer.now_ns
    settings = sequencer.setup.away
    sequencer.accept(SetRouting(settings.route_latency_ns, settings.markets))
    sequencer.accept(MassCancelRequest(BACKGROUND, "", _CHANGED))
    for each in away.standing():
        if markets is None or each.quote.market in markets:
            sequencer.accept(SetQuote(each.symbol, AwayQuote(each.quote.market, 0, 0, 0, 0)))
    away.start_source(now_ns)
    background.reset()
    for listing in sequencer.listings.by_symbol.values():
        price = listing.engine.book.last_sale_or_close()
        away.add_symbol(replace(listing.security, previous_close=price), now_ns)
        background.add_symbol(listing.security, now_ns)
    if away.live is not None:
        away.live.adopt_orders()  # closing orders that were past their cutoff have stayed
    if sequencer.day is not None:
        away.start_day(sequencer.day, now_ns)
        background.start_day(sequencer.day, now_ns)
    sequencer.reschedule()
