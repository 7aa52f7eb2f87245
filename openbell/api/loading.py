"""Imports each module of routes when a call first needs it, since all would slow every start."""

import asyncio
import pkgutil
import warnings
from dataclasses import is_dataclass
from importlib import import_module
from typing import Final

from fastapi import FastAPI
from pydantic import ConfigDict, with_config
from starlette.routing import BaseRoute, Match
from starlette.types import ASGIApp, Receive, Scope, Send

from openbell.api import routes

# What a health check, a test or the console calls first. The other modules follow by name.
_FIRST: Final = ("venue", "symbols", "market", "orders", "sessions", "console", "watch", "wait")


class RouteLoader:
    """The modules always come in one order, so a call finds the route that it would among all."""

    def __init__(self, app: ASGIApp, api: FastAPI) -> None:
        self._app, self._api = app, api
        found = [each.name for each in pkgutil.iter_modules(routes.__path__)]
        self._waiting = list(dict.fromkeys([*_FIRST, *found]))
        self._loaded: list[BaseRoute] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        while self._waiting and scope["type"] != "lifespan" and not self._is_routed(scope):
            if not self._loaded:
                _defer_schemas()
            router = import_module(f"{routes.__name__}.{self._waiting[0]}").router
            self._api.include_router(router)
            self._loaded += router.routes
            del self._waiting[0]
            await asyncio.sleep(0)  # FIX clients are served between two modules.
        await self._app(scope, receive, send)

    def _is_routed(self, scope: Scope) -> bool:
        return any(route.matches(scope)[0] is Match.FULL for route in self._loaded)


def _defer_schemas() -> None:
    """A route's schemas are built at its first call."""
    from openbell.client import answers

    for answer in vars(answers).values():
        if isinstance(answer, type) and is_dataclass(answer):
            with_config(ConfigDict(defer_build=True))(answer)
    # FastAPI silences this while it declares a body, but not when the schema is built later.
    warnings.filterwarnings("ignore", "The 'alias' attribute with value 'body'")
