"""Temporary folders that do not pile up when their processes are killed.

A process holds a lock on each of its folders, and the system lets go of that however it ends. Who
makes a folder first removes those that nobody holds.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from filelock import FileLock

_PREFIX: Final = "openbell-scratch-"
_LOCK: Final = "lock"
_HELD: Final = "held"  # made once the lock has been taken
_STARTING_S: Final = 3600  # for so long, a folder without that file may be about to get it


@contextmanager
def scratch_folder() -> Iterator[Path]:
    for found in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # such as the timeout for a lock that is held
            _remove_if_abandoned(found)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as name:
        folder = Path(name)
        lock = FileLock(folder / _LOCK, thread_local=False)
        with suppress(OSError, NotImplementedError):  # The file system may have no locks.
            lock.acquire()
            (folder / _HELD).touch()
        try:
            yield folder
        finally:
            lock.release()


def _remove_if_abandoned(folder: Path) -> None:
    facts = folder.lstat()
    if folder.is_symlink() or (hasattr(os, "getuid") and facts.st_uid != os.getuid()):
        return
    if (folder / _HELD).exists() or time.time() - facts.st_mtime > _STARTING_S:
        with suppress(NotImplementedError):
            with FileLock(folder / _LOCK, timeout=0):
                pass  # Windows cannot remove a file that is open.
            shutil.rmtree(folder, ignore_errors=True)
