"""A refused connection names its cause, and no log or view shows a password or a control."""

import re
import ssl
from contextlib import suppress

import pytest

from openbell.model import feed
from tests.gateway.rig import expect, framed, session_rig

LOGON = "35=A|34={}|49=A|52=20260302-17:00:00|56=XNYS|98=0|108=30|"


@pytest.fixture
def rig(tmp_path):
    return session_rig(tmp_path)


def tls_hello():
    sent = ssl.MemoryBIO()
    with suppress(ssl.SSLWantReadError):
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).wrap_bio(
            ssl.MemoryBIO(), sent, server_hostname="localhost"
        ).do_handshake()
    return sent.read()


def refusal(rig):
    return rig.gateway.refused_logons()[-1].reason


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        (tls_hello(), "speaks TLS"),
        (b"GET /health HTTP/1.1\r\n\r\n", "speaks HTTP, which belongs on control.port"),
        (b"PRI * HTTP/2.0\r\n\r\n", "speaks HTTP/2"),
        (b"SSH-2.0-OpenSSH\r\n", "speaks SSH"),
        (b"PROXY TCP4 127.0.0.1 127.0.0.1 1 2\r\n", "PROXY protocol"),
        (b"\x01\x02\x4c\x00" + bytes(72), "binary gateway"),
        (b"<FIXML>", "FIXML"),
        (b'{"35": "A"}', "JSON"),
        (feed.packet(feed.ORIGINAL, 1, 0, [b"\x0e\0\x0c\0" + bytes(10)]), "feed.requests_port"),
        (framed(LOGON.format(1)).replace(b"\x01", b"|"), "0x01 (SOH), not by '|'"),
        (framed(LOGON.format(1)).replace(b"\x01", b"^A"), "not by '^A'"),
        (b"\r\n" + framed(LOGON.format(1)), "2 bytes before its 8=FIX"),
        (framed(LOGON.format(1))[:-4] + b"999\x01", "CheckSum should be"),
        (framed(LOGON.format(1).replace("35=A", "35=D")), "must be a Logon (35=A), not 35=D"),
        (framed(LOGON.format(1).replace("49=A|", "")), "SenderCompID (49) is missing"),
        (framed(LOGON.format(1), "FIX.4.3"), "must be FIX.4.2 for this session, not FIX.4.3"),
        (framed(LOGON.format(1).replace("49=A", "49=Z"), "FIXT.1.1"), "4.4, not FIXT.1.1"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_refusal_names_what_was_spoken(rig, first, cause):
    client = rig.connect()
    client.write(first)
    assert client.link.ended and cause in refusal(rig)


def test_another_version_is_told_in_a_logout_of_its_own(rig):
    expect(rig.connect(version="FIXT.1.1").logon("1137=9"), "8=FIXT.1.1 35=5")


@pytest.mark.parametrize("ends", ["by timeout", "by hanging up"])
def test_a_body_length_that_is_too_long_is_named(rig, ends):
    client = rig.connect()
    client.write(framed(LOGON.format(1)).replace(b"\x019=", b"\x019=1", 1))
    rig.wait(10) if ends == "by timeout" else client.hang_up()
    assert "BodyLength (9) is 156, but the 63 bytes" in refusal(rig)


def test_a_probe_of_the_port_is_no_refusal(rig):
    rig.connect().hang_up()
    assert rig.gateway.refused_logons() == []


def test_a_next_expected_number_that_is_too_high(tmp_path):
    logout = expect(session_rig(tmp_path, "FIX.4.4").connect().logon("789=2"), "35=5")
    assert logout[58] == "NextExpectedMsgSeqNum (789) too high, expecting at most 1 but received 2"


def test_a_refused_reset_keeps_a_dynamic_sessions_version(tmp_path):
    rig = session_rig(tmp_path, accept_unknown=True)
    rig.log_on("X").hang_up()
    expect(rig.connect("X", version="FIX.4.4").logon("141=Y 98=1"), "35=5")
    expect(rig.connect("X", seq=2).logon(), "8=FIX.4.2 35=A")


def damaged_logons(seq):
    start = LOGON.format(seq)
    for ending in ("554=hunter2|", "95=7|96=hunter2|"):
        whole = framed(start + ending)
        yield whole[:-4] + b"999\x01"
        yield whole.replace(b"35=A", b"53=A")
        for separator in ("!", "^A", ""):
            yield framed(start.replace("|", separator) + ending)
            yield framed(start[:-1] + separator + ending)
            yield framed(f"35=A|34={seq}|49=A{separator}{ending}")
    for ending in ("545=hunter2|", "554hunter2|", "554=a|hunter2|", "95=11|96=a|7=hunter2|"):
        yield framed(start + ending)
        yield framed(start + ending)[:-4] + b"999\x01"


def everything_shown(rig, folder, capsys):
    files = [path.read_bytes().decode("latin-1") for path in folder.glob("*.log")]
    view = rig.gateway.session_view("A")
    texts = [each.text for each in view.messages] + [each.wording for each in view.rejects]
    texts.append(view.last_disconnect or "")
    texts += [f"{each.comp_id} {each.reason}" for each in rig.gateway.refused_logons()]
    return "\n".join([*files, *texts, *capsys.readouterr()])


@pytest.mark.parametrize("logged_on", [False, True])
def test_a_password_in_a_damaged_logon_is_shown_nowhere(tmp_path, capsys, logged_on):
    rig = session_rig(tmp_path)
    for raw in damaged_logons(1 + logged_on):
        client = rig.log_on("A", "141=Y") if logged_on else rig.connect()
        rig.gateway.receive(client.connection, raw)
        client.hang_up()
        assert "hunter" not in everything_shown(rig, tmp_path, capsys), raw


def test_control_characters_are_escaped_in_logs_and_views(rig, tmp_path, capsys):
    nasty = "\x1b[2J\x07\x9b\x00\x7f\r\n"
    rig.connect().write(framed(LOGON.format(1).replace("49=A", f"49={nasty}")))
    rig.connect().write(framed(LOGON.format(1).replace("56=XNYS", f"56={nasty}")))
    client = rig.log_on()
    client.write(framed(f"35=1|34=2|49=A|52={rig.stamp()}|56=XNYS|112={nasty}|"))
    client.write(framed(f"35={nasty}|34=3|49=A|52={rig.stamp()}|56=XNYS|"))
    client.write(framed(f"35=1|58={nasty}|")[:-4] + b"999\x01")
    client.hang_up()
    shown = everything_shown(rig, tmp_path, capsys)
    assert not re.search("[\x00\x02-\x09\x0b-\x1f\x7f-\x9f]", shown)
    assert r"112=\x1b[2J\x07\x9b\x00\x7f\r\n" in shown
