"""An order's FIX messages, and the names to read them by."""

import asyncio
from dataclasses import dataclass

from fastapi import APIRouter, HTTPException

from exchange.events import Filled, Replaced, Replenished
from gateway.dialects.catalog import dialect_for
from gateway.session.log_search import messages_of_order, read_tail, reports_of
from gateway.session.waiting_reports import WaitingReports
from openbell.api.deps import ChosenVenue
from openbell.api.pacing import in_turns
from openbell.api.routes.orders import OrderId
from openbell.client.answers import LoggedMessage
from openbell.config.base import DialectName, FixVersion
from openbell.model.times import to_datetime

router = APIRouter()


@dataclass(frozen=True)
class WaitingReport:
    """`cause` is offline, silenced, held (by a fault) or in_flight. The last two have no header."""

    cause: str
    text: str


@dataclass(frozen=True)
class OrderMessages:
    """An order that did not come by FIX has no dialect, no version and no messages."""

    dialect: str | None
    fix_version: str | None
    messages: list[LoggedMessage]
    waiting: list[WaitingReport]


@dataclass(frozen=True)
class FieldNames:
    name: str
    values: dict[str, str]


@dataclass(frozen=True)
class FixDictionary:
    fields: dict[int, FieldNames]
    messages: dict[str, str]


@router.get("/orders/{order_id}/messages", tags=["Orders"])
async def list_order_messages(order_id: OrderId, venue: ChosenVenue) -> OrderMessages:
    """The order's requests and reports, oldest first, from the end of its session's log.

    `waiting` has the reports that its client has yet to be sent.
    """
    order = venue.order(order_id)
    session = venue.gateway.sessions.get(order.session)
    if session is None:
        return OrderMessages(None, None, [], [])
    ids = {order.id, order.reported_feed_id}
    ids |= {e.feed_id for e in order.history if isinstance(e, Filled | Replaced | Replenished)}
    name = order.first_cl_ord_id or order.cl_ord_id
    reject_id = order.kept_steps[-1].exec_id if order.status == "rejected" else 0
    log = read_tail(session.log)
    unsent = WaitingReports(session, reports_of(ids - {0}, reject_id), log)
    await in_turns(unsent.steps())
    waiting = [WaitingReport(*each) for each in unsent.found]
    found = await asyncio.to_thread(messages_of_order, log, ids - {0}, name, reject_id)
    messages = [LoggedMessage(to_datetime(m.time_ns), m.direction, m.text) for m in found]
    return OrderMessages(session.dialect.name, session.version, messages, waiting)


@router.get("/fix-dictionary", tags=["Sessions"])
async def get_fix_dictionary(
    dialect: DialectName = "standard",
    fix_version: FixVersion = "FIX.4.2",
) -> FixDictionary:
    """The names of a dialect's tags, values and message types."""
    try:
        dictionary = dialect_for(dialect, fix_version).dictionary
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
    fields = {
        tag: FieldNames(field.name, {value: name for value, name in field.values.items() if name})
        for tag, field in dictionary.fields.items()
        if field.name
    }
    specs = [*dictionary.inbound.items(), *dictionary.outbound.items()]
    return FixDictionary(fields, {key: spec.name for key, spec in specs if key == spec.type})
