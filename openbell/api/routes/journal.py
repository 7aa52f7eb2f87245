"""What the journal can tell: the run's report, orders of earlier runs, and a chosen moment."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import Field, model_validator

from openbell.api.deps import ConfigDep, VenueDep
from openbell.api.models import Body, example
from openbell.client.answers import OrderDetail
from openbell.config import Config
from openbell.errors import UserError
from openbell.model.times import to_datetime

if TYPE_CHECKING:  # The analysis is imported at its first use, so that no start waits for it.
    from openbell.api.inspection import Inspection

router = APIRouter(tags=["Journal"])

MOST_ORDERS = 100
Result = TypeVar("Result")


class WantedMoment(Body):
    """With neither `to` nor `batch`, the end of the run. Without `run`, the one that is shown."""

    model_config = example(to="10:30:00")

    run: Annotated[int | None, Field(ge=1)] = None
    to: Annotated[str | None, Field(max_length=64)] = None
    batch: Annotated[int | None, Field(ge=0)] = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.to is not None and self.batch is not None:
            raise ValueError("give `to` or `batch`, not both")
        return self


@dataclass(frozen=True)
class ShownMoment:
    """The moment that is shown, and the bounds of its run."""

    runs: int
    run: int
    time: datetime
    batch: int
    start: datetime
    end: datetime
    last_batch: int


@router.get("/report", response_model=dict[str, Any])
async def get_report(
    request: Request,
    venue: VenueDep,
    config: ConfigDep,
    session: str = "",
    symbol: str = "",
    parent_tag: Annotated[int, Query(ge=0)] = 0,
    thresholds: Annotated[str, Query(description="NAME=NUMBER, with commas between")] = "",
    page: bool = False,
) -> Response:
    """`openbell report --json` for the run so far, with its `summary` and, if asked, its `page`."""
    from openbell.analysis import criteria, report
    from openbell.analysis.apart import report_apart
    from openbell.analysis.quality import Grouping
    from openbell.analysis.reading import Folder
    from openbell.analysis.selection import Selection

    try:
        limits = criteria.read_thresholds(filter(None, thresholds.split(",")))
    except ValueError as error:
        raise HTTPException(422, f"thresholds: {error}") from None
    options = report.Options(Selection(0, "", session, symbol), Grouping(parent_tag), limits, page)
    inspection = request.app.state.inspection
    path = None if inspection else _data_dir(config)
    async with request.app.state.reading:
        for each in venue.gateway.sessions.values():
            with suppress(OSError):
                each.log.write(venue.gateway.writes_logs)
        try:
            if path is None:
                moment = inspection.moment
                folder = inspection.timeline.folder.up_to(moment.snapshot.segment, moment.end)
            else:
                folder = await asyncio.to_thread(Folder, path)
            return Response(await report_apart(folder, options), media_type="application/json")
        except UserError as error:
            raise HTTPException(409, str(error)) from None


@router.get("/journal/orders")
async def find_journal_orders(
    request: Request,
    config: ConfigDep,
    name: Annotated[str, Query(min_length=1, description="An OrderID, feed ID or ClOrdID.")],
    session: str = "",
) -> list[OrderDetail]:
    """The orders of any run or day that had this name: the latest 100, oldest first."""
    from openbell.analysis.lives import find_lives
    from openbell.analysis.reading import Folder
    from openbell.api.views import life_detail

    path = _data_dir(config)

    def read() -> list[OrderDetail]:
        return [
            life_detail(each) for each in find_lives(Folder(path), name, session)[-MOST_ORDERS:]
        ]

    return await _in_turn(request, read)


@router.get("/inspection")
async def get_inspection(request: Request) -> ShownMoment:
    """Under `openbell inspect`: the moment that every other call shows."""
    return _shown(_inspection(request))


@router.post("/inspection")
async def choose_moment(request: Request, body: WantedMoment) -> ShownMoment:
    """Under `openbell inspect`: show another moment, by its venue time or by its batch."""
    from openbell.api.inspection import choose

    inspection = _inspection(request)
    now = inspection.moment
    try:
        wanted = inspection.timeline, body.run or now.run, body.to, body.batch, now.time_ns
        await inspection.show(await asyncio.to_thread(choose, *wanted), request.app)
    except UserError as error:
        raise HTTPException(409, str(error)) from None
    except ValueError as error:
        raise HTTPException(422, str(error)) from None
    return _shown(inspection)


async def _in_turn(request: Request, read: Callable[[], Result]) -> Result:
    """One reading at a time, on a thread, so that orders are not held up for its whole length."""
    async with request.app.state.reading:
        try:
            return await asyncio.to_thread(read)
        except UserError as error:
            raise HTTPException(409, str(error)) from None


def _data_dir(config: Config) -> Path:
    if config.venue.data_dir is None:
        raise HTTPException(409, "this venue keeps no journal: set venue.data_dir")
    return config.venue.data_dir


def _inspection(request: Request) -> "Inspection":
    inspection: Inspection | None = request.app.state.inspection
    if inspection is None:
        raise HTTPException(409, "this venue is running: `openbell inspect` shows past moments")
    return inspection


def _shown(inspection: "Inspection") -> ShownMoment:
    moment, runs = inspection.moment, inspection.timeline.runs
    run = runs[moment.run - 1]
    time, start, end = map(to_datetime, (moment.time_ns, run.start_ns, run.end_ns))
    return ShownMoment(len(runs), moment.run, time, moment.batch, start, end, run.last_batch)
