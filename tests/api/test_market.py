"""Staging a market, the clock, and bad calls."""

import re
from datetime import time, timedelta
from decimal import Decimal as D

import pytest

from openbell.client import ControlError


def test_the_book_in_the_contracts_words(server):
    quote = {"bid": "9.98", "bid_size": 200, "ask": None, "ask_size": 0}
    server.call("PUT", "/symbols/IBM/away/ARCX", quote)
    for price, marks in (("9.97", []), ("9.99", []), ("9.99", []), ("10.00", ["hidden"])):
        order = {"symbol": "IBM", "side": "buy", "quantity": 100}
        server.call("POST", "/orders", order | {"price": price, "instructions": marks})
    book = server.call("GET", "/symbols/IBM/book")
    assert book["bids"] == [
        {"price": "9.99", "displayed": 200},
        {"price": "9.97", "displayed": 100},
    ]
    assert book["bbo"] == {"bid": "9.99", "ask": None, "bid_size": 200, "ask_size": 0}
    assert (book["state"], book["pbbo"]["bid"], book["asks"]) == ("open", "9.99", [])
    top = server.call("GET", "/symbols/IBM/ladder?depth=1")["bids"][-1]
    assert (top["price"], top["displayed"], top["hidden"]) == ("10.00", 0, 100)


def test_away_markets_make_the_pbbo_which_may_cross(control):
    control.quote("IBM", "10.03", "10.05", mic="XNAS")
    crossed = control.quote("IBM", "10.00", "10.02", mic="ARCX").pbbo
    assert (crossed.bid, crossed.ask) == (D("10.03"), D("10.02"))
    assert control.quote("IBM", None, None, mic="XNAS").pbbo.bid == D("10.00")


@pytest.mark.parametrize(("firm", "filled"), [(True, 100), (False, 0)])
def test_only_a_firm_quote_fills_a_routed_order(control, firm, filled):
    control.quote("IBM", "10.00", "10.02", firm=firm)
    assert control.buy(100, "IBM", "10.02").filled == filled
    assert control.symbol("IBM").pbbo.ask is None


def test_each_state_shows_in_the_symbol_until_a_reset(control):
    before = control.symbol("IBM")
    assert control.last_sale("IBM", 10.1).last_sale == D("10.10")
    assert control.restrict_short_sales("IBM").short_sale_restriction
    assert control.set_bands("IBM", "9.50", "10.50").luld.upper == D("10.50")
    assert control.clear_bands("IBM").luld is None
    halted = control.halt("IBM", "equipment")
    assert (halted.state, halted.halt) == ("halted", "equipment")
    assert control.resume("IBM").state == "open"
    control.trip_circuit_breaker(1)
    assert control.symbol("IBM").halt == "circuit_breaker_1"
    control.reset()
    assert control.symbol("IBM") == before


def test_a_halt_ends_at_its_time(control):
    control.halt("IBM", until=time(11, 5))
    control.advance(timedelta(minutes=4))
    assert control.symbol("IBM").state == "halted"
    control.advance(ms=60_000)
    assert control.symbol("IBM").state == "open"


@pytest.mark.parametrize(
    ("action", "close"),
    [({"split": "2:1"}, "5.00"), ({"cash_dividend": 0.25}, "9.75"), ({"stock_dividend": "25%"}, 8)],
)
def test_a_corporate_action_waits_for_the_next_day(control, action, close):
    assert control.corporate_action("IBM", **action).previous_close == 10
    control.set_clock("2026-03-03T10:00:00")
    assert control.symbol("IBM").previous_close == D(close)


def test_the_clock_moves_forward_only(server, control):
    assert server.call("POST", "/clock", {"to": "15:50:00"})["time"] == "2026-03-02T15:50:00-05:00"
    assert control.advance(ms=0.5).time.time() == time(15, 50, 0, 500)
    with pytest.raises(ControlError) as refusal:
        control.set_clock("11:00")
    assert refusal.value.status == 409


@pytest.mark.parametrize("symbol", ["GE", "BRK A", "BRK.B"])
def test_an_added_symbol_trades_until_the_reset(control, symbol):
    assert control.add_symbol(symbol, 20, round_lot=10).state == "open"
    control.buy(10, symbol, 20)
    assert control.book(symbol).bbo.bid == 20
    control.reset()
    assert [each.symbol for each in control.symbols()] == ["IBM"]


def test_curls_form_content_type_is_taken_as_json(server):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert server.http.post("/clock", content='{"advance_ms": 5}', headers=form).is_success


AWAY = "PUT /symbols/IBM/away/XNAS"
ORDER = '{"symbol": "IBM", "side": "buy", "quantity": 100'


