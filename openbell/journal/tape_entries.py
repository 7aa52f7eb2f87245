"""The consolidated tape, as it follows from a journal's entries. No engine is involved."""

from collections.abc import Container, Iterable
from pathlib import Path

from exchange.commands import LastSale, Security
from exchange.events import SWEEP, Crossed, Event, Filled, Printed, Traded
from exchange.market.last_sale import print_of_sale
from openbell.journal.frames import Damaged
from openbell.journal.reader import read_batches
from openbell.journal.schema import Batch
from openbell.journal.segments import Segment
from openbell.model.times import to_date
from openbell.tape.file import TapeDamaged
from openbell.tape.tape import Tape
from openbell.venue.entries import At, Entry, NewDay, Outcome, TradeCorrected
from openbell.venue.inputs import AddSymbol, Begin, Instruct, Reset


def print_of(event: Event, mic: str, venues: Container[str] = ()) -> Printed | None:
    """The print that the engine made beside this stored event, if it made one.

    A routed fill on one of the `venues` was printed there.
    """
    if type(event) is Traded and not event.auction:
        sweep = event.conditions & SWEEP != 0
        return Printed(event.trade_id, event.price, event.quantity, mic, sweep=sweep)
    if type(event) is Crossed and event.quantity:
        return Printed(event.trade_id, event.price, event.quantity, mic, event.auction)
    if type(event) is Filled and event.market and event.market not in venues:
        return Printed(event.trade_id, event.price, event.quantity, event.market)
    return None


class TapeFollower:
    """Give it a batch with a snapshot in `start`, and then each later batch in `follow`.

    NewDay and Reset clear the tape. To read every day, call `follow_entry` and read before those.
    """

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._round_lots: dict[str, int] = {}
        self._now_ns = 0
        self._symbol = ""  # of the latest print

    def start(self, batch: Batch) -> None:
        """Takes the time and the symbols from a snapshot, and none of its prints."""
        assert batch.snapshot is not None
        self._now_ns = batch.venue.time_ns
        self._list(batch.snapshot.venue.securities)

    def follow(self, batch: Batch) -> None:
        if batch.snapshot is not None:
            self._list(batch.snapshot.venue.securities)
        for entry in batch.venue.entries:
            self.follow_entry(entry)
        self._now_ns = batch.venue.time_ns
        self._tape.end_batch()

    def follow_entry(self, entry: Entry) -> None:
        tape = self._tape
        if isinstance(entry, Outcome):
            for event in entry.events:
                printed = print_of(event, entry.venue or tape.mic, tape.venues)
                if printed is not None:
                    self._symbol = entry.symbol
                    tape.add(entry.symbol, printed, self._now_ns)
        elif isinstance(entry, At):
            self._now_ns = entry.time_ns
        elif isinstance(entry, Instruct) and isinstance(entry.command, LastSale):
            printed = print_of_sale(entry.command, self._round_lots[entry.symbol])
            tape.add(entry.symbol, printed, self._now_ns)
        elif isinstance(entry, TradeCorrected):
            self._correct(entry)
        elif isinstance(entry, AddSymbol):
            self._list([entry.security])
        elif isinstance(entry, NewDay):
            tape.clear()
        elif isinstance(entry, (Begin, Reset)):
            self._now_ns = entry.start_ns
            tape.clear()

    def _list(self, securities: Iterable[Security]) -> None:
        self._round_lots.update({each.symbol: each.round_lot for each in securities})

    def _correct(self, entry: TradeCorrected) -> None:
        """The entry names no symbol. Most often it is the one that traded last."""
        given = entry.request
        change = given.trade_id, entry.new_trade_id, given.price, given.quantity, self._now_ns
        for symbol in (self._symbol, *self._tape.symbols):
            if self._tape.correct(symbol, *change):
                return


def restore_tape(tape: Tape, segments: list[Segment], start: int, first: Batch) -> TapeFollower:
    """Bring the tape to the snapshot `first`, which is at `start` in the last segment."""
    assert first.snapshot is not None
    follower = TapeFollower(tape)
    if first.snapshot.tape is None:
        _read_today(follower, segments, start, first.venue.time_ns)
    else:
        try:
            tape.restore(first.snapshot.tape)
        except TapeDamaged as error:
            raise Damaged(error.path or Path(), error.offset, error.problem) from None
    follower.start(first)
    return follower


def _read_today(follower: TapeFollower, segments: list[Segment], start: int, now_ns: int) -> None:
    """An earlier release kept no tape, so it is made from the segments that reach into today."""
    oldest = len(segments) - 1
    while oldest and to_date(_first_batch(segments[oldest]).venue.time_ns) == to_date(now_ns):
        oldest -= 1
    follower.start(_first_batch(segments[oldest]))
    last = segments[-1]
    for segment in [*segments[oldest:-1], last._replace(length=start)]:
        for _, batch in read_batches(segment):
            follower.follow(batch)
    follower.follow(_first_batch(last, start))


def _first_batch(segment: Segment, start: int = 0) -> Batch:
    return next(read_batches(segment, start))[1]
