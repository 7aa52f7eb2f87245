"""Files as they are delivered: compressed, in a zip archive, in a folder or through a pipe.

`gather` lists the files behind some paths, and each one's `open` gives its plain bytes. The
packing is told by the content, never by the name.
"""

import glob
import io
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import IO, Any, Final

CHUNK: Final = 1 << 16
START: Final = 512  # bytes by which a format is told
MOST_FILES: Final = 10_000
MOST_LAYERS: Final = 3  # of archives in archives, and of compression

PCAP_BYTE_ORDERS: Final = {
    b"\xd4\xc3\xb2\xa1": "<",
    b"\x4d\x3c\xb2\xa1": "<",
    b"\xa1\xb2\xc3\xd4": ">",
    b"\xa1\xb2\x3c\x4d": ">",
}
PCAPNG_SECTION: Final = b"\x0a\x0d\x0d\x0a"

_ZIP: Final = (b"PK\x03\x04", b"PK\x05\x06")
_ZSTD: Final = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_DECOMPRESSORS: Final = {
    b"\x1f\x8b": "gzip",
    b"\x28\xb5\x2f\xfd": _ZSTD,
    b"\x50\x2a\x4d\x18": _ZSTD,  # a skippable frame, with which pzstd begins
    b"BZh": "bz2",
    b"\xfd7zXZ": "lzma",
}

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class UnpackError(Exception):
    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: {cause}")
        self.path, self.cause = path, cause


class CutShortError(UnpackError):
    pass


class Delivered:
    """One file. A member's path goes through its archive, as if that were a folder."""

    def __init__(self, path: Path, opener: Opener, size: int, named: bool) -> None:
        self.path = path
        self.size = size  # 0 for a pipe
        self.named = named  # by the user, and not only found in a folder or an archive
        self.bytes_read = 0
        self._opener = opener

    @property
    def is_member(self) -> bool:
        return any(map(Path.is_file, self.path.parents))

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        """Its `peek` shows at least START bytes at first, if there are as many."""
        with ExitStack() as stack:
            with _explained(self.path):
                data = stream(self._counted(stack.enter_context(self._opener())), self.path)
            for _ in range(MOST_LAYERS):
                start = data.peek(START)
                name = next((n for m, n in _DECOMPRESSORS.items() if start.startswith(m)), None)
                if name is None:
                    break
                inner = stack.enter_context(library(name, self.path).open(data, "rb"))
                data = stream(iter(partial(inner.read1, CHUNK), b""), self.path)
            yield data

    def _counted(self, raw: IO[bytes]) -> Iterator[bytes]:
        while chunk := getattr(raw, "read1", raw.read)(CHUNK):
            self.bytes_read += len(chunk)
            yield chunk


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes], path: Path) -> None:
        self._chunks, self._path = chunks, path
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            with _explained(self._path):
                self._rest = memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(self._rest))
        buffer[:count], self._rest = self._rest[:count], self._rest[count:]
        return count


def stream(chunks: Iterable[bytes], path: Path) -> io.BufferedReader:
    """The chunks as a file. Whatever their maker raises becomes an UnpackError."""
    return io.BufferedReader(_Chunks(_whole_start(filter(None, chunks)), path), CHUNK)


def _whole_start(chunks: Iterator[bytes]) -> Iterator[bytes]:
    start = b""
    try:
        while len(start) < START and (chunk := next(chunks, b"")):
            start += chunk
    except Exception:
        if start:  # What came before the damage is still read.
            yield start
        raise
    yield start
    yield from chunks


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Each library has errors of its own for bad data, and they share no base class."""
    try:
        yield
    except UnpackError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise UnpackError(path, f"cannot be read: {error.strerror}") from None
        kind = CutShortError if isinstance(error, EOFError) else UnpackError
        raise kind(path, f"is damaged or cut short: {error}") from None


def is_capture(start: bytes) -> bool:
    return start[:4] in PCAP_BYTE_ORDERS or start[:4] == PCAPNG_SECTION


def library(name: str, path: Path) -> Any:
    try:
        return import_module(name)
    except ImportError:
        cause = f"needs the module {name}: pip install 'openbell[data]'"
        raise UnpackError(path, cause) from None


@contextmanager
def spooled(data: IO[bytes]) -> Iterator[IO[bytes]]:
    """A temporary copy, for a format that has its index at the end."""
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(data, copy)
        copy.seek(0)
        yield copy


@contextmanager
def gather(paths: Iterable[Path]) -> Iterator[list[Delivered]]:
    """A path is a file, a folder, a pipe, a pattern with `*`, or `-` for standard input."""
    with ExitStack() as stack:
        found: dict[Path, Delivered] = {}
        for path in paths:
            with _explained(path):
                for each in _behind(path, stack):
                    found.setdefault(each.path, each)
                    if len(found) > MOST_FILES:
                        raise UnpackError(path, f"has more than {MOST_FILES:,} files")
        yield list(found.values())


def on_disk(path: Path, named: bool = True) -> Delivered:
    return Delivered(path, lambda: path.open("rb"), path.stat().st_size, named)


def _behind(path: Path, stack: ExitStack) -> Iterator[Delivered]:
    if path.is_file():
        yield from _members(on_disk(path), stack)
    elif path.is_dir() or (not path.exists() and set(str(path)) & set("*?")):
        pattern = glob.escape(str(path)) + "/**" if path.is_dir() else str(path)
        files = sorted(filter(Path.is_file, map(Path, glob.iglob(pattern, recursive=True))))
        if not files:
            raise UnpackError(path, "has no files" if path.is_dir() else "matches no file")
        for file in files:
            yield from _members(on_disk(file, named=False), stack)
    else:
        is_input = path.name == "-" and not path.exists()
        pipe = sys.stdin.buffer if is_input else stack.enter_context(path.open("rb"))
        start = pipe.read(4)
        data = stream(chain([start], iter(partial(pipe.read1, CHUNK), b"")), path)  # type: ignore[union-attr]
        if start in _ZIP:
            yield from _archived(path, stack.enter_context(spooled(data)), stack, 1)
        else:
            yield Delivered(path, lambda: nullcontext(data), 0, named=True)


def _members(file: Delivered, stack: ExitStack, depth: int = 0) -> Iterator[Delivered]:
    with file._opener() as raw:
        is_archive = raw.read(4) in _ZIP
    if is_archive and depth < MOST_LAYERS:
        yield from _archived(file.path, stack.enter_context(file._opener()), stack, depth + 1)
    else:
        yield file


def _archived(path: Path, raw: IO[bytes], stack: ExitStack, depth: int) -> Iterator[Delivered]:
    archive = stack.enter_context(zipfile.ZipFile(raw))
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise UnpackError(path, "is an Excel workbook or another office document: save it as CSV")
    members = [
        member
        for member in sorted(archive.infolist(), key=lambda member: member.filename)
        if not member.is_dir() and not Path(member.filename).name.startswith(".")
    ]
    if not members:
        raise UnpackError(path, "is a zip archive with no files")
    for member in members:
        inside = path / member.filename.lstrip("/")
        if member.flag_bits & 1:
            raise UnpackError(inside, "is encrypted: unpack it with its password")
        try:
            file = Delivered(
                inside, partial(archive.open, member), member.file_size, len(members) == 1
            )
            yield from _members(file, stack, depth)
        except NotImplementedError:
            cause = "is packed by a method that is not read, such as Deflate64: unpack it"
            raise UnpackError(inside, cause) from None
