"""Puts the routes together behind the guard."""

import asyncio
import pkgutil
from dataclasses import dataclass
from importlib import import_module

from fastapi import FastAPI

from openbell import __version__
from openbell.api import routes
from openbell.api.errors import handle_errors
from openbell.api.guard import Guard
from openbell.api.pacing import Pacer
from openbell.config import Config
from openbell.venue.venue import Venue

DESCRIPTION = (
    "Stage the market, move the clock and look inside the venue. A call returns after its "
    "effects are sequenced and their reports are queued. Prices are decimal strings, and an "
    "absent price is null. An error has a `detail` that names the cause."
)
SECTIONS = ("Venue", "Symbols", "Market", "Orders", "Sessions", "Waiting")


@dataclass
class Failure:
    detail: str


def create_app(venue: Venue, config: Config) -> FastAPI:
    app = FastAPI(
        title="openbell control API",
        version=__version__,
        description=DESCRIPTION,
        openapi_tags=[{"name": name} for name in SECTIONS],
        responses={"4XX": {"model": Failure, "description": "The call was refused."}},
        docs_url=None,  # FastAPI's own pages load their scripts from the internet
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.venue = venue
    app.state.config = config
    app.state.waiting = 0
    app.state.pacer = Pacer()
    app.state.closing = asyncio.Event()  # set at shutdown, for calls that wait
    public = ["/openapi.json"]
    for found in pkgutil.iter_modules(routes.__path__):
        module = import_module(f"{routes.__name__}.{found.name}")
        app.include_router(module.router)
        public += getattr(module, "PUBLIC", ())
    handle_errors(app)
    app.add_middleware(Guard, control=config.control, public=public)
    return app
