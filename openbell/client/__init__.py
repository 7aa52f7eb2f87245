"""Clients for the FIX gateway, the control API and the feed."""

from openbell.client._async_control import AsyncControlClient
from openbell.client._blocking import FixClient
from openbell.client._control import ControlClient
from openbell.client._errors import ClientError, ControlError, Disconnected, LogonRefused
from openbell.client._fix import AsyncFixClient
from openbell.client._message import Message
from openbell.client._order import Fill, Order
from openbell.client._tags import order_fields

__all__ = [
    "AsyncControlClient",
    "AsyncFixClient",
    "ClientError",
    "ControlClient",
    "ControlError",
    "Disconnected",
    "Fill",
    "FixClient",
    "LogonRefused",
    "Message",
    "Order",
    "order_fields",
]
