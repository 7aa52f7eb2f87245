"""Puts the routes together behind the guard."""

import asyncio
import pkgutil
import warnings
from dataclasses import dataclass, is_dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from fastapi import Depends, FastAPI
from pydantic import ConfigDict, with_config

from openbell import __version__
from openbell.api import routes
from openbell.api.deps import known_query_only, whole_segments_only
from openbell.api.errors import handle_errors
from openbell.api.guard import Guard
from openbell.api.meanings import DescribedApp
from openbell.api.pacing import Pacer
from openbell.client import answers
from openbell.config import Config
from openbell.facade import Venue

if TYPE_CHECKING:
    from openbell.api.inspection import Inspection

DESCRIPTION = (
    "Stage the market, move the clock and look inside the venue. A call returns after its "
    "effects are sequenced and their reports are queued. Prices are decimal strings, and an "
    "absent price is null. An error has a `detail` that names the cause."
)
SECTIONS = ("Venue", "Symbols", "Market", "Orders", "Sessions", "Risk", "Waiting", "Journal")


@dataclass
class Failure:
    detail: str


def create_app(venue: Venue, config: Config, inspection: "Inspection | None" = None) -> FastAPI:
    app = DescribedApp(
        title="openbell control API",
        version=__version__,
        description=DESCRIPTION,
        openapi_tags=[{"name": name} for name in SECTIONS],
        responses={"4XX": {"model": Failure, "description": "The call was refused."}},
        dependencies=[Depends(whole_segments_only), Depends(known_query_only)],
        docs_url=None,  # FastAPI's own pages load their scripts from the internet
        redoc_url=None,
        redirect_slashes=False,  # curl takes a redirect for success, and the call is lost
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.venue = venue
    app.state.config = config
    app.state.inspection = inspection
    app.state.reading = asyncio.Lock()  # of the journal
    app.state.waiting = 0
    app.state.pacer = Pacer()
    app.state.fill_sums = {}
    app.state.closing = asyncio.Event()  # set at shutdown, for calls that wait
    _defer_schemas()
    public = ["/openapi.json"]
    for found in pkgutil.iter_modules(routes.__path__):
        module = import_module(f"{routes.__name__}.{found.name}")
        app.include_router(module.router)
        public += getattr(module, "PUBLIC", ())
    handle_errors(app)
    if inspection is not None:
        app.add_middleware(inspection.middleware)
    app.add_middleware(Guard, control=config.control, public=public)
    return app


def _defer_schemas() -> None:
    """A route's schemas are built at its first call, as building all would slow every start."""
    for answer in vars(answers).values():
        if isinstance(answer, type) and is_dataclass(answer):
            with_config(ConfigDict(defer_build=True))(answer)
    # FastAPI silences this while it declares a body, but not when the schema is built later.
    warnings.filterwarnings("ignore", "The 'alias' attribute with value 'body'")
