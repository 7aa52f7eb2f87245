"""Takes the venue's state into the journal, batch by batch, and brings it back."""

import os
from typing import Any, Final

import msgspec
import structlog
from exchange.saving import Saved

from exchange.engine import Engine
from gateway.acceptor import Gateway
from marketdata.feed.service import Feed
from openbell.faults.registry import Faults
from openbell.journal.format import Batch, Snapshot
from openbell.journal.frames import read_frames
from openbell.journal.segments import Segment, check, decode
from openbell.journal.writer import Writer
from openbell.venue.batches import DISK_FULL
from openbell.venue.breakers import Breakers
from openbell.venue.entries import (
    At,
    ChangePending,
    Entry,
    NewDay,
    OrderNumbered,
    Outcome,
    TradeCorrected,
)
from openbell.venue.inputs import AddSymbol, BustOrCorrect, TripBreaker
from openbell.venue.requests import CancelRequest, OrderRequest, ReplaceRequest
from openbell.venue.sequencer import Sequencer

# A snapshot's cost grows with the open orders, so with many of them it is taken less often.
_ENTRIES_PER_OPEN_ORDER: Final = 8


class Journal:
    def __init__(
        self,
        writer: Writer,
        sequencer: Sequencer,
        feed: Feed,
        gateway: Gateway,
        faults: Faults,
        snapshot_every: int,
    ) -> None:
        self.writer = writer
        self._sequencer, self._feed, self._gateway, self._faults = sequencer, feed, gateway, faults
        self._snapshot_every = snapshot_every
        self._entries = 0  # since the last snapshot
        self._was_full = False

    def record(self) -> bool:
        """Write the batch that is under way. False: nothing has happened but that time passed."""
        sequencer, log = self._sequencer, self._sequencer.log
        engines: list[tuple[int, Saved]] = []
        if not sequencer.wants_snapshot:
            for listing in sequencer.listings.touched:
                saved = _take(listing.engine) if listing.fresh else listing.engine.changes()
                listing.fresh = False
                if saved is not None:
                    engines.append((listing.index, saved))
        batch = Batch(
            sequencer.now_ns, sequencer.ids.order, sequencer.ids.trade, sequencer.blotter.exec_id,
            log,
            self._gateway.changes(), engines, self._feed.changes(),
            sequencer.away.changes(), sequencer.crowd.changes(), self._faults.changes(),
        )  # fmt: skip
        if sequencer.wants_snapshot:
            self._record_with_snapshot(batch)
            return True
        idle = not log or (len(log) == 1 and type(log[0]) is At)
        parts = engines or batch.gateway or batch.feed or batch.away or batch.crowd or batch.faults
        if idle and not parts:
            return False
        self.writer.append(batch)
        self._entries += len(log) + 1
        if self._entries >= self._snapshot_every:
            self._roll_if_due()
        return True

    def is_full(self, look_again: bool) -> bool:
        writer = self.writer
        if look_again:
            writer.look_at_space()
        if writer.low_on_space != self._was_full:
            self._was_full = writer.low_on_space
            event = DISK_FULL if self._was_full else "order entry has resumed"
            structlog.get_logger().warning(event, data_dir=str(writer.folder))
        return self._was_full

    def restore(self, segments: list[Segment]) -> None:
        """Read the last snapshot and the recorded outcomes after it. No order is matched."""
        tail, last = check(segments), segments[-1]
        decoder = msgspec.msgpack.Decoder(Batch)
        frames = read_frames(last.path, tail.start, tail.end)
        restorer = _Restorer(self._sequencer, decode(decoder, last.path, next(frames)))
        for frame in frames:
            restorer.follow(decode(decoder, last.path, frame))
        restorer.finish(self._feed, self._gateway)
        self._faults.restore(restorer.faults)
        if tail.torn_bytes:  # All is checked: this is the first change to the folder.
            structlog.get_logger().warning(
                "dropped a torn last record of the journal",
                file=str(last.path),
                bytes=tail.torn_bytes,
            )
            os.truncate(last.path, tail.end)
        self.writer.segment, self.writer.length = last.header.segment, tail.end

    def _record_with_snapshot(self, batch: Batch) -> None:
        """A start opens a segment. A reset does not: a test suite makes thousands."""
        self._sequencer.wants_snapshot = False
        batch.snapshot = self._snapshot()
        if self.writer.written:
            self.writer.append(batch)
        else:
            self.writer.start_segment(batch)
        self._sequencer.blotter.archive.sweep()

    def _roll_if_due(self) -> None:
        sequencer = self._sequencer
        if self._entries < _ENTRIES_PER_OPEN_ORDER * len(sequencer.blotter.open):
            return
        self._entries = 0
        if self.writer.low_on_space:
            return
        batch = Batch(
            sequencer.now_ns,
            sequencer.ids.order,
            sequencer.ids.trade,
            sequencer.blotter.exec_id,
            [],
        )
        batch.snapshot = self._snapshot()
        segment = self.writer.segment
        try:
            self.writer.start_segment(batch)
        except OSError as error:
            if self.writer.segment != segment:
                raise
            # The old segment has everything: a snapshot only makes the restart shorter.
            structlog.get_logger().warning("cannot write a snapshot", cause=error.strerror)
            self.writer.look_at_space()
        else:
            sequencer.blotter.archive.sweep()

    def _snapshot(self) -> Snapshot:
        sequencer = self._sequencer
        self._feed.track_changes()
        for listing in sequencer.listings.all:
            listing.fresh = False
        return Snapshot(
            sequencer.start_ns,
            list(sequencer.listings.securities.values()),
            [_take(listing.engine) for listing in sequencer.listings.all],
            (sequencer.breakers.level, sequencer.breakers.tripped_ns),
            sequencer.blotter.snapshot(self.writer.fsync),
            sequencer.away.snapshot(),
            sequencer.crowd.snapshot(),
            self._feed.snapshot(),
            self._gateway.snapshot(),
            self._faults.snapshot(),
        )


