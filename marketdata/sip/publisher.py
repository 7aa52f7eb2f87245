"""Turns what every market does into the messages of CQS and CTS, and keeps their day."""

from collections.abc import Iterable
from typing import Final

from exchange import events as e
from exchange.commands import Security, StartDay
from exchange.views import MarketView
from marketdata.sip.channel import NEVER, SipChannel
from marketdata.sip.quotes import Prices, Quotes
from marketdata.sip.saving import SavedSip
from marketdata.sip.settings import SipSettings
from marketdata.sip.symbol import PROCESSOR, Symbol, header
from marketdata.sip.trades import Sale, Trades
from openbell.model import sip
from openbell.model.durations import HOUR, MINUTE
from openbell.model.terms import BUY, SELL

STARTS_BEFORE_OPEN: Final = 8 * HOUR  # 01:30
ENDS_AFTER_CLOSE: Final = 4 * HOUR + 5 * MINUTE  # 20:05
# The CBOE Stock Exchange has closed, so its ID is free for the markets that have none.
ANY_OTHER_MARKET: Final = b"W"
_RESTRICTIONS: Final = (e.SHORT_SALE_TEST_ON, e.SHORT_SALE_TEST_CONTINUED, e.SHORT_SALE_TEST_OFF)
# The LULD Indicator of CTS, by the side that was in a limit state and the side that now is.
_LIMIT_STATES: Final = {
    ("", "bid"): b"C", ("bid", ""): b"D", ("", "offer"): b"E", ("offer", ""): b"F",
    ("offer", "bid"): b"I", ("bid", "offer"): b"J",
}  # fmt: skip


