"""The verdict as JUnit XML, as JSON, and as one HTML page that loads nothing and runs nothing."""

from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Final

import msgspec

from gateway.dialects.catalog import dialect_for
from gateway.wire.dictionary import Dictionary
from openbell.certify.verdict import Evidence, PlanResult, StepResult, Verdict
from openbell.junit import Test, junit_xml
from openbell.text import printable

_STYLE: Final = Path(__file__).with_name("report.css")
_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_WHO: Final = {"client": "client \u2192", "venue": "\u2190 venue", "prompt": "asked", "note": ""}
_ENVELOPE: Final = frozenset((8, 9, 10, 35, 49, 52, 56))


def as_json(verdict: Verdict) -> str:
    return msgspec.json.format(msgspec.json.encode(verdict), indent=1).decode() + "\n"


def as_junit(verdict: Verdict) -> str:
    return junit_xml({plan.name: [_test(step) for step in plan.steps] for plan in verdict.plans})


def _test(step: StepResult) -> Test:
    lines = [*step.details, *[""] * bool(step.details), *map(_evidence_line, step.evidence)]
    failure = step.reason if step.status in ("failed", "not_run") else ""
    skipped = step.reason if step.status == "skipped" else ""
    details = "\n".join(map(printable, lines))
    return Test(f"{step.id}: {step.title}", step.seconds, failure, skipped, details)


def _evidence_line(each: Evidence) -> str:
    fate = f" ({each.fate})" if each.fate else ""
    return f"{_time(each)} {each.kind}{fate}: {each.text}"


def _time(each: Evidence) -> str:
    return each.time.strftime("%H:%M:%S.%f")[:-3]


def _text(text: object) -> str:
    """Everything on the page that is not ours goes through here."""
    return escape(printable(str(text)))


def _block(lines: list[str]) -> str:
    return "<pre>" + "\n".join(_text(line.expandtabs()) for line in lines).strip("\n") + "</pre>"


def as_html(verdict: Verdict) -> str:
    return "\n".join(_page(verdict)) + "\n"


def _page(verdict: Verdict) -> Iterator[str]:
    word, status = ("Passed", "passed") if verdict.passed else ("Failed", "failed")
    yield '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{word}: openbell certification</title>"
    yield f"<style>\n{_STYLE.read_text('utf-8')}</style>\n</head>\n<body>"
    yield f'<header class="{status}"><h1>Certification: {word.lower()}</h1>'
    yield f"<p>{verdict.summary()}</p>"
    started = f"{verdict.started:%Y-%m-%d %H:%M:%S} UTC"
    yield f'<p class="aside">{started} \u00b7 openbell {_text(verdict.release)}</p></header>'
    failures = [
        f'<li><a href="#p{number}-{_text(step.id)}">{_text(plan.name)}: {_text(step.title)}</a>'
        f" \u2014 {_text(step.reason)}</li>"
        for number, plan in enumerate(verdict.plans)
        for step in plan.steps
        if step.status == "failed"
    ]
    if failures:
        yield from ("<nav><h2>What failed</h2><ul>", *failures, "</ul></nav>")
    for number, plan in enumerate(verdict.plans):
        yield from _plan(plan, f"p{number}")
    yield "</body>\n</html>"


def _plan(plan: PlanResult, anchor: str) -> Iterator[str]:
    dictionary = dialect_for(plan.dialect, plan.fix_version).dictionary
    facts = [f"plan {plan.plan}", f"{plan.dialect} dialect", plan.fix_version]
    facts += [f"rulebook {plan.rulebook}", f"{plan.comp_id} as {plan.role}"]
    yield f"<section><h2>{_text(plan.title)}</h2>"
    yield '<p class="aside">' + " \u00b7 ".join(map(_text, facts)) + "</p>"
    for step in plan.steps:
        yield from _step(step, anchor, dictionary)
    if plan.client_output or plan.client_exit_status:
        yield "<details><summary><span></span><span>The client's output</span>"
        yield f'<span class="aside">exit status {plan.client_exit_status}</span></summary>'
        yield f"<div>{_block(plan.client_output.split(chr(10)))}</div></details>"
    yield "</section>"


def _step(step: StepResult, anchor: str, dictionary: Dictionary) -> Iterator[str]:
    failed = step.status == "failed"
    aside = f"{step.seconds:.2f} s" if step.status in ("passed", "failed") else step.reason
    yield f'<details id="{anchor}-{_text(step.id)}" class="{step.status}"{" open" * failed}>'
    yield f'<summary><span class="badge">{step.status.replace("_", " ")}</span>'
    yield f'<span>{_text(step.title)} <code class="aside">{_text(step.id)}</code></span>'
    yield f'<span class="aside">{_text(aside)}</span></summary><div>'
    if failed:
        yield f'<p class="reason">{_text(step.reason)}</p>'
    if step.details:
        yield _block(step.details)
    if step.evidence:
        yield "<table><tr><th>UTC</th><th></th><th>Message</th><th>Fields</th></tr>"
        yield from (_row(each, dictionary) for each in step.evidence)
        yield "</table>"
    yield "</div></details>"


def _row(each: Evidence, dictionary: Dictionary) -> str:
    routine = each.msg_type in ("Heartbeat", "TestRequest") and " routine"
    cells = f"<td>{_time(each)}</td><td>{_WHO[each.kind]}</td>"
    if each.kind in ("prompt", "note"):
        return f'<tr class="{each.kind}">{cells}<td colspan="2">{_text(each.text)}</td></tr>'
    fate = f' <span class="fate">{each.fate}</span>' if each.fate else ""
    body = " ".join(_field(tag, value, dictionary) for tag, value in each.fields)
    cells += f'<td>{_text(each.msg_type)}{fate}</td><td class="fix">{body or _text(each.text)}</td>'
    return f'<tr class="{each.kind}{routine or ""}">{cells}</tr>'


def _field(tag: int, value: str, dictionary: Dictionary) -> str:
    known = dictionary.field(tag)
    meaning = ": ".join(filter(None, (known.name, known.values.get(value))))
    dim = ' class="aside"' if tag in _ENVELOPE else ""
    return f'<span{dim} title="{_text(meaning)}">{tag}={_text(value)}</span>'
