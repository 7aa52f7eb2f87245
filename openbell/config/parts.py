"""The settings of the sequencer and of the gateway, each gathered from several sections."""

from typing import Any

from gateway.session.settings import SessionSettings, Settings
from openbell.config.root import Config
from openbell.venue.inputs import ConfigureRisk
from openbell.venue.securities import as_listed
from openbell.venue.setup import Setup


def setup_of(config: Config) -> Setup:
    venue = config.venue
    rulebook = venue.rules()
    symbols = [entry.symbol for entry in config.symbols]
    away = config.away.settings(rulebook.mic, symbols, rulebook.finest_mpv())
    return Setup(
        rulebook=venue.rulebook,
        amendments_off=venue.amendments_off,
        amendments_on=venue.amendments_on,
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


def gateway_settings(config: Config, mic: str) -> Settings:
    unstepped: dict[str, Any] = {} if config.clock.mode == "lockstep" else {"lockstep": False}
    return Settings(
        comp_id=config.venue.comp_id,
        mic=mic,
        sessions=tuple(SessionSettings(**entry.plain() | unstepped) for entry in config.sessions),
        fsync=config.venue.fsync,
        fees=None if config.fees is None else config.fees.table(),
        **config.fix.model_dump(exclude={"busy_poll_us"}),
    )
