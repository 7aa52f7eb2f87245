"""What the feed costs for each displayed event, and how fast the Python client reads it.

Orders are added and deleted around a book of 1,000, and the feed is flushed every 20 events.
"""

import time

from benchmarks.support.figures import is_quick, show
from exchange.commands import Security
from exchange.events import CORE_SESSION, Displayed, Event, StatusChanged, Withdrawn
from marketdata.feed.publisher import Publisher
from openbell.client.feed import FeedHandler
from openbell.model.prices import DOLLAR, PENNY
from openbell.model.reasons import stated
from openbell.model.terms import BUY, SELL

RESTING = 1000
BATCH = 20
NOW_NS = 1_772_467_200 * 10**9


def flow(count: int) -> list[list[Event]]:
    opened = StatusChanged("O", CORE_SESSION, "", False, stated("opened"), 10 * DOLLAR)
    commands: list[list[Event]] = [[opened]]
    for feed_id in range(1, count // 2):
        side = BUY if feed_id % 2 else SELL
        price = 10 * DOLLAR - side * (1 + feed_id % 49) * PENNY
        commands.append([Displayed(feed_id, side, price, 100)])
        if feed_id > RESTING:
            commands.append([Withdrawn(feed_id - RESTING)])
    return commands


def publish(commands: list[list[Event]], journalled: bool, quoting: bool) -> list[bytes]:
    publisher, packets = Publisher(1, 100_000, quoting), []
    publisher.add_symbol(Security("IBM", 10 * DOLLAR), NOW_NS)
    if journalled:
        publisher.track_changes()
    publisher.start(NOW_NS)
    start = time.process_time()
    for number, events in enumerate(commands):
        publisher.publish("IBM", events, NOW_NS)
        if not number % BATCH:
            publisher.changes()
            publisher.bbo.take(NOW_NS)
            packets += publisher.integrated.take(NOW_NS)
    each_us = (time.process_time() - start) / len(commands) * 1e6
    show(f"publish, {journalled=}, {quoting=}", each_us, "us an event")
    return packets


def main(quick: bool) -> None:
    commands = flow(20_000 if quick else 200_000)
    packets = publish(commands, journalled=False, quoting=False)
    publish(commands, journalled=True, quoting=False)
    publish(commands, journalled=True, quoting=True)
    handler, start = FeedHandler(), time.process_time()
    messages = sum(len(handler.handle(packet)) for packet in packets)
    show("the client reads", messages / (time.process_time() - start), "messages/s", digits=0)


if __name__ == "__main__":
    main(is_quick())
