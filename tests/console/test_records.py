"""What the Orders and Sessions views read: rejects, search, waiting reports, firms, the report."""

import asyncio

import pytest

from gateway.session import rejects
from gateway.session.saving import Reject
from gateway.session.views import RefusedLogon
from openbell.analysis import apart
from openbell.analysis.reading import Folder
from openbell.analysis.report import Options
from openbell.client import FixClient
from openbell.journal.rows import encode
from openbell.journal.schema import decode
from tests.analysis.test_commands import stage_two_runs
from tests.console.staging import enter, quote
from tests.serving import HOST

NOW = "20260302-16:00:00"


def found(server, text, **filters):
    return [each["order_id"] for each in server.call("GET", "/orders", search=text, **filters)]


def test_rejects_and_first_names_outlast_later_orders_and_a_crash(serve, tmp_path):
    server = serve({"venue": {"data_dir": str(tmp_path / "data")}})
    with FixClient("BROKER1", HOST, server.ports["fix"], timeout_s=30) as broker:
        broker.send("D", {11: "BARE"})
        for number in range(rejects.KEPT_OF_REQUESTS):
            broker.buy(100, "NOPE", "10.00", cl_ord_id=f"N{number}", wait=False)
        broker.cancel(broker.buy(100, "IBM", "10.001", cl_ord_id="SUB"), cl_ord_id="LATE")
        order = broker.buy(100, "IBM", "9.00", cl_ord_id="FIRST")
        broker.replace(order, quantity=200, cl_ord_id="SUB")
        broker.cancel(order, cl_ord_id="LAST")
        for _ in range(110):
            broker.buy(100, "IBM", "9.00", wait=False)
        broker.sync()
    (order_id,) = found(server, "FIRST")

    def seen():
        session = server.call("GET", "/sessions/BROKER1")
        order = server.call("GET", f"/orders/{order_id}")
        steps = [step["event"] for step in order["history"] if step["event"] != "setter"]
        kept = session["request_rejects"]
        return session["reject_counts"], session["rejects"], kept, order["first_cl_ord_id"], steps

    counts, of_messages, kept, first, steps = before = seen()
    assert counts == {"message": 1, "order": 201, "cancel": 1, "replace": 1}
    assert [each["tag"] for each in of_messages] == [55] and len(kept) == rejects.KEPT_OF_REQUESTS
    latest = [(each["kind"], each["cl_ord_id"], each["rule"]) for each in kept[-3:]]
    assert latest == [("order", "SUB", "7.6"), ("cancel", "LATE", None), ("replace", "SUB", None)]
    assert (first, steps) == ("FIRST", ["accepted", "replace_refused", "cancelled"])
    server.kill()
    server.start()
    assert seen() == before


def test_a_snapshot_has_the_rejects_of_earlier_batches():
    first, second = rejects.Rejects(), rejects.Rejects()
    for kind in rejects.KINDS:
        first.add(Reject(kind, 1, "why"))
        assert len(first.changes().added) == 1 and first.changes() is None
    second.restore(decode(encode(first.snapshot())))
    assert second.snapshot() == first.snapshot() and second.changes() is None


@pytest.mark.long
def test_another_process_gives_the_same_report(tmp_path, monkeypatch):
    folder = Folder(stage_two_runs(tmp_path))
    here = apart.report_json(folder, Options())
    monkeypatch.setattr(apart, "MOST_BYTES_IN_PROCESS", 0)
    monkeypatch.setattr(apart, "report_json", None)  # only another process still has it
    assert asyncio.run(apart.report_apart(folder, Options())) == here
    assert b'"executions":[{' in here


def test_one_clients_retries_push_out_only_its_own_refusals():
    refusals = rejects.RefusedLogons()
    refusals.add(RefusedLogon(0, "127.0.0.1:1", "QUIET", "wrong password"))
    for port in range(500):
        refusals.add(RefusedLogon(port, f"127.0.0.1:{port}", "NOISY", "unknown"))
    quiet, *noisy = refusals.kept
    assert quiet.comp_id == "QUIET" and len(refusals.kept) == rejects.KEPT_REFUSALS
    assert sum(each.attempts for each in noisy) == 500 and noisy[-1].time_ns == 499


