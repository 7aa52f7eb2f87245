"""What a configuration may hold. It is measured first, since a parser's cost can grow faster."""

import re
from typing import Any, Final

MOST_LINES: Final = 1_000_000
MOST_VALUES: Final = 500_000  # counted by their punctuation, so a table or a dotted key is several
MOST_KEY_PARTS: Final = 30
MOST_ENTRIES: Final = 50_000  # of one list, such as the symbols
LONGEST_TEXT: Final = 10_000
LONGEST_WORD: Final = 256  # a key or a number

# Each kind of string, closed or not, and a comment.
_TEXT: Final = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_WORD: Final = re.compile(rf"(?<![\w-])[\w-]{{{LONGEST_WORD + 1}}}")
_DEEP_KEY: Final = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_KEY_PARTS}}}")


class TooLarge(ValueError):
    pass


def check_toml(text: str) -> None:
    """Raises TooLarge, with the line where there is one."""

    def as_word(found: re.Match[str]) -> str:
        if found[0][0] == "#":
            return ""
        if len(found[0]) > LONGEST_TEXT:
            raise _at(text, found, f"a text has at most {LONGEST_TEXT:,} characters")
        return " s" + "\n" * found[0].count("\n")

    if text.count("\n") > MOST_LINES:
        raise TooLarge(f"has over {MOST_LINES:,} lines")
    bare = _TEXT.sub(as_word, text)
    if found := _DEEP_KEY.search(bare):
        raise _at(bare, found, f"a key has at most {MOST_KEY_PARTS} parts")
    if found := _LONG_WORD.search(bare):
        raise _at(bare, found, f"a key or a number has at most {LONGEST_WORD} characters")
    if sum(map(bare.count, "=,.[{")) > MOST_VALUES:
        raise TooLarge(f"has over {MOST_VALUES:,} values")


def check_lists(table: dict[str, Any]) -> None:
    """Raises TooLarge for a list in the table, or in one of its sections."""
    for name, section in table.items():
        inner = section.items() if isinstance(section, dict) else ()
        for key, value in [(name, section), *((f"{name}.{key}", each) for key, each in inner)]:
            if isinstance(value, list) and len(value) > MOST_ENTRIES:
                raise TooLarge(f"{key!a:.60}: a list has at most {MOST_ENTRIES:,} entries")


def _at(text: str, found: re.Match[str], problem: str) -> TooLarge:
    line = text.count("\n", 0, found.start()) + 1
    return TooLarge(f"line {line}: {problem}")
