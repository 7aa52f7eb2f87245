"""How much room the journal's disk has, and waiting for more."""

import errno
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Final, TypeVar

import structlog

LOW_BYTES: Final = 16 << 20  # below this, new orders are rejected
FULL_BYTES: Final = 4 << 20  # below this no input is taken, since even a reject must be recorded
LONGEST_WAIT_S: Final = 300.0
_RETRY_S: Final = 0.1
_NO_ROOM: Final = (errno.ENOSPC, errno.EDQUOT)

Result = TypeVar("Result")


class Disk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.low = self.full = False
        self.may_wait: Callable[[], bool] = lambda: False  # True while a server is running

    def look(self) -> None:
        free = shutil.disk_usage(self.folder).free
        self.low, self.full = free < LOW_BYTES, free < FULL_BYTES

    def when_there_is_room(self, write: Callable[[], Result]) -> Result:
        """Calls `write` until the disk takes it. The whole venue waits, so nothing gets out."""
        began_s = None
        while True:
            try:
                return write()
            except OSError as error:
                if error.errno not in _NO_ROOM or not self.may_wait():
                    raise
                if began_s is None:
                    began_s = time.monotonic()
                    structlog.get_logger().error(
                        f"the disk is full: waiting up to {LONGEST_WAIT_S:g} s for room",
                        folder=str(self.folder),
                    )
                elif time.monotonic() - began_s > LONGEST_WAIT_S:
                    raise
            time.sleep(_RETRY_S)
