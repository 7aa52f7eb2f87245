"""The routes that the console reads, without a browser."""

import tomllib
from fnmatch import fnmatch

import pytest

from openbell.client import FixClient
from tests.console.staging import enter, quote
from tests.serving import ROOT

FOLDER = ROOT / "openbell/console"


def test_every_file_is_served_and_is_of_a_kind_that_the_wheel_takes(server):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    shipped = project["tool"]["setuptools"]["package-data"]["*"]
    files = [path for path in FOLDER.rglob("*") if path.is_file()]
    assert FOLDER / "vendor/uplot-licence.txt" in files
    for path in files:
        assert any(fnmatch(path.name, pattern) for pattern in shipped), path
        response = server.http.get(f"/console/{path.relative_to(FOLDER).as_posix()}")
        assert response.content == path.read_bytes()
        assert "default-src 'self'" in response.headers["content-security-policy"]


@pytest.mark.parametrize("name", ["nope.js", "%2e%2e/api/page/docs.js", "vendor", "%00"])
def test_no_other_file_is_served(server, name):
    assert server.http.get(f"/console/{name}").status_code == 404


@pytest.mark.parametrize(
    ("side", "book", "limit", "works", "shows"),
    [("buy", "bids", "10.07", "10.05", "10.04"), ("sell", "asks", "9.98", "10.00", "10.01")],
)
def test_levels_tell_working_from_display_prices(server, side, book, limit, works, shows):
    quote(server, "10.00", "10.05")
    alo = enter(server, side, 300, limit, "alo")
    reserve = enter(server, side, 1000, shows, display=100)
    levels = server.call("GET", "/symbols/IBM/levels")[book]
    assert [list(level.values()) for level in levels] == [
        [works, 300, 0, 0, 300, 0],
        [shows, 1000, 900, 400, 0, 300],
    ]
    assert server.call("GET", "/symbols/IBM/book")[book] == [{"price": shows, "displayed": 400}]
    queue = server.call("GET", f"/symbols/IBM/levels/{shows}")[book[:3]]["queue"]
    assert [each["order_id"] for each in queue] == [alo, reserve, reserve]
    assert server.call("GET", f"/symbols/IBM/levels/{shows}", limit=1)[book[:3]]["omitted"] == 2


def test_roles_differ_in_what_they_are_offered(server):
    def instructions(role):
        types = server.call("GET", "/order-types", role=role)
        return {name for each in types for name in each["instructions"]}

    assert "d_limit" in instructions("floor_broker") - instructions("member")


def test_what_a_dialect_cannot_say_is_refused(server):
    body = {"symbol": "IBM", "side": "buy", "quantity": 100, "price": "10"}
    pillar = server.call("POST", "/orders/tags", body, dialect="pillar")
    assert {"tag": 336, "value": "6"} in pillar
    for instructions, dialect, cause in (
        (["gtc"], "pillar", "the pillar dialect has no 59=1"),
        (["gtc", "ioc"], "standard", "each takes tag 59"),
    ):
        order = body | {"instructions": instructions}
        response = server.http.post(f"/orders/tags?dialect={dialect}", json=order)
        assert response.status_code == 422
        assert cause in response.json()["detail"]
    assert server.call("GET", "/orders") == []


def exchanged(server, order_id):
    """Each of the order's messages as its direction, MsgType and price."""
    found = []
    for message in server.call("GET", f"/orders/{order_id}/messages")["messages"]:
        fields = dict(field.split("=", 1) for field in message["text"].split("\x01")[:-1])
        found.append((message["direction"], fields["35"], fields.get("44")))
    return found


def test_an_orders_messages_are_its_own_though_its_name_is_used_again(server, broker):
    broker.buy(100, "IBM", "8.00", cl_ord_id="same")
    server.call("POST", "/reset", {})
    order = broker.buy(100, "IBM", "9.00", cl_ord_id="same")
    order_id = order.order_id
    broker.replace(order, price="9.01")
    broker.buy(100, "IBM", "7.00", cl_ord_id="same")
    (duplicate,) = server.call("GET", "/orders", status="rejected")
    assert exchanged(server, duplicate["order_id"]) == [("in", "D", "7.00"), ("out", "8", "9.01")]
    for _ in range(150):  # more than the session's view keeps
        broker.buy(100, "IBM", "6.00", wait=False)
    broker.cancel(order)
    assert exchanged(server, order_id) == [
        ("in", "D", "9.00"),
        ("out", "8", "9.00"),
        ("in", "G", "9.01"),
        ("out", "8", "9.01"),
        ("in", "F", None),
        ("out", "8", "9.01"),
    ]


def test_an_order_whose_reports_are_held_has_its_request(server, broker):
    server.call("POST", "/faults", {"kind": "hold_reports", "session": "BROKER1"})
    broker.buy(100, "IBM", "9.00")
    (order,) = server.call("GET", "/orders")
    assert exchanged(server, order["order_id"]) == [("in", "D", "9.00")]
    assert exchanged(server, enter(server, "buy", 100, "9.00")) == []


def test_a_pillar_orders_messages_follow_its_ids_also_without_a_log_file(serve):
    sessions = [{"comp_id": "P1", "mpid": "PLRA", "dialect": "pillar"}]
    server = serve({"sessions": sessions, "fix": {"max_log_bytes": 0}})
    with FixClient("P1", port=server.ports["fix"], dialect="pillar", mpid="PLRA") as client:
        order = client.buy(100, "IBM", "9.00")
        first_id = order.order_id
        client.cancel(client.replace(order, price="9.01"))
    assert order.order_id != first_id
    assert [kind for way, kind, _ in exchanged(server, first_id) if way == "in"] == ["D", "G", "F"]


def test_the_dictionary_names_tags_values_and_messages(server):
    names = server.call("GET", "/fix-dictionary", fix_version="FIX.4.4")
    assert names["fields"]["150"]["values"]["F"] == "TRADE"
    assert names["messages"]["8"] == "ExecutionReport"
    assert server.http.get("/fix-dictionary?dialect=pillar&fix_version=FIX.4.4").status_code == 422


def test_listings_can_be_kept_short(serve):
    server = serve(None)
    assert [each["symbol"] for each in server.call("GET", "/symbols", limit=2)] == ["IBM", "KO"]
    assert [each["symbol"] for each in server.call("GET", "/symbols", prefix="S")] == ["SPY"]
    mine = enter(server, "buy", 100, "1.00")
    server.call("POST", "/clock", {"advance_ms": 20_000})
    assert server.call("GET", "/orders", limit=1)[0]["session"] == "@background"
    listed = server.call("GET", "/orders", limit=1, background=False)
    assert [each["order_id"] for each in listed] == [mine]


def test_the_latest_trades(server):
    for price in ("10.01", "10.02", "10.03"):
        enter(server, "sell", 100, price)
    enter(server, "buy", 300, "10.03")
    latest = server.call("GET", "/trades", limit=2, latest=True)
    assert [trade["price"] for trade in latest] == ["10.02", "10.03"]
