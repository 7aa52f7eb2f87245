"""The rulebooks by name. This is the only place where a name chooses anything."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules import amendments, national, nyse
from exchange.rules.amendments.amendment import Amendment, amended
from exchange.rules.rule13.rulebook import nyse_2015

_MAKERS: Final[dict[str, Callable[[frozenset[str]], Rulebook]]] = {
    "nyse": nyse.nyse,
    "nyse-national": national.national,
    "nyse-2015": nyse_2015,
}
_IN_FILINGS: Final[dict[str, tuple[str, ...]]] = {
    "nyse": nyse.AMENDMENTS,
    "nyse-national": national.AMENDMENTS,
    "nyse-2015": (),
}
# Each rulebook's filed text, and the amendments that came after it.
FILED_AS: Final[dict[str, str]] = {
    **{name: name for name in _MAKERS},
    "nyse-2026": "nyse",
    "nyse-national-2026": "nyse-national",
}
_LATER: Final[dict[str, tuple[Amendment, ...]]] = {
    "nyse-2026": amendments.NYSE,
    "nyse-national-2026": amendments.NATIONAL,
}
RULEBOOKS: Final = tuple(FILED_AS)


def later_amendments(name: str) -> list[Amendment]:
    """Those since the rulebook's filings, oldest first."""
    return sorted(_LATER.get(name, ()), key=lambda each: each.date)


def _names(name: str, pending: bool) -> tuple[str, ...]:
    return tuple([each.name for each in later_amendments(name) if each.pending == pending])


# The names that can be turned off, and those that can be turned on.
AMENDMENTS: Final[dict[str, tuple[str, ...]]] = {
    name: _IN_FILINGS[FILED_AS[name]] + _names(name, False) for name in RULEBOOKS
}
PENDING: Final[dict[str, tuple[str, ...]]] = {name: _names(name, True) for name in RULEBOOKS}


def rulebook_for(
    name: str, amendments_off: Iterable[str] = (), amendments_on: Iterable[str] = ()
) -> Rulebook:
    """Raises ValueError, with what is allowed, for an unknown name."""
    if name not in FILED_AS:
        raise ValueError(f"unknown rulebook {name!r}; choose from {', '.join(RULEBOOKS)}")
    off, on = frozenset(amendments_off), frozenset(amendments_on)
    for amendment in sorted(off):
        if amendment in PENDING[name]:
            raise ValueError(f"{amendment!r} is not in force, so it is off unless it is turned on")
        if amendment not in AMENDMENTS[name]:
            known = ", ".join(AMENDMENTS[name]) or "none"
            raise ValueError(f"{name} has no amendment {amendment!r}; it has {known}")
    for amendment in sorted(on):
        if amendment in AMENDMENTS[name]:
            raise ValueError(f"{amendment!r} is in force, so it is on unless it is turned off")
        if amendment not in PENDING[name]:
            known = ", ".join(PENDING[name]) or "none"
            raise ValueError(f"{name} has no pending amendment {amendment!r}; it has {known}")
    return _make(name, off, on)


@cache
def _make(name: str, off: frozenset[str], on: frozenset[str]) -> Rulebook:
    rulebook = _MAKERS[FILED_AS[name]](off)
    if name not in _LATER:
        return rulebook
    rulebook = amended(rulebook, name=name, dmm_by_default=rulebook.lists_securities)
    for amendment in later_amendments(name):
        if amendment.name in on if amendment.pending else amendment.name not in off:
            amend = amendment.amend
            rulebook = amend(rulebook)
    return rulebook
