"""Writes a run's tables as CSV or Parquet files, a bounded number of rows at a time."""

import os
from abc import ABC, abstractmethod
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, Final

from openbell.analysis import table_rows as kinds
from openbell.analysis.csv_text import CsvText
from openbell.analysis.follower import Follower
from openbell.analysis.observer import Observer
from openbell.analysis.passes import follow_folder
from openbell.analysis.reading import Folder
from openbell.analysis.table_rows import TABLES, Columns, Row, TableRows
from openbell.errors import UserError
from openbell.journal.schema import Batch
from openbell.model.prices import DOLLAR

_ROWS_AT_ONCE: Final = 2048
_ROWS_IN_A_GROUP: Final = 65_536  # of a Parquet file
_LARGEST: Final = 2**63 - 1


class TableFile(ABC):
    def __init__(self, path: Path, columns: Columns) -> None:
        self.path, self.columns = path, columns
        self.rows: list[Row] = []  # not yet written
        self.count = 0

    def flush(self) -> None:
        if self.rows:
            self._write(self.rows)
            self.count += len(self.rows)
            self.rows.clear()

    @abstractmethod
    def _write(self, rows: list[Row]) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class CsvFile(TableFile):
    def __init__(self, path: Path, columns: Columns) -> None:
        super().__init__(path, columns)
        self._text = CsvText(columns)
        self._file = path.open("w", encoding="utf-8", errors="backslashreplace", newline="")
        self._file.write(self._text.heading)

    def _write(self, rows: list[Row]) -> None:
        self._file.write(self._text.lines(rows))

    def close(self) -> None:
        self._file.close()


class ParquetFile(TableFile):
    def __init__(self, path: Path, columns: Columns) -> None:
        super().__init__(path, columns)
        try:
            arrow: Any = import_module("pyarrow")
            import_module("pyarrow.compute")
            import_module("pyarrow.parquet")
        except ImportError:
            raise UserError(
                "Parquet needs pyarrow: pip install 'openbell[data]', or use --format csv"
            ) from None
        types = {
            kinds.TEXT: arrow.string(),
            kinds.INTEGER: arrow.int64(),
            kinds.PRICE: arrow.float64(),
            kinds.MONEY: arrow.float64(),
            kinds.TIME: arrow.timestamp("ns", "America/New_York"),
            kinds.DATE: arrow.date32(),
            kinds.BOOLEAN: arrow.bool_(),
        }
        self._arrow = arrow
        self._schema = arrow.schema([(name, types[kind]) for name, kind in columns])
        self._writer = arrow.parquet.ParquetWriter(path, self._schema, compression="zstd")
        self._group: list[Any] = []

    def _write(self, rows: list[Row]) -> None:
        pairs = zip(self.columns, zip(*rows, strict=True), strict=True)
        arrays = [self._array(kind, values) for (_, kind), values in pairs]
        self._group.append(self._arrow.table(arrays, self._schema.names).cast(self._schema))
        if sum(map(len, self._group)) >= _ROWS_IN_A_GROUP:
            self._write_group()

    def _array(self, kind: str, values: tuple[Any, ...]) -> Any:
        arrow, compute = self._arrow, self._arrow.compute
        if kind == kinds.BOOLEAN:
            return arrow.array(values, arrow.bool_())
        if kind in (kinds.TEXT, kinds.DATE):
            array, absent = arrow.array(values, arrow.string()), arrow.scalar("")
        else:
            try:
                array, absent = arrow.array(values, arrow.int64()), arrow.scalar(0)
            except OverflowError:
                return self._too_large(kind, values)
        if kind not in (kinds.INTEGER, kinds.MONEY):
            array = compute.if_else(compute.equal(array, absent), None, array)
        if kind in (kinds.PRICE, kinds.MONEY):
            return compute.divide(array.cast(arrow.float64(), safe=False), float(DOLLAR))
        return array

    def _too_large(self, kind: str, values: tuple[Any, ...]) -> Any:
        """A sum of money can pass 64 bits. So can a rejected order's size, which is left out."""
        if kind == kinds.INTEGER:
            fitting = [None if each is None or each > _LARGEST else each for each in values]
            return self._arrow.array(fitting, self._arrow.int64())
        absent = (None,) if kind == kinds.MONEY else (None, 0)
        return self._arrow.array([None if each in absent else each / DOLLAR for each in values])

    def _write_group(self) -> None:
        if self._group:
            self._writer.write_table(self._arrow.concat_tables(self._group))
            self._group = []

    def close(self) -> None:
        self._write_group()
        self._writer.close()


FORMATS: Final[dict[str, type[CsvFile | ParquetFile]]] = {"csv": CsvFile, "parquet": ParquetFile}


class _Flusher(Observer):
    def __init__(self, files: list[TableFile]) -> None:
        self._files = files

    def batch_ends(self, batch: Batch) -> None:
        for file in self._files:
            if len(file.rows) >= _ROWS_AT_ONCE:
                file.flush()


def write_tables(folder: Folder, out: Path, suffix: str, everyone: bool = False) -> dict[Path, int]:
    """Each file and its rows. They get their names together, and only once all are whole."""
    out.mkdir(parents=True, exist_ok=True)
    drafts = {name: out / f".{name}.{os.getpid()}.new" for name in TABLES}
    try:
        with ExitStack() as stack:

            def begin(follower: Follower) -> dict[str, TableFile]:
                stack.close()  # the files of an earlier pass
                files: dict[str, TableFile] = {}
                for name, columns in TABLES.items():
                    files[name] = FORMATS[suffix](drafts[name], columns)
                    stack.callback(files[name].close)
                TableRows(follower, {name: file.rows.append for name, file in files.items()})
                follower.observers.append(_Flusher(list(files.values())))
                return files

            written = follow_folder(folder, begin, everyone=everyone)
            for file in written.values():
                file.flush()
        return {
            file.path.replace(out / f"{name}.{suffix}"): file.count
            for name, file in written.items()
        }
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
