"""Prometheus metrics, in its text format."""

import mmap
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from openbell import __version__
from openbell.api.deps import VenueDep
from openbell.api.firm_views import blocks_of
from openbell.facade import Venue
from openbell.model.prices import DOLLAR

router = APIRouter(tags=["Venue"])

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

# Venue.counters() by key: the metric's name and its help. A name in _total is a counter.
VENUE_METRICS = {
    "requests": ("requests_total", "Orders, cancels and replaces received."),
    "rejects": ("rejects_total", "Orders, cancels and replaces refused."),
    "trades": ("trades_total", "Trades on this venue."),
    "shares": ("traded_shares_total", "Shares traded on this venue."),
    "batches": ("batches_total", "Batches of input sequenced."),
    "journal_bytes": ("journal_bytes_total", "Bytes written to the journal."),
    "open_orders": ("open_orders", "Orders that are open."),
    "symbols": ("symbols", "Symbols that are listed."),
}
GATEWAY_METRICS = {
    "connections": ("fix_connections", "FIX connections that are open."),
    "refused_logons": ("fix_refused_logons_total", "Logons refused."),
    "garbled": ("fix_garbled_total", "Pieces of garbled FIX input ignored."),
    "slow_readers": ("fix_slow_readers_total", "Connections dropped for not reading."),
}
SESSION_METRICS = {
    "logged_on": ("session_logged_on", "1 while the FIX session is logged on."),
    "messages_in": ("session_received_messages_total", "FIX messages from the session."),
    "messages_out": ("session_sent_messages_total", "FIX messages to the session."),
    "reject_count": ("session_rejects_total", "Rejects (35=3 and 35=j) sent to the session."),
}

Sample = tuple[dict[str, str], float]


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(venue: VenueDep) -> PlainTextResponse:
    """Counters and gauges for Prometheus."""
    return PlainTextResponse("\n".join(_lines(venue)) + "\n", media_type=CONTENT_TYPE)


def _lines(venue: Venue) -> Iterator[str]:
    labels = {"version": __version__, "rulebook": venue.rulebook.name}
    yield from _family("info", "What is running.", [(labels, 1)])
    yield from _family("clock_seconds", "The venue time.", [({}, venue.now_ns / 1e9)])
    lag_s = venue.processor.advancer.lag_ns() / 1e9
    yield from _family("clock_lag_seconds", "How far a real-time clock is behind.", [({}, lag_s)])
    yield from _family("cpu_seconds_total", "Processor time used.", [({}, time.process_time())])
    yield from _family("resident_memory_bytes", "Memory in use, on Linux.", _resident())
    for counters, table in (
        (venue.counters(), VENUE_METRICS),
        (venue.gateway.counters(), GATEWAY_METRICS),
    ):
        for key, (name, text) in table.items():
            yield from _family(name, text, [({}, counters[key])])
    sessions = venue.gateway.session_views()
    for key, (name, text) in SESSION_METRICS.items():
        samples = [({"session": each.comp_id}, int(getattr(each, key))) for each in sessions]
        yield from _family(name, text, samples)
    yield from _risk(venue)


def _risk(venue: Venue) -> Iterator[str]:
    entities = [({"mpid": e.mpid, "sub_id": e.sub_id}, e) for e in venue.risk.entities.values()]
    credit = [
        (labels | {"counts": limit.counts}, entity, limit)
        for labels, entity in entities
        for limit in entity.limits.credit
    ]
    families: list[tuple[str, str, list[Sample]]] = [
        ("open_dollars", "The value of a risk entity's open orders.",
            [(labels, e.open_value / DOLLAR) for labels, e in entities]),
        ("executed_dollars", "The value of its fills today.",
            [(labels, e.executed / DOLLAR) for labels, e in entities]),
        ("credit_limit_dollars", "Each of its gross credit limits.",
            [(labels, limit.dollars / DOLLAR) for labels, _, limit in credit]),
        ("credit_used_ratio", "How much of that limit is used.",
            [(labels, e.value(limit) / limit.dollars) for labels, e, limit in credit]),
        ("blocked", "1 while it is blocked for that cause.",
            [(labels | {"cause": cause}, int(is_on))
             for labels, e in entities for cause, is_on in blocks_of(e).items()]),
        ("rejects_total", "Orders and replaces that its controls or blocks refused.",
            [(labels, e.rejects) for labels, e in entities]),
    ]  # fmt: skip
    for name, text, samples in families:
        yield from _family(f"risk_{name}", text, samples)


def _resident() -> list[Sample]:
    try:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
    except OSError:
        return []
    return [({}, pages * mmap.PAGESIZE)]


def _family(name: str, text: str, samples: Iterable[Sample]) -> Iterator[str]:
    yield f"# HELP openbell_{name} {text}"
    yield f"# TYPE openbell_{name} {'counter' if name.endswith('_total') else 'gauge'}"
    for labels, value in samples:
        pairs = ",".join(f'{key}="{_escape(label)}"' for key, label in labels.items())
        yield f"openbell_{name}{{{pairs}}} {value}" if pairs else f"openbell_{name} {value}"


def _escape(label: str) -> str:
    return label.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
