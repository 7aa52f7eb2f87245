"""Appends to a data folder's journal, as its only writer."""

import io
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import msgspec
from filelock import FileLock, Timeout

from openbell import __version__
from openbell.journal.disk import Disk
from openbell.journal.format import (
    BATCH,
    FORMAT,
    HEADER,
    OFFSET_BITS,
    REPORTS_REVISION,
    SNAPSHOT,
    VERSION,
    Header,
)
from openbell.journal.frames import pack, write_all
from openbell.journal.rows import encode
from openbell.journal.schema import Batch
from openbell.journal.segments import (
    NEWEST,
    UNCOUNTED_BYTES,
    newest_line,
    segment_path,
    segment_paths,
)
from openbell.venue.errors import CannotStart

_LOOK_EVERY_BYTES: Final = 1 << 19
_LOOK_EVERY_S: Final = 1.0  # since other programs fill disks too


class Writer:
    def __init__(self, disk: Disk, config: dict[str, Any], fsync: bool, keep: int = 0) -> None:
        """Locks the folder. `keep` is how many segments to keep; 0 keeps all."""
        self.disk = disk
        self.folder = folder = disk.folder
        self.fsync = fsync
        self.segment = 0
        self.length = 0  # of the current segment
        self.written = 0
        self._config, self.keep = config, keep
        self._file: io.FileIO | None = None
        self._newest: io.FileIO | None = None
        self._noted = 0  # the length that it gives
        self._last: Batch | None = None  # appended, until `end_batch`
        self._last_start = 0
        self._look_at = 0
        self._look_at_s = 0.0
        self._lock = FileLock(folder / "lock", thread_local=False)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(timeout=0)
        except Timeout:
            raise CannotStart(
                f"venue.data_dir: another venue is running on {folder}. Give each its own folder"
            ) from None
        except OSError as error:
            cause = "it is a file" if folder.is_file() else error.strerror
            raise CannotStart(f"venue.data_dir: cannot use {folder}: {cause}") from None

    def position(self) -> int:
        """That of the next batch. The first one that this writer takes opens a segment."""
        if not self.written:
            return (self.segment + 1) << OFFSET_BITS
        return self.segment << OFFSET_BITS | self.length

    def append(self, batch: Batch) -> None:
        """One write. After an OSError the segment may end in a torn record."""
        assert self._file is not None, "no segment has been started"
        data = pack(BATCH if batch.snapshot is None else SNAPSHOT, encode(batch))
        write_all(self._file, data, self.disk)
        if self.fsync:
            os.fsync(self._file.fileno())
        self._last_start, self._last = self.length, batch
        self.length += len(data)
        self.written += len(data)

    def end_batch(self) -> None:
        """All that can wait until the replies have gone, down to freeing the batch."""
        if self._last is None:
            return
        self._last = None
        if self._last_start - self._noted >= UNCOUNTED_BYTES:
            self._note_length(self._last_start)  # A crash of the system may tear the last record.
        if self.written >= self._look_at or time.monotonic() >= self._look_at_s:
            self._look_at_space()

    def start_segment(self, batch: Batch) -> None:
        """The new file appears whole or not at all. After an OSError the old one goes on."""
        header = Header(
            FORMAT,
            VERSION,
            __version__,
            self.segment + 1,
            self.length,
            self._config,
            REPORTS_REVISION,
            incidents=True,
        )
        data = pack(HEADER, msgspec.json.encode(header)) + pack(SNAPSHOT, encode(batch))
        path, draft = segment_path(self.folder, header.segment), self.folder / "journal.new"
        try:
            with io.FileIO(draft, "w") as file:
                write_all(file, data)
                if self.fsync:
                    os.fsync(file.fileno())
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
            raise
        self._close_file()
        self._file = io.FileIO(path, "a")
        self.segment, self.length, self._last = header.segment, len(data), None
        self.written += len(data)
        if self.fsync:
            _sync_folder(self.folder)
        with suppress(OSError):
            self._newest = io.FileIO(self.folder / NEWEST, "w")
        self._note_length(self.length)
        if self.keep:
            for old in segment_paths(self.folder)[: -self.keep]:
                old.unlink()
        self._look_at_space()

    def _note_length(self, length: int) -> None:
        self._noted = length
        if self._newest is not None:
            with suppress(OSError):  # the journal is whole without it
                self._newest.seek(0)
                self._newest.write(newest_line(self.segment, length))

    def _look_at_space(self) -> None:
        self._look_at = self.written + _LOOK_EVERY_BYTES
        self._look_at_s = time.monotonic() + _LOOK_EVERY_S
        self.disk.look()

    def close(self) -> None:
        self._close_file()
        self._lock.release()

    def _close_file(self) -> None:
        for file in (self._file, self._newest):
            if file is not None:
                file.close()
        self._file = self._newest = None


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and logs a rename by itself
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
