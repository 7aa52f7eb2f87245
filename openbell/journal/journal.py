"""Takes the venue's state into the journal, batch by batch, and brings it back."""

from typing import Final

import structlog

from gateway.acceptor import Gateway
from marketdata.feed.saving import SavedFeed
from marketdata.feed.service import Feed
from openbell.faults.registry import Faults
from openbell.journal.order_store import INDEX_FILES, VERSION_1_FILES, OrderStore
from openbell.journal.recovery import Recovery
from openbell.journal.schema import Batch, Snapshot
from openbell.journal.segments import Segment, check
from openbell.journal.writer import Writer
from openbell.tape.tape import Tape
from openbell.venue import saving
from openbell.venue.batches import DISK_FULL, NO_ROOM
from openbell.venue.sequencer import Sequencer

# A snapshot's cost grows with the open orders and the books, so with many it is taken less often.
_ENTRIES_PER_OPEN_ORDER: Final = 8
_ENTRIES_PER_HUNDRED_BOOKS: Final = 20_000


class Journal:
    def __init__(
        self, writer: Writer, sequencer: Sequencer, store: OrderStore, feeds: dict[str, Feed],
        gateway: Gateway, faults: Faults, tape: Tape, snapshot_every: int,
    ) -> None:  # fmt: skip
        self.writer = writer
        self._sequencer, self._store, self._tape = sequencer, store, tape
        self._feeds, self._gateway, self._faults = feeds, gateway, faults
        self._feed = feeds[""]
        self._other_feeds = {venue: feed for venue, feed in feeds.items() if venue}
        self._snapshot_every = snapshot_every
        self._entries = 0  # since the last snapshot
        self._requests = 0  # that `_entries` has counted
        self._was_low = self._was_full = False
        sequencer.blotter.begin_batch(writer.position())

    def record(self) -> bool:
        """Write the batch that is under way. False: nothing has happened but that time passed."""
        sequencer, writer = self._sequencer, self.writer
        whole = sequencer.wants_snapshot
        batch = Batch(
            saving.changes(sequencer, not whole),
            self._gateway.changes(0 if writer.keep else writer.position()),
            self._feed.changes(),
            self._faults.changes(),
        )
        if self._other_feeds:
            batch.other_feeds = self._other_feeds_changes()
        if sequencer.consolidation is not None and not whole:
            batch.sip = sequencer.consolidation.publisher.changes()
        feeds_idle = batch.feed is None and batch.other_feeds is None and batch.sip is None
        others_idle = batch.gateway is None and feeds_idle and batch.faults is None
        if whole:
            self._record_with_snapshot(batch)
        elif others_idle and batch.venue.is_idle():
            return False
        else:
            writer.append(batch)
            # For venue.snapshot_every, a request and what the venue made of it are two entries.
            self._entries += len(batch.venue.entries) + 1 + sequencer.requests - self._requests
            self._requests = sequencer.requests
            if self._entries >= self._snapshot_every:
                self._roll_if_due()
        sequencer.blotter.begin_batch(writer.position())
        return True

    def end_batch(self) -> None:
        self.writer.end_batch()

    def is_low(self, look_again: bool) -> bool:
        disk = self.writer.disk
        if look_again:
            disk.look()
        low: bool = disk.low
        if low or self._was_low:
            self._follow_disk(low, disk.full)
        return low

    def is_full(self) -> bool:
        return self._was_full

    def _follow_disk(self, low: bool, full: bool) -> None:
        if low == self._was_low and full == self._was_full:
            return
        self._was_low, self._was_full = low, full
        self._gateway.writes_logs = not low
        self._gateway.closed_because = NO_ROOM if full else ""
        event = NO_ROOM if full else DISK_FULL.text if low else "order entry has resumed"
        structlog.get_logger().warning(event, data_dir=str(self.writer.folder))

    def restore(self, segments: list[Segment]) -> None:
        """It changes nothing that a snapshot names, so after a failure the folder is as good."""
        tail, last, blotter = check(segments), segments[-1], self._sequencer.blotter
        try:
            recovery = Recovery(segments, tail.start, blotter, self._store, self._tape)
            recovery.finish(self._sequencer, self._feeds, self._gateway, self._faults)
        except Exception:
            if last.header.version == 1:
                self._store.close()
                self._remove(INDEX_FILES)
            raise
        if self.writer.keep:
            for session in self._gateway.sessions.values():
                session.store.copy_from_journal()
        if tail.torn_bytes:  # They stay in the file, past the length that the next segment gives.
            structlog.get_logger().warning(
                "dropped a torn last record of the journal",
                file=str(last.path),
                bytes=tail.torn_bytes,
            )
        self.writer.segment, self.writer.length = last.header.segment, tail.end
        blotter.begin_batch(self.writer.position())

    def _record_with_snapshot(self, batch: Batch) -> None:
        """A start opens a segment. A reset does not: a test suite makes thousands."""
        batch.snapshot = self._snapshot()
        if self.writer.written:
            self.writer.append(batch)
        else:
            self.writer.start_segment(batch)
            self._remove(VERSION_1_FILES)
        self._remove_old_files()

    def _roll_if_due(self) -> None:
        orders, books = len(self._sequencer.blotter.open), len(self._sequencer.listings.all)
        least = _ENTRIES_PER_OPEN_ORDER * orders + _ENTRIES_PER_HUNDRED_BOOKS * (books // 100)
        if self._entries < least:
            return
        self._entries = 0
        if self.writer.disk.low:
            return
        batch = Batch(saving.counters(self._sequencer), snapshot=self._snapshot())
        segment = self.writer.segment
        try:
            self.writer.start_segment(batch)
        except OSError as error:
            if self.writer.segment != segment:
                raise
            # The old segment has everything: a snapshot only makes the restart shorter.
            structlog.get_logger().warning("cannot write a snapshot", cause=error.strerror)
            self.writer.disk.look()
        else:
            self._remove_old_files()

    def _remove_old_files(self) -> None:
        self._store.remove_old_files()
        self._tape.remove_old_files()

    def _other_feeds_changes(self) -> dict[str, SavedFeed] | None:
        changes = [(venue, feed.changes()) for venue, feed in self._other_feeds.items()]
        return {venue: saved for venue, saved in changes if saved is not None} or None

    def _snapshot(self) -> Snapshot:
        for feed in self._feeds.values():
            feed.track_changes()
        consolidation = self._sequencer.consolidation
        return Snapshot(
            saving.snapshot(self._sequencer),
            self._store.snapshot(self.writer.fsync),
            self._gateway.snapshot(),
            self._feed.snapshot(),
            self._faults.snapshot(),
            self._tape.snapshot(self.writer.fsync),
            other_feeds={mic: feed.snapshot() for mic, feed in self._other_feeds.items()} or None,
            sip=None if consolidation is None else consolidation.publisher.snapshot(),
        )

    def _remove(self, pattern: str) -> None:
        for path in self.writer.folder.glob(pattern):
            path.unlink()
