"""Writes the rows that nearly every request needs, without the lookups of `rows.stored`.

This is only for speed. A test holds each row to its layout in schema.py, and any value that is
unusual takes the general way.
"""

from typing import Final

from msgspec import msgpack

from exchange import events as e
from exchange.state import EngineState, OrderState
from gateway.session.saving import GatewayChanges
from marketdata.feed.saving import SavedFeed
from openbell.journal.rows import LIST, TUPLE, Row, stored
from openbell.journal.schema import NO_BATCH, ORDER_RECORD, OUTCOME, REASON, Batch, Snapshot
from openbell.model.reasons import REASONS, Reason
from openbell.model.terms import DERIVED, Owner, Terms
from openbell.venue.entries import At, ChangePending, OrderEntered, Outcome
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import CancelRequest

_encode: Final = msgpack.Encoder().encode


def encode_batch(batch: Batch) -> bytes:
    venue, gateway, feed = batch.venue, batch.gateway, batch.feed
    entries: Row = [LIST]
    for entry in venue.entries:
        entries.append(_entry(entry))
    changes: Row = [
        81, venue.time_ns, venue.last_order_id, venue.last_trade_id, venue.last_exec_id, entries,
        None if venue.engines is None else _engines(venue.engines),
    ]  # fmt: skip
    if venue.away is not None or venue.background is not None:
        changes += [stored(venue.away), stored(venue.background)]
    row: Row = [80, changes]
    row.append(None if gateway is None else _gateway(gateway))
    row.append(None if feed is None else _feed(feed))
    if batch.faults is not None or batch.snapshot is not None:
        row.append(stored(batch.faults))
        row.append(None if batch.snapshot is None else _snapshot(batch.snapshot))
    return _encode(row)


def _snapshot(snapshot: Snapshot) -> Row:
    venue, blotter = snapshot.venue, snapshot.venue.blotter
    orders: Row = [LIST]
    for order in blotter.orders:
        orders.append(order_row(order, NO_BATCH))
    blotter_row: Row = [
        84, orders, stored(blotter.pending), stored(blotter.sessions), stored(blotter.statuses),
        blotter.status_serial, blotter.corrected, blotter.last_order_id,
    ]  # fmt: skip
    venue_row: Row = [
        83, venue.start_ns, stored(venue.securities), _engines(venue.engines), venue.breaker_level,
        venue.breaker_ns, blotter_row, stored(venue.away), stored(venue.background),
    ]  # fmt: skip
    days, gateway, faults = stored(snapshot.days), stored(snapshot.gateway), stored(snapshot.faults)
    return [82, venue_row, days, gateway, _feed(snapshot.feed), faults]


def order_row(order: OrderRecord, first_batch: int) -> object:
    """Its events from `first_batch` on are left out, since the journal has them."""
    steps: Row = [LIST]
    for step in order.kept_steps:
        steps.append(None if step.batch >= first_batch else _event(order.event_of(step)))
        steps.append(step.batch)
        steps.append(step.number)
        steps.append(step.exec_id)
    return (
        ORDER_RECORD, order.id, order.session, order.cl_ord_id, order.symbol, _owner(order.owner),
        _terms(order.reported_terms), order.echo, order.entered_ns, order.status,
        order.reported_feed_id, order.leaves_qty, order.cum_qty, order.notional, order.omitted,
        stored(order.marks) if order.marks else (TUPLE,), steps,
    )  # fmt: skip


def _entry(entry: object) -> object:
    if isinstance(entry, Outcome):
        events: Row = [LIST]
        for event in entry.events:
            events.append(_event(event))
        return (OUTCOME, entry.symbol, events)
    if isinstance(entry, OrderEntered) and entry.refusal is None and not entry.duplicate:
        return (
            12, entry.order_id, entry.session, entry.cl_ord_id, entry.symbol, _owner(entry.owner),
            _terms(entry.terms), entry.echo, None, entry.reuse_id,
        )  # fmt: skip
    if isinstance(entry, ChangePending):
        cancel = entry.request
        if isinstance(cancel, CancelRequest) and not cancel.legitimate_error:
            row = (
                17, cancel.session, cancel.cl_ord_id, cancel.orig_cl_ord_id, cancel.symbol,
                cancel.side, cancel.echo, None, cancel.reuse_id,
            )  # fmt: skip
            return (13, row, entry.order_id)
    if isinstance(entry, At):
        return (10, entry.time_ns)
    return stored(entry)


