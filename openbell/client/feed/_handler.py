"""Packets in, books out, whatever the order and however often each comes. No sockets here."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from openbell.client.feed._book import Book
from openbell.client.feed._messages import Message, Packet
from openbell.model import feed
from openbell.model.durations import SECOND

MAX_HELD = 200_000  # messages that wait behind a gap or for a refresh
MAX_REFRESH_PACKETS = 100_000
MAX_SYMBOLS = 100_000
# So many heartbeats in a row with an old number mean that the venue's sequence reset was missed.
LAGGING_HEARTBEATS = 5
RECENT_PACKETS = 4096  # that are remembered, to know another line's late copies by
RESET_FLAGS = (feed.SEQUENCE_RESET, feed.FAILOVER)
# What a channel sends of each symbol after a reset.
SPIN_TYPES = (
    feed.RESET.type, feed.TIME_REFERENCE.type, feed.MAPPING.type, feed.CLEAR.type, feed.STATUS.type,
    feed.IMBALANCE.type, feed.ADD_REFRESH.type, feed.QUOTE.type, feed.SUMMARY.type,
)  # fmt: skip
# The packets that are numbered in the channel's own sequence.
SEQUENCED_FLAGS = (
    feed.HEARTBEAT, feed.FAILOVER, feed.ORIGINAL, feed.SEQUENCE_RESET, feed.SOLE_RETRANSMISSION,
    feed.RETRANSMISSION,
)  # fmt: skip


class _Books(dict[str, Book]):
    """By the feed's names, such as BRK B. A book is also found under BRK.B."""

    def __missing__(self, symbol: str) -> Book:
        if symbol not in self:
            raise KeyError(symbol)
        return self[feed.feed_symbol(symbol)]

    def __contains__(self, symbol: object) -> bool:
        return isinstance(symbol, str) and (
            super().__contains__(symbol) or super().__contains__(feed.feed_symbol(symbol))
        )

    def get(self, symbol: str, default: Any = None, /) -> Any:
        return self[symbol] if symbol in self else default  # noqa: SIM401


@dataclass
class _Symbol:
    book: Book
    stale: bool = True
    mapped: bool = False  # since it became stale
    last_seq: int = 0  # of its refresh, which already holds the messages up to there
    waiting: list[tuple[Message, int]] = field(default_factory=list)  # with their times


