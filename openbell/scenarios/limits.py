"""What a scenario or a plan may hold. It is measured before any of its values is built."""

from typing import Any, Final

import yaml

from openbell.config.limits import LONGEST_TEXT, MOST_ENTRIES
from openbell.config.loader import LARGEST_FILE

MOST_VALUES: Final = 2_000_000  # after aliases are followed, as are the characters
MOST_CHARACTERS: Final = 2 * LARGEST_FILE
MOST_DEPTH: Final = 30
MOST_STEPS: Final = 400_000  # in one list
MOST_SET_UP: Final = 500_000  # symbols and participants, over all the markets that a file sets up

_TOO_MUCH: Final = f"a file holds at most {MOST_VALUES:,} values, nested {MOST_DEPTH} deep"


class PastLimit(Exception):
    def __init__(self, line: int, text: str) -> None:
        super().__init__(text)
        self.line = line + 1


def count_events(text: str, loader: Any) -> None:
    """For a long text, whose nodes alone could fill the memory."""
    values = 0
    counts = [0]  # the entries so far of the text, and of each collection that is open
    has_keys = [False]
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.CollectionEndEvent):
            del counts[-1], has_keys[-1]
        elif isinstance(event, yaml.NodeEvent):
            counts[-1] += 1
            values += not (has_keys[-1] and counts[-1] % 2)
            if counts[-1] > MOST_STEPS:
                raise PastLimit(_line(event), f"a list has over {MOST_STEPS:,} entries")
            if len(counts) > MOST_DEPTH + 1 or values > MOST_VALUES:
                raise PastLimit(_line(event), _TOO_MUCH)
            if isinstance(event, yaml.CollectionStartEvent):
                counts.append(0)
                has_keys.append(isinstance(event, yaml.MappingStartEvent))


def _line(event: Any) -> int:
    return int(event.start_mark.line)


def measure(root: yaml.Node) -> None:
    """Raises PastLimit. An alias is not followed again, so the time is that of the text."""
    _measure(root, "", 0, {})


def _measure(
    node: yaml.Node, key: object, depth: int, known: dict[int, tuple[int, int, int]]
) -> tuple[int, int, int]:
    """Its values, its characters, and the depth below it."""
    line, size = node.start_mark.line, len(node.value)
    if depth > MOST_DEPTH:
        raise PastLimit(line, _TOO_MUCH)
    if isinstance(node, yaml.ScalarNode):
        if size > LONGEST_TEXT and key != "description":
            raise PastLimit(line, f"a text has at most {LONGEST_TEXT:,} characters")
        return 1, size, 0
    most = MOST_STEPS if key == "steps" else MOST_ENTRIES
    if size > most:
        raise PastLimit(line, f"this has {size:,} entries, and may have {most:,}")
    if id(node) not in known:
        values, characters, below = 1, 0, 0
        for each in node.value:
            name = ""
            if isinstance(node, yaml.MappingNode):
                characters += _measure(each[0], "", depth + 1, known)[1]
                name, each = each[0].value, each[1]
            inner = _measure(each, name, depth + 1, known)
            values, characters = values + inner[0], characters + inner[1]
            below = max(below, inner[2] + 1)
        known[id(node)] = values, characters, below
    values, characters, below = known[id(node)]
    if values > MOST_VALUES or depth + below > MOST_DEPTH:
        raise PastLimit(line, _TOO_MUCH)
    if characters > MOST_CHARACTERS:
        raise PastLimit(line, f"its aliases come to over {MOST_CHARACTERS:,} characters")
    return values, characters, below
