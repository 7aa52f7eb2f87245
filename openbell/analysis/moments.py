"""The venue as it stood at any moment of its journal, rebuilt in a scratch folder."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Final, NamedTuple

from msgspec import structs

from gateway.acceptor import Gateway
from gateway.session.message_log import RECENT
from gateway.wire.timestamps import read_timestamp
from marketdata.away.saving import SavedAway
from marketdata.feed.service import Feed
from openbell.analysis.message_logs import log_paths
from openbell.analysis.reading import Folder, Mapped, Place, begins_run, mapped
from openbell.assembly import open_venue
from openbell.config import Config
from openbell.facade import Venue
from openbell.faults.registry import Faults
from openbell.journal.format import SNAPSHOT
from openbell.journal.frames import HEAD_BYTES, Frame
from openbell.journal.order_store import OrderStore
from openbell.journal.reader import read_batches
from openbell.journal.recording import play, prepare_dmm
from openbell.journal.recovery import Recovery
from openbell.journal.schema import Batch, Snapshot
from openbell.journal.settings import for_replay
from openbell.tape.tape import Tape
from openbell.venue.clock import MANUAL, Clock
from openbell.venue.entries import At
from openbell.venue.sequencer import Sequencer

_LOG_BYTES: Final = 16 << 20  # of the message logs before a moment, over all sessions
_STAMP_BYTES: Final = len("20260302-16:00:00.000")


class _Mark(NamedTuple):
    """A snapshot. A run's batches are numbered from 0."""

    place: Place
    batch: int
    time_ns: int


@dataclass
class Run:
    number: int
    marks: list[_Mark]
    last_batch: int = 0
    end_ns: int = 0

    @property
    def start_ns(self) -> int:
        return self.marks[0].time_ns


class Moment(NamedTuple):
    """The end of a batch or, with a later time, a point inside the batch after it."""

    run: int
    batch: int
    time_ns: int
    snapshot: Place
    end: int  # of the batch, in the snapshot's segment


class Timeline:
    """Where a journal's runs and snapshots are."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.runs: list[Run] = []
        for index in range(len(folder.segments)):
            last: Frame | None = None
            for frame in folder.frames(index):
                if frame.kind == SNAPSHOT:
                    self._note_end(index, last)
                    self._add_mark(Place(index, frame.offset))
                else:
                    self.runs[-1].last_batch += 1
                last = frame
            self._note_end(index, last)

    def at_time(self, run: Run, time_ns: int) -> Moment:
        """After all that happened at that time, which must be within the run."""
        mark = run.marks[bisect_right(run.marks, time_ns, key=lambda each: each.time_ns) - 1]
        return self._walk(run, mark, run.last_batch, time_ns)._replace(time_ns=time_ns)

    def at_batch(self, run: Run, batch: int) -> Moment:
        mark = run.marks[bisect_right(run.marks, batch, key=lambda each: each.batch) - 1]
        return self._walk(run, mark, batch, run.end_ns)

    def open(self, moment: Moment, scratch: Path) -> tuple[Venue, Config]:
        """The venue writes only to `scratch`, and nothing in it moves by itself."""
        settings = self.folder.segments[moment.snapshot.segment].header.config
        config = for_replay(settings, settings)
        past = _Past(self.folder, moment, scratch)
        venue = open_venue(config, scratch, Clock(MANUAL, moment.time_ns), past=past)
        try:
            if moment.time_ns > venue.now_ns:
                self._play_on(venue, moment)
            is_last = moment.run == len(self.runs) and moment.batch == self.runs[-1].last_batch
            _copy_logs(self.folder, venue.gateway, None if is_last else moment)
        except BaseException:
            venue.close()
            raise
        return venue, config

    def _add_mark(self, place: Place) -> None:
        batch = next(self.folder.batches(place)).batch
        if begins_run(batch) or not self.runs:
            self.runs.append(Run(len(self.runs) + 1, [], -1))
        run = self.runs[-1]
        run.last_batch += 1
        run.marks.append(_Mark(place, run.last_batch, batch.venue.time_ns))

    def _note_end(self, index: int, frame: Frame | None) -> None:
        if frame is not None:
            self.runs[-1].end_ns = self.folder.ending(index, frame).time_ns

    def _walk(self, run: Run, mark: _Mark, last_batch: int, last_ns: int) -> Moment:
        index, found = mark.place.segment, None
        for batch, frame in enumerate(self.folder.frames(index, mark.place.offset), mark.batch):
            time_ns = self.folder.ending(index, frame).time_ns
            if batch > last_batch or time_ns > last_ns:
                break
            end = frame.offset + HEAD_BYTES + len(frame.payload)
            found = Moment(run.number, batch, time_ns, mark.place, end)
        assert found is not None
        return found

    def _play_on(self, venue: Venue, moment: Moment) -> None:
        """The journal has a state only at a batch's end, so a part of one is matched again."""
        segments, index = self.folder.segments, moment.snapshot.segment
        sequencer = venue.processor.sequencer
        following = next(read_batches(segments[index], moment.end), None)
        if following is None:
            index += 1
            following = next(read_batches(segments[index]))
        prepare_dmm(sequencer, segments[index].header, following[1])
        sequencer.blotter.begin_batch(0)
        for entry in following[1].venue.entries:
            if isinstance(entry, At) and entry.time_ns > moment.time_ns:
                break
            play(sequencer, entry)
        sequencer.advance(moment.time_ns)
        venue.processor.commit()
        venue.clock.set(moment.time_ns)


