"""Builds a venue from its configuration and, if there is one, from its journal."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol

import structlog

from gateway.acceptor import Gateway
from gateway.market_data.services import serve_queries
from gateway.session.store import StoreDamaged
from gateway.wire.timestamps import WallClock
from marketdata.feed.service import Feed
from marketdata.sip.service import Sip
from openbell.config import Config
from openbell.config.parts import feeds_of, gateway_settings, risk_settings, setup_of
from openbell.facade import Venue
from openbell.faults.orders import OrderFaults
from openbell.faults.packets import PacketFaults
from openbell.faults.registry import Faults
from openbell.faults.sessions import SessionFaults
from openbell.journal.disk import Disk
from openbell.journal.journal import Journal
from openbell.journal.order_store import INDEX_FILES, VERSION_1_FILES, OrderStore
from openbell.journal.reader import Reader
from openbell.journal.segments import find_segments
from openbell.journal.settings import changed_sources, check_unchanged, kept, quoting_markets
from openbell.journal.writer import Writer
from openbell.model.durations import MILLISECOND
from openbell.model.prices import format_price
from openbell.model.times import to_ns
from openbell.tape.tape import Tape
from openbell.venue.batches import BatchProcessor
from openbell.venue.clock import Clock
from openbell.venue.consolidation import Consolidation
from openbell.venue.errors import CannotStart
from openbell.venue.risk.entity import Entity
from openbell.venue.risk.saving import Alert
from openbell.venue.sequencer import Sequencer
from openbell.venue.sources import change_sources


class Past(Protocol):
    """A moment of the journal in another folder, to be restored and only looked at."""

    journal: Path

    def restore(
        self, sequencer: Sequencer, store: OrderStore, tape: Tape, feeds: dict[str, Feed],
        gateway: Gateway, faults: Faults,
    ) -> None: ...  # fmt: skip


def open_venue(
    config: Config, scratch: Path, clock: Clock | None = None, wall: WallClock | None = None,
    past: Past | None = None,
) -> Venue:  # fmt: skip
    """A venue that is running, but not yet listening. `scratch` stands in for `data_dir`."""
    folder, start = config.venue.data_dir, config.clock.start
    start_ns, step_ns = to_ns(start) if start else 0, config.clock.step_ms * MILLISECOND
    clock = clock or Clock(config.clock.mode, start_ns, config.clock.speed, step_ns=step_ns)
    disk = Disk(folder or scratch)
    files = folder if past is None else scratch  # of the index and the tape
    keeps_all = files is not None and not config.venue.keep_segments
    store = OrderStore(files, keeps_all, disk, None if past is None else past.journal)
    try:
        sequencer = Sequencer(setup_of(config), store)
    except ValueError as error:
        raise CannotStart(str(error)) from None
    others = tuple(each.mic for each in config.venues)
    tape = sequencer.tape = Tape(sequencer.rulebook.mic, files, disk.when_there_is_room, others)
    writer = None
    if folder is not None:
        writer = Writer(disk, kept(config), config.venue.fsync, config.venue.keep_segments)
    try:
        feeds = feeds_of(config)
        faults = Faults(config.venue.seed)
        processor = BatchProcessor(sequencer, clock, feeds, OrderFaults(faults, sequencer))
        settings = gateway_settings(config)
        read_sent = None if folder is None else Reader(folder).sent
        gateway = Gateway(settings, processor, (folder or scratch) / "fix", wall, read_sent)
        for feed in feeds.values():
            PacketFaults(faults, feed)
        if config.sip is not None:
            sequencer.consolidation = Consolidation(Sip(config.sip.settings(config.feed)), tape)
            PacketFaults(faults, sequencer.consolidation.sip)
        SessionFaults(faults, gateway)
        serve_queries(gateway, processor, tape)
        journal, restored, first = None, False, None
        if writer is not None:
            every = config.venue.snapshot_every
            journal = Journal(writer, sequencer, store, feeds, gateway, faults, tape, every)
            restored, first = _restore(journal, sequencer, config)
        sequencer.risk.on_alert = _log_alert
        if past is not None:
            past.restore(sequencer, store, tape, feeds, gateway, faults)
            restored = True
        elif (risk := risk_settings(config)) != sequencer.risk.configuration:
            sequencer.accept(risk)
        processor.open(gateway, journal, restored, first)
    except BaseException as error:
        store.close()
        tape.close()
        if writer is not None:
            writer.close()
        if isinstance(error, OSError):
            raise CannotStart(f"cannot use {error.filename or folder}: {error.strerror}") from None
        raise
    return Venue(processor, store, tape, gateway, faults, journal, restored, disk)


def _log_alert(entity: Entity, alert: Alert) -> None:
    structlog.get_logger().warning(
        f"gross credit is over {alert.percent}%",
        firm=entity.name,
        counts=alert.counts,
        used=format_price(alert.value),
        limit=format_price(alert.dollars),
        action=alert.action or "none",
    )


def _restore(
    journal: Journal, sequencer: Sequencer, config: Config
) -> tuple[bool, Callable[[], None] | None]:
    """Whether there was a journal, and what must then be done first."""
    folder = journal.writer.folder
    segments = find_segments(folder)
    if not segments:
        if any(folder.glob(INDEX_FILES)) or any(folder.glob(VERSION_1_FILES)):
            raise CannotStart(
                f"{folder} holds an earlier run's orders, but its journal is missing. "
                "Nothing was changed. Put the journal back, or use another data_dir"
            )
        return False, None
    then, now = segments[-1].header.config, kept(config)
    check_unchanged(folder, then, now)
    changed = changed_sources(then, now)
    sequencer.away.restores_source = not changed
    try:
        journal.restore(segments)
    except (StoreDamaged, ValueError) as error:
        raise CannotStart(f"cannot restore from {folder}: {error}") from None
    if not changed:
        return True, None
    structlog.get_logger().warning(
        "the market's settings have changed: its old quotes and orders are withdrawn",
        changes="; ".join(changed[:5]),
    )
    return True, partial(change_sources, sequencer, quoting_markets(then, sequencer.rulebook.mic))
