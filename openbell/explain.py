"""An order's life in plain sentences."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from exchange import events as e
from exchange.views import OrderView, QueuePlace
from gateway.session.saving import Reject
from openbell.model.prices import format_price
from openbell.model.term_table import PRICE_TERMS, SESSIONS, SHARE_TERMS
from openbell.model.terms import BUY, INSTRUCTIONS, MARKET, Terms
from openbell.venue.inputs import ROUTES
from openbell.venue.order_record import OrderRecord, route_name, routed_by

BEST = {
    e.SET_BBO: "It set the BBO",
    e.JOINED_NBBO: "It set the BBO and joined the NBBO",
    e.SET_NBBO: "It set the NBBO",
}
LIQUIDITY = (
    (e.OPENING, "in the opening or reopening auction"),
    (e.CLOSING, "in the closing auction"),
    (e.ADDED, "adding liquidity"),
    (e.REMOVED, "taking liquidity"),
    (e.SETTER, "with Setter Priority"),
)
# Other steps that FIX does not report are told by their name, shares and prices.
NOTES = {
    "repriced": "Repriced {shares}, now {prices}",
    "priced": "Priced {shares} on arrival, {prices}",
    "setter": "Now the setter, with {shares} at {price}",
    "discretion": "Used its discretion as far as {price}",
    "real_event": "The real event behind its next fill",
    "sent_on": "Not kept here",
    "returned": "{shares} came back",
    "pending_cancel": "A cancel is pending, with {shares} routed away",
    "pending_replace": "A replace is pending, with {shares} routed away",
    "busted": "A fill of {shares} was busted",
    "corrected": "A fill of {shares} was corrected",
    "kept": "Left as it was",
    "no_trade": "Did not trade",
    "withheld": "Did not use its discretion",
    "rejoined": "Took {shares} off display",
    "retimed": "Gave {shares} a new working time, {prices}",
}
QUEUES = {"hidden": "non-displayed", "market": "Market Order", "last": "lowest-ranking"}
STATUS_CHANGES = {
    e.HALTED: ("halt", "{} was halted"),
    e.RESUMED: ("resume", "{} resumed trading"),
    e.SUSPENDED: ("suspension", "Automatic execution in {} was suspended"),
    e.SHORT_SALE_TEST_ON: ("short_sale_restriction", "The short sale price test took effect in {}"),
    e.SHORT_SALE_TEST_CONTINUED: (
        "short_sale_restriction",
        "The short sale price test went into its second day in {}",
    ),
    e.SHORT_SALE_TEST_OFF: ("short_sale_restriction", "The short sale price test ended in {}"),
    e.NEW_DAY: ("phase", "A new trading day began for {}"),
    e.TAKING_ORDERS: ("phase", "{} began to accept orders"),
    e.EARLY_BEGAN: ("phase", "{} entered the Early Trading Session"),
    e.CORE_BEGAN: ("phase", "{} entered the Core Trading Session"),
    e.LATE_BEGAN: ("phase", "{} entered the Late Trading Session"),
    e.MARKET_CLOSED: ("phase", "{} closed"),
}

# How many of the order's steps came before it, when it happened, and what.
StateChange = tuple[int, int, e.StatusChanged | e.BandsChanged]


class Step(NamedTuple):
    time_ns: int
    event: str
    rule: str
    text: str
    pbbo: tuple[int, int] | None = None
    quantity: int = 0
    price: int = 0


def side_name(side: int) -> str:
    return "buy" if side == BUY else "sell"


def instruction_names(terms: Terms) -> list[str]:
    return [name for name, bit in INSTRUCTIONS.items() if terms.instructions & bit]


def session_names(terms: Terms) -> list[str]:
    return [name for name, bit in SESSIONS.items() if terms.sessions & bit]


def named_terms(terms: Terms) -> dict[str, int | str | list[str]]:
    """Those that were given, as POST /orders takes them."""
    named = {name: getattr(terms, name) for name in SHARE_TERMS if getattr(terms, name)}
    for name in PRICE_TERMS:
        if price := getattr(terms, name):
            named[name] = format_price(price)
    if terms.sessions:
        named["sessions"] = session_names(terms)
    return named


def average_price(order: OrderRecord) -> int:
    return (2 * order.notional + order.cum_qty) // (2 * order.cum_qty) if order.cum_qty else 0


def summary(order: OrderRecord) -> str:
    where = f", sent to {order.venue}" if order.venue else ""
    if order.session == ROUTES:
        where += f", routed by {order.owner.mpid} for order {routed_by(order.cl_ord_id)}"
    terms = order.reported_terms
    first = f", at first {order.first_cl_ord_id}" if order.first_cl_ord_id else ""
    return (
        f"Order {order.id} (ClOrdID {order.cl_ord_id}{first}, session {order.session}): "
        f"{side_name(terms.side)} {_terms(terms, order.symbol)}{where}."
    )


def history(
    order: OrderRecord,
    changes: Iterable[StateChange],
    head: int,
    find_route: Callable[[str], OrderRecord | None] = lambda _: None,
    rejects: Iterable[Reject] = (),
) -> list[Step]:
    """The order's steps, with its symbol's changes of state. `head` entries precede any cut.

    `find_route` gives the order that a route became on another venue, by its ClOrdID. `rejects` are
    its session's: a cancel or replace that never reached the engine is no event of the order's.
    """
    placed = [
        (index + 1 + (order.omitted if index >= head else 0), _step(index, event, order))
        for index, event in enumerate(order.history)
    ]
    for (place, _), event in list(zip(placed, order.history, strict=True)):
        if isinstance(event, e.Routed):
            route = find_route(route_name(order.id, event.route_id))
            for step in [] if route is None else _route_steps(route, event.market):
                earlier = [at for at, each in placed if each.time_ns < step.time_ns]
                placed.append((max([place, *earlier]), step))
    if order.omitted:
        text = f"{order.omitted:,} further steps are not kept."
        placed.append((head, Step(order.history[head - 1].time_ns, "omitted", "", text)))
    between = [(at, _state_step(time_ns, change, order.symbol)) for at, time_ns, change in changes]
    between += _refusals(order, rejects)
    placed += sorted(between, key=lambda pair: pair[1].time_ns)
    return [step for _, step in sorted(placed, key=lambda pair: pair[0])]


def _refusals(order: OrderRecord, rejects: Iterable[Reject]) -> Iterator[tuple[int, Step]]:
    told = {each.cl_ord_id for each in order.history if isinstance(each, e.CancelRejected)}
    for each in rejects:
        if each.order_id == order.id and each.steps and each.cl_ord_id not in told:
            text = f"{_refused(each.kind, each.cl_ord_id)}: {each.wording.rstrip('.')}."
            yield each.steps, Step(each.venue_ns, f"{each.kind}_refused", each.paragraph, text)


def _refused(request: str, cl_ord_id: str) -> str:
    return f"A {request} was refused" + (f" (ClOrdID {cl_ord_id})" if cl_ord_id else "")


def _route_steps(route: OrderRecord, mic: str) -> Iterator[Step]:
    for index, event in enumerate(route.history):
        step = _step(index, event, route)
        text = f"On {mic}, as order {route.id}: {step.text[0].lower()}{step.text[1:]}"
        yield step._replace(event=f"route_{step.event}", text=text)


def standing(order: OrderRecord, view: OrderView | None) -> str:
    """Where the order stands now."""
    traded = _traded(order)
    if view is None:
        return f"The order is {order.status}, with {traded}."
    unseen = "in reserve" if order.reported_terms.display else "not displayed"
    parts = [
        f"{shares:,} {what}"
        for shares, what in (
            (view.displayed, f"displayed at {format_price(view.display_price)}"),
            (view.reserve, unseen),
            (view.routed, "routed away"),
        )
        if shares
    ]
    text = f"The order is open, with {traded} and {view.leaves:,} left"
    text += f": {', '.join(parts)}." if parts else "."
    if view.place is None:
        return f"{text} It is in no queue at present."
    return " ".join([text, *_place(view.place, view.working_price)])


def left_open(order: OrderRecord, was_reset: bool) -> str:
    """Where an order stood whose life the journal does not finish."""
    when = "was open when the venue was reset" if was_reset else "is open at the journal's end"
    return f"The order {when}, with {_traded(order)} and {order.leaves_qty:,} left."


def _traded(order: OrderRecord) -> str:
    if not order.cum_qty:
        return "no shares filled"
    return f"{_shares(order.cum_qty)} filled at an average of {format_price(average_price(order))}"


def _place(place: QueuePlace, price: int) -> Iterator[str]:
    where = f"At {format_price(price)}" if price else "On the book"
    kind = QUEUES.get(place.category, place.category.replace("_", " "))
    whose = f"{place.participant}'s " if len(place.wheel) > 1 else "the "
    whose = whose.replace("Book's", "the Book's")
    if place.orders_ahead:
        behind = f"behind {_shares(place.shares_ahead)}"
        yield f"{where} it is number {place.orders_ahead + 1} in {whose}{kind} queue, {behind}."
    else:
        yield f"{where} it is first in {whose}{kind} queue."
    if place.setter:
        yield "It has Setter Priority."
    if place.shares_at_better_prices:
        yield f"Ahead of it at better prices: {_shares(place.shares_at_better_prices)}."
    if place.shares_in_better_categories:
        yield f"Ahead of it in better categories: {_shares(place.shares_in_better_categories)}."
    if len(place.wheel) > 1:
        yield f"The parity wheel turns next to {', then '.join(place.wheel)}."


def _step(index: int, event: e.OrderEvent, order: OrderRecord) -> Step:
    rule, reason = event.reason.paragraph, event.reason.wording
    name, what, quantity, price = _describe(event, order)
    if index == 1 and isinstance(event, e.Noted) and _priced_on_arrival(order):
        what = _note("priced", event)
    text = f"{what}: {reason.rstrip('.')}." if reason else f"{what}."
    if name == "waiting" and event.reason.is_predicate:
        text = f"It {reason.rstrip('.')}."
    if isinstance(event, e.Accepted):
        prices = _prices(event.working_price, event.display_price)
        if prices and not _priced_on_arrival(order):
            text += f" {'What was left' if _took_first(order) else 'It'} rested, {prices}."
        if event.best in BEST:
            text += f" {BEST[event.best]}."
    if isinstance(event, e.Cancelled | e.Restated) and event.prevented:
        at = format_price(event.prevented_price)
        text += f" A self-trade of {_shares(event.prevented)} at {at} was prevented."
    return Step(event.time_ns, name, rule, text, _pbbo(event), quantity, price)


def _pbbo(event: e.OrderEvent) -> tuple[int, int] | None:
    """What happens outside the book records no PBBO, which is not to say that there was none."""
    outside = (
        isinstance(event, e.Rejected)
        or (isinstance(event, e.Noted) and event.step in ("busted", "corrected", "sent_on"))
        or (isinstance(event, e.Filled) and event.reason.text.startswith("in place of trade"))
    )
    return None if outside and not (event.pbb or event.pbo) else (event.pbb, event.pbo)


def _priced_on_arrival(order: OrderRecord) -> bool:
    """Whether the second step only says why the order rested where it did."""
    match order.history[:2]:
        case [e.Accepted() as accepted, e.Noted(step="repriced") as noted]:
            rested = (accepted.time_ns, accepted.working_price, accepted.display_price)
            return rested == (noted.time_ns, noted.working_price, noted.display_price)
    return False


def _took_first(order: OrderRecord) -> bool:
    match order.history[:3]:
        case [_, e.Routed() as second, *_]:
            return second.time_ns == order.history[0].time_ns
        case [_, e.Filled() as fill, *_] | [_, e.Noted(step="real_event"), e.Filled() as fill]:
            return bool(fill.liquidity & e.REMOVED) and fill.time_ns == order.history[0].time_ns
    return False


def _describe(event: e.OrderEvent, order: OrderRecord) -> tuple[str, str, int, int]:
    """The step's name, what happened, and its shares and price."""
    match event:
        case e.Accepted():
            return "accepted", "Accepted", 0, event.working_price
        case e.Rejected():
            return "rejected", "Rejected", 0, 0
        case e.Filled():
            return "filled", _fill(event, order.reported_terms.side), event.quantity, event.price
        case e.Cancelled():
            asked = " on request" if event.cl_ord_id else ""
            return "cancelled", f"Cancelled {_shares(event.quantity)}{asked}", event.quantity, 0
        case e.Expired():
            return "expired", f"Expired with {_shares(event.quantity)} left", event.quantity, 0
        case e.Replaced():
            place = "keeping its working time" if event.kept_time else "with a new working time"
            effect = f"{event.leaves:,} left, {place}" if event.leaves else "which ends the order"
            what = f"Replaced with {_terms(event.terms, order.symbol)}, {effect}"
            return "replaced", what, event.terms.quantity, event.terms.limit
        case e.CancelRejected():
            request = "replace" if event.replace else "cancel"
            return f"{request}_refused", _refused(request, event.cl_ord_id), 0, 0
        case e.Restated():
            what = f"Restated as {_terms(event.terms, order.symbol)}, {event.leaves:,} left"
            return "restated", what, event.terms.quantity, event.terms.limit
        case e.Replenished():
            what = f"Replenished {_shares(event.quantity)} at {format_price(event.display_price)}"
            return "replenished", what, event.quantity, event.display_price
        case e.Routed():
            at = format_price(event.price)
            what = f"Routed {_shares(event.quantity)} to {event.market} at {at}"
            return "routed", what, event.quantity, event.price
        case e.Noted():
            return event.step, _note(event.step, event), event.quantity, event.working_price
    raise TypeError(f"{event!r} has no description")


