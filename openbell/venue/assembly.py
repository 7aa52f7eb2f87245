"""Builds a venue from its configuration and, if there is one, from its journal."""

from pathlib import Path

from exchange.rulebooks import rulebook_for
from gateway.acceptor import Gateway
from gateway.market_data.requests import MarketData
from gateway.session.store import StoreDamaged
from gateway.settings import SessionSettings, Settings
from gateway.wire.timestamps import Wall
from marketdata.feed.service import Feed
from openbell.config import Config
from openbell.faults.packets import PacketFaults
from openbell.faults.sessions import SessionFaults
from openbell.journal.journal import Journal
from openbell.journal.segments import find_segments
from openbell.journal.settings import check_unchanged, kept
from openbell.journal.writer import Writer
from openbell.model.times import to_ns
from openbell.venue.clock import Clock
from openbell.venue.desk import Desk
from openbell.venue.errors import CannotStart
from openbell.venue.sequencer import Sequencer
from openbell.venue.setup import Setup
from openbell.venue.venue import Venue


def setup_of(config: Config) -> Setup:
    venue = config.venue
    rulebook = rulebook_for(venue.rulebook, venue.amendments_off)
    return Setup(
        rulebook=venue.rulebook,
        amendments_off=venue.amendments_off,
        securities=tuple(entry.security() for entry in config.symbols),
        seed=venue.seed,
        always_open=config.clock.always_open,
        max_open_orders=venue.max_open_orders,
        away=config.away.settings(rulebook.mic, [entry.symbol for entry in config.symbols]),
        crowd=config.background.settings(rulebook.lists_securities),
    )


def gateway_settings(config: Config, mic: str) -> Settings:
    return Settings(
        comp_id=config.venue.comp_id,
        mic=mic,
        sessions=tuple(SessionSettings(**entry.plain()) for entry in config.sessions),
        fsync=config.venue.fsync,
        **config.fix.model_dump(),
    )


def open_venue(
    config: Config, scratch: Path, clock: Clock | None = None, wall: Wall | None = None
) -> Venue:
    """A venue that is running, but not yet listening. `scratch` stands in for `data_dir`."""
    folder, start = config.venue.data_dir, config.clock.start
    clock = clock or Clock(config.clock.mode, to_ns(start) if start else 0, config.clock.speed)
    try:
        core = Sequencer(setup_of(config), folder)
    except ValueError as error:
        raise CannotStart(str(error)) from None
    writer = None
    if folder is not None:
        writer = Writer(folder, kept(config), config.venue.fsync, config.venue.keep_segments)
    try:
        desk = Desk(core, clock, Feed(config.feed.settings(), core.rulebook.feed_market))
        settings = gateway_settings(config, core.rulebook.mic)
        gateway = desk.gateway = Gateway(settings, desk, (folder or scratch) / "fix", wall)
        PacketFaults(desk.faults, desk.feed)
        SessionFaults(desk.faults, gateway)
        MarketData(desk, desk.feed).attach(gateway)
        venue = Venue(desk, gateway)
        if writer is not None:
            desk.journal = Journal(
                writer, core, desk.feed, gateway, desk.faults, config.venue.snapshot_every
            )
            venue.restored = _restore(desk.journal, config)
        desk.open(venue.restored)
    except BaseException as error:
        core.blotter.archive.close()
        if writer is not None:
            writer.close()
        if isinstance(error, OSError):
            raise CannotStart(f"cannot use {error.filename or folder}: {error.strerror}") from None
        raise
    return venue


def _restore(journal: Journal, config: Config) -> bool:
    folder = journal.writer.folder
    segments = find_segments(folder)
    if not segments:
        if any(folder.glob("orders-*.bin")):
            raise CannotStart(
                f"{folder} holds an earlier run's orders, but its journal is missing. "
                "Nothing was changed. Put the journal back, or use another data_dir"
            )
        return False
    check_unchanged(folder, segments[-1].header.config, kept(config))
    try:
        journal.restore(segments)
    except (StoreDamaged, ValueError) as error:
        raise CannotStart(f"cannot restore from {folder}: {error}") from None
    return True
