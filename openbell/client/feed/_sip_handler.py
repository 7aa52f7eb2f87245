"""Puts the consolidated feeds' blocks in order, and keeps what they say of each symbol."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from openbell.client.feed._book import Quote, dollars
from openbell.client.feed._sip_messages import Block, SipMessage, effects_of, market_of
from openbell.model import sip

MOST_EARLY = 10_000  # blocks of one feed that wait behind a gap
_LOW_INTEGRITIES = 3  # so many in a row are no lagging line: the numbering has started again
_TRADES = (sip.TRADE.kind, sip.WHOLE_SHARE_TRADE.kind)
_ADJUSTMENTS = (sip.TRADE_CANCEL.kind, sip.TRADE_CORRECTION.kind)
_SETS_LAST = "DEFG"
_NO_VOLUME = frozenset("9MQ")  # the conditions of official prices


class Best(NamedTuple):
    market: str
    price: Decimal
    shares: int


@dataclass
class Consolidated:
    """One symbol. `volume` counts the trades that this reader has seen."""

    symbol: str
    quotes: dict[str, Quote] = field(default_factory=dict)  # by MIC
    best_bid: Best | None = None
    best_offer: Best | None = None
    round_lot: int = 0
    previous_close: Decimal | None = None
    listing_market: str = ""
    halt: str = ""  # its reason's code
    short_sale_test: bool = False
    bands: tuple[Decimal, Decimal] | None = None
    last_sale: Decimal | None = None
    volume: Decimal = Decimal(0)


class _Sequence:
    def __init__(self) -> None:
        self.next = 0  # 0: not known
        self.highest = 0  # that has been heard of
        self.early: dict[int, Block] = {}
        self.started_ns = -1
        self.joining = False  # a stream's opening is awaited, or under way
        self.low_integrities = 0

    def restart(self, last_seq: int) -> None:
        self.next, self.highest, self.early = last_seq + 1, last_seq, {}


class SipHandler:
    """Has no socket. Give it the blocks of both feeds, from any number of lines."""

    def __init__(self) -> None:
        self.symbols: dict[str, Consolidated] = {}
        self.missed = 0  # messages that were given up
        self._sequences = {feed: _Sequence() for feed in sip.CHANNELS.values()}

    @property
    def synced(self) -> bool:
        return not any(each.joining or self.gap(feed) for feed, each in self._sequences.items())

    def gap(self, feed: str) -> tuple[int, int] | None:
        """The first and last numbers that are missing."""
        sequence = self._sequences[feed]
        if sequence.joining or not sequence.next or sequence.highest < sequence.next:
            return None
        return sequence.next, min(sequence.early, default=sequence.highest + 1) - 1

    def skip_gap(self, feed: str) -> list[SipMessage]:
        """Give up what is missing, and take the blocks behind it."""
        if (gap := self.gap(feed)) is None:
            return []
        self.missed += gap[1] + 1 - gap[0]
        self._sequences[feed].next = gap[1] + 1
        return self._drain(feed)

    def await_opening(self, feed: str) -> None:
        """A stream has been connected, so other lines' blocks wait until its opening has ended."""
        self._sequences[feed].joining = True

    def handle(self, block: Block) -> list[SipMessage]:
        """The messages that have now been taken in, each once and in order."""
        sequence, feed = self._sequences[block.feed], block.feed
        kind = block.messages[0].type if block.messages else ""
        if kind == sip.LINE_INTEGRITY.kind:
            return self._check_integrity(block)
        if block.retransmitted and not block.seq:
            return self._apply(block, block.messages)
        if kind in (sip.START_OF_DAY.kind, sip.SEQUENCE_RESET.kind):
            if block.time_ns == sequence.started_ns:
                return []
            sequence.restart(block.seq)
            sequence.started_ns = block.time_ns
            return self._apply(block, block.messages)
        if not (sequence.next or sequence.joining):
            sequence.next = block.seq
        sequence.highest = max(sequence.highest, block.seq + len(block.messages) - 1)
        if len(sequence.early) < MOST_EARLY or block.seq <= sequence.next:
            sequence.early[block.seq] = block
        if sequence.joining:
            return []
        applied = self._drain(feed)
        return applied + self.skip_gap(feed) if len(sequence.early) >= MOST_EARLY else applied

    def _check_integrity(self, block: Block) -> list[SipMessage]:
        sequence = self._sequences[block.feed]
        if block.retransmitted:  # It ends a stream's opening.
            self.missed += max(0, block.seq + 1 - sequence.next) if sequence.next else 0
            sequence.early = {seq: each for seq, each in sequence.early.items() if seq > block.seq}
            sequence.next, sequence.joining = block.seq + 1, False
            sequence.highest = max(sequence.early, default=block.seq)
            return self._drain(block.feed)
        is_low = block.seq + 1 < sequence.next
        sequence.low_integrities = sequence.low_integrities + 1 if is_low else 0
        if sequence.low_integrities >= _LOW_INTEGRITIES:
            sequence.restart(0)
        elif not (sequence.next or sequence.joining):
            sequence.next = block.seq + 1
        sequence.highest = max(sequence.highest, block.seq)
        return []

    def _drain(self, feed: str) -> list[SipMessage]:
        sequence, applied = self._sequences[feed], list[SipMessage]()
        early = sequence.early
        while early and (first := min(early)) <= sequence.next:
            block = early.pop(first)
            if new := block.messages[sequence.next - first :]:
                sequence.next += len(new)
                sequence.low_integrities = 0
                applied += self._apply(block, new)
        return applied

    def _apply(self, block: Block, messages: list[SipMessage]) -> list[SipMessage]:
        for message in messages:
            if message.type == sip.START_OF_DAY.kind:
                self._clear(block)
            elif name := message.fields.get("symbol"):
                if name not in self.symbols:
                    self.symbols[name] = Consolidated(name)
                _follow(self.symbols[name], message)
        return messages

    def _clear(self, start: Block) -> None:
        for each in self.symbols.values():
            if start.feed == "cqs":
                each.quotes, each.best_bid, each.best_offer, each.bands = {}, None, None, None
            elif not start.retransmitted:
                each.last_sale, each.volume = None, Decimal(0)


