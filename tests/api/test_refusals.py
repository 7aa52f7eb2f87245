"""A call that is refused changes nothing."""

from tests.console.staging import enter, quote

STATE = ("/clock", "/symbols", "/symbols/IBM/ladder", "/orders", "/trades", "/faults", "/firms")


def test_a_refused_call_leaves_all_as_it_was(server):
    quote(server, "9.95", "10.05")
    done = enter(server, "buy", 100, "10.01")
    enter(server, "sell", 100, "10.01")
    enter(server, "buy", 100, "10.00")
    deep = enter(server, "buy", 100, "9.99")
    server.call("PUT", "/firms/AAAA/limits", {"max_order_shares": 500})
    trade = server.call("GET", "/trades")[0]["trade_id"]
    sides = {"bid": "9.96", "bid_size": 100, "ask": "10.0401", "ask_size": 100}
    before = [server.call("GET", path) for path in STATE]
    for method, path, body in (
        ("POST", f"/orders/{deep}/fill", {"max_other_orders": 0}),
        ("POST", f"/orders/{done}/fill", {}),
        ("PATCH", f"/orders/{deep}", {"quantity": 200, "price": "9.991"}),
        ("DELETE", f"/orders/{done}", None),
        ("POST", f"/trades/{trade}/correct", {"price": "10.00", "quantity": 101}),
        ("POST", "/symbols", {"symbol": "IBM", "previous_close": "20.00", "adv": 5}),
        ("PUT", "/symbols/IBM/away/ARCX", sides),
        ("PUT", "/symbols/IBM/luld", {"lower": "10.50", "upper": "9.50"}),
        ("POST", "/symbols/IBM/halt", {"until": "10:00:00"}),
        ("POST", "/symbols/IBM/resume", {}),
        ("PUT", "/symbols/IBM/execution", {"suspended": True}),
        ("POST", "/symbols/IBM/stresses", {"kind": "jump"}),
        ("POST", "/clock", {"to": "10:00:00"}),
        ("POST", "/faults", {"kind": "drop_packet", "line": "B"}),
        ("PUT", "/firms/AAAA/limits", {"max_order_shares": 1, "restricted_symbols": ["NOPE"]}),
        ("POST", "/firms/AAAA/reinstate", {}),
    ):
        status = server.http.request(method, path, json=body).status_code
        assert status in (409, 422), path
        assert [server.call("GET", each) for each in STATE] == before, path
