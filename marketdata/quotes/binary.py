"""Turns DBN and Parquet into CSV as they are read, and names the formats that are not read."""

import io
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Final

from openbell.unpacking import CHUNK, START, UnpackError, library, spooled, stream

_PARQUET_ROWS: Final = 8_192  # converted at once
_EXPORT: Final = "export it as CSV or Parquet"
_NOT_READ: Final = {
    rb"PK\x03\x04": "a zip archive inside other packing: unpack it",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    rb"7z\xbc\xaf": "a 7z archive: unpack it, and give the folder",
    rb"Rar!\x1a": "a RAR archive: unpack it, and give the folder",
    rb".{257}ustar": "a tar archive: unpack it, and give the folder",
    rb"\x04\x22\x4d\x18": "compressed with LZ4: unpack it",
    rb"\x1f\x9d": "compressed with Unix compress: unpack it",
    rb"ARROW1|FEA1": f"an Arrow or Feather file: {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file: {_EXPORT}",
    rb"\0{12}\xc2\xea\x81\x60": f"a SAS data set: {_EXPORT}",
    rb"<stata_dta>": f"a Stata data set: {_EXPORT}",
    rb"RD[XA][23]\n|X\n\0\0\0": f"an R data file: {_EXPORT}",
    rb"\x80[\x02-\x05]": f"a Python pickle: {_EXPORT}",
    rb"SQLite format 3": f"an SQLite database: {_EXPORT}",
    rb"\0\x0cS": "Nasdaq's binary ITCH: use LOBSTER's or Databento's form of it",
}


def as_text(data: io.BufferedReader, path: Path) -> io.BufferedReader:
    start = data.peek(START)
    if re.match(rb"DBN[\x01-\x1f]", start):
        return stream(_from_dbn(data, path), path)
    if start.startswith(b"PAR1"):
        return stream(_from_parquet(data, path), path)
    for magic, what in _NOT_READ.items():
        if re.match(magic, start, re.DOTALL):
            raise UnpackError(path, f"is {what}")
    return data


def _from_dbn(data: IO[bytes], path: Path) -> Iterator[bytes]:
    dbn, text = library("databento_dbn", path), io.BytesIO()
    transcoder = dbn.Transcoder(text, dbn.Encoding.CSV, dbn.Compression.NONE, pretty_ts=False)
    while chunk := data.read(CHUNK):
        transcoder.write(chunk)
        transcoder.flush()
        yield text.getvalue()
        text.seek(0)
        text.truncate()
    if transcoder.buffer():
        raise EOFError("its last record is not whole")


def _from_parquet(data: IO[bytes], path: Path) -> Iterator[bytes]:
    arrow, parquet, csv, compute = (
        library(f"pyarrow{part}", path) for part in ("", ".parquet", ".csv", ".compute")
    )
    kinds = arrow.types

    def flat(column: Any) -> Any:
        kind = column.type
        if kinds.is_list(kind) or kinds.is_large_list(kind):  # such as Massive's conditions
            return compute.binary_join(column.cast(arrow.list_(arrow.string())), ",")
        if kinds.is_duration(kind):  # since midnight
            return column.cast(arrow.duration("ns")).cast(arrow.int64()).cast(arrow.time64("ns"))
        return arrow.nulls(len(column), arrow.string()) if kinds.is_nested(kind) else column

    with ExitStack() as stack:
        copy: IO[bytes] | None = stack.enter_context(path.open("rb")) if path.is_file() else None
        if copy is None or copy.read(4) != b"PAR1":  # It came packed, or through a pipe.
            copy = stack.enter_context(spooled(data))
        batches = parquet.ParquetFile(copy).iter_batches(_PARQUET_ROWS, use_threads=False)
        for number, batch in enumerate(batches):
            text = io.BytesIO()
            table = arrow.table(list(map(flat, batch.columns)), names=batch.schema.names)
            csv.write_csv(table, text, csv.WriteOptions(include_header=not number))
            yield text.getvalue()