def _follow(state: Consolidated, message: SipMessage) -> None:
    kind = message.type
    state.listing_market = market_of(message.listing_market)
    state.short_sale_test = message.fields.get("short_sale_restriction", " ") in "ACE"
    if kind == sip.REFERENCE.kind:
        state.round_lot, state.halt = message.round_lot, message.halt_reason.strip()
        state.previous_close = message.decimal("listing_close")
    elif kind in (sip.LONG_QUOTE.kind, sip.SHORT_QUOTE.kind):
        _follow_quote(state, message)
    elif kind in _TRADES:
        if _NO_VOLUME.isdisjoint(message.conditions):
            state.volume += message.decimal("volume")
        if message.consolidated_indicator in _SETS_LAST:
            state.last_sale = message.decimal("price")
    elif kind in _ADJUSTMENTS:
        state.volume = message.decimal("total_volume")
        state.last_sale = None if message.previous_close_date else message.decimal("last")
    elif message.status in (sip.HALT, sip.RESUME):
        state.halt = message.halt_reason.strip() if message.status == sip.HALT else ""
    elif message.luld in "AB":
        state.bands = (message.decimal("low"), message.decimal("high")) if message.high else None


def _follow_quote(state: Consolidated, message: SipMessage) -> None:
    status, market = message.fields.get("status", " "), message.market
    bid, offer = message.decimal("bid"), message.decimal("offer")
    if status in (sip.QUOTE_BANDS, sip.QUOTE_BANDS_AGAIN):
        state.bands = (bid, offer) if offer else None
    elif status != sip.QUOTE_INDICATION:
        if status != " ":
            state.halt = "" if status == sip.QUOTE_RESUME else status
        if message.bid_size or message.offer_size:
            quote = Quote(bid or None, message.bid_size, offer or None, message.offer_size)
            state.quotes[market] = quote
        else:
            state.quotes.pop(market, None)
    for side, effect in effects_of(message.fields).items():
        best = None
        if effect == sip.THIS_QUOTE:
            best = Best(market, message.decimal(side), message.fields[f"{side}_size"])
        elif (given := message.appendages.get(side)) is not None:
            price = dollars(given["price"], sip.APPENDAGES[effect].decimals["price"])
            best = Best(market_of(given["participant"]), price, given["size"])
        if effect != sip.UNCHANGED:
            setattr(state, f"best_{side}", best if best and best.shares else None)
