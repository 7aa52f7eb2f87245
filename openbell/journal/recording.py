"""A journal, opened to play its inputs again. It only reads, so the venue may still be running."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from exchange.commands import Refused
from openbell.errors import UserError
from openbell.journal.format import Header
from openbell.journal.reader import read_batches
from openbell.journal.schema import Batch
from openbell.journal.segments import require_segments
from openbell.journal.settings import for_replay
from openbell.venue.entries import At, DmmPrices, Entry, input_of
from openbell.venue.errors import NotFound
from openbell.venue.sequencer import Sequencer


class Recording:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._segments = require_segments(folder)
        first = self._segments[0].header
        if first.segment != 1:
            raise UserError(
                f"the journal in {folder} starts at segment {first.segment}, and playing a run "
                "again needs it from segment 1 (see venue.keep_segments)"
            )
        self.release = first.release
        self.config = for_replay(self._segments[-1].header.config, first.config)

    def batches(self, *players: Sequencer) -> Iterator[Batch]:
        return (batch for _, batch in self.batches_with_headers(*players))

    def batches_with_headers(self, *players: Sequencer) -> Iterator[tuple[Header, Batch]]:
        """Each batch, after the header of its segment, once `players` are ready to play it."""
        for segment in self._segments:
            for _, batch in read_batches(segment):
                for sequencer in players:
                    prepare_dmm(sequencer, segment.header, batch)
                yield segment.header, batch


def prepare_dmm(sequencer: Sequencer, header: Header, batch: Batch) -> None:
    """An auction asks for its prices before the entry that has them is reached."""
    sequencer.run_auctions_by(header.config["venue"].get("auctions"))
    sequencer.dmm.unstage()
    for entry in batch.venue.entries:
        if type(entry) is DmmPrices:
            sequencer.dmm.stage(entry)


def play(sequencer: Sequencer, entry: Entry) -> None:
    """Give a recorded input or time to a sequencer. Recorded outcomes are passed over."""
    given = input_of(entry)
    if isinstance(entry, At):
        sequencer.advance(entry.time_ns)
    elif given is not None:
        with suppress(Refused, NotFound):  # what made sense in the run may not under other rules
            sequencer.accept(given)
    sequencer.blotter.store.end_batch()
