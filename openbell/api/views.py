"""The venue's state as answers. Their types are the client's, so the two cannot drift."""

from __future__ import annotations

from dataclasses import fields
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any

from msgspec.structs import asdict

from exchange import commands
from exchange.commands import AwayQuote
from exchange.events import Indicated
from exchange.views import MarketView, OrderView, Quote, SliceView
from gateway.session.views import SessionView
from openbell import explain
from openbell.client import answers
from openbell.model.prices import format_price
from openbell.model.times import to_datetime
from openbell.venue.blotter import HISTORY_HEAD
from openbell.venue.inputs import ROUTES
from openbell.venue.order_record import OrderRecord
from openbell.venue.trades import Trade

if TYPE_CHECKING:  # `explain --data-dir` should not wait for a whole venue to be imported.
    from openbell.analysis.lives import Life
    from openbell.facade import Venue

HALT_NAMES = commands.HALT_NAMES
HALTS = {name: code for code, name in HALT_NAMES.items() if code not in commands.HALT_BREAKERS}


def dollars(price: int) -> Decimal:
    return Decimal(format_price(price))


def price(value: int) -> Decimal | None:
    return dollars(value) if value else None


def symbol_fields(venue: Venue, symbol: str) -> dict[str, Any]:
    market = venue.engine(symbol).market()
    security, day = venue.securities[symbol], venue.tape(symbol).day
    bands = answers.Bands(price(market.lower_band), price(market.upper_band), market.limit_state)
    return {
        "symbol": symbol,
        "state": market.state,
        "phase": market.phase,
        "halt": HALT_NAMES.get(market.halt, market.halt) or None,
        "bbo": quote(market.bbo),
        "pbbo": quote(market.pbbo),
        "away": [
            answers.AwayQuote(
                *_sides(each), each.market, firm=venue.away.is_firm(symbol, each.market)
            )
            for each in market.away
        ],
        "last_sale": price(market.last_sale),
        "previous_close": price(market.previous_close),
        "volume": market.volume,
        "luld": bands if bands.lower or bands.upper else None,
        "short_sale_restriction": market.short_sale_test,
        "imbalance": imbalance(market),
        "indication": _indication(market.indication) if market.indication else None,
        "round_lot": security.round_lot,
        "listed": venue.engine(symbol).book.status.listed,
        "etp": security.etp,
        "luld_tier": security.luld_tier,
        "leverage": security.leverage(),
        "closing_volume": security.closing_volume,
        "tick": price(security.mpv()),
        "index": security.index or None,
        "tape_volume": day.volume,
        "vwap": price(day.vwap()),
    }


def symbol_info(venue: Venue, symbol: str) -> answers.SymbolInfo:
    return answers.SymbolInfo(**symbol_fields(venue, symbol))


def named_orders(venue: Venue, cl_ord_id: str, session: str) -> list[OrderRecord]:
    """Newest first."""
    found = [each for each in venue.find(cl_ord_id) if session in ("", each.session)]
    return sorted(found, key=lambda order: -order.id)


def order_fields(order: OrderRecord, mic: str) -> dict[str, Any]:
    return {
        "order_id": order.id,
        "cl_ord_id": order.cl_ord_id,
        "first_cl_ord_id": order.first_cl_ord_id or order.cl_ord_id,
        "session": order.session,
        "mpid": order.owner.mpid,
        "role": order.owner.role,
        "symbol": order.symbol,
        "side": explain.side_name(order.reported_terms.side),
        "quantity": order.reported_terms.quantity,
        "price": price(order.reported_terms.limit),
        "instructions": explain.instruction_names(order.reported_terms),
        "terms": explain.named_terms(order.reported_terms),
        "status": order.status,
        "leaves": order.leaves_qty,
        "filled": order.cum_qty,
        "average_price": price(explain.average_price(order)),
        "time": to_datetime(order.entered_ns),
        "venue": mic,
    }


def order_detail(venue: Venue, order: OrderRecord) -> answers.OrderDetail:
    view = venue.engine_of(order).order(order.id) if order.status == "open" else None
    routes = partial(venue.named_order, ROUTES)
    session = venue.gateway.sessions.get(order.session)
    rejects = session.rejects.of_requests if session and session.rejects else ()
    steps = explain.history(order, venue.status_changes(order), HISTORY_HEAD, routes, rejects)
    return _detail(order, venue.mic_of(order.venue), view, steps, explain.standing(order, view))


