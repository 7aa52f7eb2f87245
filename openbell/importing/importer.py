"""An import from end to end: read the logs, play them, and compare."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any

from openbell.config import Config
from openbell.errors import UserError
from openbell.importing.comparing import compare
from openbell.importing.logs import Logged, read_log
from openbell.importing.market import Choices, chosen_clients, fitted
from openbell.importing.playing import play
from openbell.importing.showing import as_data
from openbell.importing.store import Store
from openbell.scratch import scratch_folder
from openbell.unpacking import Delivered, UnpackError, gather

Progress = Callable[[int, int], None]
Bar = Callable[[str], AbstractContextManager[Progress | None]]


def import_logs(
    paths: list[Path], market: Config, choices: Choices, bar: Bar,
    *, edited: bool = False, tags: tuple[int, ...] = (), limit: int = 100,
) -> dict[str, Any]:  # fmt: skip
    notes: list[str] = []
    with scratch_folder() as folder, closing(Store(folder)) as store:
        with bar("Reading") as progress:
            _read(paths, store, edited, notes, progress)
        clients = chosen_clients(store, choices)
        config = fitted(market, store, clients, choices, notes)
        with bar("Playing") as progress:
            played = asyncio.run(play(config, store, clients, progress))
        matched = unmatched = 0
        for report in store.received(clients):
            found = store.add_report(report, ours=False)
            matched, unmatched = matched + found, unmatched + (not found)
        others = ", ".join(f"{n:,} of 35={kind}" for kind, n in store.unplayed(clients).items())
        counted = {
            "messages that the log repeats, each counted once": store.repeats,
            "requests left out, as the log lacks their orders' entry": played.of_earlier_orders,
            "reports left out, as the log lacks their requests": unmatched,
            "requests not sent, as the venue refused the Logon": played.locked_out,
        }
        notes += [f"{what}: {count:,}" for what, count in counted.items() if count]
        notes += [f"messages not played, as they change no order: {others}"] if others else []
        notes += [] if matched else ["the log has no reports; are they in another file?"]
        dialects = {each.comp_id: each.dialect for each in config.sessions}
        return {
            "market": f"{config.venue.rulebook} with {config.away.mode} away markets",
            "sessions": {each.comp_id: dialects[each.comp_id] for each in clients},
            "messages": store.messages,
            "requests": played.requests,
            "notes": notes,
        } | as_data(compare(store, tags, limit))


def _read(
    paths: list[Path], store: Store, edited: bool, notes: list[str], progress: Progress | None
) -> None:
    def told(file: Delivered) -> Iterator[Logged]:
        for count, message in enumerate(read_log(file, edited, notes)):
            if progress is not None and count % 1000 == 0:
                progress(sum(each.bytes_read for each in files), sum(each.size for each in files))
            yield message

    try:
        with gather(paths) as files:
            for file in files:
                before = store.messages
                store.add_file(told(file))
                if store.messages == before and file.named:
                    raise UserError(f"{file.path} has no FIX message, such as 8=FIX.4.2|9=...")
    except UnpackError as error:
        raise UserError(str(error)) from None
