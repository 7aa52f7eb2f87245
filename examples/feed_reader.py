"""Print a symbol's best bid and offer whenever they change, and its trades.

Usage: python feed_reader.py [SYMBOL] [--feed HOST:PORT] [--lines N]
"""

import argparse
from collections.abc import Iterator
from itertools import islice

from openbell.client.feed import FeedClient


def news(feed: FeedClient, symbol: str) -> Iterator[str]:
    shown = ""
    while True:
        book = feed.books[symbol]
        bid, ask = (
            f"{levels[0].shares} at {levels[0].price}" if levels else "none"
            for levels in (book.bids(), book.asks())
        )
        if feed.synced and (quote := f"{symbol} bid {bid}, offer {ask}") != shown:
            yield (shown := quote)
        for message in feed.poll():
            traded = message.type == 111 or (message.type in (103, 110) and message.printable)
            if traded and message.symbol_index == book.index:
                yield f"{symbol} traded {message.volume} at {book.dollars(message.price)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("symbol", nargs="?", default="IBM")
    parser.add_argument("--feed", default="127.0.0.1:9879")
    parser.add_argument("--lines", type=int, help="stop after this many")
    options = parser.parse_args()
    host, _, port = options.feed.rpartition(":")
    with FeedClient((host, int(port))) as feed:
        feed.wait_for()  # the refresh that the stream opens with
        if options.symbol not in feed.books:
            parser.error(f"the feed has only {', '.join(feed.books)}")
        for line in islice(news(feed, options.symbol), options.lines):
            print(line, flush=True)


if __name__ == "__main__":
    main()