def life_detail(life: Life) -> answers.OrderDetail:
    """Of an order that was read from a journal, which is in no queue."""
    standing = explain.standing(life.order, None)
    if life.order.status == "open":
        standing = explain.left_open(life.order, life.was_reset)
    steps = explain.history(life.order, life.changes, HISTORY_HEAD, life.routes.get)
    return _detail(life.order, life.mic, None, steps, standing)


def _detail(
    order: OrderRecord, mic: str, view: OrderView | None, steps: list[explain.Step], standing: str
) -> answers.OrderDetail:
    place = view.place if view else None
    return answers.OrderDetail(
        **order_fields(order, mic),
        order_type=view.order_type if view else None,
        working_price=price(view.working_price) if view else None,
        display_price=price(view.display_price) if view else None,
        displayed=view.displayed if view else 0,
        reserve=view.reserve if view else 0,
        routed=view.routed if view else 0,
        children=[slice_of(child) for child in view.children] if view else [],
        queue=answers.Queue(**asdict(place)) if place else None,
        summary=explain.summary(order),
        standing=standing,
        history=[_step(step) for step in steps],
    )


def trade(venue: Venue, match: Trade) -> answers.Trade:
    return answers.Trade(
        trade_id=match.trade_id,
        time=to_datetime(match.time_ns),
        symbol=match.symbol,
        price=dollars(match.price),
        quantity=match.quantity,
        buy_order_id=match.buy_order_id,
        sell_order_id=match.sell_order_id,
        auction=match.auction or None,
        status=venue.trade_status(match.trade_id),
        cross_id=match.print_id() if match.auction else None,
        venue=venue.mic_of(match.venue),
    )


def quote(shown: Quote) -> answers.Quote:
    return answers.Quote(*_sides(shown))


def session_fields(view: SessionView) -> dict[str, Any]:
    shown = {field.name: getattr(view, field.name) for field in fields(answers.SessionInfo)}
    return shown | {"drop_copy_of": list(view.drop_copy_of)}


def _step(step: explain.Step) -> answers.Step:
    return answers.Step(
        time=to_datetime(step.time_ns),
        event=step.event,
        rule=step.rule or None,
        text=step.text,
        pbbo=answers.Prices(*map(price, step.pbbo)) if step.pbbo else None,
        quantity=step.quantity or None,
        price=price(step.price),
    )


def _sides(shown: Quote | AwayQuote) -> tuple[Decimal | None, Decimal | None, int, int]:
    return price(shown.bid), price(shown.ask), shown.bid_size, shown.ask_size


def slice_of(view: SliceView) -> answers.Slice:
    return answers.Slice(
        order_id=view.order_id,
        feed_id=view.feed_id or None,
        quantity=view.quantity,
        working_price=price(view.working_price),
        display_price=price(view.display_price),
        category=view.category,
        participant=view.participant,
        setter=view.setter,
    )


def _indication(event: Indicated) -> answers.Indication:
    time = to_datetime(event.time_ns)
    return answers.Indication(event.auction, time, dollars(event.low), dollars(event.high))


def imbalance(market: MarketView) -> answers.Imbalance | None:
    event = market.imbalance
    if event is None:
        return None
    regulatory_side = market.regulatory_side if event.frozen else 0
    return answers.Imbalance(
        auction=event.auction,
        auction_time=to_datetime(event.auction_ns) if event.auction_ns else None,
        reference_price=price(event.reference_price),
        paired=event.paired,
        imbalance=event.imbalance,
        side=explain.side_name(event.side) if event.side else None,
        book_clearing_price=price(event.book_clearing_price),
        auction_clearing_price=price(event.auction_clearing_price),
        unpaired=event.unpaired,
        unpaired_side=explain.side_name(event.unpaired_side) if event.unpaired_side else None,
        frozen=event.frozen,
        regulatory_side=explain.side_name(regulatory_side) if regulatory_side else None,
    )
