"""Runs a venue and its listeners on one event loop, until a signal or a failure."""

import asyncio
import gc
import json
import os
import signal
import tempfile
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

import msgspec
import structlog

from openbell.api.listener import ControlListener
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.config.control import ControlConfig
from openbell.facade import Venue
from openbell.listening import raise_file_limit
from openbell.model.values import fields_of
from openbell.scratch import scratch_folder
from openbell.timekeeper import Timekeeper
from openbell.venue.batches import FeedSource
from openbell.venue.entries import Entry
from openbell.venue.errors import CannotStart

if TYPE_CHECKING:
    from openbell.analysis.moments import Moment, Timeline

FAILED_BATCH: Final = "failed-batch.json"
_BETWEEN_STEPS_S: Final = 0.002  # of a mass cancel: a call of the API takes several turns

OnReady = Callable[[dict[str, int]], None]


def serve(config: Config, ready_file: Path | None = None, on_ready: OnReady | None = None) -> int:
    """The exit status: 0 after a signal, 1 after a failure. A failed start raises UserError."""
    if ready_file is not None:
        _write_ready_file(ready_file, None)
    raise_file_limit()
    with (
        scratch_folder() as scratch,
        asyncio.Runner(loop_factory=_loop_factory()) as runner,
    ):
        return runner.run(_Run(config).main(scratch, ready_file, on_ready))


def serve_journal(
    timeline: "Timeline", moment: "Moment", control: ControlConfig, ready_file: Path | None,
    on_ready: OnReady,
) -> None:  # fmt: skip
    """Only the control API listens, and it only shows. It ends at a signal."""
    from openbell.api.inspection import Inspection

    async def main(scratch: Path) -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            with suppress(NotImplementedError):  # on Windows
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        inspection = Inspection(timeline, moment, scratch, control)
        async with AsyncExitStack() as stack:
            stack.callback(lambda: inspection.venue.close())
            listener = ControlListener(inspection.venue, inspection.config, inspection)
            try:
                inspection.venue.ports["control"] = await listener.start()
            except OSError as error:
                where = f"{control.host}:{control.port}: {error.strerror or error}"
                raise CannotStart(f"cannot listen on {where}. Choose another --port") from None
            stack.push_async_callback(listener.stop)
            on_ready(inspection.venue.ports)
            if ready_file is not None:
                _write_ready_file(ready_file, inspection.venue.ports)
                stack.callback(ready_file.unlink, missing_ok=True)
            await stop.wait()

    if ready_file is not None:
        _write_ready_file(ready_file, None)
    with scratch_folder() as scratch, asyncio.Runner(loop_factory=_loop_factory()) as runner:
        runner.run(main(scratch))


