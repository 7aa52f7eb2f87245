"""Packets that bring a reader up to date: refreshes, symbol mappings and retransmissions."""

from marketdata.feed import messages
from marketdata.feed.book import Book
from marketdata.feed.channel import Channel, bundle_messages
from marketdata.feed.publisher import Publisher
from openbell.model import feed
from openbell.model.durations import SECOND


class Refresher:
    """Refreshes for one channel. Their packets have a numbering of their own."""

    def __init__(self, publisher: Publisher, channel: Channel) -> None:
        self._publisher = publisher
        self._channel = channel
        self._seq = 1

    def refresh(self, book: Book | None, now_ns: int) -> list[bytes]:
        """One symbol's state or, without one, every symbol's."""
        if book is not None:
            bundles = self._bundles(book, now_ns)
            flag = feed.SOLE_REFRESH if len(bundles) == 1 else feed.REFRESH_MIDDLE
            return [self._packet(flag, bundle, now_ns) for bundle in bundles]
        books = list(self._publisher.books.values())
        return [
            self._packet(_flag(position, len(books)), bundle, now_ns)
            for position, each in enumerate(books)
            for bundle in self._bundles(each, now_ns)
        ]

    def mappings(self, book: Book | None, now_ns: int) -> list[bytes]:
        market = self._publisher.market
        if book is not None:
            return [self._packet(feed.SOLE_REFRESH, [messages.mapping(book, market)], now_ns)]
        bundles = bundle_messages(
            [messages.mapping(b, market) for b in self._publisher.books.values()]
        )
        return [
            self._packet(_flag(position, len(bundles)), bundle, now_ns)
            for position, bundle in enumerate(bundles)
        ]

    def _bundles(self, book: Book, now_ns: int) -> list[list[bytes]]:
        state = book.state
        body = [messages.mapping(book, self._publisher.market)]
        if self._channel is self._publisher.bbo:
            seq = state.bbo_seq
            body += [messages.status(book, seq), messages.quote(book, seq, now_ns % SECOND)]
        else:
            seq = state.seq
            if state.imbalance is not None:
                body.append(messages.imbalance(book, seq, state.imbalance))
            body.append(messages.status(book, seq))
            body += [messages.add_refresh(book, seq, o, now_ns) for o in book.shown()]
        first, *rest = bundle_messages(body, reserved=feed.REFRESH_HEADER.size)
        total = min(len(rest) + 1, 0xFFFF)
        header = feed.REFRESH_HEADER.pack(1, total, self._channel.next_seq() - 1, seq)
        return [[header, *first]] + [
            [feed.REFRESH_HEADER.shortest.pack(min(current, total), total), *bundle]
            for current, bundle in enumerate(rest, 2)
        ]

    def _packet(self, flag: int, bundle: list[bytes], now_ns: int) -> bytes:
        packet = feed.packet(flag, self._seq, now_ns, bundle)
        self._seq = (self._seq + len(bundle)) & feed.MAX_U32
        return packet


def _flag(position: int, count: int) -> int:
    if position == count - 1:
        return feed.REFRESH_END
    return feed.REFRESH_MIDDLE if position else feed.REFRESH_START


def retransmit(channel: Channel, begin: int, end: int, now_ns: int) -> list[bytes]:
    """The messages under their own numbers, then message 31 for any not published yet."""
    bundles = bundle_messages(channel.recall(begin, end))
    flag = feed.SOLE_RETRANSMISSION if len(bundles) == 1 else feed.RETRANSMISSION
    packets, seq = [], begin
    for bundle in bundles:
        packets.append(feed.packet(flag, seq, now_ns, bundle))
        seq += len(bundle)
    if seq <= end:
        missing = feed.MESSAGE_UNAVAILABLE.pack(seq, end, channel.product, channel.number)
        packets.append(feed.packet(feed.UNAVAILABLE, seq, now_ns, [missing]))
    return packets
