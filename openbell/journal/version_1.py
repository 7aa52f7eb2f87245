"""Reads version 1 of the journal, which openbell 0.1.0 wrote, as the rows of version 2.

This module is frozen. It knows both layouts by position and by literal tag, and no live class, so
it stays right whatever becomes of the classes. Version 1 left trailing defaults off its arrays.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Final

from msgspec import Raw, msgpack

from openbell.journal.format import Page
from openbell.journal.rows import LIST, TUPLE, Row
from openbell.model.reasons import REASONS, reason

# For a sentence of version 1 that no reason has any more.
_SENTENCE: Final = reason("version_1", "{0}", "{1}")

# Version 1 tagged a value with its class's name. These have the same fields in version 2.
_TAGS: Final = {
    "At": 10, "NewDay": 11, "Begin": 20, "Reset": 21, "MoveClock": 25, "TripBreaker": 26,
    "CancelOrder": 27, "AmendTrade": 28, "AwayQuote": 31, "LastSale": 32, "Halt": 33, "Resume": 34,
    "SetBands": 35, "SetShortSaleTest": 36, "SuspendExecution": 37, "CorporateAction": 38,
    "Displayed": 51, "Modified": 52, "Withdrawn": 53, "Superseded": 54, "Traded": 55, "Crossed": 56,
    "BandsChanged": 58, "Imbalance": 59, "SavedReplay": 116,
}  # fmt: skip
_ORDER_EVENTS: Final = {
    "Accepted": 40, "Rejected": 41, "Filled": 42, "Cancelled": 43, "Expired": 44, "Replaced": 45,
    "ChangeRefused": 46, "Restated": 47, "Replenished": 48, "Routed": 49, "Noted": 50,
}  # fmt: skip
_REFERENCES: Final = (
    "same_quote", "away_quote", "contra_quote", "contra_display", "midpoint", "last_sale", "tick",
    "permitted_price", "whole_book", "same_depth",
)  # fmt: skip
_CATEGORIES: Final = (
    "market", "displayed", "hidden", "minimum_size", "discretion", "yielding", "yielding_hidden",
    "last",
)  # fmt: skip
_SECURITY: Final = ("symbol", "previous_close", "round_lot", "listed", "etp", "luld_tier")
_FAULT: Final = {
    "kind": "", "fault_id": 0, "session": "", "symbol": "", "channel": "", "line": "", "after": 0,
    "count": 1, "rate": 1.0, "seed": None, "text": "", "code": 0, "quantity": 0, "price": 0,
    "delay_ms": 0, "duration_ms": 0, "gap": 1, "poss_dup": True, "per_second": 0, "seen": 0,
    "struck": 0,
}  # fmt: skip
_NO_PRICE: Final = 1 << 58  # a signed price this large stood for none, or for no limit
_TURN_BITS: Final = (1 << 36) - 1  # the rest was the order's minimum size
_MINUTE: Final = 60_000_000_000


class Version1:
    """Give it a snapshot before the batches after it, which name a symbol by its place."""

    def __init__(self, rulebook: str) -> None:
        self._rulebook = rulebook
        self._securities: list[dict[str, Any]] = []

    def batch(self, old: Row) -> Row:
        old = _padded(old, 5, None, [], None, None, None, None, None)
        entries, gateway, engines, feed, away, crowd, faults, snapshot = old[4:]
        self._securities += [entry[1] for entry in entries if entry[0] == "AddSymbol"]
        whole = snapshot and self._snapshot(snapshot)
        venue = [
            81,
            *old[:4],
            _entries(entries),
            self._engines(engines),
            _away(away),
            _crowd(crowd),
        ]
        return [80, venue, _gateway(90, gateway), _feed(feed, False), _faults(faults), whole]

    def _snapshot(self, old: dict[str, Any]) -> Row:
        self._securities, blotter = list(old["securities"]), old["blotter"]
        statuses = {
            symbol: [LIST, *([85, time, _event(event), *rest] for time, event, *rest in changes)]
            for symbol, changes in blotter["statuses"].items()
        }
        orders = [
            84, _each(_order, blotter["tickets"]),
            {order_id: _each(_change, each) for order_id, each in blotter["pending"].items()},
            [LIST, *blotter["sessions"]], statuses, blotter["status_serial"], blotter["amended"],
            blotter["last_order_id"],
        ]  # fmt: skip
        venue = [
            83, old["start_ns"], _each(_security, self._securities),
            self._engines(list(enumerate(old["engines"]))) or {}, *old["breaker"], orders,
            _away(old["away"]), _crowd(old["crowd"]),
        ]  # fmt: skip
        days = [LIST, *([86, each["number"], each["length"], 0] for each in blotter["shelves"])]
        gateway, feed = _gateway(91, old["gateway"]), _feed(old["feed"], True)
        return [82, venue, days, gateway, feed, _faults(old["faults"])]

    def _engines(self, engines: Row) -> dict[str, Row] | None:
        named = [(self._securities[place], old) for place, old in engines]
        return {security["symbol"]: self._engine(security, old) for security, old in named} or None

    def _engine(self, security: dict[str, Any], old: Row) -> Row:
        orders, ended, wheels, quotes, routes, day = _padded(old, 7, None, None, None, None)[5:]
        return [
            70, *old[:5], _each(_order_state, orders), [LIST, *ended], _each(_wheel, wheels),
            _each(_plain, quotes), _tagged(75, routes), day and self._day(security, day),
        ]  # fmt: skip

    def _day(self, security: dict[str, Any], old: Row) -> Row:
        day = list(old)
        day[3] = ["", *_timetable(self._rulebook, security, *old[1:3])][old[3]]
        day[11], day[15] = _plain(old[11]), _plain(old[15])
        day[23] = [TUPLE, *([TUPLE, *sale] for sale in old[23])]
        day[26] = [TUPLE, *([77, _tagged(78, slices, TUPLE), time] for slices, time in old[26])]
        return [76, *day]


def page(payload: bytes) -> Page:
    """A record of an `orders-*.bin` file, as one of an index file."""
    ids, feed_ids, keys, named, labels, last_trade_id, _, trades, orders = msgpack.decode(payload)
    parts = ([keys, named], _tagged(6, trades), _each(_order, orders))
    return Page(ids, feed_ids, set(labels), last_trade_id, *(Raw(msgpack.encode(p)) for p in parts))


def _timetable(rulebook: str, security: dict[str, Any], open_ns: int, close_ns: int) -> list[str]:
    """Version 1 counted the steps of this list that had happened."""
    in_2015, national = rulebook == "nyse-2015", rulebook == "nyse-national"
    listed = security["listed"] and not national
    steps = [(open_ns - (120 if in_2015 else 180) * _MINUTE, 0, "take_orders")]
    steps += [(open_ns, 2, "open_core"), (close_ns, 6, "close_core")]
    if not listed and not in_2015:
        steps.append((open_ns - 150 * _MINUTE, 1, "start_early"))
    if security["luld_tier"]:
        steps.append((max(open_ns, close_ns - 25 * _MINUTE), 3, "widen_bands"))
    if security["luld_tier"] and in_2015:
        steps.append((min(close_ns, open_ns + 15 * _MINUTE), 3, "narrow_bands"))
    if listed:
        steps.append((max(open_ns, close_ns - (15 if in_2015 else 10) * _MINUTE), 4, "freeze"))
        steps.append((max(open_ns, close_ns - 5 * _MINUTE), 5, "count_closing_d_orders"))
    if listed and in_2015:
        steps.append((open_ns - 2 * _MINUTE, 5, "price_opening_imbalance"))
    if national:
        steps.append((close_ns + 240 * _MINUTE, 7, "end_late"))
    return [name for _, _, name in sorted(steps)]


def _padded(old: Row, required: int, *defaults: Any) -> Row:
    return [*old, *defaults[len(old) - required :]]


def _each(convert: Callable[[Any], Any], values: Row | None) -> Row | None:
    return None if values is None else [LIST, *map(convert, values)]


def _tagged(tag: int, values: Row | None, container: int = LIST) -> Row | None:
    return None if values is None else [container, *([tag, *each] for each in values)]


def _plain(old: Row | None) -> Row | None:
    return old and [_TAGS[old[0]], *old[1:]]


def _unsigned(price: int | None) -> int:
    return abs(price) if price and abs(price) < _NO_PRICE else 0


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    """For each reason with details, a pattern that finds them. The most specific come first."""
    found = []
    for each in sorted(REASONS.values(), key=lambda each: -len(each.text)):
        literal = re.sub(r"\{\d\}", "", each.wording)
        if "{0}" in each.text and len(literal) > 10:
            pattern = re.escape(each.text)
            for number in range(10):
                pattern = pattern.replace(rf"\{{{number}\}}", f"(?P<d{number}>.*)", 1)
            found.append((each.id, re.compile(pattern)))
    return found


@lru_cache(maxsize=4096)
def _reason(text: str, code: int = 0) -> Row:
    """Version 1 stored a reason as its sentence."""
    for each in REASONS.values():
        if each.text == text and "{" not in text:
            return [2, each.id] if code in (0, each.code) else [2, each.id, code]
    for reason_id, pattern in _patterns():
        if match := pattern.fullmatch(text):
            found = match.groupdict()
            details = [found.get(f"d{number}", "") for number in range(int(max(found)[1]) + 1)]
            return [2, reason_id, code, *details]
    paragraph, _, wording = text[5:].partition(": ") if text.startswith("Rule ") else ("", "", text)
    return [2, _SENTENCE.id, code, paragraph, wording]


def _refusal(text: str, code: int) -> Row | None:
    return _reason(text, code) if text else None


def _security(old: dict[str, Any]) -> Row:
    return [7, *(old[key] for key in _SECURITY)]


def _entries(entries: Row) -> Row:
    """Version 1 gave a request and what became of it an entry each."""
    rows: Row = [LIST]
    request: Row = []
    for old in entries:
        name = old[0]
        if name in ("OrderRequest", "CancelRequest", "ReplaceRequest", "AmendTrade"):
            request = old
        elif name == "Opened":
            owner, terms, echo, why, code, reuse_id = _padded(request, 6, b"", "", 0, False)[4:]
            tail = [echo, _refusal(why, code), reuse_id, *old[2:]]
            rows.append([12, old[1], *request[1:4], [4, *owner], [3, *terms], *tail])
        elif name == "Asked":
            rows.append([13, _change(request), old[1]])
        elif name == "Declined":
            rows.append([14, _change(request), _reason(*old[2:])])
        elif name == "Amended":
            rows.append([16, _plain(request), _padded(old, 1, 0)[1]])
        elif name == "Outcome":
            rows.append([15, old[1], _each(_event, old[2])])
        elif name == "MassCancelRequest":
            rows.append([19, *old[1:3], _reason(*old[3:5]), *old[5:]])
        elif name == "AddSymbol":
            rows.append([22, _security(old[1])])
        elif name in ("Instruct", "SetQuote"):
            rows.append([23 if name == "Instruct" else 24, old[1], _plain(old[2]), *old[3:]])
        else:
            rows.append(_plain(old))
    return rows


def _change(old: Row) -> Row:
    if old[0] == "CancelRequest":
        echo, error, why, code, reuse_id = _padded(old, 6, b"", False, "", 0, False)[6:]
        return [17, *old[1:6], echo, _refusal(why, code), reuse_id, error]
    echo, why, code, error, reuse_id = _padded(old, 6, b"", "", 0, False, False)[6:]
    return [18, *old[1:5], [3, *old[5]], echo, _refusal(why, code), reuse_id, error]


def _event(old: Row) -> Row | None:
    name, rest = old[0], old[6:]
    if name == "StatusChanged":
        return [57, *old[1:5], _reason(old[5]), *rest]
    if name not in _ORDER_EVENTS:
        return _plain(old)
    code = rest.pop(0) if name in ("Rejected", "Cancelled", "ChangeRefused") else 0
    if name == "Filled":
        del rest[7:]  # its ExecID
    elif name in ("Replaced", "Restated"):
        at = 1 if name == "Replaced" else 0
        rest[at] = [3, *rest[at]]
    return [_ORDER_EVENTS[name], *old[1:3], _reason(old[3], code), *old[4:6], *rest]


def _order(old: Row) -> Row:
    owner, terms, echo, feed_id, status, leaves, first, later, *totals, marks = old[4:]
    steps: Row = [LIST]
    for event in [first, *later] if first else []:
        steps += [_event(event), 0, 0, event[13] if event[0] == "Filled" and event[13:] else 0]
    return [
        5, *old[:4], [4, *owner], [3, *terms], echo, first[2] if first else 0, status,
        feed_id or old[0], leaves, *totals, [TUPLE, *marks], steps,
    ]  # fmt: skip


def _order_state(old: Row) -> Row:
    old = _padded(old, 13, 0, False, 0, None, 0, None, None)
    price, slices, displayed_before, follows, parked, _, cap, shares, ending, replace = old[10:]
    names = sorted(name for bit, name in enumerate(_REFERENCES) if follows >> bit & 1)
    return [
        71, old[0], old[3].lower().replace(" ", "-"), *old[5:10], _unsigned(price),
        _each(_slice, slices), displayed_before, [TUPLE, *names], parked, _unsigned(cap), shares,
        ending and [74, _reason(*ending[:2]), ending[2]],
        replace and [30, *replace[1:3], [3, *replace[3]], *replace[4:]],
    ]  # fmt: skip


def _slice(old: Row) -> Row:
    quantity, price, _, display, _, time, turn, feed_id, setter = old
    return [72, quantity, abs(price), abs(display), time, turn & _TURN_BITS, feed_id, setter]


def _wheel(old: Row) -> Row:
    price, category, participants = old
    return [73, 1 if price > 0 else -1, abs(price), _CATEGORIES[category], [LIST, *participants]]


def _gateway(tag: int, old: Row | None) -> Row | None:
    if old is None:
        return None
    sessions, blocked = _padded(old, 1, None)
    return [tag, _each(_session, sessions), None if blocked is None else [LIST, *blocked]]


def _session(old: Row) -> Row:
    old = _padded(old, 3, b"", 0, None, 0, None, None, 0)
    dynamic, generation, chunks, held, released = old[5:]
    dynamic = dynamic and [TUPLE, *dynamic]
    return [92, *old[:5], dynamic, generation, _tagged(93, chunks), _tagged(94, held), released]


def _feed(old: Row | None, with_orders: bool) -> Row | None:
    """The changes to its orders follow from the events."""
    if old is None:
        return None
    symbols: Row = [LIST]
    for symbol, state, orders in old[1]:
        if isinstance(state, list):
            state = [102, *state]
            state[18:19] = map(_plain, state[18:19])
            state[20:21] = [trade and [TUPLE, *trade] for trade in state[20:21]]
        symbols.append([101, symbol, state, _tagged(103, orders) if with_orders else None])
    return [100, *old[0], symbols]


def _timer(old: Row) -> Row:
    return [114, old[0], old[1] and [TUPLE, *old[1]]]


def _away(old: Row | None) -> Row | None:
    if old is None:
        return None
    answers, quotes, sent, returned, queued, queued_ns, source = old
    if source and source[0] == "SavedWalk":
        anchors = {
            symbol: [113, *anchor[:2], *([TUPLE, *map(_plain, each)] for each in anchor[2:])]
            for symbol, anchor in source[3].items()
        }
        source = [115, _timer(source[1]), [LIST, *source[2]], anchors]
    else:
        source = _plain(source)
    return [
        110, answers, _each(lambda each: [111, each[0], _plain(each[1]), *each[2:]], quotes),
        _tagged(112, sent), [LIST, *returned],
        _each(lambda each: [TUPLE, each[0], _plain(each[1])], queued), queued_ns, source,
    ]  # fmt: skip


def _crowd(old: Row | None) -> Row | None:
    if old is None:
        return None
    posts = [[121, *post[:2], _tagged(122, post[2]), _tagged(122, post[3])] for post in old[2]]
    return [120, _timer(old[0]), _tagged(TUPLE, old[1]), [LIST, *posts]]


def _faults(old: dict[str, Any] | None) -> Row | None:
    if old is None:
        return None
    faults = [[126, *(_FAULT | fault).values()] for fault in old["faults"]]
    return [125, old["last_id"], [LIST, *faults]]
