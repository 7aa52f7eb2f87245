"""The timeline of amendments: `python -m openbell.amendment_table > docs/amendments.md`."""

from collections.abc import Iterator

from exchange.rules import FILED_AS, RULEBOOKS, later_amendments
from exchange.rules.amendments.amendment import Amendment

INTRODUCTION = """\
# Amendments since the filings

`nyse-2026` and `nyse-national-2026` are [`nyse`](rulebooks/nyse.md) and
[`nyse-national`](rulebooks/nyse-national.md) with each later change that we have a source for. The
full text of today's Rule 7 was not among those sources, so each amendment is marked as from NYSE's
own document, second-hand, or our reading. On `nyse-2026` the built-in DMM
[runs the auctions](trading-day.md#auctions-that-the-dmm-runs) by default.
[The 2026 rulebooks](rulebooks/2026.md) and [the close](trading-day.md#the-close-on-nyse-2026) say
how orders then behave.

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
```

An amendment is one file in `exchange/rules/amendments/`, with a function from one rulebook to
another, and a line in that package's list for each market that it amends. This page is generated
from them: `python -m openbell.amendment_table > docs/amendments.md`."""


def page() -> str:
    rulebooks: dict[Amendment, list[str]] = {}
    for name in RULEBOOKS:
        for amendment in later_amendments(name):
            rulebooks.setdefault(amendment, []).append(FILED_AS[name])
    in_force = "\n".join(_table(rulebooks, "In force", "Date", pending=False))
    pending = "\n".join(_table(rulebooks, "Filed or scheduled", "Filed", pending=True))
    return "\n\n".join([INTRODUCTION, in_force, pending])


def _table(
    rulebooks: dict[Amendment, list[str]], title: str, date: str, pending: bool
) -> Iterator[str]:
    yield f"## {title}\n"
    yield f"| {date} | Name | Amends | Rule | Change | Weight | Source |"
    yield "|---|---|---|---|---|---|---|"
    for each in sorted(rulebooks, key=lambda each: each.date):
        if each.pending == pending:
            books = ", ".join(f"`{name}`" for name in rulebooks[each])
            name = f"`{each.name}`"
            cells = (each.date, name, books, each.paragraph, each.change, each.weight, each.source)
            yield f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(page())