def _take(engine: Engine) -> Saved:
    """An engine's whole state, from which its changes then count."""
    engine.track_changes()
    engine.changes()
    return engine.snapshot()


class _Restorer:
    """The blotter follows the recorded entries; each other part gets its own saved values."""

    def __init__(self, sequencer: Sequencer, first: Batch) -> None:
        snapshot = first.snapshot
        assert snapshot is not None
        self._sequencer, self._snapshot, self._last = sequencer, snapshot, first
        self.faults = snapshot.faults
        self._securities = snapshot.securities
        self._engines = [[saved] for saved in snapshot.engines]
        self._away, self._crowd, self._feed = [snapshot.away], [snapshot.crowd], [snapshot.feed]
        self._gateway: list[Any] = []
        self._request: Entry | None = None
        sequencer.now_ns, sequencer.start_ns = first.time_ns, snapshot.start_ns
        sequencer.blotter.exec_id = first.exec_id
        sequencer.breakers = Breakers(*snapshot.breaker)
        sequencer.blotter.restore(snapshot.blotter)

    def follow(self, batch: Batch) -> None:
        for entry in batch.entries:
            self._follow(entry)
        for index, saved in batch.engines:
            self._engines[index].append(saved)
        if batch.gateway is not None:
            self._gateway.append(batch.gateway)
        if batch.feed is not None:
            self._feed.append(batch.feed)
        if batch.away is not None:
            self._away.append(batch.away)
        if batch.crowd is not None:
            self._crowd.append(batch.crowd)
        self.faults = batch.faults or self.faults
        self._last = batch

    def finish(self, feed: Feed, gateway: Gateway) -> None:
        sequencer, last = self._sequencer, self._last
        sequencer.now_ns, sequencer.blotter.exec_id = last.time_ns, last.exec_id
        sequencer.blotter.rejects = sequencer.blotter.trades = sequencer.blotter.shares = 0
        sequencer.away.reset(sequencer.start_ns)
        for security, values in zip(self._securities, self._engines, strict=True):
            listing = sequencer.add_listing(security)
            listing.engine.restore(values)
            sequencer.listings.schedule(listing)
            feed.add_symbol(security)
        sequencer.ids.order, sequencer.ids.trade = last.order_id, last.trade_id
        sequencer.away.restore(self._away)
        sequencer.crowd.restore(self._crowd)
        feed.restore(self._feed)
        gateway.restore(self._snapshot.gateway, self._gateway)
        sequencer.enter_day()
        sequencer.reschedule()

    def _follow(self, entry: Entry) -> None:
        sequencer, request = self._sequencer, self._request
        if type(entry) is Outcome:
            sequencer.blotter.record(entry.symbol, entry.events, sequencer.now_ns)
        elif type(entry) is OrderNumbered:
            assert isinstance(request, OrderRequest)
            sequencer.blotter.opened(request, request.symbol, entry.order_id, entry.duplicate)
        elif type(entry) is ChangePending:
            assert isinstance(request, CancelRequest | ReplaceRequest)
            sequencer.blotter.asked(request, entry.order_id)
        elif type(entry) is TradeCorrected:
            assert isinstance(request, BustOrCorrect)
            sequencer.corrections.record(request, entry.new_trade_id, sequencer.now_ns)
        elif type(entry) is At:
            sequencer.now_ns = entry.time_ns
        elif type(entry) is NewDay:
            sequencer.blotter.new_day()
            sequencer.breakers = Breakers()
        elif type(entry) is TripBreaker:
            sequencer.breakers = Breakers(entry.level, sequencer.now_ns)
        elif type(entry) is AddSymbol:
            self._securities.append(entry.security)
            self._engines.append([])
        else:
            self._request = entry
