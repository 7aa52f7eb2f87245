"""Compares what a step expects with the venue, as rows of expected and actual."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from openbell.api.firm_views import firm_risk
from openbell.api.views import order_detail
from openbell.client import Message
from openbell.explain import average_price
from openbell.model.terms import BUY, SELL
from openbell.scenarios.driver import Driver, Placed
from openbell.scenarios.market_setup import owner_name
from openbell.scenarios.phrases import NONE, Lot, Spread, TapeLine, price_text
from openbell.scenarios.steps import Expectation, FeedExpectation, RiskExpectation, Step
from openbell.scenarios.traders import FixTrader
from openbell.venue.order_record import OrderRecord

_PRICE_KEYS = ("average_price", "working_price", "display_price", "last_sale", "vwap")
_MOST_LOGGED = 30
_MOST_UNEXPECTED_PRINTS = 30


@dataclass
class Row:
    """A list has a line for each entry."""

    subject: str
    key: str
    expected: list[str]
    actual: list[str]

    @property
    def agrees(self) -> bool:
        return self.expected == self.actual


@dataclass
class Findings:
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(
        default_factory=list
    )  # the history of each order or session that differs

    @property
    def agree(self) -> bool:
        return all(row.agrees for row in self.rows)

    def add(self, rows: Iterable[Row]) -> bool:
        """True if one of them differs."""
        new = list(rows)
        self.rows += new
        return not all(row.agrees for row in new)


def compare(driver: Driver, step: Step, own: Placed | None) -> Findings:
    findings = Findings()
    for expected in [*_implied(driver, step, own), *step.expect]:
        placed = driver.orders[expected.order] if expected.order else own
        keys = expected.compared()
        of_order = [key for key in keys if key in expected.ORDER_KEYS]
        if placed is not None and findings.add(_order_rows(driver, placed, expected, of_order)):
            findings.notes.append(_explanation(driver, placed))
        if of_session := [key for key in keys if key in expected.SESSION_KEYS]:
            name = expected.session or step.disconnect or step.logon
            session = driver.sessions[name or (placed.trader.session if placed else "")]
            if findings.add(_session_rows(session, expected, of_session)):
                findings.notes.append(_transcript(session))
        if expected.feed is not None:
            findings.add(_feed_rows(driver, expected.feed))
        if expected.risk is not None:
            name = owner_name(step) if step.line else step.by
            findings.add(_risk_rows(driver, expected.risk, expected.risk.of or name))
        others = (*of_order, *of_session, "feed", "risk")
        if of_market := [key for key in keys if key not in others]:
            order = driver.order(placed) if placed else None
            symbol = expected.symbol or (order.symbol if order else driver.symbol_of(step))
            mic = expected.venue or driver.venue.mic_of(order.held_at() if order else "")
            findings.add(_market_rows(driver, symbol, mic, expected, of_market))
    findings.notes = list(dict.fromkeys(findings.notes))
    return findings


def _implied(driver: Driver, step: Step, own: Placed | None) -> Iterator[Expectation]:
    """Unless a step expects a reject, one fails that step, and not some later one."""
    if own is None:
        return
    keys = {key for each in step.expect if each.order in ("", own.name) for key in each.written()}
    entered = not step.named_order
    if entered and "status" not in keys and _order(driver, own)["status"] == "rejected":
        yield Expectation.model_construct({"status"}, status="not rejected")
    asked = step.action.endswith(("cancel", "replace")) and not step.unsolicited
    if asked and "refused" not in keys and driver.refusal(own):
        yield Expectation(refused=False)


def _lines(key: str, value: Any) -> list[str]:
    if key == "fills":
        runs = groupby(value, key=lambda lot: lot.price)
        value = [Lot(sum(lot.quantity for lot in lots), price) for price, lots in runs]
    if isinstance(value, list):
        return [str(each) for each in value] or [NONE]
    if key in _PRICE_KEYS:
        return [price_text(value)]
    return [str(value).lower() if isinstance(value, bool) else str(value)]


def _row(subject: str, key: str, expected: Any, actual: Any) -> Row:
    return Row(subject, key, _lines(key, expected), _lines(key, actual))


def _order(driver: Driver, placed: Placed) -> dict[str, Any]:
    order = driver.order(placed)
    is_open = order is not None and order.status == "open"
    view = driver.venue.engine_of(order).order(order.id) if order and is_open else None
    rejected = placed.cl_ord_id in placed.trader.refusals
    seen: dict[str, Any] = {
        "status": order.status if order else "rejected" if rejected else "not yet taken",
        "fills": [Lot(e.quantity, e.price) for e in driver.fills(order)] if order else [],
        "average_price": average_price(order) if order else 0,
        "children": [Lot(c.quantity, c.display_price) for c in view.children] if view else [],
        "refused": bool(driver.refusal(placed)),
    }
    seen |= {"filled": order.cum_qty if order else 0, "leaves": order.leaves_qty if order else 0}
    placing = ("working_price", "display_price", "displayed", "reserve", "routed")
    return seen | {key: getattr(view, key, 0) for key in placing}


def _order_rows(
    driver: Driver, placed: Placed, expected: Expectation, keys: list[str]
) -> Iterator[Row]:
    subject, seen = placed.name or "the order", _order(driver, placed)
    for key in keys:
        wanted = getattr(expected, key)
        if key == "rule":
            wanted = wanted.removeprefix("Rule ")
            cited = _cited(driver.order(placed))
            within = re.compile(re.escape(wanted) + r"(?![0-9A-Za-z])")
            yield _row(subject, key, wanted, wanted if any(map(within.match, cited)) else cited)
        elif key == "text":
            found = wanted.casefold() in _explanation(driver, placed).casefold()
            yield _row(subject, key, wanted, wanted if found else "not in its history")
        else:
            yield _row(subject, key, wanted, seen[key])


def _cited(order: OrderRecord | None) -> list[str]:
    rules = [event.reason.paragraph for event in order.history] if order else []
    return [rule for rule in dict.fromkeys(rules) if rule]


def _explanation(driver: Driver, placed: Placed) -> str:
    order = driver.order(placed)
    if order is None:
        why = placed.trader.refusals.get(placed.cl_ord_id, "")
        return f"The gateway rejected the order: {why}" if why else "The order is on its way."
    history, refusal = order_detail(driver.venue, order).explanation(), driver.refusal(placed)
    return f"{history}\nIts latest cancel or replace was refused: {refusal}" if refusal else history


def _market_rows(
    driver: Driver, symbol: str, mic: str, expected: Expectation, keys: list[str]
) -> Iterator[Row]:
    seen = _market(driver, symbol, mic)
    subject = f"{symbol} on {mic}" if driver.venue.at(mic).key else symbol
    for key in keys:
        if key == "tape":
            yield _tape_row(driver, symbol, expected.tape)
        else:
            yield _row(subject, key, getattr(expected, key), seen[key])


def _tape_row(driver: Driver, symbol: str, lines: list[TapeLine]) -> Row:
    mic = driver.venue.rulebook.mic
    prints = driver.venue.tape(symbol).prints(0, len(lines) + _MOST_UNEXPECTED_PRINTS)
    actual = [TapeLine(Lot(p.quantity, p.price), p.market, p.auction, p.busted) for p in prints]
    return _row(symbol, "tape", [x._replace(market=x.market or mic) for x in lines], actual)


def _market(driver: Driver, symbol: str, mic: str) -> dict[str, Any]:
    engine, day = driver.venue.at(mic).engine(symbol), driver.venue.tape(symbol).day
    market = engine.market()
    return {
        "state": market.state,
        "bbo": Spread(market.bbo.bid, market.bbo.ask),
        "pbbo": Spread(market.pbbo.bid, market.pbbo.ask),
        "bids": [Lot(shares, price) for price, shares in engine.depth(BUY)],
        "asks": [Lot(shares, price) for price, shares in engine.depth(SELL)],
        "last_sale": market.last_sale,
        "volume": market.volume,
        "tape_volume": day.volume,
        "vwap": day.vwap(),
    }


def _session_rows(session: FixTrader, expected: Expectation, keys: list[str]) -> Iterator[Row]:
    if "logged_on" in keys:
        yield _row(session.session, "logged_on", expected.logged_on, session.logged_on)
    if "received" in keys:
        wanted, messages, session.unread = expected.received, session.unread, []
        asked = [*wanted, *[{35: "", 34: "", 150: ""}] * (len(messages) - len(wanted))]
        actual = [_tags(_picked(*pair)) for pair in zip(messages, asked, strict=False)]
        yield _row(session.session, "received", [_tags(each) for each in wanted], actual)


def _picked(message: Message, wanted: dict[int, str]) -> dict[int, str]:
    """The message's values for these tags. A price agrees whatever its trailing zeros."""
    values = {tag: message.get(tag, "") for tag in wanted}
    return {
        tag: wanted[tag] if _number(value) == _number(wanted[tag]) else value
        for tag, value in values.items()
    }


