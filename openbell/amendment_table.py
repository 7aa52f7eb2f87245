"""The timeline of amendments: `python -m openbell.amendment_table > docs/amendments.md`."""

from collections.abc import Iterable, Iterator

from exchange.rules import FILED_AS, RULEBOOKS, later_amendments
from exchange.rules.amendments.amendment import Amendment

INTRODUCTION = """\
# Amendments since the filings

This page dates each rule change that the [2026 rulebooks](rulebooks/2026.md) add to `nyse` and
`nyse-national`, and gives its source. That page and
[the close on nyse-2026](trading-day.md#the-close-on-nyse-2026) say in full how orders then behave.
We did not have the full text of today's Rule 7, so each amendment is marked as coming from NYSE's
own document, a second-hand source or our reading.

You can turn any amendment off, or turn on one that is not yet in force:

```toml
[venue]
rulebook = "nyse-2026"
amendments_off = ["no-cancel-after-freeze"]   # the filed rulebook's names work here too
amendments_on = ["sr-nyse-2026-36"]           # filed or scheduled, but not in force
```

Scenarios, certification plans and the pytest marker take the same two keys, and the journal keeps
them. [`openbell diff`](diff.md) shows what one amendment does to a recorded flow:

```sh
openbell diff state --rulebook nyse-2026 --against-off significant-closing-imbalance
openbell diff state --rulebook nyse-2026 --against-on sr-nyse-2026-36
```"""

ADDING = """\
## Adding an amendment

An amendment is one file in `exchange/rules/amendments/`, with a function from one rulebook to
another. It also needs a line in that package's list for each market that it amends. Then generate
this page again with `python -m openbell.amendment_table > docs/amendments.md`."""


def page() -> str:
    rulebooks: dict[Amendment, list[str]] = {}
    for name in RULEBOOKS:
        for amendment in later_amendments(name):
            rulebooks.setdefault(amendment, []).append(FILED_AS[name])
    in_force = "\n".join(_table(rulebooks, "In force", "Date", pending=False))
    pending = "\n".join(_table(rulebooks, "Filed or scheduled", "Filed", pending=True))
    return "\n\n".join([INTRODUCTION, in_force, pending, "\n".join(_sources(rulebooks)), ADDING])


def _table(
    rulebooks: dict[Amendment, list[str]], title: str, date: str, pending: bool
) -> Iterator[str]:
    yield f"## {title}\n"
    yield f"| {date} | Name | Amends | Rule | Change | Kind of source |"
    yield "|---|---|---|---|---|---|"
    for each in sorted(rulebooks, key=lambda each: each.date):
        if each.pending == pending:
            books = ", ".join(f"`{name}`" for name in rulebooks[each])
            name = f"`{each.name}`"
            cells = (each.date, name, books, each.paragraph, each.change, each.weight)
            yield f"| {' | '.join(cells)} |"


def _sources(amendments: Iterable[Amendment]) -> Iterator[str]:
    yield "## Sources\n"
    for each in sorted(amendments, key=lambda each: (each.pending, each.date)):
        yield f"- `{each.name}`: {each.source}."


if __name__ == "__main__":
    print(page())
