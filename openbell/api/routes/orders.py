"""Orders and trades: looking them up, and entering other participants' without FIX."""

from bisect import bisect_left
from itertools import count
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Path, Response
from pydantic import AfterValidator, Field, create_model

from exchange.events import CancelRejected
from openbell.api import views
from openbell.api.deps import ChosenVenue
from openbell.api.models import Body, Id, Limit, OrderStatus, Shares, example
from openbell.api.order_search import search_orders
from openbell.api.pacing import listed
from openbell.client._terms import not_an_instruction
from openbell.client.answers import OrderDetail, OrderSummary, Trade
from openbell.config.base import ClientId, Mpid, Price, Role, matching
from openbell.config.risk import SubId
from openbell.facade import Venue
from openbell.journal.order_store import Query as OrderQuery
from openbell.model.term_table import NAMED_TERMS, SESSIONS
from openbell.model.terms import BUY, INSTRUCTIONS, MARKET, SELL, STOP, Owner, Terms
from openbell.model.values import replace
from openbell.venue.inputs import BACKGROUND, CancelOrder
from openbell.venue.listings import NEVER
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest, ReplaceRequest
from openbell.venue.risk.order_checks import locate_echo

router = APIRouter(tags=["Orders"])

SESSION = "@api"


def _known_instruction(name: str) -> str:
    if name not in INSTRUCTIONS:
        raise ValueError(not_an_instruction(name, INSTRUCTIONS))
    return name


Instruction = Annotated[
    str, AfterValidator(_known_instruction), Field(json_schema_extra={"enum": [*INSTRUCTIONS]})
]
ClOrdId = Annotated[str, matching(r"[ -~]{1,64}", "1 to 64 printable ASCII characters")]
OrderId = Annotated[Id, Path(description="The OrderID, or any of the order's feed IDs.")]


class _Basics(Body):
    quantity: Shares | None = None
    price: Price | None = None
    instructions: list[Instruction] | None = None
    sessions: list[Literal["early", "core", "late"]] | None = None


def _named_terms() -> dict[str, Any]:
    """A field for each row of the table of terms."""
    types: dict[str, Any] = {x.name: Price if x.kind == "price" else Shares for x in NAMED_TERMS}
    types["display"] = Annotated[int, Field(ge=1, lt=2**31)]
    return {name: (kind | None, None) for name, kind in types.items()}


if TYPE_CHECKING:
    _AllTerms = _Basics
else:
    _AllTerms = create_model("_AllTerms", __base__=_Basics, **_named_terms())


class Changes(_AllTerms):
    """A term that is not given stays as it is, and null takes one away."""

    model_config = example(quantity=200)

    def over(self, terms: Terms) -> Terms:
        changes = {}
        for name in self.model_fields_set & Changes.model_fields.keys():
            value = getattr(self, name)
            if isinstance(value, list):
                bits = SESSIONS if name == "sessions" else INSTRUCTIONS
                value = sum({bits[word] for word in value})
            changes["limit" if name == "price" else name] = value or 0
        terms = replace(terms, **changes)
        implied = STOP if terms.stop else 0 if terms.limit else MARKET
        return replace(terms, instructions=terms.instructions | implied)


class NewOrder(Changes):
    """With no price and no stop, a Market Order."""

    model_config = example(symbol="IBM", side="buy", quantity=100, price="10.00", instructions=[])

    symbol: Annotated[str, Field(max_length=32)]
    side: Literal["buy", "sell"]
    quantity: Shares
    mpid: Mpid = "STAG"
    role: Role = "member"
    retail_attested: bool = False
    client_id: ClientId | None = None
    cl_ord_id: ClOrdId | None = None
    sub_id: SubId | None = None
    locate_broker: SubId | None = None


@router.get("/orders", response_model=list[OrderSummary])
async def list_orders(
    venue: ChosenVenue,
    symbol: str = "",
    session: str = "",
    status: OrderStatus | None = None,
    cl_ord_id: str = "",
    before: Id = 0,
    limit: Limit = 100,
    background: bool = True,
    search: str = "",
) -> Response:
    """Newest first. `cl_ord_id` finds any name that an order had today; `before` is an OrderID.

    `background=false` leaves out the orders of the built-in participants. `search` finds an ID,
    or any part of any ClOrdID that an order had, in either case. It puts whole matches first.
    """
    if symbol:
        venue.engine(symbol)
    if search and cl_ord_id:
        raise HTTPException(422, "give `search` or `cl_ord_id`, not both")
    if search:
        query = OrderQuery(symbol, session, status or "", before or NEVER, limit)
        orders = await search_orders(venue, search, query, background)
    elif cl_ord_id:
        orders = [
            each
            for each in views.named_orders(venue, cl_ord_id, session)
            if symbol in ("", each.symbol)
            and status in (None, each.status)
            and (not before or each.id < before)
        ][:limit]
    else:
        spare = 0 if background else venue.background_orders
        orders = venue.orders(symbol, session, status or "", before, limit + spare)
        orders = [each for each in orders if background or each.session != BACKGROUND][:limit]
    found = (views.order_fields(each, venue.mic_of(each.venue)) for each in orders)
    return await listed(OrderSummary, (OrderSummary(**each) for each in found))


