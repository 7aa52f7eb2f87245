"""The control API's calls as typed methods."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from datetime import datetime, time, timedelta
from typing import Any, Literal, Self, TypedDict, TypeVar, Unpack
from urllib.parse import quote

import msgspec

from openbell.client._errors import ControlError
from openbell.client._http import Http
from openbell.client._order import Order
from openbell.client._terms import (
    PRICE_KEYWORDS,
    Changes,
    Side,
    as_names,
    price_text,
    with_instructions,
)
from openbell.client.answers import (
    Bar,
    Book,
    Clock,
    Fault,
    FilledOrder,
    FillReach,
    FirmRisk,
    Ladder,
    LiveMarket,
    OrderDetail,
    OrderSummary,
    Print,
    RefusedLogon,
    SessionDetail,
    SessionInfo,
    SymbolInfo,
    Trade,
    VenueInfo,
)
from openbell.model.term_table import PriceLike, TermKeywords

T = TypeVar("T")


class StagingOptions(TermKeywords, total=False):
    mpid: str
    role: Literal["member", "floor_broker", "dmm"]
    retail_attested: bool
    client_id: str
    cl_ord_id: str
    sub_id: str
    locate_broker: str
    venue: str


FaultKind = Literal[
    "reject_order", "reject_cancel", "fill_before_cancel", "cancel_order", "bust_trade",
    "correct_trade", "delay_reports", "hold_reports", "disconnect", "skip_sequence",
    "repeat_sequence", "go_silent", "throttle", "drop_packet", "repeat_packet", "reorder_packet",
]  # fmt: skip


class FaultOptions(TypedDict, total=False):
    session: str
    symbol: str
    channel: Literal["integrated", "bbo", "summary", "cqs", "cts"]
    line: Literal["A", "B", "tcp"]
    after: int
    count: int
    rate: float
    seed: int
    text: str
    code: int
    quantity: int
    price: PriceLike
    delay_ms: int
    duration_ms: int
    gap: int
    poss_dup: bool
    per_second: int


BreachAction = Literal["notify", "block", "cancel_and_block"]


class RiskLimits(TypedDict, total=False):
    max_order_shares: int
    max_order_value: PriceLike
    gross_credit: PriceLike
    open_credit: PriceLike
    executed_credit: PriceLike
    breach_action: BreachAction
    open_breach_action: BreachAction
    executed_breach_action: BreachAction
    clearing_approval: bool
    duplicates: Mapping[str, int]
    order_rate: Mapping[str, int]
    refuse: list[str]
    restricted_symbols: list[str]
    no_short_sales: list[str]
    no_short_exempt: list[str]
    require_locate: bool
    max_adv: Mapping[str, Any]
    price_protection: Mapping[str, Any]


class ControlClient:
    """A refused call raises ControlError. Times without a zone are New York's."""

    def __init__(
        self, url: str = "http://127.0.0.1:8080", token: str | None = None, timeout_s: float = 60
    ) -> None:
        self._http = Http(url, token)
        self.url = self._http.url
        self.timeout_s = timeout_s

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, method: str, path: str, /, body: Any = None, **query: object) -> Any:
        """Any call of the API, with its answer as plain JSON."""
        return self._http.call(method, path, body, query, self.timeout_s)

    def venue(self, venue: str | None = None) -> VenueInfo:
        """Here and below, `venue` is a MIC. Without it, a call is about the first venue."""
        return _decode(VenueInfo, self.call("GET", "/venue", venue=venue))

    def reset(self) -> None:
        """Books, orders, quotes and the clock as at the start. Sessions stay logged on."""
        self.call("POST", "/reset", {})

    def clock(self) -> Clock:
        return _decode(Clock, self.call("GET", "/clock"))

    def set_clock(self, to: str | time | datetime) -> Clock:
        """Move forward to `"15:50:00"` or to a date and time. All that falls due happens."""
        return _decode(Clock, self.call("POST", "/clock", {"to": to}))

    def advance(self, by: timedelta | None = None, *, ms: float = 0) -> Clock:
        if by is not None and not isinstance(by, timedelta):
            raise TypeError(f"{by!r} has no unit: give a timedelta, or ms={by!r}")
        ms += by / timedelta(milliseconds=1) if by else 0
        return _decode(Clock, self.call("POST", "/clock", {"advance_ms": ms}))

    def symbols(self, *, venue: str | None = None) -> list[SymbolInfo]:
        return _decode(list[SymbolInfo], self.call("GET", "/symbols", venue=venue))

    def symbol(self, symbol: str, *, venue: str | None = None) -> SymbolInfo:
        return self._symbol("GET", symbol, "", venue=venue)

    def add_symbol(
        self,
        symbol: str,
        previous_close: PriceLike,
        *,
        round_lot: int | None = None,
        listed: bool = True,
        etp: bool = False,
        luld_tier: int = 0,
        leverage: float = 1,
        closing_volume: int = 0,
        index: str | None = None,
        average_spread: PriceLike | None = None,
    ) -> SymbolInfo:
        body = {"symbol": symbol, "previous_close": price_text(previous_close)}
        if average_spread is not None:
            body["average_spread"] = price_text(average_spread)
        traits = {"round_lot": round_lot, "listed": listed, "etp": etp, "luld_tier": luld_tier}
        more = {"leverage": leverage, "closing_volume": closing_volume, "index": index}
        return _decode(SymbolInfo, self.call("POST", "/symbols", {**body, **traits, **more}))

    def book(self, symbol: str, *, venue: str | None = None) -> Book:
        """The displayed shares, by display price."""
        return _decode(Book, self.call("GET", f"/symbols/{_part(symbol)}/book", venue=venue))

    def ladder(self, symbol: str, depth: int = 20, *, venue: str | None = None) -> Ladder:
        """All shares, hidden too, by working price, with each level's queue and wheels."""
        path = f"/symbols/{_part(symbol)}/ladder"
        return _decode(Ladder, self.call("GET", path, depth=depth, venue=venue))

    def quote(
        self,
        symbol: str,
        bid: PriceLike | None,
        ask: PriceLike | None,
        *,
        bid_size: int = 100,
        ask_size: int = 100,
        mic: str = "XNAS",
        firm: bool = True,
    ) -> SymbolInfo:
        """Replace one away market's quote. None empties a side."""
        body = {
            "bid": price_text(bid),
            "bid_size": 0 if bid is None else bid_size,
            "ask": price_text(ask),
            "ask_size": 0 if ask is None else ask_size,
            "firm": firm,
        }
        return self._symbol("PUT", symbol, f"/away/{_part(mic)}", body)

    def last_sale(
        self,
        symbol: str,
        price: PriceLike,
        *,
        quantity: int | None = None,
        market: str | None = None,
        auction: bool = False,
        volume_only: bool = False,
    ) -> SymbolInfo:
        """Print a trade of another market: by default a round lot, off-exchange."""
        flags = {"auction": auction or None, "volume_only": volume_only or None}
        more = {"quantity": quantity, "market": market} | flags
        body = {key: value for key, value in more.items() if value is not None}
        return self._symbol("PUT", symbol, "/last-sale", {"price": price_text(price)} | body)

    def tape(
        self, symbol: str, *, after: int = 0, limit: int = 1000, latest: bool = False
    ) -> list[Print]:
        """Today's prints, oldest first. For the next page, give the last ID as `after`."""
        path = f"/symbols/{_part(symbol)}/tape"
        return _decode(list[Print], self.call("GET", path, after=after, limit=limit, latest=latest))

    def bars(
        self, symbol: str, interval_s: int = 60, *, since: str | time | datetime | None = None
    ) -> list[Bar]:
        """One for each of today's intervals with a print, from the one that `since` is in."""
        path, start = f"/symbols/{_part(symbol)}/bars", None if since is None else str(since)
        return _decode(list[Bar], self.call("GET", path, interval_s=interval_s, since=start))

    def halt(
        self,
        symbol: str,
        condition: str = "news_pending",
        until: str | time | datetime | None = None,
    ) -> SymbolInfo:
        return self._symbol("POST", symbol, "/halt", {"condition": condition, "until": until})

    def resume(self, symbol: str) -> SymbolInfo:
        return self._symbol("POST", symbol, "/resume", {})

    def suspend_execution(
        self, symbol: str, suspended: bool = True, *, venue: str | None = None
    ) -> SymbolInfo:
        return self._symbol("PUT", symbol, "/execution", {"suspended": suspended}, venue)

    def restrict_short_sales(self, symbol: str, active: bool = True) -> SymbolInfo:
        return self._symbol("PUT", symbol, "/short-sale-restriction", {"active": active})

    def set_bands(self, symbol: str, lower: PriceLike, upper: PriceLike) -> SymbolInfo:
        body = {"lower": price_text(lower), "upper": price_text(upper)}
        return self._symbol("PUT", symbol, "/luld", body)

    def clear_bands(self, symbol: str) -> SymbolInfo:
        return self._symbol("DELETE", symbol, "/luld")

    def corporate_action(
        self,
        symbol: str,
        *,
        cash_dividend: PriceLike | None = None,
        rights_value: PriceLike | None = None,
        split: str | None = None,
        stock_dividend: str | None = None,
    ) -> SymbolInfo:
        """Takes effect before the next day's open. A split is `"2:1"`, a stock dividend `"5%"`."""
        body = {
            "cash_dividend": price_text(cash_dividend),
            "rights_value": price_text(rights_value),
            "split": split,
            "stock_dividend": stock_dividend,
        }
        return self._symbol("POST", symbol, "/corporate-action", body)

    def live_market(self, symbol: str) -> LiveMarket:
        return _decode(LiveMarket, self.call("GET", f"/symbols/{_part(symbol)}/live"))

    def add_stress(
        self,
        symbol: str,
        kind: str,
        *,
        move: float | None = None,
        factor: float | None = None,
        duration_s: float | None = None,
        at: str | time | datetime | None = None,
    ) -> LiveMarket:
        """A trend, jump or flash_crash has a `move`; volatility, volume or spread a `factor`."""
        body = {"kind": kind, "move": move, "factor": factor, "duration_s": duration_s, "at": at}
        return _decode(LiveMarket, self.call("POST", f"/symbols/{_part(symbol)}/stresses", body))

    def end_stresses(self, symbol: str) -> LiveMarket:
        return _decode(LiveMarket, self.call("DELETE", f"/symbols/{_part(symbol)}/stresses"))

    def trip_circuit_breaker(self, level: int) -> None:
        self.call("POST", "/circuit-breaker", {"level": level})

    def submit(
        self,
        side: Side,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[StagingOptions],
    ) -> OrderDetail:
        """Enter another participant's order, without FIX. A reject is in its `status`."""
        basics = {"side": side, "quantity": quantity, "symbol": symbol, "price": price}
        venue = options.pop("venue", None)
        body = basics | with_instructions(instructions, options)
        return _decode(OrderDetail, self.call("POST", "/orders", _spelled(body), venue=venue))

    def buy(
        self,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[StagingOptions],
    ) -> OrderDetail:
        return self.submit("buy", quantity, symbol, price, *instructions, **options)

    def sell(
        self,
        quantity: int,
        symbol: str,
        price: PriceLike | None = None,
        *instructions: str,
        **options: Unpack[StagingOptions],
    ) -> OrderDetail:
        return self.submit("sell", quantity, symbol, price, *instructions, **options)

    def replace(self, order_id: int, **changes: Unpack[Changes]) -> OrderDetail:
        """Replace an order that the API entered."""
        answer = self.call("PATCH", f"/orders/{_part(order_id)}", _spelled(changes))
        return _decode(OrderDetail, answer)

    def cancel(self, order_id: int) -> OrderDetail:
        """Cancel any order. A FIX session hears of it as an unsolicited cancel."""
        return _decode(OrderDetail, self.call("DELETE", f"/orders/{_part(order_id)}"))

    def order(self, order_id: int | str) -> OrderDetail:
        """By its OrderID, or any of its feed IDs."""
        return _decode(OrderDetail, self.call("GET", f"/orders/{_part(order_id)}"))

    def orders(
        self,
        *,
        symbol: str | None = None,
        session: str | None = None,
        status: str | None = None,
        cl_ord_id: str | None = None,
        before: int | None = None,
        limit: int = 100,
        venue: str | None = None,
        search: str | None = None,
    ) -> list[OrderSummary]:
        """Of every venue, newest first. For the next page, give the last OrderID as `before`."""
        query = {"symbol": symbol, "session": session, "status": status, "cl_ord_id": cl_ord_id}
        query["search"] = search
        answer = self.call("GET", "/orders", before=before, limit=limit, venue=venue, **query)
        return _decode(list[OrderSummary], answer)

    def trades(
        self,
        *,
        symbol: str | None = None,
        after: int = 0,
        limit: int = 100,
        venue: str | None = None,
    ) -> list[Trade]:
        """Oldest first. For the next page, give the last trade ID as `after`."""
        answer = self.call("GET", "/trades", symbol=symbol, after=after, limit=limit, venue=venue)
        return _decode(list[Trade], answer)

    def fill(
        self, order_id: int, quantity: int | None = None, *, max_other_orders: int | None = None
    ) -> FilledOrder:
        """Trade against a resting order, by default in full. Orders ahead of it fill first."""
        body = {"quantity": quantity, "max_other_orders": max_other_orders}
        return _decode(FilledOrder, self.call("POST", f"/orders/{_part(order_id)}/fill", body))

    def plan_fill(self, order_id: int, quantity: int | None = None) -> FillReach:
        """What `fill` would trade now. It changes nothing."""
        answer = self.call("GET", f"/orders/{_part(order_id)}/fill", quantity=quantity)
        return _decode(FillReach, answer)

    def fail_over_feed(self, *, venue: str | None = None) -> None:
        """Every feed channel starts again at 1, and sends each book under delivery flag 10."""
        self.call("POST", "/feed/failover", {}, venue=venue)

    def bust(self, trade_id: int, text: str | None = None) -> Trade:
        """Break one of today's trades, on FIX and the feed."""
        return _decode(Trade, self.call("POST", f"/trades/{_part(trade_id)}/bust", {"text": text}))

    def correct(
        self,
        trade_id: int,
        *,
        quantity: int | None = None,
        price: PriceLike | None = None,
        text: str | None = None,
    ) -> Trade:
        """Change a trade's price, or lower its shares. Returns the trade that takes its place."""
        body = {"quantity": quantity, "price": price_text(price), "text": text}
        return _decode(Trade, self.call("POST", f"/trades/{_part(trade_id)}/correct", body))

    def add_fault(self, kind: FaultKind, **options: Unpack[FaultOptions]) -> Fault:
        """Arm a fault. It strikes once, unless it has a `count` or a `rate`."""
        body = _spelled({"kind": kind, **options})
        return _decode(Fault, self.call("POST", "/faults", body))

    def faults(self) -> list[Fault]:
        return _decode(list[Fault], self.call("GET", "/faults"))

    def fault(self, fault_id: int) -> Fault:
        return _decode(Fault, self.call("GET", f"/faults/{_part(fault_id)}"))

    def remove_fault(self, fault_id: int) -> Fault:
        """End a fault, and release what it holds."""
        return _decode(Fault, self.call("DELETE", f"/faults/{_part(fault_id)}"))

    def clear_faults(self) -> None:
        self.call("DELETE", "/faults")

    def firms(self) -> list[FirmRisk]:
        """Every session's MPID, and every MPID or sub-ID that has limits or a block."""
        return _decode(list[FirmRisk], self.call("GET", "/firms"))

    def firm(self, mpid: str, *, sub_id: str | None = None) -> FirmRisk:
        """Its risk limits, usage, blocks and alerts."""
        return self._firm("GET", mpid, sub_id, "")

    def set_limits(
        self, mpid: str, *, sub_id: str | None = None, **limits: Unpack[RiskLimits]
    ) -> FirmRisk:
        """Replace all its risk limits. The keywords are the keys of `[[risk]]`."""
        return self._firm("PUT", mpid, sub_id, "/limits", limits)

    def clear_limits(self, mpid: str, *, sub_id: str | None = None) -> FirmRisk:
        return self._firm("DELETE", mpid, sub_id, "/limits")

    def kill(
        self,
        mpid: str,
        *,
        sub_id: str | None = None,
        block: bool = True,
        cancel: Literal["all", "auction", "others", "none"] = "all",
    ) -> FirmRisk:
        """The kill switch: cancel the firm's orders, and block new ones until `lift_kill`."""
        return self._firm("POST", mpid, sub_id, "/kill", {"block": block, "cancel": cancel})

    def lift_kill(self, mpid: str, *, sub_id: str | None = None) -> FirmRisk:
        return self._firm("DELETE", mpid, sub_id, "/kill")

    def reinstate(
        self,
        mpid: str,
        *,
        sub_id: str | None = None,
        by: Literal["entering", "clearing"] = "entering",
    ) -> FirmRisk:
        """Approve the end of a credit block."""
        return self._firm("POST", mpid, sub_id, "/reinstate", {"by": by})

    def set_adv(self, symbol: str, shares: int) -> None:
        """Set the average daily volume that `max_adv` measures orders against."""
        self.call("PUT", f"/symbols/{_part(symbol)}/adv", {"shares": shares})

    def sessions(self) -> list[SessionInfo]:
        return _decode(list[SessionInfo], self.call("GET", "/sessions"))

    def session(self, comp_id: str) -> SessionDetail:
        """With its latest messages and rejects."""
        return _decode(SessionDetail, self.call("GET", f"/sessions/{_part(comp_id)}"))

    def set_sequence(
        self, comp_id: str, *, inbound: int | None = None, outbound: int | None = None
    ) -> SessionInfo:
        """The next numbers, as the venue sees them."""
        body = {"inbound": inbound, "outbound": outbound}
        return _decode(SessionInfo, self.call("PUT", f"/sessions/{_part(comp_id)}/sequence", body))

    def refused_logons(self) -> list[RefusedLogon]:
        return _decode(list[RefusedLogon], self.call("GET", "/refused-logons"))

    def wait_for_order(
        self,
        cl_ord_id: str | None = None,
        *,
        order_id: int | None = None,
        session: str | None = None,
        status: str | None = None,
        filled: int | None = None,
        timeout_s: float = 10,
    ) -> OrderDetail:
        """Until the order exists, with this status and at least so many shares filled."""
        for name in filter(None, (cl_ord_id, order_id)):
            _part(name)  # an order in the place of its ID would only time out
        named = {"cl_ord_id": cl_ord_id, "order_id": order_id, "session": session}
        return self._wait(OrderDetail, "order", timeout_s, **named, status=status, filled=filled)

    def wait_for_state(
        self, symbol: str, state: str, *, timeout_s: float = 10, venue: str | None = None
    ) -> SymbolInfo:
        return self._wait(SymbolInfo, "symbol", timeout_s, symbol=symbol, state=state, venue=venue)

    def wait_for_session(
        self, comp_id: str, *, logged_on: bool = True, timeout_s: float = 10
    ) -> SessionInfo:
        return self._wait(SessionInfo, "session", timeout_s, comp_id=comp_id, logged_on=logged_on)

    def _symbol(
        self, method: str, symbol: str, tail: str, body: Any = None, venue: str | None = None
    ) -> SymbolInfo:
        path = f"/symbols/{_part(symbol)}{tail}"
        return _decode(SymbolInfo, self.call(method, path, body, venue=venue))

    def _firm(
        self, method: str, mpid: str, sub_id: str | None, tail: str, body: Any = None
    ) -> FirmRisk:
        path = f"/firms/{_part(mpid)}{tail}"
        return _decode(FirmRisk, self.call(method, path, body, sub_id=sub_id))

    def _wait(self, kind: type[T], what: str, timeout_s: float, **query: object) -> T:
        query["timeout_ms"] = round(timeout_s * 1000)
        try:
            answer = self._http.call(
                "GET", f"/wait/{what}", None, query, timeout_s + self.timeout_s
            )
        except ControlError as error:
            if error.status == 408:
                raise TimeoutError(error.detail) from None
            raise
        return _decode(kind, answer)


def _decode(kind: type[T], answer: Any) -> T:
    """Keys that a later server adds are ignored."""
    return msgspec.convert(answer, kind)


def _part(name: object) -> str:
    if name is None or is_dataclass(name) or isinstance(name, Order):
        raise TypeError(f"give a name or an ID, such as order.order_id, not {type(name).__name__}")
    return quote(str(name), safe="")


def _spelled(body: Mapping[str, Any]) -> dict[str, object]:
    texts = {key: price_text(body[key]) for key in PRICE_KEYWORDS & body.keys()}
    names = {key: as_names(body[key]) for key in ("instructions", "sessions") if body.get(key)}
    return {**body, **texts, **names}
