"""The standard dialect's session layer, as bytes in and bytes out, in both versions."""

import random

import pytest

from gateway.session.backlog import MOST_EXTRA_BYTES, MOST_IDLE_LOOKS
from gateway.session.outbox import MOST_RESENDS
from gateway.session.settings import SessionSettings
from tests.gateway.rig import expect, framed, session_rig


def again(rig, seq):
    return f"34={seq} 43=Y 122={rig.stamp(-1)}"


def test_heartbeat_then_test_request_then_logout(rig):
    client = rig.log_on()
    for seconds, owed in [(29.9, []), (0.1, ["35=0"]), (6, ["35=1"]), (29, []), (1.1, ["35=5"])]:
        rig.wait(seconds)
        expect(client.read(), *owed)
    assert client.link.ended


def test_any_message_answers_a_test_request(rig):
    client = rig.log_on()
    rig.wait(36)
    expect(client.send("0"), "35=1")
    rig.wait(31)
    expect(client.read(), "35=0")


def test_an_interval_of_zero_means_no_heartbeats(rig):
    client = rig.log_on(text="108=0")
    rig.wait(100_000)
    assert client.read() == [] and not client.link.ended


def test_logout_is_answered_even_across_a_gap(rig):
    client = rig.log_on()
    expect(client.send("5", "34=9"), "35=5")
    assert client.link.ended


def test_messages_behind_a_gap_wait_their_turn(rig):
    client = rig.log_on()
    expect(client.order("C", "34=4"), "35=2 7=2 16=0")
    assert client.order("D", "34=5") == []
    expect(client.order("A", again(rig, 2)), "11=A")
    expect(client.send("4", again(rig, 3), "123=Y 36=4"), "11=C", "11=D")
    assert client.order("C", again(rig, 4)) == []


def test_a_second_gap_is_asked_for_when_the_first_is_filled(rig):
    client = rig.log_on()
    client.send("0", "34=3")
    client.send("0", "34=6")
    expect(client.send("0", "34=2"), "35=2 7=4")


def test_a_gap_that_stays_is_asked_for_again(rig):
    client = rig.log_on()
    client.send("0", "34=3")
    rig.wait(5)
    expect(client.send("0", "34=4"), "35=2 7=2")


def test_the_queue_behind_a_gap_is_bounded(tmp_path):
    client = session_rig(tmp_path, max_queued_messages=2).log_on()
    client.send("0", "34=3")
    client.send("0", "34=4")
    assert "2 messages" in expect(client.send("0", "34=5"), "35=5")[58]


def test_a_low_number_ends_the_session(rig):
    client = rig.log_on()
    assert "expecting 2 but received 1" in expect(client.send("0", "34=1"), "35=5")[58]
    assert client.link.ended


def test_a_possible_duplicate_must_say_when_it_was_first_sent(rig):
    client = rig.log_on()
    expect(client.order("A", "43=Y"), "35=3 371=122 373=1")
    expect(client.order("A", f"43=Y 122={rig.stamp(5)}"), "35=3 373=10", "35=5")


def test_a_possible_resend_is_acted_on_once(rig):
    client = rig.log_on()
    expect(client.order("A", "97=Y"), "150=0")
    assert client.order("A", "97=Y") == []


def test_a_sequence_reset_only_moves_forward(rig):
    client = rig.log_on()
    assert client.send("4", "34=0 36=20") == []
    expect(client.send("4", "34=0 36=19"), "35=3 373=5")
    expect(client.send("1", "34=20 112=X"), "35=0")


def test_a_logon_in_mid_session_resets_only_if_it_asks(rig):
    client = rig.log_on()
    expect(client.logon(), "35=3")
    client.seq = 1
    expect(client.logon("141=Y"), "35=A 34=1 141=Y")
    expect(client.send("1", "112=X"), "35=0 34=2")


@pytest.mark.parametrize(
    ("change", "answer"),
    [("49=B", "373=9"), ("56=ARCX", "373=9"), ("52=20260302-17:02:01", "373=10")],
)
def test_a_wrong_envelope_is_rejected_and_ends_the_session(rig, change, answer):
    expect(rig.log_on().send("0", change), f"35=3 {answer}", "35=5")


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ("55=", "371=55 373=1"),
        ("5000=X", "371=5000 373=0"),
        ("112=X", "371=112 373=2"),
        ("21=4", "371=21 373=5"),
        ("38=1e2", "371=38 373=6"),
        ("44=NaN", "371=44 373=6"),
        ("60=20260302", "371=60 373=6"),
        ("354=9 355=abc", "371=354 373=5"),
        ("355=abc", "371=354 373=1"),
        (f"1={'x' * 257}", "371=1 373=5"),
    ],
)
def test_a_bad_field_is_rejected_with_its_reason_and_uses_its_number(rig, change, answer):
    client = rig.log_on()
    expect(client.order("A", change), f"35=3 45=2 372=D {answer}")
    expect(client.order("A"), "150=0")


