"""The token, Host and Origin, the size of a body, and secrets."""

import json
import re

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from openbell.client import FixClient, LogonRefused
from tests.serving import HOST, Server

TOKEN = "token-of-this-venue"
PASSWORD = "password-of-broker1"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    config = {
        "venue": {"data_dir": "state"},
        "control": {"token": TOKEN, "allowed_hosts": ["Venue.test"]},
        "log": {"format": "json", "level": "debug"},
        "sessions": [{"comp_id": "BROKER1", "mpid": "AAAA", "password": PASSWORD}],
    }
    with Server(tmp_path_factory.mktemp("guarded"), config) as server:
        yield server


def test_every_call_but_health_needs_the_token(guarded):
    paths = guarded.http.get("/openapi.json").json()["paths"]
    answers = {
        (method, path): guarded.http.request(method, re.sub(r"\{\w+}", "1", path)).status_code
        for path, methods in paths.items()
        for method in methods
    }
    assert len(answers) > 30
    assert {call: code for call, code in answers.items() if code != 401} == {
        ("get", "/health"): 200
    }


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (f"Bearer {TOKEN}", 200),
        (f"bearer {TOKEN}", 200),
        (f"Bearer {TOKEN}x", 401),
        (f"Bearer {TOKEN[:-1]}", 401),
        (f"Basic {TOKEN}", 401),
        (TOKEN, 401),
        ("Bearer", 401),
        (b"Bearer \xe9", 401),
    ],
)
def test_only_the_token_itself_passes(guarded, header, status):
    assert guarded.http.get("/clock", headers={"Authorization": header}).status_code == status


def test_the_token_is_not_taken_from_the_address_of_a_plain_call(guarded):
    answer = guarded.http.get("/clock", params={"token": TOKEN})
    assert (answer.status_code, answer.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_a_websocket_needs_the_token_and_its_own_origin(guarded):
    url = f"ws://{HOST}:{guarded.ports['control']}/market-data?symbols=IBM"
    with connect(f"{url}&token={TOKEN}", proxy=None) as socket:
        assert json.loads(socket.recv(30))
    for address, origin in ((url, None), (f"{url}&token={TOKEN}", "http://other.test")):
        with pytest.raises(InvalidStatus, match="403"), connect(address, origin=origin, proxy=None):
            pass


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8080", 200),
        ("[::1]:8080", 200),
        ("venue.TEST:8080", 200),
        ("other.test", 403),
        ("localhost.other.test", 403),
        ("[", 403),
    ],
)
def test_a_host_name_must_be_allowed(guarded, host, status):
    answer = guarded.http.get("/clock", headers=BEARER | {"Host": host})
    assert answer.status_code == status
    assert status == 200 or "control.allowed_hosts" in answer.json()["detail"]


@pytest.mark.parametrize("origin", ["http://other.test", "null", "http://127.0.0.1:1"])
def test_another_sites_page_changes_nothing(server, origin):
    answer = server.http.post("/symbols/IBM/halt", headers={"Origin": origin})
    assert answer.status_code == 403 and "access-control-allow-origin" not in answer.headers
    assert server.call("GET", "/symbols/IBM")["state"] == "open"


def test_the_venues_own_page_is_served(server):
    assert server.http.post("/symbols/IBM/halt", headers={"Origin": server.url}).is_success


def test_a_body_has_a_limit_whether_or_not_it_states_its_length(server):
    large = b" " * (1 << 20) + b"{}"
    for content in (large, iter([large])):
        assert server.http.post("/reset", content=content).status_code == 413
    assert server.http.post("/reset", content=large[2:]).status_code == 200


def test_no_call_takes_a_path(server):
    described = server.call("GET", "/openapi.json")
    names = set(re.findall(r'"(\w+)": \{', json.dumps(described["components"])))
    names |= set(re.findall(r'"name": "(\w+)"', json.dumps(described["paths"])))
    assert "previous_close" in names
    assert not [name for name in names if re.search("(?i)file|path|folder|_dir", name)]


def test_no_secret_reaches_a_log_a_file_or_an_answer(guarded):
    wrong = "a-mistyped-password"
    with pytest.raises(LogonRefused):
        FixClient("BROKER1", HOST, guarded.ports["fix"], password=wrong).connect()
    with FixClient("BROKER1", HOST, guarded.ports["fix"], password=PASSWORD) as fix:
        fix.buy(100, "IBM", "10.00")
    paths = ("/venue", "/sessions", "/sessions/BROKER1", "/refused-logons", "/metrics")
    texts = [guarded.http.get(path, headers=BEARER).text for path in paths]
    assert "35=A" in texts[2] and "password" in texts[3].lower()
    assert guarded.stop() == 0
    kept = [path for path in (guarded.folder / "state").rglob("*") if path.is_file()]
    texts += [guarded.log, *(path.read_text("latin-1") for path in kept)]
    assert not [text for text in texts if TOKEN in text or PASSWORD in text or wrong in text]
    assert all(json.loads(line)["event"] for line in guarded.log.splitlines())
    guarded.start()


def test_a_health_check_may_ask_by_head(guarded):
    answer = guarded.http.head("/health")
    assert (answer.status_code, answer.content) == (200, b"")
    assert guarded.http.head("/orders").status_code == 401
    assert guarded.http.get("/health").json() == {"status": "ok"}


def test_a_repeated_key_is_refused(guarded):
    body = b'{"advance_ms": 1, "advance_ms": 2}'
    for answer in (
        guarded.http.post("/clock", content=body, headers=BEARER),
        guarded.http.get("/orders?status=open&status=filled", headers=BEARER),
    ):
        assert answer.status_code == 422 and "is given more than once" in answer.json()["detail"]