class _Run:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._stop = asyncio.Event()
        self._cancelling: asyncio.TimerHandle | None = None
        self._signalled = False
        self._venue: Venue

    async def main(self, scratch: Path, ready_file: Path | None, on_ready: OnReady | None) -> int:
        self._catch_signals()
        gc.disable()  # A restore makes millions of objects and frees no cycle.
        try:
            venue = self._venue = open_venue(self._config, scratch)
        finally:
            gc.enable()
        venue.processor.on_failure = self._failed
        venue.disk.may_wait = lambda: not self._signalled
        async with AsyncExitStack() as stack:
            stack.callback(venue.close)
            stack.callback(self._stop_cancelling)
            venue.processor.on_mass_cancel = self._cancel_more_soon
            await self._listen(stack)
            self._cancel_more_soon()  # A restart may have found a mass cancel under way.
            timekeeper = Timekeeper(venue.processor)
            timekeeper.start()
            stack.callback(timekeeper.stop)
            calm_the_collector()
            if on_ready is not None:
                on_ready(venue.ports)
            if ready_file is not None:
                _write_ready_file(ready_file, venue.ports)
                stack.callback(ready_file.unlink, missing_ok=True)
            await self._stop.wait()
        return 0 if venue.processor.failure is None else 1

    async def _listen(self, stack: AsyncExitStack) -> None:
        """They close in the opposite order, so that the feed hears what the logouts cause."""
        venue, config = self._venue, self._config
        feed_ports: dict[str, int] = {}
        for mic, feed in venue.processor.feeds.items():
            try:
                ports = await feed.listen(FeedSource(venue.processor, mic))
            except OSError as error:
                raise CannotStart(f"venues.{mic}.{error}" if mic else str(error)) from None
            stack.push_async_callback(feed.close)
            feed_ports |= {f"{mic}.{name}" if mic else name: port for name, port in ports.items()}
        if (consolidation := venue.processor.sequencer.consolidation) is not None:
            try:
                feed_ports |= await consolidation.sip.listen(venue.processor.read_clock)
            except OSError as error:
                raise CannotStart(str(error)) from None
            stack.push_async_callback(consolidation.sip.close)
        fix = await _bound(venue.gateway.listen(), "fix", config.fix.host, config.fix.port)
        stack.push_async_callback(venue.gateway.shutdown)
        listener = ControlListener(venue, config)
        where = config.control
        control = await _bound(listener.start(), "control", where.host, where.port)
        stack.push_async_callback(listener.stop)
        venue.ports.update({"fix": fix, **feed_ports, "control": control})

    def _catch_signals(self) -> None:
        loop = asyncio.get_running_loop()

        def stop(*_: object) -> None:
            """Unlike the loop's own handler, this runs even while a write waits for room."""
            self._signalled = True
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._stop.set)

        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number is None:
                continue
            with suppress(NotImplementedError):  # on Windows
                loop.add_signal_handler(number, self._stop.set)  # so that a signal wakes the loop
            signal.signal(number, stop)

    def _cancel_more_soon(self) -> None:
        if self._cancelling is None:
            loop = asyncio.get_running_loop()
            self._cancelling = loop.call_later(_BETWEEN_STEPS_S, self._cancel_more)

    def _cancel_more(self) -> None:
        self._cancelling = None
        if self._venue.processor.cancel_more():
            self._cancel_more_soon()

    def _stop_cancelling(self) -> None:
        if self._cancelling is not None:
            self._cancelling.cancel()

    def _failed(self, error: Exception, batch: list[Entry]) -> None:
        """Clients have heard nothing of this batch, and send it again after a restart."""
        folder, log = self._config.venue.data_dir, structlog.get_logger()
        if isinstance(error, OSError):
            log.error(
                "stopping: cannot write to disk. No client was told anything that was not recorded",
                cause=error.strerror or str(error),
                folder=str(folder or tempfile.gettempdir()),
            )
        else:
            log.error("stopping: a fault in openbell. Please report it", exc_info=error)
            if folder is not None:
                with suppress(OSError, TypeError, msgspec.EncodeError):
                    (folder / FAILED_BATCH).write_bytes(failed_batch(batch))
                    log.error("the journal is kept", last_input=str(folder / FAILED_BATCH))
        self._stop.set()
        self._venue.gateway.abort("the venue has stopped")


def failed_batch(batch: list[Entry]) -> bytes:
    return msgspec.json.encode(batch, enc_hook=_named_fields)


def _named_fields(value: object) -> dict[str, object]:
    return {"type": type(value).__name__} | fields_of(value)


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop] | None:
    try:
        import uvloop
    except ImportError:
        return None
    return uvloop.new_event_loop


def calm_the_collector() -> None:
    """Orders make next to no cycles, and a full collection with a million of them takes seconds."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


async def _bound(listening: Awaitable[int], section: str, host: str, port: int) -> int:
    try:
        return await listening
    except OSError as error:
        number = error.errno or 0
        cause = os.strerror(number) if number > 0 else error.strerror or error
        raise CannotStart(
            f"{section}.port: cannot listen on {host}:{port}: {cause}. "
            f"Choose another with --set {section}.port=PORT; 0 picks a free one"
        ) from None


def _write_ready_file(path: Path, ports: dict[str, int] | None) -> None:
    """Without ports: remove an earlier run's file, and find out now whether one can be written."""
    draft = path.parent / f"{path.name}.{os.getpid()}.new"
    try:
        if path.exists() and not path.is_file():
            raise CannotStart(f"--ready-file: {path} is not a regular file")
        draft.write_text(json.dumps(ports) + "\n", encoding="ascii")
        if ports is None:
            draft.unlink()
            path.unlink(missing_ok=True)
        else:
            draft.replace(path)
    except OSError as error:
        raise CannotStart(f"--ready-file: cannot write {path}: {error.strerror}") from None
