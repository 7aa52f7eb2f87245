"""A delimited text file, however it was saved: compressed or not, in UTF-8 or UTF-16."""

import codecs
import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Final

from marketdata.quotes.options import QuoteFileError

SEPARATORS: Final = ",|;\t "
LONGEST_LINE: Final = 16_384
HEAD_LINES: Final = 2_000  # read ahead, to learn how the file spells its numbers
TITLE_LINES: Final = 50  # that may come before the table

_FOREIGN: Final = {
    b"PK\x03\x04": "a zip archive or an Excel workbook: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    b"PAR1": "a Parquet file: export it as CSV",
    b"DBN": "a Databento binary file: export it as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it, or use gzip",
    b"BZh": "compressed with bzip2: unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz: unpack it, or use gzip",
    b"7z\xbc\xaf": "a 7z archive: unpack it",
}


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
    def __init__(self, path: Path, raw: IO[bytes], text: IO[str]) -> None:
        self.path = path
        self._raw = raw
        self._lines = iter(partial(text.readline, LONGEST_LINE), "")
        self._skipped = 0
        self._reader = csv.reader(())
        with self.guard():
            self.head = list(islice(self._lines, HEAD_LINES))

    @property
    def line(self) -> int:
        """The number of the last line that `rows` has given."""
        return self._skipped + self._reader.line_num

    @property
    def bytes_read(self) -> int:
        return self._raw.tell()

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
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            after = f" after line {self.line}" if self.line else ""
            raise QuoteFileError(f"{self.path}: is damaged or cut short{after}: {error}") from None


@contextmanager
def open_table(path: Path) -> Iterator[Table]:
    with ExitStack() as stack:
        try:
            if path.exists() and not path.is_file():
                raise QuoteFileError(f"{path}: is not a file")
            raw = stack.enter_context(path.open("rb"))
            compressed = raw.peek(2).startswith(b"\x1f\x8b")
            data = stack.enter_context(gzip.GzipFile(fileobj=raw)) if compressed else raw
            start = data.peek(8)[:8]
        except (OSError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise QuoteFileError(f"{path}: cannot be read: {cause}") from None
        for magic, what in _FOREIGN.items():
            if start.startswith(magic):
                raise QuoteFileError(f"{path}: is {what}")
        # Every cell that matters is ASCII, so a title in some legacy encoding does no harm.
        text = io.TextIOWrapper(data, _encoding(start), errors="replace", newline="")
        yield Table(path, raw, stack.enter_context(text))


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1:6:2] == b"\0\0\0":
        return "utf-16-le"
    return "utf-16-be" if start[0:6:2] == b"\0\0\0" else "utf-8-sig"
