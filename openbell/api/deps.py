"""How a route gets the venue and the configuration: `async def route(venue: VenueDep)`."""

from typing import Annotated

from fastapi import Depends, HTTPException, Query
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute
from starlette.requests import HTTPConnection

from openbell.api.clock_waits import until_move_ends
from openbell.config import Config
from openbell.config.shapes import not_among
from openbell.facade import Venue

_QUERY_NAMES: dict[object, list[str]] = {}  # one entry for each route


async def _venue(connection: HTTPConnection) -> Venue:
    """Before each call, the venue catches up with its clock. Only a reading interrupts a move."""
    venue: Venue = connection.app.state.venue
    if venue.processor.advancer.move is not None and connection.scope.get("method", "GET") != "GET":
        await until_move_ends(connection)
    venue.sync()
    return venue


async def _config(connection: HTTPConnection) -> Config:
    config: Config = connection.app.state.config
    return config


async def whole_segments_only(connection: HTTPConnection) -> None:
    """The router takes %2F for a slash, so a name that holds one could lead to another call."""
    takes_slashes = ":path}" in getattr(connection.scope.get("route"), "path", "")
    if b"%2f" in connection.scope.get("raw_path", b"").lower() and not takes_slashes:
        raise HTTPException(404, "no symbol, ID or name in this path may hold a slash")


async def known_query_only(connection: HTTPConnection) -> None:
    """A misspelt or repeated filter must not be passed over. WebSockets check their own."""
    route = connection.scope.get("route")
    if connection.query_params and isinstance(route, APIRoute) and route.include_in_schema:
        allowed = _query_names(route)
        for key in connection.query_params:
            if key not in allowed:
                raise HTTPException(422, f"{key!a:.60}: {not_among(key, allowed)}")
            if len(connection.query_params.getlist(key)) > 1:
                raise HTTPException(422, f"{key}: is given more than once")


def _query_names(route: APIRoute) -> list[str]:
    """The route's query parameters, from its own part of the OpenAPI document."""
    if route.endpoint not in _QUERY_NAMES:
        document = get_openapi(title="one route", version="1", routes=[route])
        call = next(iter(document["paths"][route.path_format].values()))
        given = call.get("parameters", [])
        _QUERY_NAMES[route.endpoint] = [each["name"] for each in given if each["in"] == "query"]
    return _QUERY_NAMES[route.endpoint]


VenueDep = Annotated[Venue, Depends(_venue)]


async def _chosen(
    market: VenueDep,
    venue: Annotated[str | None, Query(description="A venue's MIC, if there are several.")] = None,
) -> Venue:
    return market if venue is None else market.at(venue)


ChosenVenue = Annotated[Venue, Depends(_chosen)]  # for a route that takes `?venue=`
ConfigDep = Annotated[Config, Depends(_config)]
