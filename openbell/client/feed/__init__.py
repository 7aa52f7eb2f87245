"""Read NYSE's Pillar feeds: decode packets and captures, build books, and heal gaps."""

from openbell.client.feed.book import Book, Level, Order, Quote, Trade
from openbell.client.feed.capture import Datagram, read_capture
from openbell.client.feed.client import FeedClient
from openbell.client.feed.handler import FeedHandler
from openbell.client.feed.messages import FeedError, Message, Packet

__all__ = [
    "Book",
    "Datagram",
    "FeedClient",
    "FeedError",
    "FeedHandler",
    "Level",
    "Message",
    "Order",
    "Packet",
    "Quote",
    "Trade",
    "read_capture",
]
