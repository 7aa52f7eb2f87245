"""Calls that answer once something holds, so that a harness need not poll or sleep."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, TypeVar

from fastapi import APIRouter, HTTPException, Query, Request

from openbell.api import views
from openbell.api.deps import ChosenVenue, VenueDep
from openbell.api.models import Id, OrderStatus, Shares, SymbolState
from openbell.client.answers import OrderDetail, SessionInfo, SymbolInfo
from openbell.facade import Venue
from openbell.venue.errors import NotFound

router = APIRouter(prefix="/wait", tags=["Waiting"])

T = TypeVar("T")
Timeout = Annotated[int, Query(ge=0, le=600_000, description="On the wall clock; then 408.")]

MOST_WAITING = 256
RECHECK_S = 0.05  # no batch follows a logon, a caller's disconnect or shutdown, so poll too


class NotYet(Exception):
    """The condition does not hold yet. The text gives the present state."""


@router.get("/order")
async def wait_for_order(
    request: Request,
    venue: ChosenVenue,
    cl_ord_id: str = "",
    session: str = "",
    order_id: Id = 0,
    status: OrderStatus | None = None,
    filled: Shares = 0,
    timeout_ms: Timeout = 10_000,
) -> OrderDetail:
    """Until the order exists, with this status and at least so many shares filled.

    Answers 409 at once if the order has ended otherwise.
    """
    if bool(cl_ord_id) == bool(order_id):
        raise HTTPException(422, "give either `cl_ord_id` or `order_id`")

    def look() -> OrderDetail:
        found = (
            [venue.order(order_id)] if order_id else views.named_orders(venue, cl_ord_id, session)
        )
        if not found:
            raise NotYet(f"no order has the ClOrdID {cl_ord_id}")
        for order in found:
            if status in (None, order.status) and order.cum_qty >= filled:
                return views.order_detail(venue, order)
        standing = f"the order is {found[0].status}, with {found[0].cum_qty} shares filled"
        if all(order.status != "open" for order in found):
            raise HTTPException(409, standing)
        raise NotYet(standing)

    return await _wait(request, venue, look, timeout_ms)


@router.get("/symbol")
async def wait_for_symbol(
    request: Request,
    venue: ChosenVenue,
    symbol: str,
    state: SymbolState,
    timeout_ms: Timeout = 10_000,
) -> SymbolInfo:
    """Until the symbol is in this state."""
    venue.engine(symbol)

    def look() -> SymbolInfo:
        if (present := venue.engine(symbol).market().state) != state:
            raise NotYet(f"{symbol} is {present}")
        return views.symbol_info(venue, symbol)

    return await _wait(request, venue, look, timeout_ms)


@router.get("/session")
async def wait_for_session(
    request: Request,
    venue: VenueDep,
    comp_id: str,
    logged_on: bool = True,
    timeout_ms: Timeout = 10_000,
) -> SessionInfo:
    """Until the session is logged on, or with `logged_on=false` until it is not."""

    def look() -> SessionInfo:
        view = next((v for v in venue.gateway.session_views() if v.comp_id == comp_id), None)
        if view is None or view.logged_on != logged_on:
            raise NotYet(f"{comp_id} is {'' if view and view.logged_on else 'not '}logged on")
        return SessionInfo(**views.session_fields(view))

    return await _wait(request, venue, look, timeout_ms)


async def _wait(request: Request, venue: Venue, look: Callable[[], T], timeout_ms: int) -> T:
    state, loop = request.app.state, asyncio.get_running_loop()
    if state.waiting >= MOST_WAITING:
        raise HTTPException(429, f"{MOST_WAITING} calls are waiting already")
    deadline = loop.time() + timeout_ms / 1000
    changed = asyncio.Event()
    unwatch = venue.watch(lambda _: changed.set())
    state.waiting += 1
    try:
        while True:
            changed.clear()
            try:
                return look()
            except (NotYet, NotFound) as standing:
                if loop.time() >= deadline or await request.is_disconnected():
                    raise HTTPException(408, f"after {timeout_ms} ms, {standing}") from None
            if state.closing.is_set():
                raise HTTPException(503, "the venue is shutting down")
            with suppress(TimeoutError):
                async with asyncio.timeout_at(min(deadline, loop.time() + RECHECK_S)):
                    await changed.wait()
    finally:
        state.waiting -= 1
        unwatch()
