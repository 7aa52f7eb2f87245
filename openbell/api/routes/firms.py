"""Each firm's risk controls under Rule 7.19: its limits, usage, blocks and kill switch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from fastapi import APIRouter, HTTPException, Query
from pydantic import Field, model_validator

from openbell.api.deps import VenueDep
from openbell.api.firm_views import firm_risk
from openbell.api.models import Body, example
from openbell.api.pacing import in_turns
from openbell.client.answers import FirmRisk
from openbell.config.base import Mpid
from openbell.config.risk import LimitsConfig, SubId
from openbell.venue.inputs import KillSwitch, Reinstate, SetAverageVolume, SetLimits
from openbell.venue.order_record import OrderRecord, is_auction_only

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


@dataclass
class OpenOrders:
    """How many a firm has, in the two kinds that the kill switch tells apart."""

    auction: int = 0
    others: int = 0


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


@router.get("/firms/{mpid}/open-orders")
async def count_open_orders(mpid: Mpid, venue: VenueDep, sub_id: SubIdQuery = None) -> OpenOrders:
    """Its open orders on every session and venue: those that the kill switch goes for."""
    counts = OpenOrders()

    def count() -> Iterator[None]:
        for order in venue.open_orders():
            if _belongs(order, mpid, sub_id):
                is_auction = is_auction_only(order.reported_terms)
                counts.auction += is_auction
                counts.others += not is_auction
            yield

    await in_turns(count())
    return counts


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
    orders = [each for each in venue.open_orders() if _belongs(each, mpid, sub_id)]
    venue.execute(KillSwitch(mpid, sub_id or "", asked.block or None, auction, others))
    return replace(
        firm_risk(venue, mpid, sub_id or ""),
        cancelled=sum(each.status == "cancelled" for each in orders),
        cancelling=sum(each.status == "open" and bool(each.pending_cancel) for each in orders),
    )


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


def _belongs(order: OrderRecord, mpid: str, sub_id: str | None) -> bool:
    owner = order.owner
    return owner.mpid == mpid and sub_id in (None, owner.sub_id or owner.risk_sub_id)
