"""Names the real event behind a fill, in the order's history.

A background order that stands for an event of a replayed file has that event's words as its echo.
The journal keeps them, so `openbell replay` writes the same notes without the file.
"""

from typing import Final

from exchange.book.book import Book
from exchange.events import Event, Filled, Noted, Traded
from openbell.model.prices import format_price
from openbell.model.reasons import reason
from openbell.venue.blotter import Blotter
from openbell.venue.inputs import BACKGROUND, BUILT_IN_DMM
from openbell.venue.order_record import OrderRecord

REAL_EVENT: Final = reason("replay.real-event", "", "{0}")


def is_history(order: OrderRecord) -> bool:
    return order.session == BACKGROUND and order.echo != b""


def is_simulated(order: OrderRecord) -> bool:
    return order.session == BACKGROUND or order.session == BUILT_IN_DMM


def with_real_events(blotter: Blotter, book: Book, events: list[Event]) -> list[Event]:
    """Each note comes before its fill, since a fill may end the order."""
    real_auction: bool = book.day.planned_auction_ns == book.now
    if not (real_auction or blotter.open_count(BACKGROUND)):
        return events
    noted: list[Event] = []
    words: dict[int, str] = {}
    for event in events:
        if isinstance(event, Traded):
            buyer, seller = blotter.open[event.buy_order_id], blotter.open[event.sell_order_id]
            for own, contra in ((buyer, seller), (seller, buyer)):
                if is_simulated(own):
                    continue
                if event.auction and real_auction:
                    words[own.id] = f"the real {event.auction}, at {format_price(event.price)}"
                elif is_history(contra):
                    words[own.id] = contra.echo.decode()
        elif isinstance(event, Filled) and event.order_id in words:
            why = REAL_EVENT.given(words.pop(event.order_id))
            note = Noted(event.order_id, event.time_ns, why, event.pbb, event.pbo, "real_event")
            noted.append(note)
        noted.append(event)
    return noted
