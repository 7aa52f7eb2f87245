"""Each kind of finding, beside the nearest conduct that is none."""

from exchange.commands import Halt, Resume
from openbell.analysis.findings import Thresholds
from openbell.venue.inputs import Instruct


def messages(run, kind):
    finding = next(each for each in run.report()["findings"] if each["kind"] == kind)
    found = finding["examples"][0]["messages"]
    return [(each["direction"], each["text"].split("|")[2]) for each in found]


def test_good_conduct_has_no_finding(run):
    a, b = run.log_on("A"), run.log_on("B")
    a.order("1", "100=XNYS")
    a.cancel("2", "1")
    a.order("3", "100=XNYS")
    b.order("4", "54=2 100=N")
    a.send("5")
    assert run.report()["findings"] == []


def test_self_trade(run):
    a, other = run.log_on("A"), run.log_on("A2")
    a.order("BUY")
    other.order("SELL", "54=2")
    assert run.findings("self_trade") == {"A": 1, "A2": 1}


def test_reject_loop(run):
    a, b, c = run.log_on("A"), run.log_on("B"), run.log_on("A2")
    for number in range(12):
        a.order(f"FAST{number}", "55=NONE")
        c.order(f"BAD{number}", "54=")
        if not number % 2:
            b.order(f"SLOW{number}", "55=NONE")
        run.after(2)
    run.wait(0.2)  # The message log is written.
    assert run.findings("reject_loop") == {"A": 1, "A2": 1}
    assert messages(run, "reject_loop") == [("in", "35=D"), ("out", "35=8")] * 5
    assert run.findings("reject_loop", thresholds=Thresholds(rejects_within_s=16))["B"] == 1


def test_duplicates(run):
    a, b = run.log_on("A"), run.log_on("B")
    a.order("1")
    a.order("2")
    a.order("2", "38=300")
    b.order("1")
    run.after(0.05)
    b.order("2")
    assert run.findings("duplicate_order") == {"A": 2}


def test_a_burst_counts_wall_time(run):
    fast, slow = run.log_on("P"), run.log_on("A")
    for number in range(8):
        slow.order(f"S{number}")
        run.wait(0.03)
    for burst in range(2):
        for number in range(8):
            fast.order(f"F{burst}{number}")
        run.wait(1)
    assert run.findings("message_burst", thresholds=Thresholds(burst_requests=5)) == {"P": 2}


def test_order_to_trade_ratio(run):
    a, b = run.log_on("A"), run.log_on("B")
    for number in range(4):
        a.order(f"O{number}")
    a.replace("R", "O3", "38=200")
    b.order("S", "54=2 38=200")
    assert run.report()["sessions"][0]["order_to_trade_ratio"] == 2.5
    for most, found in ((2.5, {}), (2.4, {"A": 1})):
        limits = Thresholds(order_to_trade_ratio=most)
        assert run.findings("order_to_trade_ratio", thresholds=limits) == found


def test_a_late_cancel_has_its_request_and_its_reject(run):
    a = run.log_on("A")
    a.order("1", "59=3")
    a.cancel("2", "1")
    a.cancel("3", "UNKNOWN")
    run.wait(0.2)  # The message log is written.
    assert run.findings("late_cancel") == {"A": 1}
    assert messages(run, "late_cancel") == [("in", "35=F"), ("out", "35=9")]


def test_missed_cutoffs(run):
    a, b = run.log_on("A"), run.log_on("B")
    b.order("IN-TIME", "59=7")
    a.order("OPEN", "59=2")
    a.order("CLOSE", "59=7")
    run.until("15:59:00")
    a.cancel("TOO-LATE", "CLOSE")
    a.order("FROZEN", "59=7")
    run.until("16:01:00")
    a.order("CLOSED", "59=7")
    b.order("PLAIN")
    assert run.findings("missed_cutoff") == {"A": 4}


def test_open_at_logout(run):
    clients = [run.log_on(name) for name in ("A", "A2", "B", "P")]
    for client in clients:
        client.order("1")
    clients[0].send("5")
    clients[1].hang_up()  # with cancel on disconnect
    clients[2].hang_up()
    assert run.findings("open_at_logout") == {"A": 1, "B": 1}
    assert messages(run, "open_at_logout") == [("in", "35=D"), ("out", "35=8")]


def test_order_in_halt(run):
    a = run.log_on("A")
    a.order("BEFORE")
    run.venue.execute(Instruct("IBM", Halt("D", 0)))
    a.order("DURING", "44=9.99")
    a.replace("CHANGED", "BEFORE", "38=200")
    a.cancel("GONE", "DURING")
    run.venue.execute(Instruct("IBM", Resume()))
    a.order("AFTER", "44=9.98")
    assert run.findings("order_in_halt") == {"A": 2}


def test_ex_destination(run):
    run.log_on("A").order("1", "100=XNAS")
    assert run.findings("ex_destination") == {"A": 1}
    assert ("out", "35=8") in messages(run, "ex_destination")


def test_sequence_faults(run):
    a, b = run.log_on("A"), run.log_on("B")
    b.send("0", f"34=1 43=Y 122={run.stamp()}")
    a.send("0", "34=5")
    a.send("0", "34=6")  # the same gap
    a.send("0", "34=1")
    run.connect("A", 1).logon("554=hunter2")
    assert run.findings("sequence_fault") == {"A": 3}
    assert messages(run, "sequence_fault") == [("in", "35=0")]
    assert "hunter2" not in str(run.report())


def test_a_gap_after_a_restart_is_not_the_sessions_fault(run):
    run.log_on("A")
    run.venue.close()
    run.open()
    run.connect("A", 9).logon()
    client = run.log_on("B")
    client.send("5")
    run.connect("B", 9).logon()
    assert run.findings("sequence_fault") == {"B": 1}
