"""Plays the same commands on the matcher and on the engine, and compares them after each."""

from dataclasses import replace

from tests.reference.adapter import Adapter
from tests.reference.draws import commands_of
from tests.reference.exceptions import Watching
from tests.reference.matcher.commands import NATIONAL, NATIONAL_2026, NYSE, NYSE_2015, NYSE_2026
from tests.reference.matcher.d_orders import NyseWithDOrders
from tests.reference.matcher.floor_2015 import Nyse2015
from tests.reference.matcher.pillar import National
from tests.reference.matcher.today import National2026, Nyse2026

MATCHERS = {NYSE: NyseWithDOrders, NATIONAL: National, NYSE_2015: Nyse2015}
MATCHERS |= {NYSE_2026: Nyse2026, NATIONAL_2026: National2026}
PLAINEST = {
    "stp": "",
    "display": 0,
    "minimum": 0,
    "kind": "limit",
    "trader": "member1",
    "shares": 100,
}
PLAINEST |= {"mark": "", "client": ""}


class Disagreement(AssertionError):
    def __init__(self, commands, expected, actual):
        found = differences(expected, actual)
        lines = [f"{command!r}," for command in commands]
        lines += [f"{what}: matcher {ours}, engine {theirs}" for what, ours, theirs in found]
        super().__init__("\n".join(["the last command's outcomes differ", *lines]))
        self.commands = commands


def differences(expected, actual):
    """For each: what differs, and the two values."""
    for field, ours in vars(expected).items():
        theirs = getattr(actual, field)
        for key in sorted({*ours, *theirs}):
            if ours.get(key) != theirs.get(key):
                yield f"{field} {key}", ours.get(key), theirs.get(key)


def compare(rulebook, commands):
    """Raises Disagreement at the first command whose outcomes differ."""
    matcher, engine = MATCHERS[rulebook](), Adapter(rulebook)
    for count, command in enumerate(commands, 1):
        expected, actual = matcher.apply(command), engine.apply(command)
        if expected != actual:
            raise Disagreement(commands[:count], expected, actual)


def excuses(rulebook, disagreement):
    """The known situations that could explain it."""

    class Watched(Watching, MATCHERS[rulebook]):
        pass

    matcher = Watched()
    for command in disagreement.commands:
        matcher.apply(command)
    return matcher.situations


def unexcused(rulebook, commands):
    """The disagreement that these commands lead to, unless there is none or it is known."""
    try:
        compare(rulebook, commands)
    except Disagreement as found:
        return None if excuses(rulebook, found) else found
    return None


def find_disagreement(rulebook, seeds):
    """Commands on which the matcher and the engine disagree, not shrunk, or None."""
    for seed in seeds:
        if found := unexcused(rulebook, commands_of(rulebook, seed)):
            return found.commands
    return None


def shrunk(rulebook, commands):
    """The disagreement that is left when no command can be dropped, and no field made plainer."""
    before = None
    while commands != before:
        before = commands
        for at in reversed(range(len(commands))):
            candidates = (unexcused(rulebook, each) for each in simpler(commands, at))
            if found := next(filter(None, candidates), None):
                commands = found.commands
    return unexcused(rulebook, commands)


def simpler(commands, at):
    """The commands without this one. In a short list, also with one of its fields made plainer."""
    if at < len(commands):
        yield commands[:at] + commands[at + 1 :]
    if at < len(commands) <= 10:
        for field, value in PLAINEST.items():
            if getattr(commands[at], field, value) != value:
                yield [*commands[:at], replace(commands[at], **{field: value}), *commands[at + 1 :]]
