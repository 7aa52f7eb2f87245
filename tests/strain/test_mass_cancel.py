"""A large mass cancel goes in steps, and ends as a small one does."""

import pytest

from openbell.journal.diff import Rules, compare
from openbell.journal.recording import Recording
from openbell.journal.replay import replay
from openbell.model.prices import DOLLAR
from openbell.model.terms import BUY, Owner, Terms
from openbell.scenarios.export import export
from openbell.venue.inputs import Reset
from openbell.venue.order_record import OrderRecord
from tests.gateway.rig import decode, expect
from tests.journal.firms import Firm

COUNT, STEP_ORDERS = 41, 7


def begin(rig):
    """A asks to cancel all, and sends a TestRequest straight after."""
    rig.port.on_mass_cancel = lambda: None
    mass_cancels = rig.port.sequencer.mass_cancels
    mass_cancels.most_at_once, mass_cancels.step_orders = COUNT - 1, STEP_ORDERS
    with rig.venue.batch():
        for number in range(COUNT):
            terms = Terms(BUY, 100, (10 if number == COUNT - 1 else 9) * DOLLAR)
            rig.port.submit(OrderRecord("A", f"O{number}", "IBM", Owner("AAAA"), terms))
    a = rig.log_on("A")
    asked = a.encode("q", f"11=M 530=7 60={rig.stamp()} 50=DESK") + a.encode("1", "112=DONE")
    assert a.write(asked) == [] and not a.link.reading
    return a


def last(client):
    """The count of its reports, and its last message."""
    data, client.link.data = client.link.data, b""
    return data.count(b"\x0135=8\x01"), decode(data[data.rindex(b"8=FIX") :])[0]


def test_others_trade_between_the_steps_and_a_restart_goes_on_with_them(rig):
    a, b = begin(rig), rig.log_on("B")
    assert rig.port.cancel_more() and last(a)[0] == STEP_ORDERS
    expect(b.order("S", "54=2"), "150=0", "150=F")
    rig.restart()
    assert rig.port.cancel_more()
    rig.restart()
    a = rig.log_on("A", seq=3)
    assert a.send("1", "112=DONE") == []
    while rig.port.cancel_more():
        pass
    reports, answer = last(a)
    assert reports == COUNT - 1 - 2 * STEP_ORDERS and rig.open_orders() == []
    answer.has(f"35=r 11=M 57=DESK 531=7 533={COUNT - 1}")
    expect(a.wake(), "35=0 112=DONE")
    assert a.link.reading


def test_a_reset_ends_it(rig):
    a = begin(rig)
    rig.port.cancel_more()
    rig.venue.execute(Reset())
    last(a)[1].has(f"35=r 533={STEP_ORDERS}")
    expect(a.wake(), "35=0 112=DONE")
    assert not rig.port.cancel_more()


def test_the_tools_read_it(rig):
    test_others_trade_between_the_steps_and_a_restart_goes_on_with_them(rig)
    recording = Recording(rig.folder / "data")
    verdict = replay(recording, lambda *_: None)
    assert verdict.difference == "" and verdict.reports > 2 * COUNT
    assert compare(recording, (Rules("nyse"), Rules("nyse-national")), 1).differing == 0
    assert sum("unsolicited" in line for line in export(recording, "sample")) == COUNT - 1


@pytest.mark.long
def test_a_server_answers_others_during_a_cancel_on_disconnect(serve):
    sessions = [{"comp_id": "A", "mpid": "AAAA", "cancel_on_disconnect": True}]
    server, firm = serve({"sessions": sessions}), Firm("A")
    firm.log_on(server.ports["fix"])
    for burst in range(40):
        order = "55=IBM|54=1|60=NOW|38=100|40=2|44=9.00|"
        firm.socket.sendall(
            b"".join(firm.encode("D", f"11={burst}-{n}|{order}") for n in range(500))
        )
        firm.skim()
    firm.socket.close()
    seen = set()
    while bids := server.call("GET", "/symbols/IBM/book")["bids"]:
        seen.add(bids[0]["displayed"])
    assert len(seen) > 3
