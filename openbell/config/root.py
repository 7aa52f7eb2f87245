"""The whole configuration, and the checks that span its sections."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from exchange.rules import rulebook_for
from openbell.config.away import AwayConfig
from openbell.config.background import BackgroundConfig
from openbell.config.base import Section, check_unique
from openbell.config.control import ControlConfig, LogConfig
from openbell.config.feed import FeedConfig
from openbell.config.fees import FeesConfig
from openbell.config.fix import FixConfig, SessionConfig, check_sessions
from openbell.config.risk import RiskConfig
from openbell.config.sip import SipConfig
from openbell.config.venue import ClockConfig, SymbolConfig, VenueConfig, VenueRules
from openbell.config.venues import MOST_VENUES, OtherVenueConfig, check_session_venues, check_venues

# The key that names each table of a list, in messages and in overrides.
NAMING_KEYS = ("symbol", "mic", "comp_id", "name", "mpid")


class Config(Section):
    venue: VenueConfig = Field(default_factory=VenueConfig)
    venues: Annotated[tuple[OtherVenueConfig, ...], Field(max_length=MOST_VENUES - 1)] = ()
    clock: ClockConfig = Field(default_factory=ClockConfig)
    fix: FixConfig = Field(default_factory=FixConfig)
    feed: FeedConfig = Field(default_factory=FeedConfig)
    sip: SipConfig | None = None
    control: ControlConfig = Field(default_factory=ControlConfig)
    away: AwayConfig = Field(default_factory=AwayConfig)
    background: BackgroundConfig = Field(default_factory=BackgroundConfig)
    log: LogConfig = Field(default_factory=LogConfig)
    symbols: tuple[SymbolConfig, ...] = ()
    sessions: tuple[SessionConfig, ...] = ()
    risk: Annotated[tuple[RiskConfig, ...], Field(max_length=10_000)] = ()
    fees: FeesConfig | None = None

    def by_mic(self) -> dict[str, VenueRules]:
        """Every venue, the first one first."""
        return {self.venue.own_mic(): self.venue, **{each.mic: each for each in self.venues}}

    def auctions(self) -> str | None:
        """Who runs the auctions. None leaves it to the rulebook."""
        needs_dmm = self.away.mode == "live" or self.away.is_real_day()
        if needs_dmm and rulebook_for(self.venue.rulebook).lists_securities:
            return self.venue.auctions or "dmm"
        return self.venue.auctions

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        check_unique("symbols", [entry.symbol for entry in self.symbols])
        check_unique("sessions", [entry.comp_id for entry in self.sessions])
        check_unique("risk", [f"{e.mpid}/{e.sub_id}" if e.sub_id else e.mpid for e in self.risk])
        return self

    @model_validator(mode="after")
    def _sip_is_apart(self) -> Self:
        if self.sip is not None:
            check_unique("sip.participants", [each.mic for each in self.sip.participants])
            self.sip.check_apart_from([self.feed, *(each.feed for each in self.venues)])
        return self

    @model_validator(mode="after")
    def _risk_names_listed_symbols(self) -> Self:
        listed = {entry.symbol for entry in self.symbols}
        for entry in self.risk:
            if unknown := sorted(entry.symbols_named() - listed):
                raise ValueError(
                    f"risk: {entry.mpid} names {unknown[0]!a:.30}, which is not listed"
                )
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
        check_venues(self.venue, self.feed, self.venues)
        venues, first = self.by_mic(), self.venue.own_mic()
        for session in self.sessions:
            check_session_venues(session, list(venues))
        check_sessions(
            self.sessions,
            lambda session: rulebook_for(venues[session.home(first)].rulebook).speaks_pillar,
            self.fix.accept_unknown,
        )
        return self
