"""Read NYSE's Pillar feeds and the consolidated feeds: decode them, build books, heal gaps."""

from openbell.capture import Datagram, read_capture
from openbell.client.feed._book import Book, Level, Order, Quote, Trade
from openbell.client.feed._client import FeedClient
from openbell.client.feed._handler import FeedHandler
from openbell.client.feed._messages import FeedError, Message, Packet
from openbell.client.feed._sip_client import SipClient
from openbell.client.feed._sip_handler import Best, Consolidated, SipHandler
from openbell.client.feed._sip_messages import Block, SipMessage

__all__ = [
    "Best",
    "Block",
    "Book",
    "Consolidated",
    "Datagram",
    "FeedClient",
    "FeedError",
    "FeedHandler",
    "Level",
    "Message",
    "Order",
    "Packet",
    "Quote",
    "SipClient",
    "SipHandler",
    "SipMessage",
    "Trade",
    "read_capture",
]
