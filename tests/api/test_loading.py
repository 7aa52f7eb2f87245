"""Routes are imported by the calls that need them."""

import asyncio

import httpx

from openbell.api.app import create_app
from tests.venue.floor import Floor


def test_a_call_loads_no_more_than_it_needs_and_an_error_still_knows_every_route(tmp_path):
    floor = Floor(tmp_path)

    async def first_call(method, path):
        app = create_app(floor.venue, floor.config)
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.request(method, path), len(app.routes)

    health, few = asyncio.run(first_call("HEAD", "/health"))
    firms, more = asyncio.run(first_call("GET", "/firms"))
    wrong, every = asyncio.run(first_call("PUT", "/faults"))
    floor.venue.close()
    assert (health.status_code, firms.status_code, wrong.status_code) == (200, 200, 405)
    assert wrong.headers["Allow"] == "DELETE, GET, POST"
    assert few < more < every
