"""Finds the FIX messages in an engine's log, whatever comes before and after them on a line.

Nothing is read from a line's prefix: its time has no stated zone, and many logs have none.
"""

import codecs
import io
import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from openbell.errors import UserError
from openbell.model.tags import ADMIN_TYPES, MsgType, Tag
from openbell.unpacking import Delivered

SOH: Final = "\x01"
LONGEST_LINE: Final = 4 << 20
_START: Final = re.compile(r"8=FIXT?\.\d\.\d(.{0,8}?)9=\d")
# SOH itself, and what loggers, `cat -v` and JSON put in its place.
_SEPARATORS: Final = (
    SOH,
    "|",
    "^A",
    "\\u0001",
    "\\x01",
    "<SOH>",
    "\u2401".encode().decode("latin-1"),
)
_FIELD: Final = re.compile(r"([1-9][0-9]{0,8})=(.*)", re.ASCII | re.DOTALL)
_UNCHECKED: Final = frozenset(ADMIN_TYPES) - {MsgType.REJECT}  # engines mask a Logon's password


class Logged(NamedTuple):
    place: str  # the file and the line
    pairs: list[tuple[int, str]]  # from BeginString to the field before CheckSum


def read_log(file: Delivered, edited: bool, notes: list[str]) -> Iterator[Logged]:
    """Raises UserError for a message that is not whole, unless the file ends in it."""
    for number, text, is_last in _records(file):
        place, at = f"{file.path}:{number}", 0
        while start := _START.search(text, at):
            separator = start[1]
            if separator not in _SEPARATORS:
                has = f"{separator!a} between its fields" if separator else "lost its separators"
                raise UserError(f"{place}: the message has {has}; it needs SOH, | or ^A")
            trailer = re.compile(re.escape(separator) + r"10=(\d{3})(?!\d)").search(
                text, start.end()
            )
            following = _START.search(text, start.end())
            if trailer is None and following is None and is_last:
                notes.append(f"{place}: the file ends in this message, which is left out")
                return
            # A Reject's text may quote a message, but not with the same separators.
            is_next = following is not None and following[1] == separator
            if trailer is None or (following and is_next and following.start() < trailer.start()):
                raise UserError(f"{place}: the message has no CheckSum (10), so it is cut short")
            pairs = _pairs(text[start.start() : trailer.start()], separator)
            if len(pairs) < 3 or pairs[2][0] != Tag.MSG_TYPE:
                raise UserError(f"{place}: the message's third field is not its MsgType (35)")
            if not edited and pairs[2][1] not in _UNCHECKED:
                _check(pairs, int(trailer[1]), place)
            yield Logged(place, pairs)
            at = trailer.end()


def _records(file: Delivered) -> Iterator[tuple[int, str, bool]]:
    """The lines that have a message, each after its number. A Text may go on in further lines."""
    first, held = 0, ""
    for number, line in enumerate(_lines(file), 1):
        if len(line) + len(held) > LONGEST_LINE:
            why = f"a line or a message is over {LONGEST_LINE >> 20} MiB"
            raise UserError(f"{file.path}:{first if held else number}: {why}")
        if _START.search(line):
            if held:
                yield first, held, False
            first, held = number, line
        elif held:
            held += line
        if held and re.search(r"10=\d{3}", line):
            yield first, held, False
            held = ""
    if held:
        yield first, held, "\n" not in held.rstrip()


def _lines(file: Delivered) -> Iterator[str]:
    """One character for each byte, as BodyLength counts them."""
    with file.open() as data:
        wide = data.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        text = io.TextIOWrapper(data, "utf-16" if wide else "latin-1", "replace", newline="")
        while line := text.readline(LONGEST_LINE + 1):
            yield line.encode().decode("latin-1") if wide else line


def _pairs(message: str, separator: str) -> list[tuple[int, str]]:
    pairs: list[tuple[int, str]] = []
    for part in message.split(separator):
        if field := _FIELD.fullmatch(part):
            pairs.append((int(field[1]), field[2]))
        else:  # The value has the separator in it. The CheckSum will say if that is so.
            pairs[-1] = pairs[-1][0], pairs[-1][1] + separator + part
    return pairs


def _check(pairs: list[tuple[int, str]], stated_sum: int, place: str) -> None:
    fields = [f"{tag}={value}{SOH}" for tag, value in pairs]
    length, total = sum(map(len, fields[2:])), sum("".join(fields).encode("latin-1")) % 256
    if pairs[1][1].lstrip("0") != str(length):
        why = f"its BodyLength (9) is {pairs[1][1][:20]}, but its body has {length} bytes"
    elif total != stated_sum:
        why = f"its CheckSum (10) is {stated_sum:03}, but its bytes give {total:03}"
    else:
        return
    raise UserError(
        f"{place}: the message is not as it was sent: {why}. If values were changed on purpose, "
        "add --edited"
    )
