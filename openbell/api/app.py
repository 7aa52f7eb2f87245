"""Puts the routes together behind the guard."""

import asyncio
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fastapi import Depends, FastAPI

from openbell import __version__
from openbell.api.deps import known_query_only, whole_segments_only
from openbell.api.errors import handle_errors
from openbell.api.guard import Guard
from openbell.api.loading import RouteLoader
from openbell.api.meanings import DescribedApp
from openbell.api.pacing import Pacer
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
# The paths that need no token. One that ends in `*` covers all that starts with the rest.
PUBLIC = ("/health", "/", "/console/*", "/openapi.json", "/docs", "/docs.js", "/docs.css")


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
    handle_errors(app)
    if inspection is not None:
        app.add_middleware(inspection.middleware)
    app.add_middleware(RouteLoader, api=app)
    app.add_middleware(Guard, control=config.control, public=PUBLIC)
    return app
