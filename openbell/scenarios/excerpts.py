"""A short scenario from a journal: an order's life or a stretch of time, run before it is given."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Final, NamedTuple

from exchange.events import Noted, Routed
from openbell.analysis.reading import Folder, Progress
from openbell.errors import UserError
from openbell.journal.lookup import find_orders
from openbell.journal.recording import Recording
from openbell.model.durations import MINUTE, SECOND
from openbell.model.times import format_time
from openbell.scenarios.export import Excerpt, File, TooLong, one_file
from openbell.scenarios.loading import load
from openbell.scenarios.reading import Source
from openbell.scenarios.running import run_case
from openbell.scenarios.shrinking import shrink
from openbell.scenarios.writing import data_lines
from openbell.scratch import scratch_folder
from openbell.venue.entries import At, ChangePending, OrderEntered
from openbell.venue.inputs import BUILT_IN_DMM, Begin, Reset

_LEADS_NS: Final = (SECOND, MINUTE, 20 * MINUTE, 10**6 * MINUTE)  # the last is the whole run
_MOST_LISTED: Final = 20


class Found(NamedTuple):
    order_id: int
    session: str
    cl_ord_id: str
    symbol: str
    entered_ns: int
    last_ns: int = 0  # of an open order, its latest report


class Tried(NamedTuple):
    file: File
    failure: str  # empty if it passes


def find_order(folder: Path, name: str, progress: Progress | None = None) -> Found:
    """By its OrderID or any ClOrdID that it had. `id:N` is only an OrderID."""
    number = name.removeprefix("id:")
    by_id = number != name and number.isascii() and number.isdigit() and len(number) < 20
    found = []
    for order in find_orders(folder, number if by_id else name):
        reported = [each for each in order.history if not isinstance(each, Noted | Routed)]
        last_ns = reported[-1].time_ns if order.status == "open" and reported else 0
        known = order.id, order.session, order.cl_ord_id, order.symbol, order.entered_ns
        found.append(Found(*known, last_ns))
    found = found or _search(Folder(folder, progress), number if by_id else name)
    found = [each for each in found if not by_id or each.order_id == int(number)]
    if not found:
        raise UserError(f"the journal in {folder} has no order {name!r}")
    if len(found) > 1:
        lines = [
            f"  --order id:{each.order_id}  {each.session} {each.cl_ord_id} in {each.symbol}, at "
            f"{format_time(each.entered_ns)}"
            for each in found[-_MOST_LISTED:]
        ]
        raise UserError("\n".join([f"{len(found)} orders go by {name!r}; choose one:", *lines]))
    if found[0].session == BUILT_IN_DMM:
        raise UserError(f"{name} is the built-in DMM's order, which its auction makes: use --from")
    return found[0]


def _search(folder: Folder, name: str) -> list[Found]:
    """The index lacks the built-in traders' finished orders, and version 1's older ones."""
    wanted = {int(name)} if name.isascii() and name.isdigit() and len(name) < 20 else set()
    found: dict[int, Found] = {}
    for _ in range(2):  # A later ClOrdID names an order that the first pass has gone by.
        now_ns = 0
        for read in folder.batches():
            for entry in read.batch.venue.entries:
                if isinstance(entry, At):
                    now_ns = entry.time_ns
                elif isinstance(entry, Begin | Reset):
                    now_ns = entry.start_ns
                elif isinstance(entry, ChangePending) and entry.request.cl_ord_id == name:
                    wanted.add(entry.order_id)
                elif isinstance(entry, OrderEntered) and (
                    entry.cl_ord_id == name or entry.order_id in wanted
                ):
                    known = entry.order_id, entry.session, entry.cl_ord_id, entry.symbol
                    found[entry.order_id] = Found(*known, now_ns)
        if wanted <= found.keys():
            break
    return [found[key] for key in sorted(found)]


async def order_scenario(
    recording: Recording, name: str, order: Found, excerpt: Excerpt, progress: Progress | None
) -> Tried:
    """Where the book at the order's entry does not give its outcome, it starts earlier."""
    until = excerpt.until or (format_time(order.last_ns + 999) if order.last_ns else "")
    excerpt = replace(excerpt, order_id=order.order_id, until=until)
    try:
        first = await tried(one_file(recording, name, order.symbol, excerpt, progress))
    except TooLong as error:
        raise UserError(
            f"{error}, and the order is still open: give --to before that, or --from near its end"
        ) from None
    if not first.file.order_name:
        why = "is not on the book at that time" if excerpt.since else "reached no book in that time"
        raise UserError(f"the order {order.cl_ord_id} {why}; `openbell explain` tells its life")
    for lead_ns in _LEADS_NS if first.failure and not excerpt.since else ():
        earlier = replace(excerpt, since=format_time(order.entered_ns - lead_ns))
        try:
            attempt = await tried(one_file(recording, name, order.symbol, earlier, progress))
        except TooLong:
            break
        if not attempt.failure:
            return attempt
    return first


async def tried(file: File) -> Tried:
    if not file.lines:
        return Tried(file, "")
    with scratch_folder() as folder:
        for case in load(_written(file, folder)):
            result = await run_case(case)
            if not result.passed:
                return Tried(file, f"line {result.line}: {result.problem}")
    return Tried(file, "")


async def shrunk(file: File, tell: Callable[[int], object]) -> File:
    with scratch_folder() as folder:
        scenario = Source(_written(file, folder)).data
    return file._replace(lines=[*data_lines(await shrink(scenario, file.order_name, tell))])


def _written(file: File, folder: Path) -> Path:
    path = folder / "excerpt.yaml"
    path.write_text("\n".join(file.lines), encoding="utf-8")
    return path
