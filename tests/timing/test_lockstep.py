import random

import pytest
from pydantic import ValidationError

from openbell.config import Config
from openbell.venue.inputs import Reset
from tests.gateway.rig import expect
from tests.timing.rig import LIVELY, MS, START_NS

LOCKSTEP = {"mode": "lockstep"}
ONE = {"A": {"lockstep": True}, "C": {}}
TWO = {"A": {"lockstep": True}, "B": {"lockstep": True}}


def step(number):
    return f"35=1 112={START_NS + number * 100 * MS}"


def answer(client, number):
    return client.send("0", step(number).split()[1])


def join(rig, name, seq=1):
    client = rig.connect(name, seq)
    return client, client.logon()[1:]


def waiting(rig):
    lockstep = rig.port.advancer.lockstep
    return lockstep.absent(), lockstep.unanswered()


def test_the_clock_stands_until_all_are_logged_on_and_have_answered(open_rig):
    rig = open_rig(sessions=TWO, clock=LOCKSTEP)
    a, first = join(rig, "A")
    assert (first, rig.venue.now_ns, waiting(rig)) == ([], START_NS, (["B"], []))
    b, first = join(rig, "B")
    expect(first, step(1)), expect(a.read(), step(1))
    assert answer(a, 1) == b.send("0") == answer(b, 7) == []
    assert waiting(rig) == ([], ["B"])
    expect(answer(b, 1), step(2)), expect(a.read(), step(2))


def test_requests_are_sequenced_in_the_configurations_order_at_their_own_step(open_rig):
    rig = open_rig(sessions=TWO, clock=LOCKSTEP)
    (a, _), (b, _) = join(rig, "A"), join(rig, "B")
    a.read()
    assert b.order("b1") + answer(b, 1) + b.order("b2") + a.order("a1") == []
    expect(b.send("1", "112=sync"), "35=0 112=sync")
    expect(answer(a, 1), "11=a1 37=1 60=20260302-16:00:00.100", step(2))
    expect(b.read(), "11=b1 37=2 60=20260302-16:00:00.100", step(2))
    answer(a, 2)
    expect(answer(b, 2), "11=b2 60=20260302-16:00:00.200", step(3))


