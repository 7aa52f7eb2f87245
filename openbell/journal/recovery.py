"""Brings a venue back from its last snapshot and the batches after it. No order is matched."""

from collections.abc import Callable

from gateway.acceptor import Gateway
from gateway.session.saving import GatewayChanges
from marketdata.feed.saving import SavedFeed
from marketdata.feed.service import Feed
from openbell.faults.registry import Faults
from openbell.journal.order_store import OrderStore
from openbell.journal.reader import read_batches
from openbell.journal.schema import Batch
from openbell.journal.segments import Segment
from openbell.journal.tape_entries import restore_tape
from openbell.tape.tape import Tape
from openbell.venue.blotter import Blotter
from openbell.venue.entries import Outcome
from openbell.venue.requests import BlockRequest
from openbell.venue.saving import Restorer
from openbell.venue.sequencer import Sequencer


class Recovery:
    """Reading restores the blotter, its store and the tape. `finish` restores all else."""

    def __init__(
        self, segments: list[Segment], start: int, blotter: Blotter, store: OrderStore,
        tape: Tape | None = None, adapt: Callable[[Batch], None] | None = None,
    ) -> None:  # fmt: skip
        """`start` is the offset of the snapshot in the last segment. `adapt` edits each batch."""
        batches = read_batches(segments[-1], start)
        _, first = next(batches)
        if adapt is not None:
            adapt(first)
        assert first.snapshot is not None
        self._snapshot = snapshot = first.snapshot
        if segments[-1].header.version == 1:
            store.convert(snapshot.days, segments[0].header.segment, segments[-1].path.parent)
        else:
            store.restore(snapshot.days, segments[0].header.segment)
        self._venue = Restorer(blotter, snapshot.venue, first.venue)
        self._faults = snapshot.faults
        self._gateway: list[tuple[int, GatewayChanges]] = []
        self._feeds: dict[str, list[SavedFeed]] = {"": [snapshot.feed]}
        self._feeds |= {venue: [saved] for venue, saved in (snapshot.other_feeds or {}).items()}
        self._sip = [] if snapshot.sip is None else [snapshot.sip]
        self._outcomes: list[Outcome] = []
        prints = None if tape is None else restore_tape(tape, segments, start, first)
        for position, batch in batches:
            if adapt is not None:
                adapt(batch)
            if prints is not None:
                prints.follow(batch)
            self._venue.follow(batch.venue, position)
            self._outcomes += [each for each in batch.venue.entries if isinstance(each, Outcome)]
            if batch.gateway is not None:
                self._gateway.append((position, batch.gateway))
            if batch.feed is not None:
                self._feeds[""].append(batch.feed)
            for venue, saved in (batch.other_feeds or {}).items():
                self._feeds[venue].append(saved)
            if batch.sip is not None:
                self._sip.append(batch.sip)
            self._faults = batch.faults or self._faults

    def finish(
        self, sequencer: Sequencer, feeds: dict[str, Feed], gateway: Gateway, faults: Faults
    ) -> None:
        self._venue.finish(sequencer)
        for listing in sequencer.listings.all:
            feeds[listing.venue].add_symbol(listing.security)
        for venue, feed in feeds.items():
            own = [(each.symbol, each.events) for each in self._outcomes if each.venue == venue]
            feed.restore(self._feeds[venue], own)
        if sequencer.consolidation is not None:
            sequencer.consolidation.recover(
                self._sip, sequencer.listings, sequencer.away, sequencer.day, sequencer.now_ns
            )
        gateway.restore(self._snapshot.gateway, self._gateway)
        faults.restore(self._faults)
        # Older journals have a bulk cancel's blocks with the gateway. They become inputs.
        blocked = self._snapshot.gateway.blocked_mpids
        for _, changes in self._gateway:
            blocked = blocked if changes.blocked_mpids is None else changes.blocked_mpids
        for mpid in blocked:
            sequencer.accept(BlockRequest("", "", mpid, True))
