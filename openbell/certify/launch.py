"""The client's own process, where the command line gives one."""

import asyncio
import json
import os
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Final, cast

from openbell.errors import UserError

MOST_OUTPUT_BYTES: Final = 65_536  # the last of it is kept
GRACE_S: Final = 5


class ClientProcess(asyncio.SubprocessProtocol):
    """It reads prompts on its standard input, one JSON object a line."""

    _transport: asyncio.SubprocessTransport

    def __init__(self, on_exit: Callable[[], None]) -> None:
        self._on_exit = on_exit
        self._output = b""
        self._exited, self._drained = asyncio.Event(), asyncio.Event()

    async def start(self, command: Sequence[str], settings: Mapping[str, object]) -> None:
        given = {f"OPENBELL_CERTIFY_{key.upper()}": str(value) for key, value in settings.items()}
        try:
            self._transport, _ = await asyncio.get_running_loop().subprocess_exec(
                lambda: self,
                *command,
                stderr=asyncio.subprocess.STDOUT,
                env=os.environ | given,
                start_new_session=True,  # so that a wrapper script's children end with it
            )
        except OSError as error:
            raise UserError(f"cannot start {command[0]}: {error.strerror}") from None

    @property
    def exit_status(self) -> int | None:
        return self._transport.get_returncode()

    @property
    def output(self) -> str:
        return self._output.decode(errors="replace").replace("\r\n", "\n")

    def tell(self, prompt: Mapping[str, Any]) -> None:
        stdin = self._stdin()
        if not stdin.is_closing():
            stdin.write(json.dumps(prompt).encode() + b"\n")

    async def wait(self, seconds: float) -> None:
        """End its input, and give it so long to exit."""
        self._stdin().close()
        await _within(self._exited, seconds)

    async def stop(self) -> None:
        self._signal(force=False)
        await _within(self._exited, GRACE_S)
        await _within(self._drained, 1)
        self._signal(force=True)
        await _within(self._exited, GRACE_S)
        self._transport.close()

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        self._output = (self._output + data)[-MOST_OUTPUT_BYTES:]

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        if fd == 1:
            self._drained.set()

    def process_exited(self) -> None:
        self._exited.set()
        self._on_exit()

    def _stdin(self) -> asyncio.WriteTransport:
        return cast(asyncio.WriteTransport, self._transport.get_pipe_transport(0))

    def _signal(self, force: bool) -> None:
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._transport.kill()
            else:
                os.killpg(self._transport.get_pid(), signal.SIGKILL if force else signal.SIGTERM)


async def _within(event: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)
