"""FIX sessions: who is connected, what was said, and who was turned away."""

from typing import Annotated, Self

from fastapi import APIRouter, HTTPException, Response
from pydantic import Field, model_validator

from gateway.session.saving import Reject
from gateway.session.views import SessionView
from openbell.api.deps import VenueDep
from openbell.api.models import Body, example
from openbell.api.pacing import listed
from openbell.api.views import session_fields
from openbell.client.answers import (
    LoggedMessage,
    RefusedLogon,
    RequestReject,
    SessionDetail,
    SessionInfo,
    SessionReject,
)
from openbell.facade import Venue
from openbell.model.times import to_datetime

router = APIRouter(tags=["Sessions"])

SequenceNumber = Annotated[int, Field(ge=1, lt=2**31)]


class Sequence(Body):
    model_config = example(inbound=1, outbound=1)

    inbound: SequenceNumber | None = None
    outbound: SequenceNumber | None = None

    @model_validator(mode="after")
    def _sets_one(self) -> Self:
        if self.inbound is None and self.outbound is None:
            raise ValueError("give `inbound`, `outbound` or both")
        return self


@router.get("/sessions", response_model=list[SessionInfo])
async def list_sessions(venue: VenueDep) -> Response:
    """Every session that is configured or has logged on."""
    views = venue.gateway.session_views()
    return await listed(SessionInfo, (SessionInfo(**session_fields(view)) for view in views))


@router.get("/sessions/{comp_id:path}")
async def get_session(comp_id: str, venue: VenueDep) -> SessionDetail:
    """One session, with its latest messages and rejects, oldest first. Passwords are masked."""
    view = _session(venue, comp_id)
    return SessionDetail(
        **session_fields(view),
        messages=[
            LoggedMessage(to_datetime(m.time_ns), m.direction, m.text) for m in view.messages
        ],
        rejects=[
            SessionReject(to_datetime(r.wall_ns), r.ref_seq, r.ref_type, r.tag, r.wording)
            for r in view.rejects
        ],
        request_rejects=[_request_reject(each) for each in view.request_rejects],
    )


@router.put("/sessions/{comp_id:path}/sequence")
async def set_sequence(comp_id: str, body: Sequence, venue: VenueDep) -> SessionInfo:
    """Set the next sequence numbers, as the venue sees them."""
    _session(venue, comp_id)
    with venue.batch():
        venue.gateway.set_sequence(comp_id, body.inbound, body.outbound)
    return SessionInfo(**session_fields(_session(venue, comp_id)))


@router.get("/refused-logons")
async def list_refused_logons(venue: VenueDep) -> list[RefusedLogon]:
    """The latest logons that were turned away, with their reasons."""
    return [
        RefusedLogon(to_datetime(each.time_ns), each.peer, each.comp_id, each.reason, each.attempts)
        for each in venue.gateway.refused_logons()
    ]


def _request_reject(reject: Reject) -> RequestReject:
    time, order_id = to_datetime(reject.wall_ns), reject.order_id or None
    rule = reject.paragraph or None
    return RequestReject(time, reject.kind, reject.cl_ord_id, order_id, rule, reject.wording)


def _session(venue: Venue, comp_id: str) -> SessionView:
    try:
        return venue.gateway.session_view(comp_id)
    except KeyError:
        raise HTTPException(404, f"unknown session {comp_id}") from None