def _note(step: str, event: e.Noted) -> str:
    shares = _shares(event.quantity) if event.quantity else ""
    prices = _prices(event.working_price, event.display_price)
    if step in NOTES:
        price = format_price(event.display_price or event.working_price)
        return NOTES[step].format(shares=shares or "it", prices=prices or "unpriced", price=price)
    name = step.replace("_", " ").capitalize()
    return ", ".join(filter(None, (f"{name} {shares}".strip(), prices)))


def _fill(event: e.Filled, side: int) -> str:
    verb = "Bought" if side == BUY else "Sold"
    trade = f"{verb} {_shares(event.quantity)} at {format_price(event.price)}"
    if event.market:
        trade += f" on {event.market}"
    said = event.reason.wording  # which follows, and may name the auction already
    how = [words for bit, words in LIQUIDITY if event.liquidity & bit and words not in said]
    # The mark is about this order's own shares, and says nothing of those that it met.
    if event.liquidity & e.ADDED and event.liquidity & e.UNDISPLAYED:
        how[-1] += " with shares of its own that were not displayed"
    return ", ".join([trade, *how, f"{event.leaves:,} left" if event.leaves else "none left"])


def _state_step(time_ns: int, change: e.StatusChanged | e.BandsChanged, symbol: str) -> Step:
    if isinstance(change, e.BandsChanged):
        bands = f"{format_price(change.lower)} and {format_price(change.upper)}"
        news = f"became {bands}" if change.lower or change.upper else "were lifted"
        return Step(time_ns, "bands", "", f"The price bands of {symbol} {news}.")
    name, pattern = STATUS_CHANGES.get(change.change, ("status", "The status of {} changed"))
    rule, reason = change.reason.paragraph, change.reason.wording
    text = pattern.format(symbol)
    if change.reason.is_predicate:
        text = f"{symbol} was {reason}"
    elif rule:  # a reason that cites nothing says the same again
        text += f": {reason}"
    text = f"{text.rstrip('.')}."
    return Step(time_ns, name, rule, text)


def _terms(terms: Terms, symbol: str) -> str:
    text = f"{terms.quantity:,} {symbol}"
    if terms.limit:
        text += f" at {format_price(terms.limit)}"
    elif terms.instructions & MARKET:
        text += " at the market"
    marks = [name for name in instruction_names(terms) if name != "market" or terms.limit]
    marks += [f"{name} {getattr(terms, name):,}" for name in SHARE_TERMS if getattr(terms, name)]
    for name in PRICE_TERMS:
        if price := getattr(terms, name):
            marks = [mark for mark in marks if mark != name] + [f"{name} {format_price(price)}"]
    marks += [f"{name} session" for name in session_names(terms)]
    return f"{text} ({', '.join(marks)})" if marks else text


def _prices(working: int, display: int) -> str:
    if working and working == display:
        return f"working and displayed at {format_price(working)}"
    if working and display:
        return f"working at {format_price(working)} and displayed at {format_price(display)}"
    if working:
        return f"working at {format_price(working)}, not displayed"
    return f"displayed at {format_price(display)}" if display else ""


def _shares(count: int) -> str:
    return "1 share" if count == 1 else f"{count:,} shares"