class Consolidated:
    """One symbol on both feeds."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol
        self.quotes = Quotes(symbol)
        self.trades = Trades(symbol)
        self.announced = False  # today's reference data has been sent
        self.limit_state = ""


class SipPublisher:
    """Messages wait in the two channels until `release` finds them due."""

    def __init__(self, settings: SipSettings) -> None:
        self.cqs = SipChannel(sip.CQS, settings.quotes.port is not None)
        self.cts = SipChannel(sip.CTS, settings.trades.port is not None)
        self.symbols: dict[str, Consolidated] = {}
        self._delay_ns = settings.delay_ns
        ids = {mic: letter for letter, mic in sip.MARKETS.items()} | settings.participants
        self._participants = {mic: letter.encode() for mic, letter in ids.items()}
        self._start_ns = 0  # nothing goes out before this
        self._end_ns = 0  # 0: no day is under way

    def participant(self, mic: str) -> bytes:
        return self._participants.get(mic, ANY_OTHER_MARKET)

    def add_symbol(self, security: Security, listing_market: str) -> None:
        symbol = Symbol(security, self.participant(listing_market))
        self.symbols[security.symbol] = Consolidated(symbol)

    def reset(self) -> None:
        """The run is over, and with it what was still to be sent."""
        self.symbols, self._end_ns = {}, 0
        self.cqs.discard_delayed()
        self.cts.discard_delayed()

    def start_day(self, day: StartDay, now_ns: int) -> None:
        """Each symbol is then announced when its listing market starts the day."""
        self._end_day(now_ns)
        self.continue_day(day)
        self._end_ns = max(now_ns + 1, day.close_ns + ENDS_AFTER_CLOSE) if day.close_ns else NEVER
        self._control(sip.START_OF_DAY, max(now_ns, self._start_ns))
        for each in self.symbols.values():
            each.announced = False
            each.trades.count_again(())

    def continue_day(self, day: StartDay) -> None:
        self._start_ns = max(0, day.open_ns - STARTS_BEFORE_OPEN)

    def recover(self, name: str, market: MarketView, standing: Iterable[Sale], now_ns: int) -> None:
        """After a restart, and once the symbol's quotes have been given."""
        each = self.symbols[name]
        symbol = each.symbol
        symbol.previous_close, symbol.halt = market.previous_close, market.halt
        symbol.short_sale_test = market.short_sale_test
        symbol.lower_band, symbol.upper_band = market.lower_band, market.upper_band
        each.trades.count_again(standing)
        self._announce(each, now_ns)

    def quote(self, name: str, mic: str, source: str, prices: Prices, now_ns: int) -> None:
        """`source` tells apart the quotes that may come under one Participant ID."""
        each, participant = self.symbols[name], self.participant(mic)
        each.quotes.take(participant, source, prices)
        if each.announced:
            self._send_quotes(each, each.quotes.requote(participant, now_ns), now_ns)

    def trade(self, name: str, sale: Sale) -> None:
        self._add(self.cts, self.symbols[name].trades.trade(sale), sale.time_ns)

    def correct(
        self, name: str, old: Sale, new: Sale | None, standing: Iterable[Sale], close_date: int,
        now_ns: int,
    ) -> None:  # fmt: skip
        """Without a `new` sale it is a cancel. `close_date` is in seconds."""
        trades = self.symbols[name].trades
        trades.count_again(standing)
        if new is None:
            self._add(self.cts, trades.cancel(old, now_ns, close_date), now_ns)
        else:
            self._add(self.cts, trades.correction(old, new, close_date), now_ns)

    def trip_breaker(self, level: int, now_ns: int) -> None:
        message = sip.BREAKER.pack(*header(PROCESSOR, now_ns), b"%d" % level, b"\0")
        self._add(self.cqs, message, now_ns)
        self._add(self.cts, message, now_ns)

    def follow_listing(self, name: str, event: e.Event, now_ns: int) -> None:
        """Take an event of the venue that governs the symbol."""
        each = self.symbols[name]
        if isinstance(event, e.StatusChanged):
            self._change_status(each, event, now_ns)
        elif isinstance(event, e.BandsChanged):
            self._move_bands(each, event.lower, event.upper, now_ns)
        elif isinstance(event, e.Indicated):
            self._indicate(each, event.low, event.high, now_ns)
        elif isinstance(event, e.Imbalance) and event.regulatory:
            buy, sell = (event.imbalance if event.side == side else 0 for side in (BUY, SELL))
            status = sip.CLOSING_BUY_IMBALANCE if buy else sip.CLOSING_SELL_IMBALANCE
            status = status if buy or sell else sip.NO_CLOSING_IMBALANCE
            message = each.symbol.trading_status(status, now_ns, buy=buy, sell=sell)
            self._add(self.cts, message, now_ns)

    def due_ns(self) -> int:
        return min(self.cqs.due_ns(), self.cts.due_ns(), self._end_ns or NEVER)

    def release(self, now_ns: int) -> None:
        if self.due_ns() <= now_ns or self.cqs.changed or self.cts.changed:
            if self._end_ns <= now_ns:
                self._end_day(now_ns)
            self.cqs.release(now_ns)
            self.cts.release(now_ns)

    def snapshot(self) -> SavedSip:
        return SavedSip(self.cqs.save(True), self.cts.save(True), self._end_ns)

    def changes(self) -> SavedSip | None:
        if not (self.cqs.changed or self.cts.changed):
            return None
        return SavedSip(self.cqs.save(False), self.cts.save(False), self._end_ns)

    def restore(self, saved: SavedSip) -> None:
        self.cqs.restore(saved.quotes)
        self.cts.restore(saved.trades)
        self._end_ns = saved.end_ns

    def _add(self, channel: SipChannel, message: bytes, now_ns: int) -> None:
        if self._end_ns <= now_ns:
            self._end_day(now_ns)
        else:
            channel.add(max(now_ns, self._start_ns) + self._delay_ns, message)

    def _control(self, layout: sip.SipLayout, now_ns: int) -> None:
        due_ns = now_ns + self._delay_ns
        for channel in (self.cqs, self.cts):
            channel.add(due_ns, sip.control(layout, due_ns))

    def _end_day(self, now_ns: int) -> None:
        if self._end_ns:
            self._control(sip.END_OF_DAY, min(now_ns, self._end_ns))
            self._end_ns = 0

    def _announce(self, each: Consolidated, now_ns: int) -> None:
        """The reference data, and then all that stands."""
        symbol, quotes = each.symbol, each.quotes
        each.announced, each.limit_state = True, ""
        quotes.forget_shown()
        for channel in (self.cqs, self.cts):
            self._add(channel, symbol.reference(channel.feed, now_ns), now_ns)
        if symbol.halt:
            self._send_halt(each, now_ns)
        self._send_quotes(each, quotes.requote_all(now_ns), now_ns)
        if symbol.upper_band:
            lower, upper = symbol.lower_band, symbol.upper_band
            self._add(self.cqs, quotes.status(sip.QUOTE_BANDS_AGAIN, now_ns, lower, upper), now_ns)
            self._send_luld(symbol, b"B", now_ns, lower, upper)

    def _change_status(self, each: Consolidated, event: e.StatusChanged, now_ns: int) -> None:
        symbol = each.symbol
        halt_changed = event.halt != symbol.halt
        symbol.halt, symbol.short_sale_test = event.halt, event.short_sale_test
        if event.change == e.NEW_DAY:
            symbol.previous_close = event.previous_close
            self._announce(each, now_ns)
        elif each.announced:
            if halt_changed:
                self._send_halt(each, now_ns)
            if event.change in _RESTRICTIONS:
                code = event.change.encode()  # The direct feeds have the same letters.
                quote = each.quotes.quote(symbol.listing_market, now_ns, code)
                self._send_quotes(each, [quote], now_ns)
                status = symbol.trading_status(sip.SHORT_SALE_RESTRICTION, now_ns, restriction=code)
                self._add(self.cts, status, now_ns)

    def _send_halt(self, each: Consolidated, now_ns: int) -> None:
        """Or its end."""
        symbol = each.symbol
        status, last = (sip.HALT, _last(each)) if symbol.halt else (sip.RESUME, 0)
        self._add(self.cts, symbol.trading_status(status, now_ns, last=last), now_ns)
        messages = [each.quotes.status(symbol.halt or sip.QUOTE_RESUME, now_ns)]
        if not symbol.halt:
            messages += each.quotes.requote_all(now_ns)
        self._send_quotes(each, messages, now_ns)

    def _move_bands(self, each: Consolidated, lower: int, upper: int, now_ns: int) -> None:
        messages = each.quotes.move_bands(lower, upper, now_ns)
        if each.announced:
            self._send_luld(each.symbol, b"A", now_ns, lower, upper)
            self._send_quotes(each, messages, now_ns)

    def _indicate(self, each: Consolidated, low: int, high: int, now_ns: int) -> None:
        symbol = each.symbol
        status = sip.PRICE_INDICATION if symbol.halt else sip.RANGE_INDICATION
        message = symbol.trading_status(status, now_ns, last=_last(each), high=high, low=low)
        self._add(self.cts, message, now_ns)
        if not symbol.halt:
            self._add(self.cqs, each.quotes.status(sip.QUOTE_INDICATION, now_ns, low, high), now_ns)

    def _send_quotes(self, each: Consolidated, messages: list[bytes], now_ns: int) -> None:
        for message in messages:
            self._add(self.cqs, message, now_ns)
        if messages and (state := each.quotes.limit_state()) != each.limit_state:
            self._send_luld(each.symbol, _LIMIT_STATES[each.limit_state, state], now_ns)
            each.limit_state = state

    def _send_luld(
        self, symbol: Symbol, luld: bytes, now_ns: int, lower: int = 0, upper: int = 0
    ) -> None:
        status = sip.LIMIT_UP_LIMIT_DOWN
        message = symbol.trading_status(status, now_ns, high=upper, low=lower, luld=luld)
        self._add(self.cts, message, now_ns)


def _last(each: Consolidated) -> int:
    return each.trades.consolidated.last or each.symbol.previous_close
