"""The gateway's settings. openbell.config.fix checks and documents keys of the same names."""

from dataclasses import dataclass, field

from gateway.dialects.common.venues import VenueSettings
from openbell.model.terms import MEMBER


@dataclass(frozen=True)
class SessionSettings:
    comp_id: str
    mpid: str
    role: str = MEMBER
    fix_version: str = "FIX.4.2"
    dialect: str = "standard"
    reset_on_logon: bool = False
    cancel_on_disconnect: bool = False
    retail_attested: bool = False
    client_id: str | None = None
    liquidity_indicator: bool = False
    ignore_tags: tuple[int, ...] = ()
    password: str | None = field(default=None, repr=False)
    drop_copy_of: tuple[str, ...] = ()  # CompIDs, MPIDs or "*"
    latency_us: int = 0
    lockstep: bool = False  # only under a lockstep clock
    skip_idle_ms: int = 0
    drop_copy_fills_only: bool = False
    other_mpids: tuple[str, ...] = ()  # that OnBehalfOfCompID may name
    venue: str = ""  # the MIC of the one that it logs on to; empty: the first
    venues: tuple[str, ...] = ()  # the others that ExDestination may name


@dataclass(frozen=True)
class Settings:
    venues: tuple[VenueSettings, ...] = (VenueSettings(),)
    sessions: tuple[SessionSettings, ...] = ()
    fsync: bool = False
    liquidity_indicator: bool = False
    host: str = "127.0.0.1"
    port: int = 9878
    accept_unknown: bool = False
    max_clock_skew_s: float = 120
    max_message_bytes: int = 65_536
    max_connections: int = 500
    max_unknown_sessions: int = 10_000
    logon_timeout_s: float = 10
    max_queued_messages: int = 10_000
    max_unsent_bytes: int = 32 << 20
    max_log_bytes: int = 64 << 20
