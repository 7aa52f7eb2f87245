"""What `openbell inspect` adds to the control API: a moment to look at, and no way to change it."""

import asyncio
import shutil
import tempfile
from pathlib import Path

from fastapi import FastAPI
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from openbell.analysis.moments import Moment, Run, Timeline
from openbell.config import Config
from openbell.config.control import ControlConfig
from openbell.facade import Venue
from openbell.model.times import format_time, parse_time


class ReadOnly:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        reads = scope.get("method", "GET") in ("GET", "HEAD") or scope["path"] == "/inspection"
        refusal = {"detail": "this is `openbell inspect`, which only shows a journal"}
        await (self.app if reads else JSONResponse(refusal, 403))(scope, receive, send)


class Inspection:
    middleware = ReadOnly

    def __init__(
        self, timeline: Timeline, moment: Moment, scratch: Path, control: ControlConfig
    ) -> None:
        self.timeline, self.moment = timeline, moment
        self._scratch, self._control = scratch, control
        self._turn = asyncio.Lock()
        self.venue, self.config, self._folder = self._open(moment)

    async def show(self, moment: Moment, app: FastAPI) -> None:
        """Calls go on being answered from the old moment, until the new one is whole."""
        async with self._turn:
            old, old_folder = self.venue, self._folder
            self.venue, self.config, self._folder = await asyncio.to_thread(self._open, moment)
            self.moment = moment
            self.venue.ports = old.ports
            self.venue.processor.resets = old.processor.resets + 1  # so that pages start afresh
            app.state.venue, app.state.config = self.venue, self.config
            old.close()
            shutil.rmtree(old_folder, ignore_errors=True)

    def _open(self, moment: Moment) -> tuple[Venue, Config, Path]:
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        venue, config = self.timeline.open(moment, folder)
        return venue, config.model_copy(update={"control": self._control}), folder


def choose(
    timeline: Timeline, number: int, to: str | None, batch: int | None, now_ns: int
) -> Moment:
    """With no time and no batch, the run's end. A bare time of day is on the day of `now_ns`.

    Raises ValueError.
    """
    if not 1 <= number <= len(timeline.runs):
        raise ValueError(f"there is no run {number}: the journal has {len(timeline.runs)}")
    run: Run = timeline.runs[number - 1]
    if to is None:
        if batch is not None and batch > run.last_batch:
            raise ValueError(f"the batches of run {number} go from 0 to {run.last_batch}")
        return timeline.at_batch(run, run.last_batch if batch is None else batch)
    time_ns = parse_time(to, now_ns if run.start_ns <= now_ns <= run.end_ns else run.start_ns)
    if not run.start_ns // 1000 * 1000 <= time_ns <= run.end_ns:  # A time is given in microseconds.
        span = f"{format_time(run.start_ns)} to {format_time(run.end_ns)}"
        raise ValueError(f"{format_time(time_ns)} is outside run {number}, which is from {span}")
    return timeline.at_time(run, max(time_ns, run.start_ns))