@pytest.mark.parametrize(
    ("tail", "tag", "reason"),
    [
        ("40=2|", "40", "13"),
        ("50=X|", "50", "14"),
        ("453=1|447=D|448=X|", "447", "15"),
        ("453=2|448=X|", "453", "16"),
    ],
)
def test_reasons_that_only_4_4_has_are_left_out_of_4_2(rig, version, tail, tag, reason):
    time = rig.stamp()
    body = f"35=D|34=2|49=A|52={time}|56=XNYS|11=A|55=IBM|54=1|60={time}|40=1|38=100|{tail}"
    reject = expect(rig.log_on().write(framed(body, version)), f"35=3 371={tag}")
    assert reject.get(373) == (reason if version == "FIX.4.4" else None)


def test_message_types_that_are_unknown_or_not_served(rig):
    client = rig.log_on()
    expect(client.send("*"), "35=3 373=11")
    expect(client.send("E", "66=LIST"), "35=j 372=E 380=3")


def test_a_firms_own_tags_pass_where_it_lists_them(tmp_path):
    rig = session_rig(tmp_path, sessions=[SessionSettings("S", "SSSS", ignore_tags=(5000,))])
    expect(rig.log_on("S", "5000=X").order("A", "5000=X"), "150=0 5000=")


def test_garbled_input_takes_no_number_and_is_noted(rig):
    client = rig.log_on()
    assert client.write(client.encode("0")[:-4] + b"999\x01") == []
    expect(client.send("0"), "35=2 7=2")
    assert "CheckSum should be" in rig.gateway.session_view("A").messages[2].text


def test_an_oversized_message_ends_the_session_at_once(rig):
    logout = expect(rig.log_on().write(b"8=FIX.4.2\x019=65537\x01"), "35=5")
    assert "limit of 65536 bytes" in logout[58]


def test_a_resend_repeats_reports_and_fills_the_rest(rig):
    client = rig.log_on()
    ack = expect(client.order("A", "50=ME"), "34=2")
    client.send("1", "112=X")
    rig.wait(1)
    resent = client.send("2", "7=1 16=0")
    expect(resent, "35=4 34=1 36=2 123=Y 43=Y", f"34=2 43=Y 122={ack[52]}", "35=4 34=3 36=4")
    assert {tag for tag in resent[1] if resent[1][tag] != ack.get(tag)} <= {9, 10, 43, 52, 122}
    expect(client.send("2", "7=2 16=2"), "35=8")
    expect(client.send("2", "7=99 16=0"), "35=3 371=7")


def test_a_long_resend_is_paced_and_what_follows_waits_for_it(rig, tmp_path):
    client, other = rig.log_on(), rig.log_on("B")
    for number in range(1000):
        client.order(number)
    assert list(tmp_path.glob("*.sent"))
    got = client.write(client.encode("2", "7=2 16=0") + client.encode("1", "112=END"))
    assert 0 < len(got) < 250
    expect(other.order("X"), "150=0")
    client.link.unsent = 200_000
    assert client.wake() == [] and client.link.wake_s > 0
    client.link.unsent = 0
    while client.link.wake_s is not None:
        got += client.wake()
    assert [m.get(11) or m[112] for m in got] == [*map(str, range(1000)), "END"]


def test_waiting_resends_are_bounded(rig):
    client = rig.log_on()
    client.write(b"".join(client.encode("2", "7=1 16=0") for _ in range(MOST_RESENDS + 1)))
    assert client.link.aborted


def test_a_slow_reader_is_dropped_and_recovers_by_resend(rig):
    client = rig.log_on()
    client.link.unsent = 33 << 20
    expect(client.order("A"), "11=A")
    for _ in range(MOST_IDLE_LOOKS + 1):
        assert not client.link.aborted and not client.link.reading
        rig.wait(client.link.wake_s)
        client.wake()
    assert client.link.aborted
    assert "slow reader" in rig.gateway.session_view("A").last_disconnect
    expect(rig.log_on(seq=3).send("2", "7=2 16=2"), "11=A 43=Y")


