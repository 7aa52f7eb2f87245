"""The pillar dialect's session layer, and what it refuses before the venue sees an order."""

import pytest

from gateway.dialects.common.venues import VenueSettings
from gateway.session.settings import SessionSettings
from tests.gateway.rig import expect, session_rig


@pytest.fixture
def rig(tmp_path):
    guarded = SessionSettings("S", "SSSS", "member", "FIX.4.2", "pillar", False, True, password="x")
    dmm = SessionSettings("PD", "DMMP", "dmm", dialect="pillar")
    return session_rig(tmp_path, sessions=[guarded, dmm])


def test_the_logon_reply_confirms_the_options_and_never_the_password(rig):
    expect(rig.connect("P").logon("95=3 96=21N"), "35=A 95=3 96=21N 553=P 554= 789=2 1409=0")


def test_a_logon_cannot_lower_cancel_on_disconnect(rig):
    expect(rig.connect("S").logon("554=x 95=3 96=00T"), "96=10T")


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ("554=wrong", "35=5 1409=5"),
        ("553=P", "35=5 1409=5"),
        ("554=", "35=3 371=554 373=1"),
        ("108=61", "35=5"),
        ("108=0", "35=5"),
        ("141=Y", "35=5"),
        ("95=3 96=30T", "35=5"),
        ("52=20260302-17:00:00", "35=3 371=52"),
    ],
)
def test_refused_logons(rig, change, answer):
    client = rig.connect("S")
    expect(client.logon(f"554=x {change}"), answer)
    assert client.link.ended


def test_silence_earns_a_test_request_and_then_a_logout(rig):
    client = rig.log_on("P")
    rig.wait(30)
    rig.wait(30)
    expect(client.read(), "35=1", "35=5 1409=4 789=2")


def test_logout_reply(rig):
    expect(rig.log_on("P").send("5"), "35=5 1409=0 789=3")


def test_a_high_number_is_dropped_not_queued(rig):
    client = rig.log_on("P")
    expect(client.order("B", "34=3"), "35=2 7=2 16=0")
    expect(client.order("A"), "11=A")


def test_a_logout_with_a_high_number_is_dropped_too(rig):
    client = rig.log_on("P")
    expect(client.send("5", "34=3"), "35=2 7=2 16=0")
    assert not client.link.ended


@pytest.mark.parametrize("first_sent", ["", "122=20260302-18:00:00.000"])
def test_a_possible_duplicate_in_sequence_is_processed_whatever_its_122(rig, first_sent):
    expect(rig.log_on("P").order("A", f"43=Y {first_sent}"), "150=0")


@pytest.mark.parametrize("flag", ["", "123=N"])
@pytest.mark.parametrize("number", [1, 2, 50])
def test_a_sequence_reset_that_is_no_gap_fill_may_have_any_number(rig, flag, number):
    client = rig.log_on("P")
    assert client.send("4", f"34={number} 36=9 {flag}") == []
    expect(client.send("4", f"34={number} 36=8 {flag}"), "35=3 371=36 789=9")
    expect(client.order("A", "34=9"), "150=0")


def test_a_resend_request_may_end_at_the_highest_number(rig):
    client = rig.log_on("P")
    client.order("A")
    expect(client.send("2", f"7=2 16={2**64 - 1}"), "35=8 34=2 43=Y")


def test_a_low_number_is_rejected_and_closed_unless_a_duplicate(rig):
    client = rig.log_on("P")
    assert client.send("0", "34=1 43=Y") == []
    expect(client.send("0", "34=1"), "35=3 45=1 789=2")
    assert client.link.ended


def test_rejects_are_not_resent_and_a_possible_resend_is_new(rig):
    client = rig.log_on("P")
    expect(client.send("H"), "35=3 373=11")
    client.order("A")
    expect(client.send("2", "7=1 16=0"), "35=4 36=3", "35=8 34=3")
    expect(client.order("A", "97=Y"), "35=8")


def test_the_throttle_queues_and_flags_what_is_over_500_in_100_ms(rig):
    client = rig.log_on("P")
    burst = [client.encode("D", f"11={number}", client.terms()) for number in range(502)]
    first = client.write(b"".join(burst))
    assert [m[20005] for m in first] == ["0"] * 500
    assert not client.link.reading and client.link.wake_s == 0.1
    rig.wait(0.1)
    expect(client.wake(), "11=500 20005=1", "11=501 20005=1")
    assert client.link.reading
    expect(client.order("LATER"), "20005=0")


