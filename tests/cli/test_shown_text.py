"""What reaches a terminal or a CI server."""

from xml.etree import ElementTree

from openbell import junit
from openbell.client import Message
from openbell.logs import _plain_traceback


def test_a_junit_failure_has_its_reason_in_the_attribute_and_once_in_the_body():
    tests = [junit.Test("a", 0, "why", details=more) for more in ("", "more", "why\nmore")]
    failures = ElementTree.fromstring(junit.junit_xml({"suite": tests})).findall(".//failure")
    assert {failure.get("message") for failure in failures} == {"why"}
    assert [failure.text for failure in failures] == ["why", "why\n\nmore", "why\nmore"]


def test_a_logged_traceback_has_no_control_character(tmp_path):
    error = ValueError("\x1b[2J")
    with (tmp_path / "log").open("w") as out:
        _plain_traceback(out, (ValueError, error, None))
    assert (tmp_path / "log").read_text() == "\nValueError: \\x1b[2J"


def test_a_message_prints_no_password_and_no_control_character():
    message = Message([(11, "\x1b[2J"), (96, "hunter2"), (554, "hunter2"), (96, "00T")])
    assert str(message) == "11=\\x1b[2J|96=***|554=***|96=00T|"