def test_another_sessions_trade_is_reported_with_the_next_step(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    (a, _), c = join(rig, "A"), rig.log_on("C")
    a.order("1"), answer(a, 1)
    expect(c.order("2", "54=2"), "150=0", "150=2")
    assert a.read() == []
    expect(answer(a, 2), "150=2", step(3))


def a_day(rig, seed, steps, crash_at=None, seqs=(1, 1)):
    """A and P trade on what they hear. `seed` decides only whose message is read next."""
    rng, seen = random.Random(seed), {"A": [], "P": []}
    clients = [rig.connect(name, seq) for name, seq in zip(seen, seqs, strict=True)]
    inboxes = {client.comp_id: client.logon() for client in clients}
    while rig.venue.now_ns < START_NS + steps * 100 * MS:
        client = rng.choice(clients)
        name, inbox = client.comp_id, inboxes[client.comp_id]
        inbox += client.read()
        if not inbox:
            continue
        message = inbox.pop(0)
        if message[35] == "8":
            seen[name].append([message.get(tag) for tag in (11, 37, 150, 31, 32, 60)])
        elif message[35] == "1":
            number = (int(message[112]) - START_NS) // (100 * MS)
            terms = f"54={1 + number % 2} 44={10 + (number % 5 - 2) / 100:.2f}"
            inbox += client.order(f"{name}{number}", terms) + answer(client, number)
            if number == crash_at:
                crash_at, unread = None, {c.comp_id: c.read() for c in clients}
                rig.restart()
                clients = [rig.connect(each.comp_id, each.seq) for each in clients]
                for each in clients:
                    kept = inboxes[each.comp_id] + unread[each.comp_id]
                    inboxes[each.comp_id] = [m for m in kept if m[35] == "8"] + each.logon()
    for client in clients:
        late = [each for each in inboxes[client.comp_id] + client.read() if each[35] == "8"]
        seen[client.comp_id] += [[m.get(tag) for tag in (11, 37, 150, 31, 32, 60)] for m in late]
    return seen


def test_the_day_is_the_same_whoever_answers_first_and_through_a_crash(open_rig):
    sessions = {
        "A": {"lockstep": True, "latency_us": 130_000},
        "P": {"lockstep": True, "dialect": "pillar"},
    }
    rigs = [open_rig(sessions=sessions, clock=LOCKSTEP, **LIVELY) for _ in range(3)]
    first = a_day(rigs[0], 1, 25)
    assert all(any(report[2] == "2" for report in reports) for reports in first.values())
    assert a_day(rigs[1], 2, 25) == a_day(rigs[2], 3, 25, crash_at=12) == first
    assert rigs[2].replays() == sum(map(len, first.values()))


def test_a_session_that_leaves_stops_the_clock_and_is_asked_again(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    a, _ = join(rig, "A")
    a.order("1"), a.hang_up()
    rig.ring()
    assert (waiting(rig), rig.open_orders()) == ((["A"], []), [])
    a, again = join(rig, "A", a.seq)
    expect(again, step(1))
    expect(answer(a, 1), "11=1 60=20260302-16:00:00.100", step(2))


def test_a_step_that_a_gap_fill_passed_over_is_asked_again(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    a, _ = join(rig, "A")
    expect(a.send("2", "7=2 16=0"), "35=4 36=3", step(1))
    a.seq += 1  # its answer is lost
    expect(a.send("0"), "35=2 7=3")
    expect(a.send("4", f"34=3 43=Y 122={rig.stamp()} 123=Y 36=5"), step(1))
    expect(answer(a, 1), step(2))


def test_heartbeats_follow_the_wall_clock_while_a_session_stalls(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    a, _ = join(rig, "A")
    rig.wait(31)
    expect(a.read(), "35=0")
    assert rig.venue.now_ns == START_NS + 100 * MS


def test_the_throttle_counts_venue_time_and_no_heartbeat(open_rig):
    rig = open_rig(sessions={"P": {"lockstep": True, "dialect": "pillar"}}, clock=LOCKSTEP)
    p, _ = join(rig, "P")
    steps = b"".join(p.encode("0", step(number).split()[1]) for number in [1] * 600)
    expect(p.write(steps), step(2))
    rig.fault("throttle", "P", per_second=2)
    p.order("1"), p.order("2"), p.order("3")
    expect(answer(p, 2), "11=1 20005=0", "11=2 20005=0", step(3))
    rig.restart()
    p, _ = join(rig, "P", p.seq)
    for number in range(3, 11):
        expect(answer(p, number), step(number + 1))
    expect(answer(p, 11), "11=3 20005=1", step(12))


def test_only_a_session_that_opts_in_skips_idle_steps(open_rig):
    sessions = {"A": {"lockstep": True, "skip_idle_ms": 300}, "B": {"lockstep": True}}
    rig = open_rig(sessions=sessions, clock=LOCKSTEP)
    (a, _), (b, _) = join(rig, "A"), join(rig, "B")
    a.read(), a.order("1"), answer(a, 1), answer(b, 1)
    expect(a.read(), "11=1", step(2))
    answer(a, 2)
    for number in (2, 3, 4):
        assert a.read() == []
        expect(answer(b, number), step(number + 1))
    expect(a.read(), step(5))


def test_skipping_changes_no_fill_and_no_step_at_which_it_is_heard(open_rig):
    def fills(skip_idle_ms):
        session = {"A": {"lockstep": True, "skip_idle_ms": skip_idle_ms, "latency_us": 250_000}}
        clock = LOCKSTEP | {"start": "2026-03-02T15:59:00"}
        rig = open_rig(sessions=session, clock=clock)
        (a, inbox), heard, asked = join(rig, "A"), [], 0
        a.order("1", "54=1 59=7"), a.order("2", "54=2 44=10.01"), a.order("3", "44=10.01 38=300")
        while not any(report[1] == "C" for report in heard):
            inbox = a.send("0", f"112={inbox[-1][112]}")
            rig.ring()
            inbox += a.read()
            heard += [(each[11], each[150], each[60], inbox[-1][112]) for each in inbox[:-1]]
            asked += 1
        return heard, asked

    (every, asked), (skipping, asked_less) = fills(0), fills(60_000)
    assert skipping == every and asked_less < 5 < 600 < asked


def test_a_jump_ends_the_open_step_and_the_next_is_on_the_grid(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    a, _ = join(rig, "A")
    a.order("1")
    rig.move(1050 * MS)
    rig.ring()
    expect(a.read(), "11=1 60=20260302-16:00:00.100")
    a.order("2")
    expect(answer(a, 1), step(12))
    expect(answer(a, 12), "11=2 60=20260302-16:00:01.200", step(13))


def test_a_reset_starts_the_steps_again(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP)
    a, _ = join(rig, "A")
    answer(a, 1), a.order("1")
    rig.venue.execute(Reset())
    rig.ring()
    assert rig.venue.now_ns == START_NS
    expect(answer(a, 2), step(1))
    expect(answer(a, 1), step(2))
    assert rig.open_orders() == []


def test_a_step_too_long_for_one_batch_is_finished_by_the_timer(open_rig):
    rig = open_rig(sessions=ONE, clock=LOCKSTEP | {"step_ms": 60_000}, **LIVELY)
    a, first = join(rig, "A")
    assert first == [] and rig.port.advancer.move.is_step
    rig.ring()
    expect(a.read(), step(600))


def test_a_lockstep_clock_needs_a_session_and_a_session_needs_the_clock(open_rig):
    with pytest.raises(ValidationError, match="needs a session to wait for"):
        Config.model_validate({"clock": LOCKSTEP})
    expect(open_rig(sessions=ONE).log_on("A").order("1"), "150=0")