def _number(text: str) -> str:
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"[0-9]+\.[0-9]*", text) else text


def _tags(tags: dict[int, str]) -> str:
    return " ".join(f"{tag}={value}" for tag, value in tags.items())


def _transcript(session: FixTrader) -> str:
    lines = [f"  {'>' if m.outgoing else '<'} {m}" for m in session.log[-_MOST_LOGGED:]]
    return "\n".join([f"The latest messages that {session.session} sent (>) and got (<):", *lines])


def _risk_rows(driver: Driver, expected: RiskExpectation, participant: str) -> Iterator[Row]:
    firm = firm_risk(driver.venue, driver.mpid_of(participant), expected.sub_id)
    seen = vars(firm) | {"alerts": [alert.percent for alert in firm.alerts]}
    for key in expected.compared():
        wanted, actual = getattr(expected, key), seen[key]
        if key == "blocks":
            wanted, actual = sorted(wanted), sorted(actual)
        shown = "not counted" if actual is None else wanted if actual == wanted else actual
        yield _row(f"{firm.mpid} {expected.sub_id}".strip(), key, wanted, shown)


def _feed_rows(driver: Driver, expected: FeedExpectation) -> Iterator[Row]:
    assert driver.listener is not None
    received = driver.listener.take()
    for key in expected.written():
        yield _row("feed", key, getattr(expected, key), getattr(received, key))
