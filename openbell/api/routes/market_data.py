"""The book, trades, away quotes, the PBBO and the tape as JSON over a WebSocket."""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any

import msgspec
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from exchange.commands import AwayQuote
from exchange.views import MarketView, Quote
from marketdata.feed.book import Level, Print
from marketdata.feed.service import NO_QUOTE, Feed
from openbell.api import views
from openbell.api.deps import VenueDep
from openbell.facade import Venue
from openbell.model.prices import price_or_none
from openbell.model.terms import BUY, SELL
from openbell.tape.tape import Cursor
from openbell.venue.errors import NotFound

USUAL_STREAMS = ["status", "book", "trades", "quotes"]
STREAMS = [*USUAL_STREAMS, "tape", "imbalances"]
MOST_READERS = 256
MOST_BURST_BYTES = 256 << 20
SENT_AT_ONCE = 1024  # messages: more than a step of a mass cancel makes
CLOSE_TIMEOUT_S = 2
POLICY_VIOLATION = 1008
TRY_AGAIN_LATER = 1013

router = APIRouter()
Json = dict[str, Any]


def _quote(quote: Quote | AwayQuote) -> Json:
    return {
        "bid": price_or_none(quote.bid),
        "bid_size": quote.bid_size,
        "ask": price_or_none(quote.ask),
        "ask_size": quote.ask_size,
    }


def _sides(levels: list[Level]) -> Json:
    return {
        name: [
            {"price": price_or_none(p), "displayed": shares} for s, p, shares in levels if s == side
        ]
        for name, side in (("bids", BUY), ("asks", SELL))
    }


def _status(market: MarketView) -> Json:
    return {
        "state": market.state,
        "phase": market.phase,
        "halt": market.halt or None,
        "short_sale_restriction": market.short_sale_test,
        "lower_band": price_or_none(market.lower_band),
        "upper_band": price_or_none(market.upper_band),
    }


def _imbalance(market: MarketView) -> Json:
    return {"imbalance": views.imbalance(market)}


class Reader:
    """One connection's view of its symbols, and the messages that it has yet to take."""

    def __init__(self, venue: Venue, symbols: list[str], streams: list[str]) -> None:
        self.overrun = asyncio.Event()
        self._venue, self._feed = venue, venue.feed
        self._symbols = symbols
        self._streams = streams
        self._markets: dict[str, MarketView] = {}
        self._cursors: dict[str, Cursor] = {}
        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._burst = 0  # the bytes queued in this turn of the event loop
        self._allowance = 0  # the largest such burst in the queue, which is no fault of the reader
        self._ready = asyncio.Event()

    def __enter__(self) -> "Reader":
        now_ns = self._feed.read_clock()
        for symbol in self._symbols:
            market = self._markets[symbol] = self._feed.market(symbol)
            levels = [(side, *at) for side in (BUY, SELL) for at in self._feed.depth(symbol, side)]
            snapshot = _status(market) | _sides(levels)
            snapshot |= {
                "bbo": _quote(market.bbo),
                "pbbo": _quote(market.pbbo),
                "away": {quote.market: _quote(quote) for quote in market.away},
                "last_sale": price_or_none(market.last_sale),
            }
            if "tape" in self._streams:
                self._cursors[symbol] = self._venue.tape_cursor(symbol)
                snapshot |= {"last_print_id": self._venue.tape(symbol).count} | self._day(symbol)
            if "imbalances" in self._streams:
                snapshot |= _imbalance(market)
            self._put("snapshot", symbol, now_ns, snapshot)
            self._feed.watch(symbol, self._changed)
        return self

    def __exit__(self, *_: object) -> None:
        for symbol in self._symbols:
            self._feed.unwatch(symbol, self._changed)

    async def deliver(self, socket: WebSocket) -> None:
        while True:
            await self._ready.wait()
            self._ready.clear()
            while self._queue:
                message = self._queue.popleft()
                self._queued_bytes -= len(message)
                await socket.send_text(message.decode())
                if not len(self._queue) % SENT_AT_ONCE:
                    await asyncio.sleep(0)  # A long queue must not hold up trading.

    def _changed(self, symbol: str, now_ns: int, levels: list[Level], prints: list[Print]) -> None:
        if self.overrun.is_set():
            return
        old, new = self._markets[symbol], self._feed.market(symbol)
        self._markets[symbol] = new
        if "status" in self._streams and (status := _status(new)) != _status(old):
            self._put("status", symbol, now_ns, status)
        if "trades" in self._streams:
            for trade_id, price, shares, auction in prints:
                trade: Json = {"trade_id": trade_id, "quantity": shares}
                if price:
                    trade |= {"price": price_or_none(price), "auction": auction or None}
                self._put("trade" if price else "trade_amended", symbol, now_ns, trade)
            if new.last_sale != old.last_sale:
                self._put("last_sale", symbol, now_ns, {"price": price_or_none(new.last_sale)})
        if "tape" in self._streams:
            self._put_prints(symbol, now_ns)
        if "imbalances" in self._streams and new.imbalance is not old.imbalance:
            self._put("imbalance", symbol, now_ns, _imbalance(new))
        if "book" in self._streams and levels:
            self._put("book", symbol, now_ns, _sides(levels))
        if "quotes" in self._streams:
            self._requote(symbol, now_ns, old, new)

    def _put_prints(self, symbol: str, now_ns: int) -> None:
        for each in self._cursors[symbol].take():
            body = {
                "id": each.id,
                "price": price_or_none(each.price),
                "quantity": each.quantity,
                "market": each.market,
                "auction": each.auction,
                "volume_only": each.volume_only,
            }
            kind = "print_busted" if each.busted else "print"
            self._put(kind, symbol, now_ns, body | self._day(symbol))

    def _day(self, symbol: str) -> Json:
        day = self._venue.tape(symbol).day
        return {"tape_volume": day.volume, "vwap": price_or_none(day.vwap())}

    def _requote(self, symbol: str, now_ns: int, old: MarketView, new: MarketView) -> None:
        if new.away != old.away:
            before, after = ({each.market: _quote(each) for each in m.away} for m in (old, new))
            for market in before | after:
                quote = after.get(market, _quote(NO_QUOTE))
                if quote != before.get(market):
                    self._put("away", symbol, now_ns, {"market": market} | quote)
        if new.bbo != old.bbo:
            self._put("bbo", symbol, now_ns, _quote(new.bbo))
        if new.pbbo != old.pbbo:
            self._put("pbbo", symbol, now_ns, _quote(new.pbbo))

    def _put(self, kind: str, symbol: str, now_ns: int, body: Json) -> None:
        if self.overrun.is_set():
            return
        # The time is a string because JavaScript's numbers would round it.
        message = msgspec.json.encode(
            {"type": kind, "symbol": symbol, "time_ns": str(now_ns)} | body
        )
        if not self._burst:
            asyncio.get_running_loop().call_soon(self._end_burst)
        self._burst += len(message)
        self._allowance = max(min(self._allowance, self._queued_bytes), self._burst)
        self._queue.append(message)
        self._queued_bytes += len(message)
        self._ready.set()
        behind = self._queued_bytes - min(self._allowance, MOST_BURST_BYTES)
        if behind > self._feed.settings.max_backlog_bytes:
            self._queue.clear()
            self.overrun.set()

    def _end_burst(self) -> None:
        self._burst = 0