def test_100_rejects_lock_the_session_out_for_a_minute(rig):
    client = rig.log_on("P")
    replies = [m[35] for _ in range(100) for m in client.send("H")]
    assert replies == ["3"] * 100 + ["5"]
    assert "locked out" in expect(rig.connect("P", client.seq).logon(), "35=5")[58]
    rig.wait(60)
    rig.log_on("P", seq=client.seq)


def test_100_logon_attempts_lock_the_session_out(rig):
    texts = [rig.connect("S").logon()[0][58] for _ in range(100)]
    assert ["locked out" in text for text in texts] == [False] * 99 + [True]


def test_a_new_day_restarts_pillar_sessions_only(rig):
    pillar, standard = rig.log_on("P"), rig.log_on("A")
    rig.gateway.new_day()
    rig.port.commit()
    expect(pillar.read(), "35=5 1409=4")
    expect(rig.connect("P").logon(), "35=A 34=1")
    expect(standard.send("1", "112=X"), "34=2")


@pytest.mark.parametrize("tag", [11, 38, 40, 54, 55, 59, 115, 336, 528])
def test_required_tags(rig, tag):
    expect(rig.log_on("P").order("A", f"{tag}="), f"35=3 371={tag} 373=1 789=3")


@pytest.mark.parametrize(
    "field", ["21=1", "47=A", "99=9", "100=N", "207=N", "9448=1", "9449=A", "20042=A", "22001=1"]
)
def test_tags_that_are_not_defined(rig, field):
    expect(rig.log_on("P").order("A", field), f"35=3 371={field.split('=')[0]} 373=2")


@pytest.mark.parametrize("tag", [116, 9448, 9451])
def test_a_floor_broker_must_send_its_own_tags(rig, tag):
    client = rig.log_on("PF")
    expect(client.order("A", f"{tag}="), f"35=3 371={tag} 373=1")
    expect(client.order("A"), "150=0 116=DESK 9448=123 9451=P1")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ("115=QQQQ", 6),
        ("1=a;b", 10),
        (f"11={'x' * 21}", 11),
        ("18=M+f", None),
        ("18=6", 12),
        ("38=5000001", 14),
        ("38=0", 14),
        ("40=3", 15),
        ("44=2147.49", 16),
        ("44=", 16),
        ("528=G", 17),
        ("54=3", 19),
        ("59=1", 22),
        ("110=200", 29),
        ("9303=8", 29),
        ("111=0", 30),
        ("54=5", 31),
        ("54=6 114=Y", 31),
        ("336=7", 42),
        ("7928=X", 54),
        ("38=0000000100", 14),
        ("44=10.00000000000000", 16),
        ("528=Q", 17),
        ("9202=1", 56),
        ("9202=8", 56),
        ("20003=1", 161),
        ("18=d", 98),
        ("9416=4", 98),
        ("9478=Q", 98),
        ("9303=E", 98),
        ("20052=1", 98),
        ("849=0.1", 98),
    ],
)
def test_a_bad_value_earns_its_reason_code(rig, change, code):
    reply = expect(rig.log_on("P").order("A", change), "35=8 150=8 151=0" if code else "35=3 373=6")
    if code:
        assert reply[58].startswith(f"R{code:03d}: ") and len(reply[58]) <= 40
        assert reply[40] == "2" and reply[59] == "0" and reply[54] in "156" and reply[528] in "AQ"


@pytest.mark.parametrize(
    ("sender", "change", "code"),
    [
        ("PD", "40=1 44=", 15),
        ("PD", "40=7", 15),
        ("PD", "59=7", 22),
        ("PD", "336=1", 42),
        ("PD", "59=7 9416=8", 59),
        ("PF", "9202=8", 56),
        ("PF", "59=7 9565=2147.49", 70),
    ],
)
def test_what_a_role_may_not_send(rig, sender, change, code):
    assert expect(rig.log_on(sender).order("A", change), "150=8")[58].startswith(f"R{code:03d}")


@pytest.mark.parametrize(
    ("sender", "field", "reason"),
    [("PF", "50=MM", 2), ("PF", "9451=a;b", 5), ("P", f"50={'M' * 33}", 5), ("P", "128=ABCDEF", 5)],
)
def test_header_and_floor_tags_have_their_forms(rig, sender, field, reason):
    expect(rig.log_on(sender).order("A", field), f"35=3 371={field.split('=')[0]} 373={reason}")


def test_national_takes_cancel_at_a_price_band(tmp_path):
    client = session_rig(tmp_path, venues=(VenueSettings(mic="XCIS", rules_mic="XCIS"),)).log_on(
        "P"
    )
    expect(client.order("A", "20003=1"), "150=0 20003=1")


def test_an_auction_order_may_be_larger(rig):
    expect(rig.log_on("P").order("A", "59=7 38=25000000"), "150=0")
