"""The rulebooks by name. This is the only place where a name chooses anything."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Final

from exchange.book.rulebook import Rulebook
from exchange.rules import national, nyse
from exchange.rules.rule13.rulebook import nyse_2015

_MAKERS: Final[dict[str, Callable[[frozenset[str]], Rulebook]]] = {
    "nyse": nyse.nyse,
    "nyse-national": national.national,
    "nyse-2015": nyse_2015,
}
RULEBOOKS: Final = tuple(_MAKERS)
AMENDMENTS: Final[dict[str, tuple[str, ...]]] = {
    "nyse": nyse.AMENDMENTS,
    "nyse-national": national.AMENDMENTS,
    "nyse-2015": (),
}


def rulebook_for(name: str, amendments_off: Iterable[str] = ()) -> Rulebook:
    """Raises ValueError, with what is allowed, for an unknown name."""
    if name not in _MAKERS:
        raise ValueError(f"unknown rulebook {name!r}; choose from {', '.join(RULEBOOKS)}")
    off = frozenset(amendments_off)
    for amendment in sorted(off):
        if amendment not in AMENDMENTS[name]:
            known = ", ".join(AMENDMENTS[name]) or "none"
            raise ValueError(f"{name} has no amendment {amendment!r}; it has {known}")
    return _make(name, off)


@cache
def _make(name: str, off: frozenset[str]) -> Rulebook:
    return _MAKERS[name](off)
