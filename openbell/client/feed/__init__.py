"""Read NYSE's Pillar feeds: decode packets and captures, build books, and heal gaps."""

from openbell.capture import Datagram, read_capture
from openbell.client.feed._book import Book, Level, Order, Quote, Trade
from openbell.client.feed._client import FeedClient
from openbell.client.feed._handler import FeedHandler
from openbell.client.feed._messages import FeedError, Message, Packet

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
