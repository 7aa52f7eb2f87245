"""JUnit XML, as CI servers read it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from openbell.text import printable


class Test(NamedTuple):
    name: str
    seconds: float
    failure: str = ""
    skipped: str = ""
    details: str = ""


def junit_xml(suites: Mapping[str, Sequence[Test]]) -> str:
    everything = [test for tests in suites.values() for test in tests]
    root = ElementTree.Element("testsuites", _totals(everything), name="openbell")
    for name, tests in suites.items():
        suite = ElementTree.SubElement(root, "testsuite", _totals(tests), name=_text(name))
        for test in tests:
            names = {"classname": _text(name), "name": _text(test.name)}
            case = ElementTree.SubElement(suite, "testcase", names, time=f"{test.seconds:.3f}")
            details = "\n".join(map(_text, test.details.split("\n")))
            if test.failure:
                _add_reason(case, "failure", _text(test.failure), details)
            elif test.skipped:
                _add_reason(case, "skipped", _text(test.skipped), "")
            elif details:
                ElementTree.SubElement(case, "system-out").text = details
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_reason(case: ElementTree.Element, kind: str, reason: str, details: str) -> None:
    """Some servers show only the attribute, and GitLab only the body, so both have the reason."""
    body = details if details.startswith(reason) else f"{reason}\n\n{details}".rstrip()
    ElementTree.SubElement(case, kind, message=reason).text = body


def _text(text: str) -> str:
    """XML has no way to write most control characters, FIX's separator among them."""
    return text if text.isprintable() else printable(text)


def _totals(tests: Sequence[Test]) -> dict[str, str]:
    return {
        "tests": str(len(tests)),
        "failures": str(sum(bool(test.failure) for test in tests)),
        "errors": "0",
        "skipped": str(sum(bool(test.skipped) for test in tests)),
        "time": f"{sum(test.seconds for test in tests):.3f}",
    }