def test_a_reader_that_is_behind_stays_for_as_long_as_it_reads(rig):
    client = rig.log_on()
    client.link.write = lambda data: setattr(client.link, "unsent", client.link.unsent + len(data))
    client.connection.write(b"x" * (34 << 20), False)
    client.wake()
    for _ in range(4 * MOST_IDLE_LOOKS):  # and for longer than it may be silent
        client.link.unsent -= 1000
        rig.wait(0.5)
        client.wake()
    assert not client.link.ended and not client.link.reading
    client.link.unsent = 0
    client.wake()
    assert client.link.reading


def test_no_reader_is_owed_more_than_a_fixed_amount_over_the_limit(rig):
    client = rig.log_on()
    client.link.unsent = (33 << 20) + MOST_EXTRA_BYTES
    assert client.order("A") == [] and client.link.aborted


def test_setting_numbers_back_forgets_what_they_held(rig):
    client = rig.log_on()
    client.order("A")
    rig.gateway.set_sequence("A", 10, 2)
    client.seq = 10
    client.order("B")
    expect(client.send("2", "7=2 16=0"), "34=2 11=B")


def test_after_a_reset_earlier_reports_are_gap_filled(rig):
    client = rig.log_on()
    client.order("A")
    rig.gateway.reset()
    expect(client.send("2", "7=1 16=0"), "35=4 34=1 36=3")


@pytest.mark.parametrize("snapshot_after", [0, 300])
def test_a_restored_gateway_resends_the_same_bytes(rig, tmp_path, version, snapshot_after):
    client, sent = rig.log_on(), []
    for number in range(400):
        if number == snapshot_after:
            snapshot, rig.port.journal = rig.gateway.snapshot(), []
        sent += client.order(number)
    restored = session_rig(tmp_path, version)
    restored.gateway.restore(snapshot, rig.port.journal)
    assert list(restored.gateway.sent("A")) == [message.raw for message in sent]
    expect(restored.connect(seq=402).logon(), "35=A 34=402")


@pytest.mark.parametrize("seed", range(6))
def test_a_corrupted_stream_loses_and_doubles_no_order(rig, seed):
    """The client resends as asked, over a wire that splits, joins, drops and flips bytes."""
    chance, client, acks = random.Random(seed), rig.log_on(), []

    def transmit(data, harm):
        data = bytearray(data)
        for _ in range(harm):
            at = chance.randrange(len(data))
            data[at : at + 1] = chance.choice([b"", bytes([data[at] ^ 0x40]), b"\x01" * 2])
        replies = []
        while data:
            size = chance.randint(1, 400)
            replies += client.write(bytes(data[:size]))
            del data[:size]
        return replies

    def orders(first, extra):
        return b"".join(
            client.encode("D", f"11={seq} 34={seq}", client.terms(), extra)
            for seq in range(first, 42)
        )

    stream = orders(2, "")
    for harm in (6, 3, 0, 0):
        replies = transmit(stream, harm)
        assert {m[35] for m in replies} <= {"8", "2"}
        acks += [m[11] for m in replies if m[35] == "8"]
        stream = orders(2, f"43=Y 122={rig.stamp()}")
    assert acks == [str(seq) for seq in range(2, 42)]


@pytest.mark.parametrize("comp_id", ["A", "P"])
@pytest.mark.parametrize("seed", range(3))
def test_well_framed_nonsense_harms_no_one_else(rig, comp_id, seed):
    chance, other = random.Random(seed), rig.log_on("B")
    numbers = [7, 16, 18, 34, 36, 37, 38, 40, 41, 43, 44, 54, 55, 95, 96, 111, 112, 122, 123, 386]
    values = ["", "0", "1", "-1", "Y", "9" * 30, "1.5", "\xb2", "A", "=", ".", rig.stamp()]
    client = rig.log_on(comp_id)
    for _ in range(300):
        if client.link.ended:
            client.hang_up()
            rig.gateway.reset()
            rig.gateway.set_sequence(comp_id, 1, 1)
            client = rig.log_on(comp_id)
        kind = chance.choice("012345ADDDFGHqj")
        base = f"11=X {client.terms()}" if kind in "DFGHq" else ""
        noise = [f"{chance.choice(numbers)}={chance.choice(values)}" for _ in range(3)]
        client.seq = rig.gateway.sessions[comp_id].next_in
        client.send(kind, base, *noise[: chance.randint(0, 3)])
    expect(other.order("X"), "150=0 34=2")
