"""The settings of the sequencer and of the gateway, each gathered from several sections."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exchange.rules import rulebook_for
from gateway.dialects.common.venues import VenueSettings
from gateway.session.settings import SessionSettings, Settings
from marketdata.feed.service import Feed
from openbell.config.root import Config
from openbell.config.venue import VenueRules
from openbell.venue.inputs import ConfigureRisk
from openbell.venue.securities import as_listed
from openbell.venue.setup import Setup, VenueSetup


def _venue_setup(venue: VenueRules, mic: str) -> VenueSetup:
    return VenueSetup(
        rulebook=venue.rulebook,
        amendments_off=venue.amendments_off,
        amendments_on=venue.amendments_on,
        mic=mic,
        quote_delay_ns=venue.quote_delay_us * 1000,
    )


def setup_of(config: Config) -> Setup:
    venue, mic = config.venue, config.venue.own_mic()
    symbols = [entry.symbol for entry in config.symbols]
    rulebook, others = venue.rules(), tuple(each.mic for each in config.venues)
    away = config.away.settings(mic, symbols, rulebook.finest_mpv(), others)
    return Setup(
        rulebook=venue.rulebook,
        amendments_off=venue.amendments_off,
        amendments_on=venue.amendments_on,
        mic=mic if config.venues else venue.mic or "",
        quote_delay_ns=venue.quote_delay_us * 1000,
        others=tuple(_venue_setup(each, each.mic) for each in config.venues),
        auctions=config.auctions(),
        securities=tuple(as_listed(entry.security(), rulebook, away) for entry in config.symbols),
        seed=venue.seed,
        always_open=config.clock.always_open,
        max_open_orders=venue.max_open_orders,
        away=away,
        background=config.background.settings(
            rulebook.lists_securities, config.away.mode == "live"
        ),
    )


def risk_settings(config: Config) -> ConfigureRisk:
    """They reach the sequencer as an input, so that a restart may change them."""
    daily = {entry.symbol: entry.daily_volume for entry in config.away.symbols}
    volumes = {
        entry.symbol: daily.get(entry.symbol) or config.away.daily_volume or 0
        if entry.adv is None
        else entry.adv
        for entry in config.symbols
    }
    entities = tuple(entry.entity_limits() for entry in config.risk)
    return ConfigureRisk(entities, {symbol: adv for symbol, adv in volumes.items() if adv})


def feeds_of(config: Config) -> dict[str, Feed]:
    """By each venue's key."""
    sections = {"": config.feed, **{each.mic: each.feed for each in config.venues}}
    markets = {venue.key: venue.feed_market for venue in _gateway_venues(config)}
    lists = rulebook_for(config.venue.rulebook).lists_securities
    return {
        key: Feed(feed.settings(), markets[key], lists and not key)
        for key, feed in sections.items()
    }


def _gateway_venues(config: Config) -> Iterator[VenueSettings]:
    first = ("", config.venue.own_mic(), config.venue.comp_id, config.venue, config.fees)
    others = [(each.mic, each.mic, each.target(), each, each.fees) for each in config.venues]
    for key, mic, comp_id, venue, fees in (first, *others):
        rules_mic, rules = rulebook_for(venue.rulebook).mic, _venue_setup(venue, mic).rules()
        table = None if fees is None else fees.table()
        yield VenueSettings(key, mic, comp_id, rules_mic, rules.feed_market, table)


def gateway_settings(config: Config) -> Settings:
    first = config.venue.own_mic()
    unstepped: dict[str, Any] = {} if config.clock.mode == "lockstep" else {"lockstep": False}
    return Settings(
        venues=tuple(_gateway_venues(config)),
        sessions=tuple(
            replace(SessionSettings(**entry.plain() | unstepped), venue=entry.home(first))
            for entry in config.sessions
        ),
        fsync=config.venue.fsync,
        **config.fix.model_dump(exclude={"busy_poll_us"}),
    )