@pytest.mark.parametrize("later_orders", [0, 300])  # in memory, or on the store's pages
def test_search_finds_every_name_of_two_days_with_whole_matches_first(server, broker, later_orders):
    chained = broker.buy(100, "IBM", "9.00", cl_ord_id="ORD-95")
    broker.replace(chained, quantity=200, cl_ord_id="MIDDLE")
    broker.cancel(chained, cl_ord_id="CANCEL")
    for name in ("ORD-95", "ord-95", "ORD-959"):
        broker.send("D", {11: name, 21: 1, 55: "IBM", 54: 1, 38: 100, 40: 2, 44: 9, 60: NOW})
    broker.sync()
    longer, lower, duplicate, first = (each["order_id"] for each in server.call("GET", "/orders"))
    for _ in range(later_orders):
        broker.buy(100, "IBM", "9.00", "ioc", wait=False)
    broker.sync()
    for _ in range(2):
        assert found(server, "ORD-95") == [duplicate, first, lower, longer]
        assert found(server, "ORD-95", limit=1) == [duplicate]
        assert found(server, "rd-95", status="rejected") == [duplicate]
        assert found(server, "iddl") == found(server, "CANCEL") == [first]
        assert found(server, str(lower))[0] == lower and found(server, "BROKER1\x01") == []
        server.call("POST", "/clock", {"to": "2026-03-03T11:00:00"})


def test_search_finds_a_refused_cancel_and_a_name_with_outer_spaces(server, broker):
    gone = broker.buy(100, "IBM", "9.00", "ioc", cl_ord_id=" PAD ")
    longer = broker.buy(100, "IBM", "9.00", cl_ord_id="PADDED")
    broker.send("F", {11: "TOO-LATE", 41: " PAD ", 55: "IBM", 54: 1, 38: 100, 60: NOW})
    broker.sync()
    assert found(server, "too-late") == [gone.order_id]
    assert found(server, "PAD") == [gone.order_id, longer.order_id]


def test_an_orders_unsent_reports_are_listed_with_their_cause(server, broker):
    order_id = broker.buy(300, "IBM", "10.00").order_id

    def waiting():
        reports = server.call("GET", f"/orders/{order_id}/messages")["waiting"]
        return [(each["cause"], "\x0114=100\x01" in each["text"]) for each in reports]

    assert waiting() == []
    server.call("POST", "/faults", {"kind": "hold_reports", "session": "BROKER1"})
    enter(server, "sell", 100, "10.00")
    assert waiting() == [("held", True)]
    server.call("DELETE", "/faults")
    assert waiting() == []
    broker.close()
    server.call("GET", "/wait/session", comp_id="BROKER1", logged_on=False)
    enter(server, "sell", 100, "10.00")
    assert waiting() == [("offline", False)]


def test_the_kill_switch_counts_before_and_after(server):
    enter(server, "buy", 100, "9.00")
    enter(server, "buy", 100, "9.00", mpid="AAAA")
    enter(server, "buy", 100, "9.00", mpid="AAAA", sub_id="D1")
    enter(server, "buy", 100, "9.00", "at_close", mpid="AAAA")
    assert server.call("GET", "/firms/AAAA/open-orders") == {"auction": 1, "others": 2}
    assert server.call("GET", "/firms/AAAA/open-orders", sub_id="D1")["others"] == 1
    done = server.call("POST", "/firms/AAAA/kill", {"cancel": "others"})
    assert (done["cancelled"], done["cancelling"]) == (2, 0)
    assert server.call("GET", "/firms/AAAA/open-orders") == {"auction": 1, "others": 0}


def test_a_slash_in_a_name_leads_to_no_other_call(server):
    order_id = enter(server, "buy", 100, "9.00")
    for path in (f"/orders/{order_id}%2Fmessages", "/symbols/IBM%2fbook"):
        assert server.http.get(path).status_code == 404
    assert server.http.post("/symbols/IBM%2Fhalt", json={}).status_code == 404
    assert server.http.get("/sessions/A%2FB").json()["detail"] == "unknown session A/B"


def test_only_resting_shares_are_called_not_displayed(server):
    quote(server, "9.90", "10.10")
    hidden = enter(server, "sell", 100, "10.00", "hidden")
    market = server.call("POST", "/orders", {"symbol": "IBM", "side": "buy", "quantity": 100})
    assert "taking liquidity, none left" in market["history"][-1]["text"]
    fill = server.call("GET", f"/orders/{hidden}")["history"][-1]["text"]
    assert "adding liquidity with shares of its own that were not displayed" in fill


@pytest.mark.parametrize(
    ("instructions", "terms"),
    [
        ([], {}),
        ([], {"display": 100, "sessions": ["early", "core"]}),
        (["stop"], {"stop": "10.05"}),
        (["market_peg"], {"peg_offset": "0.02"}),
    ],
)
def test_an_order_gives_back_the_terms_that_it_was_sent_with(server, instructions, terms):
    body = {"symbol": "IBM", "side": "buy", "quantity": 500, "price": "9.00", **terms}
    order = server.call("POST", "/orders", body | {"instructions": instructions})
    assert order["terms"] == server.call("GET", "/orders")[-1]["terms"] == terms
