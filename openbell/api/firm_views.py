"""A risk entity as the API and the metrics show it."""

from decimal import Decimal

from openbell.client.answers import CreditUsage, FirmRisk, RiskAlert
from openbell.config.risk import keys_of_limits
from openbell.facade import Venue
from openbell.model.prices import format_price
from openbell.model.times import to_datetime
from openbell.venue.risk.entity import Entity


def blocks_of(entity: Entity) -> dict[str, bool]:
    return {
        "kill": entity.killed,
        "credit": bool(entity.awaits),
        "bulk_cancel": entity.self_blocked,
    }


def firm_risk(venue: Venue, mpid: str, sub_id: str) -> FirmRisk:
    entity = venue.risk.entities.get((mpid, sub_id))
    if entity is None:
        return FirmRisk(mpid, sub_id or None)
    credit = [
        CreditUsage(each.counts, _dollars(each.dollars), _dollars(entity.value(each)), each.action)
        for each in entity.limits.credit
    ]
    alerts = [
        RiskAlert(
            to_datetime(each.time_ns), each.counts, each.percent, _dollars(each.dollars),
            _dollars(each.value), each.action or None,
        )
        for each in entity.alerts
    ]  # fmt: skip
    return FirmRisk(
        mpid=mpid,
        sub_id=sub_id or None,
        limits=keys_of_limits(entity.limits) if entity.has_limits else None,
        blocks=[name for name, is_on in blocks_of(entity).items() if is_on],
        awaits=list(entity.awaits),
        counted_since=to_datetime(entity.since_ns),
        open=_dollars(entity.open_value),
        open_auction=_dollars(entity.open_auction),
        executed=_dollars(entity.executed),
        executed_auction=_dollars(entity.executed_auction),
        credit=credit,
        alerts=alerts,
        rejects=entity.rejects,
    )


def _dollars(millionths: int) -> Decimal:
    return Decimal(format_price(millionths))
