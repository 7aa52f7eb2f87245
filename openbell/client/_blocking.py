"""The FIX client for plain code."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any, Concatenate, Literal, ParamSpec, Self, TypeVar

from openbell.client._fix import AsyncFixClient

P = ParamSpec("P")
T = TypeVar("T")


def _blocking(
    method: Callable[Concatenate[AsyncFixClient, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate["FixClient", P], T]:
    @wraps(method)
    def call(self: "FixClient", /, *args: P.args, **kwargs: P.kwargs) -> T:
        if _running is not None and threading.current_thread() is _running[1]:
            raise RuntimeError(f"a wait_for condition cannot call {method.__name__}()")
        future = asyncio.run_coroutine_threadsafe(method(self._client, *args, **kwargs), _loop())
        try:
            return future.result()
        finally:
            future.cancel()  # after a KeyboardInterrupt

    return call


_lock = threading.Lock()
_running: tuple[asyncio.AbstractEventLoop, threading.Thread] | None = None


def _loop() -> asyncio.AbstractEventLoop:
    """All blocking clients share one thread, which keeps them logged on while the caller works."""
    global _running
    with _lock:
        if _running is None or not _running[1].is_alive():  # no thread outlives a fork
            loop = asyncio.new_event_loop()
            _running = loop, threading.Thread(target=loop.run_forever, name="openbell", daemon=True)
            _running[1].start()
        return _running[0]


class FixClient:
    """One FIX session, with the arguments, attributes and methods of AsyncFixClient."""

    def __init__(
        self,
        comp_id: str,
        host: str = "127.0.0.1",
        port: int = 9878,
        *,
        target: str = "XNYS",
        version: Literal["FIX.4.2", "FIX.4.4"] = "FIX.4.2",
        dialect: Literal["standard", "pillar"] = "standard",
        mpid: str | None = None,
        password: str | None = None,
        heartbeat_s: int = 30,
        timeout_s: float = 10,
        id_prefix: str | None = None,
        lockstep: bool = False,
    ) -> None:
        self._client = AsyncFixClient(
            comp_id,
            host,
            port,
            target=target,
            version=version,
            dialect=dialect,
            mpid=mpid,
            password=password,
            heartbeat_s=heartbeat_s,
            timeout_s=timeout_s,
            id_prefix=id_prefix,
            lockstep=lockstep,
        )
        self.comp_id = comp_id
        self.inbox = self._client.inbox
        self.log = self._client.log
        self.orders = self._client.orders

    def __repr__(self) -> str:
        return repr(self._client)

    @property
    def timeout_s(self) -> float:
        return self._client.timeout_s

    @timeout_s.setter
    def timeout_s(self, seconds: float) -> None:
        self._client.timeout_s = seconds

    @property
    def logged_on(self) -> bool:
        return self._client.logged_on

    @property
    def sequence(self) -> tuple[int, int]:
        return self._client.sequence

    @sequence.setter
    def sequence(self, numbers: tuple[int, int]) -> None:
        self._client.sequence = numbers

    @property
    def address(self) -> tuple[str, int]:
        return self._client.address

    @address.setter
    def address(self, address: tuple[str, int]) -> None:
        self._client.address = address

    connect = _blocking(AsyncFixClient.connect)
    close = _blocking(AsyncFixClient.close)
    disconnect = _blocking(AsyncFixClient.disconnect)
    send = _blocking(AsyncFixClient.send)
    sync = _blocking(AsyncFixClient.sync)
    wait_for = _blocking(AsyncFixClient.wait_for)
    next_step = _blocking(AsyncFixClient.next_step)
    submit = _blocking(AsyncFixClient.submit)
    buy = _blocking(AsyncFixClient.buy)
    sell = _blocking(AsyncFixClient.sell)
    cancel = _blocking(AsyncFixClient.cancel)
    replace = _blocking(AsyncFixClient.replace)

    def __enter__(self) -> Self:
        if not self.logged_on:
            self.connect()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
