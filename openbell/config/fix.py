"""[fix] and [[sessions]]."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from openbell.config.base import (
    LOOPBACK,
    ClientId,
    CompId,
    DialectName,
    FixVersion,
    Host,
    Mic,
    Mpid,
    Port,
    Role,
    Section,
)

# Without these, no message could be read or no order understood.
_NEVER_IGNORED = frozenset(
    (7, 8, 9, 10, 11, 16, 34, 35, 36, 38, 40, 41, 43, 44, 49, 52, 54, 55, 56, 98, 108, 112, 123)
)
_LONGEST_PILLAR_NAME = 16
_LONGEST_PILLAR_PASSWORD = 32


class FixConfig(Section):
    host: Host = LOOPBACK
    port: Port = 9878
    accept_unknown: bool = False
    max_clock_skew_s: Annotated[int, Field(ge=0)] = 120
    max_message_bytes: Annotated[int, Field(ge=512, le=999_999)] = 65_536
    max_connections: Annotated[int, Field(ge=1)] = 500
    max_unknown_sessions: Annotated[int, Field(ge=0, le=30_000)] = 10_000
    logon_timeout_s: Annotated[float, Field(gt=0, le=3600)] = 10
    max_queued_messages: Annotated[int, Field(ge=1)] = 10_000
    max_unsent_bytes: Annotated[int, Field(ge=262_144)] = 32 << 20
    max_log_bytes: Annotated[int, Field(ge=0)] = 64 << 20
    liquidity_indicator: bool = False  # for every session
    busy_poll_us: Annotated[int, Field(ge=0, le=10_000)] = 300  # accepted, with no effect


class SessionConfig(Section):
    comp_id: CompId
    mpid: Mpid
    role: Role = "member"
    fix_version: FixVersion = "FIX.4.2"
    dialect: DialectName = "standard"
    reset_on_logon: bool = False
    cancel_on_disconnect: bool = False
    retail_attested: bool = False
    client_id: ClientId | None = None
    liquidity_indicator: bool = False
    ignore_tags: tuple[Annotated[int, Field(gt=0)], ...] = ()
    password: SecretStr | None = None
    drop_copy_of: tuple[CompId, ...] = ()
    latency_us: Annotated[int, Field(ge=0, le=60_000_000)] = 0
    lockstep: bool = False
    skip_idle_ms: Annotated[int, Field(ge=0, le=3_600_000)] = 0
    drop_copy_fills_only: bool = False
    other_mpids: tuple[Mpid, ...] = ()
    venue: Mic | None = None  # None: see `home`
    venues: Annotated[tuple[Mic, ...], Field(max_length=16)] = ()  # that ExDestination may name

    @field_validator("comp_id")
    @classmethod
    def _not_the_venues_own(cls, comp_id: str) -> str:
        if comp_id.startswith("@"):
            raise ValueError("should not start with @, which marks the venue's own sessions")
        return comp_id

    @field_validator("ignore_tags")
    @classmethod
    def _not_essential(cls, tags: tuple[int, ...]) -> tuple[int, ...]:
        if essential := sorted(_NEVER_IGNORED.intersection(tags)):
            raise ValueError(f"should list the firm's own tags; the venue needs {essential[0]}")
        return tags

    @field_validator("password")
    @classmethod
    def _fits_a_field(cls, password: SecretStr | None) -> SecretStr | None:
        if password is not None and not re.fullmatch("[ -~]{1,128}", password.get_secret_value()):
            raise ValueError("should be 1 to 128 printable ASCII characters")
        return password

    @model_validator(mode="after")
    def _fits_the_dialect(self) -> Self:
        if self.dialect == "pillar":
            if self.fix_version != "FIX.4.2":
                raise ValueError('the pillar dialect needs fix_version = "FIX.4.2"')
            if len(self.comp_id) > _LONGEST_PILLAR_NAME:
                raise ValueError("a pillar comp_id is also its Username, of up to 16 characters")
            if self.password and len(self.password) > _LONGEST_PILLAR_PASSWORD:
                raise ValueError("a pillar password has up to 32 characters")
        elif self.other_mpids:
            raise ValueError('other_mpids needs dialect = "pillar", where tag 115 is the MPID')
        if self.drop_copy_fills_only and not self.drop_copy_of:
            raise ValueError("drop_copy_fills_only needs drop_copy_of")
        return self

    def home(self, first_mic: str) -> str:
        """The MIC of the venue that it logs on to."""
        if self.venue is None and self.venues and first_mic not in self.venues:
            return self.venues[0]
        return self.venue or first_mic

    def plain(self) -> dict[str, Any]:
        """The keys with the password in the clear, for the gateway alone."""
        return dict(self) | {"password": self.password and self.password.get_secret_value()}


def check_sessions(
    sessions: Sequence[SessionConfig],
    speaks_pillar: Callable[[SessionConfig], bool],
    accept_unknown: bool,
) -> None:
    names = {"*", *(name for session in sessions for name in (session.comp_id, session.mpid))}
    names.update(mpid for session in sessions for mpid in session.other_mpids)
    for session in sessions:
        if not accept_unknown and (unknown := sorted(set(session.drop_copy_of) - names)):
            raise ValueError(
                f"session {session.comp_id}: drop_copy_of names {unknown[0]}, which is no"
                " session's comp_id or mpid"
            )
        if session.dialect == "pillar" and not speaks_pillar(session):
            raise ValueError(
                f"session {session.comp_id}: this rulebook is older than the pillar dialect;"
                f' use dialect = "standard", or leave it out with --set sessions.{session.comp_id}='
            )
