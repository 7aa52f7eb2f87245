"""Who may log on, what the others are told, and what the logs keep."""

import pytest

from gateway.acceptor import MOST_OVER_LIMIT
from gateway.session.settings import SessionSettings
from tests.gateway.rig import expect, framed, session_rig


def refusal(rig):
    return rig.gateway.refused_logons()[-1].reason


def test_the_reply_byte_for_byte(rig, version):
    reply = expect(rig.connect().logon("141=Y"), "35=A")
    body = "35=A|34=1|49=XNYS|52=20260302-17:00:00.000|56=A|98=0|108=30|141=Y|"
    assert reply.raw == framed(body, version)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("49=WHO", "no session is configured for SenderCompID WHO"),
        ("49=@background", "SenderCompID (49) must be"),
        ("56=ARCX", "TargetCompID (56) must be XNYS"),
        ("52=20200101-00:00:00", "SendingTime accuracy problem"),
        ("98=1", "EncryptMethod (98) must be 0"),
        ("108=-1", "HeartBtInt (108) must be from 0"),
        ("108=", "Required tag missing: HeartBtInt (108)"),
        ("34=5 141=Y", "with 141=Y, MsgSeqNum (34) must be 1, not 5"),
        ("49=XNYS 56=A", "49 and 56 may be swapped"),
        ("34=0", "MsgSeqNum (34) must be at least 1"),
    ],
)
def test_a_refused_logon_is_told_why_and_recorded(rig, change, reason):
    client = rig.connect()
    assert reason in expect(client.logon(change), "35=5")[58]
    assert client.link.ended and reason in refusal(rig)


def test_the_first_message_must_be_a_logon(rig):
    client = rig.connect()
    assert client.send("0") == [] and client.link.ended
    assert "must be a Logon" in refusal(rig)


def test_the_wrong_version_is_told_in_its_own(tmp_path):
    client = session_rig(tmp_path).connect("A", version="FIX.4.4")
    assert "must be FIX.4.2" in expect(client.logon(), "8=FIX.4.4 35=5")[58]


def test_a_second_connection_does_not_disturb_the_first(rig):
    first, second = rig.log_on(), rig.connect()
    assert second.logon("141=Y") == [] and second.link.ended
    assert "already logged on" in refusal(rig)
    expect(first.send("1", "112=X"), "35=0 34=2")


def test_numbers_outlast_a_connection_until_a_reset(rig):
    rig.log_on().hang_up()
    assert "expecting 2 but received 1" in expect(rig.connect().logon(), "35=5 34=2")[58]
    client = rig.connect(seq=2)
    expect(client.logon(), "35=A 34=3")
    client.hang_up()
    expect(rig.connect().logon("141=Y"), "35=A 34=1 141=Y")


def test_a_logon_that_is_too_high_is_answered_and_then_the_gap_asked_for(rig):
    client = rig.connect(seq=5)
    expect(client.logon(), "35=A", "35=2 7=1 16=0")
    assert client.send("4", "34=1 43=Y 123=Y 36=5") == []
    expect(client.send("1", "112=X"), "35=0")


def test_next_expected_number_brings_a_resend_unasked(tmp_path):
    rig = session_rig(tmp_path, "FIX.4.4")
    client = rig.log_on()
    client.order("X")
    client.hang_up()
    replies = rig.connect(seq=3).logon("789=2")
    expect(replies, "35=A 34=3 789=4", "35=8 34=2 43=Y", "35=4 34=3 36=4")


def test_dynamic_sessions_get_their_own_mpid_version_and_first_number(tmp_path):
    rig = session_rig(tmp_path, accept_unknown=True, max_unknown_sessions=2)
    expect(rig.connect("X", seq=70, version="FIX.4.4").logon(), "8=FIX.4.4 35=A 34=1")
    rig.log_on("Y")
    assert len({view.mpid for view in rig.gateway.session_views()}) == 6
    assert "limit of 2 unknown" in expect(rig.connect("Z").logon(), "35=5")[58]


@pytest.mark.parametrize("spelling", ["554={}", "95=7 96={}"])
def test_a_password_is_checked_and_reaches_no_log(tmp_path, version, spelling, capsys):
    guarded = SessionSettings("S", "SSSS", fix_version=version, password="hunter2")
    rig = session_rig(tmp_path, sessions=[guarded])
    seen = []
    rig.gateway.tap(lambda _session, _way, raw: seen.append(raw))
    for wrong in ("", spelling.format("hunter3")):
        assert "Password" in expect(rig.connect("S").logon(wrong), "35=5")[58]
    rig.log_on("S", spelling.format("hunter2")).hang_up()
    log = (tmp_path / "session-S.log").read_text()
    assert log.count("=***") == 2
    assert "hunter" not in f"{log} {seen} {rig.gateway.session_view('S')} {capsys.readouterr()}"


def test_the_log_has_a_line_for_each_message_and_note(rig, tmp_path):
    client = rig.log_on()
    client.write(framed(f"35=1|34=2|49=A|52={rig.stamp()}|56=XNYS|112=a\nb|", client.version))
    client.hang_up()
    lines = (tmp_path / "session-A.log").read_text().splitlines()
    assert [line.split(" ")[1] for line in lines] == ["in", "out", "in", "out", "note"]
    assert lines[-1] == "20260302-17:00:00.000 note disconnected: the client closed the connection"


def test_a_full_log_is_rotated_once(tmp_path):
    rig = session_rig(tmp_path, max_log_bytes=1000)
    client = rig.log_on()
    for _ in range(50):
        client.send("1", "112=X")
        rig.wait(0.1)
    assert (tmp_path / "session-A.log.1").exists()
    assert sum(path.stat().st_size for path in tmp_path.glob("*.log*")) < 2600


def test_a_name_cannot_lead_a_file_out_of_its_folder(tmp_path):
    session_rig(tmp_path / "fix", accept_unknown=True).log_on("../up").hang_up()
    assert [path.parent.name for path in tmp_path.rglob("*.log")] == ["fix"]


def test_a_connection_that_does_not_log_on_is_closed(rig):
    client = rig.connect()
    rig.wait(9.9)
    assert not client.link.ended
    rig.wait(0.1)
    assert client.link.ended and refusal(rig).startswith(
        "no Logon within 10 s: the client sent nothing"
    )


def test_connections_over_the_limit_are_told_so_while_there_is_room(tmp_path):
    rig = session_rig(tmp_path, max_connections=1)
    first = rig.log_on()
    extra = [rig.connect("B") for _ in range(MOST_OVER_LIMIT + 1)]
    assert [client.link.aborted for client in extra[-2:]] == [False, True]
    assert "limit of 1 connections" in expect(extra[0].logon(), "35=5")[58]
    first.hang_up()
    rig.log_on("B")
