"""Finds scenario files, and turns each into the cases that it holds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Final

from openbell.config.loader import MOST_PROBLEMS
from openbell.config.shapes import Location
from openbell.errors import UserError
from openbell.scenarios.limits import MOST_SET_UP
from openbell.scenarios.market_setup import MarketSetup, Names
from openbell.scenarios.model import Scenario, ScenarioFile
from openbell.scenarios.reading import Mistake, Source
from openbell.scenarios.steps import Step

PACK: Final = Path(__file__).with_name("pack")
SUFFIXES: Final = (".yaml", ".yml")


@dataclass(frozen=True)
class Case:
    """One scenario under one rulebook. Each step comes with its line."""

    path: Path
    name: str
    setup: MarketSetup
    steps: list[tuple[int, Step]]

    @property
    def title(self) -> str:
        return f"{self.name} [{self.setup.rulebook}]"


def find_files(paths: Iterable[Path]) -> list[Path]:
    """A folder's files come in the order of their names, so that every machine shards alike."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise UserError(f"{path}: there is no such file or folder")
        files = sorted(_within(path), key=lambda file: file.parts) if path.is_dir() else [path]
        if not files:
            raise UserError(f"{path}: holds no {' or '.join(SUFFIXES)} file")
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _within(folder: Path) -> Iterator[Path]:
    for file in folder.rglob("*"):
        hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        if file.suffix.lower() in SUFFIXES and file.is_file() and not hidden:
            yield file


def load_all(paths: Iterable[Path]) -> list[Case]:
    """Reports the mistakes of every file together."""
    cases: list[Case] = []
    problems: list[str] = []
    for file in find_files(paths):
        try:
            cases += load(file)
        except UserError as error:
            problems.append(str(error))
    if problems:
        raise UserError("\n".join(problems))
    return cases


def load(path: Path) -> list[Case]:
    source = Source(path)
    file = source.read_as(ScenarioFile)
    cases: list[Case] = []
    problems: dict[str, None] = {}
    listed: list[tuple[Location, Scenario]] = [
        (("scenarios", number), each) for number, each in enumerate(file.scenarios)
    ]
    scenarios = [
        (place, own, file.model_copy(update={key: getattr(own, key) for key in own.written()}))
        for place, own in listed or [((), file)]
    ]
    if sum(_set_up(scenario) for _, _, scenario in scenarios) > MOST_SET_UP:
        why = f"its scenarios set up over {MOST_SET_UP:,} symbols and participants: split the file"
        raise UserError(source.problem((), why))
    for place, own, scenario in scenarios:
        if len(problems) >= MOST_PROBLEMS:
            break
        for rulebook in dict.fromkeys(scenario.rulebook):
            try:
                setup = MarketSetup(scenario, rulebook)
            except Mistake as mistake:
                where = place if mistake.place[0] in own.written() else ()
                problems[source.problem((*where, *mistake.place), str(mistake))] = None
                continue
            steps = list(_steps(scenario, rulebook, place))
            names = Names(setup)
            found = (((*at, *key), text) for at, step in steps for key, text in names.check(step))
            for where, text in islice(found, MOST_PROBLEMS):
                problems[source.problem(where, text)] = None
            numbered = [(source.line(at), step) for at, step in steps]
            cases.append(Case(path, scenario.name or path.stem, setup, numbered))
        for number, step in enumerate(scenario.steps):
            if step.only and not set(step.only) & set(scenario.rulebook):
                why = f"only: the scenario never runs under {step.only[0]}; see `rulebook`"
                problems[source.problem((*place, "steps", number, "only"), why)] = None
    if problems:
        raise UserError("\n".join([*problems][:MOST_PROBLEMS]))
    return cases


def _set_up(scenario: Scenario) -> int:
    """How much is built for it. Every market has a few participants of its own."""
    away = scenario.away
    parts = len(scenario.symbols) + len(scenario.participants) + len(scenario.amendments_off) + 6
    parts += 0 if away is None else len(away.symbols) + len(away.markets)
    return parts * len(set(scenario.rulebook))


def _steps(scenario: Scenario, rulebook: str, place: Location) -> Iterator[tuple[Location, Step]]:
    for at, step in enumerate(scenario.steps):
        if not step.only or rulebook in step.only:
            yield (*place, "steps", at), step


def shard(cases: list[Case], text: str) -> list[Case]:
    """`I/N` takes every Nth case from the Ith, so that N machines run each case once."""
    index, _, total = (part.strip() for part in text.partition("/"))
    digits = index.isdecimal() and total.isdecimal() and len(text) < 20
    if not (digits and 1 <= int(index) <= int(total)):
        raise UserError(f"--shard {text}: should be I/N with I from 1 to N, such as 2/4")
    return cases[int(index) - 1 :: int(total)]
