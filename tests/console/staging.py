"""Puts orders and quotes in place through the API."""


def quote(server, bid, ask, mic="ARCX", size=100):
    body = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    server.call("PUT", f"/symbols/IBM/away/{mic}", body)


def enter(server, side, quantity, price, *instructions, **terms):
    body = {"symbol": "IBM", "side": side, "quantity": quantity, "price": price, **terms}
    order = server.call("POST", "/orders", body | {"instructions": instructions})
    assert order["status"] != "rejected", order["history"]
    return order["order_id"]
