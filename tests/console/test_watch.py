"""The pushed stream, and its pace."""

import json
from contextlib import ExitStack, contextmanager

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from openbell.api import pacing
from openbell.api.routes.watch import MOST_WATCHERS
from tests.console.staging import enter, quote

MOST_FRAMES = 60


@contextmanager
def watching(server, *paths, query=""):
    with connect(f"ws{server.url[4:]}/watch{query}", proxy=None, open_timeout=30) as socket:
        socket.send(json.dumps({"paths": paths}))
        yield socket


def frames(socket):
    for _ in range(MOST_FRAMES):
        yield json.loads(socket.recv(30))
    raise AssertionError("the awaited frame did not come")


def answers(socket, path):
    return (frame["answers"][path] for frame in frames(socket) if path in frame["answers"])


def test_it_pushes_what_http_answers_and_only_when_that_changes(server):
    with watching(server, "/symbols/IBM") as socket:
        pushed = answers(socket, "/symbols/IBM")
        assert next(pushed) == {"status": 200, "body": server.call("GET", "/symbols/IBM")}
        assert next(frames(socket))["answers"] == {}
        quote(server, "10.00", "10.05")
        assert next(pushed)["body"]["pbbo"]["ask"] == "10.05"


def test_a_burst_is_coalesced(server, broker):
    path = "/symbols/IBM/levels"
    with watching(server, path) as socket:
        for _ in range(1000):
            broker.buy(100, "IBM", "9.00", wait=False)
        broker.sync()
        # Within MOST_FRAMES, and not a thousand.
        totals = (sum(bid["working"] for bid in a["body"]["bids"]) for a in answers(socket, path))
        assert 100_000 in totals


def test_a_reset_is_announced_with_fresh_answers(server):
    enter(server, "buy", 100, "9.00")
    with watching(server, "/orders", "/refused-logons") as socket:
        before = next(frame for frame in frames(socket) if frame["answers"])
        server.call("POST", "/reset", {})
        after = next(frame for frame in frames(socket) if frame["resets"] != before["resets"])
    assert after["answers"]["/orders"]["body"] == []
    assert "/refused-logons" in after["answers"]


@pytest.mark.parametrize(
    ("path", "status", "detail"),
    [
        ("/symbols/NOPE", 404, "unknown symbol NOPE"),
        ("/orders?limit=0", 422, "limit"),
        ("/wait/order?cl_ord_id=x", 404, "a watched path starts with"),
        ("/%77ait/order?cl_ord_id=x", 404, "a watched path starts with"),
        ("/symbols/", 404, "there is no call GET /symbols/"),
        ("/symbols/IBM/halt", 405, "takes POST"),
    ],
)
def test_a_bad_path_is_answered_with_the_cause(server, path, status, detail):
    with watching(server, path) as socket:
        answer = next(answers(socket, path))
    assert answer["status"] == status
    assert detail in answer["body"]["detail"]


@pytest.mark.parametrize(
    "message", ["{", "[]", b"\xff", '{"paths": ["symbols"]}', json.dumps({"paths": ["/a"] * 33})]
)
def test_a_bad_subscription_ends_the_stream_with_a_reason(server, message):
    with watching(server) as socket, pytest.raises(ConnectionClosed) as closed:
        socket.send(message)
        list(frames(socket))
    assert closed.value.rcvd.code == 1008
    assert "paths" in closed.value.rcvd.reason


def test_watchers_are_limited_and_a_place_is_given_back(server):
    with ExitStack() as stack:
        sockets = [stack.enter_context(watching(server)) for _ in range(MOST_WATCHERS)]
        with pytest.raises(ConnectionClosed) as closed, watching(server) as socket:
            list(frames(socket))
        assert closed.value.rcvd.code == 1013
        sockets[0].close()
        server.call("GET", "/health")
        with watching(server, "/clock") as socket:
            assert next(answers(socket, "/clock"))["status"] == 200


def test_the_stream_needs_the_token_and_the_page_does_not(serve):
    server = serve({"control": {"token": "open-sesame"}})
    with pytest.raises(InvalidStatus), watching(server, "/venue"):
        pass
    with watching(server, "/venue", query="?token=open-sesame") as socket:
        assert next(answers(socket, "/venue"))["status"] == 200
    assert [server.http.get(path).status_code for path in ("/", "/console/app.js")] == [200, 200]
    assert server.http.get("/order-types").status_code == 401


def test_all_paths_together_keep_within_the_share():
    pacer, costs = pacing.Pacer(), [0.02, 0.03, 0.5]
    pacer.paths = len(costs)

    def share(now_s):
        return sum(cost / pacer.pause_s(cost, now_s) for cost in costs)

    pacer.notice(5000, 100.0)
    pacer.notice(5010, 101.0)
    assert share(101.0) == pytest.approx(pacing.QUIET.share)
    pacer.notice(9000, 102.0)
    assert share(102.0) == pytest.approx(pacing.BUSY.share)
    pacer.notice(9000, 110.0)
    assert share(110.0) == pytest.approx(pacing.QUIET.share)
    assert pacer.pause_s(0, 110.0) == pacing.QUIET.shortest_pause_s
