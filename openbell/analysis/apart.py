"""The answer of `GET /report`. For a long run it is worked out in a process of its own.

A thread would share the interpreter's lock with the venue, and slow every order until it ended.
"""

import asyncio
import os
import pickle
import sys
from contextlib import suppress
from typing import Final

from msgspec import json

from openbell.analysis import report, summary
from openbell.analysis.page import page
from openbell.analysis.reading import Folder
from openbell.errors import UserError

MOST_BYTES_IN_PROCESS: Final = 256 << 10  # Less is read sooner than a process starts.
_REFUSED: Final = 3  # the exit status for a UserError, whose text is then the output


def report_json(folder: Folder, options: report.Options) -> bytes:
    found, charted = report.report_on(folder, options, folder.last_run())
    drawn = {"page": page(found, charted, "This run")} if options.charts else {}
    return json.encode(found | {"summary": summary.summary(found, messages=True)} | drawn)


async def report_apart(folder: Folder, options: report.Options) -> bytes:
    """Raises UserError."""
    if sum(folder.sizes) <= MOST_BYTES_IN_PROCESS:
        return await asyncio.to_thread(report_json, folder, options)
    pipe = asyncio.subprocess.PIPE
    same_modules = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, env=same_modules
    )
    try:
        output, _ = await process.communicate(pickle.dumps((folder, options)))
    finally:
        with suppress(ProcessLookupError):
            process.kill()  # if the call was cancelled
    if process.returncode == _REFUSED:
        raise UserError(output.decode())
    if process.returncode:
        raise UserError(f"the report's process ended with status {process.returncode}")
    return output


def _main() -> int:
    if hasattr(os, "nice"):
        os.nice(10)  # Where the two share a core, the venue comes first.
    try:
        sys.stdout.buffer.write(report_json(*pickle.load(sys.stdin.buffer)))
    except UserError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        return _REFUSED
    return 0


if __name__ == "__main__":
    sys.exit(_main())