@pytest.mark.parametrize(
    ("call", "body", "status", "detail"),
    [
        ("GET /symbols/NOPE/book", "", 404, "NOPE"),
        ("GET /orders/999999999", "", 404, "unknown order 999999999"),
        ("GET /orders/abc", "", 422, "order_id: should be a valid integer, not 'abc'"),
        ("POST /reset/", "{}", 404, "there is no call POST /reset/"),
        ("GET /orders/" + "9" * 30, "", 422, "order_id: should be less than"),
        ("GET /orders?status=done", "", 422, "status: should be 'open', 'filled'"),
        ("GET /orders?symbl=IBM", "", 422, "'symbl': unknown key (did you mean symbol?)"),
        ("GET /orders?symbol=NOPE", "", 404, "NOPE"),
        ("GET /sessions/NOBODY", "", 404, "unknown session NOBODY"),
        ("GET /symbol/IBM", "", 404, "no call GET /symbol/IBM; /docs lists them"),
        ("POST /symbols/IBM/luld", "{}", 405, "/symbols/IBM/luld takes DELETE or PUT, not POST"),
        ("PUT /sessions/BROKER1/sequence", "{}", 422, "give `inbound`, `outbound` or both"),
        (AWAY, "{", 422, "the body is not JSON"),
        (AWAY, "[]", 422, "the body should be a JSON object"),
        (AWAY, "", 422, "the body should be a JSON object"),
        (AWAY, b'{"\xff": 1}', 400, "body"),
        (AWAY, "[" * 100_000, 400, "body"),
        (AWAY, '{"bid": "10.00"}', 422, "bid and bid_size go together"),
        (AWAY, '{"bidsize": 1}', 422, "unknown key (did you mean bid_size?)"),
        (AWAY, '{"bid": NaN, "bid_size": 1}', 422, "bid: "),
        (AWAY, '{"bid": 1e400, "bid_size": 1}', 422, "bid: "),
        (AWAY, '{"bid": 1e30, "bid_size": 1}', 422, "bid: "),
        (AWAY, '{"bid": "-1", "bid_size": 1}', 422, "bid: "),
        (AWAY, '{"bid": "1", "bid_size": 1.5}', 422, "bid_size: should be a valid integer"),
        (AWAY, '{"bid": "1", "bid_size": true}', 422, "bid_size: true is a flag"),
        (AWAY, '{"\\ud800": 1}', 422, "unknown key"),
        ("PUT /symbols/IBM/away/nasdaq", "{}", 422, "a MIC of four capitals"),
        ("PUT /symbols/IBM/luld", '{"lower": 11, "upper": 10}', 409, "band"),
        ("POST /symbols/IBM/resume", "{}", 409, "halt"),
        ("POST /symbols/IBM/halt", '{"until": "10:00"}', 409, "has passed"),
        ("POST /symbols/IBM/corporate-action", '{"split": "2/1"}', 422, "such as 2:1"),
        ("POST /symbols", '{"symbol": "IBM", "previous_close": 1}', 409, "IBM"),
        ("POST /clock", "{}", 422, "give either `to` or `advance_ms`"),
        ("POST /clock", '{"to": "noon"}', 422, "'noon' is not a time"),
        ("POST /clock", '{"to": "9999-01-01T00:00"}', 422, "outside the calendar"),
        ("POST /orders", ORDER + ', "instructions": ["fok"]}', 422, "'fok' is not an instruction"),
        ("POST /orders", ORDER.replace("IBM", "\\ud800") + "}", 422, "symbol"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_bad_call_names_its_cause_and_logs_no_traceback(server, call, body, status, detail):
    logged = len(server.log)
    answer = server.http.request(*call.split(), content=body)
    assert (answer.status_code, detail in answer.json()["detail"]) == (status, True), answer.text
    assert "Traceback" not in server.log[logged:]


def test_the_openapi_page_loads_nothing_from_elsewhere(server):
    page = server.http.get("/docs")
    assert "default-src 'self'" in page.headers["content-security-policy"]
    links = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', page.text)
    assert links and all("//" not in link and server.http.get(link).is_success for link in links)


def test_the_openapi_document_is_whole_and_its_examples_are_taken(server):
    text = server.http.get("/openapi.json").text
    schemas = server.call("GET", "/openapi.json")["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', text)) == set(schemas)
    assert all(name.isalpha() for name in schemas)  # generated clients take these names
    assert server.call("POST", "/orders", schemas["NewOrder"]["examples"][0])["status"] == "open"


def test_metrics_count_in_prometheus_format(server, control, connect):
    def samples():
        answer = server.http.get("/metrics")
        assert answer.headers["content-type"].startswith("text/plain; version=0.0.4")
        lines = [line for line in answer.text.splitlines() if not line.startswith("#")]
        shape = r'(openbell_\w+(?:\{(?:\w+="(?:[^"\\]|\\.)*",?)+\})?) (\S+)'
        return {m[1]: float(m[2]) for m in (re.fullmatch(shape, line) for line in lines)}

    before = samples()
    control.sell(300, "IBM", "10.00")
    fix = connect('ODD"NAME\\')
    fix.buy(200, "IBM", "10.00")
    fix.buy(0, "IBM", "10.00")
    after = samples()
    names = ("requests", "rejects", "trades", "traded_shares")
    grown = [after[f"openbell_{name}_total"] - before[f"openbell_{name}_total"] for name in names]
    assert (grown, after["openbell_open_orders"]) == ([3, 1, 1, 200], 1)
    assert after['openbell_session_logged_on{session="ODD\\"NAME\\\\"}'] == 1
