"""How a route gets the venue and the configuration: `async def route(venue: VenueDep)`."""

from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from openbell.config import Config
from openbell.venue.venue import Venue


async def _venue(connection: HTTPConnection) -> Venue:
    """Taken afresh for each call, after all that is due has happened."""
    venue: Venue = connection.app.state.venue
    venue.sync()
    return venue


async def _config(connection: HTTPConnection) -> Config:
    config: Config = connection.app.state.config
    return config


VenueDep = Annotated[Venue, Depends(_venue)]
ConfigDep = Annotated[Config, Depends(_config)]