class _Past:
    """Restores a venue as a restart would, from copies of the files that it would write to."""

    def __init__(self, folder: Folder, moment: Moment, scratch: Path) -> None:
        self.journal = folder.path
        self._scratch, self._moment = scratch, moment
        *before, last = folder.segments[: moment.snapshot.segment + 1]
        self._segments = [*before, last._replace(length=moment.end)]

    def restore(
        self, sequencer: Sequencer, store: OrderStore, tape: Tape, feeds: dict[str, Feed],
        gateway: Gateway, faults: Faults,
    ) -> None:  # fmt: skip
        sequencer.away.restores_source = False
        start, blotter = self._moment.snapshot.offset, sequencer.blotter
        recovery = Recovery(self._segments, start, blotter, store, tape, self._adapt)
        recovery.finish(sequencer, feeds, gateway, faults)

    def _adapt(self, batch: Batch) -> None:
        """Leaves out what would act by itself, and the sent messages, which may be gone by now."""
        states = batch.gateway.sessions if batch.gateway else []
        if batch.venue.away is not None:
            batch.venue.away = _still(batch.venue.away)
        if batch.snapshot is not None:
            states = states + batch.snapshot.gateway.sessions
            batch.snapshot.venue.away = _still(batch.snapshot.venue.away)
            self._copy_files(batch.snapshot)
        for state in states:
            state.sent, state.forget_from, state.released = b"", 0, 0
            state.chunks = state.held = state.in_flight = None

    def _copy_files(self, snapshot: Snapshot) -> None:
        """A day whose index has been removed lacks the orders that ended before the snapshot."""
        old = self._segments[-1].header.version == 1
        for at, day in enumerate(snapshot.days):
            path = self.journal / f"{'orders' if old else 'index'}-{day.number:06d}.bin"
            if not path.exists():
                snapshot.days[at] = replace(day, length=0, oldest_batch=0)
            elif not old:
                self._copy(path, day.length)
        if snapshot.tape is not None and snapshot.tape.length:
            path = self.journal / f"tape-{snapshot.tape.number:06d}.bin"
            if path.exists():
                self._copy(path, snapshot.tape.length)
            else:
                snapshot.tape = None  # It is made again from the day's segments.

    def _copy(self, path: Path, length: int) -> None:
        with path.open("rb") as source, (self._scratch / path.name).open("wb") as copy:
            while data := source.read(min(1 << 20, length - copy.tell())):
                copy.write(data)


def _still(away: SavedAway) -> SavedAway:
    return structs.replace(away, queued=[], source=None, protection=None)


def _copy_logs(folder: Folder, gateway: Gateway, moment: Moment | None) -> None:
    """A log is on the wall clock, so it is cut at the SendingTime of the moment's last report."""
    stamp = b"~" if moment is None else _last_sending_time(folder, moment)
    most = _LOG_BYTES // max(1, len(gateway.sessions))
    for name, session in gateway.sessions.items():
        text = b""
        for path in log_paths(folder.path, name):
            with mapped(path) as log:
                end = _end_of_lines(log, stamp)
                text = log[max(0, end - most + len(text)) : end] + text
        lines = text.split(b"\n")[len(text) >= most : -1]
        if lines[:-RECENT]:
            session.log.path.parent.mkdir(exist_ok=True)
            session.log.path.write_bytes(b"\n".join([*lines[:-RECENT], b""]))
        for line in lines[-RECENT:]:
            with suppress(ValueError):
                time, direction, message = line.split(b" ", 2)
                session.log.add(read_timestamp(time.decode()) or 0, direction.decode(), message)


def _last_sending_time(folder: Folder, moment: Moment) -> bytes:
    for index in range(moment.snapshot.segment, -1, -1):
        with mapped(folder.segments[index].path) as data:
            at = data.rfind(b"\x0152=2", 0, moment.end if index == moment.snapshot.segment else -1)
            if at >= 0:
                return data[at + 4 : at + 4 + _STAMP_BYTES]
    return b""


def _end_of_lines(log: Mapped, stamp: bytes) -> int:
    """The end of the last line that is no later than `stamp`."""

    def time_at(offset: int) -> bytes:
        start = log.rfind(b"\n", 0, offset) + 1
        return log[start : start + _STAMP_BYTES]

    return bisect_right(range(len(log)), stamp, key=time_at)