@router.post("/orders", status_code=201)
async def enter_order(body: NewOrder, venue: ChosenVenue) -> OrderDetail:
    """Enter another participant's order. One that the rules reject has the status `rejected`."""
    venue.engine(body.symbol)
    if body.role != "member" and not venue.rulebook.has_floor:
        raise HTTPException(422, f"role: {venue.rulebook.name} has only members")
    cl_ord_id = body.cl_ord_id or _fresh_name(venue)
    owner = Owner(
        body.mpid, body.role, body.retail_attested, "", body.sub_id or "", body.client_id or ""
    )
    terms = body.over(Terms(BUY if body.side == "buy" else SELL, body.quantity))
    echo = locate_echo(body.locate_broker or "")
    order = OrderRecord(SESSION, cl_ord_id, body.symbol, owner, terms, echo, venue=venue.key)
    venue.execute(order)
    return views.order_detail(venue, order)


@router.get("/orders/{order_id}")
async def get_order(order_id: OrderId, venue: ChosenVenue) -> OrderDetail:
    """An order's state and its life in plain sentences, with the paragraph behind each step."""
    return views.order_detail(venue, venue.order(order_id))


@router.patch("/orders/{order_id}")
async def replace_order(order_id: OrderId, body: Changes, venue: ChosenVenue) -> OrderDetail:
    """Replace an order that the API entered. `quantity` is the new total, fills included."""
    order = _open_order(venue, order_id)
    if order.session != SESSION:
        raise HTTPException(
            409, f"the order is {order.session}'s, and only its owner may replace it"
        )
    if "quantity" in body.model_fields_set and body.quantity is None:
        raise HTTPException(422, "quantity: should be a number of shares")
    name, terms = _fresh_name(venue), body.over(order.reported_terms)
    request = ReplaceRequest(SESSION, name, order.cl_ord_id, order.symbol, terms, order.echo)
    if refusal := venue.change(request):
        raise HTTPException(409, refusal)
    return _outcome(venue, order_id, name)


@router.delete("/orders/{order_id}")
async def cancel_order(order_id: OrderId, venue: ChosenVenue) -> OrderDetail:
    """Cancel an order. For a FIX session's order, that is an unsolicited cancel.

    An order with shares routed stays open until they are back.
    """
    order = _open_order(venue, order_id)
    name = _fresh_name(venue)
    if order.session == SESSION:
        side = order.reported_terms.side
        venue.execute(CancelRequest(SESSION, name, order.cl_ord_id, order.symbol, side))
    else:
        venue.execute(CancelOrder(order.id))
    return _outcome(venue, order_id, name)


@router.get("/trades", response_model=list[Trade])
async def list_trades(
    venue: ChosenVenue, symbol: str = "", after: Id = 0, limit: Limit = 100, latest: bool = False
) -> Response:
    """The venues' trades that follow the trade ID `after`, oldest first.

    Of more than `limit`, the first are given, or with `latest` the last.
    """
    if symbol:
        venue.engine(symbol)
    if latest:
        trades = [each for each in venue.latest_trades(symbol, limit) if each.trade_id > after]
    else:
        trades = venue.trades(symbol, after, limit)
    return await listed(Trade, (views.trade(venue, trade) for trade in trades))


def _fresh_name(venue: Venue) -> str:
    """Follows from the names in use, so that after a reset the same calls give the same names."""

    def is_free(number: int) -> bool:
        return venue.named_order(SESSION, f"api-{number}") is None

    free = next(2**power for power in count() if is_free(2**power))
    return f"api-{bisect_left(range(free), True, lo=free // 2 + 1, key=is_free)}"


def _open_order(venue: Venue, order_id: int) -> OrderRecord:
    order = venue.order(order_id)
    if order.status != "open":
        raise HTTPException(409, f"too late: the order is already {order.status}")
    return order


def _outcome(venue: Venue, order_id: int, name: str) -> OrderDetail:
    order = venue.order(order_id)
    for event in order.history:
        if isinstance(event, CancelRejected) and event.cl_ord_id == name:
            raise HTTPException(409, event.reason.text)
    return views.order_detail(venue, order)
