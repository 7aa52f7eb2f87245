"""A journal, opened to play its inputs again. It only reads, so the venue may still be running."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec

from exchange.commands import Refused
from openbell.errors import UserError
from openbell.journal.format import Played
from openbell.journal.segments import find_segments, read_all
from openbell.journal.settings import for_replay
from openbell.venue.entries import At, Entry
from openbell.venue.errors import NotFound
from openbell.venue.inputs import Control
from openbell.venue.requests import Request
from openbell.venue.sequencer import Sequencer


class Recording:
    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise UserError(f"{folder} is not a folder: give the venue's data_dir")
        self._segments = find_segments(folder)
        if not self._segments:
            raise UserError(f"{folder} holds no journal: give the venue's data_dir")
        first = self._segments[0].header
        if first.segment != 1:
            raise UserError(
                f"the journal in {folder} starts at segment {first.segment}, and playing a run "
                "again needs it from segment 1 (see venue.keep_segments)"
            )
        self.release = first.release
        self.config = for_replay(self._segments[-1].header.config)

    def batches(self) -> Iterator[Played]:
        return read_all(self._segments, msgspec.msgpack.Decoder(Played))


def play(sequencer: Sequencer, entry: Entry) -> None:
    """Give a recorded input or time to a sequencer. Recorded outcomes are passed over."""
    if type(entry) is At:
        sequencer.advance(entry.time_ns)
    elif isinstance(entry, Request | Control):
        with suppress(Refused, NotFound):  # what made sense in the run may not under other rules
            sequencer.accept(entry)


def take_log(sequencer: Sequencer) -> list[Entry]:
    """What a commit does for a sequencer that has no batch processor."""
    log, sequencer.log = sequencer.log, []
    if sequencer.blotter.archive.today.full():
        sequencer.blotter.archive.today.spill()
    return log
