"""Each firm's risk controls under Rule 7.19: its limits, usage, blocks and kill switch."""

from typing import Annotated, Literal, Self

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field, model_validator

from openbell.api.deps import VenueDep
from openbell.api.firm_views import firm_risk
from openbell.api.models import Body, example
from openbell.client.answers import FirmRisk
from openbell.config.base import Mpid
from openbell.config.risk import LimitsConfig, SubId
from openbell.venue.inputs import KillSwitch, Reinstate, SetAverageVolume, SetLimits

router = APIRouter(tags=["Risk"])

SubIdQuery = Annotated[SubId | None, Query(description="One sub-ID, in place of the whole MPID.")]


class NewLimits(LimitsConfig, Body):
    model_config = example(max_order_shares=50000, gross_credit="25000000")


class Kill(Body):
    model_config = example(block=True, cancel="all")

    block: bool = True
    cancel: Literal["all", "auction", "others", "none"] = "all"

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not self.block and self.cancel == "none":
            raise ValueError("neither blocks nor cancels; DELETE this path to lift a block")
        return self


class Approval(Body):
    model_config = example(by="entering")

    by: Literal["entering", "clearing"] = "entering"


class AverageVolume(Body):
    model_config = example(shares=4000000)

    shares: Annotated[int, Field(ge=0, le=10**12)]


@router.get("/firms")
async def list_firms(venue: VenueDep) -> list[FirmRisk]:
    """Every session's MPID, and every MPID or sub-ID that has limits or a block."""
    sessions = venue.gateway.sessions.values()
    keys = {(mpid, "") for session in sessions for mpid in session.owners}
    return [firm_risk(venue, *key) for key in sorted(keys | venue.risk.entities.keys())]


@router.get("/firms/{mpid}")
async def get_firm(mpid: Mpid, venue: VenueDep, sub_id: SubIdQuery = None) -> FirmRisk:
    """Its limits, usage, blocks and latest alerts."""
    return firm_risk(venue, mpid, sub_id or "")


@router.put("/firms/{mpid}/limits")
async def set_limits(
    mpid: Mpid, body: NewLimits, venue: VenueDep, sub_id: SubIdQuery = None
) -> FirmRisk:
    """Replace all its limits, until the next reset. With `{}`, its usage is only counted."""
    if unknown := sorted(body.symbols_named() - venue.securities.keys()):
        raise HTTPException(422, f"unknown symbol {unknown[0]!a:.30}")
    venue.execute(SetLimits(mpid, sub_id or "", body.limits()))
    return firm_risk(venue, mpid, sub_id or "")


@router.delete("/firms/{mpid}/limits")
async def clear_limits(mpid: Mpid, venue: VenueDep, sub_id: SubIdQuery = None) -> FirmRisk:
    """Remove all its limits. Its blocks stay."""
    venue.execute(SetLimits(mpid, sub_id or "", None))
    return firm_risk(venue, mpid, sub_id or "")


@router.post("/firms/{mpid}/kill")
async def kill(
    mpid: Mpid, venue: VenueDep, body: Kill | None = None, sub_id: SubIdQuery = None
) -> FirmRisk:
    """The kill switch. By default it cancels all the firm's orders, and blocks new ones."""
    asked = body or Kill()
    auction, others = (asked.cancel in ("all", which) for which in ("auction", "others"))
    venue.execute(KillSwitch(mpid, sub_id or "", asked.block or None, auction, others))
    return firm_risk(venue, mpid, sub_id or "")


@router.delete("/firms/{mpid}/kill")
async def lift_kill(mpid: Mpid, venue: VenueDep, sub_id: SubIdQuery = None) -> FirmRisk:
    """Lift the kill switch's block, and no other."""
    venue.execute(KillSwitch(mpid, sub_id or "", False))
    return firm_risk(venue, mpid, sub_id or "")


@router.post("/firms/{mpid}/reinstate")
async def reinstate(
    mpid: Mpid, venue: VenueDep, body: Approval | None = None, sub_id: SubIdQuery = None
) -> FirmRisk:
    """Approve the end of a credit block, which ends once every approval that it needs is in."""
    venue.execute(Reinstate(mpid, sub_id or "", (body or Approval()).by))
    return firm_risk(venue, mpid, sub_id or "")


@router.put("/symbols/{symbol}/adv")
async def set_adv(symbol: str, body: AverageVolume, venue: VenueDep) -> dict[str, int]:
    """Set the average daily volume that `max_adv` measures orders against."""
    venue.execute(SetAverageVolume(symbol, body.shares))
    return {"shares": body.shares}
