"""[fix] and [[sessions]]."""

from typing import Annotated, Literal

from pydantic import Field

from openbell.config.base import LOOPBACK, CompId, Host, Mpid, Port, Section


class FixConfig(Section):
    host: Host = LOOPBACK
    port: Port = 9878
    accept_unknown: bool = False
    max_clock_skew_s: Annotated[int, Field(ge=0)] = 120


class SessionConfig(Section):
    comp_id: CompId
    mpid: Mpid
    role: Literal["member", "floor_broker", "dmm"] = "member"
    fix_version: Literal["FIX.4.2", "FIX.4.4"] = "FIX.4.2"
    dialect: Literal["standard", "pillar"] = "standard"
    reset_on_logon: bool = False
    cancel_on_disconnect: bool = False
    retail_attested: bool = False
    ignore_tags: tuple[Annotated[int, Field(gt=0)], ...] = ()
