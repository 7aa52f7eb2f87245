"""The whole configuration, and the checks that span its sections."""

from typing import Self

from pydantic import Field, model_validator

from exchange.rules import rulebook_for
from openbell.config.away import AwayConfig
from openbell.config.background import BackgroundConfig
from openbell.config.base import Section, check_unique
from openbell.config.control import ControlConfig, LogConfig
from openbell.config.feed import FeedConfig
from openbell.config.fix import FixConfig, SessionConfig, check_sessions
from openbell.config.venue import ClockConfig, SymbolConfig, VenueConfig

# The key that names each table of a list, in messages and in overrides.
NAMING_KEYS = ("symbol", "comp_id", "mic", "name")


class Config(Section):
    venue: VenueConfig = Field(default_factory=VenueConfig)
    clock: ClockConfig = Field(default_factory=ClockConfig)
    fix: FixConfig = Field(default_factory=FixConfig)
    feed: FeedConfig = Field(default_factory=FeedConfig)
    control: ControlConfig = Field(default_factory=ControlConfig)
    away: AwayConfig = Field(default_factory=AwayConfig)
    background: BackgroundConfig = Field(default_factory=BackgroundConfig)
    log: LogConfig = Field(default_factory=LogConfig)
    symbols: tuple[SymbolConfig, ...] = ()
    sessions: tuple[SessionConfig, ...] = ()

    def auctions(self) -> str | None:
        """Who runs the auctions. None leaves it to the rulebook."""
        needs_dmm = self.away.mode == "live"
        if needs_dmm and rulebook_for(self.venue.rulebook).lists_securities:
            return self.venue.auctions or "dmm"
        return self.venue.auctions

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        check_unique("symbols", [entry.symbol for entry in self.symbols])
        check_unique("sessions", [entry.comp_id for entry in self.sessions])
        return self

    @model_validator(mode="after")
    def _lockstep_has_a_session(self) -> Self:
        if self.clock.mode == "lockstep" and not any(each.lockstep for each in self.sessions):
            raise ValueError(
                'clock.mode = "lockstep" needs a session to wait for: give one lockstep = true'
            )
        return self

    @model_validator(mode="after")
    def _sessions_can_work(self) -> Self:
        check_sessions(
            self.sessions, rulebook_for(self.venue.rulebook).speaks_pillar, self.fix.accept_unknown
        )
        return self