def _event(event: e.Event) -> object:
    if isinstance(event, e.Accepted):
        return (
            40, event.order_id, event.time_ns, _reason(event.reason), event.pbb, event.pbo,
            event.working_price, event.display_price, event.best,
        )  # fmt: skip
    if isinstance(event, e.Filled):
        return (
            42, event.order_id, event.time_ns, _reason(event.reason), event.pbb, event.pbo,
            event.quantity, event.price, event.leaves, event.trade_id, event.liquidity,
            event.feed_id, event.market,
        )  # fmt: skip
    if isinstance(event, e.Cancelled) and not event.prevented:
        return (
            43, event.order_id, event.time_ns, _reason(event.reason), event.pbb, event.pbo,
            event.quantity, event.cl_ord_id,
        )  # fmt: skip
    if isinstance(event, e.Displayed):
        return (51, event.feed_id, event.side, event.price, event.quantity)
    if isinstance(event, e.Withdrawn):
        return (53, event.feed_id)
    if isinstance(event, e.Traded) and not event.auction and not event.other_feed_id:
        return (
            55, event.trade_id, event.feed_id, event.price, event.quantity, event.conditions,
            event.buy_order_id, event.sell_order_id,
        )  # fmt: skip
    return stored(event)


def _engines(states: dict[str, EngineState]) -> dict[str, Row]:
    return {symbol: _engine(state) for symbol, state in states.items()}


def _engine(state: EngineState) -> Row:
    orders: Row = [LIST]
    for order in state.orders:
        orders.append(_order_state(order))
    row: Row = [
        70, state.last_time, state.last_sale, state.own_last_sale, state.tick, state.volume, orders,
        [LIST, *state.ended],
    ]  # fmt: skip
    if state.wheels or state.quotes is not None or state.routes is not None or state.day:
        row += [stored(state.wheels), stored(state.quotes), stored(state.routes), stored(state.day)]
    return row


def _order_state(order: OrderState) -> object:
    waits = order.waiting or order.pending_cancel is not None or order.pending_replace is not None
    if waits or order.follows or order.cap or order.discretionary_shares or len(order.slices) != 1:
        return stored(order)
    part = order.slices[0]
    only = (
        72, part.quantity, part.working_price, part.display_price, part.time, part.turn,
        part.feed_id, part.setter,
    )  # fmt: skip
    return (
        71, order.order_id, order.order_type, order.sessions, order.time, order.leaves,
        order.filled, order.feed_id, order.working_price, (LIST, only), order.displayed_before,
    )  # fmt: skip


def _gateway(changes: GatewayChanges) -> object:
    if len(changes.sessions) != 1 or changes.blocked_mpids is not None:
        return stored(changes)
    each = changes.sessions[0]
    if each.forget_from or each.dynamic is not None or each.held is not None or each.released:
        return stored(changes)
    return (90, (LIST, (92, each.comp_id, each.next_in, each.next_out, each.sent)))


def _feed(saved: SavedFeed) -> object:
    symbols: Row = [LIST]
    for each in saved.symbols:
        row: Row = [101, each.symbol, stored(each.state)]
        if each.orders is not None:
            orders: Row = [LIST]
            for order in each.orders:
                orders.append((103, order.feed_id, order.side, order.price, order.shares))
            row.append(orders)
        symbols.append(row)
    return (100, saved.integrated_seq, saved.bbo_seq, saved.summary_seq, symbols)


def _reason(reason: Reason) -> object:
    return (REASON, reason.id) if reason is REASONS[reason.id] else stored(reason)


def _terms(terms: Terms) -> object:
    if terms.stop or terms.all_instructions() & DERIVED:
        return stored(terms)
    return (3, terms.side, terms.quantity, terms.limit, terms.instructions, terms.sessions)


def _owner(owner: Owner) -> object:
    return stored(owner) if owner.retail_attested or owner.sub_id else (4, owner.mpid, owner.role)