def _choose(socket: WebSocket, key: str, allowed: list[str]) -> list[str]:
    given = [name.strip() for each in socket.query_params.getlist(key) for name in each.split(",")]
    if unknown := set(given).difference(allowed):
        known = ", ".join(allowed[:20]) + (", ..." if len(allowed) > 20 else "")
        raise ValueError(f"{key}: {min(unknown)!a:.40} is not one of {known}")
    return list(dict.fromkeys(given))


async def _refuse(socket: WebSocket, code: int, detail: str) -> None:
    with suppress(TimeoutError, WebSocketDisconnect, RuntimeError):
        async with asyncio.timeout(CLOSE_TIMEOUT_S):
            await socket.send_json({"type": "error", "detail": detail})
            await socket.close(code, detail.encode()[:120].decode(errors="ignore"))


@router.websocket("/market-data")
async def market_data(socket: WebSocket, venue: VenueDep) -> None:
    await socket.accept()
    try:
        if "venue" in socket.query_params:
            venue = venue.at(socket.query_params["venue"])
        feed: Feed = venue.feed
        if unknown := set(socket.query_params) - {"symbols", "streams", "venue", "token"}:
            raise ValueError(
                f"{min(unknown)!a:.40} is not a parameter: there are symbols, streams and venue"
            )
        symbols = _choose(socket, "symbols", feed.symbols()) or feed.symbols()
        streams = _choose(socket, "streams", STREAMS) or USUAL_STREAMS
    except (ValueError, NotFound) as error:
        return await _refuse(socket, POLICY_VIOLATION, str(error))
    state = socket.app.state
    if getattr(state, "market_data_readers", 0) >= MOST_READERS:
        return await _refuse(socket, TRY_AGAIN_LATER, f"there are {MOST_READERS} readers already")
    state.market_data_readers = getattr(state, "market_data_readers", 0) + 1
    try:
        await _stream(socket, feed, Reader(venue, symbols, streams))
    finally:
        state.market_data_readers -= 1


async def _stream(socket: WebSocket, feed: Feed, reader: Reader) -> None:
    with reader:
        heard = asyncio.create_task(socket.receive())
        others = reader.deliver(socket), reader.overrun.wait()
        tasks: list[asyncio.Task[Any]] = [heard, *map(asyncio.create_task, others)]
        try:
            await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            spoke = heard.done() and heard.result()["type"] == "websocket.receive"
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
    if reader.overrun.is_set():
        limit = feed.settings.max_backlog_bytes
        await _refuse(socket, TRY_AGAIN_LATER, f"this reader fell more than {limit} bytes behind")
    elif spoke:
        await _refuse(socket, POLICY_VIOLATION, "send nothing: choose with ?symbols= and ?streams=")
