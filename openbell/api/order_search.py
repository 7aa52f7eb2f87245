"""The `search` of `GET /orders`."""

from contextlib import suppress

from openbell.api.pacing import in_turns
from openbell.facade import Venue
from openbell.journal.order_store import Query
from openbell.venue.errors import NotFound
from openbell.venue.inputs import BACKGROUND
from openbell.venue.order_record import OrderRecord

_MOST_DIGITS = 18


async def search_orders(
    venue: Venue, text: str, query: Query, background: bool
) -> list[OrderRecord]:
    """Whole ClOrdIDs first, then the order with this ID, then ClOrdIDs that hold the text."""

    def is_wanted(order: OrderRecord) -> bool:
        return query.matches(order) and (background or order.session != BACKGROUND)

    query.venue = venue.chosen
    search = venue.name_search(text, is_wanted, query.limit)
    await in_turns(search.steps(list(venue.gateway.sessions.values())))
    numbered = []
    if text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS:
        with suppress(NotFound):
            numbered = list(filter(query.matches, [venue.order(int(text))]))
    found = [*search.whole(), *numbered, *search.partial()]
    return list({order.id: order for order in found}.values())[: query.limit]
