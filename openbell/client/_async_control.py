"""The control client for asyncio."""

import asyncio
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from openbell.client._control import ControlClient

P = ParamSpec("P")
T = TypeVar("T")


def _threaded(
    method: Callable[Concatenate[ControlClient, P], T],
) -> Callable[Concatenate["AsyncControlClient", P], Coroutine[Any, Any, T]]:
    @wraps(method)
    async def call(self: "AsyncControlClient", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await asyncio.to_thread(method, self._client, *args, **kwargs)

    return call


class AsyncControlClient:
    """ControlClient's methods as coroutines. Calls may overlap, each on its own connection."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout_s: float = 60
    ) -> None:
        self._client = ControlClient(url, token, timeout_s)
        self.url = self._client.url

    @property
    def timeout_s(self) -> float:
        return self._client.timeout_s

    @timeout_s.setter
    def timeout_s(self, seconds: float) -> None:
        self._client.timeout_s = seconds

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    close = _threaded(ControlClient.close)
    call = _threaded(ControlClient.call)
    venue = _threaded(ControlClient.venue)
    reset = _threaded(ControlClient.reset)
    clock = _threaded(ControlClient.clock)
    set_clock = _threaded(ControlClient.set_clock)
    advance = _threaded(ControlClient.advance)
    symbols = _threaded(ControlClient.symbols)
    symbol = _threaded(ControlClient.symbol)
    add_symbol = _threaded(ControlClient.add_symbol)
    book = _threaded(ControlClient.book)
    ladder = _threaded(ControlClient.ladder)
    quote = _threaded(ControlClient.quote)
    last_sale = _threaded(ControlClient.last_sale)
    tape = _threaded(ControlClient.tape)
    bars = _threaded(ControlClient.bars)
    halt = _threaded(ControlClient.halt)
    resume = _threaded(ControlClient.resume)
    suspend_execution = _threaded(ControlClient.suspend_execution)
    restrict_short_sales = _threaded(ControlClient.restrict_short_sales)
    set_bands = _threaded(ControlClient.set_bands)
    clear_bands = _threaded(ControlClient.clear_bands)
    corporate_action = _threaded(ControlClient.corporate_action)
    live_market = _threaded(ControlClient.live_market)
    add_stress = _threaded(ControlClient.add_stress)
    end_stresses = _threaded(ControlClient.end_stresses)
    trip_circuit_breaker = _threaded(ControlClient.trip_circuit_breaker)
    submit = _threaded(ControlClient.submit)
    buy = _threaded(ControlClient.buy)
    sell = _threaded(ControlClient.sell)
    replace = _threaded(ControlClient.replace)
    cancel = _threaded(ControlClient.cancel)
    order = _threaded(ControlClient.order)
    orders = _threaded(ControlClient.orders)
    trades = _threaded(ControlClient.trades)
    fill = _threaded(ControlClient.fill)
    plan_fill = _threaded(ControlClient.plan_fill)
    bust = _threaded(ControlClient.bust)
    correct = _threaded(ControlClient.correct)
    add_fault = _threaded(ControlClient.add_fault)
    faults = _threaded(ControlClient.faults)
    fault = _threaded(ControlClient.fault)
    remove_fault = _threaded(ControlClient.remove_fault)
    fail_over_feed = _threaded(ControlClient.fail_over_feed)
    clear_faults = _threaded(ControlClient.clear_faults)
    firms = _threaded(ControlClient.firms)
    firm = _threaded(ControlClient.firm)
    set_limits = _threaded(ControlClient.set_limits)
    clear_limits = _threaded(ControlClient.clear_limits)
    kill = _threaded(ControlClient.kill)
    lift_kill = _threaded(ControlClient.lift_kill)
    reinstate = _threaded(ControlClient.reinstate)
    set_adv = _threaded(ControlClient.set_adv)
    sessions = _threaded(ControlClient.sessions)
    session = _threaded(ControlClient.session)
    set_sequence = _threaded(ControlClient.set_sequence)
    refused_logons = _threaded(ControlClient.refused_logons)
    wait_for_order = _threaded(ControlClient.wait_for_order)
    wait_for_state = _threaded(ControlClient.wait_for_state)
    wait_for_session = _threaded(ControlClient.wait_for_session)