class FeedHandler:
    """Give it one channel's packets: lines A and B, retransmissions and refreshes alike.

    `gap` and `wanted_refreshes` say what to ask the request server for.
    """

    def __init__(self) -> None:
        self.books: dict[str, Book] = _Books()
        self.next_seq = 0  # 0 until the first packet
        self.product = 0  # as the sequence reset gave it, if that was seen
        self._symbols: dict[int, _Symbol] = {}
        self._stale = 0
        self._former: dict[int, Book] = {}  # not announced again since the reset
        self._recent: dict[int, Packet] = {}  # the latest original packets, by seq
        self._before_reset: dict[int, Packet] = {}
        self._catalogued = False  # whether every symbol is known
        self._first_seq = 0  # no message has been missed from here on
        self._end_seq = 0  # past the last that is known to exist
        self._held: dict[int, Message] = {}
        self._waiting = 0
        self._parts: dict[int, Packet] = {}  # of refreshes, by seq
        self._ends: dict[int, int] = {}  # a part's seq, by the seq that follows it
        self._reset: Message | None = None
        self._lagging = 0
        self._second = self._begun_ns = 0

    @property
    def synced(self) -> bool:
        """Whether the books hold all that is known to have been published."""
        current = self._catalogued and not self._stale and not self._former
        return current and self.next_seq >= self._end_seq

    def gap(self) -> tuple[int, int] | None:
        """The first and last number of all that is missing, with whatever came in between."""
        if self.next_seq >= self._end_seq:
            return None
        last = self._end_seq - 1
        while last in self._held:
            last -= 1
        return self.next_seq, last

    def wanted_refreshes(self) -> list[int]:
        """Symbol indexes, where 0 stands for all."""
        if not self._catalogued:
            return [0]
        return [index for index, symbol in self._symbols.items() if symbol.stale]

    def resync(self) -> None:
        """Forget the sequence numbers. Every book is stale until its refresh comes."""
        self.next_seq = self._first_seq = self._end_seq = self._waiting = self._lagging = 0
        self._catalogued = False
        self._held.clear()
        self._parts.clear()
        self._ends.clear()
        self._symbols = {index: _Symbol(old.book) for index, old in self._symbols.items()}
        self._symbols |= {index: _Symbol(book) for index, book in self._former.items()}
        self._former = {}
        self._stale = len(self._symbols)

    def handle(self, data: bytes | Packet) -> list[Message]:
        """Returns the messages that this packet let the books take in, in order, each once."""
        packet = data if isinstance(data, Packet) else Packet.decode(data)
        applied: list[Message] = []
        if packet.flag in feed.REFRESH_FLAGS:
            self._take_refresh_part(packet, applied)
        elif packet.flag in SEQUENCED_FLAGS:
            self._take_sequenced(packet, applied)
        elif packet.flag == feed.UNAVAILABLE and not self._held:
            # What has not been published is no gap: a heartbeat from before a reset told of it.
            self._end_seq = min(self._end_seq, max(packet.seq, self.next_seq))
        if len(self._held) + self._waiting > MAX_HELD:
            self.resync()
        return applied

    def _take_sequenced(self, packet: Packet, applied: list[Message]) -> None:
        if packet.flag == feed.ORIGINAL:
            if self._before_reset.get(packet.seq) == packet:
                return
            self._recent[packet.seq] = packet
            if len(self._recent) > RECENT_PACKETS:
                del self._recent[next(iter(self._recent))]
        elif packet.flag == feed.HEARTBEAT:
            self._take_heartbeat(packet)
        elif packet.flag in RESET_FLAGS and [m.type for m in packet.messages] == [feed.RESET.type]:
            self._take_reset(packet)
        if not self.next_seq:
            self._begin(packet.seq, packet.time_ns)
        self._end_seq = max(self._end_seq, packet.seq + len(packet.messages))
        for message in packet.messages:
            if message.seq >= self.next_seq:
                self._held[message.seq] = message
        while self.next_seq in self._held:
            message = self._held.pop(self.next_seq)
            self.next_seq += 1
            self._lagging = 0
            self._route(message, applied)

    def _take_heartbeat(self, packet: Packet) -> None:
        following = self._recent.get(packet.seq)
        if packet.seq == 1 or (following is not None and packet.time_ns <= following.time_ns):
            return  # It primes the channel for a reset, or was only read late.
        if packet.seq == self.next_seq:
            self._forget_former()
        self._lagging = self._lagging + 1 if packet.seq < self.next_seq else 0
        if self._lagging >= LAGGING_HEARTBEATS:
            self.resync()

    def _take_reset(self, packet: Packet) -> None:
        reset = packet.messages[0]
        is_earlier = packet.flag != feed.FAILOVER and packet.time_ns <= self._begun_ns
        if self._reset is None and self._first_seq == 2 and is_earlier:  # Only it came late.
            self._reset, self.product, self._catalogued = reset, reset.product, True
        elif reset != self._reset:
            self._before_reset, self._recent = self._recent, {}
            self.resync()
        elif any(seq >= self.next_seq for seq in self._before_reset):
            # Another line's copy. What that line brought since the first had the old numbers.
            self._held.clear()
            self._end_seq = self.next_seq

    def _begin(self, seq: int, time_ns: int) -> None:
        self.next_seq = self._first_seq = self._end_seq = seq
        self._begun_ns = time_ns
        self._second = time_ns // SECOND  # until a time reference comes

    def _route(self, message: Message, applied: list[Message]) -> None:
        if self._former and message.type not in SPIN_TYPES:
            self._forget_former()
        if "symbol_index" not in message.fields:
            if message.type == feed.RESET.type:
                self._restart(message)
            elif message.type == feed.TIME_REFERENCE.type:
                self._second = message.seconds
            applied.append(message)
            return
        symbol = self._symbol(message.symbol_index)
        seconds = message.fields.get("seconds", self._second)
        time_ns = seconds * SECOND + message.fields.get("nanoseconds", 0)
        if symbol.stale and symbol.mapped and message.type in (feed.CLEAR.type, feed.SUMMARY.type):
            self._mark_current(symbol, 0)
        if symbol.stale and message.type == feed.MAPPING.type:
            symbol.mapped = True
            self._apply(symbol, message, time_ns, applied)
        if symbol.stale:
            symbol.waiting.append((message, time_ns))
            self._waiting += 1
        elif message.seq > symbol.last_seq:
            self._apply(symbol, message, time_ns, applied)

    def _restart(self, reset: Message) -> None:
        """From a reset on, every symbol is announced before it is used. It keeps its book."""
        self._reset, self.product = reset, reset.product
        self._catalogued = True
        self._former |= {index: symbol.book for index, symbol in self._symbols.items()}
        self._symbols.clear()
        self._stale = self._waiting = 0

    def _forget_former(self) -> None:
        for book in self._former.values():
            self._drop_book(book)
        self._former = {}

    def _drop_book(self, book: Book) -> None:
        if dict.get(self.books, book.symbol) is book:
            del self.books[book.symbol]

    def _symbol(self, index: int) -> _Symbol:
        if index not in self._symbols:
            self._symbols[index] = _Symbol(self._former.pop(index, Book(index)))
            self._stale += 1
        return self._symbols[index]

    def _mark_current(self, symbol: _Symbol, last_seq: int) -> None:
        self._stale -= 1
        self._waiting -= len(symbol.waiting)
        symbol.stale, symbol.last_seq, symbol.waiting = False, last_seq, []

    def _apply(self, symbol: _Symbol, message: Message, time_ns: int, out: list[Message]) -> None:
        book = symbol.book
        if message.type == feed.MAPPING.type and message.symbol != book.symbol:
            self._drop_book(book)
            self.books[message.symbol] = book
        try:
            book._apply(message, time_ns)
        except KeyError:
            if not symbol.stale:
                symbol.stale, symbol.mapped = True, False
                self._stale += 1
                self._first_seq = max(self._first_seq, message.seq + 1)
        else:
            out.append(message)

    def _take_refresh_part(self, packet: Packet, applied: list[Message]) -> None:
        if self._catalogued and not self._stale:
            return  # Somebody else asked for it.
        if not packet.messages or packet.messages[0].type != feed.REFRESH_HEADER.type:
            return  # This answers a mapping request, and holds no book.
        if len(self._parts) >= MAX_REFRESH_PACKETS:
            self._parts.clear()
            self._ends.clear()
        self._parts[packet.seq] = packet
        self._ends[packet.seq + len(packet.messages)] = packet.seq
        *_, last = self._run_from(packet)
        if last.messages[0].current != last.messages[0].total:
            return
        parts = [last]
        while parts[-1].messages[0].current > 1:
            if parts[-1].seq not in self._ends:
                return
            parts.append(self._parts[self._ends[parts[-1].seq]])
        for part in parts:
            del self._parts[part.seq]
            self._ends.pop(part.seq + len(part.messages), None)
        self._take_refresh(parts[::-1], applied)

    def _run_from(self, part: Packet) -> Iterator[Packet]:
        """This part, and those of the same symbol that follow it without a hole."""
        yield part
        while part.messages[0].current < part.messages[0].total:
            if (seq := part.seq + len(part.messages)) not in self._parts:
                return
            part = self._parts[seq]
            yield part

    def _take_refresh(self, parts: list[Packet], applied: list[Message]) -> None:
        header = parts[0].messages[0]
        body = [message for part in parts for message in part.messages[1:]]
        if "last_seq" not in header.fields or not body or body[0].type != feed.MAPPING.type:
            return
        index, last_seq = body[0].symbol_index, header.last_seq
        if not self.next_seq:
            self._begin(last_seq + 1, parts[0].time_ns)
        if last_seq + 1 < self._first_seq:
            return  # It is older than the messages at hand.
        self._end_seq = max(self._end_seq, last_seq + 1)
        if parts[0].flag == feed.REFRESH_END and not self._catalogued:
            self._catalogue(index)
        symbol = self._symbol(index)
        if symbol.stale:
            later = [each for each in symbol.waiting if each[0].seq > last_seq]
            self._mark_current(symbol, last_seq)
            symbol.book._clear()
            for message, time_ns in [(message, 0) for message in body] + later:
                self._apply(symbol, message, time_ns, applied)

    def _catalogue(self, last_index: int) -> None:
        """openbell numbers its symbols from 1, so the last one tells which have gone missing."""
        self._catalogued = True
        for index in range(1, min(last_index, MAX_SYMBOLS)):
            self._symbol(index)
        for index, symbol in list(self._symbols.items()):
            if index > last_index and symbol.stale and not symbol.waiting:  # from an earlier run
                del self._symbols[index]
                self._stale -= 1
                self._drop_book(symbol.book)
