import bz2
import gzip
import io
import lzma
import os
import sys
import zipfile
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest

from marketdata.quotes.files import load
from marketdata.quotes.options import QuoteFileError, ReadOptions
from openbell.client.feed import FeedError, read_capture
from openbell.config.away import AwayConfig
from openbell.config.with_quotes import load_with_quotes
from tests.quotes.reading import FILES, rows_of, saved
from tests.quotes.test_formats import BOOK, LOBSTER, MESSAGES, POLYGON, QUOTES

PLAIN = (FILES / "plain.csv").read_bytes()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def zstd(data):
    module = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return pytest.importorskip(module).compress(data)


PACKINGS = {
    "zstd": zstd,
    "zstd in two frames": lambda data: zstd(data[:50]) + zstd(data[50:]),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"day/quotes": data, "__MACOSX/._quotes": b"\0"}),
    "gzip in a zip in a zip": lambda data: zipped({"a": zipped({"b": gzip.compress(data)})}),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_a_packed_file_reads_the_same_from_disk_or_a_pipe_and_not_in_part(packing, tmp_path):
    data = PACKINGS[packing](PLAIN)
    assert rows_of(saved(tmp_path, data)) == QUOTES
    with pytest.raises(QuoteFileError, match="damaged or cut short"):
        rows_of(saved(tmp_path, data[:-9]))
    out, into = os.pipe()
    os.write(into, data)
    os.close(into)
    assert rows_of(Path(f"/dev/fd/{out}")) == QUOTES
    os.close(out)


def test_lobsters_zip_is_read_once_and_its_readme_is_named(tmp_path):
    members = {name: (FILES / name).read_bytes() for name in (MESSAGES, BOOK)}
    path = saved(tmp_path, zipped(members | {"ReadMe.txt": "Sample files"}))
    assert rows_of(path) == LOBSTER
    assert load(path, ReadOptions()).warnings[0].endswith("nor trades: ReadMe.txt")


@pytest.mark.parametrize(("name", "rows"), [("plain.csv", QUOTES), ("polygon.csv", POLYGON)])
def test_several_files_a_pattern_and_a_folder_are_one_file(name, rows, tmp_path):
    header, *lines = (FILES / name).read_text().splitlines(keepends=True)
    paths = [saved(tmp_path, header + "".join(lines[n::2]), f"{1 - n}.csv") for n in (0, 1)]
    assert rows_of(paths) == rows_of(tmp_path) == rows_of(tmp_path / "*.csv") == rows
    paths[1].write_text(header + "broken\n")
    with pytest.raises(QuoteFileError, match=r"0\.csv, line 2"):
        rows_of(tmp_path)


def test_files_that_say_the_same_thing_twice_are_refused(tmp_path):
    plain = saved(tmp_path, PLAIN)
    for copy in (
        saved(tmp_path, gzip.compress(PLAIN), "quotes.csv.gz"),
        saved(tmp_path, zipped({"quotes.csv": PLAIN}), "day.zip"),
    ):
        with pytest.raises(QuoteFileError, match="in another packing"):
            rows_of([plain, copy])
    with pytest.raises(QuoteFileError, match="ACME is in an NBBO file and in"):
        rows_of([plain, FILES / "polygon.csv"])


def test_a_configuration_may_list_several_files():
    trades = FILES / "EQY_US_ALL_TRADE_20240319.psv"
    config = load_with_quotes((FILES / "plain.csv", FILES / BOOK, trades), None, [])
    assert config.away.settings("XNYS").store.rows == len(QUOTES) + len(LOBSTER)
    away = AwayConfig(mode="replay", file=[str(FILES / "plain.csv")], trades=[str(trades)])
    assert away.settings("XNYS").history is not None
    with pytest.raises(ValueError, match="has trades and no quotes"):
        AwayConfig(mode="replay", file=trades).settings("XNYS")


def test_parquet_with_typed_columns(tmp_path):
    csv, parquet = pytest.importorskip("pyarrow.csv"), pytest.importorskip("pyarrow.parquet")
    for name in ("databento.csv", "plain.csv", "wrds.csv"):
        table = csv.read_csv(FILES / name)
        parquet.write_table(table.append_column("list", [[[1, 2]] * 6]), tmp_path / "day")
        assert rows_of(tmp_path / "day") == QUOTES


def test_dbn_names_its_symbols_from_its_metadata(tmp_path):
    dbn, ns = pytest.importorskip("databento_dbn"), 1_710_855_000_250_000_000
    days = SimpleNamespace(start_date=date(2024, 3, 19), end_date=date(2024, 3, 20), symbol="7")
    metadata = dbn.Metadata(
        "ARCX.PILLAR", ns, dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID, dbn.Schema.MBP_1,
        mappings=[SimpleNamespace(raw_symbol="ACME", intervals=[days])],
    )  # fmt: skip
    best = dbn.BidAskPair(41_200_000_000, 41_230_000_000, 300, 1200, 1, 1)
    record = dbn.MBP1Msg(
        43, 7, ns, best.bid_px, 300, dbn.Action.ADD, dbn.Side.BID, 0, ns, levels=best
    )
    data = metadata.encode() + bytes(record)
    assert rows_of(saved(tmp_path, data)) == QUOTES[:1]
    with pytest.raises(QuoteFileError, match="cut short"):
        rows_of(saved(tmp_path, data + bytes(record)[:30]))


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(QuoteFileError, match=r"pip install 'openbell\[data\]'"):
        rows_of(saved(tmp_path, b"PAR1"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("093000250PACME            000004120000000003000004123000000012R\n", "fixed-width"),
        ('{"ts_recv": "1"}\n', "JSON"),
        ("date,symbol,open,high,low,close,volume\n", "bars"),
        (zipped({"[Content_Types].xml": ""}), "Excel"),
        (gzip.compress(bytes(257) + b"ustar"), "tar archive"),
        (b"\x89HDF\r\n", "HDF5"),
    ],
    ids=range(6),
)
def test_a_format_that_is_not_read_is_named(content, name, tmp_path):
    with pytest.raises(QuoteFileError, match=f"(is|of) .*{name}"):
        rows_of(saved(tmp_path, content))


def capture(*seconds):
    """Raw IP frames, each with its time as the payload."""
    data = bytes.fromhex("d4c3b2a1 02000400") + bytes(12) + (101).to_bytes(4, "little")
    for second in seconds:
        frame = b"\x45" + bytes(8) + b"\x11" + bytes(14) + b"\0\x09\0\0" + bytes([second])
        data += second.to_bytes(8, "little") + len(frame).to_bytes(4, "little") * 2 + frame
    return data


@pytest.mark.parametrize("packing", PACKINGS)
def test_captures_in_any_packing_are_merged_by_time(packing, tmp_path):
    paths = [saved(tmp_path, PACKINGS[packing](capture(2, 3)), "a")]
    paths.append(saved(tmp_path, capture(1, 4), "b"))
    notes = saved(tmp_path, "notes", "c")
    for given in (paths, tmp_path):
        assert [each.payload[0] for each in read_capture(given)] == [1, 2, 3, 4]
    with pytest.raises(FeedError, match="c: this is neither"):
        list(read_capture([*paths, notes]))
