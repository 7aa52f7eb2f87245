"""A delimited text file, however it was saved: in any packing, in UTF-8 or UTF-16."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import Final

from marketdata.quotes.binary import as_text
from marketdata.quotes.options import QuoteFileError
from openbell.unpacking import START, Delivered, UnpackError, is_capture

SEPARATORS: Final = ",|;\t "
LONGEST_LINE: Final = 16_384
HEAD_LINES: Final = 2_000  # read ahead, to learn how the file spells its numbers
TITLE_LINES: Final = 50  # that may come before the table


def split(line: str, separator: str) -> list[str]:
    """One line's cells, or none if it cannot be split."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def is_filler(cells: list[str]) -> bool:
    """A blank row, a comment or a code fence."""
    first = cells[0].strip() if cells else ""
    filled = any(cell.strip(" \t\x00\x1a\xa0") for cell in cells)
    return not filled or first.startswith(("# ", "##", "```"))


class Table:
    def __init__(self, file: Delivered, data: io.BufferedReader, others: list[Delivered]) -> None:
        self.path = file.path
        self.others = others  # the files that came with it
        start = data.peek(START)
        self.capture = data if is_capture(start) else None  # which has no lines
        # Every cell that matters is ASCII, so a title in some legacy encoding does no harm.
        lines = io.BytesIO() if self.capture else data
        text = io.TextIOWrapper(lines, _encoding(start), errors="replace", newline="")
        self._lines = iter(partial(text.readline, LONGEST_LINE), "")
        self._skipped = 0
        self._reader = csv.reader(())
        with self.guard():
            self.head = list(islice(self._lines, HEAD_LINES))

    @property
    def line(self) -> int:
        """The number of the last line that `rows` has given."""
        return self._skipped + self._reader.line_num

    def rows(self, skip: int, separator: str) -> Iterator[list[str]]:
        """The rows after the first `skip` lines. Read them inside `guard`."""
        self._skipped = skip
        lines = chain(self.head[skip:], self._lines)
        self._reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        return self._reader

    def problem(self, text: str, column: str = "") -> QuoteFileError:
        return QuoteFileError(f"{self.path}, line {self.line}{column and ', '}{column}: {text}")

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except csv.Error as error:
            raise self.problem(
                f"a quotation mark is out of place or not closed ({error})"
            ) from None
        except UnpackError as error:
            after = f" (after line {self.line})" if self.line and error.path == self.path else ""
            raise QuoteFileError(f"{error}{after}") from None


@contextmanager
def open_table(file: Delivered, others: list[Delivered]) -> Iterator[Table]:
    with file.open() as data:
        yield Table(file, as_text(data, file.path), others)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1:6:2] == b"\0\0\0":
        return "utf-16-le"
    return "utf-16-be" if start[0:6:2] == b"\0\0\0" else "utf-8-sig"
